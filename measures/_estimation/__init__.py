"""Fitting laws to field records, and what their uncertainty does to the measures."""

from ._intervals import with_intervals

__all__ = ["with_intervals"]
