"""Curves for graphs with general durations, by inverting the regenerative solver's Laplace transforms."""

from collections.abc import Callable
from functools import cache

import numpy as np

from . import _progress
from ._chain import Graph
from ._durations import squared_cv
from ._errors import NoExactRoute
from ._finding import Finding, Method
from ._numerics._laplace import invert
from ._regenerative import Regenerative, Rule
from ._tallies import Array

_MOST_STATES = 400
_FEWEST_TERMS, _MOST_TERMS = 24, 400
# Each pair is a rule and the coarser one that checks it.
_RULES = ((Rule(0.04, 7.5), Rule(0.06, 7.5)), (Rule(0.0125, 7.5), Rule(0.02, 7.5)))
# As a share of each curve's size. Above the first the work is done again more finely; above the second it is given up.
_AIM, _WORST = 1e-4, 0.01


def reliability_by_inversion(graph: Graph, times: Array) -> Finding:
    solver = Regenerative(graph)

    def both(occupancy: Array, discount: complex) -> Array:
        return np.array([occupancy[solver.is_timed].sum(), occupancy @ graph.flows.exits / discount])

    values, errors = _invert(solver, both, times, at_zero=np.array([1.0, 0.0]), judged=[1])
    # The smaller of the two chances has the smaller error.
    is_likely = values[0] > 0.5
    lasting = np.clip(np.where(is_likely, 1 - values[1], values[0]), 0, 1)
    return Finding(
        Method.REGENERATIVE, {"reliability": lasting}, {"reliability": np.where(is_likely, errors[1], errors[0])}
    )


def tallies_by_inversion(graph: Graph, times: Array) -> tuple[Array, Array]:
    """The chances of being up, down and resting, then the tallies' totals; and their errors. One column a time."""
    solver = Regenerative(graph)

    def rows(occupancy: Array, discount: complex) -> Array:
        rates = occupancy @ graph.rewards
        return np.concatenate([rates[:3], rates / discount])

    first_timed = int(solver.is_timed.argmax())
    at_zero = np.concatenate([graph.rewards[first_timed, :3], np.zeros(graph.rewards.shape[1])])
    return _invert(solver, rows, times, at_zero, judged=[0, 1])


def _invert(
    solver: Regenerative, read: Callable[[Array, complex], Array], times: Array, at_zero: Array, judged: list[int]
) -> tuple[Array, Array]:
    if solver.graph.flows.size > _MOST_STATES:
        raise NoExactRoute(f"curves with general durations have a limit of {_MOST_STATES} states")

    @cache
    def transform(rule: Rule, discount: complex) -> Array:
        return read(solver.transform(rule, discount), discount)

    def at(time: float) -> tuple[Array, Array]:
        terms = _terms(solver, time)
        for effort, (rule, coarse) in enumerate(_RULES):
            value, error = invert(lambda discount, rule=rule: transform(rule, discount), time, terms * 4**effort)
            error += np.abs(value - invert(lambda discount, rule=coarse: transform(rule, discount), time, terms)[0])
            if np.all(error[judged] <= _AIM * np.abs(value[judged]) + 1e-12) or 4 * terms > _MOST_TERMS:
                break
        if not np.all(error[judged] <= _WORST):  # pyright: ignore[reportPossiblyUnboundVariable]
            raise NoExactRoute("fixed durations make its curves jump")
        return value, error  # pyright: ignore[reportPossiblyUnboundVariable]

    columns = []
    with _progress.task("Computing the curves") as advance:
        for time in times:
            columns.append(at(time) if time > 0 else (at_zero, np.zeros_like(at_zero)))
            advance(len(columns) / len(times))
    values, errors = np.array(columns).transpose(1, 2, 0)
    return values, errors


def _terms(solver: Regenerative, time: float) -> int:
    """Enough terms for any ripple that is left at this time; a shorter series would miss it, and not show it.

    A steady clock that restarts at once makes ripples of its own period. Their k-th harmonic fades as
    exp(-2 pi^2 k^2 cv^2 t / mean), and the time between its runs adds to the spread.
    """
    graph = solver.graph
    occupancy = solver.transform(Rule(0.4), 1 / time).real * solver.is_timed
    shares = [occupancy[graph.running == index].sum() / occupancy.sum() for index in range(len(graph.laws))]
    memoryless_share = max(1 - sum(shares), 0)
    terms = 0.0
    for law, share in zip(graph.laws, shares, strict=True):
        if share > 0:
            period = law.duration.mean / law.speed / share
            spread = np.sqrt(squared_cv(law.duration) * share**2 + memoryless_share**2 / 4) + 1e-9
            if time / period * spread**2 < 2:
                terms = max(terms, 2 * np.sqrt(time / period) / spread)
    if terms > _MOST_TERMS:
        raise NoExactRoute("steady durations make its curves ripple too finely")
    return _FEWEST_TERMS + int(terms)
