"""The cheapest non-periodic schedule that a beam search can find.

Putting a renewal off never raises the unreliability afterwards, so some optimal plan acts only
when the floor is reached, and is just a sequence of components. The search grows sequences in order
of cost and keeps the most promising at each level. Whatever it drops needs at least one more
renewal, which gives a lower bound; when the bound meets the cost, the plan is proven.
"""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from maintlab.models.schedule.index import index_schedule
from maintlab.models.schedule.rule import paper_rule
from maintlab.models.schedule.system import Action, Schedule, System, checked, evaluate
from maintlab.numerics import FloatArray, Progress, floats, silent

_History: TypeAlias = tuple[Action, "_History"] | None
_WIDE = 300
_LONGEST = 500  # renewals; beyond this the levels are too many
_SMALL = 80_000  # renewals × components × width: a small system gets a wider beam, for a proof
_EFFORT = 6e6  # renewals × components² × width: a few seconds


@dataclass(frozen=True, slots=True)
class _State:
    cost: float
    time: float  # when the floor is next reached
    renewed: FloatArray
    history: _History

    def actions(self) -> list[Action]:
        actions, link = [], self.history
        while link:
            action, link = link
            actions.append(action)
        return actions[::-1]


def _children(system: System, states: list[_State], limit: float) -> list[_State]:
    """Each state with one more renewal, of any component that keeps its cost under `limit`."""
    renewed, time = floats([s.renewed for s in states]), floats([s.time for s in states])
    cost = floats([s.cost for s in states])[:, None] + system.costs
    parent, part = np.nonzero((cost < limit) & (renewed < time[:, None]))
    renewed, time = renewed[parent], time[parent]
    renewed[np.arange(len(part)), part] = time
    reached = system.floor_reached(renewed, time)
    rows = zip(parent.tolist(), part.tolist(), time.tolist(), reached.tolist(), strict=True)
    return [
        _State(cost[p, c], end, own, (Action(now, system.names[c]), states[p].history))
        for (p, c, now, end), own in zip(rows, renewed, strict=True)
    ]


def _beam(system: System, best: Schedule, width: int, progress: Progress) -> Schedule:
    """`best`, or anything cheaper that one pass finds, with the lower bound that it shows."""
    limit, cheapest = best.total_cost * (1 - 1e-12), float(system.costs.min())
    level_width = max(cheapest, best.total_cost / len(best.actions) / 4)
    levels = {0: [_State(0.0, float(system.floor_reached(system.start, 0)), system.start, None)]}
    winner, bound = None, np.inf
    while levels:
        level = min(levels)
        progress("Searching sequences", min(level * level_width / limit, 1))
        states = [s for s in levels.pop(level) if s.cost + cheapest < limit]
        # Renewals at one instant give the same state in any order; the cheapest copy stays.
        states.sort(key=lambda s: -s.cost)
        states = list({s.renewed.tobytes(): s for s in states}.values())
        states.sort(key=lambda s: s.cost / limit - s.time / system.mission)
        bound = min([bound, *(s.cost + cheapest for s in states[width:])])
        for child in _children(system, states[:width], limit) if states else []:
            if child.time < np.inf:
                later = max(level + 1, int(child.cost / level_width + 1e-9))
                levels.setdefault(later, []).append(child)
            elif child.cost < limit:
                limit, winner = child.cost * (1 - 1e-12), child
    found = evaluate(system, winner.actions()) if winner else best
    return replace(found, lower_bound=float(min(bound, found.total_cost)))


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
    return checked(system, best)
