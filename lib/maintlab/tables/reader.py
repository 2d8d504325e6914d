"""The one reader for every table: CSV, TSV, a workbook or a DataFrame."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from maintlab.numerics import FloatArray, floats
from maintlab.tables.cells import decimal_mark, to_number
from maintlab.tables.files import Encoding, TableOptions, option, read_bytes
from maintlab.tables.workbook import sheets
from maintlab.validation import InputError

MAX_BYTES = 150_000_000
MAX_ROWS = 2_000_000
_HEADER_WITHIN = 50
_Rows: TypeAlias = Iterator[list[Any]]


@dataclass(frozen=True)
class Layout:
    """A kind of table. Its header has one of the `marks`; `keep` says which columns are read."""

    marks: tuple[str, ...]
    keep: Callable[[str], bool]
    max_rows: int = MAX_ROWS


def heading(cell: object) -> str:
    """A column's name in lower case, without stray spaces or a unit in brackets."""
    name = re.sub(r"\s*[(\[].*[)\]]\s*$", "", str(cell).strip("\ufeff\u200b").strip().strip('"'))
    return re.sub(r"\s+", "_", re.sub(r"\s*\.\s*", ".", name.strip())).lower()


def _blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


@dataclass
class Table:
    """The kept columns, as typed. `rows` numbers the rows as a spreadsheet does."""

    columns: dict[str, Sequence[Any]]
    rows: Sequence[int]
    ignored: list[str]
    options: TableOptions
    delimiter: str = ","
    notes: list[str] = field(default_factory=list)
    _check_text: Callable[[str], str] = lambda _: ""

    def texts(self, name: str) -> list[str]:
        """A column as text, in which a workbook's 7.0 is 7."""
        texts = [
            f"{c:.15g}" if isinstance(c, float) else str(c).strip() for c in self.columns[name]
        ]
        if (note := self._check_text("\n".join(texts))) and note not in self.notes:
            self.notes.append(note)
        return texts

    def _mark(self, name: str, numeric: Collection[str]) -> str:
        """A column's decimal mark: as stated, as its cells show it, or as the other columns' do."""
        if self.options.decimal:
            return "." if self.options.decimal == "point" else ","
        cells = self.columns[name]
        if mark := decimal_mark(cells):
            return mark
        marked = [i for i, c in enumerate(cells) if isinstance(c, str) and ("," in c or "." in c)]
        if not (marked := [i for i in marked if to_number(cells[i]) is not None]):
            return "."
        if mark := decimal_mark(chain(*(self.columns[n] for n in numeric if n in self.columns))):
            return mark
        # Left are the likes of 1,234 and 1.234. The second is plain unless the file looks European.
        unclear = [i for i in marked if "," in cells[i]]
        among_whole = len(marked) < sum(not _blank(cell) for cell in cells)
        if self.delimiter == ";" or (self.delimiter != "," and among_whole):
            unclear = marked
        if unclear:
            raise InputError(
                f"row {self.rows[unclear[0]]}: {name} {cells[unclear[0]].strip()} is ambiguous: "
                "its mark could be a decimal mark or a thousands separator; "
                + option("decimal", "point", "comma")
            )
        return "."

    def values(self, name: str, numeric: Collection[str]) -> list[Any]:
        """A column with its numbers read, None where empty, and any other cell as its text."""
        mark, cells = self._mark(name, numeric), self.columns[name]
        read = ((cell, to_number(cell, mark)) for cell in cells)
        return [(str(cell).strip() or None) if value is None else value for cell, value in read]

    def numbers(
        self, name: str, numeric: Collection[str], empty: float | None = None
    ) -> FloatArray:
        """A column that must be all numbers. An `empty` cell takes that value, if one is given."""
        cells = self.columns[name]
        # Most columns are plain, and this is ten times as fast.
        with suppress(ValueError, TypeError):
            plain = floats(list(map(float, cells)))
            if np.isfinite(plain).all() and (
                (self.delimiter == "," and not self.options.decimal)
                or self._mark(name, numeric) == "."
            ):
                return plain
        values: list[Any] = [
            empty if value is None else value for value in self.values(name, numeric)
        ]
        for row, value in zip(self.rows, values, strict=True):
            if value is None:
                raise InputError(f"row {row}: {name} is empty; fill it in, or delete the row")
            if isinstance(value, str):
                raise InputError(
                    f"row {row}: {name} must be a number like the others, not {value!r:.40}"
                )
        return floats(values)


class _Header(NamedTuple):
    row: int
    names: list[str]
    below: _Rows


def _find_header(rows: _Rows, layout: Layout) -> _Header | None:
    """The row that names the most known columns. A title such as `Date: …` may name one too."""
    top = list(islice(rows, _HEADER_WITHIN))
    names = [[heading(cell) for cell in row] for row in top]

    def likeness(position: int) -> tuple[int, bool]:
        known = 0
        for name in names[position]:
            with suppress(InputError):  # a misspelt key is refused later, and counts for now
                known -= not layout.keep(name)
            known += 1
        return known, not any(name[:1].isdigit() for name in names[position])

    marked = [i for i, row in enumerate(names) if not set(layout.marks).isdisjoint(row)]
    if not marked:
        return None
    best = max(marked, key=likeness)
    return _Header(best + 1, names[best], chain(top[best + 1 :], rows))


def _no_header(layout: Layout) -> InputError:
    return InputError(
        f"no column is named {' or '.join(layout.marks)} in the first {_HEADER_WITHIN} rows; "
        "add a header row with that name"
    )


def _kept(names: list[str], layout: Layout) -> tuple[dict[str, int], list[str]]:
    """The position of each column to read, and the names of the others."""
    kept = {name: position for position, name in enumerate(names) if name and layout.keep(name)}
    for name in kept:
        if names.count(name) > 1:
            raise InputError(f"two columns are named {name}; rename or remove one")
    return kept, [name for name in names if name and name not in kept]


def _collect(header: _Header, layout: Layout, options: TableOptions, ragged: bool) -> Table:
    """The rows under the header. In a text file, cells beyond it mean that a cell was split."""
    first, names, rows = header
    kept, ignored = _kept(names, layout)
    columns: dict[str, Any] = {name: [] for name in kept}
    adders = [(columns[name].append, position) for name, position in kept.items()]
    numbers, width, key = [], len(names), next(iter(kept.values()))
    for number, row in enumerate(rows, first + 1):
        if len(row) != width:
            if not ragged and not all(map(_blank, row[width:])):
                raise InputError(
                    f"row {number} has more cells than the header; put quotes around any cell "
                    "that holds the separator, such as a number with a comma"
                )
            row = [*row, *[""] * (width - len(row))]
        if _blank(row[key]) and all(map(_blank, row)):
            continue
        numbers.append(number)
        for add, position in adders:
            add(row[position])
        if len(numbers) > layout.max_rows:
            raise InputError(f"has over the limit of {layout.max_rows:,} rows")
    if not numbers:
        raise InputError("has a header but no rows")
    return Table(columns, numbers, ignored, options)


def _from_workbook(content: bytes, layout: Layout, options: TableOptions) -> Table:
    found = {name: top for name, rows in sheets(content) if (top := _find_header(rows, layout))}
    if not found:
        raise _no_header(layout)
    name = options.sheet or next(iter(found))
    if name not in found or (len(found) > 1 and not options.sheet):
        problem = (
            f"no sheet {name!r} holds such a table"
            if options.sheet
            else "several sheets hold such a table"
        )
        raise InputError(f"{problem}; {option('sheet', *found)}")
    return _collect(found[name], layout, options, ragged=True)


def _from_text(content: bytes, layout: Layout, options: TableOptions) -> Table:
    if content.count(b"\n") > 2 * layout.max_rows + _HEADER_WITHIN:  # twice, for empty rows between
        raise InputError(f"has over the limit of {layout.max_rows:,} rows")
    encoding = Encoding.of(content, options.encoding)
    content = content.removesuffix(b"\x1a")

    def read(delimiter: str) -> Any:
        lines = io.TextIOWrapper(io.BytesIO(content), encoding.name, "replace", newline="")
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)

    # A table of one column has no separator, and its commas are then inside its numbers.
    readers = {delimiter: read(delimiter) for delimiter in "\x1f,;\t|"}
    headers = {}
    for delimiter, rows in readers.items():
        with suppress(csv.Error):
            if header := _find_header(rows, layout):
                headers[delimiter] = header
    try:
        if not headers:
            list(islice(read(","), _HEADER_WITHIN))  # in case a quote is the real cause
            raise _no_header(layout)
        delimiter = max(headers, key=lambda d: len(headers[d].names))
        table = _collect(headers[delimiter], layout, options, ragged=False)
        if readers[delimiter].line_num > table.rows[-1]:  # cells span lines, or a quote is unclosed
            lines = io.TextIOWrapper(io.BytesIO(content), encoding.name, "replace", newline="")
            spaced = (re.sub(rf'" +(?=[{delimiter}\r\n]|$)', '"', line) for line in lines)
            for _ in csv.reader(spaced, delimiter=delimiter, skipinitialspace=True, strict=True):
                pass
    except csv.Error as error:
        raise InputError(
            f"cannot be split into cells ({error}); check for an unclosed quote"
        ) from None
    table.delimiter = delimiter
    fix = f"save it as UTF-8, or {option('encoding', 'NAME')}"
    table._check_text = lambda text: encoding.doubt(text, content, fix)
    return table


def read_table(source: Any, layout: Layout, options: TableOptions) -> Table:
    """The table in a file or a DataFrame. Only empty rows are left out."""
    if hasattr(source, "columns"):
        kept, ignored = _kept([heading(name) for name in source.columns], layout)
        if set(layout.marks).isdisjoint(kept):
            raise InputError(f"the table has no column named {' or '.join(layout.marks)}")
        cells = {name: source.iloc[:, position] for name, position in kept.items()}
        columns = {
            name: c.astype(object).where(c.notna(), "").tolist() for name, c in cells.items()
        }
        return Table(columns, range(1, len(source) + 1), ignored, options)
    content = read_bytes(Path(source), MAX_BYTES)
    is_workbook = content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    return (_from_workbook if is_workbook else _from_text)(content, layout, options)
