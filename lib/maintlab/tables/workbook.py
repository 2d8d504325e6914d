"""The rows of a spreadsheet's sheets."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from maintlab.validation import InputError

MAX_UNPACKED = 300_000_000
MAX_CELLS = 20_000_000
# An error, or a formula saved without its value. Calamine gives both as empty cells.
_NO_VALUE = re.compile(rb't="e"|</f>(?:<v ?/>|<v></v>)?</c>')
_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)')


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _sheet_xml(archive: zipfile.ZipFile, position: int) -> bytes:
    """A sheet's source in an .xlsx file, or nothing in another kind."""
    with suppress(KeyError, IndexError):
        sheets = re.findall(rb'<sheet [^>]*?:id="([^"]+)"', archive.read("xl/workbook.xml"))
        for link in re.findall(
            rb"<Relationship [^>]*>", archive.read("xl/_rels/workbook.xml.rels")
        ):
            if b'Id="%s"' % sheets[position] in link:
                target = re.findall(rb'Target="(?:/xl/)?([^"]+)"', link)[0]
                return archive.read(f"xl/{target.decode()}")
    return b""


def _valueless(xml: bytes) -> dict[int, list[int]]:
    """By row, the columns of cells that only look empty. Also refuses a sheet of vast extent."""
    for letters, rows in re.findall(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', xml[:5000]):
        if _column(letters) * int(rows) > MAX_CELLS:
            raise InputError(f"a sheet spans over {MAX_CELLS:,} cells; save the table as CSV")
    cells: dict[int, list[int]] = {}
    for match in _NO_VALUE.finditer(xml) if b't="e"' in xml or b"</f>" in xml else ():
        cell = _CELL.match(xml, xml.rfind(b"<c ", 0, match.start()))
        if cell and b't="str"' not in cell[3]:
            cells.setdefault(int(cell[2]), []).append(_column(cell[1]))
    return cells


def _rows(sheet: Any, valueless: dict[int, list[int]]) -> Iterator[list[Any]]:
    margin = [""] * sheet.start[1]
    for number, cells in enumerate(sheet.iter_rows(), 1):
        row = margin + cells
        for column in valueless.get(number, ()):
            row += [""] * (column - len(row))
            row[column - 1] = "#NO VALUE"
        yield row


def sheets(content: bytes) -> Iterator[tuple[str, Iterator[list[Any]]]]:
    """The name and the rows of each sheet that is not empty."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        if archive and sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
            raise InputError(f"unpacks to over {MAX_UNPACKED / 1e6:g} MB; save the table as CSV")
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for position, name in enumerate(book.sheet_names):
            valueless = _valueless(_sheet_xml(archive, position)) if archive else {}
            if (sheet := book.get_sheet_by_name(name)).start:
                yield name, _rows(sheet, valueless)
    except (CalamineError, zipfile.BadZipFile, zipfile.zlib.error) as error:  # type: ignore[attr-defined]
        raise InputError(
            f"is not a workbook that can be read ({error}); save it as .xlsx or CSV"
        ) from None
