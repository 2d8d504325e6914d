"""A column of records, described by its name and by its content."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache, cached_property, partial
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from maintlab.numerics import BoolArray, FloatArray, IntArray
from maintlab.records import vocabulary
from maintlab.tables.cells import ERROR_TEXT, Unreadable, as_text, is_date, is_number, to_number
from maintlab.tables.dates import date_order, is_serial, to_days
from maintlab.tables.header import heading
from maintlab.tables.table import Table
from maintlab.validation import InputError

Mask: TypeAlias = BoolArray
"""Which rows."""

MOST_STATES = 200
SAMPLE = 20_000  # rows, which are enough to show what a table is


def _numbered(items: Sequence[Any]) -> IntArray:
    """Each item's position among the distinct ones, in order of appearance."""
    positions = {item: position for position, item in enumerate(dict.fromkeys(items))}
    return np.fromiter(map(positions.__getitem__, items), np.intp, len(items))


def some(values: Iterable[str], most: int = 6) -> str:
    """The first few `values`, for a message."""
    shown = [f"{' '.join(value.split()):.30}" or "(empty)" for value in islice(values, most + 1)]
    return ", ".join(shown[:most]) + (", …" if len(shown) > most else "")


def _number(cell: Any) -> float | None:
    if isinstance(cell, timedelta):
        return cell / timedelta(hours=1)
    return to_number(cell) or to_number(cell, ",")


@dataclass(frozen=True, eq=False)
class Column:
    """One column, of a table with the option `dates`. Each description is worked out once."""

    name: str
    cells: Sequence[Any]
    dates: str | None = None

    @cached_property
    def role(self) -> str | None:
        """The role that its name suggests."""
        return vocabulary.role_of(self.name)

    def says(self, words: Iterable[str]) -> bool:
        """Whether its name has one of these words."""
        return not set(vocabulary.words_of(self.name)).isdisjoint(words)

    def is_called(self, *names: str) -> bool:
        """Whether this is its whole name, in any letter case."""
        return heading(self.name) in names

    @property
    def is_descriptive(self) -> bool:
        """Whether its name is that of a site, a stress, a remark or the like."""
        may_matter = vocabulary.STATES | vocabulary.HINTS_AT_COUNT
        return self.says(vocabulary.DESCRIPTIVE) and not self.says(may_matter)

    @cached_property
    def kind(self) -> str:
        """What most of its first cells are: "number", "date", "text" or "empty"."""
        unknown = (*vocabulary.MISSING, "inf")
        filled = (
            cell for cell in self.cells if cell != "" and as_text(cell).lower() not in unknown
        )
        sample = list(islice(filled, 40))
        if not sample:
            return "empty"
        if 2 * sum(map(is_date, sample)) >= len(sample):
            return "date"
        numbers = [cell for cell in sample if is_number(cell) and not isinstance(cell, bool)]
        is_compact = all(len(as_text(cell)) == 8 for cell in numbers)  # such as 20200423
        is_dated = self.role in ("date", "installed", "removed", "restored") or self.says(["date"])
        if numbers and is_dated and (is_compact or all(map(is_serial, numbers))):
            return "date"
        return "number" if 2 * len(numbers) >= len(sample) else "text"

    @cached_property
    def distinct(self) -> list[Any]:
        """Its cells, each once."""
        return list(dict.fromkeys(self.cells))

    @property
    def repeats(self) -> bool:
        """Whether a good share of its cells are like an earlier one."""
        return len(self.distinct) < 0.9 * len(self.cells)

    @cached_property
    def groups(self) -> IntArray:
        """For each row, the number of its name. Letter case and stray spaces make no other."""
        names = [" ".join(as_text(cell).casefold().split()) for cell in self.distinct]
        return _numbered(names)[_numbered(self.cells)]

    @cached_property
    def values(self) -> dict[str, str]:
        """Each distinct value as it is compared, and as it was first typed."""
        values: dict[str, str] = {}
        for cell in self.distinct:
            values.setdefault(vocabulary.word(cell), as_text(cell))
        return values

    @cached_property
    def few_values(self) -> dict[str, str]:
        """`values`, unless there are too many for a column of states. Errors are left out."""
        if len(set(self.cells[:2000])) > MOST_STATES or len(self.distinct) > MOST_STATES:
            return {}
        errors = {vocabulary.word(c) for c in self.distinct if isinstance(c, Unreadable)}
        return {
            word: typed
            for word, typed in self.values.items()
            if word not in errors and not ERROR_TEXT.fullmatch(typed)
        }

    def among(self, words: Collection[str]) -> tuple[str, ...]:
        """Those of its few values that are among these words, as typed."""
        return tuple(typed for value, typed in self.few_values.items() if value in words)

    def check_held(self, key: str, typed: Iterable[str]) -> None:
        """Refuse a value of the option `key` that no row has, since it is likely to be misspelt."""
        for value in typed:
            if value and vocabulary.word(value) not in self.values:
                raise InputError(
                    f"{key}: no row has {value!r} under {self.name}, "
                    f"which holds {some(self.values.values(), 12)}. Correct it, or leave it out"
                )

    def look_alikes(self, codes: Collection[str], declared: Collection[str]) -> list[str]:
        """Its values, none of them `declared`, that are one of `codes` but for punctuation."""
        wanted = set(map(vocabulary.letters, codes))
        others = (value for value in self.values if value not in declared)
        return [self.values[value] for value in others if vocabulary.letters(value) in wanted]

    @cached_property
    def _codes(self) -> IntArray:
        """For each row, the position of its value among `values`."""
        return _numbered([*map(vocabulary.word, self.distinct)])[_numbered(self.cells)]

    def holds(self, words: Collection[str]) -> Mask:
        """Which rows have one of these values."""
        return np.array([value in words for value in self.values])[self._codes]

    def spread(self, by_value: Mapping[str, int], default: int) -> IntArray:
        """For each row, what its value stands for."""
        return np.array([by_value.get(value, default) for value in self.values])[self._codes]

    def tally(self, weights: FloatArray | Mask | None = None) -> dict[str, int]:
        """How many rows have each value, of all or by their `weights`: most first, and never 0."""
        totals = zip(self.values, np.bincount(self._codes, weights).tolist(), strict=True)
        return {value: int(n) for value, n in sorted(totals, key=lambda pair: -pair[1]) if n}

    def in_words(self, tally: Mapping[str, int], most: int = 6) -> str:
        """A `tally` of its values, for a message."""
        return some((f"{self.values[v] or '(empty)'} ({n:,})" for v, n in tally.items()), most)

    @cached_property
    def numbers(self) -> FloatArray:
        """Its cells as finite numbers with a decimal point, or else a comma; nan for any other."""
        try:
            numbers = np.fromiter(map(float, self.cells), float, len(self.cells))
        except (TypeError, ValueError):
            numbers = np.array([*map(cache(_number), self.cells)], float)
        return np.where(np.isfinite(numbers), numbers, np.nan)

    @cached_property
    def filled(self) -> FloatArray:
        """Its `numbers`, without the nans."""
        return self.numbers[~np.isnan(self.numbers)]

    @property
    def is_whole(self) -> bool:
        """Whether it holds numbers, all of which could count something."""
        return len(self.filled) > 0 and np.array_equal(self.filled, np.abs(self.filled).round())

    @cached_property
    def days(self) -> FloatArray:
        """Its cells as dates in their likeliest order; nan for any that is not a date."""
        order = self.dates or "day-first"
        with suppress(InputError):  # it is raised when the column is read
            order = date_order(self.distinct, self.dates).name
        return np.array([*map(cache(partial(to_days, order=order)), self.cells)], float)

    @cached_property
    def first_days(self) -> FloatArray:
        """The `days` of its first `SAMPLE` cells."""
        return replace(self, cells=self.cells[:SAMPLE]).days


def names_in(table: Table, name: str) -> tuple[list[str], IntArray]:
    """The names of the units or groups in a column, as first typed, and each row's number."""
    column = Column(name, table.columns[name])
    table.refuse_errors(name, column.distinct)
    names = [as_text(column.cells[row]) for row in np.unique(column.groups, return_index=True)[1]]
    table.check_encoding(names)
    return names, column.groups


def find(table: Table, name: str, option: str) -> str:
    """The table's own spelling of a column that the user named."""
    for same in (str, str.casefold, heading):
        if len(matches := [own for own in table.columns if same(own) == same(name.strip())]) == 1:
            return matches[0]
    table.check_encoding(table.columns)
    raise InputError(f"{option}: no column is named {name!r}; there are {some(table.columns, 30)}")
