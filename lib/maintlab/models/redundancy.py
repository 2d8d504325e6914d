"""Age replacement of redundant units (Siopa, Garção & Silva, eqs. 1–13).

n like units run in active redundancy, and all are renewed at an age or on failure. The long-run
cost rate is a cycle's expected cost over its expected length (renewal reward).

Dinkelbach's method turns the ratio in eq. 10 into a sum. At a trial cost rate g each cycle
minimises its own cost − g × uptime, over the whole range of ages; g becomes the rate of that plan;
and the iteration ends at the global minimum.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from maintlab.lifetimes import Lifetime, as_lifetime
from maintlab.models.replacement.age import is_plain_weibull, weibull_age
from maintlab.numerics import FloatArray, floats, last_below_zero, log_gauss
from maintlab.validation import InputError, check, check_count

MAX_UNITS = 1000
MAX_CYCLES = 1000
MAX_SPARES = 200


@dataclass(frozen=True)
class Repairs:
    """Each repair costs `cost_growth` times the last, and scales life by `life_factor`.

    Parameters
    ----------
    cost_growth : float, optional
        The ratio of a repair's cost to that of the one before.
    life_factor : float, optional
        The ratio of a unit's life after a repair to its life before.

    Examples
    --------
    >>> Repairs(cost_growth=1.5).improving
    False
    """

    cost_growth: float = 1.0
    life_factor: float = 1.0

    def __post_init__(self) -> None:
        check("repairs.cost_growth", self.cost_growth, positive=True)
        check("repairs.life_factor", self.life_factor, positive=True)

    @property
    def improving(self) -> bool:
        """Whether repairs keep getting cheaper or better, which can drive the cost rate to zero."""
        return self.cost_growth < 1 or self.life_factor > 1


@dataclass(frozen=True)
class RedundantSystem:
    """`units` like units, of which `needed` must work. Costs are per unit.

    Parameters
    ----------
    life : Lifetime
        Of one unit. Its time unit is that of every age and rate.
    preventive_cost, failure_cost : float
        Of renewing one unit; and the whole cost of the unit whose failure stops the system.
    acquisition_cost : float, optional
        Of buying one unit, at each replacement.
    units, needed : int, optional
        How many run at once, and how many of them must work.
    repairs : Repairs, optional
        How repairs wear the units. Without it, every renewal is a replacement.

    Examples
    --------
    >>> from maintlab import Weibull
    >>> pair = RedundantSystem(Weibull(2, 1), preventive_cost=1, failure_cost=100, units=2)
    >>> round(float(pair.reliability(0.5)), 4)
    0.9511
    """

    life: Lifetime
    preventive_cost: float
    failure_cost: float
    acquisition_cost: float = 0.0
    units: int = 1
    needed: int = 1
    repairs: Repairs | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "life", as_lifetime(self.life))
        check("costs.preventive", self.preventive_cost, positive=True)
        check("costs.failure", self.failure_cost)
        check("costs.acquisition", self.acquisition_cost)
        check_count("needed", self.needed, MAX_UNITS)
        check_count("units", self.units, MAX_UNITS)
        if self.needed > self.units:
            raise InputError(
                f"needed: {self.needed} is above units ({self.units}); lower it or add units"
            )

    def unreliability(self, age: ArrayLike) -> FloatArray:
        """F_S: fewer than `needed` units still work (eq. 1, where one is needed)."""
        if self.needed == 1:  # the usual case has closed forms, and spares loading scipy.special
            return self.life.cdf(age) ** self.units
        return scipy.special.betainc(self.units - self.needed + 1, self.needed, self.life.cdf(age))

    def reliability(self, age: ArrayLike) -> FloatArray:
        """R_S = 1 − F_S (eq. 2), with its digits kept in the tail."""
        if self.needed == 1:
            with np.errstate(divide="ignore"):
                return floats(-np.expm1(self.units * np.log1p(-self.life.sf(age))))
        return scipy.special.betainc(self.needed, self.units - self.needed + 1, self.life.sf(age))

    def density(self, age: ArrayLike) -> FloatArray:
        """f_S = dF_S/dt (eq. 3)."""
        spare = self.units - self.needed
        ways = math.log(self.needed * math.comb(self.units, spare))
        hazard = self.life.cumulative_hazard(age).clip(1e-300, 690)  # so F and R are over 0
        failed = spare * np.log(-np.expm1(-hazard))
        working = (1 - self.needed) * hazard
        return floats(np.exp(ways + failed + working + self.life.logpdf(age)))

    @cached_property
    def uptime_table(self) -> tuple[FloatArray, FloatArray]:
        """Ages that span the lifetime, and the mean uptime at each."""
        ages = self.life.landmarks(320 if self.units < 30 else 1600)
        times, weights = log_gauss(ages[:-1], ages[1:])
        panels = (self.reliability(times) * weights).sum(axis=-1)
        return ages, np.cumsum(np.r_[ages[0], panels])

    def mean_uptime(self, age: ArrayLike) -> FloatArray:
        """Mean time of good operation in a cycle (eq. 8), integrated by parts to ∫ R_S."""
        ages, uptimes = self.uptime_table
        end = np.clip(age, ages[0], ages[-1])
        panel = np.searchsorted(ages, end, side="right") - 1
        times, weights = log_gauss(ages[panel], end)
        uptime = uptimes[panel] + (self.reliability(times) * weights).sum(axis=-1)
        return floats(np.minimum(age, uptime))

    def wear(self, cycles: int) -> tuple[FloatArray, FloatArray]:
        """A unit's preventive cost, and the factor on its life, in each of the first cycles."""
        repairs, done = self.repairs or Repairs(), np.arange(cycles)
        factors = np.outer(np.log([repairs.cost_growth, repairs.life_factor]), done)
        growth, life = np.exp(np.clip(factors, -200, 200))
        return self.preventive_cost * growth, life

    def cycle_cost(self, age: ArrayLike, preventive_cost: ArrayLike) -> FloatArray:
        """Eqs. 6 and 7 together: every unit is renewed, and after a failure one costs more."""
        planned = floats(preventive_cost)
        failed = self.failure_cost + (self.units - 1) * planned
        return self.units * planned * self.reliability(age) + failed * self.unreliability(age)


def cost_rate(system: RedundantSystem, age: ArrayLike) -> FloatArray:
    """Long-run cost per unit time of replacing every unit at `age` (eq. 9; eq. 4 for one unit).

    Parameters
    ----------
    system : RedundantSystem
        The system, with its lifetimes and costs.
    age : float or array
        In the life's time unit. `inf` is running to failure.

    Returns
    -------
    ndarray
        In the shape of `age`.

    Examples
    --------
    >>> from maintlab import Weibull
    >>> cost_rate(RedundantSystem(Weibull(2, 1), 1, 100), [0.1, np.inf]).round(1).tolist()
    [19.9, 112.8]
    """
    acquisition = system.units * system.acquisition_cost  # eq. 5
    return (acquisition + system.cycle_cost(age, system.preventive_cost)) / system.mean_uptime(age)


def cycle_rates(system: RedundantSystem, ages: ArrayLike) -> FloatArray:
    """Eq. 10 for each k: repair at the first k − 1 `ages` (the last axis), replace at the k-th.

    Parameters
    ----------
    system : RedundantSystem
        The system, with its lifetimes and costs.
    ages : array
        The longest run in each cycle, in the life's time unit.

    Returns
    -------
    ndarray
        The long-run cost per unit time, in the shape of `ages`.

    Examples
    --------
    >>> from maintlab import Weibull
    >>> system = RedundantSystem(Weibull(2, 1), 1, 100, 20, repairs=Repairs(1.5))
    >>> cycle_rates(system, [0.3, 0.3]).round(1).tolist()
    [101.4, 67.8]
    """
    ages = floats(ages)
    preventive, life = system.wear(ages.shape[-1])
    costs = system.cycle_cost(ages / life, preventive).cumsum(axis=-1)
    uptimes = (life * system.mean_uptime(ages / life)).cumsum(axis=-1)
    return floats((system.units * system.acquisition_cost + costs) / uptimes)


@dataclass(frozen=True)
class RedundancyPlan:
    """`ages` has one age per cycle (inf: run to failure); after the last the system is replaced.

    With `endless`, replacing never pays, and the last age repeats for ever. `on_bound` names what
    sits on a limit of the search: "units" or "cycles".

    Attributes
    ----------
    units : int
    ages : tuple of float
        In the life's time unit.
    cost_rate, run_to_failure_cost_rate : float
        Per unit time, with this many units.
    endless : bool
    on_bound : tuple of str

    Examples
    --------
    >>> RedundancyPlan(2, (0.5, 0.25), 30.0, 90.0).replace_at
    0.75
    """

    units: int
    ages: tuple[float, ...]
    cost_rate: float
    run_to_failure_cost_rate: float
    endless: bool = False
    on_bound: tuple[str, ...] = ()

    @property
    def replace_at(self) -> float:
        """The system's age at its planned replacement, if no cycle is cut short by a failure."""
        return np.inf if self.endless else sum(self.ages)


def _best_ages(system: RedundantSystem, penalty: FloatArray, reward: FloatArray) -> FloatArray:
    """For each cycle, the age that minimises penalty × F_S − reward × uptime."""
    ages, uptimes = system.uptime_table
    # Measured from running to failure, so that tiny gains late in life keep their sign.
    gain = np.outer(penalty, system.reliability(ages)) - np.outer(reward, uptimes[-1] - uptimes)
    best = gain.argmax(axis=1)
    pays = gain.max(axis=1) > 1e-13 * reward * uptimes[-1]
    result = np.full(len(best), np.inf)
    result[pays] = last_below_zero(
        lambda t: penalty[pays] * system.density(t) - reward[pays] * system.reliability(t),
        ages[np.maximum(best[pays] - 1, 0)],
        ages[np.minimum(best[pays] + 1, len(ages) - 1)],
    )
    return result


def _dinkelbach(
    system: RedundantSystem, cycles: int, fixed: FloatArray, to_beat: float = np.inf
) -> FloatArray:
    """The ages, after the `fixed` ones, of the best plan with at most `cycles` cycles."""
    free = slice(len(fixed), None)
    preventive, life = system.wear(cycles)
    penalty, life = system.failure_cost - preventive[free], life[free]
    ages = np.r_[fixed, np.full(len(life), np.inf)]
    rate = np.inf
    for _ in range(100):
        rates = cycle_rates(system, ages)
        last = len(fixed) + int(rates[free].argmin())
        if rates[last] > rate * (1 - 1e-14):
            break
        rate = min(rates[last], to_beat)
        ages[free] = life * _best_ages(system, penalty, rate * life)
    return floats(ages[: last + 1])


def cycle_at_a_time(system: RedundantSystem, cycles: int) -> FloatArray:
    """The paper's ages: each minimises eq. 10 with the earlier ones held fixed.

    Parameters
    ----------
    system : RedundantSystem
        The system, with its lifetimes and costs.
    cycles : int
        How many ages to give.

    Returns
    -------
    ndarray
        The longest run in each cycle, in the life's time unit.

    Examples
    --------
    >>> from maintlab import Weibull
    >>> system = RedundantSystem(Weibull(2, 1), 1, 100, 20, repairs=Repairs(1.5))
    >>> cycle_at_a_time(system, 2).round(2).tolist()
    [0.47, 0.35]
    """
    ages = np.empty(0)
    for cycle in range(1, cycles + 1):
        ages = _dinkelbach(system, cycle, ages)
    return ages


def _endless(system: RedundantSystem) -> RedundancyPlan | None:
    """The limit of ever more repairs, where repairs leave the cost of a cycle bounded."""
    if system.repairs is None or system.repairs.life_factor != 1:
        return None
    bought = replace(system, acquisition_cost=0.0, repairs=None)
    if system.repairs.cost_growth == 1:
        return replace(optimise_ages(bought), endless=True)
    if system.units == 1:  # a lone unit run to failure never pays for a preventive repair
        rate = float(cost_rate(bought, np.inf))
        return RedundancyPlan(1, (np.inf,), rate, rate, endless=True)
    return None


def optimise_ages(system: RedundantSystem, to_beat: float = np.inf) -> RedundancyPlan:
    """The best number of cycles and their ages for the system's own number of units.

    If no plan costs less than `to_beat`, one step at that rate shows it, and the search stops.

    Parameters
    ----------
    system : RedundantSystem
        The system, with its lifetimes and costs.
    to_beat : float, optional
        A cost per unit time.

    Returns
    -------
    RedundancyPlan

    Examples
    --------
    >>> from maintlab import Weibull
    >>> round(optimise_ages(RedundantSystem(Weibull(2.5, 1000), 1, 5)).replace_at)
    493
    """
    life, bought = system.life, system.acquisition_cost
    if system.repairs is None and system.units == 1 and is_plain_weibull(life):
        costs = system.preventive_cost + bought, system.failure_cost + bought
        age, rate, unplanned = (float(x) for x in weibull_age(life, *costs))
        return RedundancyPlan(1, (age,), rate, unplanned)
    for cycles in (1,) if system.repairs is None else (32, MAX_CYCLES):
        ages = _dinkelbach(system, cycles, np.empty(0), to_beat)
        if len(ages) < cycles:
            break
    plan = RedundancyPlan(
        units=system.units,
        ages=tuple(ages.tolist()),
        cost_rate=float(cycle_rates(system, ages)[-1]),
        run_to_failure_cost_rate=float(cycle_rates(system, np.full(cycles, np.inf)).min()),
        on_bound=("cycles",) if len(ages) == MAX_CYCLES else (),
    )
    limit = _endless(system)
    if limit is None:
        return plan
    unplanned = min(plan.run_to_failure_cost_rate, limit.run_to_failure_cost_rate)
    best = limit if limit.cost_rate < plan.cost_rate * (1 - 1e-12) else plan
    return replace(best, run_to_failure_cost_rate=unplanned)


def _rate_floor(system: RedundantSystem) -> float:
    """A cost rate that no plan with this many units or more can beat.

    It lets every cycle last as long as the longest-lived unit, at the lesser of its two costs.
    That mean length grows more slowly than the number of units, so the floor only rises.
    """
    preventive, life = system.wear(1 if system.repairs is None else MAX_CYCLES)
    costs = (system.units - 1) * preventive + np.minimum(preventive, system.failure_cost)
    uptimes = life * replace(system, needed=1).mean_uptime(np.inf)
    rates = (system.units * system.acquisition_cost + costs.cumsum()) / uptimes.cumsum()
    if system.repairs is None:
        return float(rates[0])
    return float(min(rates.min(), costs[-1] / uptimes[-1]))


def optimise(system: RedundantSystem) -> RedundancyPlan:
    """The best plan over every number of units from `system.needed` up.

    Parameters
    ----------
    system : RedundantSystem
        Its own `units` is not used.

    Returns
    -------
    RedundancyPlan

    Examples
    --------
    >>> from maintlab import Weibull
    >>> plan = optimise(RedundantSystem(Weibull(2, 1), 1, 100, acquisition_cost=1))
    >>> plan.units, round(plan.replace_at, 4)
    (3, 0.5265)
    """
    best = optimise_ages(replace(system, units=system.needed))
    most = min(system.needed + MAX_SPARES, MAX_UNITS)
    for units in range(system.needed + 1, most + 1):
        larger = replace(system, units=units)
        if _rate_floor(larger) >= best.cost_rate:
            return best
        plan = optimise_ages(larger, to_beat=best.cost_rate)
        if plan.cost_rate < best.cost_rate * (1 - 1e-12):
            best = plan
    return replace(best, on_bound=(*best.on_bound, "units")) if best.units == most else best
