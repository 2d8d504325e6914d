"""The cost of a plan for several components (Bai et al., eqs. 8–11).

Each date pays the largest set-up among the tasks due on it. Eq. 9 averages over the longest
replacement interval; here the average runs over the whole period of the calendar, which is the
same thing when the other intervals divide the longest.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

import numpy as np

from maintlab.models.grouping.component import Component, Setup, cost_rate, task_rates
from maintlab.numerics import FloatArray
from maintlab.validation import InputError, check_components

MAX_COMPONENTS = 200
MAX_DATES = 2_000_000


@dataclass(frozen=True)
class Intervals:
    """One component's part of a plan. An infinite interval means never."""

    inspect_every: float
    replace_every: float


@dataclass(frozen=True)
class GroupPlan:
    """A plan's cost rate with set-ups shared (eq. 10) and with each paid in full (eq. 11)."""

    intervals: tuple[Intervals, ...]
    cost_rate: float
    unshared_cost_rate: float
    setup_rate: float
    on_bound: tuple[str, ...] = ()


def as_replaced(setup: Setup, own: Intervals) -> tuple[Setup, Intervals]:
    """A set-up and finite intervals with the same calendar. One interval must be finite."""
    if own.replace_every < np.inf:
        return setup, Intervals(min(own.inspect_every, own.replace_every), own.replace_every)
    every = own.inspect_every
    return Setup(setup.inspection, setup.inspection), Intervals(every, every)


def calendar(setup: Setup, inspect_every: int, replace_every: int) -> FloatArray:
    """The set-up due on each date of one replacement span, starting with the replacement."""
    due = np.zeros(replace_every)
    due[::inspect_every] = setup.inspection
    due[0] = setup.replacement
    return due


def setup_rate(components: Sequence[Component], plan: Sequence[Intervals]) -> float:
    """Shared set-up cost per unit time (eq. 9), exactly.

    The calendar's period, a least common multiple, can be vast. But given a date's remainder by
    the factors that spans have in common, its places in the spans are independent (the Chinese
    remainder theorem), so only those remainders need listing.
    """
    tasks = [
        as_replaced(part.setup, own)
        for part, own in zip(components, plan, strict=True)
        if min(own.inspect_every, own.replace_every) < np.inf
    ]
    if not tasks:
        return 0.0
    times = [time for _, own in tasks for time in (own.inspect_every, own.replace_every)]
    ratios = [Fraction(t / max(times)).limit_denominator(MAX_DATES) for t in times]
    parts = math.lcm(*(ratio.denominator for ratio in ratios))
    whole = [int(ratio * parts) for ratio in ratios]
    shared = math.lcm(*(math.gcd(a, b) for a, b in combinations(whole[1::2], 2)))
    if max(parts, shared) > MAX_DATES or not all(whole):
        raise InputError(
            f"replace_every: the calendar of these intervals has over {MAX_DATES:,} distinct "
            "dates; round the intervals to multiples of a common step"
        )
    calendars = [
        calendar(setup, every, span).reshape(-1, math.gcd(span, shared))
        for (setup, _), every, span in zip(tasks, whole[::2], whole[1::2], strict=True)
    ]
    levels = np.unique([0.0, *(x for part in components for x in vars(part.setup).values())])
    mean = 0.0
    for level, rise in zip(levels[1:], np.diff(levels), strict=True):
        below = np.ones(shared)
        for due in calendars:
            below.reshape(-1, due.shape[1])[:] *= (due < level).mean(axis=0)
        mean += rise * (1 - below.mean())
    return float(mean * parts / max(times))


def evaluate(
    components: Sequence[Component],
    plan: Sequence[Intervals],
    alone: Callable[[Component, float, float], float] = cost_rate,
) -> GroupPlan:
    """The cost rates of a plan. `alone` is eq. 1, which a caller may pass with a cache."""
    check_components([part.name for part in components], MAX_COMPONENTS)
    if len(plan) != len(components):
        raise InputError("plan: give one pair of intervals for each component")
    unshared = own_setups = 0.0
    for part, own in zip(components, plan, strict=True):
        unshared += alone(part, own.inspect_every, own.replace_every)
        visits, renewals = task_rates(own.inspect_every, own.replace_every)
        own_setups += visits * part.setup.inspection + renewals * part.setup.replacement
    shared = setup_rate(components, plan)
    return GroupPlan(tuple(plan), unshared - own_setups + shared, unshared, shared)


def round_to_base(plan: Sequence[Intervals], base: Intervals) -> list[Intervals]:
    """The paper's rule (section 3.3): each interval moves to the nearest multiple of its base."""

    def nearest(interval: float, unit: float) -> float:
        return max(math.floor(interval / unit + 0.5), 1) * unit

    return [
        Intervals(
            nearest(own.inspect_every, base.inspect_every),
            nearest(own.replace_every, base.replace_every),
        )
        for own in plan
    ]
