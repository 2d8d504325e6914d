"""How often to inspect."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from maintlab.cases.case import InspectionCase
from maintlab.decisions.result import (
    Result,
    change,
    confidence,
    money_rate,
    saving,
    shared_fields,
    span,
)
from maintlab.decisions.uncertainty import interval, near_best, resampled
from maintlab.models import inspection
from maintlab.numerics import Progress
from maintlab.summary import Part
from maintlab.text import number


def plan_rate(case: InspectionCase, every: float) -> float:
    """The objective at this interval, if the truth is `case`."""
    return float(inspection.rate(case.plant, every, case.objective))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InspectionResult(Result):
    """The keys are described in docs/inspection.md."""

    interval: float
    downtime_rate: float
    cost_rate: float
    failures_per_interval: float
    defects_found_per_interval: float
    _case: InspectionCase

    def _advice(self) -> list[Part]:
        case, never = self._case, plan_rate(self._case, np.inf)
        down = f"the plant is down {number(100 * self.downtime_rate)}% of the time"
        cost = f"maintenance costs {money_rate(case, self.cost_rate)}" if case.plant.costs else ""
        main, other = (
            (down, cost)
            if case.objective == "downtime"
            else (cost, down * bool(self.downtime_rate))
        )
        also = f" Also, {other}." if other else ""
        if self.interval == np.inf:
            decision = (
                "With no inspections, as given."
                if case.interval
                else "Do not inspect: inspection never pays."
            )
            return [decision, f"With repairs only after failures, {main}.{also}"]
        before = f"{number(100 * never)}%" if case.objective == "downtime" else number(never, 5)
        gain = change(self.saving, "is {} worse")
        parts: list[Part] = [
            f"Inspect every {span(case, self.interval)}{'' if case.time_unit else ' time units'}"
            + (" (as given, not optimised)." if case.interval else "."),
            f"Then {main}, which {gain} against never inspecting ({before}).{also} On average an "
            f"interval sees {number(self.failures_per_interval, 3)} failures, and its "
            f"inspection finds {number(self.defects_found_per_interval, 3)} defects.",
        ]
        if self.on_bound:
            parts.append(
                "This interval sits on a bound of the search, so one beyond it might do better."
            )
        return parts

    def _doubts(self, spread: dict[str, Any]) -> str:
        return confidence(self._case, "interval", spread["interval"], spread)


def _uncertainty(case: InspectionCase, every: float, progress: Progress) -> dict[str, Any]:
    def measure(other: InspectionCase) -> tuple[float, float]:
        own = inspection.optimise(other.plant, other.objective, other.step)
        return own.interval, saving(plan_rate(other, every), plan_rate(other, np.inf))

    rows = resampled(case, measure, 199, progress)
    best = inspection.optimise(case.plant, case.objective)
    return {
        "resamples": len(rows),
        **dict(zip(("interval", "saving"), map(interval, rows.T), strict=True)),
        "within_1_percent": near_best(
            lambda t: inspection.rate(case.plant, t, case.objective),
            best.interval,
            case.plant.delay.mttf,
        ),
    }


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
        uncertainty=_uncertainty(case, plan.interval, progress) if case.fits else None,
    )
