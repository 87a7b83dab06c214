"""Decisions, goals and the searches over them."""

from ._result import Candidate, Optimization, Requirement, Status

__all__ = ["Candidate", "Optimization", "Requirement", "Status"]
