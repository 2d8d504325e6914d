"""Periodic inspection under the delay-time model (W. Wang, eqs. 1–7).

Defects arrive at a rate that climbs after each maintenance, and each becomes a failure after a
random delay unless an inspection finds it first. Eqs. 6 and 7 sum over the interval in which a
defect arrived. Following each defect forwards instead leaves one integral, over the time from its
arrival to the next inspection, of a series over the inspections that it meets.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from maintlab.lifetimes import Lifetime, as_lifetime
from maintlab.numerics import FloatArray, floats, gauss, local_minima, tidy
from maintlab.validation import InputError, check

Objective: TypeAlias = Literal["downtime", "cost"]
MAX_INSPECTIONS_MET = 100_000


@dataclass(frozen=True)
class Ramp:
    """limit − drop × exp(−speed × t): the form of both the defect rate and the detection.

    Parameters
    ----------
    limit : float
        Where it tends to: defects per unit time, or a probability.
    drop : float, optional
        How far below that it starts.
    speed : float, optional
        Per unit time.

    Examples
    --------
    >>> Ramp(1.0, drop=0.25, speed=0.1)([0, np.inf]).tolist()
    [0.75, 1.0]
    """

    limit: float
    drop: float = 0.0
    speed: float = 0.0

    def __call__(self, time: ArrayLike) -> FloatArray:
        return self.limit - self.drop * np.exp(-self.speed * floats(time))

    @property
    def final(self) -> float:
        """The value after a long time."""
        return self.limit if self.speed > 0 else self.limit - self.drop

    def validate(self, key: str, at_most: float = 1e100) -> None:
        """Require the whole curve to lie between 0 and `at_most`."""
        check(f"{key}.limit" if self.drop else key, self.limit, at_most=at_most)
        check(f"{key}.drop", self.drop, at_most=self.limit)
        check(f"{key}.speed", self.speed)


@dataclass(frozen=True)
class PerEvent:
    """The downtime, or the cost, of a failure, an inspection and the repair of a defect found.

    Parameters
    ----------
    failure, inspection, repair : float, optional
        All in the time unit, or all in one currency.

    Examples
    --------
    >>> PerEvent(failure=2, inspection=0.1).repair
    0.0
    """

    failure: float = 0.0
    inspection: float = 0.0
    repair: float = 0.0


@dataclass(frozen=True)
class Plant:
    """The inputs of Wang's model.

    Parameters
    ----------
    defect_rate : Ramp
        Defects per unit time, by the time since the last inspection.
    detection : Ramp
        The chance that an inspection finds a defect, by the defect's age.
    delay : Lifetime
        From a defect to its failure. Its time unit is that of every interval and rate.
    downtime : PerEvent
        The time that the plant stands still for each event.
    costs : PerEvent, optional
        What each event costs, in one currency.

    Examples
    --------
    >>> from maintlab import Exponential
    >>> plant = Plant(Ramp(0.1), Ramp(0.8), Exponential(20), PerEvent(0.5, 0.1, 0.05))
    >>> plant.delay.mttf
    20
    """

    defect_rate: Ramp
    detection: Ramp
    delay: Lifetime
    downtime: PerEvent
    costs: PerEvent | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "delay", as_lifetime(self.delay, "delay"))
        self.defect_rate.validate("defect_rate")
        self.detection.validate("detection", at_most=1)
        for key, amounts in ("downtime", self.downtime), ("costs", self.costs):
            for name, amount in vars(amounts or PerEvent()).items():
                check(f"{key}.{name}", amount)

    @cached_property
    def delay_landmarks(self) -> FloatArray:
        """Delays between which the survival curve is smooth and gentle."""
        ages = self.delay.age_at([1e-9, 1e-6, 1e-4, 3e-3, 0.03, 0.2, 0.7, 2, 5, 12, 28])
        return ages[np.isfinite(ages)]


@dataclass(frozen=True)
class InspectionPlan:
    """An interval (inf: never inspect) and its steady state, with nan for what does not apply.

    Attributes
    ----------
    interval : float
    downtime_rate, cost_rate : float
        The share of time down, and the cost per unit time.
    failures_per_interval, defects_found_per_interval : float
    on_bound : bool
        Whether the interval is at an end of the search.

    Examples
    --------
    >>> from maintlab import Exponential
    >>> plant = Plant(Ramp(0.1), Ramp(0.8), Exponential(20), PerEvent(0.5, 0.1, 0.05))
    >>> round(evaluate(plant, 10).failures_per_interval, 3)
    0.284
    """

    interval: float
    downtime_rate: float
    cost_rate: float
    failures_per_interval: float
    defects_found_per_interval: float
    on_bound: bool = False


def _waits(plant: Plant, interval: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Nodes for the wait until the next inspection, and the defects that each node stands for."""
    span = interval[:, None]
    fading = np.array([2.0, 8.0, 24.0])  # time constants after which a ramp needs a new panel
    cuts = [span * np.r_[0, 4.0 ** -np.arange(7)], plant.delay_landmarks % span]
    if plant.defect_rate.drop and plant.defect_rate.speed:
        cuts.append(np.maximum(span - fading / plant.defect_rate.speed, 0))
    if plant.detection.drop and plant.detection.speed:
        cuts.append(np.minimum(fading / plant.detection.speed, span))
    edges = np.sort(np.hstack(cuts))
    nodes, weights = gauss(edges[:, :-1], edges[:, 1:], 8)
    wait, weights = nodes.reshape(len(span), -1), weights.reshape(len(span), -1)
    return wait, weights * plant.defect_rate(span - wait)


def expected_counts(
    plant: Plant, interval: ArrayLike, number: int | None = None
) -> tuple[FloatArray, FloatArray]:
    """E[N_f] and E[N_d] (eqs. 6 and 7) in the `number`-th interval, or in the steady state.

    Parameters
    ----------
    plant : Plant
        Its defects, their delays, and what each event costs.
    interval : float or array
        The time between inspections.
    number : int, optional
        Counted from 1, for a plant that starts with no defects.

    Returns
    -------
    failures, found : ndarray
        The mean numbers of failures in an interval, and of defects that its inspection finds.

    Examples
    --------
    >>> from maintlab import Exponential
    >>> plant = Plant(Ramp(0.1), Ramp(0.8), Exponential(20), PerEvent(0.5, 0.1, 0.05))
    >>> [round(float(mean), 3) for mean in expected_counts(plant, 10)]
    [0.284, 0.716]
    """
    check("interval", interval, positive=True, array=True)
    spans = floats(interval).ravel()
    wait, hidden = _waits(plant, spans)  # `hidden`: defects that no inspection has found so far
    arrivals = hidden.sum(axis=1)
    failures, found = np.zeros((2, len(spans)))
    rows = np.arange(len(spans))  # the intervals whose series has not converged yet
    alive = np.ones_like(wait)
    met, most = 0, number or MAX_INSPECTIONS_MET
    while len(rows) and met < most:
        # A block of inspections at a time, as many as keep the arrays in the processor's cache.
        block = min(max(16_000 // wait.size, 1), 20 + met, most - met)
        age = wait + np.arange(met, met + block)[:, None, None] * spans[rows, None]
        surviving, detection = plant.delay.sf(age), plant.detection(age)
        unseen = np.concatenate([hidden[None], 1 - detection]).cumprod(axis=0)
        failures[rows] += np.vecdot(hidden, alive - surviving[0])
        failures[rows] += np.vecdot(unseen[1:-1], surviving[:-1] - surviving[1:]).sum(axis=0)
        found[rows] += np.vecdot(unseen[:-1], surviving * detection).sum(axis=0)
        hidden, alive, met = unseen[-1], surviving[-1], met + block
        left = np.vecdot(hidden, alive)
        if number is None and plant.detection.final == 0:  # nothing will ever be found
            failures, left = failures + left, 0 * left
        going = left > 1e-12 * arrivals[rows]
        rows, wait, hidden, alive = rows[going], wait[going], hidden[going], alive[going]
    if len(rows) and number is None:
        raise InputError(
            f"interval: at {spans[rows].min():g} a defect can outlast "
            f"{MAX_INSPECTIONS_MET:,} inspections; check detection, or set a longer step"
        )
    return failures.reshape(np.shape(interval)), found.reshape(np.shape(interval))


def failure_rate(plant: Plant, time: ArrayLike) -> FloatArray:
    """v(t) of a new plant that is never maintained (eq. 4), integrated by parts.

    Parameters
    ----------
    plant : Plant
        Its defects, their delays, and what each event costs.
    time : float or array
        Since it was new.

    Returns
    -------
    ndarray
        Failures per unit time.

    Examples
    --------
    >>> from maintlab import Exponential
    >>> plant = Plant(Ramp(0.1), Ramp(0.8), Exponential(20), PerEvent(0.5, 0.1, 0.05))
    >>> failure_rate(plant, [20, 200]).round(3).tolist()
    [0.063, 0.1]
    """
    times, ramp = floats(time).ravel(), plant.defect_rate
    wait, arrivals = _waits(plant, times)
    rates = np.maximum(ramp(times[:, None] - wait), 1e-200)  # a service may stop all defects
    growth = ramp.speed * (ramp.limit / rates - 1)  # λ′ / λ
    later = np.vecdot(arrivals * growth, plant.delay.cdf(wait))
    return floats(ramp(0) * plant.delay.cdf(times) + later).reshape(np.shape(time))


def _amounts(plant: Plant, objective: Objective) -> PerEvent:
    if objective == "downtime":
        return plant.downtime
    if objective != "cost":
        raise InputError(f"objective: must be 'downtime' or 'cost', not {objective!r}")
    if plant.costs is None:
        raise InputError(
            "costs: the objective is cost, so add costs: {failure, inspection, repair}"
        )
    return plant.costs


def _per_time(
    plant: Plant, each: PerEvent, interval: ArrayLike, failures: FloatArray, found: FloatArray
) -> FloatArray:
    length = floats(interval) + plant.downtime.inspection + plant.downtime.repair * found
    return (each.failure * failures + each.inspection + each.repair * found) / length


def rate(plant: Plant, interval: ArrayLike, objective: Objective = "downtime") -> FloatArray:
    """Long-run downtime (eq. 1) or cost (eq. 2) per unit time. An infinite interval is allowed.

    Parameters
    ----------
    plant : Plant
        Its defects, their delays, and what each event costs.
    interval : float or array
        The time between inspections.
    objective : {"downtime", "cost"}, optional
        What is counted.

    Returns
    -------
    ndarray
        The share of time down, or the cost per unit time.

    Examples
    --------
    >>> from maintlab import Exponential
    >>> plant = Plant(Ramp(0.1), Ramp(0.8), Exponential(20), PerEvent(0.5, 0.1, 0.05))
    >>> rate(plant, [10, np.inf]).round(4).tolist()
    [0.0274, 0.05]
    """
    each, spans = _amounts(plant, objective), floats(interval)
    result = np.full(spans.shape, each.failure * plant.defect_rate.final, float)
    if (finite := spans != np.inf).any():
        counts = expected_counts(plant, spans[finite])
        result[finite] = _per_time(plant, each, spans[finite], *counts)
    return result


def evaluate(plant: Plant, interval: float) -> InspectionPlan:
    """The steady state of inspecting every `interval`."""
    if interval == np.inf:
        cost = float(rate(plant, interval, "cost")) if plant.costs else np.nan
        return InspectionPlan(interval, float(rate(plant, interval)), cost, np.nan, np.nan)
    failures, found = expected_counts(plant, interval)
    downtime, cost = (
        float(_per_time(plant, each, interval, failures, found)) if each else np.nan
        for each in (plant.downtime, plant.costs)
    )
    return InspectionPlan(interval, downtime, cost, float(failures), float(found))


def _scan(plant: Plant, objective: Objective, step: float | None) -> tuple[FloatArray, FloatArray]:
    """The objective on a logarithmic grid, extended downwards for as long as it falls that way."""
    ramp, typical = plant.defect_rate, float(plant.delay.mttf)
    recovery = 1 / ramp.speed if ramp.drop and ramp.speed else 0.0
    longest = 30 * max(float(plant.delay.ppf(0.999)), typical, recovery, step or 0)
    least = step or 1e-6 * typical
    intervals = values = np.empty(0)
    shortest = max(typical / 30, least)
    while True:
        points = 2 + int(6 * np.log10(longest / shortest))
        grid = np.geomspace(shortest, longest, points)[:-1]
        intervals = np.r_[grid, intervals]
        values = np.r_[rate(plant, grid, objective), values]
        if values[0] > values[1] or shortest <= least:
            return intervals, values
        shortest, longest = max(shortest / 4, least), shortest


def optimise(
    plant: Plant, objective: Objective = "downtime", step: float | None = None
) -> InspectionPlan:
    """The interval with the least downtime or cost: any length, or a multiple of `step`.

    Parameters
    ----------
    plant : Plant
        Its defects, their delays, and what each event costs.
    objective : {"downtime", "cost"}, optional
        What is counted.
    step : float, optional
        In the delay's time unit.

    Returns
    -------
    InspectionPlan

    Examples
    --------
    >>> from maintlab import Exponential
    >>> plant = Plant(Ramp(0.1), Ramp(0.8), Exponential(20), PerEvent(0.5, 0.1, 0.05))
    >>> optimise(plant, step=7).interval
    14.0
    """
    if step is not None:
        check("step", step, positive=True)
    never = float(rate(plant, np.inf, objective))
    if never == 0:
        return evaluate(plant, np.inf)
    grid, values = _scan(plant, objective, step)
    padded = np.r_[np.inf, values, np.inf]
    dips = np.flatnonzero((values <= padded[:-2]) & (values <= padded[2:]))
    dips = dips[np.argsort(values[dips])][:3]
    lower = grid[np.maximum(dips - 1, 0)]
    upper = grid[np.minimum(dips + 1, len(grid) - 1)]
    bottoms = local_minima(lambda x: rate(plant, x, objective), lower, grid[dips], upper)
    candidates = np.r_[bottoms, grid[dips]]
    if step:
        multiples = np.floor(candidates / step)
        candidates = np.maximum(np.r_[multiples, multiples + 1], 1) * step
    candidates = floats([tidy(x) for x in candidates])
    rates = rate(plant, candidates, objective)
    if rates.min() >= never * (1 - 1e-9):
        return evaluate(plant, np.inf)
    best = float(candidates[rates.argmin()])
    return replace(evaluate(plant, best), on_bound=not grid[0] * 1.001 < best < grid[-1] / 1.001)
