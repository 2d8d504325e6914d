"""When to replace one kind of part, what that saves, and which units are due."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from maintlab.cases.measures import PER_YEAR, period_of
from maintlab.cases.replacement import ReplacementCase
from maintlab.cases.tree import Place
from maintlab.decisions.due import Due, due_list, due_table
from maintlab.decisions.result import Headline, Result, saving, shared_fields
from maintlab.decisions.uncertainty import (
    Spread,
    fit_warnings,
    near_best,
    over_region,
    plausible_lives,
)
from maintlab.decisions.words import (
    amount,
    change,
    confidence,
    money_rate,
    other_age,
    rate_unit,
    span,
)
from maintlab.lifetimes import Normal
from maintlab.models.replacement import outlook
from maintlab.models.replacement.part import Part as PartInputs
from maintlab.models.replacement.policy import POLICIES, optimise
from maintlab.numerics import FloatArray, Progress, tidy
from maintlab.summary import NOT_A_KEY, Part
from maintlab.text import count, number

_SHOWN = 10  # units in the words
_PLANS = {  # with planned replacement, and without
    "age": ("replace the unit at age {}, or when it fails if that is sooner", "run to failure"),
    "block": (
        "replace the unit every {}, whatever its age, and also when it fails",
        "run to failure",
    ),
    "minimal_repair": (
        "replace the unit at age {}, and repair any failure before that",
        "repair each failure and never replace",
    ),
}
_STEEPEST_DISCOUNT = 0.5  # a year. No firm discounts at more.


def rate_at(case: ReplacementCase, time: Any) -> FloatArray:
    """What replacing at this age or interval costs, if the truth is `case`."""
    return POLICIES[case.policy].cost_rate(case.part, time)


def _saving(cost: float, baseline: float) -> float:
    """No share can be given of a cost that grows without limit."""
    return round(saving(cost, baseline), 14) + 0.0 if baseline < np.inf else np.nan


def keeps_current(case: ReplacementCase, time: float, cost: float, today: float | None) -> bool:
    """Whether the best plan allowed, which costs `cost`, is dearer than today's practice."""
    return case.current not in (None, time) and today is not None and cost > today


def _plan(case: ReplacementCase, time: float, is_exact: bool) -> str:
    """What to do, as the end of a sentence."""
    planned, unplanned = _PLANS[case.policy]
    return (
        unplanned if time == np.inf else planned.format(span(case, time, 8 if is_exact else None))
    )


def _decision(case: ReplacementCase, time: float, cost: float, today: float | None) -> str:
    if keeps_current(case, time, cost, today):
        return f"Keep the current practice: {_plan(case, case.current or np.inf, is_exact=True)}."
    if cost == np.inf:
        return "Shorten the step: no unit lasts that long, however often it is repaired."
    words = _plan(case, time, bool(case.step))
    if time == np.inf:
        allowed = f" in multiples of {span(case, case.step, 8)}" if case.step else ""
        pays = "does not pay" if case.policy == "minimal_repair" else "never pays"
        words += f": planned replacement{allowed} {pays}"
    return f"{words[0].upper()}{words[1:]}."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReplacementResult(Result):
    """The result of `model: replacement`. `saving` is against `current`, or else never replacing.

    Attributes
    ----------
    policy : str
    replace_at : float
        The age or interval.
    cost_rate, run_to_failure_cost_rate, current_cost_rate : float
        Per unit time: of the plan, of never replacing, and of `current` (None without it). With
        discounting, each is the rate times the present value of all costs. Under minimal repair,
        never replacing may cost `inf`; a saving against that is nan.
    due : tuple of Due, or None
        The units in service, most urgent first. Each has `name`, `age`, `due_in`,
        `mean_remaining_life`, `failure_probability`, `count` and `due_date`.
    units_in_service : int or None
    fleet_cost_rate : float or None
        `units_in_service` times `cost_rate`, which is that of one unit.
    expected_failures, expected_replacements : float or None
        Within the horizon, under the plan. The replacements are the planned ones.
    spares : int or None
        New parts that are enough for the horizon with 95% probability, allowing for the
        uncertainty of a fitted life.

    Examples
    --------
    >>> from maintlab import solve
    >>> from maintlab.bundle import EXAMPLES
    >>> result = solve(EXAMPLES / "replacement.yaml")
    >>> round(result.replace_at), result.due[0].name, result.units_in_service
    (493, 'P-101', 4)
    """

    policy: str
    replace_at: float
    cost_rate: float
    run_to_failure_cost_rate: float
    current_cost_rate: float | None
    due: tuple[Due, ...] | None = None
    _table = "due", Due
    expected_failures: float | None = None
    expected_replacements: float | None = None
    spares: int | None = None
    units_in_service: int | None = None
    fleet_cost_rate: float | None = None
    case: ReplacementCase = field(metadata=NOT_A_KEY)
    _opening = 3  # the due list has a section of its own

    @property
    def keeps_current(self) -> bool:
        """Whether the advice is to keep today's practice, as the best plan allowed is dearer."""
        return keeps_current(self.case, self.replace_at, self.cost_rate, self.current_cost_rate)

    def _per_unit(self, rate: float) -> str:
        case = self.case
        bound = "at most " * case.has_no_failure
        words = f"The cost per unit is {bound}{money_rate(case, rate)}"
        if case.part.discount_rate:
            worth = amount(case, rate / case.part.discount_rate)
            words += f" (a present value of {f'{worth} {case.currency}'.strip()})"
        return words

    def _against_kept_practice(self, today: float) -> str:
        case = self.case
        allowed = f" in multiples of {span(case, case.step, 8)}" if case.step else ""
        best = _plan(case, self.replace_at, bool(case.step)).partition(", ")[0]
        dearer = change(case, saving(self.cost_rate, today))
        return f"{self._per_unit(today)}. The best plan{allowed} is to {best}, which {dearer}."

    def _cost(self) -> str:
        case, baseline = self.case, self.current_cost_rate
        if baseline is not None and self.keeps_current:
            return self._against_kept_practice(baseline)
        if self.cost_rate == np.inf:
            return "With every plan allowed, the cost of repairs grows without limit."
        words = self._per_unit(self.cost_rate)
        if case.has_no_failure:
            return f"{words}. With no failure in the records, no saving can be claimed."
        never = "never replacing" if case.policy == "minimal_repair" else "running to failure"
        rival = f"today's practice of {never}" if case.current else never
        if case.current and case.current < np.inf:
            rival = f"today's practice of replacing at {span(case, case.current, 8)}"
        baseline = self.run_to_failure_cost_rate if baseline is None else baseline
        if baseline == np.inf:
            return f"{words}. Under {rival}, the cost of repairs grows without limit."
        if self.replace_at == (case.current or np.inf):
            return words + (", as it is today." if case.current else ".")
        gain = change(case, self.saving)
        return f"{words}, which {gain} against {rival} ({amount(case, baseline)})."

    def _outlook(self) -> Iterator[Part]:
        case = self.case
        if self.due == ():
            yield "No unit is in service."
        if not self.due:
            return
        overdue = sum(own.count for own in self.due if not own.due_in)
        words = f"Of {count(self.units_in_service or 0, 'unit')} in service, "
        if case.has_no_failure:
            words = f"What follows takes that plan at face value. {words}"
        elif self.keeps_current:
            words = f"What follows is for that dearer plan, not for today's. {words}"
        words += (
            f"{overdue or 'none':{',' * bool(overdue)}} {'are' if overdue > 1 else 'is'} due now."
        )
        if self.units_in_service != 1:
            fleet_cost = money_rate(case, self.fleet_cost_rate or 0)
            words += f" All {self.units_in_service:,} together cost {fleet_cost}."
        if case.horizon:
            words += (
                f" Within {span(case, case.horizon, 8)} under this plan, expect "
                f"{number(round(self.expected_failures or 0, 2), 3)} failures and "
                f"{number(round(self.expected_replacements or 0, 2), 3)} planned replacements. "
                f"Stock {count(self.spares or 0, 'spare')} to be 95% sure of enough."
            )
        else:
            words += " Add a horizon for the risk of failure and the spares to stock."
        yield words
        yield due_table(case, self.due[:_SHOWN], case.horizon)
        if len(self.due) > _SHOWN:
            yield f"These are the {_SHOWN} most urgent; the result's due list has them all."

    def advice(self) -> list[Part]:
        decision = _decision(self.case, self.replace_at, self.cost_rate, self.current_cost_rate)
        return [decision, self._cost(), *self._outlook()]

    def doubts(self, spread: Spread) -> str:
        noun = "interval" if self.policy == "block" else "age"
        return confidence(self.case, noun, spread["replace_at"], spread)


def _best(case: ReplacementCase) -> tuple[float, float, float]:
    """The best age or interval, its cost rate, and that of never replacing."""
    time, cost, never = map(float, optimise(case.part, case.policy, case.step))
    return tidy(time) if case.step else time, cost, never


def _uncertainty(case: ReplacementCase, time: float) -> Spread:
    def measure(other: ReplacementCase) -> dict[str, float]:
        rate = float(rate_at(other, time))
        saved = saving(rate, float(rate_at(other, other.current or np.inf)))
        return {"replace_at": _best(other)[0], "cost_rate": rate, "saving": round(saved, 12) + 0.0}

    spread = over_region(case, measure)
    if rate_at(case, case.current or np.inf) == np.inf:
        del spread["saving"]
    near = near_best(lambda times: rate_at(case, times), time, case.part.life.mttf)
    return spread | {"within_1_percent": near}


def _looks_yearly(case: ReplacementCase, rate: float) -> float:
    """How many of the case's time units a year has, if `rate` is absurd for one of them; or 0."""
    yearly = PER_YEAR.get(period_of(case.time_unit) or "", 1) if rate else 1
    return yearly if yearly > 1 and rate * yearly > _STEEPEST_DISCOUNT else 0


def _warnings(case: ReplacementCase, time: float, cost: float) -> Iterator[str]:
    def differs(other: ReplacementCase) -> str:
        best, least, _ = _best(other)
        return other_age(case, time, float(rate_at(other, time)), best, least)

    fit = case.fit
    yield from fit_warnings(case, lambda _: time, differs)
    if fit and fit.lives.other_modes:
        others = ", ".join(f"{mode} ({n:,})" for mode, n in fit.lives.other_modes.items())
        yield (
            f"The records hold other failure modes, which are not fitted: {others}. The cost, the "
            "expected failures and the spares leave them out. To count them, add them to failed."
        )
    if yearly := _looks_yearly(case, case.part.discount_rate):
        rate, period = case.part.discount_rate, case.time_unit.removesuffix("s")
        yield (
            f"discount_rate is per {period}, so {number(rate)} is {100 * rate * yearly:,.0f}% a "
            f"year. If {number(100 * rate)}% a year is meant, write "
            f"{number(np.log1p(rate) / yearly, 3)}, for {number(yearly)} {period}s in a year."
        )
    if fit and fit.repair == "minimal" and case.policy != "minimal_repair":
        yield "The records were read as minimal repairs, but under this policy a failure renews."
    if case.policy == "minimal_repair" and time == np.inf and not cost:
        yield (
            "This life's failure rate falls to zero at great ages, so in the very long run repairs "
            "cost nothing. If the unit wears out, use a Weibull with a shape above 1."
        )


def _notes(case: ReplacementCase, time: float) -> Iterator[str]:
    life = case.part.life
    if "location" in life.parameters:
        yield f"The location, {span(case, life.onset)}, is given, not fitted: none fail sooner."
    if isinstance(life, Normal) and life.mean < 4 * life.sd:
        yield f"The normal life is cut off at zero, which makes its mean {span(case, life.mttf)}."
    if case.in_service and case.policy == "block" and time < np.inf:
        yield "Each unit's first interval is counted from its last renewal."
    if case.in_service and case.horizon and case.is_uncertain and case.policy != "minimal_repair":
        yield "The spares allow for the fit's uncertainty. The expected failures take it as exact."


def _needs(case: ReplacementCase, time: float, cost: float) -> dict[str, Any]:
    """The result keys about the units in service."""
    life, units, fit = case.part.life, case.in_service, case.fit
    if units is None:
        return {}
    fleet = int(units.counts.sum())
    keys: dict[str, Any] = {
        "due": due_list(life, units, time, case.horizon, fit.lives.as_of if fit else None),
        "units_in_service": fleet,
        "fleet_cost_rate": fleet * cost if fleet else 0.0,
    }
    if not case.horizon:
        return keys
    others = plausible_lives(fit) if fit and fleet and case.is_uncertain else []
    demanded = life, case.policy, time, units.ages, units.counts, case.horizon, others
    needs = outlook.demand(*demanded) if fleet else (0.0, 0.0, 0)
    return keys | dict(
        zip(("expected_failures", "expected_replacements", "spares"), needs, strict=True)
    )


def headline(case: ReplacementCase) -> Headline:
    """What a batch plots."""
    return Headline(
        "replace_at", "Replace at", case.time_unit, "cost_rate", rate_unit(case), ("due",)
    )


def decide(case: ReplacementCase, progress: Progress) -> ReplacementResult:
    """The best age or interval under the case's policy."""
    time, cost, never = _best(case)
    current = None if case.current is None else float(rate_at(case, case.current))
    # Other lives are tried without the units, whose ages some of those lives could not reach.
    bare = replace(case, keys={**case.keys, "in_service": None}) if case.fits else case
    return ReplacementResult(
        **shared_fields(case, *_notes(case, time)),
        policy=case.policy,
        replace_at=time,
        cost_rate=cost,
        run_to_failure_cost_rate=never,
        current_cost_rate=current,
        saving=_saving(cost, never if current is None else current),
        uncertainty=_uncertainty(bare, time) if case.is_uncertain else None,
        warnings=tuple(_warnings(bare, time, cost)),
        **_needs(case, time, cost),
    )


def decide_together(
    case: ReplacementCase, columns: Mapping[Place, FloatArray]
) -> list[dict[str, Any]] | None:
    """The result keys that change when these positive numbers replace those of `case`.

    None if the rows have to be solved one by one.
    """
    part, life = case.part, case.part.life
    values: dict[Place, Any] = {
        **{("life", name): x for name, x in life.parameters.items() if name != "location"},
        ("costs", "preventive"): part.preventive_cost,
        ("costs", "failure"): part.failure_cost,
        ("discount_rate",): part.discount_rate,
        ("current",): case.current,
    }
    has_own_words = case.fits or case.in_service or life.onset or life.dist in ("normal", "uniform")
    if case.policy != "age" or has_own_words or not columns or not columns.keys() <= values.keys():
        return None
    *parameters, preventive, failure, rate, current = (values | dict(columns)).values()
    if _looks_yearly(case, max(np.max(rate), part.discount_rate)):  # each has its own warning
        return None
    parts = PartInputs(type(life)(*parameters), preventive, failure, rate)
    with np.errstate(over="ignore"):
        if not np.all(parts.life.mttf < 1e150):
            return None
    best = optimise(parts, "age", case.step)
    today = best.never_cost_rate if current is None else POLICIES["age"].cost_rate(parts, current)
    rows = zip(*(column.tolist() for column in np.broadcast_arrays(*best, today)), strict=True)
    return [
        {
            "replace_at": None if time == np.inf else tidy(time) if case.step else time,
            "cost_rate": cost,
            "run_to_failure_cost_rate": never,
            "current_cost_rate": None if current is None else baseline,
            "recommendation": _decision(case, time, cost, baseline),
            "saving": _saving(cost, baseline),
        }
        for time, cost, never, baseline in rows
    ]
