"""Availability and reliability from the start."""

import numpy as np

from ...measures._evaluate import evaluate
from .._charts import Lines, Mark
from .._document import Block
from .._wording import Kind
from ._case import Case

_POINTS = 41


def availability_over_time(case: Case) -> list[Block]:
    system, long_run = case.system, case.shown(case.evaluation.measures, "availability")
    if long_run is None:
        return []
    # Long enough for the queue of repairs to fill and empty a few times.
    repair = max(group.repair[0].mean / system.pool_of(group).speed for group in system.groups if group.repair)
    outage = case.evaluation.measures["mean_down_time"] or 0.0
    end = 4 * max(repair, outage) * (2 + min(max(group.spares for group in system.groups), 20))
    caption = (
        "The chance that the system is up at each moment. It starts with new units, and tends to its long-run value."
    )
    return [_curve(case, "availability", end, caption, level=("Long run", long_run))]


def reliability_over_time(case: Case) -> list[Block]:
    measures, mission, horizon = case.evaluation.measures, case.system.mission_time, case.system.economics.horizon
    typical = measures["mean_up_time"] or (None if mission else measures["mttf"])
    span = horizon or 30 * case.system.year
    end = (
        2 * mission
        if mission
        else min(3 * typical, span)
        if typical and case.system.has_long_run
        else 3 * (typical or 0)
    )
    if not end:
        return []
    return [_curve(case, "reliability", end, "The chance that the system has not yet failed even once.")]


def _curve(case: Case, name: str, end: float, caption: str, level: tuple[str, float] | None = None) -> Lines:
    words, mission = case.subject.words, case.system.mission_time
    times = np.linspace(0, end, _POINTS)
    result = evaluate(case.system, case.rough_settings, at=tuple(times.tolist()))
    scale, unit = words.time_scale(end)
    shares = [None if value is None else 100 * value for value in result.curves[name]]
    if (error := max(result.curve_errors.get(name) or [0.0])) > 1e-6:
        caption += f" The curve is good to about ± {words.bare(Kind.SHARE, float(f'{error:.2g}'))}."
    at_mission = shares[_POINTS // 2] if mission and name == "reliability" else None
    return Lines(
        f"{name.capitalize()} over time",
        caption,
        f"Time from the start ({unit})",
        f"{name.capitalize()} (%)",
        (times * scale).tolist(),
        {name.capitalize(): shares},
        marks=[Mark("End of the mission", mission * scale, at_mission)] if mission and at_mission is not None else [],
        level=level,
    )
