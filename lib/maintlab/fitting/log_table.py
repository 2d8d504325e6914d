"""Tables of lifetimes and maintenance logs, as the inputs of a fit."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from maintlab.fitting.inspection import InspectionFit, fit_log
from maintlab.fitting.lifetime import LifetimeFit, fit_records
from maintlab.fitting.log import Log
from maintlab.fitting.records import Records
from maintlab.numerics import FloatArray, Progress, floats, silent
from maintlab.tables.cells import to_days, to_number
from maintlab.tables.files import TableOptions
from maintlab.tables.reader import Layout, Table, read_table
from maintlab.text import count
from maintlab.validation import InputError

Meaning = TypeVar("Meaning")
_COLUMNS = "time", "date", "event", "censored", "entry", "count", "defects"
_LAYOUT = Layout(("time", "date"), _COLUMNS.__contains__)
_YES, _NO = ["1", "yes", "true", "y"], ["0", "no", "false", "n"]
_STATES = dict.fromkeys(["failed", "failure", "f"], 1.0)
_STATES |= dict.fromkeys(["suspended", "censored", "suspension", "running", "s", "c"], 0.0)
_EVENT = dict.fromkeys(_YES, 1.0) | dict.fromkeys(_NO, 0.0) | _STATES
# Under `censored`, an F could be "failed" or "false", and both mean that the unit failed.
_CENSORED = dict.fromkeys([*_YES, "t"], 0.0) | dict.fromkeys(_NO, 1.0) | _STATES
_LOGGED = {word: word for word in ("inspection", "failure", "start", "end")}
_LOGGED |= dict.fromkeys(["i", "pm", "inspected", "service"], "inspection")
_LOGGED |= dict.fromkeys(["f", "failed", "breakdown"], "failure")


def read_records(source: Any, options: TableOptions) -> Table:
    """A table of lifetimes, or a log."""
    return read_table(source, _LAYOUT, options)


def is_log(table: Table) -> bool:
    """Whether this is a maintenance log and not a table of lifetimes."""
    events = {str(cell).strip().lower() for cell in table.columns.get("event", [])[:1000]}
    return "time" not in table.columns or any(_LOGGED.get(word) == "inspection" for word in events)


def _words(table: Table, name: str, meanings: Mapping[str, Meaning]) -> list[Meaning]:
    cells, known = table.columns[name], {}
    for cell in dict.fromkeys(cells):
        value = to_number(cell, "," if "," in str(cell) else ".")
        word = str(cell).strip().lower() if value is None else f"{value:g}"
        if word not in meanings:
            raise InputError(
                f"row {table.rows[cells.index(cell)]}: {name} is {cell!r:.40}; "
                f"write one of: {', '.join(meanings)}"
            )
        known[cell] = meanings[word]
    return list(map(known.__getitem__, cells))


def _notes(table: Table, used: tuple[str, ...]) -> tuple[str, ...]:
    unread = [name for name in table.columns if name not in used] + table.ignored
    return (f"Columns not read: {', '.join(unread[:20])}.",) if unread else ()


def fit_lifetimes_table(table: Table, dist: str | None) -> LifetimeFit:
    """The fit to a table with `time`, and perhaps `event` or `censored`, `entry` and `count`."""
    if is_log(table):
        raise InputError("a table of lifetimes needs a time column of ages, and no inspections")
    numeric = "time", "entry", "count"
    time = table.numbers("time", numeric)
    entry, units = (
        table.numbers(name, numeric, empty) if name in table.columns else None
        for name, empty in (("entry", 0.0), ("count", 1.0))
    )
    senses = ("event", _EVENT), ("censored", _CENSORED)
    events = [floats(_words(table, name, words)) for name, words in senses if name in table.columns]
    if len(events) == 2 and (clash := events[0] != events[1]).any():
        raise InputError(
            f"row {table.rows[int(clash.argmax())]}: event and censored disagree; keep one column"
        )
    notes = _notes(table, (*numeric, "event", "censored"))
    if notes and not events:
        notes += ("There is no event column, so every row counts as a failure.",)
    return fit_records(
        Records.checked(time, events[0] if events else None, entry, units, table.rows), dist, notes
    )


def _times(table: Table) -> tuple[FloatArray, str | None]:
    """When each row happened, and "days" if the log has dates."""
    name = "date" if "date" in table.columns else "time"
    cells = table.columns[name]
    if len(table.columns.keys() & {"date", "time"}) == 2 and ":" in str(table.columns["time"][0]):
        pairs = zip(cells, table.columns["time"], strict=True)
        cells = [f"{day} {clock}" for day, clock in pairs]
    compact = all(
        re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d(\.0)?", str(cell).strip()) for cell in cells
    )
    if not compact and any(to_number(cells[0], mark) is not None for mark in ".,"):
        return table.numbers(name, [name]), "days" if name == "date" else None
    return floats(to_days(cells, table.rows, table.options.dates)), "days"


def fit_log_table(table: Table, dist: str | None, progress: Progress = silent) -> InspectionFit:
    """The fit to a log with `time` or `date`, `event` and `defects`."""
    if missing := [name for name in ("event", "defects") if name not in table.columns]:
        raise InputError(
            f"a maintenance log needs a column named {missing[0]}; "
            "a table of lifetimes needs one named time"
        )
    (times, unit), events = _times(table), np.array(_words(table, "event", _LOGGED))
    found = table.numbers("defects", ["defects"], np.nan)
    notes = _notes(table, ("time", "date", "event", "defects"))
    inspected, order = events == "inspection", np.argsort(times, kind="stable")
    if inspected.sum() < 3:
        raise InputError(f"the log needs at least 3 inspections, and has {inspected.sum()}")
    new, checks = "start" in events, order[inspected[order]]
    start = times[events == "start"].min() if new else times[checks[0]]
    end = times[events == "end"].max() if "end" in events else times.max()
    repeated = np.isin(np.arange(len(times)), checks[1:][np.diff(times[checks]) == 0])
    for bad, problem in (
        (
            inspected & ~((found >= 0) & (found == np.floor(found))),
            "an inspection needs a whole number of defects; write 0 for none",
        ),
        (repeated, "another inspection has the same time; merge the two rows"),
        (
            new & ((times < start) | (inspected & (times == start))),
            "it is not after the start row; correct its time",
        ),
        (times > end, "it is after the end row; correct its time"),
        ((events == "start") & (times > start), "a log has one start; remove this row"),
    ):
        if bad.any():
            raise InputError(f"row {table.rows[int(bad.argmax())]}: {problem}")
    failures = times[events == "failure"]
    if not new:
        early = int((failures <= start).sum())
        checks = checks[1:]
        failures = failures[failures > start]
        notes += (
            "With no start row, the first inspection opens the log. Its defects"
            + (f", and {count(early, 'earlier failure')}," if early else "")
            + " arose before that and are not counted.",
        )
    log = Log.build(start, new, times[checks], found[checks], failures, end)
    return fit_log(log, dist or "exponential", unit, notes, progress)
