"""Age replacement: at age T, or at failure if that is sooner (Barlow & Proschan; Fox, 1966).

With discount rate r, A(T) = ∫₀ᵀ e^(−rt) R dt and Φ(T) = ∫₀ᵀ e^(−rt) dF, the cost rate is

    (C_f Φ + C_p e^(−rT) R) / A,

which is r times the present value of all costs. It dips where G = hA − Φ rises through
C_p / (C_f − C_p). Since G′ = h′A, that happens at most once while the hazard h is rising.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from maintlab.lifetimes import Gamma, Lifetime, Lognormal, Normal, ScipyLifetime, Uniform, Weibull
from maintlab.models.replacement.part import Part, annuity, failed_time
from maintlab.models.replacement.weibull import NEVER, weibull_age
from maintlab.numerics import FloatArray, floats, last_below_zero


class _Cycle(NamedTuple):
    hazard: FloatArray  # H
    length: FloatArray  # A
    failures: FloatArray  # Φ
    replacements: FloatArray


def _cycle(part: Part, age: FloatArray, rough: bool = False) -> _Cycle:
    rate, hazard = part.discount_rate, part.life.cumulative_hazard(age)
    failing = failed_time(part.life, rate, age, hazard, rough)
    survives, until = np.exp(-hazard), np.where(age < np.inf, age, 0)
    failures = np.maximum(-np.expm1(-hazard) - rate * failing, 0)
    length = failing + survives * annuity(rate, until)
    return _Cycle(hazard, length, failures, survives * np.exp(-rate * until))


def cost_rate(part: Part, age: ArrayLike) -> FloatArray:
    """The cost per unit time with replacement at `age`, which may be inf."""
    shape = np.broadcast_shapes(part.shape, np.shape(age))
    if not np.any(part.discount_rate) and np.all(floats(age) == np.inf):
        return np.broadcast_to(floats(part.failure_cost / part.life.mttf), shape)
    flat = part.flat(shape)
    cycle = _cycle(flat, np.broadcast_to(floats(age), shape).ravel())
    cost = flat.failure_cost * cycle.failures + flat.preventive_cost * cycle.replacements
    return floats(cost / cycle.length).reshape(shape)


def _lognormal_peak(sigma: FloatArray) -> FloatArray:
    """The normal score z of the hazard's peak, where φ(z) / (1 − Φ(z)) − z = σ."""

    def past_peak(z: FloatArray) -> FloatArray:
        return floats(sigma + z - np.sqrt(2 / np.pi) / scipy.special.erfcx(z / np.sqrt(2)))

    return last_below_zero(past_peak, -sigma, np.minimum(1 / sigma, 8.3), 1e-6)


def _rises_until(life: Lifetime) -> Any:
    """The age up to which the hazard rises, or by which nearly every unit has failed."""
    match life:
        case Weibull():
            return np.where(life.shape > 1, life.age_at(NEVER), 0)
        case Gamma():
            tail = life.shape + np.sqrt(2 * NEVER * life.shape) + NEVER  # Chernoff's bound
            return np.where(life.shape > 1, life.scale * tail, 0)
        case Lognormal():
            return life.median * np.exp(life.sigma * _lognormal_peak(floats(life.sigma)))
        case Normal():
            return life.age_at(NEVER)
        case Uniform():
            return life.age_at(25.0)
    return 0.0


def _condition(part: Part, age: FloatArray, rough: bool) -> tuple[FloatArray, FloatArray]:
    """log(G / its target), and its slope against the logarithm of the age past the onset."""
    life, cycle = part.life, _cycle(part, age, rough)
    log_density, worn = life.logpdf(age), age - life.onset
    hazard = np.exp(log_density + cycle.hazard)
    g = np.maximum(hazard * cycle.length - cycle.failures, 1e-300)
    density_slope = (log_density - life.logpdf(age - 1e-7 * worn)) / 1e-7
    slope = hazard * (hazard * worn + density_slope) * cycle.length / g
    return np.log(g * (part.failure_cost / part.preventive_cost - 1)), slope


def _root(part: Part, start: FloatArray, end: FloatArray, rough: bool) -> FloatArray:
    """Where the condition holds, before `end`, by Newton's method within a bracket."""
    onset = part.life.onset + np.zeros(len(end))
    high = np.log(end - onset)
    low = np.log(np.maximum(1e-13 * onset, 1e-100 * end))
    x, rows = np.clip(np.log(start - onset), low, high), np.arange(len(end))
    for _ in range(100):
        if not len(rows):
            break
        at = x[rows]
        gap, slope = _condition(part.take(rows), onset[rows] + np.exp(at), rough)
        low[rows], high[rows] = np.where(gap < 0, [at, high[rows]], [low[rows], at])
        newton = at - gap / slope
        inside = (low[rows] <= newton) & (newton <= high[rows]) & (gap > -600)
        halfway = np.maximum((low[rows] + high[rows]) / 2, at - 3)
        x[rows] = np.where(inside, newton, halfway)
        # Newton's error is about the square of its step, times the sharpness of the condition.
        change = abs(x[rows] - at) * np.where(inside, np.sqrt(np.maximum(slope, 1)), 1e6)
        rows = rows[change > (1e-3 if rough else 1e-6)]
    return floats(onset + np.exp(x))


def _first_guess(part: Part, end: FloatArray) -> FloatArray:
    """The optimum for a Weibull of about the same mean and spread, while failures are rare."""
    life, odds = part.life, part.preventive_cost / (part.failure_cost - part.preventive_cost)
    match life:
        case Weibull():
            guess = life.age_at(odds / (life.shape - 1))
        case Gamma():
            guess = life.mttf * (odds / (np.sqrt(life.shape) - 1)) ** (life.shape**-0.6) * 0.85
        case Lognormal() | Normal():
            guess = life.age_at(np.minimum(odds / 2, 0.5))
        case _:
            guess = life.age_at(np.sqrt(odds))
    return floats(np.minimum(guess, life.onset + 0.7 * (end - life.onset)))


def _dip(part: Part) -> FloatArray:
    """The one age of each of a flat array of parts at which the cost rate dips, or inf."""
    life, rate = part.life, part.discount_rate
    if isinstance(life, Weibull) and not np.any(life.onset) and not rate.any():
        return weibull_age(life, part.preventive_cost, part.failure_cost)[0]
    ages, end = np.full(len(rate), np.inf), np.minimum(_rises_until(life), NEVER / rate)
    rows = np.flatnonzero((end > life.onset) & (part.failure_cost > part.preventive_cost))
    rows = rows[_condition(part.take(rows), end[rows], rough=True)[0] > 0]
    part, end = part.take(rows), end[rows]
    start = _first_guess(part, end)
    if rate.any():  # quadrature is the slow part, so come close with a coarse rule first
        start = _root(part, start, end, rough=True)
    ages[rows] = _root(part, start, end, rough=False)
    return ages


def _scanned_dips(part: Part) -> FloatArray:
    """Every dip of one part whose hazard may rise and fall at will."""
    ages = part.life.age_at(np.geomspace(1e-14, 30, 500))
    ages = np.unique(ages[np.isfinite(ages) & (ages > 0)])

    def gap(age: FloatArray) -> FloatArray:
        return _condition(part.flat(age.shape), age, rough=False)[0]

    gaps = gap(ages)
    rises = np.flatnonzero((gaps[:-1] <= 0) & (gaps[1:] > 0))
    return last_below_zero(gap, ages[rises], ages[rises + 1]) if len(rises) else floats([np.inf])


def dips(part: Part) -> FloatArray:
    """Along a first axis, each age at which the cost rate may have a local minimum; or inf."""
    life, shape = part.life, part.shape
    with np.errstate(all="ignore"):
        if isinstance(life, ScipyLifetime):
            found = _scanned_dips(part)
        else:
            found = _dip(part.flat(shape)).reshape(1, *shape)
    if np.any(life.onset):  # the hazard may jump there
        onset = np.where(life.onset, life.onset, np.inf)
        return np.concatenate([np.broadcast_to(onset, (1, *shape)), found])
    return found
