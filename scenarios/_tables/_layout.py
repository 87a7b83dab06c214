"""Where the table is among a file's rows: its header, its units and what is not data."""

import math
import re
from dataclasses import replace

from ._headers import Vocabulary, unit_of
from ._numbers import plain_number, written_number
from ._reading import MAX_HEADER_ROW, listed
from ._table import Cell, Column, Row, Table, as_text, quoted
from ._unit_words import is_unit

_TOTAL = re.compile(
    r"\W*(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt(?:summe)?|totaa?le?|somme|suma|summa|razem|итого|всего|合计|合計"
    r"|average|mean)\b(?P<rest>.*)",
    re.IGNORECASE,
)
_REMARK = re.compile(r"#\s|```|//")
_NO_UNIT = ("-", "–", "—", "unit", "units", "text", "#")
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d|\d:\d\d")
# So many rows must add up to an unlabelled row before that is more than chance.
_ROWS_FOR_A_SUM = 6


def _is_value(cell: Cell) -> bool:
    return not isinstance(cell, str) or plain_number(cell) or bool(_DATE.match(cell))


def _is_remark(row: Row) -> bool:
    first = row.cells[0]
    return isinstance(first, str) and bool(_REMARK.match(first)) and not any(map(_is_value, row.filled))


def find_header(rows: list[Row], vocabulary: Vocabulary, given: int | None) -> int | None:
    """The header's index: the row with the most known names, or else the widest text just above the values."""
    if given is not None:
        return next((index for index, row in enumerate(rows) if row.number == given), None)
    head = rows[:MAX_HEADER_ROW]
    values = [sum(map(_is_value, row.filled)) for row in head]
    start = _first_values(head, values)
    # Among the data, a cell such as "failed" is no header.
    known = [vocabulary.count(row.cells) - count for row, count in zip(head, values, strict=True)]
    known = [count if index < start or count > 1 else 0 for index, count in enumerate(known)]
    if max(known, default=0) > 0:
        return max(range(len(head)), key=lambda index: (known[index], len(head[index].filled)))
    above = [index for index in range(start) if not values[index] and not _is_remark(head[index])]
    block = above[-1:]
    while block and block[0] - 1 in above and head[block[0] - 1].number == head[block[0]].number - 1:
        block.insert(0, block[0] - 1)
    return max(block, key=lambda index: len(head[index].filled), default=None)


def _first_values(rows: list[Row], values: list[int]) -> int:
    """The first row of data. A row such as 'Exported, 2024-05-01' is followed by a header, not by more values."""
    for index in range(len(rows)):
        label = as_text(rows[index].cells[0])
        if all(values[index : index + 3]) and not label.endswith(":"):
            return index
    return len(rows)


def lay_out(table: Table, rows: list[Row], start: int | None) -> None:
    """Fills the table from the rows. With no header at `start`, they must be one column of values."""
    header = rows[start].cells if start is not None else ["time" if cell != "" else "" for cell in rows[0].cells]
    body = rows[0 if start is None else start + 1 :]
    _note_rows(table, rows[: start or 0], "above the header")
    _note_rows(table, [row for row in body if _is_remark(row)], "as remarks")
    _note_rows(table, [row for row in body if row.cells == header], "as repeats of the header")
    body = [row for row in body if not _is_remark(row) and row.cells != header]
    _check_widths(table, len(header), body)
    table.rows = [Row(row.number, (row.cells + [""] * len(header))[: len(header)]) for row in body]
    table.columns = [
        Column(position, as_text(cell) or f"(column {position + 1})", unit_of(as_text(cell)))
        for position, cell in enumerate(header)
        if cell != "" or any(row.cells[position] != "" for row in table.rows)
    ]
    _take_units_row(table)
    _drop_totals(table)


def _note_rows(table: Table, rows: list[Row], why: str) -> None:
    if rows:
        table.note(f"passed over {why}: " + listed(f"row {row.number} ({quoted(row.filled[0])})" for row in rows))


def _check_widths(table: Table, width: int, rows: list[Row]) -> None:
    """A field too many shifts the cells after it, even if the last of them is empty."""
    uneven = len({len(row.cells) for row in rows}) > 1
    for row in (row for row in rows if len(row.cells) > width):
        split_number = uneven and table.delimiter == "," and re.search(r"\d,\d", ",".join(map(as_text, row.cells)))
        if split_number or any(cell != "" for cell in row.cells[width:]):
            table.fault(
                f"has {len(row.cells)} fields, but the header has {width}; "
                f"put quotation marks round any cell that holds {table.delimiter!r}, or remove the surplus field",
                row,
            )
    if short := [row.number for row in rows if len(row.cells) < width]:
        table.note(f"the last cells are taken as empty in rows with too few fields: {listed(short)}")


def _take_units_row(table: Table) -> None:
    if not table.rows or not all(isinstance(cell, str) for cell in table.rows[0].cells):
        return
    first = table.rows[0]
    units = [as_text(cell).strip("()[] ") for cell in first.cells]
    units = ["" if unit.lower() in _NO_UNIT else unit for unit in units]
    real = [unit for unit in units if unit and is_unit(unit)]
    if any(map(_is_value, first.filled)) or 2 * len(real) < sum(map(bool, units)) + bool(real):
        return
    # Dashes under every header may be a record with no values, but then there is nothing in it to lose.
    table.columns = [replace(column, unit=column.unit or units[column.position]) for column in table.columns]
    table.note(f"row {first.number} is read as the units of the columns")
    del table.rows[0]


def _drop_totals(table: Table) -> None:
    kept: list[Row] = []
    totals: list[Row] = []
    for index, row in enumerate(table.rows):
        at_end = index >= len(table.rows) - 3
        (totals if _is_total(row, kept, at_end, last=index == len(table.rows) - 1) else kept).append(row)
    table.rows = kept
    _note_rows(table, totals, "as totals")


def _is_total(row: Row, above: list[Row], at_end: bool, last: bool) -> bool:
    """'Total' alone is one. 'Total flow meter' is a part, unless its numbers are the sums of those above."""
    if not above:
        return False
    label = next((found for cell in row.cells if isinstance(cell, str) and (found := _TOTAL.match(cell))), None)
    if label:
        first_text = next(cell for cell in row.filled if isinstance(cell, str) and not _is_value(cell))
        bare = first_text == label.string and not re.search(r"\w", re.sub(r"\(.*\)", "", label["rest"]))
        return (bare and (at_end or "sub" in label.string.lower())) or (len(above) > 1 and _adds_up(row, above))
    if not last or not all(map(_is_value, row.filled)):
        return False
    unlabelled = len(row.filled) < len(above[-1].filled) and len(above) > 1
    return (unlabelled or len(above) >= _ROWS_FOR_A_SUM) and _adds_up(row, above)


def _adds_up(row: Row, above: list[Row]) -> bool:
    totals = {place: number for place, cell in enumerate(row.cells) if (number := written_number(cell))}

    def is_sum(place: int, mark: str) -> bool:
        numbers = (written_number(other.cells[place]) for other in above)
        total = sum(number.values.get(mark, math.nan) for number in numbers if number)
        return total > 0 and math.isclose(total, totals[place].values.get(mark, math.nan), rel_tol=1e-9)

    return bool(totals) and all(is_sum(place, ".") or is_sum(place, ",") for place in totals)
