"""Which inspection and replacement intervals share the most set-ups for the least harm."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from maintlab.cases.grouping import GroupingCase
from maintlab.decisions.result import Headline, Result, saving, shared_fields
from maintlab.decisions.uncertainty import Spread, fit_warnings, ranges, resampled
from maintlab.decisions.words import amount, bounded, change, money_rate, percent, rate_unit, span
from maintlab.models import grouping
from maintlab.models.grouping import Intervals
from maintlab.numerics import Progress
from maintlab.summary import NOT_A_KEY, Part
from maintlab.text import number


def plan_pricer() -> Callable[[GroupingCase, Sequence[Intervals]], float]:
    """What a plan costs if the truth is some case. Unchanged components are solved only once."""
    alone = lru_cache(4096)(grouping.cost_rate)  # room for 200 components in 20 variants
    return lambda case, plan: grouping.evaluate(case.components, plan, alone).cost_rate


@dataclass(frozen=True)
class Task:
    """One component's intervals. An infinite interval means never."""

    component: str
    inspect_every: float
    replace_every: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GroupingResult(Result):
    """The result of `model: grouping`. `saving` is against `best_ungrouped_cost_rate`.

    Attributes
    ----------
    plan : tuple of Task
        Each `component`, with its `inspect_every` and `replace_every`.
    cost_rate, unshared_cost_rate : float
        The plan's cost per unit time, with set-ups shared and with every one paid.
    best_ungrouped_cost_rate : float
        Each component at its own best intervals, with its own set-ups.
    lower_bound, gap : float or None
        No plan on the search's grid costs less than the bound. The gap is a share of the cost.
        Both are None for a given plan.
    proven_optimal : bool
        Whether the bound meets the cost.
    intervals : tuple of Intervals
        The same plan, as `maintlab.models.grouping` takes it. It is not a result key.

    Examples
    --------
    >>> from maintlab import solve
    >>> from maintlab.bundle import EXAMPLES
    >>> result = solve(EXAMPLES / "grouping.yaml")
    >>> result.lower_bound <= result.cost_rate < result.best_ungrouped_cost_rate
    True
    """

    cost_rate: float
    unshared_cost_rate: float
    best_ungrouped_cost_rate: float
    plan: tuple[Task, ...]
    _table = "plan", Task
    lower_bound: float | None
    gap: float | None
    proven_optimal: bool
    intervals: tuple[Intervals, ...] = field(metadata=NOT_A_KEY)
    case: GroupingCase = field(metadata=NOT_A_KEY)
    _intervals = property(lambda self: self.intervals)  # the template of 0.1.0 reads it

    def _standing(self) -> str:
        case = self.case
        if self.lower_bound is None:
            return ""
        longest = span(case, case.max_replacement_interval, 8)
        rivals = f"plan with intervals in multiples of {number(case.step, 8)}, up to {longest}"
        rivals += " or never," if case.may_go_unreplaced else ","
        if self.proven_optimal:
            return f" It is proven optimal: no {rivals} costs less."
        bound = bounded(rivals, self.lower_bound, self.cost_rate)
        return f" It is the best plan found, not proven optimal. {bound}"

    def advice(self) -> list[Part]:
        case = self.case
        rows = [
            [t.component, span(case, t.inspect_every, 8), span(case, t.replace_every, 8)]
            for t in self.plan
        ]
        shortest = min(min(task.inspect_every, task.replace_every) for task in self.plan)
        often = span(case, shortest, 8)
        grouped = f"Group the work on shared dates, with a shortest interval of {often}. This"
        if shortest == math.inf:
            grouped = "Plan no work: run every component to failure. This"
        opening = "The given plan" if case.plan else grouped
        parts: list[Part] = [
            f"{opening} costs {money_rate(case, self.cost_rate)}.",
            f"That {change(case, self.saving)} against giving each component its own best "
            f"intervals and its own set-ups ({amount(case, self.best_ungrouped_cost_rate)})."
            + self._standing(),
            [["Component", "Inspect every", "Replace every"], *rows],
        ]
        if self.on_bound:
            parts.append(
                f"On a bound of the search: {', '.join(self.on_bound)}. A longer "
                "max_replacement_interval or a shorter step might cost less."
                + " Leave the first out to allow never replacing."
                * (not case.may_go_unreplaced)
            )
        return parts

    def doubts(self, spread: Spread) -> str:
        (cheap, dear), (low, high) = spread["cost_rate"], spread["saving"]
        saves = "" if math.isnan(self.saving) else f", and saves {percent(low)} to {percent(high)}"
        return (
            f"Over the resampled lifetimes, this plan costs {number(cheap, 3)} to "
            f"{money_rate(self.case, dear)}{saves} (95%)."
        )


def _uncertainty(
    case: GroupingCase, plan: Sequence[Intervals], apart: Sequence[Intervals], progress: Progress
) -> Spread:
    price, alone = plan_pricer(), lru_cache(4096)(grouping.cost_rate)

    def measure(other: GroupingCase) -> dict[str, float]:
        rate = price(other, plan)
        pairs = zip(other.components, apart, strict=True)
        ungrouped = sum(alone(part, own.inspect_every, own.replace_every) for part, own in pairs)
        return {"cost_rate": rate, "saving": saving(rate, ungrouped)}

    return ranges(resampled(case, measure, 199, progress))  # 2.5% of 199 + 1 is a whole number


def _warnings(case: GroupingCase, plan: Sequence[Intervals], cost: float) -> tuple[str, ...]:
    price = plan_pricer()

    def differs(other: GroupingCase) -> str:
        rate = price(other, plan)
        matters = abs(saving(rate, cost)) > 0.1  # less is within any fit's own uncertainty
        return f"this plan would then cost {money_rate(case, rate)}" if matters else ""

    return fit_warnings(case, lambda _: float("inf"), differs)  # each life may run its course


def headline(case: GroupingCase) -> Headline:
    """What a batch plots."""
    return Headline("cost_rate", "Cost rate", rate_unit(case), "cost_rate", rate_unit(case))


def decide(case: GroupingCase, progress: Progress) -> GroupingResult:
    """The best plan found for Bai et al.'s eq. 10, or the cost of a given one."""
    given = grouping.evaluate(case.components, case.plan) if case.plan else None
    table = grouping.CostTable.build(
        case.components, case.max_replacement_interval, case.step, progress, case.may_go_unreplaced
    )
    plan = given or grouping.optimise(table, progress)
    bound = None if given else min(grouping.lower_bound(table, progress), plan.cost_rate)
    proven = bound is not None and bound >= plan.cost_rate * (1 - 1e-9)  # a rate's precision
    apart, ungrouped = grouping.best_ungrouped(table)
    pairs = zip(case.components, plan.intervals, strict=True)
    return GroupingResult(
        **shared_fields(case),
        cost_rate=plan.cost_rate,
        unshared_cost_rate=plan.unshared_cost_rate,
        best_ungrouped_cost_rate=ungrouped,
        plan=tuple(Task(part.name, own.inspect_every, own.replace_every) for part, own in pairs),
        lower_bound=bound,
        gap=None if bound is None else saving(bound, plan.cost_rate),
        proven_optimal=proven,
        saving=saving(plan.cost_rate, ungrouped),
        on_bound=plan.on_bound,
        uncertainty=_uncertainty(case, plan.intervals, apart, progress)
        if case.is_uncertain
        else None,
        warnings=_warnings(case, plan.intervals, plan.cost_rate),
        intervals=plan.intervals,
    )
