"""The cheapest non-periodic schedule that a beam search can find.

Putting a renewal off never raises the unreliability afterwards, so some optimal plan acts only
when the floor is reached, and is just a sequence of components. The search grows sequences in order
of cost and keeps the most promising at each level. Whatever it drops needs at least one more
renewal, which gives a lower bound; when the bound meets the cost, the plan is proven.
"""

from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from maintlab.models.schedule.index import index_schedule
from maintlab.models.schedule.rounding import printable
from maintlab.models.schedule.rule import paper_rule
from maintlab.models.schedule.system import Action, Schedule, System, checked, evaluate
from maintlab.numerics import FloatArray, IntArray, Progress, floats, silent

_Plans: TypeAlias = NDArray[np.void]
"""Unfinished plans, as records: see `_empty_plan`."""

_WIDE = 300
_LONGEST = 500  # renewals; beyond this the levels are too many
_SMALL = 80_000  # renewals × components × width: a small system gets a wider beam, for a proof
_EFFORT = 6e6  # renewals × components² × width: a second or two


def _empty_plan(system: System) -> _Plans:
    """A record holds a plan's cost, its latest renewal, and a link to the plan that it extends."""
    latest = [("cost", float), ("time", float), ("component", int), ("parent", int)]
    layout = np.dtype([*latest, ("renewed", float, len(system.names))])
    return np.array([(0, 0, -1, -1, system.start)], layout)


def _distinct(plans: _Plans) -> _Plans:
    """Renewals at one instant give the same state in any order; the cheapest copy stays."""
    order = np.argsort(plans["cost"], kind="stable")
    states = plans["renewed"][order]
    _, first = np.unique(states.view(f"V{states[0].nbytes}"), return_index=True)
    return plans[order[np.sort(first)]]


def _most_promising(
    system: System, plans: _Plans, width: int, limit: float
) -> tuple[IntArray, FloatArray]:
    """The `width` plans that get furthest for their cost, and when each reaches the floor."""
    par = floats(plans["cost"] / limit * system.mission)  # how far its cost ought to take a plan
    renewed, now, rows = plans["renewed"], plans["time"], np.arange(len(plans))
    if len(plans) > 3 * width and (stride := width // 20) > 2:
        # A sample shows what lead is needed, and testing that is far cheaper than finding a root.
        leads = system.floor_reached(renewed[::stride], now[::stride]) - par[::stride]
        needed = np.maximum(par + np.quantile(leads, 1 - 1.5 * width / len(plans)), now)
        passes = (needed == now) | (system.risk(needed[:, None] - renewed) <= system.budget)
        rows = rows[passes] if passes.sum() >= width else rows
    reached = system.floor_reached(renewed[rows], now[rows])
    best = np.argsort(par[rows] - reached, kind="stable")[:width]
    return rows[best], reached[best]


def _extended(system: System, plans: _Plans, times: FloatArray, limit: float) -> _Plans:
    """Each plan with one more renewal at its time, of any component that keeps it under `limit`."""
    cost = plans["cost"][:, None] + system.costs
    parent, part = np.nonzero((cost < limit) & (plans["renewed"] < times[:, None]))
    longer = plans[parent]
    longer["cost"], longer["time"] = cost[parent, part], times[parent]
    longer["component"], longer["parent"] = part, parent
    longer["renewed"][np.arange(len(part)), part] = times[parent]
    return longer


def _actions(system: System, plan: np.void, parents: list[np.void]) -> list[Action]:
    actions = []
    while plan["parent"] >= 0:
        actions.append(Action(float(plan["time"]), system.names[plan["component"]]))
        plan = parents[plan["parent"]]
    return actions[::-1]


def _beam(system: System, best: Schedule, width: int, progress: Progress) -> Schedule:
    """`best`, or anything cheaper that one pass finds, with the lower bound that it shows."""
    limit, cheapest = best.total_cost * (1 - 1e-12), float(system.costs.min())
    level_width = max(cheapest, best.total_cost / len(best.actions) / 4)
    levels, parents, bound = {0: [_empty_plan(system)]}, list[np.void](), np.inf
    while levels:
        level = min(levels)
        progress("Searching sequences", min(level * level_width / limit, 1))
        plans = np.concatenate(levels.pop(level))
        if not len(plans := plans[plans["cost"] + cheapest < limit]):
            continue
        plans = _distinct(plans)
        kept, times = _most_promising(system, plans, width, limit)
        bound = np.min(np.delete(plans["cost"], kept) + cheapest, initial=bound)
        longer = _extended(system, plans[kept], times, limit)
        longer["parent"] += len(parents)
        parents.extend(plans[kept])
        lasts = system.risk(system.mission - longer["renewed"]) <= system.budget
        if lasts.any():
            winner = longer[lasts][longer["cost"][lasts].argmin()]
            best = evaluate(system, _actions(system, winner, parents))
            limit = best.total_cost * (1 - 1e-12)
        longer = longer[~lasts]
        later = np.maximum(level + 1, (longer["cost"] / level_width + 1e-9).astype(int))
        for each in np.unique(later).tolist():
            levels.setdefault(each, []).append(longer[later == each])
    return replace(best, lower_bound=float(min(bound, best.total_cost)))


def best_schedule(
    system: System, progress: Progress = silent, start: Schedule | None = None
) -> Schedule:
    """The cheapest schedule found, never dearer than `start`, by default the paper's rule.

    The effort is set by the size of the problem, not by a clock, so the answer is repeatable.
    """
    best = start or paper_rule(system)
    if not best.actions:
        return replace(best, lower_bound=0.0)
    best = index_schedule(system, best, progress)
    size, count = len(best.actions), len(system.names)
    widest = max(_WIDE, _SMALL // (size * count))
    if size <= _LONGEST and (width := min(int(_EFFORT / (size * max(count, 8) ** 2)), widest)):
        best = _beam(system, best, width, progress)
    return checked(system, printable(system, best))
