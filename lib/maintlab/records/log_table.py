"""A table of inspections and failures, as the input of a fit."""

import re
from dataclasses import replace

import numpy as np

from maintlab.numerics import FloatArray
from maintlab.records import vocabulary as known
from maintlab.records.cells import Cells
from maintlab.records.declaration import Meaning
from maintlab.records.log import Inspections, Log
from maintlab.tables.cells import is_number
from maintlab.text import count
from maintlab.validation import InputError


def log_times(cells: Cells) -> tuple[FloatArray, str | None]:
    """When each row happened, and in what unit. Beside a date, `time` is the time of day."""
    table, clocks = cells.table, cells.declared.named("date", "time")
    name, column = clocks[0], table.columns[clocks[0]]
    if len(clocks) == 2:
        pairs = zip(column, table.columns[clocks[1]], strict=True)
        column = [f"{day} {clock}" for day, clock in pairs]
    compact = all(
        re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d(\.0)?", str(cell).strip()) for cell in column
    )
    if not compact and is_number(column[0]):
        unit = table.duration_unit(name) or ("days" if "date" in cells.names else None)
        times = table.numbers(name, [name], np.nan, known.MISSING)
    else:
        dated = replace(table, columns={name: column}, whole=None if clocks[1:] else table.whole)
        times, unit = dated.days(name, [name], known.MISSING), "days"
        cells.warnings += dated.date_warnings([name])
    cells.ask_if_empty(np.isnan(times), name)
    return times, unit


def read_log(cells: Cells) -> Inspections:
    """A log of what happened when, and of how many defects each inspection found."""
    times, unit = log_times(cells)
    events = np.where(cells.cut_off(times), cells.meanings(), Meaning.OTHER)
    skipped = (events == Meaning.OTHER) & ~cells.are_later(times)
    cells.note_skipped(skipped, "Rows that are neither inspections nor failures were skipped")
    found = cells.numbers("defects", np.nan, known.MISSING)
    inspected, order = events == Meaning.INSPECTED, np.argsort(times, kind="stable")
    if inspected.sum() < 3:
        raise InputError(f"the log needs at least 3 inspections, and has {inspected.sum()}")
    starts, ends, counts = (
        events == Meaning.REPLACED,
        events == Meaning.ENDED,
        events != Meaning.OTHER,
    )
    new, checks = bool(starts.any()), order[inspected[order]]
    start = times[starts].min() if new else times[checks[0]]
    end = times[ends if ends.any() else ~cells.are_later(times)].max()
    end = max(end, cells.as_of) if cells.said.as_of and not ends.any() else end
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
        (starts & (times > start), "a log has one start; remove this row"),
    ):
        cells.refuse(bad & counts, problem)
    failures = times[events == Meaning.FAILED]
    if not new:
        early = int((failures <= start).sum())
        checks = checks[1:]
        failures = failures[failures > start]
        cells.notes.append(
            "With no start row, the first inspection opens the log. Its defects"
            + (f", and {count(early, 'earlier failure')}," if early else "")
            + " arose before that and are not counted."
        )
    log = Log.build(start, new, times[checks], found[checks], failures, end)
    headers = tuple(cells.table.headers[name] for name in cells.declared.named("time") if not unit)
    return Inspections(log, time_unit=unit, headers=headers)
