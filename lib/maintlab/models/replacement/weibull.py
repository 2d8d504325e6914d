"""The optimal age of single Weibull units, by Halley's method on the first-order condition.

With a = 1/shape, H the cumulative hazard and γ the lower incomplete gamma function, eq. 4 is least
where G(H) = H^(1−a) γ(a, H) − (1 − e^(−H)) equals C_p / (C_f − C_p). Against log H, log G is
nearly straight, and its derivatives cost no further special function.
"""

from typing import TypeGuard

import numpy as np
import scipy
from numpy.typing import ArrayLike

from maintlab.lifetimes import Lifetime, Weibull
from maintlab.numerics import FloatArray, floats, gamma_function

# Beyond this cumulative hazard, under one unit in 1e16 would live to be replaced.
NEVER = 37.0


def _optimal_hazard(a: FloatArray, gamma: FloatArray, ratio: FloatArray) -> FloatArray:
    """The root of G(H) = ratio, for a < 1."""
    early = ratio * a / (1 - a)  # the root while G is linear in H
    hazard = early * (1 + early / (1 + a) * a * (1 - a) / 2) ** (a / (1 - a))
    hazard = np.minimum(hazard, np.minimum(((1 + ratio) / gamma) ** (1 / (1 - a)), 2 * NEVER))
    active = np.arange(len(a))
    for _ in range(50):
        if not active.size:
            break
        h, power = hazard[active], 1 - a
        product = h**power * gamma * scipy.special.gammainc(a, h)
        failed = -np.expm1(-h)
        g = product - failed
        slope = power * product / g
        bend = power * (1 + h * (1 - failed) / (power * product)) - slope
        step = np.log(g / ratio) / slope
        step /= np.maximum(1 - step * bend / 2, 0.5)
        hazard[active] = h = h * np.exp(-step)
        # Convergence is cubic: after a step this small the error is below 1e-14.
        left = (abs(step) > 2e-5) & (h < 100 * NEVER)
        active, a, gamma, ratio = active[left], a[left], gamma[left], ratio[left]
    return hazard


def is_plain_weibull(life: Lifetime) -> TypeGuard[Weibull]:
    """Whether `weibull_age` serves this life: a Weibull with no location."""
    return isinstance(life, Weibull) and not np.any(life.location)


def weibull_age(
    life: Weibull, preventive_cost: ArrayLike, failure_cost: ArrayLike
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The optimal age (inf: run to failure), its cost rate, and that of running to failure."""
    shape, scale, planned, failed = np.broadcast_arrays(
        floats(life.shape), floats(life.scale), floats(preventive_cost), floats(failure_cost)
    )
    gamma = gamma_function(1 + 1 / shape)
    unplanned = failed / (scale * gamma)
    hazard = np.full(shape.shape, np.inf)
    pays = (shape > 1 + 1e-9) & (failed > planned)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        ratio = (planned / (failed - planned))[pays]
        hazard[pays] = _optimal_hazard(1 / shape[pays], (gamma * shape)[pays], ratio)
        pays = hazard < NEVER
        age = np.where(pays, scale * hazard ** (1 / shape), np.inf)
        # At the optimum the cost rate is the extra cost of a failure times the failure rate.
        rate = np.where(pays, (failed - planned) * shape * hazard / age, unplanned)
    return age, np.minimum(rate, unplanned), unplanned
