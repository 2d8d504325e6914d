"""Which row of a table is its header, and what its columns are called."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from maintlab.tables.cells import HALF_WIDTH, as_text, column_letters, is_blank, is_date, is_number
from maintlab.tables.margins import are_units
from maintlab.validation import InputError

MAX_ROWS = 2_000_000
WITHIN = 50  # rows from the top


@lru_cache(10_000, typed=True)
def heading(cell: object) -> str:
    """A column's name in lower case, without stray spaces or a unit in brackets."""
    name = re.sub(r"\s*[(\[].*[)\]]\s*$", "", label(cell).translate(HALF_WIDTH))
    return re.sub(r"\s+", "_", re.sub(r"\s*\.\s*", ".", name.strip())).lower()


def label(cell: object) -> str:
    """A column's name as typed, on one line."""
    return " ".join(as_text(cell).strip("\ufeff\u200b").strip().strip('"').split())


@dataclass(frozen=True)
class Layout:
    """A kind of table. Its header is the row with the most `known` names.

    With a `mark`, the header must have that name, and only known columns are kept, by their
    `heading`. Without one, every column is kept, by its `label`, and there need be no header.
    """

    known: Callable[[str], bool]
    mark: str = ""
    max_rows: int = MAX_ROWS
    sure: tuple[str, ...] = ()  # headings that pick a sheet from among several

    def name(self, cell: object) -> str:
        """What the table calls the column under this cell."""
        return heading(cell) if self.mark else label(cell)

    def settles(self, names: Sequence[str]) -> bool:
        """Whether a sheet with these columns is the one meant, beside sheets without them."""
        return not set(self.sure).isdisjoint(map(heading, names))

    def no_header(self) -> str:
        """What is wrong with a file in which none is found."""
        if not self.mark:
            return f"has no table of numbers or dates in its first {WITHIN} rows"
        return (
            f"no column is named {self.mark} in the first {WITHIN} rows; "
            "add a header row with that name"
        )

    def kept(self, names: Sequence[str]) -> dict[str, int]:
        """The position of each column to keep."""
        kept: dict[str, int] = {}
        for position, name in enumerate(names):
            if not self.mark:
                is_own = name and name not in kept
                kept[name if is_own else f"column {column_letters(position)}"] = position
            if name and (self.mark or name in names[:position]) and self.known(name):
                if name in names[:position]:
                    raise InputError(f"two columns are named {name}; rename or remove one")
                kept[name] = position
        return kept


class Header(NamedTuple):
    """The columns' `names`, from these `cells`; how many are `known`; and where records start."""

    names: list[str]
    cells: Sequence[Any]
    known: int
    first_row: int

    def title(self, rows: Iterable[Sequence[Any]]) -> list[Any]:
        """The cells above it, among the table's `rows`."""
        return [cell for row in islice(rows, max(self.first_row - 1, 0)) for cell in row]


def _has_data(row: Sequence[Any]) -> bool:
    return any(is_number(cell) or is_date(cell) for cell in row)


def _filled(row: Sequence[Any]) -> int:
    return sum(not is_blank(cell) for cell in row)


def _count_known(names: Sequence[str], layout: Layout) -> int:
    known = 0
    for name in filter(None, names):
        with suppress(InputError):  # a misspelt key is refused later, and counts for now
            known -= not layout.known(name)
        known += 1
    return known


def _is_record(row: Sequence[Any], top: Sequence[Sequence[Any]], layout: Layout) -> bool:
    """Whether a row's known words, such as "Failed", are values that other records hold too."""
    if not _has_data(row):
        return False
    elsewhere = {cell for other in top if other is not row and _has_data(other) for cell in other}
    return any(cell in elsewhere and layout.known(layout.name(cell)) for cell in row)


def _by_position(top: Sequence[Sequence[Any]]) -> Header | None:
    """The words just above the longest run of rows with numbers; or no names, if there are none."""
    runs: list[list[int]] = [[]]
    above: list[int | None] = [None]
    for position, row in enumerate(top):
        if _has_data(row):
            runs[-1].append(position)
        elif _filled(row):
            is_units = not runs[-1] and are_units(row) and _filled(row) > 1
            if not is_units or above[-1] is None:
                runs.append([])
                above.append(position)
    longest = max(map(len, runs))
    if not longest:
        return None
    # A cell such as "missing" splits the records in two. The header is above the first part.
    chosen = next(i for i, run in enumerate(runs) if len(run) > 2 or len(run) == longest)
    if all(_filled(row) < 2 for row in top):
        chosen = next(i for i, run in enumerate(runs) if run)
    if (header := above[chosen]) is None:
        blanks = [""] * max(len(top[position]) for position in runs[chosen])
        return Header(blanks, blanks, 0, 0)
    return Header(list(map(label, top[header])), top[header], 0, header + 1)


def find_header(top: Sequence[Sequence[Any]], layout: Layout) -> Header | None:
    """The header among the `top` rows. A title such as `Date: …` may have a known name too."""
    headers = []
    for position, row in enumerate(top):
        names = list(map(layout.name, row))
        if layout.mark and layout.mark not in names:
            continue
        known = _count_known(names, layout)
        if layout.mark or (known > _has_data(row) and not _is_record(row, top, layout)):
            headers.append(Header(names, row, known, position + 1))

    def likeness(header: Header) -> tuple[bool | int, ...]:
        in_words = not _has_data(header.names)
        if layout.mark:
            return header.known, in_words
        return in_words, header.known, _filled(header.names)

    named = max(headers, key=likeness, default=None)
    if layout.mark or (named and (named.known > 1 or layout.settles(named.names))):
        return named
    placed = _by_position(top)
    return named if not placed or (named and named.names == placed.names) else placed
