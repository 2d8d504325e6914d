"""The first question: what is one row?"""

from maintlab.records import vocabulary as known
from maintlab.records.columns import some
from maintlab.records.declaration import LAYOUTS
from maintlab.records.proposal import answers, not_lives
from maintlab.records.proposal.draft import Draft, holds
from maintlab.records.questions import Question, answer
from maintlab.validation import InputError

_OF_EVENTS = {"replaced", "ended", "repair", "merge", "unit", "date", "restored"}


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
        outages = not_lives.outages(draft, starts[0], ends[0].first_days - starts[0].first_days)
        seen = outages or f"lives could be read from the dates, or from {ages[0].name}"
        raise answers.what_is_a_row(draft, seen, events_first=bool(outages))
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
        not_lives.doubt_dates(draft, starts[0], ends[0])
    if draft.layout == "lives" and not said.rows:
        if draft.of_kind("date"):
            not_lives.doubt_dated_ages(draft, ages[0])
        if len(ages) == 1 and not draft.named("entry"):
            not_lives.doubt_total_ages(draft, ages[0])
