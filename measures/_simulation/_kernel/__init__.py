"""The compiled part of the simulator. Nothing here allocates: all arrays come from Python."""
