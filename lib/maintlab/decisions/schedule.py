"""Which components to renew, and when, to hold a reliability floor."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from maintlab.cases.schedule import ScheduleCase
from maintlab.cases.tree import Place
from maintlab.decisions.result import Headline, Result, saving, shared_fields
from maintlab.decisions.uncertainty import Spread, fit_warnings, ranges, resampled
from maintlab.decisions.words import bounded, change, money, span
from maintlab.models import schedule
from maintlab.models.schedule import Action, Schedule, System
from maintlab.models.schedule.periodic import EXACT
from maintlab.models.schedule.periodic_search import MOST_COMPONENTS_TO_PROVE
from maintlab.models.schedule.rule import overhaul_cost, overhaul_count, overhaul_plan
from maintlab.models.schedule.system import MAX_ACTIONS, Stage, as_late_as_possible, printable
from maintlab.numerics import Interrupted, Progress
from maintlab.summary import NOT_A_KEY, Part
from maintlab.text import count, in_full, in_units, number
from maintlab.validation import InputError

_MOST_HINTS = 10  # first renewals that are tried without; the earliest are the likeliest
_STUCK = 2000  # renewals; a rule with more, and over twice as many as the overhauls, is stuck
_RESAMPLES = 199  # with the fit itself, 200: five beyond each end of a 95% range
_WORSE = 1.25  # times the unreliability allowed: a rival fit matters if it gives more
_QUICK_TABLE = 2e5  # cells in a table of periods that is annealed within a second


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
    stages : tuple
        The `name`, `cost` and `lower_bound` after each step of the search. It is not a result key.
    paper_rule_cost, overhaul_cost : float
        Of Wang & Lin's rule, and of renewing everything whenever the floor is reached.
        The rule knows no stops, so with them its cost is `inf`.

    Examples
    --------
    >>> from maintlab import Weibull, solve
    >>> pump = {"name": "pump", "subsystem": "pumps", "cost": 10, "life": Weibull(2, 20)}
    >>> case = {"model": "schedule", "mission": 18, "min_reliability": 0.9, "components": [pump]}
    >>> result = solve(case)
    >>> result.total_cost, result.proven_optimal, [action.time for action in result.actions]
    (20.0, True, [6.49, 12.98])
    """

    total_cost: float
    actions: tuple[Action, ...]
    _table = "actions", Action
    lowest_reliability: float
    proven_optimal: bool
    lower_bound: float | None
    gap: float | None
    periods: dict[str, float] | None
    paper_rule_cost: float
    overhaul_cost: float
    stages: tuple[Stage, ...] = field(metadata=NOT_A_KEY)
    case: ScheduleCase = field(metadata=NOT_A_KEY)

    def _standing(self) -> str:
        case, rivals = self.case, "plan"
        if case.method == "paper":
            return "It follows Wang & Lin's rule; method: best usually costs less."
        if case.method == "periodic":
            rivals = "periodic plan"
            if case.step != EXACT:
                rivals = f"plan with periods in multiples of {in_full(case.step or 1)}"
            is_small = len(case.system.names) <= MOST_COMPONENTS_TO_PROVE
            more = " A longer time_limit may close the gap." * is_small
        else:
            rivals += " that keeps to these stops" * (case.system.stops is not None)
            more = " effort: thorough may narrow it." * (case.effort == "quick")
        if self.proven_optimal:
            return f"It is proven optimal: no {rivals} costs less."
        words = "It is the best found, not proven optimal."
        return f"{words} {bounded(rivals, self.lower_bound or 0, self.total_cost)}{more}"

    def _work_list(self) -> list[list[str]]:
        case, unit = self.case, self.case.time_unit
        if self.periods:
            rows = [[name, in_full(period)] for name, period in self.periods.items()]
            return [["Component", in_units("Renew every", unit)], *rows]
        if case.system.stops is None:
            rows = [[in_full(action.time), action.component] for action in self.actions]
            return [[in_units("At time", unit), "Renew"], *rows]
        price, rows = dict(zip(case.system.names, case.system.costs, strict=True)), []
        for stop, actions in groupby(self.actions, lambda action: action.time):
            names = [action.component for action in actions]
            cost = number(sum(price[name] for name in names), 5)
            rows.append([in_full(stop), cost, "; ".join(sorted(names, key=list(price).index))])
        return [[in_units("Stop at", unit), in_units("Cost", case.currency), "Renew"], *rows]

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
            if case.method == "paper" or self.paper_rule_cost == np.inf
            else f" Wang & Lin's rule costs {number(self.paper_rule_cost, 5)}."
        )
        renewals = count(len(self.actions), "renewal")
        if system.stops:
            used = len({action.time for action in self.actions})
            renewals += f" at {used:,} of the {count(len(system.stops), 'stop')}"
        spares = self.overhaul_cost < overhaul_count(system) * system.costs.sum()
        everything = "all but the parts that are safer than new" if spares else "everything"
        return [
            f"Make {renewals}, for {money(case, self.total_cost)} "
            f"in all. Reliability then {holds}.",
            f"This {change(case, self.saving)} against renewing {everything} whenever the floor "
            f"is reached ({number(self.overhaul_cost, 5)}).{rule} {self._standing()}",
            self._work_list(),
        ]

    def doubts(self, spread: Spread) -> str:
        low, high = spread["lowest_reliability"]
        return (
            f"Over the resampled lifetimes, this plan's lowest reliability is {low:.4f} to "
            f"{high:.4f} (95%), and it holds the floor in {spread['holds_floor']:.0%} of them. "
            "For a margin, raise min_reliability."
        )


def _uncertainty(case: ScheduleCase, actions: tuple[Action, ...], progress: Progress) -> Spread:
    def measure(other: ScheduleCase) -> dict[str, float]:
        return {"lowest_reliability": lowest_reliability(other, actions)}

    samples = resampled(case, measure, _RESAMPLES, progress)
    holds = samples["lowest_reliability"] >= case.system.min_reliability
    return ranges(samples) | {"holds_floor": float(holds.mean())}


def _fit_warnings(case: ScheduleCase, actions: tuple[Action, ...]) -> tuple[str, ...]:
    def reached(place: Place) -> float:
        part = case.system.components[int(place[1])]
        renewals = [action.time for action in actions if action.component == part.name]
        return float(np.diff([-part.age, *renewals, case.system.mission]).max())

    def differs(other: ScheduleCase) -> str:
        lowest = lowest_reliability(other, actions)
        breaks_floor = 1 - lowest > _WORSE * (1 - case.system.min_reliability)
        return f"reliability would then fall to {number(lowest)}" if breaks_floor else ""

    return fit_warnings(case, reached, differs)


def headline(case: ScheduleCase) -> Headline:
    """What a batch plots."""
    return Headline("total_cost", "Total cost", case.currency, "total_cost", case.currency)


def _rule(case: ScheduleCase, overhauled: int, progress: Progress) -> Schedule | None:
    """The paper's plan, unless its rule gets stuck renewing a part that hardly helps."""
    if case.method == "paper":
        return schedule.paper_rule(case.system, None if case.step == EXACT else case.step, progress)
    if case.system.stops is not None:
        return None
    with suppress(InputError):
        most = min(max(_STUCK, 2 * overhauled), MAX_ACTIONS)
        return schedule.paper_rule(case.system, None, progress, most)
    return None


def _finer_step(case: ScheduleCase, plan: Schedule, progress: Progress) -> list[str]:
    """A warning if a short search finds a cheaper periodic plan at a quarter of the step."""
    if case.method != "periodic" or case.step == EXACT or not plan.actions:
        return []
    finer, any_period = (case.step or 1) / 4, "step: exact allows any period."
    if len(case.system.names) * (case.system.mission / finer) ** 2 > _QUICK_TABLE:
        return [f"A finer step may cost less; none was tried. {any_period}"]
    progress("Trying a finer step", 0)
    cost = schedule.search_periods(case.system, finer).total_cost
    cheaper = f"A finer step is cheaper: {money(case, cost)} with step: {in_full(finer)}."
    return [f"{cheaper} {any_period}"] * (cost < plan.total_cost * (1 - 1e-9))


def _working_hint(case: ScheduleCase, plan: Schedule) -> list[str]:
    """A warning if a used component's first renewal is there only because it may have failed."""
    system, actions = case.system, plan.actions
    names = [action.component for action in actions]
    firsts = [names.index(name) for name in dict.fromkeys(names) if name in case.undeclared]
    shorter = [actions[:first] + actions[first + 1 :] for first in firsts[:_MOST_HINTS]]
    if not shorter:
        return []
    parts = (replace(p, working=p.working or p.name in case.undeclared) for p in system.components)
    if_working = replace(system, components=tuple(parts))

    def hold(other: System) -> list[bool]:
        if case.method == "best":  # the other renewals may move
            return list(map(bool, as_late_as_possible(other, list(map(system.order, shorter)))))
        lowest = (schedule.evaluate(other, each).lowest_reliability for each in shorter)
        return [value >= system.min_reliability for value in lowest]

    verdicts = zip(firsts, hold(if_working), hold(system), strict=False)
    spared = [names[first] for first, then, anyway in verdicts if then and not anyway]
    return [
        "A component with an age may have failed unseen. If they are all known to work, add "
        f"working: true to each, and the first renewal of {' or '.join(spared)} is not needed. "
        "If that is not known, add working: false."
    ] * bool(spared)


def _search(
    case: ScheduleCase, rule: Schedule | None, overhauled: int, progress: Progress
) -> Schedule:
    system = case.system
    if case.method == "periodic":
        return schedule.best_periodic(system, case.step or 1, case.time_limit, progress)
    if case.method == "paper" and rule:
        return rule if case.step else printable(system, rule)
    starts = [rule] if rule else []
    if overhauled <= MAX_ACTIONS or system.stops:
        starts.append(overhaul_plan(system))
    if not starts:
        raise system.too_many_actions()
    start = min(starts, key=lambda plan: plan.total_cost)
    return schedule.best_schedule(system, progress, start, case.effort)


def decide(case: ScheduleCase, progress: Progress) -> ScheduleResult:
    """The schedule that the case's method gives. Ctrl-C raises `Interrupted` with a result."""
    case.system.check_stops()
    overhauled = overhaul_count(case.system) * len(case.system.names)
    rule = _rule(case, overhauled, progress)
    try:
        plan = _search(case, rule, overhauled, progress)
    except Interrupted as stop:
        cut_short = "The search was interrupted; this is the best plan that it had found."
        raise Interrupted(_result(case, stop.best, rule, [cut_short, *case.unused])) from None
    warnings = _working_hint(case, plan) + _finer_step(case, plan, progress)
    spread = _uncertainty(case, plan.actions, progress) if case.is_uncertain else None
    return replace(_result(case, plan, rule, warnings), uncertainty=spread)


def _result(
    case: ScheduleCase, plan: Schedule, rule: Schedule | None, warnings: list[str]
) -> ScheduleResult:
    system = case.system
    overhaul = overhaul_cost(system)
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
        else dict.fromkeys(system.names, np.inf) | plan.periods,
        paper_rule_cost=float(rule.total_cost) if rule else np.inf,
        overhaul_cost=overhaul,
        saving=saving(plan.total_cost, overhaul),
        warnings=(*_fit_warnings(case, plan.actions), *warnings),
        stages=plan.stages,
    )
