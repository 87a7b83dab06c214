"""Optuna's sampler, for spaces with no structure to exploit."""

import hashlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..measures import _progress
from ..measures._errors import InputError, Mistake
from ..measures._evaluate import Settings
from ..measures._tallies import Array
from ._deadline import Deadline
from ._evaluator import Evaluator
from ._goal import loss, shortfall
from ._layout import Layout
from ._space import Goal
from ._table import State, Table

if TYPE_CHECKING:
    from optuna import Study, Trial

Journal = str | PathLike[str]

# Trials are proposed this many at a time whatever the number of cores, so that the answer does not depend on it.
_ROUND = 8
_STUDY_NAME = "sparewise"
_HUGE = 1e300


def run_trials(
    evaluator: Evaluator, goal: Goal, settings: Settings, journal: Journal | None, deadline: Deadline
) -> tuple[Table, int]:
    """The designs that were tried, and how many of the trials came from the journal."""
    layout = evaluator.layout
    # The sampler's own cost grows with the number of decisions.
    rounds = max(2, min(8 + 3 * len(layout.decisions), 32, 600 // len(layout.decisions)))
    with _quiet_optuna(), _progress.task("Trying designs") as advance:
        study = _open_study(journal, _fingerprint(evaluator, goal, settings))
        points = _recall(study, evaluator)
        resumed = len(points)
        while len(points) < rounds * _ROUND and not (deadline.passed and points):
            study.sampler = _sampler(settings.seed, len(points))
            trials = [study.ask() for _ in range(_ROUND)]
            proposed = np.array([_suggest(trial, layout) for trial in trials])
            table = evaluator.table(proposed, deadline if points else Deadline())
            for row in np.flatnonzero(table.state != State.PENDING):
                _record(study, trials[row], goal, table[[row]])
                points.append(proposed[row])
            advance(len(points) / (rounds * _ROUND))
    return evaluator.table(np.array(points)), resumed


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    import optuna

    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(level)


def _sampler(seed: int, trials_done: int) -> Any:
    """Seeded anew for each round, so that a resumed search goes on as it would have."""
    from optuna.samplers import TPESampler

    state = np.random.SeedSequence([seed, trials_done]).generate_state(1)[0]
    return TPESampler(seed=int(state), n_startup_trials=2 * _ROUND, constant_liar=False)


def _fingerprint(evaluator: Evaluator, goal: Goal, settings: Settings) -> str:
    layout = evaluator.layout
    bottom = layout.at_share(0)
    probes = np.vstack([bottom, layout.at_share(1), layout.neighbours(bottom[0], 0.5)])
    digest = hashlib.sha256(repr((layout.decisions, goal, settings)).encode())
    with np.printoptions(floatmode="unique", threshold=len(probes)):
        for _, system in evaluator.batches(probes):
            digest.update(repr(system).encode())
    return digest.hexdigest()


def _open_study(journal: Journal | None, fingerprint: str) -> "Study":
    import optuna
    from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock, JournalStorage

    if journal is None:
        return optuna.create_study(study_name=_STUDY_NAME)
    path = fspath(journal)
    try:
        if Path(path).exists() and not _looks_like_journal(Path(path)):
            raise _refusal(path, "this file is not a search journal")
        storage = JournalStorage(JournalFileBackend(path, JournalFileOpenLock(path)))
        study = optuna.create_study(study_name=_STUDY_NAME, storage=storage, load_if_exists=True)
    except OSError as error:
        raise _refusal(path, f"the journal cannot be opened ({error.strerror})") from None
    except (ValueError, KeyError):
        raise _refusal(path, "the journal is damaged") from None
    if "fingerprint" not in study.user_attrs:
        study.set_user_attr("fingerprint", fingerprint)
    if study.user_attrs["fingerprint"] != fingerprint:
        raise _refusal(path, "this journal belongs to a different study, goal, seed or precision")
    return study


def _looks_like_journal(path: Path) -> bool:
    with path.open("rb") as file:
        first = file.readline(1000)
    return not first or (first.startswith(b'{"op_code"') and _STUDY_NAME.encode() in first)


def _refusal(path: str, reason: str) -> InputError:
    return InputError(Mistake(f"{reason}. Give the journal a new file name.", file=path))


def _recall(study: "Study", evaluator: Evaluator) -> list[Array]:
    """The points of the finished trials. Their measures go into the evaluator's cache."""
    points = []
    for trial in study.trials:
        if trial.state.name == "COMPLETE":
            point, values = trial.user_attrs["result"]
            points.append(np.array(point, dtype=float))
            if values:
                evaluator.remember(points[-1], values)
    return points


def _suggest(trial: "Trial", layout: Layout) -> Array:
    point = np.full((1, len(layout.decisions)), np.nan)
    for axis, decision in enumerate(layout.decisions):
        if not layout.applies(axis, point)[0]:
            continue
        name = f"{axis}:{decision.path}"
        if decision.values is None:
            point[0, axis] = trial.suggest_float(name, 0, 1)
        elif decision.low is None:
            point[0, axis] = trial.suggest_categorical(name, range(layout.sizes[axis]))
        else:
            point[0, axis] = trial.suggest_int(name, 0, layout.sizes[axis] - 1)
    return point[0]


def _record(study: "Study", trial: "Trial", goal: Goal, row: Table) -> None:
    values = {name: float(column[0]) for name, column in row.values.items()} if row.state[0] == State.SOLVED else {}
    trial.set_user_attr("result", [row.points[0].tolist(), values])
    trial.set_constraint("shortfall", min(float(shortfall(goal, row.values)[0]), _HUGE))
    study.tell(trial, min(float(loss(goal, row.values)[0]), _HUGE))
