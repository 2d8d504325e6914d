"""The second question: which column plays each role?"""

import numpy as np

from maintlab.records import vocabulary as known
from maintlab.records.columns import Column, some
from maintlab.records.declaration import DATES, LAYOUTS
from maintlab.records.proposal import answers, evidence, values
from maintlab.records.proposal.draft import Draft, as_role, holds
from maintlab.records.questions import Answer, Question, answer, how_to
from maintlab.validation import InputError

_IN_COUNTS = {*known.HINTS_AT_COUNT, "n", "number", "units"}


def _fill(draft: Draft, role: str, required: bool = False) -> None:
    """Give a role its one evident column, or ask."""
    named = draft.named(role)
    if role in draft.columns or not (named or required):
        return
    if len(named) == 1:
        return draft.take(role, named[0])
    seen = (
        f"each of {some(c.name for c in named)} could be" if named else "no column is known to be"
    )
    found = [as_role(role, column) for column in named or draft.suiting(role)]
    if role == "time" and draft.layout == "lives":
        found += answers.lives(draft) + answers.with_entry(named)
    raise Question(f"{seen} {holds(role)} (the role {role})", found)


def _fill_history(draft: Draft) -> None:
    """The unit and the clock of a table of events."""
    if {"date", "time"} <= draft.columns.keys():
        raise InputError("columns: a history takes date or time, not both")
    possible, ages = answers.possible_units(draft), draft.named("time")
    units = [
        column for column in draft.named("unit") if len(column.distinct) > 1 and column.repeats
    ]
    units = units or ([] if possible else draft.named("unit"))
    sizes = [len(column.distinct) for column in possible if evidence.names_a_unit(column)]
    is_finest = len(units) == 1 and len(units[0].distinct) >= max(sizes, default=0)
    if draft.is_open("unit") and len(units) == 1 and (is_finest or draft.said.given()):
        draft.take("unit", units[0])
    if len(draft.of_kind("date")) + ("date" in draft.columns) > 1:
        _fill(draft, "restored")
    is_dated = "date" in draft.columns or bool(draft.of_kind("date"))
    if draft.is_open("date", "time") and not (is_dated and ages):
        _fill(draft, "date" if is_dated else "time")
    found = answers.events(draft)
    if len(found) != 1 or not (is_dated or draft.said.rows or not draft.is_open("unit")):
        lacking = [
            *[holds("unit")] * draft.is_open("unit"),
            *["when each event happened"] * draft.is_open("date", "time"),
        ]
        raise Question(f"it is not clear which column holds {', or '.join(lacking)}", found)
    roles = {name: role for role, name in found[0].reading.columns.items()}
    for column in [column for column in draft.spare if column.name in roles]:
        draft.take(roles[column.name], column)


def _fill_log(draft: Draft) -> None:
    """The clock of a log, whose dates may have the time of day beside them."""
    dates = [c for c in draft.spare if c.is_called("date")] or draft.of_kind("date")
    times = [c for c in draft.spare if c.is_called("time")] or draft.named("time")
    if draft.is_open("date", "time"):
        role, found = ("date", dates) if dates else ("time", times)
        if len(found) != 1:
            names = [column.name for column in found or answers.possible_ages(draft)]
            offers = [answer(f"{name} does", columns={role: name}) for name in names]
            raise Question("it is not clear which column says when each row happened", offers)
        draft.take(role, found[0])
    clocks = [c for c in times if c in draft.spare and ":" in str(c.cells[0])]
    if clocks and draft.is_open("time"):
        draft.take("time", clocks[0])


def _refuse_total(draft: Draft) -> None:
    """A long life among very short ones may be nearly their sum, but is not so exactly."""
    table, time = draft.table, draft.columns.get("time")
    ages = Column("", [*time.cells[:-1][:100], time.cells[-1]] if time else []).numbers
    if time and ages[-1] >= 0.99 * np.nansum(ages[:-1]):  # so a long table is seldom parsed twice
        ages = time.numbers
    adds_up = len(ages) > 4 and ages[-1] and np.isclose(2 * ages[-1], np.nansum(ages), rtol=1e-6)
    if adds_up or (table.doubtful_total and table.rows[-1] == (table.whole or table).rows[-1]):
        raise InputError(
            f"row {table.rows[-1]} looks like a total; delete it, or if it is a record, move it up"
        )


def _could_be_entry(draft: Draft, column: Column, any_size: bool = False) -> bool:
    """Whether its numbers are never above the ages, and yet large enough to matter as ages."""
    if "entry" not in LAYOUTS[draft.layout].may_have or not draft.is_open("entry"):
        return False
    first = draft.columns.get("time") or draft.columns["lower"]
    is_below = not ((column.numbers > first.numbers) & (first.numbers > 0)).any()
    least = 0 if any_size or not len(first.filled) else np.median(first.filled) / 10
    return bool(is_below and column.filled.max(initial=0) > least)


def _as_second_age(draft: Draft, column: Column) -> list[Answer]:
    """The ways in which a spare column could be ages beside those that are read."""
    is_entry = _could_be_entry(draft, column, column.says(known.HINTS_AT_START))
    if draft.layout != "lives":
        return [as_role("entry", column)] * is_entry
    time = draft.columns["time"]
    if is_entry:
        return answers.with_two_columns(column, time)
    is_end = evidence.is_below(time.numbers, column.numbers)
    return answers.with_two_columns(time, column)[::-1] if is_end else []


def _looks_like_second_age(draft: Draft, column: Column) -> bool:
    """Whether a spare column's name, or its decimals, speak for that."""
    is_start = column.says(known.HINTS_AT_START) or column.role == "lower"
    is_end = column.says(known.HINTS_AT_END) or column.role == "upper"
    is_unknown = not (column.is_descriptive or column.role or column.is_whole)
    if (is_start or is_unknown) and _could_be_entry(draft, column, any_size=is_start):
        return True
    return is_end and evidence.is_below(draft.columns["time"].numbers, column.numbers)


def _ask_of_rival_ages(draft: Draft) -> None:
    """Ask if another column could hold the ages, in place of the one that was proposed."""
    time, numeric = draft.columns["time"], draft.of_kind("number")
    rivals = [c for c in numeric if c.says(known.AGES) and not c.says(known.EFFORT)]
    if time.is_called("age"):  # which may be that of a patient or a driver
        unnamed = [c for c in numeric if not c.role and not c.is_descriptive and c not in rivals]
        rivals += [c for c in unnamed if len(c.distinct) > 3 and not evidence.are_serial_numbers(c)]
    rivals = [c for c in rivals if not c.says(known.HINTS_AT_START | known.HINTS_AT_END)]
    if rivals and "time" not in draft.said.columns and not time.is_called("time"):
        singles = [as_role("time", column) for column in (time, *rivals)]
        pairs = [each for column in rivals for each in _as_second_age(draft, column)]
        first = int(_could_be_entry(draft, rivals[0]))
        raise Question(
            f"{time.name} or {rivals[0].name} could be each unit's age",
            [*pairs[:first], *singles, *pairs[first:]],
        )


def _ask_of_tallies(draft: Draft) -> None:
    """Ask if a column counts failures or survivors, where no column says which a row is."""
    outcomes = known.ONE_IS_FAILED | known.ONE_IS_SURVIVED | known.TALLIES
    for column in draft.of_kind("number") if draft.is_open("event", "censored") else ():
        if column.says(outcomes) and len(column.distinct) > 3 and not column.says(known.AGES):
            name, found = column.name, answers.tallies(draft) if draft.layout == "lives" else []
            rest = [c for c in draft.of_kind("number") if c is not column and not c.is_descriptive]
            if not rest and not column.says(known.ONE_IS_SURVIVED):
                found.append(
                    answer(f"{name} counts failures, and none survived", columns={"count": name})
                )
            raise Question(
                f"{name} looks like a tally. Unless its units were looked at once, give failures "
                "and survivors rows of their own, with an event column and a count column",
                [*found, answer(f"{name} has no bearing on the fit", ignore=name)],
            )


def _ask_of_spare_numbers(draft: Draft) -> None:
    """Ask if a column of numbers looks like counts, or like a second column of ages."""
    numeric, count = draft.of_kind("number"), draft.columns.get("count")
    ages = [c for c in numeric if draft.layout == "lives" and _looks_like_second_age(draft, c)]
    counts = [c for c in numeric if draft.is_open("count") and evidence.could_be_counts(c)]
    if draft.is_open("event", "censored"):  # those that could be states are asked about as such
        counts = [column for column in counts if not evidence.could_be_states(column)]
    is_guessed = count and "count" not in draft.said.columns and not count.is_called("count")
    if count and is_guessed and (not count.is_whole or count.filled.min() >= 25):
        counts = [count]  # such as a frequency in hertz
    if not (names := [column.name for column in dict.fromkeys(ages + counts)]):
        return
    counts.sort(key=lambda column: (not column.says(_IN_COUNTS), column.filled.min()))
    found = [each for column in ages for each in _as_second_age(draft, column)]
    found += [as_role("count", column) for column in counts[:1] if column.says(_IN_COUNTS)]
    if draft.layout == "lives" and not draft.event:
        found += answers.intervals(ages + counts) + answers.tallies(draft)
    found += [
        answer(f"the fit has no use for {some(names)}", ignore=names),
        *(as_role("count", column) for column in counts[:4]),
        *(each for column in counts for each in _as_second_age(draft, column)),
    ]
    what = "a second column of ages" if ages else "counts, or ages"
    raise Question(f"the numbers under {some(names)} could be {what}", found)


def _fill_needed(draft: Draft) -> None:
    for role in LAYOUTS[draft.layout].needs:
        _fill(draft, role, required=True)
    if draft.said.as_of and not draft.columns.keys() & {"date", "installed"}:
        raise InputError("as_of: no dates are read from this table; remove it")


def _fill_optional(draft: Draft) -> None:
    if "entry" in LAYOUTS[draft.layout].may_have:
        _fill(draft, "entry")
    # Beside a date, a quantity is that of the parts on a work order.
    if "date" not in draft.columns or any(c.is_called("count") for c in draft.spare):
        _fill(draft, "count")
    if draft.is_open("event", "censored"):
        values.take_event(draft)


_FILL = _fill_needed, _refuse_total, _fill_optional
STEPS = {
    "lives": (*_FILL, _ask_of_tallies, _ask_of_rival_ages, _ask_of_spare_numbers),
    "dates": (*_FILL, _ask_of_tallies, _ask_of_spare_numbers),
    "intervals": (*_FILL, _ask_of_tallies, _ask_of_spare_numbers),
    "tally": (_fill_needed, _refuse_total),
    "history": (_fill_history, *_FILL),
    "log": (_fill_log, _fill_needed),
}
"""By layout, what gives its column to each role that has one, or asks."""


def label(draft: Draft) -> str | None:
    """The column that names the units in service, if one evidently does."""
    named = [column for column in draft.spare if column.role == "unit" or column.is_called("name")]
    best = draft.columns.get("unit") or max(
        named, key=lambda c: (len(c.distinct), c.role == "unit"), default=None
    )
    return best.name if best else None


def warn_of_unread_columns(draft: Draft) -> None:
    """Warn of a column that could change what the table means, although it need not."""
    measured = [column for column in draft.of_kind("number") if evidence.is_many_valued(column)]
    for column in measured:
        if not (column.is_descriptive or column.says(known.EFFORT)) and _could_be_entry(
            draft, column
        ):
            draft.warnings.append(
                f"{column.name} is never above the unit's age. If it is the age at which "
                f"observation began, add {how_to(columns={'entry': column.name})}; if not, "
                "--ignore it."
            )
    dated = [draft.columns[role] for role in DATES if role in draft.columns]
    for clock in filter(evidence.has_times_of_day, draft.of_kind("text") if dated else ()):
        if bare := [c.name for c in dated if not (c.first_days % 1 > 0).any()]:
            draft.warnings.append(
                f"{clock.name} holds times of day, and is not read, so {some(bare)} is taken at "
                "midnight and a life may be out by up to a day. Put each date and its time in one "
                f"cell; or if that is close enough, add {how_to(ignore=clock.name)}."
            )
    if draft.layout != "lives" or draft.said.rows:
        return
    time, dates = draft.columns["time"], draft.of_kind("date")
    if dates and (draft.may_be_outages or not draft.event or answers.likely_units(draft)):
        draft.warnings.append(
            f"Each row is read as a life of {time.name}, and {dates[0].name} is not read. If a "
            f"row is a job or a stop, add {how_to(rows='events')}; if not, --rows lives."
        )
    elif measured and (not draft.event or 4 * len(time.distinct) <= len(measured[0].distinct)):
        draft.warnings.append(
            f"Each row is read as a life of {time.name}, and {measured[0].name} is not read. If "
            "the rows are jobs, or readings of wear or strength, the table holds no lives and "
            f"this fit means nothing. If they are lives, add {how_to(rows='lives')}."
        )
