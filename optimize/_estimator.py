"""Measures of one design within an effort limit: exact where they can be, simulated where not."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

from ..measures._evaluate import Settings
from ..measures._finding import Finding
from ..measures._routes import Routes
from ..measures._system import System
from ._goal import PROOF_GAP
from ._table import ERRORS


class _CappedRoutes(Routes):
    def __init__(self, system: System, settings: Settings, max_events: int) -> None:
        super().__init__(system, settings)
        self._max_events = max_events

    def _best(self, subject: str, exact: Any, simulate: Any) -> Finding:
        def capped(simulator: Any) -> Finding:
            runs = {name: partial(getattr(simulator, name), max_events=self._max_events) for name in simulator.__all__}
            return simulate(SimpleNamespace(**runs))

        return super()._best(subject, exact, capped)


@dataclass(frozen=True)
class Estimator:
    """A measurer. One seed serves every design, so their differences are less noisy than their values."""

    settings: Settings
    max_events: int

    def __call__(self, system: System, names: Sequence[str]) -> dict[str, float]:
        routes, values = self.routes(system), {}
        for name in names:
            values |= with_error(routes.finding_of(name), name)
        return values

    def routes(self, system: System) -> Routes:
        return _CappedRoutes(system, self.settings, self.max_events)


def with_error(finding: Finding, name: str) -> dict[str, Any]:
    """A measure, and its error unless that is too small to matter to a search."""
    value, error = float(finding.values[name]), float(finding.errors.get(name, 0))
    return {name: value, ERRORS + name: error} if error > PROOF_GAP / 10 * abs(value) else {name: value}
