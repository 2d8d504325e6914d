"""The cheapest grouped plan that a local search can find.

Every base interval and common replacement span gets a quick estimate, in which each base date pays
one fixed set-up. The best of these are then improved one component at a time, each taking its exact
best reply to the others' calendar. `bound.py` says how far from optimal it can be.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from maintlab.models.grouping.component import cost_rate
from maintlab.models.grouping.plan import GroupPlan, Intervals, as_replaced, calendar, evaluate
from maintlab.models.grouping.table import CostTable, visits_and_renewals
from maintlab.numerics import FloatArray, IntArray, Progress, silent
from maintlab.validation import InputError

_STARTS = 120
_LONGEST_CALENDAR = 100_000


class _Start(NamedTuple):
    estimate: float
    base: int
    plan: IntArray  # [component, (inspect, replace)], in steps


def _ungrouped(table: CostTable) -> IntArray:
    (visits, renewals), plan = visits_and_renewals(table.rates.shape[1]), []
    for position, part in enumerate(table.components):
        setups = part.setup.inspection * visits + part.setup.replacement * renewals
        plan.append(np.unravel_index((table.options(position) + setups).argmin(), visits.shape))
    return np.array(plan)


def best_ungrouped(table: CostTable) -> tuple[list[Intervals], float]:
    """Each component's own best intervals on the grid, and their total cost rate (eq. 11)."""
    plan = table.intervals(_ungrouped(table))
    pairs = zip(table.components, plan, strict=True)
    return plan, sum(cost_rate(part, own.inspect_every, own.replace_every) for part, own in pairs)


def _shared_levels(table: CostTable) -> FloatArray:
    """Set-ups that every base date might pay."""
    inspect = [part.setup.inspection for part in table.components]
    return np.unique(np.r_[0, np.quantile(inspect, np.linspace(0, 1, 7), method="nearest")])


def _unreplaced_starts(table: CostTable) -> Iterator[_Start]:
    """For each base and shared set-up, the plan that replaces nothing."""
    inspect = np.array([part.setup.inspection for part in table.components])
    for base, level in product(range(1, table.rates.shape[1] + 1), _shared_levels(table)):
        rates = table.unreplaced[:, ::base]
        visits = np.r_[0, 1 / np.arange(1, rates.shape[1])] / base
        priced = rates + np.outer(np.maximum(inspect - level, 0), visits)
        plan = np.outer(priced.argmin(axis=1), [base, 0])
        yield _Start(float(level / base + priced.min(axis=1).sum()), base, plan)


def _starts(table: CostTable) -> Iterator[_Start]:
    """The best few common spans for each base and shared set-up."""
    inspect = np.array([part.setup.inspection for part in table.components])
    renew = np.array([part.setup.replacement for part in table.components])
    levels = _shared_levels(table)
    for base in range(1, table.rates.shape[1] + 1):
        rates = table.rates[:, base - 1 :: base, base - 1 :: base]
        spans = np.arange(1, rates.shape[1] + 1)
        visits = visits_and_renewals(len(spans))[0][1:, 1:] / base
        divides = spans % spans[:, None] == 0  # [own span, common span]
        early = (1 / spans[:, None] - 1 / spans) / base  # replacements between the common ones
        for level in levels:
            total = (level * (spans - 1) + renew.max()) / spans / base
            choices = []
            for own, check, change in zip(rates, inspect, renew, strict=True):
                priced = own + max(check - level, 0) * visits
                extra = np.where(divides, max(change - level, 0) * early, np.inf)
                by_span = priced.min(axis=0)[:, None] + extra
                total = total + by_span.min(axis=0)
                span = by_span.argmin(axis=0)
                choices.append([priced.argmin(axis=0)[span], span])
            for common in np.argsort(total)[:3]:
                plan = (np.array(choices)[:, :, common] + 1) * base
                yield _Start(float(total[common]), base, plan)


def _best_of(starts: Iterable[_Start], most: int) -> list[_Start]:
    ranked = sorted(starts, key=lambda start: start.estimate)
    return list({(start.base, start.plan.tobytes()): start for start in ranked}.values())[:most]


def _largest_setups(table: CostTable, plan: IntArray, skip: int | None = None) -> FloatArray:
    """The set-up paid on each date of the calendar's period, leaving out component `skip`."""
    tasks = [
        as_replaced(part.setup, Intervals(every, span or np.inf))
        for position, (part, (every, span)) in enumerate(zip(table.components, plan, strict=True))
        if position != skip and every
    ]
    due = np.zeros(math.lcm(*(int(own.replace_every) for _, own in tasks)))
    for setup, own in tasks:
        spans = due.reshape(-1, int(own.replace_every))
        np.maximum(spans, calendar(setup, int(own.inspect_every), spans.shape[1]), out=spans)
    return due


def _replies(table: CostTable, plan: IntArray, position: int, base: int) -> FloatArray:
    """What each choice of intervals for one component adds to the others' cost per step."""
    setup, others = table.components[position].setup, _largest_setups(table, plan, position)
    options = table.options(position, base)
    replaced, unreplaced = options[1:, 1:], options[1:, 0]  # views
    spans = np.arange(1, len(options))
    due = spans % spans[:, None] == 0  # [inspect − 1, date − 1]
    inspecting = np.maximum(setup.inspection - others, 0)
    replacing = np.maximum(setup.replacement - others, 0)
    overlap = np.gcd(spans, len(others))
    for common in np.unique(overlap):  # a span meets the calendar evenly, modulo their gcd
        columns = np.flatnonzero(overlap == common)
        extra = inspecting.reshape(-1, common).mean(axis=0)[spans % common]
        paid = due @ (extra[:, None] * (spans[:, None] < spans[columns]))
        replaced[:, columns] += (paid + replacing[::common].mean()) / (spans[columns] * base)
        unreplaced[columns] += inspecting[::common].mean() / (spans[columns] * base)
    too_long = spans // overlap * len(others) > _LONGEST_CALENDAR
    replaced[:, too_long] = unreplaced[too_long] = np.inf
    return options


def _descend(table: CostTable, plan: IntArray, base: int) -> tuple[float, IntArray]:
    """Improve `plan` among multiples of `base` until no component gains by moving alone."""
    plan, unmoved, position = plan // base, 0, 0
    while unmoved < len(plan):
        rates = _replies(table, plan, position, base)
        unmoved += 1
        if rates.min() < rates[tuple(plan[position])] * (1 - 1e-7):
            plan[position], unmoved = np.unravel_index(rates.argmin(), rates.shape), 1
        position = (position + 1) % len(plan)
    parts, (every, span) = np.arange(len(plan)), plan.T * base
    own = np.where(span, table.rates[parts, every - 1, span - 1], table.unreplaced[parts, every])
    return float(own.sum() + _largest_setups(table, plan).mean() / base), plan * base


def _has_short_calendar(start: _Start) -> bool:
    periods = (start.plan.max(axis=1) // start.base).tolist()
    return math.lcm(*filter(None, periods)) <= _LONGEST_CALENDAR


def _cheaper_beyond(table: CostTable, best: GroupPlan, span: float, longest: float) -> bool:
    """Whether the components that are replaced every `span` would gain by passing the bound."""
    stretched = span * (longest // span + 1)  # a multiple, so that the dates still line up
    plan = [
        replace(own, replace_every=stretched) if own.replace_every == span else own
        for own in best.intervals
    ]
    try:
        return evaluate(table.components, plan).cost_rate < best.cost_rate
    except InputError:  # its calendar is too long to list
        return False


def _on_bound(table: CostTable, best: GroupPlan) -> tuple[str, ...]:
    """The components whose intervals the grid, and not the costs, may have set."""
    longest = table.step * table.rates.shape[1]
    shortest = min(min(own.inspect_every, own.replace_every) for own in best.intervals)
    # One more round of the plan's shortest interval would take a span above this past the bound.
    last = max(longest + table.step / 2 - shortest, 0.8 * longest)
    spans = {own.replace_every for own in best.intervals} - {np.inf}
    held = {span for span in spans if span > last or _cheaper_beyond(table, best, span, longest)}
    return tuple(
        part.name
        for part, own in zip(table.components, best.intervals, strict=True)
        if own.replace_every in held
        or 0.8 * longest < own.inspect_every < np.inf == own.replace_every
        or min(own.inspect_every, own.replace_every) < 1.5 * table.step
    )


def optimise(table: CostTable, progress: Progress = silent) -> GroupPlan:
    """The best plan found, and the components whose intervals sit on the edge of the grid."""
    progress("Searching plans", 0)
    starts = _best_of(_starts(table), _STARTS)
    if np.isfinite(table.unreplaced).any():
        starts += _best_of(filter(_has_short_calendar, _unreplaced_starts(table)), _STARTS // 3)
    found = []
    for done, start in enumerate(starts):
        progress("Searching plans", done / len(starts))
        found.append(_descend(table, start.plan, start.base))
    _, polished = _descend(table, min(found, key=lambda pair: pair[0])[1], 1)
    best = evaluate(table.components, table.intervals(polished))
    with suppress(InputError):  # the components' own optima may have no calendar of a usable size
        apart = evaluate(table.components, table.intervals(_ungrouped(table)))
        best = min(best, apart, key=lambda plan: plan.cost_rate)
    return replace(best, on_bound=_on_bound(table, best))
