"""Independent groups in series, as a knapsack over each group's choices."""

from ._frontier import frontier_table
from ._search import search

__all__ = ["frontier_table", "search"]
