"""Reading a table by its declaration. Nothing here guesses what a column or a value means."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from maintlab.numerics import FloatArray
from maintlab.records import vocabulary as known
from maintlab.records.cells import UNSAID, Cells
from maintlab.records.columns import Mask, some
from maintlab.records.declaration import AGES, DATES, FAILURES, LAYOUTS, Declaration, Meaning
from maintlab.records.history import read_history
from maintlab.records.lives import InService, Lives, Records, read_as
from maintlab.records.log import Inspections, Log
from maintlab.tables.cells import as_text, is_number
from maintlab.tables.dates import date_text, is_serial
from maintlab.tables.table import Table
from maintlab.text import count
from maintlab.validation import InputError

_NO_END = (*known.MISSING, "inf", "+inf", "infinity", "∞")
_SURVIVORS = {*Meaning} - {*FAILURES}
# By layout, the titles under which the event column's values are listed.
_TITLES: dict[str, dict[str, Collection[Meaning]]] = {
    "lives": {
        "Failure": [Meaning.FAILED],
        "Failure before that age": [Meaning.LEFT],
        "Survivor": _SURVIVORS,
    },
    "dates": {"Failure": FAILURES, "Survivor": _SURVIVORS},
    "intervals": {"Failure": FAILURES, "Survivor": _SURVIVORS},
    "history": {
        "Failure": FAILURES,
        "New life": [Meaning.REPLACED],
        "End": [Meaning.ENDED],
        "Watched from": [Meaning.RESUMED],
    },
}


def _with_a_row_each(
    cells: Cells,
    ages: tuple[FloatArray, FloatArray],
    failed: Mask,
    running: Mask,
    units: FloatArray | None = None,
) -> Lives:
    """From the `ages` at which each row's units last worked, and by which they had failed."""
    table, label = cells.table, cells.declared.label
    units = cells.numbers("count", 1.0) if units is None else units
    entry = cells.numbers("entry", 0.0)
    records = Records.checked(ages[0], failed, entry, units, table.rows, ages[1])
    positions = np.flatnonzero(running & (units > 0)).tolist()
    labels = table.columns[label] if label else None
    names = [(labels and as_text(labels[i])) or f"row {table.rows[i]}" for i in positions]
    in_service = InService(names, records.time[positions], units[positions])
    return Lives(records, in_service, other_modes=cells.other_modes(units * ~running))


def _lives(cells: Cells) -> Lives:
    found, meanings = cells.numbers("time"), cells.meanings()
    cells.refuse(
        (
            meanings == Meaning.INTERVAL,
            "a failure in an interval needs two ages, in columns named lower and upper",
        )
    )
    time = np.where(meanings == Meaning.LEFT, np.fmin(cells.numbers("entry", 0.0), found), found)
    failed = np.isin(meanings, FAILURES)
    return _with_a_row_each(cells, (time, found), failed, meanings == Meaning.RUNNING)


def _dates(cells: Cells) -> Lives:
    installed, removed = cells.days("installed"), cells.days("removed", may_be_empty=True)
    is_open, meanings = np.isnan(removed), cells.meanings()
    failed, event = meanings == Meaning.FAILED, cells.event and cells.event.name
    cells.refuse(
        ((meanings == UNSAID) & ~is_open, f"{event} is empty; say whether the unit failed"),
        (bool(event) & failed & is_open, f"it is a failure, but {cells.names['removed']} is empty"),
        (removed < installed, "it was removed before it was installed"),
    )
    is_known, is_later = cells.cut_off(installed), cells.are_later(removed)
    cells.note(is_known & is_later, f"Removed after {cells.said.as_of}, so still in service")
    running = is_open | is_later
    ages = np.where(running, np.maximum(cells.as_of, installed), removed) - installed
    units = cells.numbers("count", 1.0) * is_known
    return _with_a_row_each(cells, (ages, ages), failed & ~running, running, units)


def _intervals(cells: Cells) -> Lives:
    lower, upper = cells.numbers("lower", np.nan, _NO_END), cells.numbers("upper", np.inf, _NO_END)
    entry, is_open = cells.numbers("entry", 0.0), (upper == np.inf) | (upper == -1)
    cells.refuse(
        (np.isnan(lower) & is_open, "both ages are empty; fill one in, or delete the row"),
        ((lower > upper) & ~is_open, "{lower} is above {upper}".format(**cells.names)),
    )
    failed, running, latest = ~is_open, is_open, np.where(is_open, lower, upper)
    if cells.event:
        meanings, name = cells.meanings(), cells.names["upper"]
        failed, running = np.isin(meanings, FAILURES), meanings == Meaning.RUNNING
        is_left, is_between = meanings == Meaning.LEFT, meanings == Meaning.INTERVAL
        is_a_visit = not {"last", "inspected"}.isdisjoint(known.words_of(cells.names["lower"]))
        cells.refuse(
            (failed & is_open & ~is_left, f"it is a failure, but has no {name}"),
            (
                ~(failed | is_a_visit) & (lower < latest),
                f"a survivor has one age; leave {name} empty",
            ),
            (is_between & (lower == latest), "a failure in an interval needs two different ages"),
        )
        lower = np.where(is_left & (lower == latest), np.nan, lower)
    time = np.where(failed, np.where(np.isnan(lower), entry, lower), latest)
    return _with_a_row_each(cells, (time, latest), failed, running)


def _tally(cells: Cells) -> Lives:
    age, tested, failures = map(cells.numbers, ("time", "tested", "failures"))
    cells.refuse((failures > tested, "{failures} is above {tested}".format(**cells.names)))
    failed, found = np.repeat([True, False], len(age)), np.tile(age, 2)
    units, rows = np.r_[failures, tested - failures], [*cells.table.rows] * 2
    return Lives(Records.checked(found * ~failed, failed, None, units, rows, found))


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
        unit = table.duration_unit(name) or ("days" if cells.is_dated else None)
        times = table.numbers(name, [name], np.nan, known.MISSING)
    else:
        dated = replace(table, columns={name: column}, whole=None if clocks[1:] else table.whole)
        times, unit = dated.days(name, [name], known.MISSING), "days"
        cells.warnings += dated.date_warnings([name])
    cells.ask_if_empty(np.isnan(times), name)
    return times, unit


def _log(cells: Cells) -> Inspections:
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
    cells.refuse(
        (
            inspected & ~((found >= 0) & (found == np.floor(found))),
            "an inspection needs a whole number of defects; write 0 for none",
        ),
        (repeated, "another inspection has the same time; merge the two rows"),
        (
            new & counts & ((times < start) | (inspected & (times == start))),
            "it is not after the start row; correct its time",
        ),
        (counts & (times > end), "it is after the end row; correct its time"),
        (starts & (times > start), "a log has one start; remove this row"),
    )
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


_READERS = {
    "lives": _lives,
    "dates": _dates,
    "intervals": _intervals,
    "tally": _tally,
    "history": read_history,
}


def _time_unit(cells: Cells) -> str | None:
    """That of the dates or the durations that were read."""
    table, ages = cells.table, cells.declared.named(*AGES)
    if not (timed := [name for name in ages if table.duration_unit(name)]):
        return None if ages else "days"
    if plain := [n for n in ages if n not in timed and table.numbers(n, ages, 0).any()]:
        raise InputError(f"{timed[0]} holds durations, but {plain[0]} does not; make both alike")
    return table.duration_unit(timed[0])


def _meanings_in_words(cells: Cells) -> str:
    declared = cells.declared
    if not cells.event:
        what = {"lives": "row", "history": "row", "dates": "removal"}.get(declared.layout)
        why = f"“{declared.unfilled}” is empty" if declared.unfilled else "There is no event column"
        return f" {why}, so every {what} counts as a failure." if what else ""
    values = {
        title: [typed for v, typed in cells.event.values.items() if declared.meanings.get(v) in own]
        for title, own in _TITLES[declared.layout].items()
    }
    return "".join(f" {title}: {some(typed, 8)}." for title, typed in values.items() if typed)


def _in_words(cells: Cells, lives: Lives) -> str:
    declared = cells.declared
    is_one_machine = declared.layout == "history" and "unit" not in cells.names
    what = "the history of one machine" if is_one_machine else LAYOUTS[declared.layout].in_words
    after = "as old as it was" if lives.repair == "minimal" else "as good as new"
    as_of = f", up to {cells.said.as_of}" if cells.said.as_of else ""
    sentences = {  # each with whether it applies
        read_as(what, cells.names) + _meanings_in_words(cells): True,
        f"A failure's repair leaves the unit {after}.": lives.repair,
        "Each unit is new at time 0.": lives.repair and not cells.is_dated,
        f"Times are in {lives.time_unit}{as_of}.": lives.time_unit,
    }
    return " ".join(filter(sentences.get, sentences))


def _read_lives(cells: Cells) -> Lives:
    table, declared, dated = cells.table, cells.declared, cells.declared.named(*DATES)
    lives = replace(_READERS[declared.layout](cells), time_unit=_time_unit(cells))
    if dated and is_serial(first := table.columns[dated[0]][0]):
        cells.notes.append(
            f"Dates are a spreadsheet's day numbers: {first} is {date_text(float(first))}."
        )
    cells.warnings[:0] = table.date_warnings(dated)
    return replace(
        lives,
        layout=declared.layout,
        reading=_in_words(cells, lives),
        headers=tuple(table.headers[name] for name in declared.named(*AGES)),
        as_of=date_text(cells.as_of + cells.zone + 1e-9) if cells.said.as_of else None,
    )


def read(table: Table, declared: Declaration, notes: Sequence[str]) -> Lives | Inspections:
    """The records in `table`, which may be a part of a larger one. `notes` say which part."""
    cells = Cells(table, declared)
    found = _log(cells) if declared.layout == "log" else _read_lives(cells)
    return replace(
        found,
        columns=dict(declared.columns),
        notes=(*table.notes, *notes, *cells.notes, *declared.notes),
        warnings=(*declared.warnings, *cells.warnings),
    )
