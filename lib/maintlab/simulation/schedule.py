"""Simulated missions of a series-parallel system under a schedule of renewals."""

from collections.abc import Iterable

import numpy as np

from maintlab.models.schedule import Action, System
from maintlab.simulation.estimate import Estimate


def simulate(
    system: System,
    actions: Iterable[Action],
    times: Iterable[float],
    runs: int = 100_000,
    seed: int = 0,
) -> list[Estimate]:
    """The share of missions in which the system is up just before each of the rising `times`."""
    rng = np.random.default_rng(seed)
    parts = {part.name: part for part in system.components}
    fails = {name: part.life.sample(rng, runs) - part.age for name, part in parts.items()}
    pending = sorted(actions, key=lambda action: -action.time)
    estimates = []
    for time in times:
        while pending and pending[-1].time < time:
            done = pending.pop()
            fails[done.component] = done.time + parts[done.component].life.sample(rng, runs)
        working = {part.subsystem: np.zeros(runs, dtype=bool) for part in parts.values()}
        for name, part in parts.items():
            working[part.subsystem] |= fails[name] >= time
        up = np.all(list(working.values()), axis=0)
        estimates.append(Estimate.ratio(up.astype(float), np.ones(runs)))
    return estimates
