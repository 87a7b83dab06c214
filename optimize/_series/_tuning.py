"""Continuous decisions in a series: the knapsack is solved on a grid, which is then refined where it matters."""

from collections.abc import Sequence

import numpy as np

from ...measures import _progress
from ...measures._tallies import Array
from .._deadline import Deadline
from .._goal import PROOF_GAP
from .._layout import Layout, alike, by_count, lattice, placed
from .._space import Goal
from ._branching import Picked, best_picks
from ._menus import GRID_SIZES, Menu, MenuMaker

# In the first rounds a member may still change its discrete choice, to one of its few most promising.
_OPEN_ROUNDS, _ROUNDS, _RIVALS = 3, 9, 3
_OPEN_GAP, _FINAL_GAP = 2e-5, PROOF_GAP / 10
# New values about a point, along each of one, two and more decisions. They reach one step of the last grid each way.
_WINDOW = (9, 5, 3)


def tune_rates(maker: MenuMaker, menus: list[Menu], goal: Goal, deadline: Deadline) -> tuple[list[Menu], Picked]:
    """The best picks, with the menus that they refer to. Their bound holds only for those menus."""
    layouts = [member.layout for member in maker.series.members]
    picked = best_picks(maker.model(menus), goal, deadline.share(1 / _ROUNDS), gap=_OPEN_GAP)
    with _progress.task("Tuning rates") as advance:
        for number in range(_ROUNDS):
            if picked.picks is None or picked.regrets is None or deadline.passed:
                break
            is_open = number < _OPEN_ROUNDS
            finer = _refined(maker, layouts, menus, picked.picks, picked.regrets, number, is_open)
            gap, share = _OPEN_GAP if is_open else _FINAL_GAP, deadline.share(1 / (_ROUNDS - number))
            model = maker.model(finer)
            again = best_picks(model, goal, share, gap=gap)
            if again.picks is not None and again.value <= picked.value:
                menus, picked = finer, again
            advance((number + 1) / _ROUNDS)
    return menus, picked


def _refined(
    maker: MenuMaker,
    layouts: Sequence[Layout],
    menus: Sequence[Menu],
    picks: Array,
    regrets: Array,
    number: int,
    is_open: bool,
) -> list[Menu]:
    kept, windows, start = [], [], 0
    for layout, menu, pick in zip(layouts, menus, picks, strict=True):
        discrete = alike(menu.points[:, ~layout.continuous])
        own = regrets[start : start + len(menu.points)]
        rivals = sorted((rows[np.argmin(own[rows])] for rows in discrete), key=own.__getitem__)[: _RIVALS * is_open]
        centres = menu.points[np.unique([pick - start, *rivals])]
        windows.append(np.vstack([_window(layout, centre, number) for centre in centres]))
        kept.append(menu if is_open else menu[next(rows for rows in discrete if pick - start in rows)])
        start += len(menu.points)
    return [old + new for old, new in zip(kept, maker.menus(windows), strict=True)]


def _window(layout: Layout, centre: Array, number: int) -> Array:
    axes = layout.free_axes(centre)
    size = by_count(_WINDOW, len(axes))
    reach = 1 / (by_count(GRID_SIZES, len(axes)) - 1) / max(size // 2, 2) ** number
    places = np.clip(centre[axes] + reach * (2 * lattice(len(axes), size) - 1), 0, 1)
    return placed(centre[np.newaxis], axes, places)
