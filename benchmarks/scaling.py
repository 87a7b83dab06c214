"""Time and peak memory as the workloads grow, and the command's start-up. Each row runs in a process of its own."""

import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import workloads
from timing import peak_megabytes, use_one_core, warm_medians

use_one_core()

from sparewise.scenarios import load_study  # noqa: E402

COMMAND = Path(sys.executable).with_name("sparewise")
PUMP_STATION = Path(__file__).parents[1] / "scenarios" / "examples" / "pump-station.yaml"


def sweep(most_crews: int) -> str:
    return f"{len(load_study(workloads.trade_table(most_crews)).sweep()):,} designs"


def evaluate(study: workloads.Study) -> str:
    result = load_study(study).evaluate()
    down = result.measures["unavailability"]
    error = result.errors.get("unavailability")
    accuracy = f"within {error / down:.0e}" if error and down else "exact"
    return f"unavailability {down:.9g}, {result.method}, {accuracy}"


def simulate(units: int, spares: int) -> str:
    result = load_study(workloads.wearing_bank(units, spares)).evaluate(method="simulate")
    return f"{result.events:,} events"


def choose(most_spares: int) -> str:
    return f"cost {load_study(workloads.joint_choice(most_spares)).optimize().measures['cost']:.4f}"


def one_large_group() -> str:
    group = {"required": 9_850, "spares": 150, "standby": "hot", "life": 100, "repair": 1, "crew": {"count": 120}}
    return f"mttf {load_study({'groups': {'a': group}}).evaluate().to_dict()['measures']['mttf']:.9g}"


def long_horizon() -> str:
    group = {"required": 2, "spares": 2, "life": "1 year", "repair": {"dist": "lognormal", "mean": 1, "cv": 1}}
    result = load_study({"groups": {"a": group | {"crew": {}}}}).evaluate(at=["1 day", "1 year", "30 years"])
    return f"{result.method}, availability within {result.errors['curves.availability']:.0e}"


ROWS: dict[str, Callable[[], str]] = {
    "sweep": partial(sweep, 10),
    "sweep, 10 times the designs": partial(sweep, 100),
    "chain, 104,976 states": partial(evaluate, workloads.priority_classes()),
    "chain, 1,048,576 states": partial(evaluate, workloads.priority_classes(31)),
    "stiff chain, 104,976 states": partial(evaluate, workloads.stiff_classes()),
    "simulation, 10 units": partial(simulate, 10, 2),
    "simulation, 100 units": partial(simulate, 100, 12),
    "choice": partial(choose, 7),
    "choice, 10 times the designs": partial(choose, 79),
    "one group of 10,000 units": one_large_group,
    "curves to 30 years, lognormal repairs of an hour": long_horizon,
}


def measure(name: str) -> str:
    [(seconds, answer)] = warm_medians(ROWS[name], runs=3)
    return f"| {name} | {seconds:.3g} s | {peak_megabytes():.0f} MB | {answer} |"


if __name__ == "__main__":
    print("| work | time | peak memory | result |\n|---|---|---|---|")
    for row in ROWS:
        with ProcessPoolExecutor(1) as pool:
            print(pool.submit(measure, row).result(), flush=True)
    for arguments in (["--help"], ["optimize", PUMP_STATION.name]):
        run = partial(subprocess.run, [COMMAND, *arguments], cwd=PUMP_STATION.parent, capture_output=True, check=True)
        print(f"| `sparewise {' '.join(arguments)}` | {warm_medians(run, runs=9)[0][0]:.3g} s | | |")
