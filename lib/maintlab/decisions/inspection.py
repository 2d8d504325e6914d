"""How often to inspect."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from maintlab.cases.inspection import InspectionCase
from maintlab.decisions.result import Headline, Result, saving, shared_fields
from maintlab.decisions.uncertainty import Spread, fit_warnings, near_best, ranges, resampled
from maintlab.decisions.words import amount, change, confidence, money_rate, rate_unit, span
from maintlab.models import inspection
from maintlab.numerics import Progress
from maintlab.summary import NOT_A_KEY, Part
from maintlab.text import number

_MOST_DOWN = 0.1  # of the time; a rate is then out by about a tenth if a stopped plant does not age


def plan_rate(case: InspectionCase, every: float) -> float:
    """The objective at this interval, if the truth is `case`.

    Parameters
    ----------
    case : InspectionCase
        The validated case, which gives the units.
    every : float
        The time between inspections, in the case's unit.

    Returns
    -------
    float
        The share of time down, or the cost per unit time.

    Examples
    --------
    >>> from maintlab import solve
    >>> from maintlab.bundle import EXAMPLES
    >>> result = solve(EXAMPLES / "inspection.yaml")
    >>> plan_rate(result.case, 2 * result.interval) > result.cost_rate
    True
    """
    return float(inspection.rate(case.plant, every, case.objective))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InspectionResult(Result):
    """The result of `model: inspection`. `saving` is against never inspecting.

    Attributes
    ----------
    interval : float
        The time between inspections.
    downtime_rate, cost_rate : float
        The long-run share of time down, and cost per unit time (nan without `costs`).
    failures_per_interval, defects_found_per_interval : float
        Their means in the steady state.

    Examples
    --------
    >>> from maintlab import solve
    >>> from maintlab.bundle import EXAMPLES
    >>> result = solve(EXAMPLES / "inspection.yaml")
    >>> result.interval
    14.0
    """

    interval: float
    downtime_rate: float
    cost_rate: float
    failures_per_interval: float
    defects_found_per_interval: float
    case: InspectionCase = field(metadata=NOT_A_KEY)

    def _outcomes(self) -> tuple[str, str]:
        """A clause on the objective, and a sentence on the other measure if the case has one."""
        down = f"the plant is down {amount(self.case, 100 * self.downtime_rate, 4)}% of the time"
        cost = f"maintenance costs {money_rate(self.case, self.cost_rate)}"
        if self.case.objective == "downtime":
            return down, f" Also, {cost}." if self.case.plant.costs else ""
        return cost, f" Also, {down}." if self.downtime_rate else ""

    def advice(self) -> list[Part]:
        case = self.case
        main, also = self._outcomes()
        if self.interval == np.inf:
            decision = (
                "With no inspections, as given."
                if case.interval
                else "Do not inspect: inspection never pays."
            )
            return [decision, f"With repairs only after failures, {main}.{also}"]
        never = plan_rate(case, np.inf)
        before = (
            amount(case, never) if case.objective == "cost" else f"{amount(case, 100 * never, 4)}%"
        )
        gain = change(case, self.saving, "is {} worse")
        unit = "" if case.time_unit else " time units"
        every = span(case, self.interval, 8 if case.step or case.interval else None)
        as_given = " (as given, not optimised)" if case.interval else ""
        parts: list[Part] = [
            f"Inspect every {every}{unit}{as_given}.",
            f"Then {main}, which {gain} against never inspecting ({before}).{also} On average an "
            f"interval sees {number(self.failures_per_interval, 3)} failures, and its "
            f"inspection finds {number(self.defects_found_per_interval, 3)} defects.",
        ]
        if self.on_bound:
            parts.append(
                "This interval sits on a bound of the search, so one beyond it might do better."
            )
        return parts

    def doubts(self, spread: Spread) -> str:
        return confidence(self.case, "interval", spread["interval"], spread)


def _uncertainty(case: InspectionCase, every: float, progress: Progress) -> Spread:
    def measure(other: InspectionCase) -> dict[str, float]:
        own = inspection.optimise(other.plant, other.objective, other.step)
        saved = saving(plan_rate(other, every), plan_rate(other, np.inf))
        return {"interval": own.interval, "saving": saved}

    best = inspection.optimise(case.plant, case.objective).interval
    rate = partial(inspection.rate, case.plant, objective=case.objective)
    near = near_best(rate, best, case.plant.delay.mttf)
    return ranges(resampled(case, measure, 199, progress)) | {"within_1_percent": near}


def _long_stoppages(case: InspectionCase, down: float) -> tuple[str, ...]:
    """A warning if the plan, or never inspecting, stops the plant for longer than eq. 1 allows."""
    worst = max(down, float(inspection.rate(case.plant, np.inf)))
    if worst <= _MOST_DOWN:
        return ()
    plan = "This plan" if worst == down else "Never inspecting"
    is_free = " A stop costs only what costs says, so stopping can pass for a saving."
    return (
        f"{plan} gives a downtime of {amount(case, 100 * worst, 3)}%, but the model takes "
        "stoppages to be short, so its figures are rough at best. Check that downtime is in the "
        f"same unit as the other times.{is_free * (case.objective == 'cost')}",
    )


def headline(case: InspectionCase) -> Headline:
    """What a batch plots."""
    unit = rate_unit(case) if case.objective == "cost" else "of the time"
    return Headline(
        "interval", "Inspection interval", case.time_unit, f"{case.objective}_rate", unit
    )


def decide(case: InspectionCase, progress: Progress) -> InspectionResult:
    """The interval that minimises Wang's eq. 1 or 2, or the steady state of a given one."""
    if case.interval:
        plan = inspection.evaluate(case.plant, case.interval)
    else:
        plan = inspection.optimise(case.plant, case.objective, case.step)
    achieved = plan.downtime_rate if case.objective == "downtime" else plan.cost_rate
    return InspectionResult(
        **shared_fields(case),
        interval=plan.interval,
        downtime_rate=plan.downtime_rate,
        cost_rate=plan.cost_rate,
        failures_per_interval=plan.failures_per_interval,
        defects_found_per_interval=plan.defects_found_per_interval,
        on_bound=("interval",) if plan.on_bound else (),
        saving=saving(achieved, plan_rate(case, np.inf)),
        uncertainty=_uncertainty(case, plan.interval, progress) if case.is_uncertain else None,
        warnings=(*fit_warnings(case), *_long_stoppages(case, plan.downtime_rate)),
    )
