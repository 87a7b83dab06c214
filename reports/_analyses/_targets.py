"""What a tighter target costs, what a larger budget buys, and what can be had when the goal is out of reach."""

from collections.abc import Iterator
from dataclasses import replace

from ...optimize._goal import MONEY, complement, is_static
from ...optimize._result import Optimization, Status
from ...optimize._space import Constraint, Goal
from .._content import Cell, Table
from .._document import Block
from .._results import telling_measures
from .._wording import DOWNTIME, Kind, capitalized, kind_of, label
from ._case import Case, LeftOut

# Factors on what a limit allows: on the downtime for an availability, on the sum for a budget.
_TARGET_STEPS = (2, 1, 0.5, 0.1)
_BUDGET_STEPS = (0.9, 1, 1.1, 1.25)
_REACHABLE_STEPS = (1.06, 1.25, 2)


def targets(case: Case) -> list[Block]:
    goal, words = case.subject.goal, case.subject.words
    if not (goal and case.search and (plan := _plan(case, goal, case.search))):
        return []
    if case.confidence:
        raise LeftOut("each target would need its own search under uncertainty")
    case.require_time(case.search_seconds)
    title, varied, limits = plan
    names = telling_measures(case.subject, case.evaluation.measures)[:3]
    rows: list[list[Cell]] = []
    for limit in limits:
        own = limit in goal.require or limit is None
        result = case.search if own else case.best_of(case.subject.space, _with_limit(goal, varied, limit))
        target = "None" if limit is None else words.limit(limit.measure, limit.limit)
        rows.append([target, *_outcome(case, goal, result, names, own)])
    sense = "at least" if varied.sense == ">=" else "at most"
    change = words.change_heading(goal.measure)
    headings = [f"{capitalized(label(varied.measure))}, {sense}", "Best design", *map(words.heading, names), change]
    note = "Each row is searched afresh within the study's ranges." + f" {case.roughness}" * case.is_estimated
    return [Table(title, headings, rows, note).without_empty_columns()]


def _outcome(case: Case, goal: Goal, result: Optimization, names: list[str], own: bool) -> list[Cell]:
    words = case.subject.words
    if not result.measures:
        return ["out of reach" if result.status is Status.INFEASIBLE else "none found", *[None] * (len(names) + 1)]
    design = case.subject.describe(result.design) + " (recommended)" * own
    step = (result.measures[goal.measure] or 0.0) - (case.evaluation.measures[goal.measure] or 0.0)
    change = words.change(goal.measure, step) if case.is_recommended and not own else None
    return [design, *(words.cell(result.measures, name) for name in names), change]


def _plan(case: Case, goal: Goal, search: Optimization) -> tuple[str, Constraint, list[Constraint | None]] | None:
    """A title, the requirement to vary, and its variants. None among them is the goal with no such requirement."""
    standing = sorted(
        zip(goal.require, search.requirements, strict=False), key=lambda pair: (pair[1].met, not pair[1].binding)
    )
    if not search.measures:
        if not standing or (value := standing[0][1].value) is None:
            return None
        varied = standing[0][0]
        return "What is within reach", varied, [varied, *_loosened(replace(varied, limit=value), _REACHABLE_STEPS)]
    for varied, _ in standing:
        if not is_static(varied.measure) and varied.measure not in MONEY:
            return "What a tighter target costs", varied, list(_loosened(varied, _TARGET_STEPS))
    if standing and goal.measure not in MONEY:
        return "What a larger allowance buys", standing[0][0], list(_loosened(standing[0][0], _BUDGET_STEPS))
    name = "availability" if case.service == DOWNTIME else case.service
    if goal.measure not in MONEY or not (value := search.measures[name]):
        return None
    varied = Constraint(name, ">=", value)
    return "What a tighter target costs", varied, [None, *_loosened(varied, _TARGET_STEPS[2:])]


def _loosened(constraint: Constraint, steps: tuple[float, ...]) -> Iterator[Constraint]:
    """Round limits, each allowing about `step` times as much. Those that would mean nothing are passed over."""
    is_share = kind_of(constraint.measure) is Kind.SHARE
    for step in steps:
        if step == 1:
            yield constraint
            continue
        if constraint.sense == "<=":
            limit = float(f"{constraint.limit * step:.3g}")
        elif is_share:
            limit = round(1 - float(f"{complement(constraint.limit) * step:.2g}"), 15)
        else:
            limit = float(f"{constraint.limit / step:.3g}")
        if 0 < limit < (1 if is_share else float("inf")):
            yield replace(constraint, limit=limit)


def _with_limit(goal: Goal, varied: Constraint, limit: Constraint) -> Goal:
    kept = [item for item in goal.require if (item.measure, item.sense) != (varied.measure, varied.sense)]
    return replace(goal, require=(*kept, limit))
