"""The cheapest grouped plan that a local search can find.

Every base interval and common replacement span gets a quick estimate, in which each base date pays
one fixed set-up. The best of these are then improved one component at a time, each taking its exact
best reply to the others' calendar. Nothing here proves a plan optimal.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from maintlab.models.grouping.component import cost_rate
from maintlab.models.grouping.plan import GroupPlan, Intervals, calendar, evaluate
from maintlab.models.grouping.table import CostTable
from maintlab.numerics import FloatArray, IntArray, Progress, silent
from maintlab.validation import InputError

_STARTS = 120
_LONGEST_CALENDAR = 100_000


def _visits(steps: int) -> FloatArray:
    """Inspections per step, [inspect − 1, replace − 1]."""
    counts = np.arange(1, steps + 1)
    return np.asarray((counts - 1) // counts[:, None] / counts)


def _ungrouped(table: CostTable) -> IntArray:
    steps, plan = table.rates.shape[1], []
    visits, spans = _visits(steps), np.arange(1, steps + 1)
    for part, rates in zip(table.components, table.rates, strict=True):
        alone = rates + part.setup.inspection * visits + part.setup.replacement / spans
        plan.append(np.unravel_index(alone.argmin(), alone.shape))
    return np.array(plan) + 1


def best_ungrouped(table: CostTable) -> tuple[list[Intervals], float]:
    """Each component's own best intervals on the grid, and their total cost rate (eq. 11)."""
    plan = table.intervals(_ungrouped(table))
    pairs = zip(table.components, plan, strict=True)
    return plan, sum(cost_rate(part, own.inspect_every, own.replace_every) for part, own in pairs)


def _starts(table: CostTable) -> Iterator[tuple[float, int, IntArray]]:
    """Estimated rate, base and plan: the best few common spans for each base and shared set-up."""
    inspect = np.array([part.setup.inspection for part in table.components])
    renew = np.array([part.setup.replacement for part in table.components])
    levels = np.unique(np.r_[0, np.quantile(inspect, np.linspace(0, 1, 7), method="nearest")])
    for base in range(1, table.rates.shape[1] + 1):
        rates = table.rates[:, base - 1 :: base, base - 1 :: base]
        spans, visits = np.arange(1, rates.shape[1] + 1), _visits(rates.shape[1]) / base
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
                yield float(total[common]), base, (np.array(choices)[:, :, common] + 1) * base


def _largest_setups(table: CostTable, plan: IntArray, skip: int | None = None) -> FloatArray:
    """The set-up paid on each date of the calendar's period, leaving out component `skip`."""
    kept = [position for position in range(len(plan)) if position != skip]
    due = np.zeros(math.lcm(*plan[kept, 1].tolist()))
    for position in kept:
        spans = due.reshape(-1, plan[position, 1])
        np.maximum(spans, calendar(table.components[position].setup, *plan[position]), out=spans)
    return due


def _replies(table: CostTable, plan: IntArray, position: int, base: int) -> FloatArray:
    """What each choice of intervals for one component adds to the others' cost per step."""
    setup, others = table.components[position].setup, _largest_setups(table, plan, position)
    rates = table.rates[position, base - 1 :: base, base - 1 :: base].astype(np.float64)
    spans = np.arange(1, len(rates) + 1)
    due = spans % spans[:, None] == 0  # [inspect − 1, date − 1]
    inspecting = np.maximum(setup.inspection - others, 0)
    replacing = np.maximum(setup.replacement - others, 0)
    overlap = np.gcd(spans, len(others))
    for common in np.unique(overlap):  # a span meets the calendar evenly, modulo their gcd
        columns = np.flatnonzero(overlap == common)
        extra = inspecting.reshape(-1, common).mean(axis=0)[spans % common]
        paid = due @ (extra[:, None] * (spans[:, None] < spans[columns]))
        rates[:, columns] += (paid + replacing[::common].mean()) / (spans[columns] * base)
    rates[:, spans // overlap * len(others) > _LONGEST_CALENDAR] = np.inf
    return rates


def _descend(table: CostTable, plan: IntArray, base: int) -> tuple[float, IntArray]:
    """Improve `plan` among multiples of `base` until no component gains by moving alone."""
    plan, unmoved, position = plan // base, 0, 0
    while unmoved < len(plan):
        rates = _replies(table, plan, position, base)
        unmoved += 1
        if rates.min() < rates[tuple(plan[position] - 1)] * (1 - 1e-7):
            plan[position], unmoved = np.add(np.unravel_index(rates.argmin(), rates.shape), 1), 1
        position = (position + 1) % len(plan)
    own = table.rates[np.arange(len(plan)), plan[:, 0] * base - 1, plan[:, 1] * base - 1]
    return float(own.sum(dtype=float) + _largest_setups(table, plan).mean() / base), plan * base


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
    spans = {own.replace_every for own in best.intervals}
    held = {span for span in spans if span > last or _cheaper_beyond(table, best, span, longest)}
    return tuple(
        part.name
        for part, own in zip(table.components, best.intervals, strict=True)
        if own.replace_every in held or min(own.inspect_every, own.replace_every) < 1.5 * table.step
    )


def optimise(table: CostTable, progress: Progress = silent) -> GroupPlan:
    """The best plan found, and the components whose intervals sit on the edge of the grid."""
    progress("Searching plans", 0)
    starts = sorted(_starts(table), key=lambda start: start[0])
    distinct = list({(base, plan.tobytes()): (plan, base) for _, base, plan in starts}.values())
    found = []
    for done, (plan, base) in enumerate(distinct[:_STARTS]):
        progress("Searching plans", done / _STARTS)
        found.append(_descend(table, plan, base))
    _, polished = _descend(table, min(found, key=lambda pair: pair[0])[1], 1)
    best = evaluate(table.components, table.intervals(polished))
    with suppress(InputError):  # the components' own optima may have no calendar of a usable size
        apart = evaluate(table.components, table.intervals(_ungrouped(table)))
        best = min(best, apart, key=lambda plan: plan.cost_rate)
    return replace(best, on_bound=_on_bound(table, best))
