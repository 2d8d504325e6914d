"""A table's columns, as numbers, dates or text."""

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import timedelta
from itertools import chain
from typing import Any

import numpy as np

from maintlab.numerics import FloatArray, IntArray
from maintlab.tables.cells import ERROR_TEXT, Unreadable, as_text, decimal_mark, is_blank, to_number
from maintlab.tables.dates import date_order, to_days
from maintlab.tables.files import Ambiguous, TableOptions
from maintlab.validation import InputError


@dataclass
class Table:
    """The kept columns, as typed. `rows` numbers the rows as a spreadsheet does.

    `headers` gives each column's header in full, with any unit that stood under it in brackets.
    """

    columns: dict[str, Sequence[Any]]
    rows: Sequence[int]
    ignored: list[str]
    options: TableOptions
    delimiter: str = ","
    notes: list[str] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)
    title: Sequence[Any] = ()  # the cells above the header
    in_days: Collection[str] = ()  # the columns of a DataFrame that held timedeltas
    doubtful_total: bool = False  # the last row is labelled as a total, but does not add up
    encoding_doubt: Callable[[str], str] = lambda _: ""
    whole: "Table | None" = None  # of which this is a part; it settles marks and orders
    _settled: dict[object, Any] = field(default_factory=dict)

    def part(self, positions: IntArray, names: Iterable[str]) -> "Table":
        """Some rows of some columns."""
        places = positions.tolist()
        columns: Any = {name: [self.columns[name][i] for i in places] for name in names}
        rows = [self.rows[i] for i in places]
        return replace(self, columns=columns, rows=rows, whole=self.whole or self)

    def check_encoding(self, texts: Iterable[str]) -> None:
        """Refuse text that looks garbled, and note any that rests on a guess."""
        if (note := self.encoding_doubt("\n".join(texts))) and note not in self.notes:
            self.notes.append(note)

    def row_of(self, name: str, cell: Any) -> int:
        """The first row in which a column holds this cell."""
        return self.rows[self.columns[name].index(cell)]

    def refuse_errors(self, name: str, cells: Iterable[Any]) -> None:
        """Raise if one of these cells of a column is a spreadsheet's error."""
        for cell in cells:
            if isinstance(cell, Unreadable):
                raise InputError(f"row {self.row_of(name, cell)}: {name}: {cell}")
            if isinstance(cell, str) and ERROR_TEXT.fullmatch(cell.strip()):
                raise InputError(
                    f"row {self.row_of(name, cell)}: {name} holds the error {cell}; correct it"
                )

    def texts(self, name: str) -> list[str]:
        """A column as text."""
        texts = list(map(as_text, self.columns[name]))
        self.check_encoding(texts)
        return texts

    def _mark(self, name: str, numeric: Collection[str]) -> str:
        if name not in self._settled:
            self._settled[name] = (self.whole or self)._find_mark(name, numeric)
        return str(self._settled[name])

    def _find_mark(self, name: str, numeric: Collection[str]) -> str:
        """A column's decimal mark: as stated, as its cells show it, or as the other columns' do."""
        if self.options.decimal:
            return "." if self.options.decimal == "point" else ","
        cells = self.columns[name]
        if mark := decimal_mark(cells):
            return mark
        marked = [c for c in cells if isinstance(c, str) and to_number(c) != to_number(c, ",")]
        if not marked:
            return "."
        if mark := decimal_mark(chain(*(self.columns[n] for n in numeric if n in self.columns))):
            return mark
        # Left are the likes of 1,234 and 1.234. The second is plain unless the file looks European.
        unclear = [cell for cell in marked if "," in cell or "，" in cell]
        among_whole = len(marked) < sum(not is_blank(cell) for cell in cells)
        if self.delimiter == ";" or (self.delimiter != "," and among_whole):
            unclear = marked
        if unclear:
            doubt = (
                f"row {self.row_of(name, unclear[0])}: {name} {unclear[0].strip()} is ambiguous: "
                "its mark could be a decimal mark or a thousands separator"
            )
            raise Ambiguous(doubt, "decimal", "point", "comma")
        return "."

    def _plain(self, name: str, numeric: Collection[str]) -> FloatArray | None:
        """A column that is all plain numbers, as most are. This is ten times as fast."""
        with suppress(ValueError, TypeError):
            plain = np.fromiter(map(float, self.columns[name]), float, len(self.rows))
            surely_point = self.delimiter == "," and not self.options.decimal
            if np.isfinite(plain).all() and (surely_point or self._mark(name, numeric) == "."):
                return plain
        return None

    def values(self, name: str, numeric: Collection[str]) -> list[Any]:
        """A column with its numbers read, None where empty, and any other cell as its text."""
        if (plain := self._plain(name, numeric)) is not None:
            return list(plain.tolist())
        mark = self._mark(name, numeric)
        read = ((cell, to_number(cell, mark)) for cell in self.columns[name])
        return [(str(cell).strip() or None) if value is None else value for cell, value in read]

    def duration_unit(self, name: str) -> str | None:
        """In which `numbers` gives durations: days for a DataFrame's, hours for [h]:mm cells."""
        if name in self.in_days:
            return "days"
        return "hours" if timedelta in set(map(type, self.columns[name])) else None

    def numbers(
        self,
        name: str,
        numeric: Collection[str],
        empty: float | None = None,
        as_empty: Collection[str] = (),
    ) -> FloatArray:
        """A column that must be all numbers. An `empty` cell takes that value, if one is given."""
        if (plain := self._plain(name, numeric)) is not None:
            return plain
        mark, in_hours = self._mark(name, numeric), self.duration_unit(name) == "hours"

        def read(cell: Any) -> float | None:
            if isinstance(cell, timedelta):
                return cell / timedelta(hours=1)
            if (value := to_number(cell, mark)) is not None and not (in_hours and value):
                return value
            return empty if as_text(cell).lower() in ("", *as_empty) else None

        kind = "a duration" if in_hours else "a number"
        return self._each(
            name,
            read,
            if_empty="is empty; fill it in, or delete the row",
            if_wrong=f"must be {kind} like the others, not {{cell!r:.40}}",
        )

    def days(self, name: str, dated: Sequence[str], as_empty: Collection[str] = ()) -> FloatArray:
        """A column of dates, as days. The `dated` columns share one order of day and month."""
        if (key := tuple(dated)) not in self._settled:
            cells = chain(*((self.whole or self).columns[other] for other in dated))
            self._settled[key] = date_order(dict.fromkeys(cells), self.options.dates)

        def read(cell: Any) -> float | None:
            is_empty = as_empty and as_text(cell).lower() in as_empty
            return np.nan if is_empty else to_days(cell, self._settled[key].name)

        return self._each(
            name,
            read,
            if_empty="is empty; write it as 2020-04-23",
            if_wrong="{cell!r:.40} is not a date like the others; write it as 2020-04-23",
        )

    def date_warnings(self, dated: Sequence[str]) -> tuple[str, ...]:
        """Any doubt about the order in which `days` read these columns."""
        order = self._settled.get(tuple(dated))
        return (order.warning,) if order and order.warning else ()

    def _each(
        self, name: str, read: Callable[[Any], float | None], if_empty: str, if_wrong: str
    ) -> FloatArray:
        """A column as `read` gives it. A cell for which that is None is refused, in these words."""
        known = {}
        for cell in dict.fromkeys(self.columns[name]):
            if (value := read(cell)) is None:
                self.refuse_errors(name, [cell])
                problem = if_empty if is_blank(cell) else if_wrong.format(cell=cell)
                raise InputError(f"row {self.row_of(name, cell)}: {name} {problem}")
            known[cell] = value
        return np.fromiter(map(known.__getitem__, self.columns[name]), float, len(self.rows))
