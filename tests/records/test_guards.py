"""A table that could mislead is refused, asked of or warned of. No option is ignored."""

import re

import pytest

from maintlab import InputError, fit_inspections, fit_lifetime
from tests.records.commands import counts_of

LIVES = "time,event | 50,1 | 70,0 | 90,1 | 120,1"
HISTORY = (
    "unit,date,event,site | A,2021-01-01,installed,N | A,2021-03-02,failed,N | "
    "A,2021-09-01,failed,N | B,2021-01-01,installed,S | B,2021-05-01,failed,S | "
    "B,2021-07-01,failed,S"
)
END = {"as_of": "2021-12-31"}
LOG = [(10, "inspection", 2), (14, "failure", ""), (20, "inspection", 0), (30, "inspection", 3)]
LOG += [(33, "failure", ""), (40, "inspection", 1), (50, "inspection", 2)]


def log(header="time,event,defects", row="{},{},{}"):
    return " | ".join([header, *(row.format(*each) for each in LOG)])


REFUSED = [
    (LIVES, {"columns": {"time": "time", "entry": "time"}}, "time is given two roles"),
    (LIVES, {"columns": {"event": "event", "censored": "time"}}, "event or censored, not both"),
    (LIVES, {"columns": ["time"]}, "columns: must give each role its column"),
    (LIVES, {"rows": "lives", "merge": 3}, "merge: has no use in one row per life"),
    (LIVES, {"rows": "lives", "columns": {"date": "event"}}, "date has no part in one row per"),
    (LIVES, {"rows": "lives", "failed": 1, "replaced": 1}, "is both failed and replaced"),
    (LIVES, {"columns": {"event": ""}, "failed": 1}, "no event column for these values"),
    (LIVES, {"tables": {"decimals": ","}}, "tables.decimals: unknown key"),
    (LIVES, {"tables": {"encoding": "ansi-9"}}, "encoding: 'ansi-9' is unknown"),
    (LIVES, {"tables": {"dates": "us"}}, "dates: must be"),
    ("time,time | 1,2 | 3,4", {}, "two columns are named time"),
    ("time,event | 5,1 | #DIV/0!,1 | 9,1", {}, "row 3"),
    ("time,a,b | 5,F,F | 7,S,F | 9,F,S", {"failed": "F"}, "not clear which column holds F"),
    ("time,failed (0 = yes) | 5,1 | 7,0 | 9,1", {}, "not clear which rows are failures"),
    ("time,event,frequency | 5,1,50 | 7,0,60 | 9,1,50", {}, "could be counts"),
    ("time,event | 5,repair | 7,repair | 12,repair | 20,end", {}, "history of one machine"),
    (
        "installed,removed,hours | 2020-01-01,2020-06-01,900 | 2020-02-01,2021-01-01,2500",
        {},
        "from the dates, or from hours",
    ),
    (HISTORY, {"as_of": "soon"}, "as_of: 'soon' is not a date"),
    (HISTORY, END | {"columns": {"date": "date", "time": "site"}}, "date or time, not both"),
    (HISTORY.replace("03-02,failed,N", "03-02,failed,"), END | {"by": "site"}, "row 3: site is"),
    ("unit,date | A,2021-12-31 | B,2021-12-31", END | {"rows": "events"}, "no life has a recorded"),
    (log(), {}, "is a maintenance log"),
    (log().replace("inspection", "K7"), {}, "suggests that this is a log of inspections"),
]


@pytest.mark.parametrize(("content", "options", "message"), REFUSED, ids=[x[2] for x in REFUSED])
def test_refused(fit, content, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        fit(content, **options)


def test_the_options_of_arrays_and_of_tables_do_not_mix(table):
    with pytest.raises(InputError, match="failed: applies to a table"):
        fit_lifetime([5, 7, 9], failed="F")
    with pytest.raises(InputError, match="name its columns"):
        fit_lifetime(table(LIVES), event=[1, 0, 1, 1])
    with pytest.raises(InputError, match="rows: the inspection model"):
        fit_inspections(table(log()), rows="lives")


def test_dates_may_be_a_spreadsheets_day_numbers(fit):
    read = fit("installed,removed | 44197,44297 | 44200,44450 | 44210,44250")
    assert read.records.time.tolist() == [100, 250, 40]
    assert "44197 is 2021-01-01" in " ".join(read.notes)


def test_short_spans_are_warned_of_unless_most_are_open(fit):
    rows = [f"{year}-03-01,{year}-03-0{days}" for year, days in [(2019, 3), (2020, 5), (2021, 8)]]
    assert "--rows events" in fit(" | ".join(["start,end", *rows])).warnings[0]
    still_open = [f"2021-0{month}-01," for month in range(1, 5)]
    assert not fit(" | ".join(["start,end", *rows, *still_open]), **END).lives.warnings


def test_rising_times_with_counts_are_warned_of(fit):
    rows = "unit,time,count | A,5,1 | A,9,2 | A,14,1 | B,4,1 | B,11,3"
    assert "the times of each unit rise" in fit(rows).warnings[0]


def test_a_unit_in_two_groups_is_noted(fit):
    fits = fit(f"{HISTORY} | A,2021-10-01,installed,S", by="site", **END)
    assert sorted(fits["S"].records.time) == [61, 91, 120, 183]
    assert "Some unit appears under more than one site" in " ".join(fits["N"].notes)


def test_a_group_with_an_empty_cell_fails_alone_and_offers_to_skip_it(fit):
    fits = fit("time,kind | 5,a | 8,a | 12,a | 6,b | ,b | 9,b", by="kind")
    assert fits["a"].failures == 3
    assert "row 6: time is empty" in str(fits["b"]) and "skip={'time': ['']}" in str(fits["b"])


def test_a_logs_time_of_day_puts_a_failure_after_that_days_inspection(table):
    days = [f"2021-01-{day:02},08:00,inspection,1" for day in (1, 8, 15, 22)]
    rows = " | ".join(["date,time,event,defects", *days, "2021-01-08,{},failure,"])
    before, after = (counts_of(table(rows.format(at)))[-3:, :4] for at in ("07:00", "09:00"))
    assert (before[0, 3], after[1, 0], before.sum(), after.sum()) == (1, 1, 1, 1)


def test_a_log_of_several_units_is_warned_of(table):
    rows = log("time,event,defects,unit", "{0},{1},{2},A").replace("failure,,A", "failure,,B")
    assert "more than one unit" in fit_inspections(table(rows)).warnings[0]
