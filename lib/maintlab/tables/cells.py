"""Numbers and dates, as people type them into tables."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any

from maintlab.tables.files import option
from maintlab.validation import InputError

_SIGNS = str.maketrans(
    {"−": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"} | dict.fromkeys("€$£¥")
)
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{group} ']\d{{2,3}})*[{group} ']\d{{3}}|\d*)"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_NUMERIC_DATE = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d)\b(.*)")
_EPOCH = datetime(1899, 12, 30)  # so that a date is the number that a spreadsheet stores for it


def to_number(cell: Any, mark: str = ".") -> float | None:
    """The number in a cell with this decimal `mark`, or None. Reads `1 234,5`, `$12`, `90%`."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int | float) else None
    text = cell.translate(_SIGNS).strip() if not cell.isascii() or "$" in cell else cell.strip()
    scale = 1
    if text.endswith("%"):
        text, scale = text[:-1].rstrip(), 100
    try:
        return (
            float(text.translate(_PLAIN[mark])) / scale if _NUMBER[mark].fullmatch(text) else None
        )
    except ValueError:
        return None


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The mark of the first cell that can be read in only one way."""
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            point, comma = to_number(cell, "."), to_number(cell, ",")
            if (point is None) != (comma is None):
                return "," if point is None else "."
    return None


def _day_first(cells: Sequence[Any], rows: Sequence[int], stated: str | None) -> bool:
    """The order of dates like 03/04/2020, from one in the column that can be read only one way."""
    if stated:
        return stated == "day-first"
    unclear = None
    for cell, row in zip(cells, rows, strict=True):
        if isinstance(cell, str) and (match := _NUMERIC_DATE.fullmatch(cell.strip())):
            first, second = int(match[1]), int(match[3])
            if first > 12 or second > 12 or match[2] == ".":  # dots always put the day first
                return second <= 12
            unclear = unclear or (first != second and f"row {row}: {cell.strip()}")
    if unclear:
        fix = option("dates", "day-first", "month-first")
        raise InputError(
            f"{unclear} is ambiguous: either the day or the month could be first; {fix}"
        )
    return True


def _moment(cell: Any, day_first: bool) -> datetime:
    from dateutil.parser import parse

    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime(cell.year, cell.month, cell.day)
    text = f"{cell:.0f}" if isinstance(cell, int | float) else str(cell).strip()
    if match := _NUMERIC_DATE.fullmatch(text):
        day, month = (match[1], match[3]) if day_first else (match[3], match[1])
        year = datetime.strptime(match[4], "%y").year if len(match[4]) == 2 else int(match[4])
        text = f"{date(year, int(month), int(day))}{match[5]}"
    moment, again = (
        parse(text, default=datetime(year, year - 1999, year - 1999)) for year in (2000, 2004)
    )
    if moment != again:  # the text lacks a year, a month or a day
        raise ValueError(text)
    return moment


def to_days(cells: Sequence[Any], rows: Sequence[int], order: str | None) -> list[float]:
    """A column of dates, as days since a fixed one."""
    day_first, days = _day_first(cells, rows, order), []
    for cell, row in zip(cells, rows, strict=True):
        try:
            moment = _moment(cell, day_first)
        except (ValueError, OverflowError):
            raise InputError(
                f"row {row}: {cell!r:.40} is not a date like the others; write it as 2020-04-23"
            ) from None
        if moment.tzinfo:
            moment = moment.astimezone(UTC).replace(tzinfo=None)
        days.append((moment - _EPOCH) / timedelta(days=1))
    return days
