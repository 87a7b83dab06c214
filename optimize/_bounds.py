"""What can be said of a design without solving it. More spares or crews are never assumed to be better."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..measures._money import annuity, fixed_cost_items
from ..measures._system import System
from ..measures._tallies import Array
from ._evaluator import Evaluator, static_values
from ._goal import Values, best_case, is_static
from ._layout import Layout, lattice, placed
from ._space import Goal

_MOST_CORNER_AXES = 3
_SHARES = ("availability", "unavailability", "reliability")


def unsolved_bounds(evaluator: Evaluator, goal: Goal, designs: Array) -> tuple[Array, Array]:
    """For each discrete design, over all its rates: a bound on its loss, and whether it can meet the limits."""
    layout = evaluator.layout
    least, possible = np.full(len(designs), -np.inf), np.ones(len(designs), dtype=bool)
    for rows, axes in layout.by_free_axes(designs):
        if len(axes) <= _MOST_CORNER_AXES and moves_one_way(layout, axes):
            corners = placed(designs[rows], axes, lattice(len(axes), 2))
            limits = evaluator.mapped(corners, (), lambda system, _: _limits(system, evaluator.names))
            low, high = _extremes(limits.values, evaluator.names, len(rows))
            least[rows], possible[rows] = best_case(goal, low, high)
    return least, possible


def moves_one_way(layout: Layout, axes: Array) -> bool:
    """Whether these are all times, rates or speeds, in which fixed costs are monotone."""
    decisions = (layout.decisions[axis] for axis in axes)
    return all(item.kind in ("time", "rate") or item.path.endswith(".speed") for item in decisions)


def money_limits(system: System, least_cost: Any, most_uptime: Any) -> dict[str, Any]:
    """The floors of the costs and the ceiling of profit."""
    return {
        "cost": least_cost,
        "life_cycle_cost": least_cost * annuity(system.economics, system.year),
        "profit": system.economics.revenue * most_uptime - least_cost,
    }


def _limits(system: System, names: Sequence[str]) -> dict[str, Any]:
    return static_values(system, names) | money_limits(system, sum(fixed_cost_items(system).values()), 1.0)


def _extremes(limits: Values, names: Sequence[str], designs: int) -> tuple[Values, Values]:
    low = {name: np.full(designs, -np.inf if name == "profit" else 0.0) for name in names}
    high = {name: np.full(designs, 1.0 if name in _SHARES else np.inf) for name in names}
    for name in limits.keys() & set(names):
        by_corner = limits[name].reshape(designs, -1)
        known = ~np.isnan(by_corner).any(axis=1)
        if name != "profit":
            low[name][known] = by_corner.min(axis=1)[known]
        if name == "profit" or is_static(name):
            high[name][known] = by_corner.max(axis=1)[known]
    return low, high
