"""The studies that are timed, each with a size that can be raised."""

from typing import Any

Study = dict[str, Any]
Rates = list[tuple[float, float]]

# The failure and repair rates of classes that share one crew, the most urgent first.
CLASS_RATES = [(0.005, 1.0), (0.01, 1.5), (0.015, 2.0), (0.02, 2.5)]


def trade_table(most_crews: int = 10) -> Study:
    """10,040 designs for each count of crews."""
    group = {
        "spares": {"min": 0, "max": 39},
        "life": {"rate": 0.6},
        "repair": {"rate": {"min": 0.5, "max": 3, "step": 0.01}},
        "crew": {"count": {"min": 1, "max": most_crews}},
    }
    return {"groups": {"unit": group}}


def priority_classes(units: int = 17, spares: int = 3, rates: Rates = CLASS_RATES) -> Study:
    """A chain of (units + 1) ** 4 states. The load on the crew is the same at every size."""
    groups = {
        f"c{rank}": {
            "required": units - spares,
            "spares": spares,
            "standby": "hot",
            "life": {"rate": failure_rate * (17 / units)},
            "repair": {"rate": repair_rate},
            "priority": rank,
        }
        for rank, (failure_rate, repair_rate) in enumerate(rates, start=1)
    }
    return {"groups": groups, "crews": {"shop": {"discipline": "preemptive-resume"}}}


def stiff_classes() -> Study:
    """Each class is a hundred times slower than the last, so their rates lie six orders apart."""
    return priority_classes(spares=14, rates=[(0.01 * speed, speed) for speed in (1, 1e-2, 1e-4, 1e-6)])


def wearing_bank(units: int = 10, spares: int = 2) -> Study:
    group = {
        "required": units - spares,
        "spares": spares,
        "standby": "hot",
        "life": {"dist": "weibull", "shape": 1.8, "scale": 100},
        "repair": {"dist": "lognormal", "median": 7.38905609893065, "sigma": 0.4},
        "crew": {"count": units // 5},
    }
    return {"groups": {"bank": group}}


def joint_choice(most_spares: int = 7) -> Study:
    group = {
        "spares": {"min": 0, "max": most_spares},
        "life": {"rate": 0.6},
        "repair": {"rate": {"min": 0.5, "max": 3}},
        "rate_cost": 20,
        "crew": {"count": {"min": 1, "max": 5}, "cost": 10},
    }
    return {"groups": {"unit": group}, "goal": {"minimize": "cost", "require": ["availability >= 0.999"]}}
