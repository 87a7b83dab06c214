"""Picks the search that suits a study."""

import math
from dataclasses import replace

import numpy as np

from ..measures._errors import InputError, Mistake
from ..measures._evaluate import Settings
from . import _series
from ._deadline import OUT_OF_TIME, Deadline
from ._enumeration import Enumeration
from ._estimator import approximate_values
from ._evaluator import Evaluator, Measurer
from ._goal import loss, measures_needed
from ._layout import spoken_count
from ._local import improve
from ._outcome import Outcome, conclude
from ._race import race, screen, screener
from ._ranking import leaders, outcome_of
from ._result import Optimization
from ._routes import MOST_BATCHED, MOST_SIMULATED, is_enumerable, is_small, shop
from ._space import DesignSpace, Goal
from ._table import State, Table
from ._trials import Journal, run_trials

# Designs that are solved one by one to prove a winner of the trials.
_MOST_PROVED = 20_000


def optimize(
    space: DesignSpace,
    goal: Goal | None,
    settings: Settings = Settings(),  # noqa: B008
    *,
    time_limit: float | None = None,
    journal: Journal | None = None,
) -> Optimization:
    if goal is None:
        remedy = "Add one, such as `goal: {minimize: cost, require: [availability >= 99%]}`, or use evaluate or sweep."
        raise InputError(Mistake(f"the study has no goal to optimize. {remedy}", path="goal"))
    return conclude(space, goal, settings, search(space, goal, settings, time_limit=time_limit, journal=journal))


def search(
    space: DesignSpace,
    goal: Goal,
    settings: Settings,
    *,
    time_limit: float | None = None,
    journal: Journal | None = None,
    measurer: Measurer | None = None,
) -> Outcome:
    """A `measurer` takes the place of the exact solvers, and rules out the searches that rely on their structure."""
    if time_limit is not None and not 0 < time_limit <= math.inf:
        raise InputError(Mistake(f"{time_limit} is no time limit. Give a number of seconds above 0.", "time_limit"))
    deadline, names = Deadline.after(time_limit), measures_needed(goal)
    if settings.method == "approximate" and not measurer:
        return _by_approximation(space, goal, settings, time_limit, journal)
    if measurer:
        evaluator = Evaluator(space, names, measurer, closed_forms=False)
        settings = replace(settings, method="exact")
    else:
        evaluator = Evaluator(space, names, closed_forms=settings.method != "simulate")
    outcome = None if measurer else _by_structure(space, goal, settings, evaluator, deadline)
    if outcome is None and is_enumerable(evaluator, settings):
        outcome = _by_enumeration(space, goal, settings, evaluator, deadline)
    if outcome is None:
        return _by_trials(space, goal, settings, evaluator, journal, deadline)
    return outcome.noting("This search needs no trials, so the journal was not used.") if journal else outcome


def _by_approximation(
    space: DesignSpace, goal: Goal, settings: Settings, time_limit: float | None, journal: Journal | None
) -> Outcome:
    if (_shop := shop()) and _shop.applies(space, goal):
        return _shop.search(space, goal, settings, time_limit)
    outcome = search(space, goal, settings, time_limit=time_limit, journal=journal, measurer=approximate_values)
    return replace(outcome, proved=False, bound=None)


def _by_structure(
    space: DesignSpace, goal: Goal, settings: Settings, evaluator: Evaluator, deadline: Deadline
) -> Outcome | None:
    if not is_small(evaluator, settings):
        only_if_exact = is_enumerable(evaluator, settings)
        if outcome := _series.search(space, goal, settings, deadline, only_if_exact=only_if_exact):
            return outcome
    if settings.method != "exact" and (_shop := shop()) and _shop.applies(space, goal):
        return _shop.search(space, goal, settings, deadline.time_limit)
    return None


def _by_enumeration(
    space: DesignSpace, goal: Goal, settings: Settings, evaluator: Evaluator, deadline: Deadline
) -> Outcome | None:
    """None if too many designs turn out to need simulation."""
    designs = evaluator.layout.all_points()
    search = f"comparison of {spoken_count(len(designs))} design{'s' * (len(designs) > 1)}"
    if settings.method == "simulate":
        return race(space, goal, settings, screen(space, goal, settings, designs, deadline), search, deadline)
    enumeration = Enumeration(evaluator, goal, designs)
    tour = enumeration.run(deadline)
    if not len(tour.unsolved):
        return enumeration.outcome(tour)
    if settings.method == "exact" and evaluator.refusal:
        raise evaluator.refusal
    if len(tour.unsolved) > MOST_SIMULATED:
        return None
    field = Table.joined([tour.solved, screen(space, goal, settings, tour.unsolved, deadline)])
    return race(space, goal, settings, field, search, deadline).noting(*tour.notes)


def _by_trials(
    space: DesignSpace, goal: Goal, settings: Settings, exact: Evaluator, journal: Journal | None, deadline: Deadline
) -> Outcome:
    evaluator = exact if settings.method == "exact" else screener(space, measures_needed(goal), settings)
    layout = evaluator.layout
    tried, resumed = run_trials(evaluator, goal, settings, journal, deadline.share(0.5))
    landmarks = evaluator.table(np.vstack([layout.at_share(share) for share in (0, 0.25, 0.5, 1)]), deadline)
    tried = Table.joined([tried, landmarks]).having(State.SOLVED)
    if not len(tried) and evaluator.refusal:
        raise evaluator.refusal
    tried = improve(evaluator, goal, tried, settings.seed, deadline.share(0.6) if tried.is_estimated else deadline)
    search = f"Optuna and a local search over {spoken_count(layout.count)} designs"
    notes = [f"{resumed:,} trials were taken from the journal."] * bool(resumed)
    if tried.is_estimated:
        return race(space, goal, settings, tried, search, deadline).noting(*notes)
    outcome = _proof_by_enumeration(exact, goal, tried, deadline) or outcome_of(goal, layout, tried, search)
    return outcome.noting(*notes, *[OUT_OF_TIME] * (deadline.passed and not outcome.proved))


def _proof_by_enumeration(evaluator: Evaluator, goal: Goal, tried: Table, deadline: Deadline) -> Outcome | None:
    """A good design in hand may leave so few others in the running that they can all be solved."""
    layout = evaluator.layout
    if (
        layout.continuous.any()
        or layout.count > MOST_BATCHED[0]
        or layout.batch_count > _MOST_PROVED
        or deadline.passed
    ):
        return None
    enumeration = Enumeration(evaluator, goal, layout.all_points())
    if enumeration.count_below(loss(goal, leaders(goal, layout, tried).values).min(initial=np.inf)) > _MOST_PROVED:
        return None
    enumeration.add(tried)
    return enumeration.outcome(enumeration.run(deadline))
