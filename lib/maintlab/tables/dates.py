"""Dates, as people type them into tables."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from maintlab.tables.cells import HALF_WIDTH, as_text
from maintlab.tables.files import option
from maintlab.validation import InputError

_NUMERIC = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d)\b(.*)")
_WITH_CLOCK = re.compile(r"(.*?\d\.?),?[ T]+(\d\d?:\d\d(?!.*\b\d{4}$).*)")
_PLAIN = HALF_WIDTH | str.maketrans("年月日", "-- ")
_EPOCH = datetime(1899, 12, 30)  # so that a date is the number that a spreadsheet stores for it
_DAY = timedelta(days=1)


def day_is_first(cells: Iterable[Any], stated: str | None) -> bool:
    """The order of dates like 03/04/2020, from one among them that can be read only one way."""
    if stated:
        return stated == "day-first"
    unclear = ""
    for cell in cells:
        if isinstance(cell, str) and (match := _NUMERIC.fullmatch(cell.translate(_PLAIN).strip())):
            first, second = int(match[1]), int(match[3])
            if first > 12 or second > 12 or match[2] == ".":  # dots always put the day first
                return second <= 12
            if first != second:
                unclear = unclear or cell.strip()
    if unclear:
        fix = option("dates", "day-first", "month-first")
        raise InputError(
            f"{unclear} is ambiguous: either the day or the month could be first; {fix}"
        )
    return True


def _since_epoch(moment: datetime) -> timedelta:
    return moment.replace(tzinfo=None) - (moment.utcoffset() or timedelta()) - _EPOCH


@lru_cache(100_000)
def _day(text: str, day_first: bool) -> timedelta:
    from dateutil.parser import parse

    if match := _NUMERIC.fullmatch(text):
        day, month = (match[1], match[3]) if day_first else (match[3], match[1])
        year = datetime.strptime(match[4], "%y").year if len(match[4]) == 2 else int(match[4])
        text = f"{date(year, int(month), int(day))}{match[5]}"
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return _since_epoch(datetime.fromisoformat(text))
    moment = parse(text, default=datetime(2000, 1, 1))
    if (text.isdigit() and len(text) < 8) or moment != parse(text, default=datetime(2004, 5, 5)):
        raise ValueError(text)  # it lacks a year, a month or a day
    return _since_epoch(moment)


@lru_cache(100_000)
def _clock(text: str) -> timedelta:
    from dateutil.parser import parse

    with suppress(ValueError):
        return _since_epoch(datetime.combine(_EPOCH, time.fromisoformat(text)))
    return _since_epoch(parse(text, default=_EPOCH))


def is_serial(cell: Any) -> bool:
    """Whether a cell could be a date from 1954 to 2064 that a spreadsheet saved as its number."""
    return bool(re.fullmatch(r"[2-5]\d{4}(\.\d+)?", as_text(cell)))


def to_days(cell: Any, day_first: bool) -> float | None:
    """The date in a cell, as days since a fixed one; or None."""
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        return _since_epoch(moment) / _DAY
    if is_serial(cell):
        return float(cell)
    text = as_text(cell)
    text = text if text.isascii() else text.translate(_PLAIN).strip()
    try:
        if match := _WITH_CLOCK.fullmatch(text):
            return (_day(match[1], day_first) + _clock(match[2])) / _DAY
        return _day(text, day_first) / _DAY
    except (ValueError, OverflowError):
        return None


def date_text(days: float) -> str:
    """The date of so many days, as 2020-04-23."""
    return (_EPOCH + days * _DAY).date().isoformat()
