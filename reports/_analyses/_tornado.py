"""Which inputs matter most."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...measures._system import System
from .._charts import Swing, Tornado
from .._document import Block
from .._wording import Kind, kind_of, label, value_of
from ._case import Case
from ._variants import Names, scaled

_STEP = 0.2
_MOST_GROUPS, _MOST_BARS = 3, 9


class _Input(NamedTuple):
    name: str
    section: str
    fields: Sequence[str]
    owners: Names = None


_PRICES = (
    _Input("Unit prices", "groups", ["unit_price"]),
    _Input("Cost of holding a unit", "groups", ["unit_cost"]),
    _Input("Cost per repair", "groups", ["repair_cost"]),
    _Input("Price of the repair rate", "groups", ["rate_cost"]),
    _Input("Cost of a shortage", "groups", ["shortage_cost"]),
    _Input("Cost of a failure, by group", "groups", ["failure_cost"]),
    _Input("Crew costs", "pools", ["price", "cost", "busy_cost", "visit_cost"]),
    _Input("Price of crew speed", "pools", ["speed_cost"]),
    _Input("Cost of downtime", "economics", ["downtime_cost"]),
    _Input("Cost of a failure", "economics", ["failure_cost"]),
    _Input("Revenue", "economics", ["revenue"]),
    _Input("Discount rate", "economics", ["discount_rate"]),
)


def tornadoes(case: Case) -> list[Block]:
    physical = list(_physical_inputs(case.system))
    swings: dict[str, list[Swing]] = {name: [] for name in (case.money, case.service) if name}
    words = case.subject.words
    for item in [*physical, *(_PRICES if case.money else ())]:
        systems = [scaled(case.system, 1 + step, *item[1:]) for step in (-_STEP, _STEP)]
        if systems[0] == case.system:
            continue
        results = [case.what_if(system).measures for system in systems]
        for name in swings if item in physical else [case.money or ""]:
            lowered, raised = (case.change(measures, name) for measures in results)
            if lowered is not None and raised is not None and (lowered or raised):
                factor = 100 if kind_of(name) is Kind.SHARE else words.factor(kind_of(name))
                swings[name].append(Swing(item.name, factor * lowered, factor * raised))
    return [_chart(case, name, found) for name, found in swings.items() if found]


def _physical_inputs(system: System) -> Iterator[_Input]:
    if 1 < len(system.groups) <= _MOST_GROUPS:
        for group in system.groups:
            yield _Input(f"Life of {group.name}", "groups", ["life"], {group.name})
            yield _Input(f"Repair time of {group.name}", "groups", ["repair"], {group.name})
    else:
        yield _Input("Unit life", "groups", ["life"])
        yield _Input("Repair time", "groups", ["repair"])
    if spoiling := {group.name for group in system.groups if not isinstance(group.standby, str)}:
        yield _Input("Life of a waiting spare", "groups", ["standby"], spoiling)
    if shocked := {group.name for group in system.groups if group.common_cause}:
        yield _Input("Time between common shocks", "groups", ["common_cause"], shocked)
    if resting := {pool.name for pool in system.pools if pool.preparation}:
        yield _Input("Preparation time", "pools", ["preparation"], resting)


def _chart(case: Case, name: str, swings: list[Swing]) -> Tornado:
    words = case.subject.words
    swings.sort(key=lambda swing: min(swing.lowered, swing.raised, 0) - max(swing.lowered, swing.raised, 0))
    start = words.measure(name, value_of(case.reference.measures, name))
    caption = f"Each input is moved alone, with the design unchanged. The bars start from {start}."
    if len(swings) > _MOST_BARS:
        caption += " Inputs that matter less are not shown."
    return Tornado(
        f"What moves the {label(name)} most",
        caption + case.caveat,
        words.on_axis(f"change in {label(name)}", kind_of(name)).replace("(%)", "(percentage points)"),
        (f"Input {_STEP:.0%} lower", f"Input {_STEP:.0%} higher"),
        swings[:_MOST_BARS],
    )
