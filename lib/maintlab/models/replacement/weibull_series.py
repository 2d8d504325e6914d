"""E[D(X); X ≤ T] for Weibull lives by series, where a few terms cost less than quadrature.

D(t) = (1 − e^(−rt)) / r, and β is the shape. Each function takes flat arrays.
"""

import numpy as np

from maintlab.lifetimes import Weibull
from maintlab.numerics import FloatArray, floats, gamma_function


def _early(
    shape: FloatArray, discount: FloatArray, hazard: FloatArray, tolerance: float
) -> FloatArray:
    """The mean divided by T, from the `discount` x = rT and the cumulative `hazard` H at T.

    Integrating by parts gives ∫₀ᵀ e^(−rt) R dt = T e^(−x−H) Σ c(j, k), where c(0, 0) = 1 and

        (1 + j + kβ) c(j, k) = x c(j − 1, k) + βH c(j, k − 1).

    The terms with k = 0 are the survivors' share. The rest are positive, so none cancel.
    """
    total, rows = np.zeros(len(shape)), np.arange(len(shape))
    terms = np.ones((1, len(shape)))  # those with j + k = order, by k
    while len(rows):
        order = len(terms)
        k = np.arange(order + 1)[:, None]
        following = np.zeros((order + 1, len(rows)))
        following[:-1] = discount[rows] * terms
        following[1:] += shape[rows] * hazard[rows] * terms
        following /= 1 + order - k + k * shape[rows]
        added = following[1:].sum(axis=0)
        total[rows] += added
        matters = added > tolerance * total[rows]
        rows, terms = rows[matters], following.compress(matters, axis=1)
    return floats(np.exp(-discount - hazard) * total)


def _whole_life(shape: FloatArray, discount: FloatArray, tolerance: float) -> FloatArray:
    """The mean for T = ∞, divided by the scale η: Σ (−x)^(k−1) Γ(1 + k/β) / k!, where x = rη."""
    total, rows = np.zeros(len(shape)), np.arange(len(shape))
    k, factor = 1, np.ones(len(shape))
    while len(rows):
        added = factor * gamma_function(1 + k / shape[rows])
        total[rows] += added
        matters = abs(added) > tolerance * total[rows]
        k, rows = k + 1, rows[matters]
        factor = -factor[matters] * discount[rows] / k
    return total


def failed_time_by_series(
    life: Weibull, rate: FloatArray, age: FloatArray, hazard: FloatArray, tolerance: float
) -> FloatArray:
    """The mean up to `age`, whose cumulative hazard is `hazard`; nan where neither series suits."""
    shape, scale, _ = np.broadcast_arrays(life.shape, life.scale, age)
    time = np.full(len(age), np.nan)
    early = (rate * age < 2) & (hazard < 2)
    discount = rate[early] * age[early]
    time[early] = age[early] * _early(shape[early], discount, hazard[early], tolerance)
    # Here each term is at most half of the last, and under one unit in 1e15 outlives the age.
    whole = (shape >= 1) & (rate * scale < 0.5) & (hazard > 36)
    discount = rate[whole] * scale[whole]
    time[whole] = scale[whole] * _whole_life(shape[whole], discount, tolerance)
    return time
