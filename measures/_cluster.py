"""Runs work on a dask.distributed cluster."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from ._errors import InputError, Mistake, SparewiseError

_CONNECT_SECONDS = 10.0
_SECONDS_WITHOUT_WORKERS = 60.0
_MOST_CHUNKS = 256


@contextmanager
def connect(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        remedy = 'install Sparewise with its cluster extra (pip install ".[cluster]" in a clone)'
        raise InputError(Mistake(f"{address} needs dask.distributed; {remedy}", "scheduler")) from None
    try:
        if not address.strip():  # dask would start a cluster of its own.
            raise ValueError(address)
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        remedy = "give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786"
        raise InputError(Mistake(f"no dask scheduler answers at {address!r}; {remedy}", "scheduler")) from None
    with client:
        yield client


def run_chunks(
    client: Any,
    run_chunk: Callable[[Any, list[Any]], list[Any]],
    function: Callable[[Any], Any],
    items: list[Any],
    advance: Callable[[float], None],
) -> list[Any]:
    """The scheduler gives a lost worker's chunks to another. Each task carries its inputs, so that it can."""
    from distributed import KilledWorker

    size = -(-len(items) // _MOST_CHUNKS)
    # Inside a partial, dask leaves the items alone: it would search bare arguments for tasks.
    tasks = [partial(run_chunk, function, items[start : start + size]) for start in range(0, len(items), size)]
    futures = [client.submit(task, pure=False) for task in tasks]
    results: list[Any] = []
    try:
        for future in futures:
            results += _result(client, future)
            advance(len(results) / len(items))
    except (CancelledError, KilledWorker, OSError) as error:
        raise SparewiseError(f"The dask cluster did not finish the work: {error}") from error
    return results


def _result(client: Any, future: Any) -> list[Any]:
    staffed_at = time.monotonic()
    while True:
        with suppress(TimeoutError):
            return future.result(timeout=1)
        if client.nthreads():
            staffed_at = time.monotonic()
        elif time.monotonic() - staffed_at > _SECONDS_WITHOUT_WORKERS:
            address = client.scheduler.address
            raise SparewiseError(f"The scheduler at {address} has no workers; start some with `dask worker {address}`.")
