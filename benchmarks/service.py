"""The service under load, beside long jobs, killed part-way, and under schemathesis.

It starts its own servers, on loopback, and ends with 1 if a check fails.

python benchmarks/service.py
"""

import json
import math
import re
import statistics
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

CLIENTS, JOBS, WORKERS = 20, 500, 3
SMALL_JOB_SECONDS = 1
LOG = "server.log"
PROGRAMS = Path(sys.executable).parent

LONG_STUDY = {
    "groups": {
        name: {"required": 2, "spares": {"min": 1, "max": 8}, "life": life, "repair": 10}
        for name, life in (("a", 100), ("b", 150), ("c", 200))
    },
    "crews": {"shop": {"count": {"min": 1, "max": 3}, "discipline": "priority"}},
}
FUZZED_STUDY = {
    "groups": {"a": {"spares": {"min": 0, "max": 2}, "life": 100, "repair": 5, "unit_price": 10}},
    "crews": {"shop": {"count": 1}},
    "economics": {"horizon": 1000},
    "goal": {"minimize": "cost", "require": ["availability >= 99%"]},
}
FUZZED_PATHS = [
    *(f"groups.a.{key}" for key in ("required", "life", "repair", "standby", "unit_price", "rate_cost")),
    *("crews.shop.count", "crews.shop.speed", "economics.horizon", "economics.discount_rate", "mission_time", "title"),
]


@contextmanager
def serving(folder: str, *options: str) -> Iterator[tuple[httpx.Client, subprocess.Popen[str]]]:
    command = [PROGRAMS / "sparewise", "serve", "--port=0", f"--workers={WORKERS}", *options]
    with (
        Path(folder, LOG).open("a") as log,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=log, text=True) as server,
    ):
        try:
            address = re.findall(r"http://\S+", server.stdout.readline())[0]
            with httpx.Client(base_url=f"{address}/v1", timeout=120, trust_env=False) as client:
                yield client, server
        finally:
            server.terminate()


def show(check: str, found: str, passed: bool) -> bool:
    print(f"{check:<34}{'ok' if passed else 'FAILED':<8}{found}", flush=True)
    return passed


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


def tally(right: tuple[bool, ...], seconds: tuple[float, ...]) -> str:
    latency = f"median {statistics.median(seconds) * 1e3:.0f} ms, slowest {max(seconds) * 1e3:.0f} ms"
    return f"{sum(right)} of {len(right)} right; {latency}"


def many_clients(client: httpx.Client) -> bool:
    started = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as pool:
        right, seconds = zip(*pool.map(lambda number: timed(client, number), range(JOBS)), strict=True)
    rate = JOBS / (time.perf_counter() - started)
    return show(f"{CLIENTS} clients", f"{tally(right, seconds)}; {rate:.0f} jobs a second", all(right))


def start_long_job(client: httpx.Client) -> str:
    return client.post("sweep?wait=0", json={"study": LONG_STUDY}).json()["id"]


def beside_long_jobs(client: httpx.Client, count: int) -> bool:
    jobs = [start_long_job(client) for _ in range(count)]
    outcomes = []
    for number in range(20):
        outcomes.append(timed(client, number))
        time.sleep(0.05)  # Lets a long job take the worker back, so that each small job meets the same crowd.
    were_unfinished = [client.post(f"jobs/{job}/cancel").json()["state"] == "cancelled" for job in jobs]
    right, seconds = zip(*outcomes, strict=True)
    passed = all(right) and all(were_unfinished) and max(seconds) < SMALL_JOB_SECONDS
    return show(f"beside {sum(were_unfinished)} long, on {WORKERS} workers", tally(right, seconds), passed)


def killed_part_way(folder: str) -> bool:
    accepted: dict[int, str] = {}
    with serving(folder) as (client, server), ThreadPoolExecutor(CLIENTS) as pool:

        def submit(number: int) -> None:
            if number == JOBS // 2:
                # These hold the workers, so that small jobs are accepted and still queued when the server dies.
                with ThreadPoolExecutor(4 * WORKERS) as burst:
                    long_jobs.extend(burst.map(start_long_job, [client] * 4 * WORKERS))
            with suppress(httpx.TransportError):
                accepted[number] = client.post("evaluate?wait=0", json=small_job(number)).json()["id"]
            if number == JOBS // 2:
                server.kill()

        long_jobs: list[str] = []
        list(pool.map(submit, range(JOBS)))
    killed = datetime.now(UTC)
    with serving(folder) as (client, _):
        taken_up = [client.post(f"jobs/{job}/cancel").json()["state"] == "cancelled" for job in long_jobs]
        right = sum(is_right(number, client.get(f"jobs/{job}/result")) for number, job in accepted.items())
        ends = [datetime.fromisoformat(client.get(f"jobs/{job}").json()["finished"]) for job in accepted.values()]
    cut_off = sum(end > killed for end in ends)
    found = f"{right} of {len(accepted)} accepted jobs right, {cut_off} of them run after the restart"
    return show("killed part-way", found, right == len(accepted) and cut_off > 0 and all(taken_up))


def narrowed(openapi: dict) -> dict:
    """Random text is never a study. This description asks for a sound one with a value or two changed at random."""
    value = {"anyOf": [{"type": "number", "minimum": 0}, {"type": "integer", "minimum": 0, "maximum": 50}, {}]}
    changes = {"type": "object", "properties": dict.fromkeys(FUZZED_PATHS, value), "additionalProperties": False}
    for route in openapi["paths"].values():
        # With no `wait`, a job that crashes answers 500 and not 202.
        route.get("post", {}).pop("parameters", None)
    for name, request in openapi["components"]["schemas"].items():
        if "study" in request.get("properties", {}) and name.endswith("Request"):
            fixed = {"groups": {"a": FUZZED_STUDY["groups"]["a"] | {"spares": 1}}} if name == "EvaluateRequest" else {}
            request["properties"] = {"study": {"const": FUZZED_STUDY | fixed}, "set": changes | {"maxProperties": 2}}
            request["required"] = ["study", "set"]
    return openapi


def fuzzed(client: httpx.Client, folder: str, check: str, openapi: dict, *options: str) -> bool:
    Path(folder, "openapi.json").write_text(json.dumps(openapi))
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    command = [
        *(PROGRAMS / "schemathesis", "run", "openapi.json", f"--url={client.base_url.join('/')}", f"--checks={checks}"),
        *("--seed=1", "--suppress-health-check=all", "--request-timeout=120"),
        *("--report=har", "--report-har-path=calls.har", *options),
    ]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if run.returncode:
        print(run.stdout, run.stderr, Path(folder, LOG).read_text(), file=sys.stderr)
    calls = json.loads(Path(folder, "calls.har").read_bytes())["log"]["entries"]
    statuses = Counter(call["response"]["status"] for call in calls)
    found = f"{len(calls)} requests; " + ", ".join(f"{status}: {count}" for status, count in sorted(statuses.items()))
    return show(check, found, run.returncode == 0 and statuses[200] > 0 and max(statuses) < 500)


def main() -> int:
    with TemporaryDirectory() as folder:
        with serving(folder) as (client, _):
            passed = [many_clients(client), *(beside_long_jobs(client, count) for count in (1, WORKERS + 1))]
        passed.append(killed_part_way(folder))
        with serving(folder, "--database=fuzzed.sqlite", "--job-seconds=5") as (client, _):
            openapi = client.get(client.base_url.join("/openapi.json")).json()
            passed.append(fuzzed(client, folder, "schemathesis, every route", openapi, "--max-examples=50"))
            # A report takes seconds, and solves nothing that the other commands do not.
            routes = "--include-operation-id-regex=evaluate|optimize|sweep|frontier"
            deep = (routes, "--phases=fuzzing", "--mode=positive", "--max-examples=150")
            passed.append(fuzzed(client, folder, "schemathesis, values in a study", narrowed(openapi), *deep))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
