"""Measures time and memory."""

import os
import resource
import sys
from collections.abc import Callable
from statistics import median
from time import perf_counter
from typing import Any


def use_one_core() -> None:
    """Call it before numpy is imported. Processes started later inherit the limit."""
    for name in ("SPAREWISE_CORES", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
        os.environ[name] = "1"
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def warm_medians(*works: Callable[[], Any], runs: int = 5) -> list[tuple[float, Any]]:
    """For each work, the median seconds of several runs after one that warms caches, and its last result.

    The works take turns, so that a change in the machine's speed meets them alike.
    """
    results, seconds = [work() for work in works], [[] for _ in works]
    for _ in range(runs):
        for index, work in enumerate(works):
            began = perf_counter()
            results[index] = work()
            seconds[index].append(perf_counter() - began)
    return list(zip(map(median, seconds), results, strict=True))


def peak_megabytes() -> float:
    """Of this process so far."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
