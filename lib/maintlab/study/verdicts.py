"""Verdicts. A difference is `close` or an `erratum` only if a cause predicts the printed value."""

import math
from dataclasses import dataclass
from typing import Any

VERDICTS = {
    "match": "The computed value rounds to the printed one.",
    "close": "It does not, but a demonstrated cause, such as a search grid, predicts its digits.",
    "erratum": "The paper is wrong; the notebook shows why, and gives the right value or reading.",
    "unreproduced": "It differs and no cause was found; the notebook shows what was tried.",
}

KINDS = {
    "result": "A number that needs the model.",
    "claim": "A statement in words.",
    "arithmetic": "It follows from other printed numbers alone.",
    "repeat": "It is printed elsewhere too, and counted there.",
}


@dataclass(frozen=True)
class Cause:
    """A reason for a difference, with the values that the paper would then print.

    `low` and `high` are tables or mappings like the computed one, and are the same unless the cause
    gives only a range. A cell that they lack is not explained by this cause.
    """

    verdict: str
    note: str
    low: Any
    high: Any


@dataclass(frozen=True)
class Claim:
    """Whether a statement of the paper's holds, and the evidence."""

    holds: bool
    evidence: str


def close(note: str, low: Any, high: Any = None) -> Cause:
    """A limit of precision, under which the paper would print `low`, or from `low` to `high`."""
    return Cause("close", note, low, low if high is None else high)


def erratum(note: str, predicted: Any) -> Cause:
    """A mistake, under which the paper would print `predicted`."""
    return Cause("erratum", note, predicted, predicted)


def value_of(printed: str) -> float:
    """The number in a printed result, or nan for words. Decimal commas and `+∞` are read."""
    try:
        return float(printed.strip("<>%").replace(",", ".").replace("∞", "inf"))
    except ValueError:
        return math.nan


def decimals(printed: str) -> int:
    """How many digits follow the decimal mark."""
    return len(printed.rstrip("%").replace(",", ".").partition(".")[2])


def could_print(printed: str, low: object, high: object) -> bool:
    """Whether some value from `low` to `high` would be printed like this."""
    if not isinstance(low, int | float) or not isinstance(high, int | float):
        return printed == low
    value = value_of(printed)
    if printed[0] in "<>":
        return high > value if printed[0] == ">" else low < value
    half = 0.5 * 10.0 ** -decimals(printed) * (1 + 1e-9)
    return low - half <= value <= high + half
