"""Simulated replacement spans of inspected components, and a walk through their calendar."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from maintlab.models.grouping import Component, Intervals
from maintlab.numerics import FloatArray
from maintlab.simulation.estimate import Estimate

_SLACK = 1 - 1e-9  # an inspection that falls on the replacement date is not made


def simulate_spans(
    part: Component, own: Intervals, runs: int, rng: np.random.Generator, restart: bool = True
) -> FloatArray:
    """The cost of inspections, repairs and failures in each of `runs` replacement spans.

    Inspections `restart` from each repair, as in the paper's equations, or keep to the calendar.
    """
    every, end = min(own.inspect_every, own.replace_every), own.replace_every * _SLACK
    cost, run, now = np.zeros(runs), np.arange(runs), np.zeros(runs)
    while len(run):
        origin = now if restart else np.floor(now / every + 1e-9) * every
        defect = now + part.defect.sample(rng, len(run))
        failure = defect + part.delay.sample(rng, len(run))
        noticed = origin + np.ceil((defect - origin) / every) * every
        now = np.minimum(noticed, failure)
        cost[run] += part.costs.inspection * np.floor(
            (np.minimum(now, end) - origin) / every + 1e-11
        )
        repair = np.where(failure < noticed, part.costs.failure, part.costs.repair)
        cost[run] += np.where(now < end, repair, 0)
        run, now = run[now < end], now[now < end]
    return cost


def _simulate_unreplaced(
    part: Component, every: float, runs: int, rng: np.random.Generator
) -> Estimate:
    """The cost rate over `runs` lives, each ended by a repair."""
    defect = part.defect.sample(rng, runs)
    failure = defect + part.delay.sample(rng, runs)
    noticed = np.ceil(defect / every) * every if every < np.inf else np.inf
    life = np.minimum(noticed, failure)
    repair = np.where(failure < noticed, part.costs.failure, part.costs.repair)
    return Estimate.ratio(repair + part.costs.inspection * np.floor(life / every + 1e-11), life)


def _walk_calendar(components: Sequence[Component], plan: Sequence[Intervals]) -> Estimate:
    """Set-ups per unit time over the calendar's period, or over its start if that is very long."""
    repeats = [
        own.replace_every if own.replace_every < np.inf else own.inspect_every for own in plan
    ]
    spans = [Fraction(repeat).limit_denominator(10**6) for repeat in repeats if repeat < np.inf]
    if not spans:
        return Estimate(0.0, 0.0)
    period = Fraction(
        math.lcm(*(s.numerator for s in spans)), math.gcd(*(s.denominator for s in spans))
    )
    horizon = float(min(period, 2000 * max(spans)))
    paid: dict[int, float] = {}
    for part, own, repeat in zip(components, plan, repeats, strict=True):
        for start in np.arange(0, horizon * _SLACK, repeat) if repeat < np.inf else ():
            for offset in np.arange(0, repeat * _SLACK, min(own.inspect_every, repeat)):
                date = round((start + offset) / horizon * 2**36)
                is_replacement = not offset and own.replace_every < np.inf
                setup = part.setup.replacement if is_replacement else part.setup.inspection
                paid[date] = max(paid.get(date, 0), setup)
    if horizon == float(period):
        return Estimate(sum(paid.values()) / horizon, 0.0)
    batches = np.bincount(np.minimum(np.array(list(paid)) * 20 >> 36, 19), list(paid.values()))
    return Estimate.ratio(batches.astype(float), np.full(20, horizon / 20))


def simulate(
    components: Sequence[Component], plan: Sequence[Intervals], runs: int = 50_000, seed: int = 0
) -> Estimate:
    """The plan's cost rate, with each calendar date paying its largest set-up."""
    rng, parts = np.random.default_rng(seed), [_walk_calendar(components, plan)]
    for part, own in zip(components, plan, strict=True):
        if own.replace_every == np.inf:
            parts.append(_simulate_unreplaced(part, own.inspect_every, 10 * runs, rng))
            continue
        costs = simulate_spans(part, own, runs, rng) + part.costs.replacement
        parts.append(Estimate.ratio(costs, np.full(runs, float(own.replace_every))))
    return Estimate(sum(part.mean for part in parts), math.hypot(*(part.error for part in parts)))
