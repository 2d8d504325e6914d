"""Replacement every T, whatever happens in between (Barlow & Hunter, 1960).

With K(T) failures expected by T, each discounted to the start, the cost rate is

    (C_p e^(−rT) + C_f K(T)) / D(T).

Under block replacement a failure renews the part, and undiscounted K is the renewal function.
Under minimal repair it leaves the part as old as it was, and K is the cumulative hazard.
"""

from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import ArrayLike

from maintlab.lifetimes import Exponential, Gamma, Lifetime, Lognormal, Weibull
from maintlab.models.replacement import age
from maintlab.models.replacement.part import Part, annuity, on_lattice
from maintlab.numerics import (
    BoolArray,
    FloatArray,
    floats,
    local_minima,
    renewal_series,
    rising_roots,
    unit_integrals,
)

_CELLS = 8192
_SETTLED = 200  # mean lives, after which failures come at a steady rate


def _rate(part: Part, interval: FloatArray, failures: FloatArray) -> FloatArray:
    planned = part.preventive_cost * np.exp(-part.discount_rate * interval)
    return floats((planned + part.failure_cost * failures) / annuity(part.discount_rate, interval))


def _renewals(part: Part, end: float) -> Callable[[FloatArray], FloatArray]:
    """K up to `end`, from M = F + M ∗ dF with M linear between the points of a lattice."""
    life, rate, times = part.life, part.discount_rate, np.linspace(0, end, _CELLS + 1)
    failed = life.cdf(times)
    renewals = renewal_series(failed, on_lattice(life, times))
    weighted = np.exp(-rate * times) * renewals
    area = scipy.integrate.cumulative_simpson(weighted, dx=times[1], initial=0)
    # F is exact, and holds any kink; only the rest is interpolated.
    rest = np.exp(-rate * times) * (renewals - failed) + rate * area
    spline = scipy.interpolate.CubicSpline(times, rest)
    return lambda t: floats(np.exp(-rate * t) * life.cdf(t) + spline(t))


def block_rate(part: Part, interval: ArrayLike) -> FloatArray:
    """The cost per unit time of block replacement. `interval` may be inf."""
    intervals, mean = floats(interval), part.life.mttf
    rates = np.full(intervals.shape, age.cost_rate(part, np.inf))
    left = intervals < np.inf
    while left.any():  # a lattice serves intervals of about its own length
        end = min(intervals[left].max(), _SETTLED * mean)
        served = left & (intervals > end / 8)
        asked, covered = intervals[served], np.minimum(intervals[served], end)
        steady = (annuity(part.discount_rate, asked) - annuity(part.discount_rate, covered)) / mean
        rates[served] = _rate(part, asked, _renewals(part, end)(covered) + steady)
        left = left & ~served
    return rates


def block_dips(part: Part) -> list[FloatArray]:
    """The intervals at which `block_rate` may have a local minimum."""
    life = part.life
    if not life.onset and np.isinf(age.dips(part)).all():  # no policy beats the best age
        return []
    end = 20 * life.mttf
    first_dip = life.age_at(np.geomspace(1e-13, 5, 150))  # which a sharp life makes narrow
    times = np.unique(np.r_[first_dip, np.linspace(0, end, 2001)])
    times = times[(times > 0) & (times <= end)]
    # Each eightfold range takes a lattice, and a wide life's early quantiles span dozens of them.
    times = times[np.r_[times[1:], np.inf] >= age.too_soon(part)]
    rates = block_rate(part, times)
    is_low = (rates[1:-1] < rates[:-2]) & (rates[1:-1] <= rates[2:])
    lows = np.flatnonzero(is_low & (rates[1:-1] < age.cost_rate(part, np.inf) * (1 - 1e-6))) + 1

    def bottom(low: int) -> FloatArray:
        failures = _renewals(part, 1.01 * times[low + 1])
        return local_minima(lambda t: _rate(part, t, failures(t)), *times[low - 1 : low + 2])

    return [bottom(low) for low in lows[np.argsort(rates[lows])[:8]]]


def _repairs(part: Part, interval: FloatArray) -> FloatArray:
    """K = e^(−rT) H(T) + r ∫₀ᵀ e^(−rt) H dt."""
    life, rate = part.life, part.discount_rate
    if not rate:
        return life.cumulative_hazard(interval)
    worn = np.clip(interval - life.onset, 0, 150 / rate)

    def weighted(share: FloatArray, chosen: BoolArray) -> FloatArray:
        times = life.onset + worn[chosen] * share
        return floats(np.exp(-rate * times) * life.cumulative_hazard(times))

    end = life.onset + worn
    last = np.exp(-rate * end) * life.cumulative_hazard(end)
    return floats(last + rate * worn * unit_integrals(weighted, worn > 0))


def _final_hazard(life: Lifetime) -> float:
    match life:
        case Weibull():
            return 1 / life.scale if life.shape == 1 else np.inf if life.shape > 1 else 0.0
        case Exponential():
            return float(1 / life.mean)
        case Gamma():
            return float(1 / life.scale)
        case Lognormal():
            return 0.0
    late, later = life.hazard(life.age_at(floats([300, 600])))
    if abs(later / late - 1) < 0.01:
        return float(later)
    return 0.0 if later < late else np.inf


@np.errstate(all="ignore")
def minimal_repair_rate(part: Part, interval: ArrayLike) -> FloatArray:
    """The cost per unit time of periodic replacement with minimal repair. `interval` may be inf."""
    intervals = floats(interval)
    rates = _rate(part, intervals, _repairs(part, intervals))
    if not part.discount_rate:
        never = part.failure_cost and part.failure_cost * _final_hazard(part.life)
        rates = np.where(intervals < np.inf, rates, never)
    return np.where(np.isnan(rates), np.inf, rates)


@np.errstate(all="ignore")
def minimal_repair_dips(part: Part) -> list[FloatArray]:
    """Where C_f (hD − K) rises through C_p."""
    life = part.life

    def gap(interval: FloatArray) -> FloatArray:
        if isinstance(life, Weibull):  # exact even where H is vast
            hazard = life.shape * life.cumulative_hazard(interval) / (interval - life.location)
        else:
            hazard = life.hazard(interval)
        saved = hazard * annuity(part.discount_rate, interval) - _repairs(part, interval)
        return floats(part.failure_cost * saved - part.preventive_cost)

    times = life.age_at(np.geomspace(1e-14, 1e12 if isinstance(life, Weibull) else 1e6, 300))
    times = times[(times > 0) & (times < 1e100)]
    return rising_roots(gap, np.r_[times, times.max() * np.geomspace(1, 100, 20)])
