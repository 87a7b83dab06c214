"""Evaluates each member's choices and turns their measures into terms of the sums."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...measures._evaluate import Settings
from ...measures._money import fixed_cost_items
from ...measures._parallel import run_all
from ...measures._tallies import Array
from .._deadline import NEVER, Deadline
from .._evaluator import Evaluator, static_values
from .._goal import Values, is_static, log_loss
from .._race import screener
from .._table import State
from ._members import Member, Series
from ._model import FAILURE_COST, FIRST_HAZARD, HAZARD, OUTAGE, OWN_COST, RISK, Form, Model

# Values taken at first along each of a member's one, two and more continuous decisions.
GRID_SIZES = (17, 5, 3)
# Choices of a member that are solved whatever the time.
_FEWEST = 4
# These stand for -log(0) and 1 / 0.
_NEVER_UP, _FAILED_AT_START = 745.0, 1e30
WHILE_UP = (FAILURE_COST, HAZARD, ".system_failures")
_SOURCES = {
    OUTAGE: ("availability", "unavailability"),
    RISK: ("reliability",),
    HAZARD: ("failure_frequency", "availability"),
    FIRST_HAZARD: ("mttf",),
    OWN_COST: ("cost",),
    FAILURE_COST: ("cost", "availability"),
}


@dataclass(frozen=True)
class Menu:
    """One member's choices."""

    points: Array
    columns: Mapping[str, Array]
    is_exact: bool = True

    def __getitem__(self, rows: Array) -> "Menu":
        return Menu(self.points[rows], {name: column[rows] for name, column in self.columns.items()}, self.is_exact)

    def __add__(self, other: "Menu") -> "Menu":
        columns = {name: np.concatenate([column, other.columns[name]]) for name, column in self.columns.items()}
        return Menu(np.vstack([self.points, other.points]), columns, self.is_exact and other.is_exact)


@dataclass(frozen=True)
class MenuMaker:
    """Makes the menus of a series, for the measures whose forms are given."""

    series: Series
    forms: Mapping[str, Form]
    settings: Settings

    @cached_property
    def sums(self) -> list[str]:
        return list(dict.fromkeys(name for form in self.forms.values() for name in form.sums))

    def menus(self, points: Sequence[Array], deadline: Deadline = NEVER) -> list[Menu]:
        items = zip(self.series.members, self.series.prefixes, points, strict=True)
        return run_all(self._order(deadline).menu, items, "Evaluating each group's choices")

    def first_menus(self, deadline: Deadline = NEVER) -> list[Menu]:
        layouts = (member.layout for member in self.series.members)
        return self.menus([layout.gridded(layout.all_points(), GRID_SIZES) for layout in layouts], deadline)

    def menu(self, member: int, points: Array) -> Menu:
        return self._order().menu((self.series.members[member], self.series.prefixes[member], points))

    def evaluator(self, member: int) -> Evaluator:
        """Of the measures that the member's terms come from."""
        return self._order().evaluator(self.series.members[member], self.series.prefixes[member])

    def model(self, menus: Sequence[Menu]) -> Model:
        members = np.repeat(np.arange(len(menus)), [len(menu.points) for menu in menus])
        columns = {name: np.concatenate([menu.columns[name] for menu in menus]) for name in self.sums}
        idle = self.series.idle_pools
        overheads = {OWN_COST: sum(fixed_cost_items(idle).values()), **static_values(idle, ["investment"])}
        for name in overheads.keys() & columns.keys():
            columns[name][members == 0] += overheads[name]
        return Model(self.forms, members, columns)

    def _order(self, deadline: Deadline = NEVER) -> "_Order":
        return _Order(self.sums, self.settings, deadline)


@dataclass(frozen=True)
class _Order:
    """What another process needs to make one member's menu."""

    sums: Sequence[str]
    settings: Settings
    deadline: Deadline

    def menu(self, item: tuple[Member, frozenset[str], Array]) -> Menu:
        """Choices that lack a measure are left off it. So are most of the slow ones, once time is up."""
        member, prefixes, points = item
        evaluator = self.evaluator(member, prefixes)
        table = evaluator.table(points, self.deadline)
        if was_cut := bool((table.state == State.PENDING).any()):
            rows = np.union1d(np.flatnonzero(table.state), np.linspace(0, len(points) - 1, _FEWEST).astype(int))
            table = evaluator.table(points := points[rows])
        if evaluator.refusal:
            raise evaluator.refusal
        values = dict(table.values)
        if FAILURE_COST in self.sums:
            charged = self.evaluator(replace(member, with_failure_costs=True), prefixes).table(points)
            values[FAILURE_COST] = np.maximum(charged.values["cost"] - values["cost"], 0)
        columns = {name: term(name, values, len(points)) for name in self.sums}
        usable = np.isfinite(list(columns.values())).all(axis=0)
        return Menu(points, columns, not (table.is_estimated or was_cut))[usable]

    def evaluator(self, member: Member, prefixes: frozenset[str]) -> Evaluator:
        own = [name for name in self.sums if name in _SOURCES or is_static(name) or name.rsplit(".", 1)[0] in prefixes]
        names = [source for name in own for source in _SOURCES.get(name, (name,))]
        names = list(dict.fromkeys(names + ["availability"] * any(n.endswith(".system_failures") for n in names)))
        return Evaluator(member, names) if self.settings.method == "exact" else screener(member, names, self.settings)


def term(name: str, values: Values, size: int) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        if name == OUTAGE:
            return np.minimum(log_loss(values["availability"], values["unavailability"]), _NEVER_UP)
        if name == RISK:
            return np.clip(-np.log(values["reliability"]), 0, _NEVER_UP)
        if name == FIRST_HAZARD:
            return np.minimum(1 / values["mttf"], _FAILED_AT_START)
        source = {HAZARD: "failure_frequency", OWN_COST: "cost"}.get(name, name)
        if source not in values:  # Another member's own measure.
            return np.zeros(size)
        return values[source] / values["availability"] if name.endswith(WHILE_UP) else values[source]
