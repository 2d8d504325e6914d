"""Prices on risk, by column generation.

Risk adds up over subsystems. So with a price on it at each check, each subsystem can plan alone.
The best prices are the duals of the linear program that mixes the subsystems' plans.
"""

from typing import Any

import numpy as np
import scipy

from maintlab.models.schedule.highs import patiently
from maintlab.models.schedule.pool import Pool
from maintlab.numerics import FloatArray, IntArray, Progress, floats


def _shortlist(pool: Pool, prices: FloatArray, spare: int) -> IntArray:
    """Each subsystem's best column, and so many of the nearest rivals."""
    best, regret = pool.best(prices)
    return np.union1d(best, np.argsort(regret, kind="stable")[: len(best) + spare])


def _one_each(pool: Pool, columns: IntArray, width: int) -> Any:
    """The rows that add up each subsystem's shares."""
    places = pool.columns.subsystem[columns], np.arange(len(columns))
    shape = len(pool.system.subsystems), width
    return scipy.sparse.csr_array((np.ones(len(columns)), places), shape)


def _duals(pool: Pool, centre: FloatArray, reach: float) -> FloatArray:
    """The best prices for the pool within a box, which keeps them from swinging.

    Risk can be bought at the top of the box, and sold at the bottom.
    """
    checks, unit = len(centre), centre.mean()
    columns = _shortlist(pool, centre, 6 * checks + 2 * len(pool.system.subsystems))
    margin = reach * (centre / unit + 0.5)
    top, bottom = centre / unit + margin, np.maximum(centre / unit - margin, 0)
    costs = np.r_[np.minimum(pool.columns.cost[columns] / unit, 1e9), top, -bottom]
    risks = np.hstack([pool.columns.risk[columns].T.clip(0, 1e6), -np.eye(checks), np.eye(checks)])
    shares = _one_each(pool, columns, len(costs))
    result = patiently(
        lambda: scipy.optimize.linprog(
            costs,
            risks,
            np.ones(checks),
            shares,
            np.ones(shares.shape[0]),
            options={"presolve": False},
        )
    )
    return floats(np.maximum(-result.ineqlin.marginals, 0) * unit) if result.status == 0 else centre


def settle(pool: Pool, start: FloatArray, rounds: int, progress: Progress) -> FloatArray:
    """Prices on a whole budget of risk at each check. Any prices give a true bound."""
    centre, reach = start, 0.5
    pool.grow(centre)
    for done in range(rounds):
        progress("Pricing the floor", done / rounds)
        if not centre.any():  # the floor does not bind
            break
        trial = _duals(pool, centre, reach)
        halfway = (centre + trial) / 2
        pool.grow(halfway)
        pool.grow(trial)
        best = max((centre, halfway, trial), key=pool.value)
        reach *= 0.7 if best is centre else 1.2 if best is trial else 1
        centre, reach = best, float(np.clip(reach, 0.02, 0.7))
    return centre


def respread(prices: FloatArray, checks: FloatArray, others: FloatArray) -> FloatArray:
    """The same prices over time, on other checks. The mission's end keeps a price of its own."""
    at_end = max(prices[-1] - prices[-3:-1].sum() / 2, 0)
    running = np.r_[0, prices.cumsum()]
    running[-1] -= at_end
    spread = np.diff(np.interp(others, np.r_[0, checks], running), prepend=0)
    spread[-1] += at_end
    return floats(np.maximum(spread, 0))
