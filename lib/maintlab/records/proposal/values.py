"""The third question: which column says what happened, and what do its values mean?"""

import re
from collections.abc import Iterable, Sequence
from itertools import chain, zip_longest

import numpy as np

from maintlab.records import vocabulary as known
from maintlab.records.columns import Column, some
from maintlab.records.declaration import CODES, FAILURES, Meaning, Meanings
from maintlab.records.proposal import answers, evidence
from maintlab.records.proposal.draft import Draft, as_role
from maintlab.records.questions import Answer, Question, answer, how_to
from maintlab.validation import InputError

_SURVIVED = known.RUNNING | known.TAKEN_OUT | known.PERHAPS_ENDS | {*known.MISSING, "right", "pass"}
_MOST_LISTED = 30  # values in one answer
_CENSORING = "cens", "censor", "censored", "censoring", "censorship"


def _meaning(*pairs: tuple[Iterable[str], Meaning]) -> Meanings:
    return {word: meaning for words, meaning in pairs for word in words}


_TEXTBOOK = _meaning(
    (known.LEFT, Meaning.LEFT),
    (known.INTERVAL, Meaning.INTERVAL),
    (["right"], Meaning.OTHER),
    (["exact", "uncensored"], Meaning.FAILED),
)
_IN_A_HISTORY = _meaning(
    (known.FAILED, Meaning.FAILED), (known.STARTS, Meaning.REPLACED), (known.ENDS, Meaning.ENDED)
)
_IN_A_LOG = _meaning(
    (known.FAILED, Meaning.FAILED),
    (known.INSPECTED, Meaning.INSPECTED),
    (["start"], Meaning.REPLACED),
    (["end"], Meaning.ENDED),
)


def _one_means_failed(column: Column, role: str | None) -> bool | None:
    """The sense of 1 or yes, if the column's stated `role` or else its name settles it."""
    if role:
        return role == "event"
    if legend := re.search(r"\b([01]) ?[=:] ?([^\W\d]+)", column.name):  # as in "(1 = running)"
        digit, meaning = legend[1], legend[2].lower()
        if meaning in known.FAILED | known.RUNNING:
            return (digit == "1") == (meaning in known.FAILED)
        if meaning not in known.YES | known.NO or (digit == "1") != (meaning in known.YES):
            return None
    if column.says(known.EITHER_SENSE):
        return None
    if column.says(known.ONE_IS_SURVIVED):
        return None if column.says(known.ONE_IS_FAILED) else False
    in_digits = set(column.few_values) <= {"0", "1", ""}
    is_customary = column.says(known.ONE_IS_FAILED_BY_CUSTOM) and in_digits
    return True if column.says(known.ONE_IS_FAILED) or is_customary else None


def _evident(draft: Draft, column: Column) -> Meanings:
    """The meaning of every filled cell; or nothing, if any doubt is left."""
    values = column.few_values.keys() - {""}
    role = next((role for role, own in draft.columns.items() if own is column), None)
    sense = _one_means_failed(column, role if role in draft.said.columns else None)
    if values == {"f"} and sense and not column.is_called("event"):
        return {}  # every unit failed, or none did
    words = _meaning((known.FAILED, Meaning.FAILED), (known.RUNNING, Meaning.OTHER))
    if sense is not None:
        yes, no = known.YES, known.NO | ({"f"} if "t" in values else set())  # F is then "false"
        words |= _meaning(
            (yes if sense else no, Meaning.FAILED), (no if sense else yes, Meaning.OTHER)
        )
    is_a_side = values <= {"left", "right"} and not (role or column.says(known.STATES))
    if draft.layout == "history" and not values <= words.keys():
        words = _IN_A_HISTORY if values & known.FAILED else {}
    elif draft.layout not in ("history", "dates") and not is_a_side:
        words |= _TEXTBOOK
    return {value: words[value] for value in values} if values <= words.keys() else {}


def evident_columns(draft: Draft) -> dict[Column, Meanings]:
    """The columns that evidently say which rows are failures. The most telling comes first."""
    possible = draft.of_kind("text", "number") if draft.is_open("event", "censored") else []
    exact = [column for column in possible if column.is_called("event", "censored")]
    named = [column for column in possible if column.role == "event"]
    spelt_out = (c for c in possible if any(len(value) > 2 for value in c.few_values))
    columns = [draft.event] if draft.event else exact or named or [*spelt_out]
    found = {column: own for column in columns if (own := _evident(draft, column))}
    is_side = {c: set(found[c]) <= {"left", "right"} and not c.says(_CENSORING) for c in found}
    kept = [column for column in found if not is_side[column]] or list(found)
    kept.sort(key=lambda column: Meaning.LEFT not in found[column].values())
    return {c: found[c] for c in kept if not c.says(["truncation", "truncated"])}


def _holder_of_codes(draft: Draft) -> Column:
    """The column that holds the values that are said to be failures."""
    stated, possible = [*map(known.word, draft.said.failed)], draft.of_kind("text", "number")
    holding = [column for column in possible if column.among(stated)] or [
        c for c in possible if c.name in draft.filtered and draft.in_whole_table(c).among(stated)
    ]
    named = [column for column in possible if column.role == "event"]
    in_words = [column for column in holding if column.kind == "text"]
    found = [column for column in holding if column in named] or in_words or named
    if len(found) != 1:
        offers = [as_role("event", column) for column in found or holding]
        raise Question(f"it is not clear which column holds {some(draft.said.failed)}", offers)
    return found[0]


def take_event(draft: Draft) -> None:
    """Take the column that holds the stated values, or whose own values are evident."""
    evident = evident_columns(draft)
    named = [c for c in draft.of_kind("text", "number") if c.role == "event"]
    exact = [column for column in draft.spare if column.is_called("event", "censored")]
    if draft.said.failed:
        found = [_holder_of_codes(draft)]
    elif draft.layout == "history":  # another column may tell of renewals, unless it is of orders
        unread = [c for c in named if c not in evident and not c.says(known.PROGRESS)]
        found = [*evident] if exact or not unread else []
    else:
        found = [*evident] or [column for column in exact if column.kind != "empty"][:1]
    if len(found) > 1:
        failures = [c.holds([v for v, m in evident[c].items() if m in FAILURES]) for c in found]
        if any(not np.array_equal(rows, failures[0]) for rows in failures):
            offers = [
                answer(
                    f"{kept.name} says which units failed",
                    ignore=[c.name for c in found if c is not kept],
                )
                for kept in found
            ]
            raise Question(
                f"{' and '.join(c.name for c in found)} disagree on which units failed", offers
            )
    for twin in found[1:]:
        draft.spare.remove(twin)
    if found:
        is_reversed = found[0].says(known.ONE_IS_SURVIVED) and not found[0].says(
            known.ONE_IS_FAILED
        )
        draft.take("censored" if is_reversed else "event", found[0])


def _sets_of_failures(column: Column, others: frozenset[str]) -> list[list[str]]:
    """The likely sets of values that are failures, as typed. `others` are unlikely to be."""
    values = [value for value in column.tally() if value in column.few_values]
    possible = [value for value in values if value not in others] or values
    likely = [v for v in possible if known.worded([v], known.PERHAPS_FAILED)]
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
    for failed in _sets_of_failures(column, inert | known.worded(values, known.PERHAPS_RENEWED)):
        rest = {v for v in values if values[v] not in failed and v not in inert}
        renewing = known.worded(rest, known.PERHAPS_RENEWED)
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


def _question(draft: Draft, suspects: Sequence[Column]) -> Question:
    """What to ask of the columns that may say which rows are failures."""

    def unlikeness(column: Column) -> tuple[bool | int, ...]:
        is_worded = known.worded(column.few_values, evidence.WORK) or column.among(known.RUNNING)
        is_of_orders = bool(known.worded(column.few_values, known.DONE))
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


def _suspects_in_a_history(draft: Draft, spare: list[Column]) -> list[Column]:
    """The columns that could say what happened. With `rows`, only those that plainly do."""
    plain = [column for column in spare if column.role == "event" or column.among(evidence.WORK)]
    coded = [
        column
        for column in spare
        if 1 < len(column.few_values) <= (30 if column.kind == "text" else 4)
        and column.repeats
        and not column.says(known.EFFORT | known.AGES | known.PEOPLE_AND_TEXT)
    ]
    unread = [c for c in coded if evidence.could_be_states(c) and not c.says(known.CAUSES)]
    if draft.said.rows and unread:
        draft.warnings.append(
            f"Every row is read as a failure, and {unread[0].name} is not read. If only some of "
            "its values are failures, name them with --failed (in a case file, failed); if all "
            "are, --ignore it."
        )
    return plain if draft.said.rows else [*dict.fromkeys(plain + coded)]


def _without_event(draft: Draft) -> None:
    """Ask if a column could say which rows are failures; and warn of one that was left empty."""
    is_history = draft.layout == "history"
    spare = [
        column
        for column in draft.of_kind("text", "number", *["date"] * (not is_history))
        if column.name not in draft.filtered or len(column.distinct) > 1
    ]
    suspects = (
        _suspects_in_a_history(draft, spare)
        if is_history
        else [*filter(evidence.could_be_states, spare)]
    )
    if suspects or (is_history and spare and not draft.said.rows):
        raise _question(draft, suspects)
    for column in draft.of_kind("empty"):
        if column.role == "event" and draft.layout != "intervals":
            draft.unfilled = column.name
            draft.warnings.append(
                f"{column.name} is empty in every row, so every row is read as a failure. Fill it "
                f"in; or if all did fail, add {how_to(ignore=column.name)}."
            )


def _stated(draft: Draft, column: Column, may_lack_failures: bool) -> Meanings:
    """What the user has said that each value means."""
    meanings: Meanings = {}
    for key, meaning in CODES.items():
        typed = getattr(draft.said, key)
        if not (may_lack_failures and key == "failed"):
            draft.in_whole_table(column).check_held(key, typed)
        for value in typed:
            if (other := meanings.setdefault(known.word(value), meaning)) != meaning:
                raise InputError(f"{value!r} is both {other.name.lower()} and {key}; keep one")
    return meanings


def _mark_running(meanings: Meanings) -> None:
    """Say which survivors are in service, and were not taken out, or lost to another mode."""
    others = {value for value, meaning in meanings.items() if meaning is Meaning.OTHER}
    running = others & (known.RUNNING | known.NO | {"", "right"})
    if len(others) == 1 and not others & (known.TAKEN_OUT | known.ENDS | known.FAILED):
        running = others
    meanings.update(dict.fromkeys(running, Meaning.RUNNING))


def _meanings(draft: Draft, column: Column, may_lack_failures: bool) -> Meanings:
    said, stated = draft.said, _stated(draft, column, may_lack_failures)
    if draft.layout == "log":
        usual = {v: meaning for v, meaning in _IN_A_LOG.items() if meaning not in stated.values()}
        meanings = {value: (usual | stated).get(value, Meaning.OTHER) for value in column.values}
        is_whole = (said.failed and said.inspected) or Meaning.OTHER not in meanings.values()
    elif said.failed:
        is_textbook = draft.layout == "lives" and column.says(_CENSORING)
        textbook = _TEXTBOOK if is_textbook or draft.layout == "intervals" else {}
        meanings = {value: stated.get(value, Meaning.OTHER) for value in column.values}
        meanings |= {v: textbook[v] for v in meanings if textbook.get(v) in FAILURES[1:]}
        is_whole = True
    else:
        meanings = _evident(draft, column)
        is_whole = (
            bool(meanings) and not stated and ("" not in column.values or draft.layout == "dates")
        )
    if not is_whole:
        raise _question(draft, [column])
    if (  # only a history takes `repair`
        said.repair == "minimal" and "time" in draft.columns and "start" in meanings.keys() - stated
    ):
        meanings["start"] = Meaning.RESUMED
    elif draft.layout in ("lives", "intervals"):
        _mark_running(meanings)
    return meanings


def settle(draft: Draft, may_lack_failures: bool) -> None:
    """Give the draft any event column, and the meanings of its values."""
    if draft.is_open("event", "censored") and draft.layout != "tally":
        _without_event(draft)
    if column := draft.event:
        draft.table.refuse_errors(column.name, column.distinct)
        draft.table.check_encoding(column.few_values.values())
        draft.meanings = _meanings(draft, column, may_lack_failures)
    elif any(getattr(draft.said, key) for key in CODES):
        raise InputError("there is no event column for these values to be in; name one")


def other_modes(draft: Draft) -> tuple[str, ...]:
    """The values that seem to be failures too, of another kind than those that are fitted."""
    if not draft.event or not draft.said.failed:
        return ()
    others = {value for value, meaning in draft.meanings.items() if meaning is Meaning.OTHER}
    if draft.layout == "history" and not draft.event.says(known.CAUSES - {"reason"}):
        others &= known.PERHAPS_FAILED
    harmless = known.RUNNING | known.TAKEN_OUT | known.PERHAPS_RENEWED | known.PERHAPS_ENDS
    return tuple(sorted(others - harmless - known.NO - {*known.MISSING, "right"}))
