"""Exact curves over time. All times are finite, but that `inf` gives the window curves' limits and NaN for the rest."""

import numpy as np

from . import _markov
from ._chain import Graph, build_graph, fewest_states
from ._composition import compose
from ._errors import NoExactRoute
from ._finding import Finding, Method
from ._inversion import tallies_by_inversion
from ._modules import Assembly, split
from ._named import WINDOW_CURVES, total_curves
from ._system import System
from ._tallies import Array, Tallies

# Up to this, the whole system's chain is quicker than integrating over its modules.
_SMALL_CHAIN = 300


def point_curves(system: System, times: Array, window: float | None) -> Finding:
    """Every curve but `reliability`."""
    assembly = split(system)
    composes = len(list(assembly.modules())) > 1 and not system.demand and (window is None or assembly.is_series)
    if composes and fewest_states(system, until_failure=False) > _SMALL_CHAIN:
        graphs = [_full_graph(module) for module in assembly.modules()]
        if all(graph.is_markov and graph.flows.size <= _markov.Ensemble.MOST_STATES for graph in graphs):
            return _composed(system, assembly, graphs, times, window)
    graph = _full_graph(system)
    if graph.is_markov:
        return _from_chain(graph, times, window)
    if window is not None:
        raise NoExactRoute("the curves of --window have no exact route with general durations")
    return _inverted(graph, times)


def _full_graph(system: System) -> Graph:
    graph = build_graph(system)
    assert graph is not None
    return graph


def _finite(times: Array) -> Array:
    return np.where(np.isfinite(times), times, 0)


def _named(system: System, chances: Array, totals: Array, times: Array) -> dict[str, Array]:
    """From the chances of being up, down and resting, and the rows of the tallies' totals."""
    curves = {
        "availability": np.clip(chances[0], 0, 1),
        "unavailability": np.clip(chances[1] + chances[2], 0, 1),
        **total_curves(system, Tallies.from_rows(system, totals), _finite(times)),
    }
    return {name: np.where(np.isfinite(times), values, np.nan) for name, values in curves.items()}


def _errors(system: System, chances: Array, totals: Array, times: Array) -> dict[str, Array]:
    """From the errors of the same rows. Every curve is linear in them, and rises with them but for `profit`."""
    errors = _named(system, chances, totals, times)
    errors["cost"] = np.abs(errors["cost"] - _named(system, chances, 0 * totals, times)["cost"])
    errors["profit"] = errors["cost"] + abs(system.economics.revenue) * errors["uptime"]
    errors["availability"] = np.minimum(errors["availability"], errors["unavailability"])
    return errors


def _from_chain(graph: Graph, times: Array, window: float | None) -> Finding:
    course = _markov.course(graph.flows, np.eye(1, graph.flows.size), _finite(times))
    at = course.at[:, 0]
    values = _named(graph.system, graph.tally(at).rows(), graph.tally(course.totals[:, 0]).rows(), times)
    error = course.error
    if window is not None:
        windows, window_error = _window_curves(graph, at, times, window)
        values, error = values | windows, error + window_error
    errors = {}
    if error:
        largest = error * np.abs(graph.rewards).max(axis=0)[:, None]
        errors = _errors(graph.system, largest + 0 * _finite(times), largest * _finite(times), times)
        errors |= {name: np.full(len(times), error) for name in WINDOW_CURVES if name in values}
    return Finding(Method.CHAIN, values, errors)


def _window_curves(graph: Graph, at: Array, times: Array, window: float) -> tuple[dict[str, Array], float]:
    is_up = graph.rewards[:, 0] > 0
    starts = at.copy()
    if np.isinf(times).any():
        limit = _markov.long_run(graph.flows, graph.rewards).time
        starts[np.isinf(times)] = limit / limit.sum()
    throughout, at_both_ends = (
        _markov.course(flows, starts * is_up, np.array([window]))
        for flows in (graph.flows.absorbed_by(~is_up), graph.flows)
    )
    chances = (np.minimum(course.at[0] @ is_up, 1) for course in (throughout, at_both_ends))
    return dict(zip(WINDOW_CURVES, chances, strict=True)), throughout.error + at_both_ends.error


def _inverted(graph: Graph, times: Array) -> Finding:
    rows, errors = tallies_by_inversion(graph, times)
    # The chance of being up is best had from the two small chances beside it.
    rows[0] = np.where(errors[1] + errors[2] < errors[0], 1 - rows[1] - rows[2], rows[0])
    values = _named(graph.system, rows[:3], np.maximum(rows[3:], 0), times)
    return Finding(Method.REGENERATIVE, values, _errors(graph.system, errors[:3], errors[3:], times))


def _composed(system: System, assembly: Assembly, graphs: list[Graph], times: Array, window: float | None) -> Finding:
    """Composes the modules at each instant, and integrates over panels that widen with time."""
    ensemble = _markov.Ensemble([graph.flows for graph in graphs])
    finite = _finite(times)

    def rows_at(instants: Array) -> Array:
        parts = [graph.tally(at) for graph, at in zip(graphs, ensemble.at(instants), strict=True)]
        return compose(system, assembly, parts).rows()

    shortest = 1 / sum(graph.flows.leaving.max() for graph in graphs)
    doublings = int(np.log2(max(finite.max() / shortest, 1))) + 1
    edges = np.unique([0, *finite, *np.minimum(shortest * 2.0 ** np.arange(doublings), finite.max())])

    def totals_by(order: int) -> Array:
        nodes, weights = np.polynomial.legendre.leggauss(order)
        panels = [np.zeros(len(now))]
        for low, half in zip(edges, np.diff(edges) / 2, strict=False):
            panels.append(rows_at(low + half * (nodes + 1)) @ weights * half)
        return np.cumsum(panels, axis=0)[np.searchsorted(edges, finite)].T

    now = rows_at(finite)
    totals = totals_by(16)
    slack = np.abs(totals - totals_by(10))
    values = _named(system, now, totals, times)
    if window is not None:
        parts = [
            _window_curves(graph, at, times, window)[0] for graph, at in zip(graphs, ensemble.at(finite), strict=True)
        ]
        values |= {name: np.prod([part[name] for part in parts], axis=0) for name in WINDOW_CURVES}
    is_exact = np.all(slack <= 1e-9 * totals)
    return Finding(Method.COMPOSITION, values, {} if is_exact else _errors(system, 0 * now, slack, times))
