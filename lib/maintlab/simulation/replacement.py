"""Simulated lives of one part under each policy."""

import numpy as np

from maintlab.lifetimes import Lifetime
from maintlab.models.replacement.part import Part
from maintlab.numerics import FloatArray, floats
from maintlab.simulation.estimate import Estimate


def _next_failure(life: Lifetime, ages: FloatArray, rng: np.random.Generator) -> FloatArray:
    """The age at which each unit that now works will fail."""
    return life.age_at(life.cumulative_hazard(ages) + rng.exponential(size=len(ages)))


def _worth(part: Part, times: FloatArray | float) -> FloatArray:
    return floats(np.exp(-part.discount_rate * times))


def simulate(
    part: Part, policy: str, replace_at: float, runs: int = 100_000, seed: int = 0
) -> Estimate:
    """The cost rate, from `runs` cycles that each start with a new part.

    Minimal repair that never replaces has no cycles, so it needs discounting.
    """
    rng, life, rate = np.random.default_rng(seed), part.life, part.discount_rate
    if policy == "age" or (policy == "block" and replace_at == np.inf):
        lives = life.sample(rng, runs)
        length = np.minimum(lives, replace_at)
        prices = np.where(lives < replace_at, part.failure_cost, part.preventive_cost)
        cost = prices * _worth(part, length)
    else:
        end = min(replace_at, 25 / rate if rate else np.inf)  # later costs are worth nothing
        length, cost = np.full(runs, end), np.full(runs, part.preventive_cost * _worth(part, end))
        run, now = np.arange(runs), life.sample(rng, runs)
        while len(run := run[now < end]):
            now = now[now < end]
            cost[run] += part.failure_cost * _worth(part, now)
            now = (
                now + life.sample(rng, len(run))
                if policy == "block"
                else _next_failure(life, now, rng)
            )
    return Estimate.ratio(cost, -np.expm1(-rate * length) / rate if rate else length)
