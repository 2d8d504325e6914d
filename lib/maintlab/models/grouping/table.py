"""Every component's cost at every pair of intervals on a grid, for the search to look up."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintlab.models.grouping.component import Component, unreplaced_rate
from maintlab.models.grouping.plan import MAX_COMPONENTS, Intervals, cost_rate, setup_rate
from maintlab.models.grouping.renewal import cost_to_each_cell
from maintlab.numerics import FloatArray, IntArray, Progress, floats, silent, tidy
from maintlab.validation import InputError, check, check_components

MAX_STEPS = 2000  # the search's time grows with its square, and in places its cube
MAX_ENTRIES = 100_000_000  # 400 MB of rates
_MOST_CELLS = 4096  # in the coarser lattice, unless the grid itself has more steps
_CELLS_AT_ONCE = 1 << 14  # enough to hide Python's overhead, and few enough to stay in the cache


def _costs_on_lattice(part: Component, step: float, steps: int, per_step: int) -> FloatArray:
    """Running cost [inspect − 1, replace − 1], on one lattice with `per_step` cells to a step."""
    cells, dates = steps * per_step, np.arange(steps)
    lattice = part.lattice(step / per_step, cells)
    failures = lattice.failures_since(per_step).reshape(steps, steps, per_step)
    sound, costs = lattice.sound[::per_step], np.empty((steps, steps))
    # [step, date]: the chance of a defect after that step's start, that is there after that date.
    pending = sound[:-1, None] - sound[1:] - failures.sum(axis=2, dtype=float).cumsum(axis=1)
    for rows in np.array_split(dates, -(-steps * cells // _CELLS_AT_ONCE)):
        waited = dates % (rows[:, None] + 1)  # steps since the last inspection
        by_cell = np.zeros((3, len(rows), steps, per_step))
        by_cell[0] = failures[dates - waited, dates]
        row, date = np.nonzero(waited[:, 1:] == 0)  # the steps that end in an inspection
        found = pending[date - rows[row], date]
        charged = part.costs.inspection * (sound[date + 1] + found) + part.costs.repair * found
        by_cell[1:, row, date + 1, 0] = found, charged
        spans = cost_to_each_cell(by_cell.reshape(3, -1, cells), part.costs.failure, padding=1.5)
        costs[rows] = spans[:, per_step - 1 :: per_step]
    return costs


def _span_costs(part: Component, step: float, steps: int) -> FloatArray:
    """The same, to about 1e-5, by Richardson's extrapolation from two lattices."""
    per_step = int(np.clip(np.ceil(step / part.resolution), 1, max(_MOST_CELLS // steps, 1)))
    fine = _costs_on_lattice(part, step, steps, 2 * per_step)
    return (4 * fine - _costs_on_lattice(part, step, steps, per_step)) / 3


class GridPlan(NamedTuple):
    """Each component's intervals, to inspect and to replace, in multiples of `base` steps.

    An interval of 0 means never.
    """

    base: int
    intervals: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class CostTable:
    """Each component's cost at every pair of intervals on a grid. `build` makes one.

    Attributes
    ----------
    components : sequence of Component
    step : float
        The grid's spacing, in units of time.
    rates : array
        [component, inspect − 1, replace − 1], with the intervals in steps: the cost per step,
        without set-ups (eq. 8). It is usually good to 1e-5.
    unreplaced : array
        [component, inspect]: the same with no replacement, or inf if that is not allowed. There,
        and in a plan of whole steps, an interval of 0 means never.

    Examples
    --------
    >>> from maintlab import Weibull
    >>> from maintlab.models.grouping import Costs, Setup
    >>> costs, setup = Costs(20, 300, 2000, 200), Setup(300, 600)
    >>> seal = Component("seal", Weibull(3, 60), Weibull(1, 10), costs, setup)
    >>> CostTable.build([seal], longest=60, step=5).rates.shape
    (1, 12, 12)
    """

    components: Sequence[Component]
    step: float
    rates: NDArray[np.float32]
    unreplaced: FloatArray

    @classmethod
    def build(
        cls,
        components: Sequence[Component],
        longest: float,
        step: float,
        progress: Progress = silent,
        never: bool = False,
    ) -> "CostTable":
        """Tabulate the costs at the multiples of `step`.

        Parameters
        ----------
        components : sequence of Component
            With their lifetimes and costs.
        longest, step : float
            The longest finite interval, and the grid's spacing, in the lifetimes' unit of time.
        progress : callable, optional
            Told the name of the stage, and the fraction of it that is done.
        never : bool
            Whether a component may go unreplaced.

        Returns
        -------
        CostTable

        Examples
        --------
        >>> from maintlab import Weibull
        >>> from maintlab.models.grouping import Costs, Setup
        >>> costs, setup = Costs(20, 300, 2000, 200), Setup(300, 600)
        >>> seal = Component("seal", Weibull(3, 60), Weibull(1, 10), costs, setup)
        >>> CostTable.build([seal], longest=60, step=5, never=True).steps
        12
        """
        steps = count_steps(components, longest, step)
        rates = np.empty((len(components), steps, steps), dtype=np.float32)
        unreplaced = np.full((len(components), steps + 1), np.inf)
        intervals = np.r_[np.inf, step * np.arange(1, steps + 1)]
        for done, part in enumerate(components):
            progress("Costing each component", done / len(components))
            costs = _span_costs(part, step, steps) + part.costs.replacement
            rates[done] = np.minimum(costs / np.arange(1, steps + 1), 1e35)  # float32's range
            if never:
                unreplaced[done] = [step * unreplaced_rate(part, x, rough=True) for x in intervals]
        return cls(components, step, rates, unreplaced)

    @property
    def steps(self) -> int:
        """The longest finite interval, in steps."""
        return int(self.rates.shape[1])

    @cached_property
    def setups(self) -> FloatArray:
        """By [component, (inspection, replacement)]."""
        return floats([[part.setup.inspection, part.setup.replacement] for part in self.components])

    @cached_property
    def rate_alone(self) -> Callable[[Component, float, float], float]:
        """`plan.cost_rate`, to full precision. It remembers what it has worked out."""
        return cache(cost_rate)

    @cached_property
    def own_optima(self) -> IntArray:
        """The plan in whole steps that is best if each component pays for all its set-ups."""
        visits, renewals = visits_and_renewals(self.steps)
        best = [
            (self.options(position) + inspection * visits + replacement * renewals).argmin()
            for position, (inspection, replacement) in enumerate(self.setups)
        ]
        return np.column_stack(np.unravel_index(best, visits.shape))

    def options(self, position: int, base: int = 1) -> FloatArray:
        """One component's rates by [inspect, replace], in multiples of `base`, with 0 for never."""
        multiples = self.rates[position, base - 1 :: base, base - 1 :: base]
        rates = np.full((len(multiples) + 1,) * 2, np.inf)
        rates[1:, 1:], rates[:, 0] = multiples, self.unreplaced[position, ::base]
        return rates

    def cost_rate(self, plan: Sequence[Intervals]) -> float:
        """Eq. 10 for a plan on the grid, with the running costs looked up.

        Parameters
        ----------
        plan : sequence of Intervals
            One for each component, in multiples of the step.

        Returns
        -------
        float
            The cost per unit time, with set-ups shared.

        Examples
        --------
        >>> from maintlab import Weibull
        >>> from maintlab.models.grouping import Costs, Setup
        >>> costs, setup = Costs(20, 300, 2000, 200), Setup(300, 600)
        >>> seal = Component("seal", Weibull(3, 60), Weibull(1, 10), costs, setup)
        >>> round(CostTable.build([seal], 60, 5).cost_rate([Intervals(10, 40)]), 2)
        48.92
        """
        times = floats([[min(vars(own).values()), own.replace_every] for own in plan])
        in_steps = np.nan_to_num(times / self.step, posinf=0).round().astype(int)
        return self.running_rate(in_steps) / self.step + setup_rate(self.components, plan)

    def running_rate(self, plan: IntArray) -> float:
        """The cost per step, without set-ups, of a plan in whole steps."""
        each, (every, span) = np.arange(len(plan)), plan.T
        own = np.where(span, self.rates[each, every - 1, span - 1], self.unreplaced[each, every])
        return float(own.sum())

    def intervals(self, plan: IntArray) -> list[Intervals]:
        """A plan in whole steps, as intervals."""
        times = [[tidy(count * self.step) or np.inf for count in own] for own in plan]
        return [Intervals(every if every < span else np.inf, span) for every, span in times]


def visits_and_renewals(steps: int) -> tuple[FloatArray, FloatArray]:
    """Inspections and replacements per step, by [inspect, replace] as in `CostTable.options`."""
    counts, visits = np.arange(1, steps + 1), np.zeros((steps + 1, steps + 1))
    visits[1:, 1:], visits[1:, 0] = (counts - 1) // counts[:, None] / counts, 1 / counts
    return visits, np.r_[0, 1 / counts]


def open_grid(components: Sequence[Component], step: float | None) -> tuple[float, float]:
    """A longest finite interval, and a step, for a search that may also never replace.

    After six mean lives a component has all but forgotten that it was new, so a longer span only
    approaches never replacing. The grid has some 100 to 1,000 points, which takes seconds; and at
    least 12, however long a given step is, so that intervals can still divide one another.
    """
    longest = 6 * max(float(part.defect.mttf + part.delay.mttf) for part in components)
    if step is None:  # whole units if they will do, or else a round step
        unit = 10.0 ** np.floor(np.log10(longest / 600))
        step = next(tidy(k * unit) for k in (1, 2, 5, 10) if longest <= 600 * k * unit)
        step = 1.0 if 100 <= longest <= 1000 else step
    check("step", step, positive=True)
    most = min(1000, int(np.sqrt(MAX_ENTRIES / len(components))))
    return tidy(step * np.clip(np.ceil(longest / step), 12, most)), step


def count_steps(components: Sequence[Component], longest: float, step: float) -> int:
    """The number of grid points, if the search can take so many."""
    check_components([part.name for part in components], MAX_COMPONENTS)
    check("max_replacement_interval", longest, positive=True)
    check("step", step, positive=True, at_most=longest)
    steps = int(longest / step + 1e-9)
    most = min(MAX_STEPS, int(np.sqrt(MAX_ENTRIES / len(components))))
    if steps > most:
        raise InputError(
            f"step: max_replacement_interval / step is {steps:,} grid points, and the limit for "
            f"these components is {most:,}; use a step of {longest / most * 1.05:.2g} or more"
        )
    return steps
