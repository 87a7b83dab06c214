"""Measures of one design within an effort limit: exact where they can be, simulated where not."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..measures._evaluate import Settings
from ..measures._finding import Finding
from ..measures._routes import Routes
from ..measures._system import System
from ._goal import PROOF_GAP
from ._table import ERRORS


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
        return Routes(system, replace(self.settings, max_events=self.max_events))


def approximate_values(system: System, names: Sequence[str]) -> dict[str, float]:
    """A measurer that takes the shared-shop approximation at its word."""
    routes = Routes(system, Settings("approximate"))
    return {name: float(routes.finding_of(name).values[name]) for name in names}


def with_error(finding: Finding, name: str) -> dict[str, Any]:
    """A measure, and its error unless that is too small to matter to a search."""
    value, error = float(finding.values[name]), float(finding.errors.get(name, 0))
    return {name: value, ERRORS + name: error} if error > PROOF_GAP / 10 * abs(value) else {name: value}
