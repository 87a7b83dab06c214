"""Runs four workloads beside the fastest other tool for each: warm, on one core, building included, answers checked."""

import sys
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import workloads
from timing import use_one_core, warm_medians

use_one_core()

import numpy as np  # noqa: E402
from sparewise.scenarios import load_study  # noqa: E402


class Race(NamedTuple):
    """Seconds for the same work, and how the answers compare."""

    ours: float
    theirs: float
    answers: str


def check(holds: Any, answers: str) -> str:
    if not holds:
        sys.exit(f"The answers differ: {answers}")
    return answers


def sweep() -> Race:
    from jmarkov.finite_ctbd import finite_ctbd

    def peer() -> list[float]:
        return [
            finite_ctbd(np.full(spares + 1, 0.6), rate * busy).steady_state()[-1]
            for spares in range(40)
            for busy in (np.minimum(np.arange(1, spares + 2), crews) for crews in range(1, 11))
            for rate in np.linspace(0.5, 3, 251)
        ]

    (ours, table), (theirs, expected) = warm_medians(lambda: load_study(workloads.trade_table()).sweep(), peer)
    table = table.sort_values([f"groups.unit.{key}" for key in ("spares", "crew.count", "repair.rate")])
    worst = np.abs(table["unavailability"].to_numpy() / expected - 1).max()
    return Race(ours, theirs, check(worst < 1e-9, f"{len(table):,} unavailabilities agree to {worst:.0e}"))


def large_chain() -> Race:
    import stormpy

    classes = range(len(workloads.CLASS_RATES))
    lines = ["ctmc", "module plant", *(f"f{index} : [0..17] init 0;" for index in classes)]
    for index, (failure_rate, repair_rate) in enumerate(workloads.CLASS_RATES):
        served = " & ".join([f"f{index} > 0", *(f"f{earlier} = 0" for earlier in range(index))])
        lines.append(f"<> f{index} < 17 -> (17 - f{index}) * {failure_rate} : (f{index}' = f{index} + 1);")
        lines.append(f"<> {served} -> {repair_rate} : (f{index}' = f{index} - 1);")
    lines += ["endmodule", f'label "down" = {" | ".join(f"f{index} > 3" for index in classes)};']

    def peer(path: Path) -> float:
        program = stormpy.parse_prism_program(path)
        formulas = stormpy.parse_properties('LRA=? ["down"]', program)
        model = stormpy.build_model(program, formulas)
        return stormpy.model_checking(model, formulas[0]).get_value(model.initial_states[0])

    def own() -> float | None:
        return load_study(workloads.priority_classes()).evaluate().measures["unavailability"]

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "plant.prism")).write_text("\n".join(lines))
        (ours, down), (theirs, expected) = warm_medians(own, lambda: peer(path), runs=9)
    return Race(ours, theirs, check(down and abs(expected / down - 1) < 1e-3, f"{down:.10g} against {expected:.10g}"))


def simulation() -> Race:
    """Seconds for ten million failures and repairs."""
    import surpyval
    from repyability import RepairableRBD

    horizon, histories = 100_000, 300

    def peer() -> Any:
        unit = {
            "reliability": surpyval.Weibull.from_params([100, 1.8]),
            "repairability": surpyval.LogNormal.from_params([2, 0.4]),
        }
        edges = [edge for index in range(10) for edge in (("in", index), (index, "out"))]
        bank = RepairableRBD(edges, dict.fromkeys(range(10), unit), k={"out": 8}, repair_crews=2)
        return bank.availability(horizon, mc_samples=histories, seed=1, engine="numba")

    def own() -> Any:
        return load_study(workloads.wearing_bank()).evaluate(method="simulate")

    (ours, result), (theirs, other) = warm_medians(own, peer, runs=9)
    down, expected = result.measures["unavailability"], other.system_downtime / horizon / histories
    assert down and result.events
    their_events = 2 * (result.measures["groups.bank.repairs"] or 0) * horizon * histories
    answers = check(abs(expected / down - 1) < 0.02, f"unavailability {down:.4f} against {expected:.4f}")
    return Race(ours / result.events * 1e7, theirs / their_events * 1e7, answers)


def joint_choice() -> Race:
    import line_solver as line

    line.GlobalConstants.setVerbose(line.VerboseLevel.SILENT)

    def peer() -> float:
        plant = line.Network("plant")
        running, shop = (line.Queue(plant, name, line.SchedStrategy.FCFS) for name in ("running", "shop"))
        units = line.ClosedClass(plant, "units", 4, running)
        running.setService(units, line.Exp(0.6))
        shop.setService(units, line.Exp(1.0))
        plant.link(line.Network.serialRouting(running, shop))
        problem = line.OptimizationProblem(plant)
        problem.add_variable(line.JobPopulation(units, bounds=(1, 8)))
        problem.add_variable(line.ServerAllocation(shop, bounds=(1, 5)))
        problem.add_variable(line.ServiceRate(shop, units, bounds=(0.5, 3)))
        target = line.ThroughputConstraint(running, min_value=0.6 * 0.999)
        problem.set_objective(line.MinimizeCost({shop: 10.0}, {shop: 20.0}, subject_to=[target]))
        return problem.solve(seed=1).objective_value

    def own() -> float | None:
        return load_study(workloads.joint_choice()).optimize().measures["cost"]

    (ours, cost), (theirs, expected) = warm_medians(own, peer, runs=3)
    return Race(ours, theirs, check(cost and abs(cost - 33.8136) < 1e-4, f"cost {cost:.4f} against {expected:.4f}"))


RACES: dict[str, tuple[str, Callable[[], Race]]] = {
    "sweep": ("jmarkov", sweep),
    "chain": ("stormpy", large_chain),
    "simulation": ("repyability", simulation),
    "choice": ("line-solver", joint_choice),
}

if __name__ == "__main__":
    print("| workload | Sparewise | peer | ratio | answers |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or RACES:
        peer_name, run = RACES[name]
        race = run()
        peer_time = f"{peer_name} {version(peer_name)}, {race.theirs:.3g} s"
        print(
            f"| {name} | {race.ours:.3g} s | {peer_time} | {race.theirs / race.ours:.1f} | {race.answers} |", flush=True
        )
