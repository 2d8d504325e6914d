"""The maximum of ℓ = Σ log f(failure) − Σ H(survivor) + Σ H(entry), for each distribution.

Each estimator returns the lifetime, and the covariance of the logarithms of its parameters.
"""

from typing import TypeAlias

import numpy as np

from maintlab.fitting.records import Records
from maintlab.lifetimes import Exponential, Gamma, Lifetime, Lognormal, Weibull
from maintlab.numerics import FloatArray, floats
from maintlab.validation import InputError

Estimate: TypeAlias = tuple[Lifetime, FloatArray]
_Terms: TypeAlias = list[tuple[FloatArray, FloatArray]]
_STENCIL = floats([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]])


def _no_maximum(dist: str) -> InputError:
    return InputError(f"the {dist} fit does not converge on these records; try another dist")


def _terms(records: Records) -> _Terms:
    """Ages and weights of the failures, the survivors and the late entries."""
    groups = (
        (records.time, records.failed),
        (records.time, ~records.failed),
        (records.entry, records.entry > 0),
    )
    return [(ages[which], records.count[which]) for ages, which in groups]


def _total(life: Lifetime, terms: _Terms) -> FloatArray:
    (failures, a), (survivors, b), (entries, c) = terms
    hazard = life.cumulative_hazard
    return floats(life.logpdf(failures) @ a - hazard(survivors) @ b + hazard(entries) @ c)


def log_likelihood(life: Lifetime, records: Records) -> float:
    """ℓ of the records under `life`."""
    return float(_total(life, _terms(records)))


def _exponential(records: Records) -> Estimate:
    exposure = float(records.count @ (records.time - records.entry))
    return Exponential(exposure / records.failures), floats([[1 / records.failures]])


def _weibull(records: Records) -> Estimate:
    """Newton's method on the profile likelihood of the shape, which is concave."""
    oldest, late, failures = records.time.max(), records.entry > 0, records.failures
    logs = np.log(np.r_[records.time, records.entry[late]] / oldest)
    weights = np.r_[records.count, -records.count[late]]
    target = float(logs[: len(late)] @ (records.count * records.failed)) / failures
    shape, low, high = 1.5, 0.0, np.inf
    for _ in range(100):
        powers = np.exp(shape * logs)
        powers *= weights
        exposure, moment = powers.sum(), powers * logs
        mean = moment.sum() / exposure
        score = 1 / shape + target - mean
        curvature = 1 / shape**2 + moment @ logs / exposure - mean**2
        step = score / curvature / shape
        if abs(step) < 1e-10:
            log_scale = np.log(exposure / failures) / shape
            lean = np.r_[1, mean - log_scale]  # how the log scale moves with the log shape
            covariance = np.outer(lean, lean) / curvature + np.diag([0, 1])
            if abs(log_scale) > 100:
                break
            life = Weibull(float(shape), float(oldest * np.exp(log_scale)))
            return life, covariance / (failures * shape**2)
        low, high = (shape, high) if score > 0 else (low, shape)
        shape *= np.exp(np.clip(step, -1, 2))
        if not low < shape < high:
            shape = (low + high) / 2
        if not 5e-3 < shape < 1e9:
            break
    raise _no_maximum("weibull")


def _condensed(ages: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Many ages as a few thousand: two per narrow bin, with its mean and variance of log age."""
    if len(ages) < 5000:
        return ages, weights
    logs = np.log(ages)
    edges = np.union1d(np.linspace(logs.min(), logs.max(), 500), logs[:: len(logs) // 1000])
    bins = np.searchsorted(edges, logs, side="right") - 1
    total, first, second = (
        np.bincount(bins, weights * (logs - edges[bins]) ** k) for k in range(3)
    )
    used = total > 0
    mean = first[used] / total[used]
    spread = np.sqrt(np.maximum(second[used] / total[used] - mean**2, 0))
    return np.exp(edges[used] + mean + [-spread, spread]).ravel(), np.tile(total[used] / 2, 2)


def _start(family: type[Lifetime], records: Records) -> tuple[FloatArray, FloatArray]:
    """Log parameters that mimic the Weibull fit, and two directions of like curvature."""
    try:
        guide = _weibull(records)[0]
    except InputError:
        guide = Weibull(1, _exponential(records)[0].mttf)
    shape, typical = guide.parameters["shape"], np.median(records.time[records.failed])
    hazard = np.clip(guide.cumulative_hazard(typical), 1e-12, 10)
    if family is Gamma:
        start = shape**1.5, typical / Gamma(shape**1.5, 1).age_at(hazard)
        return np.log(start), floats([[1, -1], [0, 1 / shape]])
    start = typical / Lognormal(1, 1.3 / shape).age_at(hazard), 1.3 / shape
    return np.log(start), floats([[1 / shape, 0], [0, 1]])


def _by_differences(family: type[Lifetime], records: Records) -> Estimate:
    """Damped Newton steps, with differences taken along the Hessian's own scaled axes."""
    terms, failures, h = [_condensed(*term) for term in _terms(records)], records.failures, 1e-4

    def loss(points: FloatArray) -> FloatArray:
        life = family(*np.exp(np.clip(points, -200, 200)).T[..., None])
        return np.nan_to_num(
            -_total(life, terms) / failures, nan=np.inf, posinf=np.inf, neginf=np.inf
        )

    point, axes = _start(family, records)
    for _ in range(200):
        f = loss(point + h * _STENCIL @ axes)
        if not np.isfinite(f).all() or abs(point).max() > 190:
            break
        gradient = (f[[1, 3]] - f[[2, 4]]) / (2 * h)
        xx, yy, both = (f[1::2] + f[2::2] - 2 * f[0]) / h**2
        values, vectors = np.linalg.eigh([[xx, (both - xx - yy) / 2], [(both - xx - yy) / 2, yy]])
        scales = np.maximum(abs(values), 1e-8) ** -0.5
        axes = scales[:, None] * vectors.T @ axes
        step = -scales * (gradient @ vectors)
        if values.min() > 1e-4 and abs(step).max() < 1e-5 and abs(step @ axes).max() < 1e-4:
            return family(*np.exp(point + step @ axes).tolist()), axes.T @ axes / failures
        trials = point + np.outer(
            0.3 ** np.arange(8), step @ axes / max(abs(step @ axes).max() / 3, 1)
        )
        point = trials[loss(trials).argmin()]
        axes /= np.maximum(abs(axes).max(axis=1, keepdims=True) / 10, 1)
    raise _no_maximum(family.dist)


def maximise(family: type[Lifetime], records: Records) -> Estimate:
    """The maximum-likelihood lifetime of this family. It has converged, or this raises."""
    if not records.failures:
        raise InputError(
            "there are no failures to fit; if some units did fail, check the event column"
        )
    if family is Exponential:
        return _exponential(records)
    if records.time[records.failed].min() >= records.time.max() * (1 - 1e-9):
        raise InputError(
            "the data cannot fix two parameters: every failure is at one age, and no unit is "
            "older; add records, or fit dist exponential, which has one"
        )
    with np.errstate(all="ignore"):
        return _weibull(records) if family is Weibull else _by_differences(family, records)
