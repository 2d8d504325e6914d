"""One component: replaced every T_r, inspected every T_n in between (Bai et al., eqs. 2–7).

A repair, at an inspection or after a failure, renews the component and restarts its inspections.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maintlab.lifetimes import Lifetime, as_lifetime
from maintlab.models.grouping.renewal import Lattice, solve
from maintlab.numerics import FloatArray, gauss
from maintlab.validation import InputError, check

MAX_CELLS = 1 << 21  # each of the several transforms then takes 50 MB
# In `unreplaced_rate`, the panels of the integral end where either distribution reaches these
# cumulative hazards, so a narrow one is never stepped over. They shrink towards both ends, where a
# density may be infinite.
_HAZARDS = (0, 1e-4, 0.01, 0.1, 0.4, 1, 2, 4, 9, 36)
_NEAR_AN_END = 0.3 ** np.arange(2, 22)


@dataclass(frozen=True)
class Costs:
    """What each task costs, without its set-up.

    Attributes
    ----------
    inspection, repair, failure, replacement : float
        The paper's C_n, C_p, C_f and C_r. A repair mends a defect that an inspection has found.

    Examples
    --------
    >>> Costs(inspection=20, repair=300, failure=2000, replacement=200).failure
    2000
    """

    inspection: float
    repair: float
    failure: float
    replacement: float


@dataclass(frozen=True)
class Setup:
    """The cost of set-up and shutdown. Of the tasks on one date, only the largest is paid.

    Attributes
    ----------
    inspection, replacement : float
        The paper's D_n and D_r.

    Examples
    --------
    >>> Setup(replacement=600)
    Setup(inspection=0.0, replacement=600)
    """

    inspection: float = 0.0
    replacement: float = 0.0


@dataclass(frozen=True)
class Component:
    """A part whose defect appears at a random age, and becomes a failure after a random delay.

    Attributes
    ----------
    name : str
    defect, delay : Lifetime
        From new to a defect, and from the defect to failure, in the same unit of time.
    costs : Costs
    setup : Setup

    Examples
    --------
    >>> from maintlab import Weibull
    >>> costs, setup = Costs(20, 300, 2000, 200), Setup(300, 600)
    >>> seal = Component("seal", Weibull(3, 60), Weibull(1, 10), costs, setup)
    >>> seal.delay
    Weibull(shape=1, scale=10)
    """

    name: str
    defect: Lifetime
    delay: Lifetime
    costs: Costs
    setup: Setup

    def __post_init__(self) -> None:
        for key in "defect", "delay":
            object.__setattr__(self, key, as_lifetime(getattr(self, key), key))
        for key in "costs", "setup":
            for name, amount in vars(getattr(self, key)).items():
                check(f"{key}.{name}", amount)

    @cached_property
    def resolution(self) -> float:
        """A cell width at which the lattice begins to resolve the time to failure.

        That is eight cells across the middle half of the narrower distribution. One that is far
        narrower than the other acts as a mere shift, and need not be resolved.
        """
        spreads = [float(np.ptp(life.ppf([0.25, 0.75]))) for life in (self.defect, self.delay)]
        return max(min(spreads), max(spreads) / 8) / 8

    def lattice(self, width: float, cells: int) -> Lattice:
        """This component's distributions on a lattice, from which `renewal.solve` works.

        Parameters
        ----------
        width : float
            Of a cell, in units of time.
        cells : int
            How many there are.

        Returns
        -------
        Lattice

        Examples
        --------
        >>> from maintlab import Weibull
        >>> costs, setup = Costs(20, 300, 2000, 200), Setup(300, 600)
        >>> seal = Component("seal", Weibull(3, 60), Weibull(1, 10), costs, setup)
        >>> print(seal.lattice(0.1, 400).first_renewal(100, 4).found.round(3))
        [0.    0.004 0.022 0.054]
        """
        return Lattice.build(self.defect, self.delay, width, cells)


def inspections(inspect_every: float, replace_every: float) -> int:
    """The paper's k: inspections on the calendar between two replacements.

    Parameters
    ----------
    inspect_every, replace_every : float
        In the same unit of time. The second must be finite.

    Returns
    -------
    int
        One that would fall on the day of the replacement is not made.

    Examples
    --------
    >>> inspections(10, 40), inspections(10, 45)
    (3, 4)
    """
    # The 1e-9 keeps a ratio such as 0.9 / 0.3 from being rounded up past a whole number.
    return max(int(np.ceil(replace_every / inspect_every - 1e-9)) - 1, 0)


def _interpolate(values: FloatArray, position: float) -> float:
    """The cubic through the four of `values` nearest to a fractional index."""
    nearest = int(np.clip(position - 1, 0, len(values) - 4)) + np.arange(4)
    return float(np.polyfit(nearest - position, values[nearest], 3)[-1])


def running_cost(component: Component, inspect_every: float, replace_every: float) -> float:
    """Expected cost of inspections, repairs and failures in a span: eq. 7 less its k·D_n.

    The lattice is halved, with Richardson's extrapolation, until the value settles to 1e-9; or to
    3e-7 on a large lattice, which a density that is infinite at zero can call for.

    Parameters
    ----------
    component : Component
        With its lifetimes and costs.
    inspect_every, replace_every : float
        In the lifetimes' unit of time. The first may be infinite, for no inspections.

    Returns
    -------
    float
        The cost of one span, without set-ups and without the replacement itself.

    Examples
    --------
    >>> from maintlab import Weibull
    >>> costs, setup = Costs(20, 300, 2000, 200), Setup(300, 600)
    >>> seal = Component("seal", Weibull(3, 60), Weibull(1, 10), costs, setup)
    >>> round(running_cost(seal, inspect_every=10, replace_every=40), 2)
    256.91
    """
    check("replace_every", replace_every, positive=True)
    check("inspect_every", min(inspect_every, replace_every), positive=True)
    interval = min(inspect_every, replace_every)
    made = inspections(interval, replace_every)
    per_interval = max(int(np.ceil(interval / component.resolution)), 4)  # a cubic needs four
    coarse = estimate = np.nan
    while (cells := per_interval * (made + 1)) <= MAX_CELLS:
        lattice, costs = component.lattice(interval / per_interval, cells), component.costs
        first = lattice.first_renewal(per_interval, made + 1)
        at_inspection = costs.inspection * first.reached + costs.repair * first.found
        last = solve(first, at_inspection, costs.failure)[-1]
        fine = _interpolate(last, (replace_every / interval - made) * per_interval)
        previous, estimate = estimate, (4 * fine - coarse) / 3
        tolerance = (1e-9 if cells < 8192 else 3e-7) * abs(estimate)
        # The last term is the FFT's rounding, which is all that is left of a cost near zero.
        if abs(estimate - previous) <= tolerance + 1e-13 * component.costs.failure:
            return max(estimate, 0.0)
        coarse, per_interval = fine, 2 * per_interval
    raise InputError(
        f"component {component.name!r}: its cost does not converge within {MAX_CELLS:,} grid "
        "points; shorten the replacement interval, or check the units of its lifetimes"
    )


def unreplaced_rate(component: Component, every: float, rough: bool = False) -> float:
    """Cost per unit time with no replacement, and an inspection `every` so often, or never.

    This is the limit of eq. 1 as T_r grows, without set-ups: a cycle's cost over its length
    (renewal reward). With inspections every T, a defect that appears at age U waits
    W = ⌈U/T⌉·T − U for the next one, and becomes a failure if its delay is shorter than that.

    `rough` is to about 1e-5.
    """
    defect, delay, costs = component.defect, component.delay, component.costs
    if every == np.inf:
        return float(costs.failure / (defect.mttf + delay.mttf))
    defects, delays = -defect.age_at(_HAZARDS) % every / every, delay.age_at(_HAZARDS) / every
    even = np.linspace(0, 1, 5 if rough else 17)
    cuts = np.unique(np.r_[_NEAR_AN_END, 1 - _NEAR_AN_END[:10], even, defects, delays])
    edges = every * cuts[cuts <= 1]
    wait, weights = gauss(edges[:-1], edges[1:], 4 if rough else 10)  # [panel, node]
    # The rounds run until only e⁻³⁰ of the units are sound. If that takes very many, the interval
    # is so short that a defect which appears after the last does so evenly within its own.
    rounds = np.clip(np.ceil(float(defect.age_at(30)) / every), 1, 200 if rough else 3000)
    ends = every * np.arange(1, rounds + 1)
    longer = defect.sf(ends - every).sum() - defect.sf(np.add.outer(ends, -wait)).sum(axis=0)
    longer += defect.sf(ends[-1]) * (1 - wait / every)  # P(W > w)
    weighted = weights * longer
    # In the first panel the density may be infinite, but W is as good as certain to be longer.
    failures = delay.cdf(edges[1]) + np.vdot(weighted[1:], delay.pdf(wait[1:]))
    rounds_begun = (defect.mttf + weighted.sum()) / every  # the mean of (U + W) / T
    length = defect.mttf + np.vdot(weighted, delay.sf(wait))
    # Each round that is begun ends in an inspection, unless it ends in a failure.
    inspections = costs.inspection * (rounds_begun - failures)
    return float((inspections + costs.failure * failures + costs.repair * (1 - failures)) / length)
