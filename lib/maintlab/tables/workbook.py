"""The rows of a spreadsheet's sheets."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from maintlab.tables.spreadsheet_errors import spoilt_cells
from maintlab.validation import InputError

MAX_UNPACKED = 300_000_000
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, ExpatError)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, SyntaxError, LookupError, ValueError) as error:
        raise InputError(
            f"is not a workbook that can be read ({error}); save it as .xlsx or CSV"
        ) from None


class Sheet:
    """A sheet's `rows` from its first, and its merged ranges, each by two corners from 0."""

    def __init__(self, rows: list[list[Any]], merged: list[Any]) -> None:
        self.rows, self.merged = rows, merged

    def put(self, row: int, column: int, value: Any) -> None:
        """Set a cell, which may lie beyond those that hold something."""
        self.rows.extend([] for _ in range(row + 1 - len(self.rows)))
        self.rows[row].extend([""] * (column + 1 - len(self.rows[row])))
        self.rows[row][column] = value

    def unmerge(self, first_row: int) -> bool:
        """From this row on, repeat a merged cell's value over its range. Whether there was one."""
        found = False
        for (top, left), (bottom, right) in self.merged:
            if not first_row <= top < len(self.rows) or left >= len(self.rows[top]):
                continue
            value, found = self.rows[top][left], True
            for row in range(top, min(bottom + 1, len(self.rows))):
                for column in range(left, min(right + 1, len(self.rows[top]))):
                    self.put(row, column, value)
        return found


class Workbook:
    """The names of a workbook's `visible` and `hidden` sheets, each loaded when it is asked for."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        with _reading():
            if content.startswith(b"PK"):
                members = zipfile.ZipFile(io.BytesIO(content)).infolist()
                if sum(member.file_size for member in members) > MAX_UNPACKED:
                    raise InputError(
                        f"unpacks to over {MAX_UNPACKED / 1e6:g} MB; save the table as CSV"
                    )
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        self.hidden = [s.name for s in sheets if s.name not in self.visible]

    def sheet(self, name: str) -> Sheet:
        """The sheet of this name, in which an error is an `Unreadable`."""
        with _reading():
            spoilt = spoilt_cells(self._content, self._book.sheet_names.index(name), name)
            loaded = self._book.get_sheet_by_name(name)
            sheet = Sheet(loaded.to_python(skip_empty_area=False), loaded.merged_cell_ranges or [])
        for (row, column), cell in spoilt.items():
            sheet.put(row, column, cell)
        return sheet
