"""Closed forms for one group whose number of failed units rises and falls by one, over many designs at once."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._durations import Exponential, is_lattice
from ._numerics import Flows
from ._system import Group, System
from ._tallies import Array, Tallies

# States times designs in one step: small enough to stay in the processor's cache.
_CHUNK_CELLS = 32_768


class Ladder(NamedTuple):
    """The rates of a group. Each field is a number, or an array over designs."""

    required: Any
    spares: Any
    top: Any  # the most units that can be failed
    crews: Any
    failure_rate: Any
    spare_failure_rate: Any
    repair_rate: Any
    start: Any

    def rising(self, failed: Any) -> Any:
        running = np.minimum(self.required + self.spares - failed, self.required) * (failed < self.top)
        return running * self.failure_rate + np.maximum(self.spares - failed, 0) * self.spare_failure_rate

    def falling(self, failed: Any) -> Any:
        return np.minimum(failed, self.crews) * self.repair_rate


def _moves_by_one(system: System) -> bool:
    if len(system.groups) != 1 or system.demand or system.operator:
        return False
    group = system.groups[0]
    pool = system.pool_of(group)
    prepares = pool.preparation and not pool.prepare_after_switch_only and not np.all(np.isinf(pool.count))
    return not (group.switch or group.common_cause or group.repair_when_group_fails or prepares or group.repair[1:])


def is_memoryless(system: System) -> bool:
    """Whether the system is a birth-death chain at every time, not only in the long run."""
    group = system.groups[0]
    return _moves_by_one(system) and all(isinstance(law, Exponential) for law in (group.life, *group.repair))


def applies(system: System) -> bool:
    """Whether the long run has the birth-death form.

    It depends on a law through the mean alone if no unit ever waits for that clock: repairs with a crew for every
    unit, and lives where every working unit runs.
    """
    group = system.groups[0]
    if not _moves_by_one(system) or not group.repair:
        return False
    life, repair = group.life, group.repair[0]
    return (
        (isinstance(repair, Exponential) or bool(np.all(system.pool_of(group).count >= group.units)))
        and (isinstance(life, Exponential) or (system.failures_while_down and all_units_run(group)))
        and not (is_lattice(life) and is_lattice(repair))
    )


def all_units_run(group: Group) -> bool:
    return group.standby == "hot" or bool(np.all(group.spares == 0))


def ladder(system: System) -> Ladder:
    group = system.groups[0]
    pool = system.pool_of(group)
    failure_rate = 1 / group.life.mean
    if isinstance(group.standby, Exponential):
        spare_failure_rate = 1 / group.standby.mean
    else:
        spare_failure_rate = failure_rate if group.standby == "hot" else 0.0
    return Ladder(
        group.required,
        group.spares,
        group.units if system.failures_while_down else group.spares + 1,
        pool.count,
        failure_rate,
        spare_failure_rate,
        pool.speed / group.repair[0].mean if group.repair else 0.0,
        group.initially_failed,
    )


def _chunks(systems: Sequence[System], size: int) -> Iterator[tuple[Array, Ladder]]:
    """Yields the positions and rates of designs of like height, so that little work goes on padding."""
    table = np.empty((len(Ladder._fields), len(systems), size))
    for index, system in enumerate(systems):
        for row, value in enumerate(ladder(system)):
            table[row, index] = value
    table = table.reshape(len(table), -1)
    heights = Ladder(*table).top + 1
    if heights.max() * len(heights) <= _CHUNK_CELLS:
        yield np.arange(len(heights)), Ladder(*table)
        return
    order = np.argsort(heights, kind="stable")
    heights, first = heights[order], 0
    while first < len(order):
        alike = np.searchsorted(heights, heights[first] * 1.05, side="right")
        last = min(int(alike), first + max(_CHUNK_CELLS // int(heights[first]), 1))
        # A field that is the same throughout shrinks to one column, and so does all that is computed from it.
        columns = table[:, order[first:last]]
        yield order[first:last], Ladder(*(row[:1] if (row == row[0]).all() else row for row in columns))
        first = last


def _running_product(factors: Array) -> None:
    if len(factors) > factors.shape[1] / 16:
        np.cumprod(factors, axis=0, out=factors)
    else:  # Far quicker than `cumprod` across long rows.
        for previous, row in zip(factors, factors[1:], strict=False):
            row *= previous


def _weights(rates: Ladder) -> tuple[Array, Array]:
    """The counts of failed units as a column, and their long-run weights.

    The weights have one peak. Multiplying outwards from it, where the weight is 1, cannot overflow.
    """
    failed = np.arange(rates.top.max() + 1)[:, None]
    ratios = rates.rising(failed[:-1]) / rates.falling(failed[1:])
    weights = np.empty((len(failed), ratios.shape[1]))
    weights[0] = 1
    np.minimum(ratios, 1, out=weights[1:])
    _running_product(weights)
    if climbing := int((ratios.max(axis=1) > 1).sum()):
        below_peak = 1 / np.maximum(ratios[:climbing], 1)
        _running_product(below_peak[::-1])
        weights[:climbing] *= below_peak
    return failed, weights


def _long_run_rows(rates: Ladder) -> list[Array]:
    failed, weights = _weights(rates)
    occupied = weights[1:].sum(axis=0)
    share = 1 / (weights[0] + occupied)

    def mean(values: Array) -> Array:
        if values.shape[1] == 1:
            return values[:, 0] @ weights * share
        return np.einsum("kd,kd->d", values, np.broadcast_to(weights, values.shape)) * share

    busy = np.minimum(failed, rates.crews)
    return [
        mean(1.0 * (failed <= rates.spares)),
        mean(1.0 * (failed > rates.spares)),
        mean(1.0 * (failed == rates.spares)) * rates.required * rates.failure_rate,
        mean(np.maximum(failed - rates.spares, 0)),
        mean(busy) * rates.repair_rate,
        mean(busy),
        mean(failed - busy),
        weights[0] * share * rates.rising(0),
        weights[0] * share,
        occupied * share,
    ]


def long_run(systems: Sequence[System], size: int) -> list[Tallies]:
    """The means of several one-group systems, each a batch of `size` designs."""
    if not systems:
        return []
    table = np.empty((10, len(systems) * size))
    for positions, rates in _chunks(systems, size):
        for row, values in zip(table, _long_run_rows(rates), strict=True):
            row[positions] = values
    table = table.reshape(10, len(systems), 1, size)
    return [_tallies(system, table[:, index]) for index, system in enumerate(systems)]


def _tallies(system: System, rows: Array) -> Tallies:
    up, down, failures, shortage, repairs, busy, waiting, visits, idle, occupied = rows
    spend = repairs * system.groups[0].repair_cost[0]
    pool_rows = [row if system.groups[0].pool else row[:0] for row in (busy, visits, idle, occupied, waiting, repairs)]
    system_rows = [np.minimum(up[0], 1), np.minimum(down[0], 1), np.zeros_like(up[0]), failures[0]]
    return Tallies(*system_rows, busy + waiting, shortage, repairs, failures, spend, *pool_rows)


def failed_distributions(system: System) -> dict[str, Array]:
    _, rates = next(_chunks([system], 1))
    group, weights = system.groups[0], _weights(rates)[1][:, 0]
    return {group.name: np.append(weights / weights.sum(), np.zeros(int(group.units) + 1 - len(weights)))}


def until_failure(system: System) -> Flows:
    """The chain over the counts of failed units at which the group is up."""
    rates = ladder(system)
    failed = np.arange(rates.spares + 1)
    rising = rates.rising(failed)
    return Flows.from_dense(
        np.diag(rising[:-1], 1) + np.diag(rates.falling(failed[1:]), -1), rising * (failed == rates.spares)
    )


def first_failure(system: System, size: int) -> tuple[Array, Array]:
    """The mean and standard deviation of the time to the first system failure."""
    means, deviations = np.empty(size), np.empty(size)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        for positions, rates in _chunks([system], size):
            means[positions], deviations[positions] = _passage(rates)
    return means, deviations


def _passage(rates: Ladder) -> tuple[Array, Array]:
    """Adds up the independent times that it takes to climb from each count of failed units to the next."""
    failed = np.arange(rates.spares.max() + 1)[:, None]
    holding = np.where(failed <= rates.spares, 1 / rates.rising(failed), 0)
    setbacks = rates.falling(failed) * holding
    counted = failed >= rates.start

    def climb(own: Array) -> Array:
        totals = own + np.zeros_like(setbacks)
        for below, row, setback in zip(totals, totals[1:], setbacks[1:], strict=False):
            row += setback * below
        return totals

    def from_start(steps: Array) -> Array:
        return (steps if counted.all() else np.where(counted, steps, 0)).sum(axis=0)

    means = climb(holding)
    mean = from_start(means)
    # In units of the mean, so that the squares cannot overflow.
    squares = np.square(means * (1 / np.where(mean > 0, mean, 1)))
    squares[1:] += setbacks[1:] * squares[:-1]
    # Past the largest float, a design that is shorter than its chunk meets 0 times infinity.
    return np.where(np.isnan(mean), np.inf, mean), mean * np.sqrt(from_start(climb(squares)))
