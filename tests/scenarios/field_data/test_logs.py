"""Outage logs, and dates as people type them."""

from datetime import datetime
from math import inf

import pytest
from sparewise.measures import InputError
from sparewise.scenarios import load_study

HEADER = "asset,down,up\n"
LOG = """asset,down [h],up [h]
A,100,104
B,50,60
A,300,310
a,305,312
B,200,200
B,450,
A,480,500
"""
# Two outages of one asset, of 2 and 4.5 hours, with 334 hours between them.
MOMENTS = [datetime(2024, 3, 1, 8), datetime(2024, 3, 1, 10), datetime(2024, 3, 15, 8), datetime(2024, 3, 15, 12, 30)]


def lengths(records):
    """Censored ones are negative."""
    return sorted(-lower if upper == inf else lower for lower, upper, _ in records)


def log_of(cells):
    return HEADER + 'A,"{}","{}"\nA,"{}","{}"\n'.format(*cells.split("|"))


def test_overlapping_zero_length_and_open_outages_are_handled_and_reported(read):
    lives, notes = read(LOG, until=520)
    assert lengths(lives) == [-20, 140, 168, 196, 250]
    assert lengths(read(LOG, until=520, of="repair")[0]) == [-70, 4, 10, 12, 20]
    for finding in ("merged: row 5 with row 4", "add the times of day: row 6", "at the end of the log: row 7"):
        assert finding in notes


def test_the_start_of_the_log_gives_the_first_runs(read):
    lives, _ = read(LOG + "C,,\n", since=0, until=520)
    assert lengths(lives) == [-520, -20, 50, 100, 140, 168, 196, 250]


def test_the_order_of_the_rows_changes_nothing(read):
    header, *rows = LOG.splitlines()
    assert read("\n".join([header, *reversed(rows)]))[0] == read(LOG)[0]


def test_an_outage_left_open_hides_the_next_run(read):
    lives, notes = read("asset,down [h],up [h]\nA,10,12\nA,40,\nA,90,95\nA,120,121\n")
    assert lengths(lives) == [25, 28]
    assert "left open before a later one" in notes


def test_one_log_gives_a_study_its_life_and_its_repair(saved):
    law = {"data": str(saved(LOG)), "dist": "exponential", "until": 520}
    measures = load_study({"groups": {"unit": {"life": law, "repair": law}}}).evaluate().measures
    assert (measures["mean_up_time"], measures["mean_down_time"]) == pytest.approx((774 / 4, 116 / 4))


@pytest.mark.parametrize(
    "cells",
    [
        "2024-03-01 08:00|2024/3/1 10:00|2024.03.15 8:00|2024-03-15T12:30:00",
        "01/03/2024 08:00|1/3/24 10:00|15.3.2024 8.00|15-03-2024 12h30",
        "3/1/24 8:00 AM|3/1/2024 10 a.m.|03/15/2024 at 08:00|3/15/24 12:30 PM",
        "Fri 03/01/2024 08:00|10:00 03/01/2024|Friday, 03/15/2024 0800|03/15/2024 (Fri) 12:30",
        "1 Mar 2024 8am|1st March 2024 10:00|March 15, 2024 08:00|15-Mar-24 12:30",
        "1. März 2024 08.00|1 mars 2024 10h00|15 de marzo de 2024 8:00|15 maart 2024 12:30 Uhr",
        "2024-03-01T08:00Z|2024-03-01 11:00 GMT+1|2024-03-15 09:00 CET|2024-03-15T07:30-05:00",
        "20240301 0800|20240301T1000|202403150800|2024年3月15日 12:30",
    ],
)
def test_dates_as_people_type_them(read, cells):
    assert lengths(read(log_of(cells), of="repair")[0]) == [2, 4.5]
    assert lengths(read(log_of(cells), until="2024-03-16 12:30")[0]) == [-24, 334]


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ([["Asset", "Time down", "Time back up"], ["A", *MOMENTS[:2]], ["A", *MOMENTS[2:]]], {}),
        (
            [
                ["Tag", "Down date", "Down time", "Up date", "Up time"],
                *([7, a.date(), a.time(), b.date(), b.time()] for a, b in (MOMENTS[:2], MOMENTS[2:])),
            ],
            {},
        ),
        (log_of("45352.33333333|45352.41666667|45366.33333333|45366.52083333"), {"dates": "serial"}),
        (log_of("24/03/01 08:00|24/03/01 10:00|24/03/15 08:00|24/03/15 12:30"), {"dates": "year-first"}),
        (
            "Anlage;Aus;Ein\nA;1.3.24 8:00;1.3.24 10:00\nA;15.3.24 8:00;15.3.24 12:30\n",
            {"columns": {"asset": "Anlage", "down": "Aus", "up": "Ein"}},
        ),
    ],
)
def test_other_ways_to_keep_a_log(read, content, keys):
    assert lengths(read(content, of="repair", **keys)[0]) == [2, 4.5]
    assert lengths(read(content, until="2024-03-16 12:30", **keys)[0]) == [-24, 334]


@pytest.mark.parametrize("form", ["{} {}", "Fri {} {}", "{1} UTC {0}"])
def test_an_ambiguous_day_and_month_is_asked_about(read, form):
    cells = [("01/03/2024", "08:00"), ("02/03/2024", "08:00"), ("05/03/2024", "08:00"), ("05/03/2024", "09:00")]
    log = log_of("|".join(form.format(*cell) for cell in cells))
    with pytest.raises(InputError, match=r"ambiguous.* day-first \(01 March 2024\) or month-first \(03 January 2024\)"):
        read(log)
    assert lengths(read(log, of="repair", dates="day-first")[0]) == [1, 24]
    assert lengths(read(log, of="repair", dates="month-first")[0]) == [1, 31 * 24]


def test_an_ambiguous_end_is_read_only_in_an_order_that_the_log_shows(read):
    assert lengths(read(log_of("1/3/2024|2/3/2024|14/3/2024|15/3/2024"), until="01/04/2024")[0]) == [-17 * 24, 12 * 24]
    with pytest.raises(InputError, match="until"):
        read(log_of("2024-03-01|2024-03-02|2024-03-14|2024-03-15"), until="05/04/2024")


@pytest.mark.parametrize(
    ("content", "keys", "cause"),
    [
        (log_of("13/03/2024|13/03/2024|03/15/2024|03/15/2024"), {}, "row 3, .* not a date with the order day-first"),
        (log_of("2024-02-30|2024-03-01|2024-03-14|2024-03-15"), {}, "row 2, column 'down': '2024-02-30'"),
        (log_of("2024-03-01|2024-03-02|0224-03-14|2024-03-15"), {}, "row 3, column 'down'"),
        (log_of("1 Mar|2 Mar|14 Mar|15 Mar"), {}, "'1 Mar' is not a date"),
        (log_of("2024-03-02|2024-03-01|2024-03-14|2024-03-15"), {}, "row 2, .* back up before it went down"),
        (log_of("|2024-03-01|2024-03-14|2024-03-15"), {}, "row 2, .* an end but no start"),
        (log_of("2024-03-01 08:00Z|2024-03-02|2024-03-14|2024-03-15"), {}, "some times have a time zone"),
        (log_of("45352|45353|45366|45367"), {}, "may be a spreadsheet's dates"),
        (log_of("1709280000|1709287200|1710489600|1710505800"), {}, "Unix times"),
        (log_of("2024-03-01|2024-03-01|2024-03-14|2024-03-14"), {"of": "repair"}, "(?s)no records.*zero length"),
        (LOG, {"until": 400}, "before the log's last entry"),
        (LOG, {"since": 70}, "after the log's first entry"),
        ([["asset", "down", "up"], ["A", datetime(2024, 1, 3), "13/03/2024"]], {}, "may have swapped"),
    ],
)
def test_a_doubtful_log_is_refused_with_its_cause(read, content, keys, cause):
    with pytest.raises(InputError, match=cause):
        read(content, **keys)
