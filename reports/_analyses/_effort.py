"""Runs the side analyses within a fixed allowance of time, and records those that had to be left out."""

from collections.abc import Callable, Mapping

from ...measures import InputError, _progress
from ...optimize._deadline import Deadline
from .._document import Block
from ._case import Case, LeftOut

Analysis = Callable[[Case], list[Block]]

ALLOWANCE = 25.0  # seconds
# An analysis may use this many times its equal share of the time that is left, since most need far less.
_OVERDRAFT = 2.5


def run_analyses(case: Case, analyses: Mapping[str, Analysis]) -> tuple[dict[Analysis, list[Block]], list[str]]:
    """Takes them by name, the most wanted first. Returns their blocks, and a sentence for each that was left out."""
    found: dict[Analysis, list[Block]] = {}
    left_out, whole = [], Deadline.after(ALLOWANCE)
    with _progress.task("Building the report") as advance:
        for index, (name, analysis) in enumerate(analyses.items()):

            def check(_activity: str, _fraction: float | None, done: float = index / len(analyses)) -> None:
                advance(done)
                case.require_time(0)

            case.deadline = whole.share(min(_OVERDRAFT / (len(analyses) - index), 1.0))
            try:
                with _progress.listening(check):
                    found[analysis] = analysis(case)
            except (LeftOut, InputError) as reason:
                found[analysis] = []
                left_out.append(f"{name}: {str(reason).rstrip('.')}.")
    return found, left_out
