"""Results on a terminal, or piped. Nothing here is read as markup."""

from collections.abc import Iterable, Iterator, Sequence
from math import isinf
from typing import TYPE_CHECKING, Any

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from ..measures import Evaluation
from ..measures._system import System
from ..optimize._result import Optimization
from ..scenarios._study import Study
from . import _results
from ._content import Amount, Cell, Table, printable
from ._export import plain_records
from ._numbers import counted, number, percent
from ._stock import Distributions, distributions_if_cheap, purchase, ranked_by_downtime, stock_records, worst_offenders
from ._subject import LONG_LIST, Subject
from ._wording import Kind, Measures, Wording

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_ROWS = 60
_MOST_DECISION_COLUMNS = 4

_CURVES = {
    "availability": ("availability", Kind.SHARE),
    "reliability": ("reliability", Kind.SHARE),
    "interval_reliability": ("interval reliability", Kind.SHARE),
    "joint_availability": ("joint availability", Kind.SHARE),
    "uptime": ("uptime", Kind.TIME),
    "downtime": ("downtime", Kind.TIME),
    "rest_time": ("rest", Kind.TIME),
    "failures": ("failures", Kind.NUMBER),
    "repairs": ("repairs", Kind.NUMBER),
    "cost": ("cost", Kind.MONEY),
    "profit": ("profit", Kind.MONEY),
}


def show_evaluation(study: Study, result: Evaluation, console: Console) -> None:
    subject = Subject(study)
    system, words = subject.outline, subject.words
    blocks: list[Table | Text] = [
        _bold(study.title or ""),
        _results.key_measures(subject, result.measures, result.errors, result.intervals),
        _results.cost_table(words, result.cost_items),
        *_members(subject, system, result.measures, result.distributions),
        *([] if subject.is_long else [_distributions(result.distributions)]),
        *_curves(words, system, result),
        _lines([_results.method_sentence(result)]),
        _notes(result.notes),
    ]
    _show(blocks, console)


def show_optimization(study: Study, result: Optimization, console: Console) -> None:
    subject = Subject(study)
    opening = _bold(study.title or "")
    if subject.goal:
        opening = Text("\n").join(filter(None, [opening, _lines([f"Goal: {subject.words.goal(subject.goal)}."])]))
    body = _winner(subject, result) if result.measures else _no_winner(subject, result)
    method, notes = _results.method_sentence(result, result), _results.notes_beyond_shortfall(result)
    _show([opening, *body, _lines([method]), _notes(notes)], console)


def show_table(study: Study, frame: "DataFrame", console: Console) -> None:
    """A sweep or a frontier: its decisions and its telling measures."""
    subject = Subject(study)
    records = plain_records(frame.iloc[_spread(len(frame))])
    extent = f"{len(records)} of {len(frame):,} designs, evenly spaced" if len(records) < len(frame) else ""
    methods = ", ".join(map(str, frame["method"].dropna().unique())) if "method" in frame else ""
    closing = [
        f"{extent or counted(len(frame), 'design')}." + (f" Method: {methods}." if methods else ""),
        "-o FILE.csv or -o FILE.xlsx writes every design with every measure.",
    ]
    _show([_bold(study.title or ""), _designs(subject, records), _lines(closing)], console)


def _winner(subject: Subject, result: Optimization) -> Iterator[Table | Text]:
    system, words = subject.space.system(result.design), subject.words
    design = subject.describe(result.design)
    headline = _bold(f"Best design: {design}" if design else "The study leaves nothing to decide.")
    yield Text("\n").join([headline, _lines([_results.verdict(subject, result)])]) if design else headline
    yield _lines(_results.price_of_confidence(subject, result))
    yield _results.design_table(subject, result.design)
    yield _results.key_measures(subject, result.measures, result.errors)
    yield _results.requirements_table(words, result.requirements)
    yield _results.cost_table(words, result.cost_items)
    if subject.is_long:
        yield from _members(subject, system, result.measures, distributions_if_cheap(system, result.method))
        bought = purchase(
            words, stock_records(system, subject.todays_system(result.design), result.design, result.measures, {})
        )
        yield _lines([bought, "-o FILE.csv or -o FILE.xlsx writes the full stock list."])
    yield _results.alternatives_table(subject, result)


def _no_winner(subject: Subject, result: Optimization) -> Iterator[Table | Text]:
    sentences = [_results.verdict(subject, result), *_results.shortfall(subject, result)]
    yield Text("\n").join([_bold("No design meets the goal."), _lines(sentences)])
    if result.nearest:
        yield _results.design_table(subject, result.nearest.design, "Nearest design")
        yield _results.key_measures(subject, result.nearest.measures, {})
    yield _results.requirements_table(subject.words, result.requirements)


def _members(subject: Subject, system: System, measures: Measures, distributions: Distributions) -> Iterator[Table]:
    if subject.is_long:
        yield worst_offenders(subject, ranked_by_downtime(system, measures, distributions))
    else:
        yield _results.members_table(subject.words, system, measures, "groups")
    if len(system.pools) <= LONG_LIST:
        yield _results.members_table(subject.words, system, measures, "crews")


def _distributions(distributions: Distributions) -> Table:
    def likeliest(shares: Sequence[float]) -> str:
        counts = sorted(sorted(range(len(shares)), key=lambda count: -shares[count])[:8])
        return ",  ".join(f"{count}:\N{NO-BREAK SPACE}{percent(shares[count])}" for count in counts if shares[count])

    rows = [[name, likeliest(shares)] for name, shares in distributions.items()]
    return Table("Units failed at once", ["Group", "How many: share of time (the likeliest)"], rows)


def _curves(words: Wording, system: System, result: Evaluation) -> Iterator[Table]:
    def column(name: str, kind: Kind) -> list[Cell]:
        cells: list[Cell] = []
        for index, value in enumerate(result.curves[name]):
            if value is None:
                cells.append(None)
                continue
            certain = kind is Kind.SHARE and value == 1 and result.at[index] == 0
            text = "100%" if certain else words.bare(kind, value).text
            if name in result.curve_intervals:
                band = result.curve_intervals[name][index]
                ends = ["?" if end is None else words.bare(kind, end).text for end in (band.low, band.high)]
                text += "" if certain or band.low == band.high else f" ({ends[0]} to {ends[1]})"
            elif name in result.curve_errors and (error := result.curve_errors[name][index]) > 1e-5 * abs(value):
                text += f" ± {words.bare(kind, float(f'{error:.2g}'))}"
            cells.append(Amount(value, text))
        return cells

    curves = {name: entry for name, entry in _CURVES.items() if any(result.curves.get(name, ()))}
    if not system.economics.revenue:
        curves.pop("profit", None)
    for pool in system.pools[:3]:
        for last, kind in (("busy_time", Kind.TIME), ("visits", Kind.NUMBER)):
            if (name := f"crews.{pool.name}.{last}") in result.curves:
                curves[name] = (f"{last.replace('_', ' ')}, {pool.name}", kind)
    times = ["long run" if isinf(time) else Amount(time, number(time, 6)) for time in result.at]
    width = 2 if result.curve_intervals else 3 if result.method == "simulation" else 5
    for title, shares in (("At each time", True), ("Expected totals up to each time", False)):
        chosen = [(name, *entry) for name, entry in curves.items() if (entry[1] is Kind.SHARE) == shares]
        for start in range(0, len(chosen), width):
            part = chosen[start : start + width]
            rows = zip(times, *(column(name, kind) for name, _, kind in part), strict=True)
            headings = [words.titled("time", Kind.TIME), *(words.titled(text, kind) for _, text, kind in part)]
            yield Table("" if start else title, headings, [row for row in rows if any(row[1:])])


def _spread(count: int) -> list[int]:
    if count <= _MOST_ROWS:
        return list(range(count))
    return [round(index * (count - 1) / (_MOST_ROWS - 1)) for index in range(_MOST_ROWS)]


def _designs(subject: Subject, records: Sequence[dict[str, Any]]) -> Table:
    if not records:
        return Table("", [], [])
    words, paths = subject.words, [path for path in subject.decisions if path in records[0]]
    names = _results.telling_measures(subject, records[-1])
    in_columns = len(paths) <= _MOST_DECISION_COLUMNS

    def row(record: dict[str, Any]) -> list[Cell]:
        design = {path: record[path] for path in paths if record[path] is not None}
        settings = [subject.setting(path, record[path], bare=True) for path in paths] if in_columns else []
        meets = (
            {True: "yes", False: "no"}.get(record.get("feasible")) if subject.goal and subject.goal.require else None
        )
        return [*(settings or [subject.describe(design)]), *(words.cell(record, name) for name in names), meets]

    first = [words.titled(subject.label(path), subject.kind(path)) for path in paths] if in_columns else []
    headings = [*(first or ["Design"]), *map(words.heading, names), "Meets goal"]
    return Table("", headings, [row(record) for record in records]).without_empty_columns()


def _bold(text: str) -> Text:
    return Text(printable(text), style="bold")


def _lines(sentences: Iterable[str]) -> Text:
    return Text("\n".join(map(printable, sentences)))


def _notes(notes: Iterable[str]) -> Text:
    lines = [
        Text(printable(note), style="yellow") if note.startswith("Warning") else _lines([f"Note: {note}"])
        for note in notes
    ]
    return Text("\n").join(lines)


def _show(blocks: Iterable[Table | Text], console: Console) -> None:
    shown = [block for block in blocks if (block.rows if isinstance(block, Table) else block)]
    for index, block in enumerate(shown):
        if index:
            console.print()
        for part in _parts(block) if isinstance(block, Table) else [block]:
            for segments in console.render_lines(part, pad=False):
                # Padding at the end of a line would only litter a file or a diff.
                line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
                line.rstrip()
                console.print(line, soft_wrap=True)


def _parts(table: Table) -> Iterator[RenderableType]:
    if table.title:
        yield _bold(table.title)
    grid = Grid(box=None, pad_edge=False, header_style="dim")
    for index, heading in enumerate(table.headings):
        if table.is_numeric(index):
            # A heading wraps before a number does.
            widths = [len(str(row[index] or "")) for row in table.rows] + [len(word) for word in heading.split()]
            width = max(*widths, min(len(heading), 13))
            grid.add_column(_lines([heading]), justify="right", overflow="fold", width=width)
        else:
            grid.add_column(_lines([heading]), overflow="fold")
    for row in table.rows:
        grid.add_row(*(_lines([str(cell or "")]) for cell in row))
    yield Padding(grid, (0, 0, 0, 2), expand=False)
    if table.note:
        yield Padding(_lines([table.note]), (0, 0, 0, 2))
