"""Shares, times and money as a recommendation words them, in a case's own units."""

import math
from typing import Any

from maintlab.cases.case import Case
from maintlab.text import count, number

VAST = 100  # times as much; beyond it, a ratio of costs is no longer given in figures
WORTH_SAYING = 0.05  # the share by which a plan must be dearer for another to be called better
ENOUGH_FAILURES = 3  # two failures fix a shape and a scale, and leave nothing to check them by
_BEYOND_WORDS = 1e15  # where `number` would turn to an exponent


def in_figures(value: float, digits: int) -> str:
    """A number as a sentence can hold it."""
    vast = "over 1,000 trillion" if value < math.inf else "unlimited"
    return number(value, digits) if value < _BEYOND_WORDS else vast


def percent(share: float, rough: bool = False) -> str:
    """A share as a percentage that never rounds a small gain to nothing."""
    if share < -VAST:
        return f"under {-VAST:,.0%}"
    if rough and 0.02 <= abs(share) < 0.99:
        return f"{share:.0%}"
    return f"{share:.1%}" if abs(share) >= 1e-3 or abs(share) < 1e-9 else f"{share:.3%}"


def change(case: Case, share: float, worse: str = "costs {} more") -> str:
    """`saves 12.0%`, or for a negative saving, `costs 3.0% more`. It is followed by "against"."""
    if math.isnan(share):
        return "cannot yet be weighed"
    size = f"over {VAST} times" if share < -VAST else percent(abs(share), rough=bool(case.fits))
    return f"saves {size}" if share >= 0 else worse.format(size)


def amount(case: Case, value: float, digits: int = 5) -> str:
    """A computed number. One that rests on a fit to records does not merit over three digits."""
    return in_figures(float(f"{value:.3g}"), 3) if case.fits else in_figures(value, digits)


def bounded(rivals: str, bound: float, cost: float) -> str:
    """A lower bound and its gap, each rounded against the claim."""
    unit = 10.0 ** (math.floor(math.log10(bound or 1)) - 4)
    least = number(math.floor(bound / unit * (1 + 1e-12)) * unit, 5)
    gap = math.ceil(1000 * (1 - bound / cost) - 1e-9) / 1000
    return f"No {rivals} costs under {least}, a gap of {gap:.1%}."


def span(case: Case, time: float, digits: int | None = None) -> str:
    """A time in words.

    Parameters
    ----------
    case : Case
        The validated case, which gives the units.
    time : float
        In the case's unit; `inf` is never.
    digits : int, optional
        By default 4, or 3 if the case rests on a fit.

    Returns
    -------
    str

    Examples
    --------
    >>> from maintlab import solve
    >>> from maintlab.bundle import EXAMPLES
    >>> result = solve(EXAMPLES / "replacement.yaml")
    >>> span(result.case, result.replace_at)
    '493 days'
    """
    shown = in_figures(time, digits) if digits else amount(case, time, 4)
    return "never" if time == math.inf else f"{shown} {case.time_unit}".strip()


def money(case: Case, total: float) -> str:
    """An amount in words.

    Parameters
    ----------
    case : Case
        The validated case, which gives the units.
    total : float
        In the case's currency.

    Returns
    -------
    str

    Examples
    --------
    >>> from maintlab import solve
    >>> from maintlab.bundle import EXAMPLES
    >>> result = solve(EXAMPLES / "replacement.yaml")
    >>> money(result.case, 1200)
    '1,200 EUR'
    """
    return f"{number(total, 5)} {case.currency}".strip()


def rate_unit(case: Case) -> str:
    """The unit of a case's cost rates.

    Parameters
    ----------
    case : Case
        The validated case, which gives the units.

    Returns
    -------
    str

    Examples
    --------
    >>> from maintlab import solve
    >>> from maintlab.bundle import EXAMPLES
    >>> result = solve(EXAMPLES / "replacement.yaml")
    >>> rate_unit(result.case)
    'EUR per day'
    """
    unit = case.time_unit or "unit time"
    is_multiple = unit.startswith(("million", "thousand"))
    is_symbol = len(unit) <= 3 and unit != "hrs"  # such as s or ms
    if not is_multiple and not is_symbol:
        unit = unit.removesuffix("s")
    return f"{case.currency} per {unit.replace('s of ', ' ')}".strip()


def money_rate(case: Case, rate: float) -> str:
    """`3.46 EUR per hour`."""
    return f"{amount(case, rate)} {rate_unit(case)}"


def between(case: Case, ends: tuple[float, float]) -> str:
    """A range of times in words, or one time if its ends look alike.

    Parameters
    ----------
    case : Case
        The validated case, which gives the units.
    ends : (float, float)
        In the case's unit.

    Returns
    -------
    str

    Examples
    --------
    >>> from maintlab import solve
    >>> from maintlab.bundle import EXAMPLES
    >>> result = solve(EXAMPLES / "replacement.yaml")
    >>> between(result.case, (400, 600)), between(result.case, (400, math.inf))
    ('400 to 600 days', '400 days to never')
    """
    low, high = ends
    if number(low, 3) == number(high, 3):
        return span(case, low, 3)
    start = span(case, low, 3) if high == math.inf else in_figures(low, 3)
    return f"{start} to {span(case, high, 3)}"


def confidence(case: Case, noun: str, best: tuple[float, float], spread: dict[str, Any]) -> str:
    """The uncertainty of a best age or interval, in words."""
    low, high = spread.get("saving", (0, 0))  # none is given against a cost without limit
    saves = f"saves {max(low, 0):.0%} to {high:.0%}"
    if high < 0.005 or case.has_no_failure:
        saves = "may cost more" * (low < -0.005)
    elif low < -0.005:
        saves = f"saves at most {high:.0%}, and may cost more"
    return (
        f"With 95% confidence the best {noun} is {between(case, best)}"
        f"{saves and ', and this plan ' + saves}. If the fit is right, any {noun} from "
        f"{between(case, spread['within_1_percent'])} is within 1% of the best."
    )


def too_few(case: Case) -> str:
    """The advice if some of the case's records hold only a failure or two; or else nothing."""
    scant = [
        f"{count(fit.failures, 'failure')} in {name}"
        for fit, name in case.fitted_files().items()
        if 0 < fit.failures < ENOUGH_FAILURES
    ]
    return f"Too few records to decide: only {' and '.join(scant[:3])}." if scant else ""


def other_age(case: Case, planned: float, cost: float, best: float, least: float) -> str:
    """How a rival's `best` age, which costs `least`, differs; or nothing if it hardly matters."""
    regret = cost / least - 1 if least else 0.0
    differs_in_kind = (planned == math.inf) != (best == math.inf)
    if regret < (WORTH_SAYING / 5 if differs_in_kind else WORTH_SAYING):
        return ""
    then = "never replace" if best == math.inf else f"replace at {span(case, best, 3)}"
    times = number(1 + regret, 2) if regret < VAST else f"over {VAST}"
    dearer = f"{regret:.0%} more than" if regret < 1 else f"{times} times"
    return f"it means {then}, and this plan would cost {dearer} that"
