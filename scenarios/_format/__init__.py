"""The study format: from text to a checked template of systems."""
