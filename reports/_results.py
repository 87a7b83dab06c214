"""An evaluation or a search's result as sentences and tables, for the terminal and the report alike."""

from collections.abc import Mapping, Sequence
from math import isinf

from ..measures import Evaluation, Interval
from ..measures._finding import Method
from ..measures._system import System
from ..optimize._result import Candidate, Optimization, Requirement, Status
from ..optimize._space import Constraint, Decision, Design
from ._content import Amount, Cell, Table
from ._numbers import listed, number, percent
from ._subject import Subject
from ._wording import DOWNTIME, Kind, Measures, Wording, capitalized, error_of, kind_of, label, value_of

MONEY_MEASURES = ("investment", "cost", "profit", "life_cycle_cost")
# A smaller relative error cannot change a digit that is shown.
_VISIBLE_ERROR = 1e-5

_KEY_MEASURES = (
    *("availability", DOWNTIME, "unavailability", "resting", "failure_frequency", "mean_up_time", "mean_down_time"),
    *("mttf", "reliability"),
)
_COST_ITEMS = {
    "investment": "Investment, spread over the horizon",
    "units": "Holding the units",
    "repair_rate": "Paying for the repair rate",
    "crew_speed": "Paying for crew speed",
    "busy_crews": "Crews' working time",
    "visits": "Crew visits",
    "shortage": "Units short",
    "failures": "System failures",
}
_METHODS = {
    Method.BIRTH_DEATH: "exact, from a birth-death chain",
    Method.COMPOSITION: "exact, by composition of independent parts",
    Method.CHAIN: "exact, from a Markov chain",
    Method.REGENERATIVE: "exact up to quadrature, from a Markov regenerative process",
    Method.APPROXIMATION: "estimates, from the shared-shop approximation",
    Method.SIMULATION: "estimates, from simulation; ± marks a 95% half-width",
}


def goal_measures(subject: Subject) -> list[str]:
    goal = subject.goal
    return list(dict.fromkeys([goal.measure, *(item.measure for item in goal.require)])) if goal else []


def telling_measures(subject: Subject, measures: Measures) -> list[str]:
    """The few columns by which to compare designs: the goal's measures, and downtime."""
    names = goal_measures(subject) or ["availability", "reliability", "cost", "investment"]
    if "unavailability" not in names:
        names.append(DOWNTIME)
    return [name for name in names if value_of(measures, name) is not None and (subject.goal or _says(measures, name))]


def _says(measures: Measures, name: str) -> bool:
    """False for a measure that is missing, or that is only the default of 0."""
    value = value_of(measures, name)
    return value is not None and (value != 0 or name not in ("resting", *MONEY_MEASURES))


def key_measures(
    subject: Subject, measures: Measures, errors: Mapping[str, float], intervals: Mapping[str, Interval] | None = None
) -> Table:
    words, outline = subject.words, subject.outline
    resources = dict.fromkeys(name for group in outline.groups for name in group.uses)
    money = [name for name in MONEY_MEASURES if name != "profit" or outline.economics.revenue]
    names = dict.fromkeys([*_KEY_MEASURES, *money, *resources, *goal_measures(subject)])
    rows = [
        [
            capitalized(label(name)),
            estimate(words, measures, errors, name),
            half_width(words, measures, errors, name),
            _interval(words, name, (intervals or {}).get(name if name != DOWNTIME else _downtime_source(measures))),
            _in_study_units(words, measures, name) if name in goal_measures(subject) else None,
        ]
        for name in names
        if _says(measures, name)
    ]
    return Table("Key measures", ["Measure", "Value", "Error", "Interval", ""], rows).without_empty_columns()


def _downtime_source(measures: Measures) -> str:
    return "" if measures.get("resting") else "unavailability"


def estimate(words: Wording, measures: Measures, errors: Mapping[str, float], name: str) -> Cell:
    """A measure in words. Where no failure was seen, only its bound is given."""
    value, error = value_of(measures, name), error_of(errors, name)
    if error and value == 0 and name in (DOWNTIME, "unavailability", "failure_frequency"):
        return f"under {words.measure(name, error)}"
    if error > _VISIBLE_ERROR**2 and value == 1 and kind_of(name) is Kind.SHARE:
        return f"over {percent(max(1 - error, 0))}"
    return words.measure(name, value)


def half_width(words: Wording, measures: Measures, errors: Mapping[str, float], name: str) -> Amount | None:
    value, error = value_of(measures, name), error_of(errors, name)
    if value is None or isinf(error):
        return None
    scale = min(value, 1 - value) if kind_of(name) is Kind.SHARE else abs(value)
    if not scale or error <= max(_VISIBLE_ERROR * scale, 1e-12 * abs(value)):
        return None
    shown = words.amount(kind_of(name), float(f"{error:.2g}"))
    return Amount(words.bare(kind_of(name), error).value, f"± {shown}", shown.unit)


def _interval(words: Wording, name: str, interval: Interval | None) -> str | None:
    if interval is None:
        return None
    return " to ".join(str(words.measure(name, end) or "?") for end in (interval.low, interval.high))


def _in_study_units(words: Wording, measures: Measures, name: str) -> str | None:
    value = measures.get(name)
    if value is None or kind_of(name) is not Kind.MONEY_RATE or words.year == 1:
        return None
    return f"{number(value, 6)} per {words.time_unit}"


def cost_item_label(item: str) -> str:
    return _COST_ITEMS.get(item, capitalized(item))


def cost_table(words: Wording, cost_items: Mapping[str, float]) -> Table:
    items = sorted(((name, cost) for name, cost in cost_items.items() if cost), key=lambda item: -item[1])
    total = sum(cost for _, cost in items)
    rows: list[list[Cell]] = [
        [cost_item_label(name), words.bare(Kind.MONEY_RATE, cost), share_of(cost, total)] for name, cost in items
    ]
    if len(rows) > 1:
        rows.append(["Total", words.bare(Kind.MONEY_RATE, total), None])
    note = (
        ""
        if "investment" in cost_items
        else "The investment is left out: the study gives no horizon to spread it over."
    )
    return Table("Cost by item", ["Item", words.heading("cost"), "Share"], rows, note)


def share_of(part: float, whole: float) -> Amount | None:
    return Amount(part / whole, f"{100 * part / whole:.1f}%", "%") if whole else None


def design_table(subject: Subject, design: Design, title: str = "Design") -> Table:
    """Decision by decision, with the paths that `--set` takes; group by group when they are many."""
    if len(design) <= 12:
        rows = [
            [path, subject.setting(path, value), _choices(subject, subject.decisions[path])]
            for path, value in design.items()
        ]
        return Table(title, ["Decision", "Value", "Chosen from"], rows)
    phrases = subject.phrases_by_owner(design)
    if subject.is_long:
        phrases = {owner: text for owner, text in phrases.items() if owner not in subject.outline.group_index}
    return Table(title, ["For", "Choice"], [[owner or "system", text] for owner, text in phrases.items()])


def _choices(subject: Subject, decision: Decision) -> str:
    if decision.low is None:
        return listed([str(subject.setting(decision.path, value)) for value in decision.values or ()], 4)
    return f"{subject.setting(decision.path, decision.low)} to {subject.setting(decision.path, decision.high)}"


def requirements_table(words: Wording, requirements: Sequence[Requirement]) -> Table:
    rows = [[capitalized(constraint_text(words, item)), reached(words, item), _standing(item)] for item in requirements]
    note = "A binding requirement holds the objective back: relaxing it would pay."
    shown = any(item.binding and item.met for item in requirements) and all(item.met for item in requirements)
    return Table("Requirements", ["Requirement", "Reached", "Standing"], rows, note if shown else "")


def constraint_text(words: Wording, requirement: Requirement) -> str:
    return words.constraint(
        Constraint(requirement.measure, ">=" if requirement.sense == ">=" else "<=", requirement.limit)
    )


def reached(words: Wording, requirement: Requirement) -> Amount | None:
    """A miss is never rounded to look like the limit."""
    name, value = requirement.measure, requirement.value
    shown = words.measure(name, value)
    if shown and not requirement.met and shown.text == words.amount(kind_of(name), requirement.limit).text:
        text = f"{100 * shown.value:.15g}%" if shown.unit == "%" else f"{number(shown.value, 10)} {shown.unit}"
        return Amount(shown.value, text.rstrip(), shown.unit)
    return shown


def _standing(requirement: Requirement) -> str:
    if not requirement.met:
        return "missed"
    return "met, binding" if requirement.binding else "met, not binding"


def alternatives_table(subject: Subject, result: Optimization) -> Table:
    if not result.alternatives:
        return Table("Next-best designs", [], [])
    words, names = subject.words, telling_measures(subject, result.alternatives[0].measures)
    in_full = len(result.design) <= 3

    def row(candidate: Candidate) -> list[Cell]:
        design = subject.describe(candidate.design) if in_full else subject.difference(candidate.design, result.design)
        return [design, *(words.cell(candidate.measures, name) for name in names)]

    headings = ["Design" if in_full else "Change", *map(words.heading, names)]
    return Table("Next-best designs", headings, [row(candidate) for candidate in result.alternatives[:5]])


def verdict(subject: Subject, result: Optimization) -> str:
    """How far the search's answer can be trusted."""
    if result.status is Status.OPTIMAL:
        return "Proved optimal: no design within the study's ranges does better."
    if result.status is Status.INFEASIBLE:
        return "Proved infeasible: no design within the study's ranges meets every requirement."
    if result.status is Status.NOT_FOUND:
        return "The search found no design that meets every requirement, but has not proved that there is none."
    text = "The best design found; it is not proved optimal."
    if result.bound is not None and result.gap is not None and subject.goal:
        bound = subject.words.measure(subject.goal.measure, result.bound)
        text += f" No design does better than {bound}, a gap of {number(100 * result.gap, 2)}%."
    return text


def shortfall(subject: Subject, result: Optimization) -> list[str]:
    """For a goal that is not met: how near the best design comes, and what stands in the way."""
    if result.nearest is None:
        return []
    words, design = subject.words, subject.describe(result.nearest.design)
    sentences = [f"The nearest design is {design}."] if design else []
    for item in result.requirements:
        if not item.met:
            outcome = f"it reaches {amount}" if (amount := reached(words, item)) else "it has no such measure"
            sentences.append(f"The goal asks for {constraint_text(words, item)}; {outcome}.")
    if rivals := [constraint_text(words, item) for item in result.requirements if item.met and item.binding]:
        sentences.append(f"What holds it back is the limit on {listed(rivals)}.")
    return sentences


def price_of_confidence(subject: Subject, result: Optimization) -> list[str]:
    if result.probability is None or not subject.goal or not result.measures:
        return []
    chance = "in every draw" if result.probability == 1 else f"with a probability of {percent(result.probability)}"
    sentences = [f"Over the fitted parameters, this design meets its requirements {chance}."]
    plain, name = result.point_estimate, subject.goal.measure
    if plain is None:
        return sentences
    if plain.design == result.design:
        return [*sentences, "The point estimates pick the same design, so the confidence costs nothing."]
    design = subject.difference(plain.design, result.design) if subject.is_long else subject.describe(plain.design)
    sure, unsure = result.measures.get(name), plain.measures.get(name)
    sentences.append(f"The point estimates alone would pick {design}.")
    if sure is not None and unsure is not None:
        price, before, after = (subject.words.measure(name, value) for value in (abs(sure - unsure), unsure, sure))
        sentences.append(f"The price of confidence is {price} in {label(name)}: {after} against {before}.")
    return sentences


def method_sentence(evaluation: Evaluation | Optimization, search: Optimization | None = None) -> str:
    events = f" ({evaluation.events:,} events)" if isinstance(evaluation, Evaluation) and evaluation.events else ""
    said = [f"The measures are {text}{events}." for method, text in _METHODS.items() if method == evaluation.method]
    return " ".join([*said, f"Search: {search.search}."] if search else said)


def notes_beyond_shortfall(result: Optimization) -> list[str]:
    """`shortfall` says what is in the way, in the reader's units."""
    return [note for note in result.notes if not note.startswith("In the way")]


def members_table(words: Wording, system: System, measures: Measures, section: str) -> Table:
    """A row for each of the "groups" or the "crews"."""
    if section == "groups":
        title, first, names = "Groups", ["Group", "Needed", "Spares"], ("failed", "repairs", "system_failures")
        members = [(group.name, group.required, group.spares) for group in system.groups]
    else:
        title, first, names = "Crews", ["Pool", "Crews"], ("utilization", "mean_wait", "mean_busy_period", "visits")
        members = [(pool.name, pool.count) for pool in system.pools]
    rows = [
        [
            name,
            *("unlimited" if isinf(count) else words.bare(Kind.NUMBER, count) for count in counts),
            *(words.cell(measures, f"{section}.{name}.{last}") for last in names),
        ]
        for name, *counts in members
    ]
    return Table(title, [*first, *map(words.member_heading, names)], rows).without_empty_columns()
