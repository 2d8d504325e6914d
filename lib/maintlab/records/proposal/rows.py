"""The first question: what is one row?

Some tables only look like lives: outages, hours of work, total ages and warranty returns.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from maintlab.numerics import FloatArray
from maintlab.records import vocabulary as known
from maintlab.records.columns import Column, Mask, some
from maintlab.records.declaration import FAILURES, LAYOUTS, Meaning
from maintlab.records.proposal import answers, evidence, values
from maintlab.records.proposal.draft import Draft, holds
from maintlab.records.questions import Question, answer, how_to
from maintlab.text import number
from maintlab.validation import InputError

_OUTAGES = 0.1  # of a unit's calendar. Lives cover all of it, and outages a few hundredths.
_DAYS_IN = {
    **dict.fromkeys(["days", "day"], 1.0),
    **dict.fromkeys(["hours", "hour", "hrs", "hr", "h", "duration"], 1 / 24),
    **dict.fromkeys(["minutes", "min"], 1 / 1440),
    "seconds": 1 / 86_400,
    **dict.fromkeys(["horas", "heures", "stunden", "std", "ore", "uren", "durée"], 1 / 24),
    **dict.fromkeys(["tiempo", "tempo", "temps", "zeit", "tijd", "время", "時間", "时间"], 1.0),
    **dict.fromkeys(["minutos", "minuten", "minuti"], 1 / 1440),
}
_OF_EVENTS = {"replaced", "ended", "repair", "merge", "unit", "date", "restored"}


def _outages(
    draft: Draft, dates: Column, days: FloatArray, is_a_stop: bool = False, most: float = _OUTAGES
) -> str:
    """What shows spans of these `days` to be outages: they cover at `most` a share of the calendar.

    If its names already suggest that a row `is_a_stop`, any column may be the unit, or none.
    """
    for unit in [*answers.likely_units(draft, is_a_stop), *[None] * is_a_stop]:
        if (share := evidence.share_of_calendar(dates, days, unit)) < most:
            whose = f"each {unit.name}'s" if unit else "the"
            return (
                f"the rows last {number(float(np.nanmean(days)), 2)} days on average, and cover "
                f"only {number(100 * share, 2)}% of {whose} calendar, so they look like outages "
                "and not lives"
            )
    return ""


def _doubt_dates(draft: Draft, start: Column, end: Column) -> None:
    """Two dates may be those of an outage, unless most rows are still open."""
    days, is_a_stop = end.first_days - start.first_days, start.says(["start"])
    if np.isnan(days).mean() > 0.5:
        return
    has_survivors = any(Meaning.OTHER in x.values() for x in values.evident_columns(draft).values())
    if not has_survivors and (seen := _outages(draft, start, days, is_a_stop)):
        draft.reopen("installed", "removed")
        raise answers.what_is_a_row(draft, seen, events_first=True)
    span = np.nanmax(end.first_days) - np.nanmin(start.first_days)
    is_brief = is_a_stop and np.nanmedian(days) < span / 50
    if is_brief or _outages(draft, start, days, is_a_stop, most=4 * _OUTAGES):
        draft.warnings.append(
            f"From {start.name} to {end.name} is read as a life, but is short enough to be an "
            f"outage. If it is one, add {how_to(rows='events')}; if not, --rows lives."
        )


def _doubt_dated_ages(draft: Draft, ages: Column) -> None:
    """Beside dates, a column of hours may be what each job took.

    To name that column, or the failures, does not settle it. Under a name that is not known, the
    numbers are taken to be days, the longest unit in which a job is timed. But they could be years,
    and a duration with no unit or kind of work beside it could be a test's, so those earn only a
    warning.
    """
    is_proposed = "time" not in draft.said.columns
    has_work = any(c.among(known.PERHAPS_RENEWED | {"cm", "corrective"}) for c in draft.spare)
    repeated, seen = [column for column in draft.named("unit") if column.repeats], ""
    header = re.findall(r"[^\W\d_]+", draft.table.headers[ages.name].lower())
    in_days = [_DAYS_IN[word] for word in header if word in _DAYS_IN]
    if is_proposed and repeated and (has_work or not ages.is_called("time")):
        seen = f"each {repeated[0].name} has several dated rows, so this may be a history"
    elif in_days or not ages.says(known.AGES):
        dates, days = draft.of_kind("date")[0], ages.numbers * [1, *in_days][-1]
        all_failed = is_proposed and bool(in_days) and all(map(np.all, _failure_marks(draft)))
        if in_days or ages.says(known.EFFORT):
            seen = _outages(draft, dates, days, all_failed and has_work)
        is_a_stop = all_failed and ages.says(["duration"])
        draft.may_be_outages = bool(_outages(draft, dates, days, is_a_stop))
    if seen:
        raise answers.what_is_a_row(draft, seen, events_first=True)


def _failure_marks(draft: Draft) -> list[Mask]:
    """Which rows are failures, by each column in which that is already plain."""
    if stated := [*map(known.word, draft.said.failed)]:
        columns = [draft.event] if draft.event else draft.spare
        return [column.holds(stated) for column in columns if column.among(stated)][:1]
    evident = values.evident_columns(draft).items()
    return [c.holds([v for v in own if own[v] in FAILURES]) for c, own in evident][:1]


def _doubt_total_ages(draft: Draft, time: Column) -> None:
    """The ages of the rows that share a name may be one unit's total ages."""
    repeating = [c for c in draft.of_kind("text", "number") if c is not time and c.repeats]
    coded = [draft.event] if draft.event else [*filter(evidence.could_be_states, repeating)]
    units = [c for c in repeating if "" not in c.distinct and c.role not in ("event", "count")]
    survivors = [~failed for failed in _failure_marks(draft)] if units else []
    is_plain, counts = bool(survivors), draft.named("count")
    marks = survivors or [c.holds([v]) for c in coded[:3] if units for v in [*c.few_values][:6]]
    if counts:  # survivors in numbers are those of a test, or of a batch
        marks = [rows for rows in marks if not (counts[0].numbers[rows] > 1).any()]

    def question(seen: str, unit: str) -> Question:
        whose = f"each {unit}" if unit else "one machine"
        found = answers.with_each_repair(
            draft, f"{time.name} is the total age of {whose}", unit=unit
        )
        lives = answer("each row is a separate life", rows="lives")
        return Question(f"{seen}, so this looks like the history of {whose}", [*found, lives])

    for unit in sorted(units, key=lambda column: column.role != "unit"):
        is_named = unit.role == "unit" or unit.says(["id", "serial"])
        sizes, seen = np.bincount(unit.groups), f"the times of each {unit.name} rise"
        if (sizes > 1).sum() < (1 if is_named else 2) or (counts and is_plain and not is_named):
            continue
        if (is_named or len(sizes) > 2) and evidence.closes_each_unit(unit, time.numbers, marks):
            raise question(f"{seen}, and end on a row of their own", unit.name)
        rises = evidence.runs_in_order(unit, time.numbers, is_named)
        if rises and not counts:
            raise question(seen, unit.name)
        if rises and is_named:
            draft.warnings.append(
                f"Each row is read as a life, but {seen}. If they are total ages, add "
                f"{how_to(rows='events')}; if not, --rows lives."
            )
    ends = [column.holds(["end"]) for column in coded if "end" in column.few_values]
    if ends and evidence.closes_each_unit(None, time.numbers, ends):
        raise question("the latest row alone is an end", "")


def refuse_triangle(columns: Sequence[Column]) -> None:
    """Refuse a table whose columns fill up by one row at a time, as warranty returns do."""
    counts = [column for column in columns if column.kind == "number" and column.is_whole]
    is_square = len(counts) > 3 and len(columns[0].cells) <= 2 * len(counts)
    for lengths in [len(c.filled) for c in counts], [len(np.trim_zeros(c.filled)) for c in counts]:
        steps = "".join({1: "+", -1: "-"}.get(b - a, " ") for a, b in pairwise(lengths))
        if is_square and ("++" in steps or "--" in steps):
            raise InputError(
                "it looks like a triangle of returns by month of shipment, which is not read. "
                f"{answers.LAYOUTS_IN_WORDS}. Give each cell a row with its lower and upper ages "
                "and its count, and each shipment's survivors a row with no upper"
            ) from None


def _is_log(draft: Draft) -> bool:
    said, events, defects = draft.said, draft.named("event"), draft.named("defects")
    if said.rows or said.replaced or said.ended or said.repair or "unit" in draft.columns:
        return said.rows == "inspections"
    if said.inspected or "defects" in draft.columns:
        return True
    if not defects:  # a bare log that lacks them is refused as one
        is_bare = len(draft.table.columns) == 2 and not said.given()
        return is_bare and any("inspection" in column.few_values for column in events)
    logs, is_worded = answers.logs(draft), any(c.among(known.INSPECTED) for c in events)
    if is_worded and not said.failed and (logs or defects[0].is_called("defects")):
        return True
    if logs:
        seen = f"{defects[0].name} suggests that this is a log of inspections"
        raise Question(seen, [*logs, answer("it is not", ignore=defects[0].name)])
    return False


def _stated_layout(draft: Draft) -> str:
    """The layout that the user's options imply, if they imply one."""
    said = draft.said
    if said.rows == "events" or (not said.rows and _OF_EVENTS & {*said.given(), *said.columns}):
        return "history"
    of_lives = "dates", "intervals", "tally", "lives"
    return next((name for name in of_lives if draft.columns.keys() & LAYOUTS[name].needs[:2]), "")


def _take_tally(draft: Draft) -> bool:
    """Take two columns that are named as a tally's, and hold one."""
    named = {
        known.role_of(column.name, in_a_tally=True): column
        for column in draft.of_kind("number")
        if column.is_whole
    }
    if not named.keys() >= {"tested", "failures"} or named["failures"].filled.max() < 2:
        return False
    tested, failures = named["tested"].numbers, named["failures"].numbers
    if (failures > tested).any():
        return False
    if len(tested) > 2 and (tested[1:] <= (tested - failures)[:-1]).all():
        raise Question(
            f"{named['tested'].name} falls by each row's failures, so the same units may have "
            "been looked at again. If so, give each interval's failures a row with lower, upper "
            "and count, and the survivors a row with no upper",
            answers.tallies(draft),
        )
    for role in "tested", "failures":
        draft.take(role, named[role])
    return True


def _evident_layout(draft: Draft) -> str:
    ages, dates = draft.named("time"), draft.of_kind("date")
    starts, ends = draft.named("installed"), draft.named("removed") or draft.named("date")
    if not ages and draft.named("lower") and draft.named("upper"):
        return "intervals"
    if ages and starts and ends and not ages[0].is_called("time"):
        stops = _outages(draft, starts[0], ends[0].first_days - starts[0].first_days)
        seen = stops or f"lives could be read from the dates, or from {ages[0].name}"
        raise answers.what_is_a_row(draft, seen, events_first=bool(stops))
    if ages or not dates:
        return "lives"
    if starts and draft.named("removed"):
        return "dates"
    has_units = any(column.repeats for column in draft.named("unit"))
    is_bare = not (starts or draft.named("unit") or answers.lives(draft))
    if len(dates) == 1 and (has_units or is_bare) and not (draft.said.rows or answers.logs(draft)):
        return "history"
    seen = f"it has dates under {some(c.name for c in dates)}, and it is not clear what a row is"
    raise answers.what_is_a_row(draft, seen, not starts or bool(answers.possible_units(draft)))


def _refuse_strays(draft: Draft) -> None:
    """Refuse a role or an option for which the layout has no use."""
    layout, said = LAYOUTS[draft.layout], draft.said
    roles = (*layout.needs, *layout.may_have)
    if said.rows not in (None, layout.rows):
        raise InputError(f"rows: the other options are those of {layout.rows}, not of {said.rows}")
    if strays := [role for role in draft.columns if role not in roles]:
        raise InputError(
            f"columns: {strays[0]} has no part in {layout.in_words}, whose roles are "
            + ", ".join(roles)
        )
    takes = {"rows", "columns", "ignore", "only", "skip", "by", "as_of", *layout.options}
    if strays := [key for key in said.given() if key not in takes]:
        raise InputError(f"{strays[0]}: has no use in {layout.in_words}; remove it")


def settle(draft: Draft) -> None:
    """Give the draft its layout, or ask."""
    said, filled = draft.said, draft.of_kind("number", "text", "date")
    if not any(said.columns.values()) and [column.kind for column in filled] == ["number"]:
        draft.take("time", filled[0])
    stated = "log" if _is_log(draft) else _stated_layout(draft)
    is_tally = stated in ("", "lives") and not (draft.event or said.failed) and _take_tally(draft)
    draft.layout = "tally" if is_tally else stated or _evident_layout(draft)
    _refuse_strays(draft)
    ages, starts, ends = map(draft.named, ("time", "installed", "removed"))
    if draft.layout == "lives" and not ages:
        names = some((column.name for column in draft.spare), 12)
        raise answers.what_is_a_row(
            draft,
            f"no column is known to hold {holds('time')}; there are {names}. If none does, the "
            "table may hold no lives",
        )
    if draft.layout == "dates" and starts and ends and not said.rows:
        _doubt_dates(draft, starts[0], ends[0])
    if draft.layout == "lives" and not said.rows:
        if draft.of_kind("date"):
            _doubt_dated_ages(draft, ages[0])
        if len(ages) == 1 and not draft.named("entry"):
            _doubt_total_ages(draft, ages[0])
