"""From a table and what its user says of it to its records; or else to the next question."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np

from maintlab.records import vocabulary as known
from maintlab.records.columns import Column, find, names_in, some
from maintlab.records.declaration import Declaration
from maintlab.records.layouts import read
from maintlab.records.lives import Lives
from maintlab.records.log import Inspections
from maintlab.records.options import FILTERS, Reading
from maintlab.records.proposal import propose
from maintlab.records.questions import MOST_ANSWERS, Answer, Question, answer, in_words
from maintlab.tables.files import Ambiguous, TableOptions
from maintlab.tables.header import Layout, heading
from maintlab.tables.reader import read_table
from maintlab.tables.table import Table
from maintlab.text import count
from maintlab.validation import InputError

Groups: TypeAlias = dict[str, Lives | Inspections | InputError]
"""By the value of the `by` column, or under "" without one."""

MAX_GROUPS = 10_000
_MOST_ROWS_TO_TRY = 200_000  # in a longer table, answers are offered without being tried


def read_records(source: Any, options: TableOptions, reading: Reading | None = None) -> Table:
    """Every column of a table of records, or of a log."""
    named = {heading(name) for name in reading.columns.values() if name} if reading else set()

    def is_known(name: str) -> bool:
        return heading(name) in named or known.role_of(name) is not None

    return read_table(source, Layout(is_known, sure=("time", "date", *named)), options)


def _selected(table: Table, reading: Reading) -> tuple[Table, dict[str, Column], list[str]]:
    """The rows that `only` and `skip` keep, their columns, and notes that count the others."""
    keep, notes = np.ones(len(table.rows), dtype=bool), []
    for key in FILTERS:
        for name, typed in getattr(reading, key).items():
            own = find(table, name, key)
            column, words = Column(own, table.columns[own]), set(map(known.word, typed))
            column.check_held(key, typed)
            words.update(known.MISSING if "" in words else ())
            both = (*reading.only.get(name, ()), *reading.skip.get(name, ()))
            if alike := column.look_alikes(words, {*words, *map(known.word, both)}):
                raise Question(
                    f"{own} holds {some(alike)}, which is {some(typed)} but for punctuation or "
                    "spaces. If it means something else, rename it",
                    [answer(f"{some(alike)} means the same", **{key: {name: alike}})],
                    routine=True,
                )
            dropped = keep & (column.holds(words) == (key == "skip"))
            keep &= ~dropped
            notes.append(
                f"Left out, as {own} {'is' if key == 'skip' else 'is not'} {some(typed)}: "
                f"{count(int(dropped.sum()), 'row')}{' of the whole table' * bool(reading.by)}."
            )
    if not keep.any():
        raise InputError(f"no row is left. {' '.join(notes)}".rstrip("."))
    kept = table if keep.all() else table.part(np.flatnonzero(keep), table.columns)
    return kept, {n: Column(n, kept.columns[n], table.options.dates) for n in kept.columns}, notes


def _split(
    table: Table, declared: Declaration, by: str, notes: list[str]
) -> Iterator[tuple[str, Table]]:
    names, groups = names_in(table, by)
    if len(names) > MAX_GROUPS:
        raise InputError(f"by: {by} has {len(names):,} values, over the limit of {MAX_GROUPS:,}")
    if declared.layout == "history" and (unit := declared.columns.get("unit")):
        units = Column(unit, table.columns[unit]).groups
        if len(np.unique(units * len(names) + groups)) > units.max() + 1:
            if "" in names:
                row = table.rows[int((groups == names.index("")).argmax())]
                raise InputError(f"row {row}: {by} is empty; give it on every row of a unit")
            notes.append(
                f"Some {unit} appears under more than one {by}. Each such pair is taken as a "
                "unit of its own."
            )
    order = np.argsort(groups, kind="stable")
    parts = dict(zip(names, np.split(order, np.bincount(groups).cumsum()[:-1]), strict=True))
    needed = {*declared.columns.values(), declared.label} & table.columns.keys()
    for name in sorted(parts):
        yield name or "(empty)", table.part(parts[name], map(str, needed))


class Interpreter:
    """Reads one table. `spell` writes a reading as its user would type it.

    With `may_lack_failures`, a value that is said to be a failure need be in no row.
    """

    def __init__(
        self, table: Table, spell: Callable[[Reading], str], may_lack_failures: bool = False
    ) -> None:
        self._table, self._spell, self._may_lack_failures = table, spell, may_lack_failures
        # Columns remember what they hold, which serves every answer that keeps the same rows.
        self._selections: dict[str, tuple[Table, dict[str, Column], list[str]]] = {}

    def _groups(self, reading: Reading) -> Groups:
        if (key := repr((reading.only, reading.skip))) not in self._selections:
            self._selections[key] = _selected(self._table, reading)
        table, columns, left_out = self._selections[key]
        declared, notes = propose(table, columns, reading, self._may_lack_failures), [*left_out]
        if not reading.by:
            return {"": read(table, declared, notes)}
        groups: Groups = {}
        for name, part in _split(table, declared, find(table, reading.by, "by"), notes):
            try:
                groups[name] = read(part, declared, notes)
            except Ambiguous:
                raise
            except Question as question:
                offers = [reading.plus(each.reading) for each in question.answers]
                groups[name] = InputError(": ".join([question.doubt, *map(self._spell, offers)]))
            except InputError as error:
                groups[name] = error
        return groups

    def _tried(self, whole: Answer) -> Answer | None:
        """An answer, with those to any routine questions after it; or None if it leads nowhere."""
        try:
            if len(self._table.rows) <= _MOST_ROWS_TO_TRY:
                self._groups(whole.reading)
        except Question as further:
            if not further.answers:
                return None
            if further.routine:
                if_true, more = further.answers[0]
                longer = Answer(f"{whole.if_true}; and {if_true}", whole.reading.plus(more))
                return self._tried(longer) or whole
        except InputError as error:
            return whole if isinstance(error, Ambiguous) else None
        return whole

    def read(self, reading: Reading) -> Groups:
        """The records of each group. A `Question` is raised with whole readings as its answers."""
        try:
            return self._groups(reading)
        except Question as question:
            self._table.check_encoding([question.doubt])
            whole = [Answer(if_true, reading.plus(more)) for if_true, more in question.answers]
            whole = list({each.reading.as_keys(): each for each in whole}.values())
            tried = list(filter(None, map(self._tried, whole[: 2 * MOST_ANSWERS])))
            answers = (tried + whole[2 * MOST_ANSWERS :]) or whole[:3]
            question.answers, unshown = answers[:MOST_ANSWERS], len(answers) - MOST_ANSWERS
            question.doubt = " ".join([f"{question.doubt}.", *self._table.notes])
            cut = f"This list is cut. There are {unshown} more, written in the same way."
            typed = [(each.if_true, self._spell(each.reading)) for each in question.answers]
            question.args = (in_words(question.doubt, typed, cut * (unshown > 0)),)
            raise question from None
