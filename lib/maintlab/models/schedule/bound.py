"""A lower bound on the cost still to come, from any prices on risk.

A plan that holds the floor has risk ≤ budget at each check, so its cost is at least

    Σ over subsystems of min (cost + Σ price × risk)  −  Σ price × budget.

Dynamic programming over its members' last renewals gives each minimum. Every renewal is moved
later, to a time on a grid, which can only lower the risk. A subsystem that would break the floor
by itself is ruled out. Several sets of prices are worked at once, and the highest bound counts.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from maintlab.models.schedule.grid import Grid
from maintlab.models.schedule.system import System
from maintlab.numerics import FloatArray, IntArray, Progress, floats

_Values: TypeAlias = NDArray[np.float32]
"""Single precision halves the time and the memory. Costs are in units of the dearest renewal."""

_MOST_MEMBERS = 29  # of a subsystem with a table: each is an axis, and has two slots or more
_MOST_CELLS = 1.5e8  # for one subsystem, so that its last period's table fits in memory
_LEAST_PRICE = 1e-20  # not zero, so that an infinite risk stays infinite
# Relative. Values are sums of positive terms, three for each of up to 400 periods, and each sum
# or product may round up by 6e-8.
_SAFETY = 1e-4


def _shared_out(system: System, grid: Grid, cells: float) -> Iterator[tuple[int, IntArray]]:
    """For each subsystem, each period's slot. They count from 1, since 0 is for no renewal yet.

    Periods share slots, so that a subsystem with many members has few enough states. What the
    smaller ones leave of `cells` goes to the larger. A subsystem that gets no slots adds nothing
    to the bound, which is still true.
    """
    sizes = np.bincount(system.subsystem_of)
    for size in np.unique(sizes[sizes <= _MOST_MEMBERS]).tolist():
        share = min(cells / (sizes >= size).sum(), _MOST_CELLS)
        alike = np.flatnonzero(sizes == size).tolist()
        for count in range(len(grid), 0, -1):  # the finest slots that fit
            slots = np.arange(len(grid)) * count // len(grid) + 1
            if (needed := ((slots + 1.0) ** size).sum()) <= share:
                cells -= len(alike) * needed
                yield from ((subsystem, slots) for subsystem in alike)
                break


class Bound:
    """`at_start` bounds the whole plan. If the tables are kept, `to_go` bounds the rest of any.

    Each row of `prices` gives the price of a whole budget of risk at each of the grid's checks.
    """

    def __init__(
        self,
        system: System,
        grid: Grid,
        prices: FloatArray,
        cells: float,
        keep: bool,
        progress: Progress,
    ) -> None:
        self.system, self.grid, self._unit = system, grid, float(system.costs.max())
        prices = np.maximum(prices / system.budget / self._unit, _LEAST_PRICE)
        self._refund = prices[:, ::-1].cumsum(axis=1)[:, ::-1] * system.hopeful_budget
        subsystems, shares = list(system.subsystems.values()), [*_shared_out(system, grid, cells)]

        # The tables lie end to end in `_values`, after one zero for a subsystem without a table.
        # A state is at its table's offset, plus each member's slot times that member's stride.
        self._values = np.zeros((len(prices), 1 + int(cells) * keep), np.float32)
        self._offsets = np.zeros((len(grid), len(subsystems)), np.intp)
        self._strides = np.zeros((len(grid), len(system.names)), np.intp)
        self._slots = np.zeros((len(grid) + 1, len(system.names)), np.intp)  # the last: no renewal
        total, used = np.zeros(len(prices)), 1
        for done, (subsystem, slots) in enumerate(shares):
            progress("Bounding the cost", done / len(shares))
            members, periods = subsystems[subsystem], slots[:, None]
            self._slots[:-1, members] = periods
            self._strides[:, members] = (periods + 1) ** np.arange(len(members))[::-1]
            for period, table in self._tables(members, slots, prices.astype(np.float32)):
                if keep:
                    self._offsets[period, subsystem], used = used, used + table.shape[1]
                    self._values[:, used - table.shape[1] : used] = table
            total += table[:, 0]
        self.at_start = max(float(self._in_money(total[:, None], np.array([0]))[0]), 0.0)

    def _tables(
        self, members: IntArray, slots: IntArray, prices: _Values
    ) -> Iterator[tuple[int, _Values]]:
        """From the last period back: a subsystem's least cost and priced risk from then on.

        A table is indexed by the set of prices, and by the slot of each member's last renewal.
        """
        system, grid, count = self.system, self.grid, len(members)
        own = replace(system, components=tuple(system.components[m] for m in members), stops=None)
        is_last = np.diff(slots, append=0) != 0  # period of its slot
        renewed = grid.renewals(own)[np.r_[True, is_last]]
        failed = own.failed_at(grid.check[:, None], renewed).astype(np.float32).transpose(0, 2, 1)
        costs = (own.costs / self._unit).tolist()
        most_failed = (1 - system.min_reliability) * (1 + _SAFETY)
        value = np.zeros((len(prices), *(len(renewed),) * count), np.float32)
        for period in reversed(range(len(grid))):
            reached = slice(slots[period] + 1)
            down = reduce(np.multiply.outer, failed[period, :, reached])
            risk = down / (1 - down / 2)  # just under −log(1 − F), for a tenth of the time
            risk[down > most_failed] = np.inf
            priced = np.multiply.outer(prices[:, period], risk)
            value = np.add(priced, value[:, *(reached,) * count], out=priced)
            for axis, cost in enumerate(costs if grid.work[period] >= 0 else (), start=1):
                np.minimum(value, value.take([-1], axis=axis) + cost, out=value)
            yield period, value.reshape(len(prices), -1)

    def _in_money(self, totals: FloatArray, period: IntArray) -> FloatArray:
        """The best of the bounds that these sums of the tables give, one for each set of prices."""
        return floats((totals * (1 - _SAFETY) - self._refund[:, period]).max(axis=0) * self._unit)

    def _states(self, renewed: FloatArray, now: FloatArray) -> tuple[IntArray, IntArray, IntArray]:
        """Each plan's period, its components' slots, and its subsystems' places in `_values`."""
        system, period = self.system, np.searchsorted(self.grid.work, now)
        last = np.where(renewed > system.start, np.searchsorted(self.grid.work, renewed), -1)
        slots = np.take_along_axis(self._slots, last, axis=0)
        places = system.by_subsystem(np.add, slots * self._strides[period])
        return period, slots, places + self._offsets[period]

    def to_go(self, renewed: FloatArray, now: FloatArray) -> FloatArray:
        """For plans that do nothing more before `now`."""
        period, _, places = self._states(renewed, now)
        return self._in_money(self._values.take(places, axis=1).sum(axis=2, dtype=float), period)

    def after_each(self, renewed: FloatArray, now: FloatArray) -> FloatArray:
        """`to_go`, by plan and component, once that component is renewed `now`."""
        period, slots, places = self._states(renewed, now)
        standing, subsystem = floats(self._values.take(places, axis=1)), self.system.subsystem_of
        moved = places[:, subsystem] + (self._slots[period] - slots) * self._strides[period]
        others = (standing.sum(axis=2, keepdims=True) - standing)[..., subsystem]
        return self._in_money(others + self._values.take(moved, axis=1), period[:, None])
