"""A lower bound on the cost still to come, from any prices on risk.

A plan that holds the floor has risk ≤ budget at each check, so its cost is at least

    Σ over subsystems of min (cost + Σ price × risk)  −  Σ price × budget.

Dynamic programming over its members' last renewals gives each minimum exactly. Every renewal is
moved later, to a time on a grid, which can only lower the risk.
"""

from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from maintlab.models.schedule.grid import Grid
from maintlab.models.schedule.system import System, risk_of
from maintlab.numerics import FloatArray, IntArray, Progress, floats

_SAFETY = 1e-11  # far more than the rounding in these sums


@dataclass(frozen=True, eq=False)
class _Slots:
    """Periods taken together, so that a subsystem with many members has few enough states."""

    of_period: IntArray  # from 1, since slot 0 stands for no renewal yet
    times: FloatArray  # the last work in each

    @classmethod
    def within(cls, grid: Grid, members: int, cells: float) -> Self | None:
        """The finest slots for which the table has no more than `cells`, if there are any."""
        periods = np.arange(len(grid))
        for count in range(len(grid), 0, -1):
            slots = periods * count // len(grid) + 1
            if members < 30 and ((slots + 1.0) ** members).sum() <= cells:
                lasts = np.searchsorted(slots, np.arange(1, count + 1), side="right") - 1
                return cls(slots, grid.work[lasts].clip(0))
        return None


def _values(
    costs: FloatArray, failed: list[FloatArray], prices: FloatArray, grid: Grid, keep: bool
) -> list[FloatArray]:
    """By period, a subsystem's least cost and priced risk from then on, by each member's slot."""
    value, tables = np.zeros((failed[-1].shape[1],) * len(costs)), list[FloatArray]()
    for period in reversed(range(len(grid))):
        newest = failed[period].shape[1] - 1
        value = value[(slice(newest + 1),) * len(costs)]
        if prices[period]:
            priced = risk_of(reduce(np.multiply.outer, failed[period]))
            priced *= prices[period]
            value = np.add(priced, value, out=priced)
        else:
            value = value.copy()
        for member, cost in enumerate(costs if grid.work[period] >= 0 else ()):
            np.minimum(value, value.take([newest], axis=member) + cost, out=value)
        tables = [value, *tables] if keep else [value]
    return tables


@dataclass(frozen=True, eq=False)
class _Table:
    """One subsystem's values for all periods, end to end."""

    members: IntArray
    slots: _Slots
    values: FloatArray
    offsets: IntArray

    def at(self, period: IntArray, last_period: IntArray) -> FloatArray:
        slots = np.r_[self.slots.of_period, 0][last_period[:, self.members]]  # −1 gives slot 0
        side = self.slots.of_period[period] + 1
        index = reduce(lambda higher, slot: higher * side + slot, slots.T)
        return floats(self.values[self.offsets[period] + index])


class Bound:
    """`at_start` bounds the whole plan. With tables kept, `to_go` bounds the rest of any plan."""

    def __init__(
        self,
        system: System,
        grid: Grid,
        prices: FloatArray,
        cells: float,
        keep: bool,
        progress: Progress,
    ) -> None:
        self.system, self.grid, self._tables = system, grid, list[_Table]()
        prices = prices / system.budget
        self._refund = prices[::-1].cumsum()[::-1] * system.hopeful_budget * (1 + _SAFETY)
        subsystems, total, done = list(system.subsystems.values()), 0.0, 0
        for size in sorted(set(map(len, subsystems))):
            alike = [members for members in subsystems if len(members) == size]
            # What the smaller subsystems leave unused goes to the larger.
            slots = _Slots.within(grid, size, min(cells / (len(subsystems) - done), 1.5e8))
            for members in alike:
                progress("Bounding the cost", (done := done + 1) / len(subsystems))
                if slots is None:  # it adds at least nothing
                    continue
                tables = self._solved(members, slots, prices, keep)
                total += tables[0].flat[0]
                cells -= ((slots.of_period + 1.0) ** size).sum()
                if keep:
                    offsets = np.cumsum([0, *(table.size for table in tables)])
                    values = np.concatenate([table.ravel() for table in tables])
                    self._tables.append(_Table(members, slots, values, offsets))
        self.at_start = max(float(total * (1 - _SAFETY) - self._refund[0]), 0.0)

    def _solved(
        self, members: IntArray, slots: _Slots, prices: FloatArray, keep: bool
    ) -> list[FloatArray]:
        parts = [self.system.components[member] for member in members]
        check = self.grid.check[:, None]
        ages = (np.hstack([check + part.age, check - slots.times]).clip(0) for part in parts)
        failed = np.stack(
            [part.life.cdf(own) for part, own in zip(parts, ages, strict=True)], axis=1
        )
        by_period = [
            own[:, : newest + 1] for own, newest in zip(failed, slots.of_period, strict=True)
        ]
        return _values(self.system.costs[members], by_period, prices, self.grid, keep)

    def _periods(self, renewed: FloatArray, now: FloatArray) -> tuple[IntArray, IntArray]:
        work = self.grid.work
        last = np.where(renewed > self.system.start, np.searchsorted(work, renewed), -1)
        return np.searchsorted(work, now), last

    def to_go(self, renewed: FloatArray, now: FloatArray) -> FloatArray:
        """For plans that do nothing more before `now`."""
        period, last = self._periods(renewed, now)
        total = sum(table.at(period, last) for table in self._tables)
        return floats(total * (1 - _SAFETY) - self._refund[period])

    def after_each(self, renewed: FloatArray, now: FloatArray) -> FloatArray:
        """`to_go`, by plan and component, once that component is renewed `now`."""
        period, last = self._periods(renewed, now)
        change = np.zeros(renewed.shape)
        for table in self._tables:
            standing = table.at(period, last)
            for member in table.members:
                before, last[:, member] = last[:, member].copy(), period
                change[:, member] = table.at(period, last) - standing
                last[:, member] = before
        return self.to_go(renewed, now)[:, None] + change
