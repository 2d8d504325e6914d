"""Which components to renew, and when, to hold a reliability floor."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from maintlab.cases.schedule import ScheduleCase
from maintlab.cases.tree import Place
from maintlab.decisions.cautions import fit_warnings
from maintlab.decisions.result import Headline, Result, saving, shared_fields
from maintlab.decisions.uncertainty import ranges, resampled
from maintlab.decisions.words import change, money, span
from maintlab.models import schedule
from maintlab.models.schedule import Action
from maintlab.models.schedule.rounding import printable
from maintlab.models.schedule.system import MAX_ACTIONS
from maintlab.numerics import Progress
from maintlab.summary import NOT_A_KEY, Part
from maintlab.text import count, in_full, number
from maintlab.validation import InputError


def lowest_reliability(case: ScheduleCase, actions: Iterable[Action]) -> float:
    """How low the plan lets reliability fall, if the truth is `case`."""
    return schedule.evaluate(case.system, actions).lowest_reliability


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScheduleResult(Result):
    """The result of `model: schedule`. `saving` is against `overhaul_cost`.

    Attributes
    ----------
    total_cost : float
    actions : tuple of Action
        Each renewal's `time` and `component`.
    lowest_reliability : float
        Over the whole mission, in continuous time.
    proven_optimal : bool
    lower_bound, gap : float or None
        No plan of this kind costs less than the bound. The gap is a share of the cost.
    periods : dict or None
        For `method: periodic`, by component.
    paper_rule_cost, overhaul_cost : float
        Of Wang & Lin's rule, and of renewing everything whenever the floor is reached.
    """

    total_cost: float
    actions: tuple[Action, ...]
    lowest_reliability: float
    proven_optimal: bool
    lower_bound: float | None
    gap: float | None
    periods: dict[str, float] | None
    paper_rule_cost: float
    overhaul_cost: float
    case: ScheduleCase = field(metadata=NOT_A_KEY)

    def _standing(self) -> str:
        kind = "periodic plan" if self.periods else "plan"
        if self.proven_optimal:
            return f"It is proven optimal: no {kind} costs less."
        if self.case.method == "paper":
            return "It follows Wang & Lin's rule; method: best usually costs less."
        words = "It is the best found, not proven optimal."
        if self.lower_bound and self.gap and (self.periods or self.gap < 0.5):
            words += f" No {kind} costs under {number(self.lower_bound)}, a gap of {self.gap:.0%}."
        return words + " A longer time_limit may close the gap." * bool(self.periods)

    def advice(self) -> list[Part]:
        case, system = self.case, self.case.system
        mission = span(case, system.mission) if case.time_unit else "the whole mission"
        holds = f"stays at or above {in_full(system.min_reliability)} for {mission}"
        if not self.actions:
            return [
                f"Renew nothing: reliability {holds}.",
                f"It ends at {self.lowest_reliability:.4f}.",
            ]
        rule = (
            ""
            if case.method == "paper" or self.paper_rule_cost == math.inf
            else f" Wang & Lin's rule costs {number(self.paper_rule_cost, 5)}."
        )
        unit = f" ({case.time_unit})" if case.time_unit else ""
        if self.periods:
            rows = [[name, in_full(period)] for name, period in self.periods.items()]
            table = [["Component", f"Renew every{unit}"], *rows]
        else:
            table = [
                [f"At time{unit}", "Renew"],
                *([in_full(a.time), a.component] for a in self.actions),
            ]
        return [
            f"Make {count(len(self.actions), 'renewal')}, for {money(case, self.total_cost)} "
            f"in all. Reliability then {holds}.",
            f"This {change(self.saving)} against renewing everything whenever the floor is "
            f"reached ({number(self.overhaul_cost, 5)}).{rule} {self._standing()}",
            table,
        ]

    def doubts(self, spread: dict[str, Any]) -> str:
        low, high = spread["lowest_reliability"]
        return (
            f"Over the resampled lifetimes, this plan's lowest reliability is {low:.4f} to "
            f"{high:.4f} (95%), and it holds the floor in {spread['holds_floor']:.0%} of them. "
            "For a margin, raise min_reliability."
        )


def _uncertainty(
    case: ScheduleCase, actions: tuple[Action, ...], progress: Progress
) -> dict[str, Any]:
    def measure(other: ScheduleCase) -> dict[str, float]:
        return {"lowest_reliability": lowest_reliability(other, actions)}

    samples = resampled(case, measure, 199, progress)
    holds = samples["lowest_reliability"] >= case.system.min_reliability
    return ranges(samples) | {"holds_floor": float(holds.mean())}


def _fit_warnings(case: ScheduleCase, actions: tuple[Action, ...]) -> tuple[str, ...]:
    def reached(place: Place) -> float:
        part = case.system.components[int(place[1])]
        renewals = [action.time for action in actions if action.component == part.name]
        return float(np.diff([-part.age, *renewals, case.system.mission]).max())

    def differs(other: ScheduleCase) -> str:
        lowest = lowest_reliability(other, actions)
        breaks_floor = 1 - lowest > 1.25 * (1 - case.system.min_reliability)
        return f"reliability would then fall to {number(lowest)}" if breaks_floor else ""

    return fit_warnings(case, reached, differs)


def headline(case: ScheduleCase) -> Headline:
    """What a batch plots."""
    return Headline("total_cost", "Total cost", case.currency)


def _rule(case: ScheduleCase, overhauled: int, progress: Progress) -> schedule.Schedule | None:
    """The paper's plan, unless its rule gets stuck renewing a part that hardly helps."""
    if case.method == "paper":
        return schedule.paper_rule(case.system, case.step, progress)
    with suppress(InputError):
        most = min(max(2000, 2 * overhauled), MAX_ACTIONS)
        return schedule.paper_rule(case.system, None, progress, most)
    return None


def decide(case: ScheduleCase, progress: Progress) -> ScheduleResult:
    """The schedule that the case's method gives."""
    system, overhauls = case.system, schedule.overhauls(case.system)
    overhauled = len(overhauls) * len(system.names)
    overhaul = len(overhauls) * float(system.costs.sum())
    rule = _rule(case, overhauled, progress)
    if case.method == "periodic":
        plan = schedule.best_periodic(system, case.step or 1, case.time_limit, progress)
    elif case.method == "paper" and rule:
        plan = rule if case.step else printable(system, rule)
    else:
        starts = [rule] if rule else []
        if overhauled <= MAX_ACTIONS:
            renewals = (Action(time, name) for time in overhauls for name in system.names)
            starts.append(schedule.evaluate(system, renewals))
        if not starts:
            raise system.too_many_actions()
        plan = schedule.best_schedule(system, progress, min(starts, key=lambda s: s.total_cost))
    return ScheduleResult(
        **shared_fields(case),
        total_cost=float(plan.total_cost),
        actions=plan.actions,
        lowest_reliability=plan.lowest_reliability,
        proven_optimal=plan.proven_optimal,
        lower_bound=plan.lower_bound,
        gap=None if plan.lower_bound is None else saving(plan.lower_bound, plan.total_cost),
        periods=None
        if plan.periods is None
        else dict.fromkeys(system.names, math.inf) | plan.periods,
        paper_rule_cost=float(rule.total_cost) if rule else math.inf,
        overhaul_cost=overhaul,
        saving=saving(plan.total_cost, overhaul),
        uncertainty=_uncertainty(case, plan.actions, progress) if case.is_uncertain else None,
        warnings=_fit_warnings(case, plan.actions),
    )
