"""What a system is and what it yields: durations, rules, solvers, money and estimation."""

from ._errors import InputError, Mistake, SparewiseError
from ._result import Evaluation, Interval

__all__ = ["Evaluation", "InputError", "Interval", "Mistake", "SparewiseError"]
