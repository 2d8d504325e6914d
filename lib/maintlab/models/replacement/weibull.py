"""The optimal age of single Weibull units, by Newton's method on the first-order condition.

With a = 1/shape, H the cumulative hazard and γ the lower incomplete gamma function, eq. 4 is least
where G(H) = H^(1−a) γ(a, H) − (1 − e^(−H)) equals C_p / (C_f − C_p). Against log H, log G is
concave and nearly straight, so the steps climb to the root from any start below it.
"""

from typing import TypeGuard

import numpy as np
import scipy
from numpy.typing import ArrayLike

from maintlab.lifetimes import Lifetime, Weibull
from maintlab.numerics import FloatArray, floats, gamma_function

# Beyond this cumulative hazard, under one unit in 1e16 would live to be replaced.
NEVER = 37.0


def _optimal_hazard(a: FloatArray, target: FloatArray) -> FloatArray:
    """The root of G(H) = target, for a < 1. Past `NEVER` it is not followed."""
    gamma = gamma_function(1 + a) / a
    hazard, step = target * a / (1 - a), np.inf  # the root while G is linear in H
    for _ in range(50):
        if not np.any((step > 3e-8) & (hazard < NEVER)):  # the error is the last step's square
            break
        product = hazard ** (1 - a) * gamma * scipy.special.gammainc(a, hazard)
        g = product + np.expm1(-hazard)
        step = np.log(target / g) * g / ((1 - a) * product)
        hazard = hazard * np.exp(step)
    return hazard


def is_plain_weibull(life: Lifetime) -> TypeGuard[Weibull]:
    """Whether `weibull_age` serves this life: a Weibull with no location."""
    return isinstance(life, Weibull) and not np.any(life.location)


def weibull_age(
    life: Weibull, preventive_cost: ArrayLike, failure_cost: ArrayLike
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The optimal age (inf: run to failure), its cost rate, and that of running to failure."""
    shape, extra = floats(life.shape), floats(failure_cost) - floats(preventive_cost)
    with np.errstate(all="ignore"):
        unplanned = floats(failure_cost) / life.mttf
        target = np.where((shape > 1 + 1e-9) & (extra > 0), floats(preventive_cost) / extra, np.nan)
        hazard = _optimal_hazard(1 / shape, target)
        age = np.where(hazard < NEVER, life.age_at(hazard), np.inf)
        # At the optimum the cost rate is the extra cost of a failure times the failure rate.
        rate = np.where(hazard < NEVER, extra * shape * hazard / age, unplanned)
    return age, np.minimum(rate, unplanned), unplanned
