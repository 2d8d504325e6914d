"""The last questions: has a log faults of its own, and when does it end?"""

import re
from collections.abc import Collection
from datetime import date
from itertools import chain

import numpy as np

from maintlab.records import vocabulary as known
from maintlab.records.columns import Column, Mask, some
from maintlab.records.declaration import CODES, DATES, FAILURES, Meaning
from maintlab.records.proposal import evidence
from maintlab.records.proposal.draft import Draft
from maintlab.records.questions import AS_OF, Question, answer, how_to
from maintlab.tables.cells import as_text
from maintlab.tables.dates import date_text, utc_offset
from maintlab.text import count

_DATE_IN_TEXT = re.compile(r"\d{1,4}[-/. ]\w{1,9}[-/. ]\d{2,4}|[A-Z]\w+ \d\d?, \d{4}")
_OF_SOMETHING_ELSE = known.DESCRIPTIVE.union(
    known.CAUSES, known.PEOPLE_AND_TEXT, known.PLACES_AND_THINGS, ["type", "class", "category"]
)


def _ask_of_slips(draft: Draft, event: Column) -> None:
    """A value that is a declared code but for punctuation is never quietly something else."""
    said = {key: [*map(known.word, getattr(draft.said, key))] for key in CODES}
    for key in filter(said.get, CODES):
        if alike := event.look_alikes(said[key], {*chain(*said.values())}):
            other = answer("it does not count", skip={event.name: alike})
            if draft.layout not in ("history", "log"):
                other = answer("those units did not fail", rows="lives", replaced=alike)
            raise Question(
                f"{event.name} holds “{some(alike)}”, which is {some(getattr(draft.said, key))} "
                "but for punctuation or spaces",
                [answer(f"“{some(alike)}” means the same", **{key: alike}), other],
                routine=True,
            )


def _always_last(draft: Draft, event: Column, values: set[str]) -> list[str]:
    """Those of these values after which no unit has another row, where most rows have one."""
    if not values or not {"unit", "date"} <= draft.columns.keys():
        return []
    units, days = draft.columns["unit"].groups, draft.columns["date"].days
    latest = np.full(units.max() + 1, -np.inf)
    np.fmax.at(latest, units, days)
    is_followed = days < latest[units]
    return [*values.difference(event.tally(is_followed))] if is_followed.mean() > 0.5 else []


def _doubt_other_values(draft: Draft, event: Column) -> None:
    """A value that was given no meaning may still be an end, a renewal or a failure."""
    said, is_history = draft.said, draft.layout == "history"
    others = {value for value, meaning in draft.meanings.items() if meaning is Meaning.OTHER}
    gone = [v for v in others if not known.PERHAPS_ENDS.isdisjoint({v, known.letters(v)})]
    if is_history and (ends := event.among({*gone} - ({"end"} if said.ended else set()))):
        raise Question(
            f"{event.name} holds {some(ends)}. A unit that has left must stop ageing",
            [
                answer(f"{some(ends)} ends a unit's history", ended=ends),
                answer("the unit runs on", skip={event.name: ends}),
            ],
            routine=True,
        )
    failures = known.PERHAPS_FAILED | known.worded(others, {*map(known.word, said.failed)})
    renewals = known.STARTS if said.replaced else known.PERHAPS_RENEWED
    unknown = others - known.RUNNING - known.NO - evidence.WORK - {"", "end"}
    for key, suspects, meaning in (
        ("failed", failures if is_history else known.FAILED, "are failures"),
        ("replaced", renewals if is_history and "date" in draft.columns else (), "start a life"),
        ("ended", _always_last(draft, event, unknown) if is_history else (), "retire a unit"),
    ):
        if typed := event.among(others.intersection(suspects)):
            draft.warnings.append(
                f"The rows with {some(typed)} under {event.name} were given no meaning. If they "
                f"{meaning}, add {how_to(**{key: typed})}{'; if not, --skip them' * is_history}."
            )


def _is_of_progress(draft: Draft, column: Column, counts: Collection[int]) -> bool:
    """Whether a column may give the state of each order: by its words, or since one value rules."""
    is_ruled = 0 < len(counts) <= 4 and max(counts) >= 0.7 * sum(counts) >= 7
    is_unknown = column.kind == "text" and not column.says(_OF_SOMETHING_ELSE)
    is_worded = column.says(known.PROGRESS) or bool(column.among(known.DONE))
    return is_worded or (draft.layout == "history" and is_ruled and is_unknown)


def _rows_that_mean(draft: Draft, meanings: Collection[Meaning]) -> Mask:
    if not draft.event:
        return np.ones(len(draft.table.rows), dtype=bool)
    return draft.event.holds([value for value, own in draft.meanings.items() if own in meanings])


def _doubt_states(draft: Draft, column: Column) -> None:
    """An unread column of states may show that some of the work was never done."""
    name, counts = column.name, column.tally(_rows_that_mean(draft, FAILURES))
    is_of_progress = _is_of_progress(draft, column, counts.values())
    counted = column.tally(_rows_that_mean(draft, {*Meaning} - {Meaning.OTHER, Meaning.RUNNING}))
    undone = [
        value
        for value in counted
        if known.letters(value) in known.CANCELLED
        or (is_of_progress and not known.NOT_DONE.isdisjoint(known.words_of(value)))
        or (column.says(known.CANCELLED) and value in {*known.YES, "x"})
    ]
    if typed := column.among(undone):
        rows = count(sum(map(counted.__getitem__, undone)), "row")
        raise Question(
            f"{name} is {some(typed)} in {rows} that would count, so that work may never have "
            "been done",
            [
                answer(f"rows whose {name} is {some(typed)} do not count", skip={name: typed}),
                answer("they all count", ignore=name),
            ],
            routine=True,
        )
    if is_of_progress and len(counts) > 1 and name not in draft.filtered:
        rarest = column.values[[*counts][-1]]
        draft.warnings.append(
            f"The failures differ in {name}, which is not read: {column.in_words(counts)}. If some "
            f"never happened, leave them out, as with {how_to(skip={name: rarest})}; if all count, "
            "--ignore the column."
        )


def _ask_for_the_end(draft: Draft) -> None:
    removed, unsaid = draft.columns.get("removed"), {*known.MISSING, *known.RUNNING}
    if removed and unsaid.isdisjoint(as_text(cell).lower() for cell in removed.distinct):
        return
    dated = [draft.columns[role] for role in DATES if role in draft.columns]
    names = [column.name for column in dated]
    draft.table.days(names[0], names, known.MISSING)  # so that a fault in the dates comes first
    zone = utc_offset(dated[0].cells[0])
    ends = [np.nanmax(draft.in_whole_table(c).days, initial=0) + zone + 1e-9 for c in dated]
    last, today = date_text(max(ends)), date.today().isoformat()
    found = [answer(f"the records end on their last date, {last}", as_of=last)]
    if "restored" in draft.columns:
        found.append(answer("they end on the day of the last stop", as_of=date_text(ends[0])))
    found.insert(len(found) * (last <= today), answer("the records run up to today", as_of=today))
    titled = Column("", _DATE_IN_TEXT.findall(" | ".join(map(str, draft.table.title))))
    stated = [date_text(day) for day in titled.days if day >= np.floor(max(ends))]
    raise Question(
        "some units are still in service, so their ages depend on when the records end",
        [*(answer(f"the records end on {x}, the title's date", as_of=x) for x in stated), *found],
        AS_OF,
    )


def settle(draft: Draft) -> None:
    """Ask or warn of each sign of a fault, and then ask when the records end."""
    if draft.event and (draft.said.failed or draft.said.inspected):
        _ask_of_slips(draft, draft.event)
        _doubt_other_values(draft, draft.event)
    for column in draft.of_kind("text", "number"):
        if len(column.few_values) > 1:
            _doubt_states(draft, column)
    if draft.layout == "log":
        for unit in (column.name for column in draft.named("unit") if len(column.distinct) > 1):
            draft.warnings.append(
                f"The log is read as that of one plant, but has more than one {unit}. If each is "
                "inspected apart, pick one with --only; if not, --ignore the column."
            )
    elif not draft.said.as_of and draft.columns.keys() & {"date", "installed"}:
        _ask_for_the_end(draft)
