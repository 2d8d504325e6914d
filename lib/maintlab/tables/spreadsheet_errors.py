"""Cells that hold an error, or a formula that was never calculated.

Calamine gives these as empty cells or as zeros, so they are looked for in the file itself.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import TypeAlias
from xml.parsers import expat

from maintlab.tables.cells import Unreadable, column_letters, column_number
from maintlab.validation import InputError

MAX_CELLS = 20_000_000
Spoilt: TypeAlias = dict[tuple[int, int], Unreadable]
"""By row and column, which count from 0."""

_ERROR_OR_FORMULA = re.compile(rb"""t=["']e["']|[<:]f[ />]""")
_ASKS_TO_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def _error(row: int, column: int, shown: str) -> Unreadable:
    return Unreadable(f"cell {column_letters(column)}{row + 1} holds {shown}; correct it")


def _uncalculated(row: int, column: int) -> Unreadable:
    return Unreadable(
        f"cell {column_letters(column)}{row + 1} holds a formula that was never calculated; "
        "open the workbook in a spreadsheet program, recalculate it and save it"
    )


class _Scan:
    """One pass over a sheet's XML. In a `stale` workbook, a formula's 0 is a placeholder."""

    def __init__(self, stale: bool) -> None:
        self.stale = stale
        self.spoilt: Spoilt = {}
        self.row = self.column = -1
        self.height = self.width = 0  # of the cells that hold something
        self.kind = self.inside = ""
        self.has_formula = False
        self.value: str | None = None

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.inside = name.rpartition(":")[2]
        place = attributes.get("r", "")  # where it is left out, each follows the last
        if self.inside == "row":
            self.row, self.column = int(place) - 1 if place else self.row + 1, -1
        elif self.inside == "c":
            letters = place.rstrip("0123456789")
            self.row = int(place[len(letters) :]) - 1 if place else self.row
            self.column = column_number(letters) if place else self.column + 1
            self.kind, self.has_formula, self.value = attributes.get("t", "n"), False, None
        elif self.inside == "f":
            self.has_formula = True
        elif self.inside in ("v", "is"):
            self.value = ""

    def text(self, text: str) -> None:
        if self.inside in ("v", "t"):
            self.value = (self.value or "") + text.strip()

    def _has_no_result(self) -> bool:
        if self.stale:
            return self.value in (None, "", "0")
        return self.value is None or (self.value == "" and self.kind != "str")

    def end(self, name: str) -> None:
        if name.rpartition(":")[2] != "c" or (self.value is None and not self.has_formula):
            return
        self.height = max(self.height, self.row + 1)
        self.width = max(self.width, self.column + 1)
        if self.height * self.width > MAX_CELLS:
            raise InputError(
                f"a sheet spans over {MAX_CELLS:,} cells, as far as "
                f"{column_letters(self.column)}{self.row + 1}; clear any stray cell there, "
                "or save the table as CSV"
            )
        if self.kind == "e":
            self.spoilt[self.row, self.column] = _error(self.row, self.column, self.value or "#N/A")
        elif self.has_formula and self._has_no_result():
            self.spoilt[self.row, self.column] = _uncalculated(self.row, self.column)


def _may_be_vast(xml: bytes) -> bool:
    columns = set(re.findall(rb"""r=["']([A-Z]+)\d""", xml))
    rows = set(re.findall(rb"""r=["'][A-Z]*(\d+)""", xml))
    if not columns:
        return True
    widest = max(column_number(letters.decode()) for letters in columns)
    return (widest + 1) * max(map(int, rows)) > MAX_CELLS


def _sheet_xml(archive: zipfile.ZipFile, position: int) -> bytes:
    from xml.etree.ElementTree import fromstring

    sheet = fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")[position]
    link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {each.attrib["Id"]: each.attrib["Target"] for each in links}[link]
    return archive.read("xl/" + target.lstrip("/").removeprefix("xl/"))


def _in_xlsx(archive: zipfile.ZipFile, position: int) -> Spoilt:
    xml = _sheet_xml(archive, position)
    scan = _Scan(stale=bool(_ASKS_TO_RECALCULATE.search(archive.read("xl/workbook.xml"))))
    if _ERROR_OR_FORMULA.search(xml) or _may_be_vast(xml):  # the scan is slow, and seldom needed
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = scan.start, scan.end
        parser.CharacterDataHandler = scan.text
        parser.Parse(xml, True)
    return scan.spoilt


def _in_xls(content: bytes, name: str) -> Spoilt:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), on_demand=True)
        sheet = book.sheet_by_name(name)
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError) as error:
        raise ValueError(error) from None
    return {
        (row, column): _error(row, column, xlrd.error_text_from_code.get(cell.value, "an error"))
        for row in range(sheet.nrows)
        for column, cell in enumerate(sheet.row(row))
        if cell.ctype == xlrd.XL_CELL_ERROR
    }


def _record_types(sheet: bytes) -> Iterator[int]:
    """Of an .xlsb sheet. A record is its type and its size, 7 bits to a byte, then its data."""
    stream = io.BytesIO(sheet)

    def number() -> int:
        byte = stream.read(1)[0]
        return byte if byte < 128 else byte - 128 + 128 * number()

    while stream.tell() < len(sheet):
        yield number()
        stream.seek(number(), io.SEEK_CUR)


def _has_errors(archive: zipfile.ZipFile) -> bool:
    """Whether an .ods or .xlsb file has an error cell anywhere."""
    names = archive.namelist()
    if "content.xml" in names:
        return b'value-type="error"' in archive.read("content.xml")
    error_records = {3, 11}  # BrtCellError and BrtFmlaError
    sheets = [name for name in names if re.fullmatch(r"xl/worksheets/\w+\.bin", name)]
    return any(error_records.intersection(_record_types(archive.read(name))) for name in sheets)


def spoilt_cells(content: bytes, position: int, name: str) -> Spoilt:
    """Those of one sheet. This also refuses a sheet too vast to be loaded."""
    if not content.startswith(b"PK"):
        return _in_xls(content, name)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "xl/workbook.xml" in archive.namelist():
        return _in_xlsx(archive, position)
    if _has_errors(archive):
        raise InputError("has an error cell, such as #N/A; correct it, or save the file as .xlsx")
    return {}
