"""A search over sequences of renewals, which also bounds the cost of those that it drops.

Putting a renewal off never raises the unreliability afterwards. So some optimal plan acts only when
it must, and is just a sequence of components. Sequences grow in order of cost, and the most
promising at each level are kept. No plan costs less than the least `promise` of any dropped.
Times err late, so that rounding cannot hide a plan; a winner is replayed with times that err early.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

from maintlab.models.schedule.bound import Bound
from maintlab.models.schedule.system import Schedule, System, put_off
from maintlab.numerics import FloatArray, IntArray, Progress, floats

_Plans: TypeAlias = NDArray[np.void]
"""Unfinished plans, as records: see `_empty_plan`."""

_NEIGHBOURS = 12


def _empty_plan(system: System) -> _Plans:
    """A plan's cost, the least it can cost when finished, its latest renewal, and its parent."""
    costs = [("cost", float), ("promise", float)]
    latest = [("time", float), ("component", np.int32), ("parent", np.int32)]
    layout = np.dtype([*costs, *latest, ("renewed", float, (len(system.names),))])
    return np.array([(0, 0, 0, -1, -1, system.start)], layout)


def _distinct(plans: _Plans) -> _Plans:
    """Renewals at one instant give the same state in any order; the cheapest copy stays."""
    order = np.argsort(plans["cost"], kind="stable")
    states = plans["renewed"][order]
    _, first = np.unique(states.view(f"V{states[0].nbytes}"), return_index=True)
    return plans[order[np.sort(first)]]


def _undominated(plans: _Plans) -> _Plans:
    """Without those for which a near neighbour, no dearer, has renewed everything as late."""
    if len(plans) <= _NEIGHBOURS:
        return plans
    renewed, cost = np.ascontiguousarray(plans["renewed"]), plans["cost"]
    neighbours = np.asarray(scipy.spatial.KDTree(renewed).query(renewed, _NEIGHBOURS, eps=1)[1])
    beaten = np.zeros(len(plans), dtype=bool)
    for rival in neighbours.T:
        as_late = (renewed[rival] >= renewed).all(axis=1)
        beaten |= as_late & (cost[rival] <= cost) & (rival != np.arange(len(plans)))
    return plans[~beaten]


class Beam:
    """One pass for a plan cheaper than `best`, keeping `width` plans at each level of cost.

    With `bounds`, plans are ranked by their promise, and dropped if it is above `ceiling`. Without,
    they are ranked by how far they get for their cost. Each better plan is passed to `found`.
    """

    def __init__(
        self,
        system: System,
        best: Schedule,
        found: Callable[[Schedule], None],
        width: int,
        bounds: Sequence[Bound] = (),
        ceiling: float = np.inf,
    ) -> None:
        self.system, self.found, self.width, self.bounds = system, found, width, bounds
        self.ceiling, self.best_cost = ceiling, best.total_cost
        self.cheapest = float(system.costs.min())
        self.level_width = max(self.cheapest, best.total_cost / len(best.actions) / 4)
        # A cheap part can be renewed again and again, for less gain each time, and adds a level.
        self.last_level = best.total_cost / self.level_width + 3 * len(best.actions) + 20
        self.work = 0  # plans looked at
        self._least_dropped = np.inf
        self._links: list[IntArray] = []  # each extended plan's latest component, and its parent

    def _drop(self, promises: FloatArray) -> None:
        self._least_dropped = min(self._least_dropped, float(promises.min(initial=np.inf)))

    def _is_hopeful(self, promises: FloatArray) -> NDArray[np.bool_]:
        least = self.system.rounded_up(promises)
        hopeful = (least < self.best_cost * (1 - 1e-12)) & (least <= self.ceiling)
        self._drop(promises[~hopeful])
        return hopeful

    def _only(self, plans: _Plans, rows: IntArray) -> _Plans:
        self._drop(np.delete(plans["promise"], rows))
        return plans[rows]

    def _furthest(self, plans: _Plans) -> _Plans:
        """The plans that get furthest for their cost, each moved on to when it must act."""
        system, width = self.system, self.width
        par = floats(plans["cost"] / self.best_cost * system.mission)  # where it ought to be
        renewed, now, rows = plans["renewed"], plans["time"], np.arange(len(plans))
        if len(plans) > 3 * width and (stride := width // 20) > 2:
            # A sample shows what lead is needed, and testing that is far cheaper than a root.
            leads = system.floor_reached(renewed[::stride], now[::stride]) - par[::stride]
            needed = np.maximum(par + np.quantile(leads, 1 - 1.5 * width / len(plans)), now)
            passes = (needed == now) | (system.risk(needed[:, None] - renewed) <= system.budget)
            rows = rows[passes] if passes.sum() >= width else rows
        reached = system.floor_reached(renewed[rows], now[rows], hopeful=True)
        best = np.argsort(par[rows] - reached, kind="stable")[:width]
        plans = self._only(plans, rows[best])
        plans["time"] = system.last_chance(np.minimum(reached[best], system.mission))
        return plans

    def _most_promising(self, plans: _Plans) -> _Plans:
        """The plans with the least promise, each moved on to when it must act."""
        system = self.system
        plans = self._only(plans, np.argsort(plans["promise"], kind="stable")[: 4 * self.width])
        reached = system.floor_reached(plans["renewed"], plans["time"], hopeful=True)
        plans["time"] = system.last_chance(np.minimum(reached, system.mission))
        for bound in self.bounds:
            to_go = bound.to_go(plans["renewed"], plans["time"])
            plans["promise"] = np.maximum(plans["promise"], plans["cost"] + to_go)
            plans = plans[self._is_hopeful(plans["promise"])]
        plans = _undominated(plans)
        return self._only(plans, np.argsort(plans["promise"], kind="stable")[: self.width])

    def _extended(self, plans: _Plans) -> _Plans:
        """Each plan with one more renewal, of any component that leaves it some hope."""
        renewed, now = plans["renewed"], plans["time"]
        cost = plans["cost"][:, None] + self.system.costs
        promise = np.maximum(cost, plans["promise"][:, None])
        for bound in self.bounds:
            promise = np.maximum(promise, cost + bound.after_each(renewed, now))
        promise[renewed >= now[:, None] * (1 - 1e-14)] = np.inf  # it is new already
        parent, part = np.nonzero(self._is_hopeful(promise))
        longer = plans[parent]
        longer["cost"], longer["promise"] = cost[parent, part], promise[parent, part]
        longer["component"], longer["parent"] = part, parent + sum(map(len, self._links))
        longer["renewed"][np.arange(len(part)), part] = now[parent]
        self._links.append(np.column_stack([plans["component"], plans["parent"]]))
        return longer

    def _unfinished(self, plans: _Plans) -> _Plans:
        """Take out the plans that last to the end, and offer the cheapest that really does."""
        system = self.system
        lasts = system.risk(system.mission - plans["renewed"]) <= system.hopeful_budget
        self._drop(plans["cost"][lasts])
        for plan in plans[lasts][np.argsort(plans["cost"][lasts], kind="stable")[:20]]:
            if plan["cost"] >= self.best_cost * (1 - 1e-12):
                break
            links, order, parent = np.vstack(self._links), [plan["component"]], plan["parent"]
            while parent > 0:
                component, parent = links[parent]
                order.append(component)
            if winner := put_off(system, reversed(order)):
                self.best_cost = winner.total_cost
                self.found(winner)
        plans = plans[~lasts]
        plans["promise"] = np.maximum(plans["promise"], plans["cost"] + self.cheapest)
        return plans

    def run(self, stage: str, most_work: float, progress: Progress) -> float:
        """The lower bound that the pass shows. It gives up after looking at `most_work` plans."""
        levels = {0: [_empty_plan(self.system)]}
        while levels:
            level = min(levels)
            progress(stage, min(level * self.level_width / self.best_cost, 1))
            plans = np.concatenate(levels.pop(level))
            if self.work + len(plans) > most_work or level > self.last_level:
                self._drop(plans["promise"])
                self.work += len(plans)
                continue
            if not len(plans := plans[self._is_hopeful(plans["promise"])]):
                continue
            plans = _distinct(plans)
            self.work += min(len(plans), 4 * self.width)
            plans = self._most_promising(plans) if self.bounds else self._furthest(plans)
            longer = self._unfinished(self._extended(plans))
            later = np.maximum(level + 1, (longer["cost"] / self.level_width + 1e-9).astype(int))
            for each in np.unique(later).tolist():
                levels.setdefault(each, []).append(longer[later == each])
        return min(self._least_dropped, self.best_cost)
