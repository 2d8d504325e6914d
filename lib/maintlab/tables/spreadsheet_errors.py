"""Cells that hold an error, or a formula that was never calculated.

Calamine gives these as empty cells or as zeros, so they are looked for in the file itself.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, iterparse

from maintlab.tables.cells import column_letters
from maintlab.validation import InputError

MAX_CELLS = 20_000_000
_ERROR_OR_FORMULA = re.compile(rb"""t=["']e["']|[<:]f[ />]""")
_ASKS_TO_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_UNCALCULATED = (
    "a formula that was never calculated; "
    "open the workbook in a spreadsheet program, recalculate it and save it"
)


def _column_number(letters: str) -> int:
    """The inverse of `column_letters`."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _cells(xml: bytes) -> Iterator[tuple[int, int, Element]]:
    """Each cell of a sheet, with its row and column. One that gives no place follows the last."""
    row = -1
    for _, line in iterparse(io.BytesIO(xml)):
        if line.tag.rpartition("}")[2] == "row":
            row, column = int(line.get("r") or row + 2) - 1, -1
            for cell in line.iterfind("{*}c"):
                if place := re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", "").upper()):
                    row, column = int(place[2]) - 1, _column_number(place[1])
                else:
                    column += 1
                yield row, column, cell
            line.clear()  # so that the sheet is never in memory as a whole


def _may_be_vast(xml: bytes) -> bool:
    columns = set(re.findall(rb"""r=["']([A-Z]+)\d""", xml))
    rows = set(re.findall(rb"""r=["'][A-Z]*(\d+)""", xml))
    if not columns:
        return True
    widest = max(_column_number(letters.decode()) for letters in columns)
    return (widest + 1) * max(map(int, rows)) > MAX_CELLS


def _sheet_xml(archive: zipfile.ZipFile, position: int) -> bytes:
    sheet = fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")[position]
    link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {each.attrib["Id"]: each.attrib["Target"] for each in links}[link]
    return archive.read("xl/" + target.lstrip("/").removeprefix("xl/"))


def _in_xlsx(archive: zipfile.ZipFile, position: int) -> Iterator[tuple[int, int, str]]:
    xml = _sheet_xml(archive, position)
    if not (_ERROR_OR_FORMULA.search(xml) or _may_be_vast(xml)):
        return  # the scan is slow, and seldom needed
    is_stale = _ASKS_TO_RECALCULATE.search(archive.read("xl/workbook.xml"))
    height = width = 0  # of the cells that hold something
    for row, column, cell in _cells(xml):
        parts = {part.tag.rpartition("}")[2]: (part.text or "").strip() for part in cell.iter()}
        if parts.keys().isdisjoint(["v", "is", "f"]):  # a value, an inline text, a formula
            continue
        height, width = max(height, row + 1), max(width, column + 1)
        if height * width > MAX_CELLS:
            raise InputError(
                f"a sheet spans over {MAX_CELLS:,} cells, as far as "
                f"{column_letters(column)}{row + 1}; clear any stray cell there, "
                "or save the table as CSV"
            )
        kind, value = cell.get("t"), parts.get("t", parts.get("v"))
        # A text result may be empty. In a stale workbook, a formula's 0 is a placeholder too.
        is_placeholder = value in ("", "0") if is_stale else value == "" and kind != "str"
        if kind == "e":
            yield row, column, f"{value or '#N/A'}; correct it"
        elif "f" in parts and (value is None or is_placeholder):
            yield row, column, _UNCALCULATED


def _in_xls(content: bytes, name: str) -> list[tuple[int, int, str]]:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), on_demand=True)
        sheet = book.sheet_by_name(name)
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError) as error:
        raise ValueError(error) from None
    return [
        (row, column, f"{xlrd.error_text_from_code.get(cell.value, 'an error')}; correct it")
        for row in range(sheet.nrows)
        for column, cell in enumerate(sheet.row(row))
        if cell.ctype == xlrd.XL_CELL_ERROR
    ]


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


def spoilt_cells(content: bytes, position: int, name: str) -> list[tuple[int, int, str]]:
    """Those of one sheet: the row and column from 0, and what the cell holds, with the fix.

    This also refuses a sheet too vast to be loaded.
    """
    if not content.startswith(b"PK"):
        return _in_xls(content, name)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "xl/workbook.xml" in archive.namelist():
        return list(_in_xlsx(archive, position))
    if _has_errors(archive):
        raise InputError("has an error cell, such as #N/A; correct it, or save the file as .xlsx")
    return []
