"""What a column's cells show that it could be, whatever it is called."""

import re
from collections.abc import Iterable

import numpy as np

from maintlab.numerics import FloatArray, IntArray, floats
from maintlab.records import vocabulary as known
from maintlab.records.columns import MOST_STATES, SAMPLE, Column, Mask

WORK = {word for word in known.PERHAPS_FAILED | known.PERHAPS_RENEWED if len(word) > 1}
_TELLING = {word for word in known.RUNNING | known.FAILED if len(word) > 2}
# Without the words that a failure's remark may hold.
_SURVIVAL = {word for word in known.RUNNING | known.TAKEN_OUT if len(word) > 2}.difference(
    ["replaced", "removed", "suspend", "runout"]
)


def _mentions_survival(column: Column) -> bool:
    texts = [cell.lower() for cell in column.distinct[:5000] if isinstance(cell, str)]
    spaced = " " + re.sub(r"[\W_]", " ", " ".join(texts)) + " "
    return any(f" {word} " in spaced for word in _SURVIVAL)


def could_be_states(column: Column) -> bool:
    """Whether a column could say which units failed."""
    values = set(column.few_values)
    if column.says(known.STATES | known.TALLIES) and column.kind != "date":
        return bool(values - {""}) or len(column.distinct) > MOST_STATES
    if (values & _TELLING and len(values) > 1) or _mentions_survival(column):
        return True
    if not 2 <= len(values) <= 3 or column.kind == "date":
        return False
    if values - {""} <= known.YES | known.NO | {"f", "s", "c"} and values & {"0", "f", *known.NO}:
        return True
    return not column.is_descriptive and (len(values) < len(column.cells) or len(values) == 2)


def is_a_run(numbers: FloatArray) -> bool:
    """Whether these are the numbers of the rows, perhaps shuffled."""
    if len(numbers) < 3 or np.ptp(numbers) != len(numbers) - 1:
        return False
    in_order = bool((np.diff(numbers) == 1).all())
    return in_order or 8 <= len(numbers) == len(np.unique(numbers))


def is_an_index(column: Column) -> bool:
    """Whether a column only numbers the rows, by its name and by its content."""
    return column.says({*known.SERIALS, "column", "unnamed"}) and is_a_run(column.filled)


def are_serial_numbers(column: Column) -> bool:
    """Whether its numbers all differ, and either are a run or are all large."""
    numbers = column.filled
    return is_a_run(numbers) or (3 <= len(numbers) == len(set(numbers)) and numbers.min() >= 1000)


def numbers_orders(column: Column) -> bool:
    """Whether it numbers the rows: by its name, or as its numbers are too close to be lives."""
    return (
        column.says(known.SERIALS)
        or is_a_run(column.filled)
        or bool(column.is_whole and np.ptp(column.filled) < column.filled.min() / 10)
    )


def could_be_counts(column: Column) -> bool:
    """Whether a column could say how many units each row stands for."""
    if column.kind != "number" or column.is_descriptive or not column.is_whole:
        return False
    has_other_name = column.says(known.AGES | known.STATES)
    if has_other_name and not column.says(known.HINTS_AT_COUNT | known.TALLIES):
        return column.says(["number", "no", "n", "num", "units"])
    numbers = column.filled
    is_setting = numbers.min() >= 100 and len(np.unique(numbers)) <= len(numbers) / 3
    return bool(numbers.max() > 1) and not is_setting and not are_serial_numbers(column)


def is_many_valued(column: Column) -> bool:
    """Whether a column holds something that was measured, and not a few settings or a name."""
    if column.kind != "number" or is_a_run(column.filled):
        return False
    is_name = column.says(known.SERIALS) and column.is_whole
    return not is_name and len(column.distinct) > max(3, min(8, len(column.cells) / 2))


def is_below(low: FloatArray, high: FloatArray) -> bool:
    """Whether `low` is never above `high`, and sometimes below it."""
    return not (low > high).any() and bool((low < high).any())


def comes_before(first: Column, second: Column) -> bool:
    """Whether one column's dates are before the other's, but for a few slips of the pen."""
    gaps = second.first_days - first.first_days
    return bool((gaps < 0).sum() < 0.1 * (gaps > 0).sum())


def names_a_unit(column: Column) -> bool:
    """Whether a column's name is that of a machine, or of the place of one."""
    return column.says(known.PLACES_AND_THINGS) and not column.says(known.PEOPLE_AND_TEXT)


def has_tags(column: Column) -> bool:
    """Whether its values are like P-101."""
    return all(re.fullmatch(r"\D+\d\S*", str(value).strip()) for value in column.distinct[:20])


def has_times_of_day(column: Column) -> bool:
    """Whether its values are like 08:30, and its name is not that of the time that a job took."""
    return not column.says(known.EFFORT | {"duration"}) and any(
        re.fullmatch(r"[0-2]?\d[:h][0-5]\d(:[\d.]+)? ?([ap]m)?", str(value).strip().lower())
        for value in column.distinct[:20]
    )


def _steps(times: FloatArray, units: IntArray, order: FloatArray) -> FloatArray:
    """From each of a unit's times to its next in this `order`."""
    rows = np.lexsort((order, units))
    return floats(np.diff(times[rows])[np.diff(units[rows]) == 0])


def _groups(unit: Column | None, size: int) -> IntArray:
    return unit.groups[:size] if unit else np.zeros(size, dtype=np.intp)


def share_of_calendar(dates: Column, days: FloatArray, unit: Column | None) -> float:
    """The mean of these `days`, one to a row, over the mean gap between a unit's dates.

    It is about 1 or more for lives, and far less for outages. With under 4 gaps it is infinite.
    """
    starts, days = dates.first_days, days[:SAMPLE]
    is_known = ~np.isnan(starts + days)
    gaps = _steps(starts[is_known], _groups(unit, len(starts))[is_known], starts[is_known])
    return float(days[is_known].mean() / gaps.mean()) if (gaps > 0).sum() >= 4 else np.inf


def rises_with(ages: Column, dates: Column, unit: Column | None) -> bool:
    """Whether each unit's `ages` grow from date to date, as a meter's readings do."""
    days = dates.first_days
    steps = _steps(ages.numbers[: len(days)], _groups(unit, len(days)), days)
    return bool((steps < 0).sum() <= 0.1 * (steps > 0).sum())


def closes_each_unit(unit: Column | None, ages: FloatArray, marks: Iterable[Mask]) -> bool:
    """Whether one of the `marks` is on the last row of most units, and on no other row."""
    groups = _groups(unit, len(ages))
    latest, repeated = np.full(groups.max() + 1, -np.inf), np.bincount(groups) > 1
    np.fmax.at(latest, groups, ages)
    for marked in marks:
        each = np.bincount(groups[marked], minlength=len(latest))
        is_last = (ages[marked] == latest[groups[marked]]).all() and each.max() == 1
        if is_last and repeated.any() and (each[repeated] == 1).mean() >= 0.5:
            return True
    return False


def runs_in_order(unit: Column, ages: FloatArray, is_named: bool) -> bool:
    """Whether each unit's ages rise or fall down the table, which is not simply sorted."""
    steps = _steps(ages, unit.groups, np.zeros(len(ages)))
    if not steps.any() or max((steps >= 0).mean(), (steps <= 0).mean()) < 0.95:
        return False
    if is_named:
        return len(steps) >= 2
    is_sorted_anyway = (np.diff(ages) >= 0).all() or (np.diff(ages) <= 0).all()
    is_group = unit.is_descriptive or unit.says(known.STATES) or unit.groups.max() < 2
    return not is_group and not is_sorted_anyway and len(steps) >= 5
