"""The service under load, beside long jobs, and killed part-way. It starts its own servers, on loopback.

python benchmarks/service.py
"""

import math
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

CLIENTS, JOBS, WORKERS = 20, 500, 3
LONG_STUDY = {
    "groups": {
        name: {"required": 2, "spares": {"min": 1, "max": 8}, "life": life, "repair": 10}
        for name, life in (("a", 100), ("b", 150), ("c", 200))
    },
    "crews": {"shop": {"count": {"min": 1, "max": 3}, "discipline": "priority"}},
}


@contextmanager
def serving(folder: str) -> Iterator[tuple[httpx.Client, subprocess.Popen[str]]]:
    command = [Path(sys.executable).with_name("sparewise"), "serve", "--port=0", f"--workers={WORKERS}"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            address = re.findall(r"http://\S+", server.stdout.readline())[0]
            with httpx.Client(base_url=f"{address}/v1", timeout=120, trust_env=False) as client:
                yield client, server
        finally:
            server.terminate()


def small_job(number: int) -> dict:
    group = {"spares": number % 5, "life": 100 + number, "repair": 20}
    return {"study": {"groups": {"unit": group}, "crews": {"shop": {"count": 1}}}}


def is_right(number: int, response: httpx.Response) -> bool:
    """One running unit with cold spares and one crew is the M/M/1/N queue, and is down while that is full."""
    load, units = 20 / (100 + number), number % 5 + 1
    expected = load**units * (1 - load) / (1 - load ** (units + 1))
    return response.status_code == 200 and math.isclose(response.json()["measures"]["unavailability"], expected)


def timed(client: httpx.Client, number: int) -> tuple[bool, float]:
    started = time.perf_counter()
    response = client.post("evaluate", json=small_job(number))
    return is_right(number, response), time.perf_counter() - started


def show(title: str, outcomes: list[tuple[bool, float]]) -> bool:
    right, seconds = zip(*outcomes, strict=True)
    latency = f"median {statistics.median(seconds) * 1e3:.0f} ms, slowest {max(seconds) * 1e3:.0f} ms"
    print(f"{title}: {sum(right)} of {len(right)} right; {latency}")
    return all(right)


def many_clients(client: httpx.Client) -> bool:
    started = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        outcomes = list(pool.map(lambda number: timed(client, number), range(JOBS)))
    return show(f"{CLIENTS} clients, {JOBS / (time.perf_counter() - started):.0f} jobs a second", outcomes)


def beside_long_jobs(client: httpx.Client, count: int) -> bool:
    jobs = [client.post("sweep?wait=0", json={"study": LONG_STUDY}).json()["id"] for _ in range(count)]
    outcomes = []
    for number in range(20):
        outcomes.append(timed(client, number))
        time.sleep(0.05)
    unfinished = [client.post(f"jobs/{job}/cancel").json()["state"] == "cancelled" for job in jobs]
    return show(f"Beside {sum(unfinished)} long, on {WORKERS} workers", outcomes) and all(unfinished)


def killed_part_way(folder: str) -> bool:
    accepted: dict[int, str] = {}
    with serving(folder) as (client, server), ThreadPoolExecutor(CLIENTS) as pool:

        def submit(number: int) -> None:
            if number == JOBS // 2:
                server.kill()
            with suppress(httpx.TransportError):
                accepted[number] = client.post("evaluate?wait=0", json=small_job(number)).json()["id"]

        # Slower jobs go first, so that accepted ones are still queued when the server dies.
        for _ in range(4 * WORKERS):
            pool.submit(client.post, "sweep?wait=0", json={"study": LONG_STUDY})
        list(pool.map(submit, range(JOBS // 2 + 1)))
    with serving(folder) as (client, _):
        right = sum(is_right(number, client.get(f"jobs/{job}/result")) for number, job in accepted.items())
    print(f"Killed part-way: {right} of {len(accepted)} accepted jobs right after the restart")
    return 0 < right == len(accepted)


def main() -> int:
    with TemporaryDirectory() as folder:
        with serving(folder) as (client, _):
            passed = [many_clients(client), *(beside_long_jobs(client, count) for count in (1, WORKERS + 1))]
        passed.append(killed_part_way(folder))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
