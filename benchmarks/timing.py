"""Measures time and memory."""

import os
import resource
import sys
from collections.abc import Callable
from statistics import median
from time import perf_counter
from typing import TypeVar

Result = TypeVar("Result")


def use_one_core() -> None:
    """Call it before numpy is imported. Processes started later inherit the limit."""
    for name in ("SPAREWISE_CORES", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
        os.environ[name] = "1"
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def warm_median(work: Callable[[], Result], runs: int = 5) -> tuple[float, Result]:
    """The median seconds of several runs after one that warms caches, and the last result."""
    result, seconds = work(), []
    for _ in range(runs):
        began = perf_counter()
        result = work()
        seconds.append(perf_counter() - began)
    return median(seconds), result


def peak_megabytes() -> float:
    """Of this process so far."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
