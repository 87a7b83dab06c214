"""Dates and times as people type them. An open order of day and month is never guessed."""

import re
import warnings
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta

from ._numbers import written_number
from ._table import Cell, Column, Table, as_text, quoted

_ORDERS = ("day-first", "month-first", "year-first")
DATE_FORMS = (*_ORDERS, "serial")

_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)(?!\d)\.?(?:[ T,_]+(.*))?")
_FIELDS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
_SERIAL_ORIGIN = datetime(1899, 12, 30)
# Spreadsheets' day numbers for 1954 to 2119.
_SERIALS = (20_000, 80_000)
_CLOCK = re.compile(r"(?<![\d:.])(\d\d?)[.h](\d\d)(?![\d.])")

# What a cell means under each order of day, month and year that can read it.
Readings = dict[str, datetime]


class Dates:
    """Reads the date columns of a table in the one order of day and month that fits them all."""

    def __init__(self, table: Table, columns: Iterable[Column], order: str | None) -> None:
        self._table = table
        self._readings = {column: [_readings(cell) for cell in table.cells(column)] for column in columns}
        self._order = order if order and order in _ORDERS else self._only_order()

    def moments(self, column: Column, clock: Column | None = None, words: Iterable[str] = ()) -> list[datetime | None]:
        """None for a cell that is empty or holds one of `words`. `clock` is a column with the time of day."""
        blank, moments = {"", *words}, []
        for row, readings in zip(self._table.rows, self._readings[column], strict=True):
            cell, moment = row.cells[column.position], readings.get(self._order)
            if moment is None and str(cell).lower() not in blank:
                reason = f"with the order {self._order}" if readings else "such as 2024-03-31 14:30"
                self._table.fault(f"{quoted(cell)} is not a date {reason}", row, column)
            if moment and clock and (clock_cell := row.cells[clock.position]) != "":
                moment = _at_time(moment, clock_cell)
                if moment is None:
                    self._table.fault(f"{quoted(clock_cell)} is not a time of day such as 14:30", row, clock)
            moments.append(moment)
        return moments

    def moment(self, cell: Cell) -> datetime | None:
        """A date from outside the table. It is read in the table's order only if the table has shown one."""
        readings = _readings(cell)
        shown = any(_differ(found) or 0 < len(found) < 3 for column in self._readings.values() for found in column)
        return readings.get(self._order) if shown or _differ(readings) else next(iter(readings.values()), None)

    def _only_order(self) -> str:
        cells = [
            (row, column, readings)
            for column, all_readings in self._readings.items()
            for row, readings in zip(self._table.rows, all_readings, strict=True)
            if readings
        ]
        fits = {order: sum(order in readings for *_, readings in cells) for order in _ORDERS}
        orders = [order for order in _ORDERS if fits[order] == max(fits.values())]
        for row, column, readings in cells:
            meanings = {order: readings[order] for order in orders if order in readings}
            if _differ(meanings):
                choices = " or ".join(f"{order} ({moment:%d %B %Y})" for order, moment in meanings.items())
                cell = quoted(row.cells[column.position])
                self._table.fault(f"the date {cell} is ambiguous; set the option `dates` to {choices}", row, column)
                self._table.check()
        return orders[0]


def is_serial_date(cell: Cell) -> bool:
    return _serial(cell) is not None


def _serial(cell: Cell) -> float | None:
    number = written_number(cell)
    values = number.values.values() if number and not number.unit else []
    return next((value for value in values if _SERIALS[0] < value < _SERIALS[1]), None)


def _differ(readings: Readings) -> bool:
    return len(set(readings.values())) > 1


def _readings(cell: Cell) -> Readings:
    if isinstance(cell, str) and (found := _NUMERIC.fullmatch(cell)) and len(found[1]) != 4:
        fields = (found[1], found[3], found[4])
        # Only dashes and slashes are used with a short year in front, as in 24-03-31.
        orders = _ORDERS if len(found[4]) == 2 == len(found[1]) and found[2] == "-" else _ORDERS[:2]
        moments = {order: _from_fields(*(fields[i] for i in _FIELDS[order]), found[5]) for order in orders}
        return {order: moment for order, moment in moments.items() if moment}
    moment = _plain_moment(cell)
    return dict.fromkeys(_ORDERS, moment) if moment else {}


def _plain_moment(cell: Cell) -> datetime | None:
    """A date in a form that has one meaning."""
    if isinstance(cell, date):
        return _to_the_second(cell if isinstance(cell, datetime) else datetime.combine(cell, time()))
    if isinstance(cell, str) and (found := _NUMERIC.fullmatch(cell)):
        return _from_fields(found[1], found[3], found[4], found[5])
    if serial := _serial(cell):
        return _to_the_second(_SERIAL_ORIGIN + timedelta(days=serial))
    cell = as_text(cell) if isinstance(cell, float) else cell
    if isinstance(cell, str) and re.search(r"^(?:19|20)\d{6}|[^\W\d]{3}", cell) and len(cell) < 60:
        # A part that the text leaves out would be taken from the default, and so differ between the two.
        first, second = _parsed(cell, datetime(2000, 1, 1)), _parsed(cell, datetime(2004, 3, 3))
        return first if first == second else None
    return None


def _from_fields(year: str, month: str, day: str, clock: str | None) -> datetime | None:
    if len(year) not in (2, 4):
        return None
    full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 70 else 1900)
    try:
        midnight = datetime(full_year, int(month), int(day))
    except ValueError:
        return None
    return _at_time(midnight, clock) if clock else midnight


def _at_time(day: datetime, clock: Cell) -> datetime | None:
    midnight = datetime.combine(day.date(), time())
    if isinstance(clock, time):
        return _to_the_second(datetime.combine(day.date(), clock))
    if isinstance(clock, float):
        return _to_the_second(midnight + timedelta(days=clock)) if 0 <= clock <= 1 else None
    if not isinstance(clock, str):
        return None
    text = _CLOCK.sub(r"\1:\2", clock) if ":" not in clock else clock
    if re.fullmatch("24:00(:00)?", text) and day.year < 9999:
        return midnight + timedelta(days=1)
    try:
        return datetime.combine(day.date(), time.fromisoformat(text))
    except ValueError:
        moment = _parsed(text, midnight) if re.search(r"\d:\d|\d ?[ap]\.?m", text, re.IGNORECASE) else None
        return moment if moment and moment.date() == day.date() else None


def _parsed(text: str, default: datetime) -> datetime | None:
    from dateutil import parser, tz

    def zone(name: str | None, offset: int | None) -> object:
        if name and offset is None:
            raise ValueError("a time zone's name does not give its offset")
        return None if offset is None else tz.tzoffset(name, offset)

    try:
        with warnings.catch_warnings(action="ignore"):
            moment = parser.parse(text, default=default, dayfirst=not text[:4].isdecimal(), tzinfos=zone)  # type: ignore[arg-type]
        moment.astimezone(UTC) if moment.tzinfo else None
    except (ValueError, OverflowError):
        return None
    return moment


def _to_the_second(moment: datetime) -> datetime:
    """A spreadsheet's day fraction is good to about a microsecond."""
    return (min(moment, datetime(9999, 1, 1)) + timedelta(seconds=0.5)).replace(microsecond=0)
