"""The answers to the question of what an event column's values mean."""

from collections.abc import Iterable, Sequence, Set
from itertools import chain, zip_longest

from maintlab.records import vocabulary as known
from maintlab.records.columns import Column, some
from maintlab.records.proposal import answers, evidence
from maintlab.records.proposal.draft import Draft, as_role
from maintlab.records.questions import Answer, Question, answer

_SURVIVED = known.RUNNING | known.TAKEN_OUT | known.PERHAPS_ENDS | {*known.MISSING, "right", "pass"}
_MOST_LISTED = 30  # values in one answer


def worded(values: Iterable[str], words: Set[str]) -> set[str]:
    """The values that are or hold one of these words."""
    return {value for value in values if not words.isdisjoint({value, *known.words_of(value)})}


def _sets_of_failures(column: Column, others: frozenset[str]) -> list[list[str]]:
    """The likely sets of values that are failures, as typed. `others` are unlikely to be."""
    values = [value for value in column.tally() if value in column.few_values]
    possible = [value for value in values if value not in others] or values
    likely = [v for v in possible if worded([v], known.PERHAPS_FAILED)]
    every = [value for value in possible if value != "0"]
    sets = [likely, every if len(every) < len(values) else []]
    sets = sets[::-1] if column.says(known.CAUSES) and len(every) < len(values) else sets
    singles = [*likely, *possible[: 2 if likely else None], *(values if len(values) == 2 else [])]
    sets += [[value] for value in singles]
    return [
        [column.few_values[value] for value in each]
        for each in dict.fromkeys(map(tuple, sets))
        if 0 < len(each) <= _MOST_LISTED
    ]


def _of_lives(draft: Draft, column: Column) -> list[Answer]:
    values, name = set(column.few_values), column.name
    if values and values <= known.YES | known.NO | {"f"} and len(values) <= 2:
        yes = (*column.among(known.YES), "1")[0]
        found = [
            answer(f"{yes} under {name} means that the unit failed", columns={"event": name}),
            answer(f"{yes} under {name} means that it survived", columns={"censored": name}),
        ]
        return found[::-1] if column.says(["censor", "censored", "censura"]) else found
    found = [
        answer(f"the failures are {some(failed, 12)}", columns={"event": name}, failed=failed)
        for failed in _sets_of_failures(column, _SURVIVED)
    ]
    if values & known.LEFT and column is not draft.event:
        found.insert(0, answer(f"{name} gives the kind of censoring", columns={"event": name}))
    if "" in values and column is draft.event:
        found.append(answer(f"the rows with no {name} can be left out", skip={name: ""}))
    return found


def _of_a_history(draft: Draft, column: Column) -> list[Answer]:
    said, values, found = draft.said, column.few_values, []
    if set(values) <= known.YES | known.NO:
        return _of_lives(draft, column)
    watched = {"start"} if said.repair == "minimal" and "time" in draft.columns else set()
    stated = map(known.word, (*said.replaced, *said.ended))
    inert = known.RUNNING.union(known.PERHAPS_ENDS, stated, watched, ["", "0"])
    for failed in _sets_of_failures(column, inert | worded(values, known.PERHAPS_RENEWED)):
        rest = {v for v in values if values[v] not in failed and v not in inert}
        renewing = worded(rest, known.PERHAPS_RENEWED)
        # Beside one kind of failure, the one or two other kinds of work may all be renewals.
        others = rest if len(rest) <= 2 and not column.says(known.CAUSES) else renewing
        options = [set()] if said.replaced else [renewing, others, rest & known.STARTS]
        for replaced in dict.fromkeys(map(column.among, options)):
            renews = f"a new life starts at {some(replaced)}" if replaced else "nothing else renews"
            unused = [typed for typed in column.among(renewing) if typed not in replaced]
            is_skipped = unused and "date" in draft.columns and not said.replaced
            found.append(
                answer(
                    f"the failures are {some(failed)}" + ("" if said.replaced else f"; {renews}"),
                    columns={"event": column.name},
                    failed=failed,
                    replaced=replaced,
                    skip={column.name: unused} if is_skipped else {},
                )
            )
    return found


def _of_a_log(draft: Draft, column: Column) -> list[Answer]:
    said, defects = draft.said, draft.columns["defects"]
    counted = column.among(column.tally(defects.numbers > 0)) or column.among(known.INSPECTED)
    inspected = said.inspected or counted
    others = frozenset([*map(known.word, inspected), "start", "end", ""])
    return [
        answer(
            f"the inspections are {some(inspected)}, and the failures are {some(failed)}",
            inspected=() if said.inspected else inspected,
            failed=() if said.failed else failed,
        )
        for failed in ([said.failed] if said.failed else _sets_of_failures(column, others))
        if inspected
    ]


def question(draft: Draft, suspects: Sequence[Column]) -> Question:
    """What to ask of the columns that may say which rows are failures."""

    def unlikeness(column: Column) -> tuple[bool | int, ...]:
        is_worded = worded(column.few_values, evidence.WORK) or column.among(known.RUNNING)
        is_of_orders = bool(worded(column.few_values, known.DONE))
        return (
            not is_worded,
            is_of_orders,
            not column.says(known.STATES),
            column.kind != "text",
            len(column.distinct),
        )

    suspects, layout = sorted(suspects, key=unlikeness)[:8], draft.layout
    of_one, unclear = {
        "history": (_of_a_history, "which are failures and which start a new life"),
        "log": (_of_a_log, "which are inspections and which are failures"),
    }.get(layout, (_of_lives, "which rows are failures"))
    if layout == "history" and any(not unlikeness(column)[0] for column in suspects):
        suspects = [column for column in suspects if not unlikeness(column)[0]]
    # The likeliest column is offered in every way, and each of the others in two.
    each = [of_one(draft, c)[: 2 if rank else None] for rank, c in enumerate(suspects)] or [[]]
    found = [*each[0][:4], *filter(None, chain(*zip_longest(*each)))]
    if draft.is_open("event", "censored") or (layout == "intervals" and not draft.said.failed):
        none = "the ages alone tell" if layout == "intervals" else "every row is a failure"
        is_likely = not any(
            c.among(evidence.WORK | _SURVIVED - {""} | known.NO) for c in suspects[:1]
        )
        found.insert(0 if is_likely else 4, answer(none, columns={"event": ""}))
    if layout != "history" and not draft.event:
        counts = [c for c in suspects if draft.is_open("count") and evidence.could_be_counts(c)]
        found[5:5] = [*(as_role("count", c) for c in counts), *answers.tallies(draft)[:1]]
    seen = "no column is known to say what happened in each row"
    if suspects:
        seen = (
            f"{suspects[0].name} holds {some(suspects[0].values.values())}, "
            f"and it is not clear {unclear}"
        )
    return Question(seen, found, "--failed VALUE")
