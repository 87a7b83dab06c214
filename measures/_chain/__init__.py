"""Builds the graph of a system's states from its rules."""

from ._graph import ENDS, STARTS, TIMED, Graph, build_graph
from ._phases import phases_of
from ._size import fewest_states

__all__ = ["ENDS", "STARTS", "TIMED", "Graph", "build_graph", "fewest_states", "phases_of"]
