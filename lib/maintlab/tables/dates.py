"""Dates, as people type them into tables."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from maintlab.tables.cells import HALF_WIDTH, as_text
from maintlab.tables.files import Ambiguous, option
from maintlab.validation import InputError

_NUMERIC = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\b")
_WITH_CLOCK = re.compile(r"(.*?\d\.?),?[ T]+(\d\d?:\d\d(?!.*\b\d{4}$).*)")
_ZONE_BEFORE_OFFSET = re.compile(r"\(?(?:UTC|GMT) ?(?=[-+]\d)|\)$")
_PLAIN = HALF_WIDTH | str.maketrans("年月日", "-- ")
_EPOCH = datetime(1899, 12, 30)  # so that a date is the number that a spreadsheet stores for it
_DAY = timedelta(days=1)
_LONGEST = len("23. 04. 2020")
_YEARS_PLANNED = 10  # how far ahead a two-digit year may lie, since orders are planned


class DateOrder(NamedTuple):
    """A value of the option `dates`, and a `warning` if another is about as likely."""

    name: str
    warning: str = ""


def _year(digits: str | int) -> int:
    """A year in full."""
    year, latest = int(digits), date.today().year + _YEARS_PLANNED
    return year if year > 99 else latest - (latest - year) % 100


def _are_past(typed: list[re.Match[str]], order: str) -> bool:
    """Whether each is a date in this `order`, and no later than tomorrow."""
    tomorrow = (datetime.now() - _EPOCH) / _DAY + 1
    read = (to_days(match[0], order) for match in typed)
    return all(days is not None and days <= tomorrow for days in read)


def _year_last(typed: list[re.Match[str]]) -> list[str]:
    """The orders that are possible if the year comes last."""
    for match in typed:
        if max(int(match[1]), int(match[3])) > 12 or match[2] == ".":  # dots put the day first
            return ["day-first" if int(match[3]) <= 12 else "month-first"]
    is_unclear = any(int(match[1]) != int(match[3]) for match in typed)
    return ["day-first", "month-first"] if is_unclear else ["day-first"]


def _year_may_be_first(typed: list[re.Match[str]]) -> bool:
    """Whether all are then past dates, whose years do not range as widely as days of the month."""
    if not typed or not _are_past(typed, "year-first"):
        return False
    firsts, lasts = ([_year(match[place]) for match in typed] for place in (1, 4))
    return max(firsts) - min(firsts) <= max(max(lasts) - min(lasts), 10)


def _half_converted(cells: Collection[Any], typed: list[re.Match[str]]) -> str:
    """Refuse dates of which a spreadsheet swapped the day and month; or warn, if they are few.

    Set to the wrong order, it converts each date whose day could be a month, and leaves the rest
    as text. Of dates that are right, 12 in 30 have such a day, and 18 in 30 do not.
    """
    if not typed or any(max(int(match[1]), int(match[3])) <= 12 for match in typed):
        return ""
    ready = (c for c in cells if isinstance(c, date) or re.match(r"\d{4}[-\d]", as_text(c)))
    read = filter(None, (to_days(cell, "day-first") for cell in ready))
    days = {(_EPOCH + each * _DAY).date() for each in read}
    swappable = sorted(each for each in days if each.day != each.month)
    if not swappable or max(each.day for each in days) > 12:
        return ""
    doubt = (
        f"a spreadsheet seems to have converted some dates and left others, such as "
        f"{typed[0][0]}, as text; if so, {swappable[0]} has its day and month swapped. "
        "Import the original file again with its dates as text, or retype them all as 2020-04-23"
    )
    by_chance = 0.4 ** len(days) * 0.6 ** len(typed)
    if by_chance < 0.05 and len({each.day for each in days}) > 1:
        raise InputError(doubt)
    return f"A{doubt[1:]}."


def date_order(cells: Collection[Any], stated: str | None) -> DateOrder:
    """The order in dates like 03/04/05: as stated, or as the dates themselves show it."""
    starts = dict.fromkeys(cell.strip()[:_LONGEST] for cell in cells if isinstance(cell, str))
    typed = [match for text in starts if (match := _NUMERIC.match(text.translate(_PLAIN)))]
    warning = _half_converted(cells, typed)
    if stated:
        return DateOrder(stated, warning)
    orders = _year_last(typed)
    if _year_may_be_first(typed):
        if any(int(match[1]) > 31 for match in typed):
            orders = ["year-first"]
        elif not _are_past(typed, orders[0]):
            orders.insert(0, "year-first")
        elif len(orders) > 1:
            orders.append("year-first")
        else:
            warning = (
                f"{typed[0][0]} was read as "
                f"{date_text(to_days(typed[0][0], orders[0]) or 0)}, but its year could "
                f"come first. To settle it, {option('dates', 'year-first', orders[0])}."
            )
    if len(orders) > 1:
        unclear = next((match for match in typed if int(match[1]) != int(match[3])), typed[0])
        parts = " or the ".join(order.removesuffix("-first") for order in orders)
        raise Ambiguous(f"{unclear[0]} is ambiguous: the {parts} could be first", "dates", *orders)
    return DateOrder(orders[0], warning)


def _since_epoch(moment: datetime) -> timedelta:
    return moment.replace(tzinfo=None) - (moment.utcoffset() or timedelta()) - _EPOCH


def utc_offset(cell: Any) -> float:
    """By how many days the clock of a datetime with a zone is ahead of UTC; else 0."""
    return ((isinstance(cell, datetime) and cell.utcoffset()) or timedelta()) / _DAY


def _parsed(text: str, default: datetime, year_first: bool = False) -> datetime:
    """By dateutil, which would reverse the sign in UTC+02:00, and warn of a zone such as CET."""
    from dateutil.parser import parse

    text = _ZONE_BEFORE_OFFSET.sub("", text)
    return parse(text, default=default, yearfirst=year_first, tzinfos=lambda _, offset: offset)


@lru_cache(100_000)
def _day(text: str, order: str) -> timedelta:
    if match := _NUMERIC.match(text):
        places = {"day-first": (4, 3, 1), "month-first": (4, 1, 3), "year-first": (1, 3, 4)}
        year, month, day = match.group(*places[order])
        text = f"{date(_year(year), int(month), int(day))}{text[match.end() :]}"
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return _since_epoch(datetime.fromisoformat(text))
    defaults = datetime(2000, 1, 1), datetime(2004, 5, 5)
    moment, again = (_parsed(text, default, order == "year-first") for default in defaults)
    if (text.isdigit() and len(text) < (6 if order == "year-first" else 8)) or moment != again:
        raise ValueError(text)  # it lacks a year, a month or a day
    if str(moment.year) not in text:
        moment = moment.replace(year=_year(moment.year % 100))
    return _since_epoch(moment)


@lru_cache(100_000)
def _clock(text: str) -> timedelta:
    with suppress(ValueError):
        return _since_epoch(datetime.combine(_EPOCH, time.fromisoformat(text)))
    return _since_epoch(_parsed(text, _EPOCH))


def is_serial(cell: Any) -> bool:
    """Whether a cell could be a date from 1954 to 2064 that a spreadsheet saved as its number."""
    return bool(re.fullmatch(r"[2-5]\d{4}(\.\d+)?", as_text(cell)))


def to_days(cell: Any, order: str) -> float | None:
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
            return (_day(match[1], order) + _clock(match[2])) / _DAY
        return _day(text, order) / _DAY
    except (ValueError, OverflowError):
        return None


def date_text(days: float) -> str:
    """The date of so many days, as 2020-04-23."""
    return (_EPOCH + days * _DAY).date().isoformat()
