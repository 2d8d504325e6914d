"""A table's cells by role, as a declaration gives them."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from maintlab.numerics import FloatArray, IntArray
from maintlab.records import vocabulary as known
from maintlab.records.columns import Column, Mask
from maintlab.records.declaration import AGES, DATES, Declaration, Meaning
from maintlab.records.questions import Question, answer
from maintlab.tables.dates import date_order, to_days, utc_offset
from maintlab.tables.table import Table
from maintlab.text import count
from maintlab.validation import InputError

UNSAID = -1  # the meaning of an empty cell that was given none, as it may be beside two dates


class Cells:
    """The rows of a table, or of one of its groups. Reading them leaves `notes` and `warnings`."""

    def __init__(self, table: Table, declared: Declaration) -> None:
        self.table, self.declared = table, declared
        self.names, self.said = declared.columns, declared.said
        event = self.names.get("event") or self.names.get("censored")
        self.event = Column(event, table.columns[event]) if event else None
        self.is_dated = "date" in self.names  # or else a history or a log is timed by ages
        firsts = (table.columns[name][0] for name in declared.named(*DATES))
        self.zone = utc_offset(next(firsts, None))  # dates are read in UTC, but as_of is local
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def refuse(self, *checks: tuple[Mask, str]) -> None:
        """Each check is the bad rows and their problem. Raise for the first that has any."""
        for bad, problem in checks:
            if bad.any():
                raise InputError(f"row {self.table.rows[int(bad.argmax())]}: {problem}")

    def ask_if_empty(self, empty: Mask, name: str) -> None:
        """Offer to skip the rows that lack something in this column."""
        if empty.any():
            rows = count(int(empty.sum()), "row")
            raise Question(
                f"row {self.table.rows[int(empty.argmax())]}: {name} is empty; fill it in, or "
                "leave the row out",
                [answer(f"the {rows} with no {name} can be left out", skip={name: ""})],
                routine=True,
            )

    def note(self, which: Mask, opening: str, noun: str = "row") -> None:
        """Count these in a note, if there are any."""
        if which.any():
            self.notes.append(f"{opening}: {count(int(which.sum()), noun)}.")

    def numbers(
        self, role: str, empty: float | None = None, as_empty: Collection[str] = ()
    ) -> FloatArray:
        """A role's numbers. Only with a value for `empty` may a cell, or the column, be lacking."""
        if role not in self.names:
            return np.full(len(self.table.rows), empty)
        name, ages = self.names[role], self.declared.named(*AGES)
        if empty is not None:
            return self.table.numbers(name, ages, empty, as_empty)
        numbers = self.table.numbers(name, ages, np.nan, known.MISSING)
        self.ask_if_empty(np.isnan(numbers), name)
        return numbers

    def days(self, role: str, may_be_empty: bool = False) -> FloatArray:
        """A role's dates, with nan where one may be empty, and is."""
        missing = (*known.MISSING, *known.RUNNING) if may_be_empty else known.MISSING
        dated = self.declared.named(*DATES)
        days = self.table.days(self.names[role], dated, missing)
        self.ask_if_empty(np.isnan(days) & (not may_be_empty), self.names[role])
        return days

    @cached_property
    def as_of(self) -> float:
        """The day on which the records end, which is infinity if none is declared."""
        if not (typed := self.said.as_of):
            return np.inf
        if (end := to_days(typed, date_order([typed], self.table.options.dates).name)) is None:
            raise InputError(f"as_of: {typed!r} is not a date; write it as 2026-06-30")
        return end - self.zone

    def are_later(self, days: FloatArray) -> Mask:
        """Which of these dates come after the last day of the records."""
        return days + self.zone >= float(np.floor(self.as_of + self.zone + 1e-9)) + 1

    def cut_off(self, days: FloatArray) -> Mask:
        """Which rows were known when the records end. A note counts the others."""
        if (later := self.are_later(days)).all():
            raise InputError(f"as_of: every row is after {self.said.as_of}")
        self.note(later, f"Left out, as they are after {self.said.as_of}")
        return ~later

    def meanings(self) -> IntArray:
        """Each row's `Meaning`. With no event column, every row is a failure."""
        if not self.event:
            return np.full(len(self.table.rows), Meaning.FAILED)
        return self.event.spread(self.declared.meanings, UNSAID)

    def other_modes(self, units: FloatArray | Mask) -> dict[str, int]:
        """How many of these `units`, so many to a row, failed in each mode that is not fitted."""
        if not self.event:
            return {}
        modes = self.event.tally(units * self.event.holds(self.declared.other_modes))
        return {self.event.values[mode]: times for mode, times in modes.items()}

    def note_skipped(self, rows: Mask, opening: str) -> None:
        """Count these rows in a note, by their value in the event column."""
        if self.event and rows.any():
            self.notes.append(f"{opening}: {self.event.in_words(self.event.tally(rows), 12)}.")
