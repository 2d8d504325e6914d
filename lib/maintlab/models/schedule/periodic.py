"""Periodic plans: their evaluation, and two searches that prove nothing.

A component with period p is renewed at p, 2p, … from the start of the mission, but not at its end.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from maintlab.models.schedule.system import (
    MAX_ACTIONS,
    Action,
    Schedule,
    System,
    checked,
    evaluate,
    risk_of,
)
from maintlab.numerics import FloatArray, IntArray, floats, tidy
from maintlab.validation import InputError, check

MAX_TABLE = 10_000_000


def _dates(mission: float, period: float) -> FloatArray:
    count = int(np.ceil(mission / period - 1e-9))
    return floats([tidy(period * k) for k in range(1, count)])


def periodic_plan(system: System, periods: Mapping[str, float]) -> Schedule:
    """The cost and lowest reliability of these periods. A component left out is never renewed."""
    for name, period in periods.items():
        check(f"period of {name}", period, positive=True)
    if sum(system.mission / period - 1 for period in periods.values()) > MAX_ACTIONS:
        raise system.too_many_actions()
    actions = [
        Action(time, name)
        for name, period in periods.items()
        for time in _dates(system.mission, period).tolist()
    ]
    return replace(evaluate(system, actions), periods=dict(periods))


def check_step(system: System, step: float) -> None:
    """Refuse a step too fine to tabulate, or too coarse for any periodic plan to hold the floor."""
    check("step", step, positive=True)
    if len(system.names) * (system.mission / step) ** 2 > MAX_TABLE:
        least = system.mission * np.sqrt(len(system.names) / MAX_TABLE)
        raise InputError(
            f"step: components × (mission / step)² is above {MAX_TABLE:,}; "
            f"use a step of {least * 1.05:.2g} or more"
        )
    if system.risk(min(step, system.mission) - system.start) > system.budget:
        raise InputError(
            f"step: even renewing everything every {step:g} does not hold min_reliability; "
            "shorten the step, or use method: best, which can also renew at the start"
        )


@dataclass(frozen=True)
class PeriodTable:
    """Every choice of period, from one step up to never, at every date that can be a low point."""

    system: System
    step: float
    cost: FloatArray  # [component, period]
    log_failed: FloatArray  # [component, period, date]

    @classmethod
    def build(cls, system: System, step: float) -> "PeriodTable":
        """Tabulate `system`."""
        check_step(system, step)
        dates = np.r_[_dates(system.mission, step), system.mission]
        periods = np.arange(1, len(dates) + 1)[:, None]
        last = (np.arange(len(dates)) // periods * periods * step)[..., None]
        ages = dates[:, None] - np.where(last > 0, last, system.start)
        log_failed = np.log(np.maximum(system.unreliability(ages), 1e-30)).transpose(2, 0, 1)
        cost = np.outer(system.costs, (len(dates) - 1) // periods)
        return cls(system, step, cost, np.ascontiguousarray(log_failed))

    def subsystem_logs(self, choice: IntArray) -> FloatArray:
        """log F of each subsystem at each date, for one period per component."""
        own = self.log_failed[np.arange(len(self.cost)), choice]
        members = self.system.subsystems.values()
        return np.stack([own[..., positions, :].sum(axis=-2) for positions in members], axis=-2)

    def excess(self, choice: IntArray) -> FloatArray:
        """The risk above the budget at the worst date; not positive for a feasible plan."""
        risk = risk_of(np.exp(self.subsystem_logs(choice))).sum(axis=-2)
        return floats(risk.max(axis=-1) - self.system.budget)

    def total(self, choice: IntArray) -> FloatArray:
        """The cost of one period per component."""
        return floats(self.cost[np.arange(len(self.cost)), choice].sum(axis=-1))

    def schedule(self, choice: IntArray) -> Schedule:
        """The checked schedule of a feasible choice."""
        periods = {
            name: tidy((option + 1) * self.step)
            for name, option in zip(self.system.names, choice.tolist(), strict=True)
            if option < self.cost.shape[1] - 1
        }
        return checked(self.system, periodic_plan(self.system, periods))


def anneal(table: PeriodTable, seed: int) -> IntArray:
    """A good feasible choice, by annealing many chains at once with a penalty on the floor."""
    system, rng = table.system, np.random.default_rng(seed)
    count, options = table.cost.shape
    chains = int(np.clip(2e6 // table.log_failed.size, 1, 24))
    sweeps = int(np.clip(2e8 // (chains * table.log_failed.size), 8, 120))
    choice = np.zeros((chains, count), dtype=np.intp)
    best, unit = choice[0].copy(), float(np.median(system.costs))
    logs, failed = table.subsystem_logs(choice), np.exp(table.log_failed)
    strictness = unit * np.geomspace(0.3, 10, chains)[:, None] / system.budget
    for cooled in np.linspace(0, 1, sweeps):
        temperature, penalty = unit * 0.7 * 0.04**cooled, strictness * 30**cooled
        risk = risk_of(np.exp(logs)).sum(axis=1)
        for part in rng.permutation(count):
            own = logs[:, system.subsystem_of[part]]
            risk -= risk_of(np.exp(own))
            own -= table.log_failed[part, choice[:, part]]
            trial = risk[:, None] + risk_of(np.exp(own)[:, None] * failed[part])
            over = np.maximum(trial - system.budget, 0).sum(axis=-1)
            energy = table.cost[part] + penalty * over
            if cooled == 1:  # the last sweep repairs what it can
                energy = table.cost[part] + 1e9 * penalty * over
            choice[:, part] = (energy - temperature * rng.gumbel(size=(chains, options))).argmin(1)
            own += table.log_failed[part, choice[:, part]]
            risk += risk_of(np.exp(own))
            totals = np.where(risk.max(axis=1) <= system.budget, table.total(choice), np.inf)
            if totals.min() < table.total(best):
                best = choice[totals.argmin()].copy()
    return np.asarray(best)


def search_periods(system: System, step: float = 1, seed: int = 0) -> Schedule:
    """The best periodic plan that a few seconds of simulated annealing find."""
    table = PeriodTable.build(system, step)
    return table.schedule(anneal(table, seed))


def evolve_periods(
    system: System, step: float = 1, seed: int = 0, generations: int = 100
) -> Schedule:
    """A stand-in for the paper's genetic algorithm: scipy's differential evolution, untuned."""
    table = PeriodTable.build(system, step)
    count, options = table.cost.shape
    dearest = table.cost.max(axis=1).sum()

    def fitness(population: FloatArray) -> FloatArray:
        choice = population.T.astype(np.intp)
        excess = table.excess(choice)
        return np.where(excess > 0, dearest * (1 + excess) + 1, table.total(choice))

    evolve: Any = scipy.optimize.differential_evolution  # its stubs lack vectorised functions
    found = evolve(
        fitness,
        [(0, options - 1)] * count,
        x0=np.zeros(count),
        integrality=np.ones(count, dtype=bool),
        maxiter=generations,
        vectorized=True,
        updating="deferred",
        polish=False,
        rng=seed,
    )
    return table.schedule(found.x.astype(np.intp))
