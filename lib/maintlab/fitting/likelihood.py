"""The likelihood of records, and its maximum in each family.

ℓ = Σ log f(failure) + Σ log(R(lower) − R(upper)) − Σ H(survivor) + Σ H(entry)
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from maintlab.lifetimes import Exponential, Gamma, Lifetime, Lognormal, Weibull
from maintlab.numerics import FloatArray, floats
from maintlab.records.lives import Records
from maintlab.validation import InputError

_SPACING = 1e-4  # of the differences: the fourth root of a double's precision suits second ones
_FARTHEST = 200  # for a log parameter; the ratio of two such parameters is still a double
_LONGEST_UNCONDENSED = 5000  # ages; condensing leaves up to 3,000, so fewer gain little

Estimate: TypeAlias = tuple[Lifetime, FloatArray]
"""A lifetime, and the covariance of the logarithms of its free parameters."""


class NoMaximum(InputError):
    """The likelihood of this family keeps rising towards an edge."""

    def __init__(self, dist: str) -> None:
        super().__init__(f"the {dist} fit does not converge on these records; try another dist")


class _Ages(NamedTuple):
    ages: FloatArray
    weights: FloatArray

    def condensed(self) -> "_Ages":
        """Many ages as a few thousand: two per narrow bin, with its log mean and variance."""
        if len(self.ages) < _LONGEST_UNCONDENSED:
            return self
        logs = np.log(self.ages)
        # Even edges keep every bin narrow, and edges at the ages themselves keep any from crowding.
        edges = np.union1d(np.linspace(logs.min(), logs.max(), 500), logs[:: len(logs) // 1000])
        bins = np.searchsorted(edges, logs, side="right") - 1
        offsets = logs - edges[bins]
        total, first, second = (np.bincount(bins, self.weights * offsets**k) for k in range(3))
        used = total > 0
        mean = first[used] / total[used]
        spread = np.sqrt(np.maximum(second[used] / total[used] - mean**2, 0))
        pairs = np.exp(edges[used] + mean + [-spread, spread])
        return _Ages(pairs.ravel(), np.tile(total[used] / 2, 2))


@dataclass(frozen=True, eq=False)
class Likelihood:
    """ℓ as a function of a lifetime, whose parameters may be columns of several trials.

    All the fits to the same `records` share one, so that its slow parts are worked out once.
    """

    records: Records
    failures: _Ages
    survivors: _Ages
    entries: _Ages
    windows: _Ages  # the ages are two rows: lower and upper

    @classmethod
    def of(cls, records: Records) -> Self:
        """With the failures that share a window taken together."""
        time, count, inexact = records.time, records.count, records.inexact
        exact, survived, late = records.failed & ~inexact, ~records.failed, records.entry > 0
        # As complex numbers, the windows sort far quicker than as rows.
        pairs, which = np.unique(time[inexact] + 1j * records.found[inexact], return_inverse=True)
        return cls(
            records,
            _Ages(time[exact], count[exact]),
            _Ages(time[survived], count[survived]),
            _Ages(records.entry[late], count[late]),
            _Ages(floats([pairs.real, pairs.imag]), floats(np.bincount(which, count[inexact]))),
        )

    @cached_property
    def condensed(self) -> Self:
        """Nearly the same function, and much quicker on long records."""
        return replace(
            self,
            failures=self.failures.condensed(),
            survivors=self.survivors.condensed(),
            entries=self.entries.condensed(),
        )

    @cached_property
    def midpoint_weibull(self) -> Estimate:
        """The Weibull fit if each failure came midway through its window: a start for others."""
        return _exact_weibull(_at_midpoints(self.records))

    def __call__(self, life: Lifetime) -> FloatArray:
        hazard = life.cumulative_hazard
        total = (
            life.logpdf(self.failures.ages) @ self.failures.weights
            - hazard(self.survivors.ages) @ self.survivors.weights
        )
        if len(self.entries.weights):
            total = total + hazard(self.entries.ages) @ self.entries.weights
        if len(self.windows.weights):
            lower, upper = map(hazard, self.windows.ages)
            total = total + (np.log(-np.expm1(lower - upper)) - lower) @ self.windows.weights
        return floats(total)


def _at_midpoints(records: Records) -> Records:
    middle = (records.time + records.found) / 2
    return replace(records, time=middle, found=middle)


def scale_expecting(failures: float, records: Records, shape: float) -> float:
    """The scale at which a Weibull of this `shape` expects so many `failures` in the time watched.

    A unit whose failure was found late is taken to have run to the middle of its window.
    """
    exact = _at_midpoints(records)
    oldest = exact.oldest  # in units of which no power overflows
    watched = exact.count @ ((exact.time / oldest) ** shape - (exact.entry / oldest) ** shape)
    return float(oldest * (watched / failures) ** (1 / shape))


def _exact_weibull(records: Records) -> Estimate:
    """Newton's method on the profile likelihood of the shape, for exact records.

    The steps are in the shape's logarithm, and bisection takes over if one leaves the bracket.
    """
    oldest, late, failures = records.oldest, records.entry > 0, records.failures
    logs = np.log(np.r_[records.time, records.entry[late]] / oldest)  # ≤ 0: no power overflows
    weights = np.r_[records.count, -records.count[late]]
    failures_mean = float(logs[: len(late)] @ (records.count * records.failed)) / failures
    shape, low, high = 1.5, 0.0, np.inf
    for _ in range(100):  # it takes about five, unless there is no maximum
        powers = np.exp(shape * logs)
        powers *= weights
        watched, moment = powers.sum(), powers * logs
        mean = moment.sum() / watched
        score = 1 / shape + failures_mean - mean
        curvature = 1 / shape**2 + moment @ logs / watched - mean**2
        step = score / curvature / shape
        if abs(step) < 1e-10:
            log_scale = np.log(watched / failures) / shape
            if abs(log_scale) > 100:  # e¹⁰⁰ times the oldest age is no estimate
                break
            lean = np.r_[1, mean - log_scale]  # how the log scale moves with the log shape
            covariance = np.outer(lean, lean) / curvature + np.diag([0, 1])
            life = Weibull(float(shape), float(oldest * np.exp(log_scale)))
            return life, covariance / (failures * shape**2)
        low, high = (shape, high) if score > 0 else (low, shape)
        shape *= np.exp(np.clip(step, -1, 2))  # far from the peak, Newton's step is only a hint
        if not low < shape < high:
            shape = (low + high) / 2
        if not 5e-3 < shape < 1e9:  # running off towards an edge
            break
    raise NoMaximum("weibull")


def _start(family: type[Lifetime], likelihood: Likelihood) -> tuple[FloatArray, FloatArray]:
    """Log parameters that mimic a Weibull fit, and two directions of like curvature.

    The start has the Weibull's H at the median failure. A gamma shape of β^1.5, or a σ of 1.3 / β,
    gives roughly the spread of a Weibull of shape β.
    """
    exact = _at_midpoints(likelihood.records)
    try:
        guide, _ = likelihood.midpoint_weibull
    except NoMaximum:
        guide = Weibull(1, scale_expecting(exact.failures, exact, 1))
    shape, typical = guide.parameters["shape"], np.median(exact.time[exact.failed])
    hazard = np.clip(guide.cumulative_hazard(typical), 1e-12, 10)  # where each family inverts H
    if family is Weibull:
        return np.log(list(guide.parameters.values())), floats([[1, 0], [0, 1 / shape]])
    if family is Gamma:
        start = shape**1.5, typical / Gamma(shape**1.5, 1).age_at(hazard)
        return np.log(start), floats([[1, -1], [0, 1 / shape]])
    start = typical / Lognormal(1, 1.3 / shape).age_at(hazard), 1.3 / shape
    return np.log(start), floats([[1 / shape, 0], [0, 1]])


def _slope_and_curvature(
    loss: Callable[[FloatArray], FloatArray], point: FloatArray, axes: FloatArray
) -> tuple[float, FloatArray, FloatArray]:
    """The loss, and its gradient and Hessian along one or two `axes`, by central differences."""
    nudges = _SPACING * np.vstack([axes, axes.sum(axis=0)])
    losses = loss(np.vstack([point, point + nudges, point - nudges]))
    centre, (forward, backward) = losses[0], losses[1:].reshape(2, -1)
    *along_axes, along_both = (forward + backward - 2 * centre) / _SPACING**2
    mixed = (along_both - sum(along_axes)) / 2
    hessian = np.where(np.eye(len(axes)), along_axes, mixed)
    return centre, (forward - backward)[:-1] / (2 * _SPACING), hessian


def _by_differences(
    family: Callable[..., Lifetime], likelihood: Likelihood, point: FloatArray, axes: FloatArray
) -> Estimate:
    """Damped Newton steps in the log parameters, from `point`.

    After each step the `axes` become the Hessian's own, scaled to a curvature of 1. So the
    differences stay accurate on the long, narrow ridge that heavy censoring gives.
    """
    failures = likelihood.records.failures

    def loss(points: FloatArray) -> FloatArray:
        life = family(*np.exp(np.clip(points, -_FARTHEST, _FARTHEST)).T[..., None])
        losses = -likelihood.condensed(life) / failures
        return np.where(np.isfinite(losses), losses, np.inf)

    for _ in range(200):  # it takes a few, unless it has a long ridge to follow
        here, gradient, hessian = _slope_and_curvature(loss, point, axes)
        if not np.isfinite(hessian).all() or abs(point).max() > 0.95 * _FARTHEST:
            break
        curvatures, directions = np.linalg.eigh(hessian)
        scales = np.maximum(abs(curvatures), 1e-8) ** -0.5  # below that, it is all rounding
        axes = scales[:, None] * directions.T @ axes
        step = -scales * (gradient @ directions)
        move = step @ axes
        # A true peak curves in every direction. The error left after this step is its square.
        if curvatures.min() > 1e-4 and abs(step).max() < 1e-5 and abs(move).max() < 1e-4:
            return family(*np.exp(point + move).tolist()), axes.T @ axes / failures
        move /= max(abs(move).max() / 3, 1)  # no parameter changes over 20-fold at once
        if not loss((point + move)[None])[0] < here:
            shorter = np.outer(0.3 ** np.arange(8), move)
            move = shorter[loss(point + shorter).argmin()]
        point = point + move
        axes /= np.maximum(abs(axes).max(axis=1, keepdims=True) / 10, 1)  # nudges must stay small
    raise NoMaximum(family(*np.ones(len(point))).dist)


def maximise(
    family: type[Lifetime], likelihood: Likelihood, shape: float | None = None
) -> Estimate:
    """The maximum-likelihood lifetime, or Weibull of this `shape`. It has converged, or raises."""
    records = likelihood.records
    if not records.failures:
        raise InputError(
            "there are no failures to fit. If some units did fail, check the event column; "
            "if none did, give a Weibull shape from experience, for a lower bound on the scale: "
            "--shape X (in a case file, shape beside fit; in a sweep, a life.shape column)"
        )
    with np.errstate(all="ignore"):
        if family is Exponential or shape:
            held = shape or 1.0
            scale = scale_expecting(records.failures, records, held)
            with_scale: Callable[..., Lifetime] = partial(Weibull, shape) if shape else Exponential
            if records.inexact.any():
                return _by_differences(with_scale, likelihood, np.log([scale]), np.eye(1) / held)
            return with_scale(scale), np.eye(1) / (records.failures * held**2)
        if records.found[records.failed].min() >= records.time.max() * (1 - 1e-9):
            raise InputError(
                "the data cannot fix two parameters: every failure could be at one age, and no "
                "unit is older; add records, give a Weibull shape, or fit dist exponential"
            )
        if family is Weibull and not records.inexact.any():
            return likelihood.midpoint_weibull
        return _by_differences(family, likelihood, *_start(family, likelihood))
