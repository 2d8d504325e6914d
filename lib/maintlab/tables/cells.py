"""Numbers, as people type them into tables; and cells that hold nothing usable."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

# Not Unicode's own normal form, which would make 102 of 10².
HALF_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 0x20}
_SIGNS = HALF_WIDTH | str.maketrans(
    {"−": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"} | dict.fromkeys("€$£¥￥")
)
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)"  # at least one digit, before the mark or after it
        rf"(?:[1-9]\d{{0,2}}(?:[{group} ']\d{{2,3}})*[{group} ']\d{{3}}|\d*)"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_DATE_LIKE = re.compile(
    r"\d{1,4}([-/.]|\. )\d\d?\1\d{1,4}(?!\d|\1\d)"  # 2020-04-23, 23.04.20
    r"|\d\d?[- /][A-Za-z]{3,9}[- /,]+\d{2,4}\b"  # 23 Apr 2020
    r"|[A-Za-z]{3,9}\.? \d\d?,? \d{4}\b"  # April 23, 2020
    r"|\d{4}年"
)
ERROR_TEXT = re.compile(r"#[\w/ ]{2,12}[!?]|#N/?[AVD]|#{3,}|Err:\d+")
"""How a spreadsheet's errors look once they are saved as text."""


class Unreadable(str):
    """A workbook's cell with no value to read. The text names the cell, the cause and the fix."""


def column_letters(number: int) -> str:
    """A, B, … AA for the columns 0, 1, … 26."""
    higher, last = divmod(number, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def is_blank(cell: object) -> bool:
    """Whether a cell is empty."""
    return isinstance(cell, str) and not cell.strip()


def is_number(cell: Any) -> bool:
    """Whether a cell is a number with either decimal mark, or a duration."""
    if isinstance(cell, timedelta):
        return True
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def is_date(cell: Any) -> bool:
    """Whether a cell looks like a date."""
    if isinstance(cell, str):
        return bool(_DATE_LIKE.match(cell.translate(HALF_WIDTH).strip()))
    return isinstance(cell, date)


def as_text(cell: Any) -> str:
    """A cell as text, in which a workbook's 7.0 is 7."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def to_number(cell: Any, mark: str = ".") -> float | None:
    """The number in a cell with this decimal `mark`, or None. Reads `1 234,5`, `$12`, `90%`."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int | float) else None
    text = cell.translate(_SIGNS).strip() if not cell.isascii() or "$" in cell else cell.strip()
    scale = 1
    if text.endswith("%"):
        text, scale = text[:-1].rstrip(), 100
    return float(text.translate(_PLAIN[mark])) / scale if _NUMBER[mark].fullmatch(text) else None


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The mark of the first cell that can be read in only one way."""
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            point, comma = to_number(cell, "."), to_number(cell, ",")
            if (point is None) != (comma is None):
                return "," if point is None else "."
    return None
