"""The three policies, and the best age or interval under each."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintlab.models.replacement import age, periodic
from maintlab.models.replacement.part import Part
from maintlab.numerics import FloatArray


class Policy(NamedTuple):
    """A `cost_rate` at any age or interval, and the `dips` past the onset where it may be least."""

    cost_rate: Callable[[Part, ArrayLike], FloatArray]
    dips: Callable[[Part], list[FloatArray]]


POLICIES = {
    "age": Policy(age.cost_rate, age.dips),
    "block": Policy(periodic.block_rate, periodic.block_dips),
    "minimal_repair": Policy(periodic.minimal_repair_rate, periodic.minimal_repair_dips),
}


class Optimum(NamedTuple):
    """The best age or interval (inf: never), its cost rate, and that of never replacing."""

    replace_at: FloatArray
    cost_rate: FloatArray
    never_cost_rate: FloatArray


def optimise(part: Part, policy: str = "age", step: float | None = None) -> Optimum:
    """The global optimum, among multiples of any `step`. Only "age" takes arrays of parts."""
    cost_rate, dips = POLICIES[policy]
    onset = np.full(part.shape, np.where(part.life.onset, part.life.onset, np.inf))
    times = np.stack(np.broadcast_arrays(onset, *dips(part)))  # the hazard may jump at the onset
    if step:  # the best multiple is next to a dip
        below = np.maximum(np.floor(times / step), 1)
        times = step * np.concatenate([below, below + 1])
    never = cost_rate(part, np.inf)
    rates = np.where(times < np.inf, cost_rate(part, times), np.inf)
    best = rates.argmin(axis=0)[None]
    time, rate = (np.take_along_axis(values, best, axis=0)[0] for values in (times, rates))
    pays = rate < never * (1 - 1e-13)
    return Optimum(np.where(pays, time, np.inf), np.where(pays, rate, never), never)
