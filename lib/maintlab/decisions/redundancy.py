"""How many units to install, and when to repair and replace them."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from maintlab.cases.redundancy import RedundancyCase
from maintlab.decisions.result import Headline, Result, saving, shared_fields
from maintlab.decisions.uncertainty import Spread, fit_warnings, near_best, over_region
from maintlab.decisions.words import (
    amount,
    change,
    confidence,
    money_rate,
    other_age,
    rate_unit,
    span,
)
from maintlab.models import redundancy
from maintlab.models.redundancy import RedundancyPlan, RedundantSystem
from maintlab.numerics import FloatArray, Progress, floats
from maintlab.summary import NOT_A_KEY, Part
from maintlab.text import count


def installed(case: RedundancyCase, plan: RedundancyPlan) -> RedundantSystem:
    """The system that the plan runs. Endless repairs spread its price over an endless life.

    Parameters
    ----------
    case : RedundancyCase
        The validated case, which gives the units.
    plan : RedundancyPlan
        The number of units, and their ages at renewal.

    Returns
    -------
    RedundantSystem

    Examples
    --------
    >>> from maintlab import solve
    >>> from maintlab.bundle import EXAMPLES
    >>> result = solve(EXAMPLES / "redundancy.yaml")
    >>> installed(result.case, result.plan).units == result.units
    True
    """
    price = 0.0 if plan.endless else case.system.acquisition_cost
    return replace(case.system, units=plan.units, acquisition_cost=price)


def rate_at(system: RedundantSystem, plan: RedundancyPlan, age: ArrayLike) -> FloatArray:
    """The cost rate if the plan's cycles add up to `age`, each keeping its share.

    Parameters
    ----------
    system : RedundantSystem
        As `installed` gives it.
    plan : RedundancyPlan
        The number of units, and their ages at renewal.
    age : float or array
        In the case's time unit.

    Returns
    -------
    ndarray
        Cost per unit time.

    Examples
    --------
    >>> from maintlab import solve
    >>> from maintlab.bundle import EXAMPLES
    >>> result = solve(EXAMPLES / "redundancy.yaml")
    >>> system = installed(result.case, result.plan)
    >>> bool(rate_at(system, result.plan, 2 * result.replace_at) > result.cost_rate)
    True
    """
    ages = floats(plan.ages)
    shares = ages / ages.sum() if ages.sum() < np.inf else np.full(len(ages), 1 / len(ages))
    return redundancy.cycle_rates(system, floats(age)[..., None] * shares)[..., -1]


def plan_rate(case: RedundancyCase, plan: RedundancyPlan) -> float:
    """What the plan costs if the truth is `case`.

    Parameters
    ----------
    case : RedundancyCase
        The validated case, which gives the units.
    plan : RedundancyPlan
        The number of units, and their ages at renewal.

    Returns
    -------
    float
        Cost per unit time.

    Examples
    --------
    >>> from maintlab import solve
    >>> from maintlab.bundle import EXAMPLES
    >>> result = solve(EXAMPLES / "redundancy.yaml")
    >>> round(plan_rate(result.case, result.plan), 4)
    1.2152
    """
    return float(redundancy.cycle_rates(installed(case, plan), plan.ages)[-1])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RedundancyResult(Result):
    """The result of `model: redundancy`. `saving` is against running to failure.

    Attributes
    ----------
    units : int
        The number to install.
    replace_at : float
        The age at replacement; with repairs, the sum of `ages`.
    cost_rate, run_to_failure_cost_rate : float
        Long-run cost per unit time, with the same number of units.
    ages : tuple of float, or None
        With `repairs`, the longest run in each cycle.
    plan : RedundancyPlan
        The same plan, as `maintlab.models.redundancy` takes it. It is not a result key.

    Examples
    --------
    >>> from maintlab import solve
    >>> from maintlab.bundle import EXAMPLES
    >>> result = solve(EXAMPLES / "redundancy.yaml")
    >>> result.units, round(result.cost_rate, 4)
    (2, 1.2152)
    """

    units: int
    replace_at: float
    cost_rate: float
    run_to_failure_cost_rate: float
    ages: tuple[float, ...] | None
    plan: RedundancyPlan = field(metadata=NOT_A_KEY)
    case: RedundancyCase = field(metadata=NOT_A_KEY)
    _plan = property(lambda self: self.plan)  # the template of 0.1.0 reads it

    def _policy(self) -> str:
        plan, cycles = self.plan, len(self.plan.ages)
        them, it = ("all units", "the system") if self.units > 1 else ("the unit", "it")
        age = span(self.case, sum(plan.ages))
        if min(plan.ages) == np.inf:
            words = "Run to failure: planned replacement never pays."
            if plan.endless:
                words += " Repair after every failure."
            elif cycles > 1:
                words += f" Repair after a failure; replace at failure {cycles}."
            return words
        if plan.endless:
            return f"Repair {them} every {age}, or on failure. Never replace."
        if cycles == 1:
            return f"Replace {them} at age {age}, or when {it} fails if that is sooner."
        when = f", at a total age of {age} if nothing fails" if self.replace_at < np.inf else ""
        return f"Repair {them} {count(cycles - 1, 'time')}, then replace{when}."

    def _decision(self) -> str:
        if not self.case.choose_units and self.units == 1:
            return self._policy()
        needed = self.case.system.needed
        of_which = f", of which {needed} must work" if needed > 1 else ""
        return f"Install {count(self.units, 'unit')}{of_which}. {self._policy()}"

    def _cost(self) -> str:
        each = "unit" if self.units == 1 else "system"
        words = f"The cost per {each} is {money_rate(self.case, self.cost_rate)}"
        if min(self.plan.ages) < np.inf:
            unplanned = amount(self.case, self.run_to_failure_cost_rate)
            words += f", which {change(self.case, max(self.saving, 0))} against running to failure"
            words += f" ({unplanned})"
        if self.case.choose_units and self.units > self.case.system.units:
            bare = redundancy.optimise_ages(self.case.system).cost_rate
            words += f". The best plan with no spare unit costs {amount(self.case, bare)}"
        return words + "."

    def _cycles(self) -> list[list[str]]:
        rows = [["Cycle", "Run for at most", "Then"]]
        for cycle, age in enumerate(self.plan.ages, 1):
            longest = span(self.case, age) if age < np.inf else "until failure"
            then = "replace" if cycle == len(self.plan.ages) else "repair"
            rows.append([str(cycle), longest, then])
        return rows

    def advice(self) -> list[Part]:
        parts: list[Part] = [self._decision(), self._cost()]
        if len(self.plan.ages) > 1 and min(self.plan.ages) < np.inf:
            parts.append(self._cycles())
        if self.on_bound:
            parts.append(
                f"The number of {' and '.join(self.on_bound)} sits on the search's limit; "
                "more might cost less."
            )
        return parts

    def doubts(self, spread: Spread) -> str:
        return confidence(self.case, "age", spread["replace_at"], spread)


def _uncertainty(case: RedundancyCase, plan: RedundancyPlan) -> Spread:
    def measure(other: RedundancyCase) -> dict[str, float]:
        own = redundancy.optimise_ages(replace(other.system, units=plan.units))
        rate = plan_rate(other, plan)
        saved = round(saving(rate, own.run_to_failure_cost_rate), 12) + 0.0  # never −0.0
        return {"replace_at": own.replace_at, "cost_rate": rate, "saving": saved}

    system = installed(case, plan)
    near = near_best(lambda age: rate_at(system, plan, age), sum(plan.ages), system.life.mttf)
    return over_region(case, measure) | {"within_1_percent": near}


def _warnings(case: RedundancyCase, plan: RedundancyPlan) -> tuple[str, ...]:
    def differs(other: RedundancyCase) -> str:
        own = redundancy.optimise_ages(replace(other.system, units=plan.units))
        cost = plan_rate(other, plan)
        return other_age(case, sum(plan.ages), cost, sum(own.ages), own.cost_rate)

    return fit_warnings(case, lambda _: max(plan.ages), differs)


def headline(case: RedundancyCase) -> Headline:
    """What a batch plots."""
    return Headline("replace_at", "Replacement age", case.time_unit, "cost_rate", rate_unit(case))


def decide(case: RedundancyCase, progress: Progress) -> RedundancyResult:
    """The global optimum of Siopa et al.'s eq. 9, or with repairs eq. 10."""
    optimise = redundancy.optimise if case.choose_units else redundancy.optimise_ages
    plan = optimise(case.system)
    return RedundancyResult(
        **shared_fields(case),
        units=plan.units,
        replace_at=plan.replace_at,
        cost_rate=plan.cost_rate,
        run_to_failure_cost_rate=plan.run_to_failure_cost_rate,
        ages=plan.ages if case.system.repairs else None,
        saving=saving(plan.cost_rate, plan.run_to_failure_cost_rate),
        on_bound=plan.on_bound,
        uncertainty=_uncertainty(case, plan) if case.is_uncertain else None,
        warnings=_warnings(case, plan),
        plan=plan,
    )
