"""How many units to install, and when to repair and replace them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maintlab.cases.case import RedundancyCase
from maintlab.decisions.result import (
    Result,
    confidence,
    money_rate,
    percent,
    saving,
    shared_fields,
    span,
)
from maintlab.decisions.uncertainty import interval, near_best, resampled
from maintlab.models import redundancy
from maintlab.models.redundancy import RedundancyPlan, RedundantSystem
from maintlab.numerics import FloatArray, Progress, floats
from maintlab.summary import Part
from maintlab.text import count, number


def installed(case: RedundancyCase, plan: RedundancyPlan) -> RedundantSystem:
    """The system that the plan runs. Endless repairs spread its price over an endless life."""
    price = 0.0 if plan.endless else case.system.acquisition_cost
    return replace(case.system, units=plan.units, acquisition_cost=price)


def rate_at(system: RedundantSystem, plan: RedundancyPlan, age: ArrayLike) -> FloatArray:
    """The cost rate if the plan's cycles add up to `age`, each keeping its share."""
    ages = floats(plan.ages)
    shares = ages / ages.sum() if ages.sum() < np.inf else np.full(len(ages), 1 / len(ages))
    return redundancy.cycle_rates(system, floats(age)[..., None] * shares)[..., -1]


def plan_rate(case: RedundancyCase, plan: RedundancyPlan) -> float:
    """What the plan costs if the truth is `case`."""
    return float(redundancy.cycle_rates(installed(case, plan), plan.ages)[-1])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RedundancyResult(Result):
    """The keys are described in docs/redundancy.md."""

    units: int
    replace_at: float
    cost_rate: float
    run_to_failure_cost_rate: float
    ages: tuple[float, ...] | None
    _plan: RedundancyPlan
    _case: RedundancyCase

    def _policy(self) -> str:
        case, plan, cycles = self._case, self._plan, len(self._plan.ages)
        them, it = ("all units", "the system") if self.units > 1 else ("the unit", "it")
        age = span(case, sum(plan.ages))
        if min(plan.ages) == np.inf:
            words = "Run to failure: planned replacement never pays."
            if plan.endless:
                return f"{words} Repair after every failure."
            return words + f" Repair after a failure; replace at failure {cycles}." * (cycles > 1)
        if plan.endless:
            return f"Repair {them} every {age}, or on failure. Never replace."
        if cycles == 1:
            return f"Replace {them} at age {age}, or when {it} fails if that is sooner."
        when = f", at a total age of {age} if nothing fails" if self.replace_at < np.inf else ""
        return f"Repair {them} {count(cycles - 1, 'time')}, then replace{when}."

    def _advice(self) -> list[Part]:
        case, ages, decision = self._case, self._plan.ages, self._policy()
        if case.choose_units or self.units > 1:
            needed = f", of which {case.system.needed} must work" * (case.system.needed > 1)
            decision = f"Install {count(self.units, 'unit')}{needed}. {decision}"
        words = f"This costs {money_rate(case, self.cost_rate)}"
        if min(ages) < np.inf:
            unplanned = number(self.run_to_failure_cost_rate, 5)
            words += f", which saves {percent(self.saving)} against running to failure"
            words += f" ({unplanned})"
        if case.choose_units and self.units > case.system.units:
            bare = redundancy.optimise_ages(case.system).cost_rate
            words += f". The best plan with no spare unit costs {number(bare, 5)}"
        parts: list[Part] = [decision, words + "."]
        if len(ages) > 1 and min(ages) < np.inf:
            rows = [
                [
                    str(cycle),
                    span(case, age).replace("never", "until failure"),
                    "replace" if cycle == len(ages) else "repair",
                ]
                for cycle, age in enumerate(ages, 1)
            ]
            parts.append([["Cycle", "Run for at most", "Then"], *rows])
        if self.on_bound:
            parts.append(
                f"The number of {' and '.join(self.on_bound)} sits on the search's limit; "
                "more might cost less."
            )
        return parts

    def _doubts(self, spread: dict[str, Any]) -> str:
        return confidence(self._case, "age", spread["replace_at"], spread)


def _uncertainty(case: RedundancyCase, plan: RedundancyPlan, progress: Progress) -> dict[str, Any]:
    def measure(other: RedundancyCase) -> tuple[float, float, float]:
        own = redundancy.optimise_ages(replace(other.system, units=plan.units))
        rate = plan_rate(other, plan)
        return own.replace_at, rate, round(saving(rate, own.run_to_failure_cost_rate), 12) + 0.0

    rows, system = resampled(case, measure, 999, progress), installed(case, plan)
    return {
        "resamples": len(rows),
        **dict(zip(("replace_at", "cost_rate", "saving"), map(interval, rows.T), strict=True)),
        "within_1_percent": near_best(
            lambda t: rate_at(system, plan, t), sum(plan.ages), system.life.mttf
        ),
    }


def decide(case: RedundancyCase, progress: Progress) -> RedundancyResult:
    """The global optimum of Siopa et al.'s eq. 9, or with repairs eq. 10."""
    plan = (redundancy.optimise if case.choose_units else redundancy.optimise_ages)(case.system)
    return RedundancyResult(
        **shared_fields(case),
        units=plan.units,
        replace_at=plan.replace_at,
        cost_rate=plan.cost_rate,
        run_to_failure_cost_rate=plan.run_to_failure_cost_rate,
        ages=plan.ages if case.system.repairs else None,
        saving=saving(plan.cost_rate, plan.run_to_failure_cost_rate),
        on_bound=plan.on_bound,
        uncertainty=_uncertainty(case, plan, progress) if case.fits else None,
        _plan=plan,
    )
