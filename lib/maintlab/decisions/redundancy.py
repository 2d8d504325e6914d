"""How many units to install, and when to repair and replace them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maintlab.cases.case import RedundancyCase
from maintlab.decisions.result import Result, between, money_rate, percent, saving, shared_fields, span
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

    def _decision(self) -> str:
        case, plan = self._case, self._plan
        needed = f", of which {case.system.needed} must work" if case.system.needed > 1 else ""
        start = f"Install {count(self.units, 'unit')}{needed}. " if case.choose_units or self.units > 1 else ""
        them = "all units" if self.units > 1 else "the unit"
        if min(plan.ages) == np.inf:
            repaired = f"Repair it after each failure, and replace it at failure {len(plan.ages)}. " * (len(plan.ages) > 1)
            return f"{start}Run to failure: planned replacement never pays. {repaired}{'Repair it each time. ' * plan.endless}".strip()
        if plan.endless:
            return f"{start}Repair {them} every {span(case, plan.ages[0])}, or on failure. Never replace."
        if len(plan.ages) == 1:
            event = "the system fails" if self.units > 1 else "it fails"
            return f"{start}Replace {them} at age {span(case, self.replace_at)}, or when {event} if that is sooner."
        when = f", at a total age of {span(case, self.replace_at)} if nothing fails" if self.replace_at < np.inf else ""
        return f"{start}Repair {them} {count(len(plan.ages) - 1, 'time')}, then replace{when}."

    def _advice(self) -> list[Part]:
        case, ages = self._case, self._plan.ages
        words = f"This costs {money_rate(case, self.cost_rate)}"
        if min(ages) < np.inf:
            words += f", which saves {percent(self.saving)} against running to failure ({number(self.run_to_failure_cost_rate, 5)})"
        if case.choose_units and self.units > case.system.units:
            bare = redundancy.optimise_ages(case.system).cost_rate
            words += f". The best plan with no spare unit costs {number(bare, 5)}"
        parts: list[Part] = [self._decision(), words + "."]
        if len(ages) > 1 and min(ages) < np.inf:
            rows = [
                [str(cycle), span(case, age).replace("never", "until failure"), "replace" if cycle == len(ages) else "repair"]
                for cycle, age in enumerate(ages, 1)
            ]
            parts.append([["Cycle", "Run for at most", "Then"], *rows])
        if self.on_bound:
            parts.append(f"The number of {' and '.join(self.on_bound)} sits on the search's limit; more might cost less.")
        return parts

    def _doubts(self, spread: dict[str, Any]) -> str:
        case, (low, high) = self._case, spread["saving"]
        return (
            f"With 95% confidence the best age is {between(case, spread['replace_at'])}, and this plan "
            f"saves {percent(low)} to {percent(high)}. If the fit is right, any age from "
            f"{between(case, spread['within_1_percent'])} costs within 1% of the best."
        )


def _uncertainty(case: RedundancyCase, plan: RedundancyPlan, progress: Progress) -> dict[str, Any]:
    def measure(other: RedundancyCase) -> tuple[float, float, float]:
        own = redundancy.optimise_ages(replace(other.system, units=plan.units))
        rate = plan_rate(other, plan)
        return own.replace_at, rate, round(saving(rate, own.run_to_failure_cost_rate), 12) + 0.0

    rows, system = resampled(case, measure, 999, progress), installed(case, plan)
    return {
        "resamples": len(rows),
        **dict(zip(("replace_at", "cost_rate", "saving"), map(interval, rows.T), strict=True)),
        "within_1_percent": near_best(lambda t: rate_at(system, plan, t), sum(plan.ages), system.life.mttf),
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
