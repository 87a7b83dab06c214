"""Optuna's trials and a local search, for spaces with no structure to exploit."""

from ._journal import Journal
from ._search import search

__all__ = ["Journal", "search"]
