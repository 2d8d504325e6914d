"""Age replacement: at age T, or at failure if that is sooner (Barlow & Proschan; Fox, 1966).

With discount rate r, A(T) = ∫₀ᵀ e^(−rt) R dt and Φ(T) = ∫₀ᵀ e^(−rt) dF, the cost rate is

    (C_f Φ + C_p e^(−rT) R) / A,

which is r times the present value of all costs. It dips where G = hA − Φ rises through
C_p / (C_f − C_p). Since G′ = h′A, that happens at most once while the hazard h is rising.
"""

from typing import Any, TypeGuard

import numpy as np
import scipy
from numpy.typing import ArrayLike

from maintlab.lifetimes import Gamma, Lifetime, Lognormal, Normal, ScipyLifetime, Uniform, Weibull
from maintlab.models.replacement.part import Part, annuity, failed_time
from maintlab.numerics import FloatArray, floats, gamma_function, last_below_zero, rising_roots

_NEVER = 37.0  # beyond this cumulative hazard, under one unit in 1e16 would live to be replaced
_ROUNDING = 1e-13  # an age closer than this share to the onset cannot be told from it


def _cycle(part: Part, age: FloatArray, hazard: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A and Φ, given the cumulative `hazard` at `age`."""
    rate = part.discount_rate
    failing = failed_time(part.life, rate, age, hazard)
    surviving = np.exp(-hazard) * annuity(rate, np.where(age < np.inf, age, 0))
    return failing + surviving, np.maximum(-np.expm1(-hazard) - rate * failing, 0)


def cost_rate(part: Part, age: ArrayLike) -> FloatArray:
    """The cost per unit time with replacement at `age`, which may be inf."""
    ages = floats(age)
    if not np.any(part.discount_rate) and np.all(ages == np.inf):
        shape = np.broadcast_shapes(part.shape, ages.shape)
        return np.broadcast_to(floats(part.failure_cost / part.life.mttf), shape)
    hazard = part.life.cumulative_hazard(ages)
    length, failures = _cycle(part, ages, hazard)
    replacements = np.exp(-hazard - part.discount_rate * np.where(ages < np.inf, ages, 0))
    return floats((part.failure_cost * failures + part.preventive_cost * replacements) / length)


@np.errstate(divide="ignore", invalid="ignore")
def too_soon(part: Part) -> FloatArray:
    """The time before which planned replacements alone cost more than never replacing does.

    It solves C_p r / (e^(rT) − 1) = that cost rate.
    """
    rate = floats(part.discount_rate)
    undiscounted = part.preventive_cost / cost_rate(part, np.inf)
    return floats(np.where(rate > 0, np.log1p(rate * undiscounted) / rate, undiscounted))


def _lognormal_peak(sigma: FloatArray) -> FloatArray:
    """The normal score z of the hazard's peak, where φ(z) / (1 − Φ(z)) − z = σ."""

    def past_peak(z: FloatArray) -> FloatArray:
        return floats(sigma + z - np.sqrt(2 / np.pi) / scipy.special.erfcx(z / np.sqrt(2)))

    return last_below_zero(past_peak, -sigma, np.minimum(1 / sigma, 8.3), 1e-6)


def _rises_until(life: Lifetime) -> Any:
    """The age up to which the hazard rises, or by which nearly every unit has failed."""
    match life:
        case Weibull():
            return np.where(life.shape > 1, life.age_at(_NEVER), 0)
        case Gamma():
            tail = life.shape + np.sqrt(2 * _NEVER * life.shape) + _NEVER  # Chernoff's bound
            return np.where(life.shape > 1, life.scale * tail, 0)
        case Lognormal():
            return life.median * np.exp(life.sigma * _lognormal_peak(floats(life.sigma)))
        case Normal():
            return life.age_at(_NEVER)
        case Uniform():
            return life.age_at(25.0)
    return 0.0


def _condition(part: Part, age: FloatArray) -> FloatArray:
    """log(G / its target), which is nearly straight against the logarithm of the age."""
    hazard = part.life.cumulative_hazard(age)
    length, failures = _cycle(part, age, hazard)
    g = np.maximum(np.exp(part.life.logpdf(age) + hazard) * length - failures, 1e-300)
    return floats(np.log(g * np.maximum(part.failure_cost / part.preventive_cost - 1, 0)))


def _only_dip(part: Part) -> FloatArray:
    """Where the condition holds while the hazard rises, for each of an array of parts; or inf."""
    onset = part.life.onset
    end = np.minimum(_rises_until(part.life), _NEVER / abs(floats(part.discount_rate)))

    def age(depth: FloatArray) -> FloatArray:
        """`end` at a depth of −1, which keeps the root's relative tolerance away from 0."""
        return floats(onset + (end - onset) * np.exp(depth + 1))

    soonest = np.maximum(too_soon(part) - onset, _ROUNDING * onset)
    deepest = np.where(soonest < end - onset, np.log(soonest / (end - onset)) - 1, -1)
    root = last_below_zero(lambda depth: _condition(part, age(depth)), deepest, -1, 1e-14)
    return np.where(root < -1, age(root), np.inf)


def _optimal_hazard(a: FloatArray, target: FloatArray) -> FloatArray:
    """The root of G(H) = target, for a Weibull with a = 1/shape < 1, by Newton's method.

    With H the cumulative hazard and γ the lower incomplete gamma function, undiscounted G is
    H^(1−a) γ(a, H) − (1 − e^(−H)). Against log H, log G is concave and nearly straight, so the
    steps climb to the root from any start below it. Past `_NEVER` it is not followed.
    """
    gamma = gamma_function(1 + a) / a
    hazard, step = target * a / (1 - a), np.inf  # the root while G is linear in H
    for _ in range(50):
        if not np.any((step > 3e-8) & (hazard < _NEVER)):  # the error is the last step's square
            break
        product = hazard ** (1 - a) * gamma * scipy.special.gammainc(a, hazard)
        g = product + np.expm1(-hazard)
        step = np.log(target / g) * g / ((1 - a) * product)
        hazard = hazard * np.exp(step)
    return hazard


def is_plain_weibull(life: Lifetime) -> TypeGuard[Weibull]:
    """Whether `weibull_age` serves this life: a Weibull with no location."""
    return isinstance(life, Weibull) and not np.any(life.location)


@np.errstate(all="ignore")
def weibull_age(
    life: Weibull, preventive_cost: ArrayLike, failure_cost: ArrayLike
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The optimal age (inf: run to failure), its cost rate, and that of running to failure."""
    shape, extra = floats(life.shape), floats(failure_cost) - floats(preventive_cost)
    unplanned = floats(failure_cost) / life.mttf
    target = np.where((shape > 1 + 1e-9) & (extra > 0), floats(preventive_cost) / extra, np.nan)
    hazard = _optimal_hazard(1 / shape, target)
    age = np.where(hazard < _NEVER, life.age_at(hazard), np.inf)
    # At the optimum the cost rate is the extra cost of a failure times the failure rate.
    rate = np.where(hazard < _NEVER, extra * shape * hazard / age, unplanned)
    return age, np.minimum(rate, unplanned), unplanned


@np.errstate(all="ignore")
def dips(part: Part) -> list[FloatArray]:
    """The ages past the onset at which the cost rate may have a local minimum; or inf."""
    life = part.life
    if is_plain_weibull(life) and not np.any(part.discount_rate):
        return [weibull_age(life, part.preventive_cost, part.failure_cost)[0]]
    if not isinstance(life, ScipyLifetime):
        return [_only_dip(part)]
    ages = life.age_at(np.geomspace(1e-14, 30, 500))  # its hazard may rise and fall at will
    ages = ages[np.isfinite(ages) & (ages > 0)]
    return rising_roots(lambda age: _condition(part, age), ages)
