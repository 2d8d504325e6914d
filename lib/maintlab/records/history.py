"""From the events in each unit's history to the lives between them."""

from typing import NamedTuple

import numpy as np

from maintlab.numerics import FloatArray, IntArray
from maintlab.records.cells import Cells
from maintlab.records.columns import Mask, names_in
from maintlab.records.declaration import Meaning
from maintlab.records.lives import AT_ZERO, InService, Lives, Records
from maintlab.records.questions import how_to
from maintlab.text import count, number
from maintlab.validation import InputError

_NEW, _NOW = -1, 99  # the meanings of the rows that open and close each unit's history
_ROUNDING = 1e-9  # of a difference between two dates, in days


class Events(NamedTuple):
    """Rows of a history. The unit, by its number, stopped at `time` and was `ready` again later."""

    unit: IntArray
    time: FloatArray
    ready: FloatArray
    meaning: IntArray
    failures: FloatArray
    row: IntArray

    def where(self, which: Mask | IntArray) -> "Events":
        """Some of these."""
        return Events._make(values[which] for values in self)

    @property
    def follows(self) -> Mask:
        """Which rows have the same unit as the row before."""
        return ~np.diff(self.unit, prepend=-1).astype(bool)

    @property
    def ready_so_far(self) -> FloatArray:
        """The latest `ready` of each unit's rows so far. Complex numbers sort as pairs do."""
        return np.maximum.accumulate(self.unit + 1j * self.ready).imag


def _events(cells: Cells) -> tuple[Events, list[str]]:
    """Every row, and the names of the units."""
    table, size = cells.table, len(cells.table.rows)
    names, units = ["the machine"], np.zeros(size, dtype=np.intp)
    if name := cells.names.get("unit"):
        names, units = names_in(table, name)
        cells.ask_if_empty(units == (names.index("") if "" in names else -1), name)
    failures, meanings = cells.numbers("count", 1.0), cells.meanings()
    cells.refuse(((failures < 0) | (failures % 1 > 0), "count must be a whole number"))
    meanings = np.where((meanings == Meaning.FAILED) & (failures == 0), Meaning.OTHER, meanings)
    if cells.is_dated:
        time = cells.days("date")
        ready = cells.days("restored", may_be_empty=True) if "restored" in cells.names else time
    else:
        time = cells.numbers("time")
        ready = cells.numbers("restored", np.nan) if "restored" in cells.names else time
    cells.refuse(
        ((not cells.is_dated) & (time < 0), "an age must be zero or more"),
        ((not cells.is_dated) & (time == 0) & (meanings == Meaning.FAILED), AT_ZERO),
        (ready < time, "the unit ran again before it stopped; correct one of the two"),
    )
    return Events(units, time, ready, meanings, failures, np.asarray(table.rows)), names


def _bracketed(cells: Cells, events: Events) -> Events:
    """The events in order, each unit's ending on a row of its own. Ages also start from 0."""
    everyone = np.flatnonzero(np.bincount(events.unit))
    last_seen = np.full(everyone[-1] + 1, cells.as_of if cells.is_dated else 0.0)
    latest = np.where(
        cells.are_later(events.ready), events.time, np.fmax(events.time, events.ready)
    )
    np.maximum.at(last_seen, events.unit, latest)

    def one_each(time: FloatArray, meaning: int) -> Events:
        ones = np.ones(len(everyone), dtype=np.intp)
        return Events(everyone, time, time, meaning * ones, np.ones(len(ones)), ones)

    parts = [events.where(events.meaning != Meaning.OTHER), one_each(last_seen[everyone], _NOW)]
    parts += [] if cells.is_dated else [one_each(np.zeros(len(everyone)), _NEW)]
    joined = Events(*map(np.concatenate, zip(*parts, strict=True)))
    joined = joined.where(np.lexsort((joined.meaning, joined.time, joined.unit)))
    is_open = np.isnan(joined.ready) & (joined.meaning == Meaning.FAILED)
    # An empty cell says that a unit is still down, unless the column is just seldom filled in.
    is_down = is_open & (np.roll(joined.meaning, -1)[is_open] == _NOW).all()
    opening = "Taken to be repaired at once, as it is not said when the unit ran again"
    cells.note(is_open & ~is_down, opening, "failure")
    ready = np.where(is_down, last_seen[joined.unit] + 1, np.fmax(joined.time, joined.ready))
    return joined._replace(ready=ready)


def _without_repeats(cells: Cells, events: Events, within: float) -> Events:
    """Without the failures that come `within` so long of their unit's last kept failure."""
    places = np.flatnonzero(events.meaning == Meaning.FAILED)
    failures, within = events.where(places), within + _ROUNDING * cells.is_dated
    is_near = failures.follows & (failures.time <= np.roll(failures.ready_so_far, 1) + within)
    repeats, last_kept = np.zeros(len(places), dtype=bool), 0
    for i in np.flatnonzero(is_near).tolist():
        last_kept = last_kept if repeats[i - 1] else i - 1
        repeats[i] = failures.time[i] <= failures.ready[last_kept] + within
    if not repeats.any():
        return events
    merge = cells.said.merge
    when = f"within {merge:g} of" if merge else "with the same unit and time as"
    cells.notes.append(
        f"{count(int(repeats.sum()), 'row')} {when} another failure, "
        f"{'in' if repeats.sum() == 1 else 'such as'} row "
        f"{failures.row[repeats].min()}, did not count as a further failure."
    )
    return events.where(np.delete(np.arange(len(events.unit)), places[repeats]))


def _warn_of_repeats(cells: Cells, events: Events) -> None:
    """Warn if failures follow closely on others three times as often as chance would have it."""
    failed = events.follows & (events.meaning == Meaning.FAILED)
    waits = events.time - np.roll(events.ready, 1)
    if failed.sum() < 3 or (usual := float(waits[failed].mean())) <= 0:
        return
    is_second = failed & (np.roll(events.meaning, 1) == Meaning.FAILED)
    gaps, spans = waits[is_second], [1, 3, 7] if cells.is_dated else [float(f"{usual / 100:.0e}")]
    by_chance = {span: len(gaps) * -np.expm1(-span / usual) for span in spans}  # if exponential
    excess = {span: (gaps <= span).sum() - 3 * by_chance[span] for span in spans}
    span = max(excess, key=excess.__getitem__)
    if excess[span] > 0:
        near = events.row[is_second][gaps <= span]
        within = count(int(span), "day") if cells.is_dated else number(span)
        cells.warnings.append(
            f"{count(len(near), 'failure')}, {'in' if len(near) == 1 else 'such as'} row "
            f"{near.min()}, came within {within} of the unit's last, where "
            f"the mean wait is {number(usual, 3)}. If these are further orders for one breakdown, "
            f"add {how_to(merge=span)}; if not, --merge 0."
        )


def read_history(cells: Cells) -> Lives:
    """The lives in a table of events. Times are dates, or else each unit's total age.

    Under minimal repair a failure leaves the age as it was, so the unit enters its next record
    late. The likelihood is then that of a Poisson process whose intensity is the hazard.
    """
    repair, merge = cells.said.repair or "renews", cells.said.merge
    rows, names = _events(cells)
    is_in_time = cells.cut_off(rows.time)
    use = "skipped" if cells.is_dated else "used only to show how long a unit was watched"
    opening = f"Rows that neither fail nor renew a unit were {use}"
    cells.note_skipped(is_in_time & (rows.meaning == Meaning.OTHER), opening)
    events = _bracketed(cells, rows.where(is_in_time))
    if repair == "renews" or merge is not None or "restored" in cells.names:
        events = _without_repeats(cells, events, merge or 0)
    if merge is None and (repair == "renews" or cells.is_dated):
        _warn_of_repeats(cells, events)

    follows, meaning, ready = events.follows, events.meaning, events.ready_so_far
    failed, is_now, resumes = meaning == Meaning.FAILED, meaning == _NOW, meaning == Meaning.RESUMED
    leaves = (meaning == Meaning.ENDED) | is_now
    starts = (meaning == _NEW) | (meaning == Meaning.REPLACED) | (failed & (repair == "renews"))

    def last(rows: Mask) -> IntArray:
        """For each row, the last earlier one of these rows, or else its unit's first."""
        return np.roll(np.maximum.accumulate(np.arange(len(rows)) * (rows | ~follows)), 1)

    change, origin = last(starts | leaves | resumes), last(starts)
    is_known = follows & (starts | resumes)[change] & ~resumes
    age, entry = events.time - ready[origin], np.roll(ready, 1) - ready[origin]
    is_down = is_known & (age < entry)
    is_lost = ~is_known & ~(follows & leaves[change])
    is_unfit = failed & (~is_known | is_down | (age <= 0))
    cells.note(is_unfit, "Left out, as no start of its life is recorded", "failure")
    cells.note(is_now & is_lost, "Left out, as its present age is not known", "unit")
    cells.note(is_now & is_down, "Left out, as it has not run since its last stop", "unit")
    keep = is_known & ~is_down & ((failed & (age > 0)) | (age > entry))
    if not keep.any():
        raise InputError(
            "no life has a recorded start and a later row; say which values start a life, "
            "with replaced"
        )
    # Further failures in one row come at the same age, with no more time at risk.
    more = keep & failed & (events.failures > 1) & (repair == "minimal")
    time = np.r_[age[keep], age[more]]
    units = np.r_[np.ones(keep.sum()), events.failures[more] - 1]
    records = Records(
        time, np.r_[failed[keep], failed[more]], np.r_[entry[keep], age[more]], units, time
    )
    running = is_known & is_now & ~is_down
    in_service = InService(
        [names[unit] for unit in events.unit[running].tolist()],
        age[running],
        np.ones(running.sum()),
    )
    others = cells.other_modes(is_in_time)
    return Lives(records, in_service, repair=repair, other_modes=others)
