"""What the records say by themselves, and whether a fitted lifetime agrees."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintlab.fitting.likelihood import Likelihood
from maintlab.lifetimes import Lifetime, Weibull
from maintlab.numerics import FloatArray, floats
from maintlab.records.lives import Records

_MOST_ENDS = 150  # more points than this cannot be told apart on a plot
_LEVELLED = 0.9  # of the units that can fail must have done so, or no plateau has been seen


def _at_risk(records: Records) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each age at which units enter or leave, the failures there, and the units at risk."""
    late = records.entry > 0  # the others all enter at once, and need not be sorted
    ages, which = np.unique(np.r_[records.time, records.entry[late], 0], return_inverse=True)
    from_new = records.count[~late].sum()
    changes = np.bincount(which, np.r_[-records.count, records.count[late], from_new])
    failures = np.bincount(which[: len(records.time)], records.count * records.failed, len(ages))
    return ages, floats(failures), np.r_[0, changes.cumsum()[:-1]]


def hazard_steps(records: Records) -> tuple[FloatArray, FloatArray]:
    """The failure ages, and the share of the units being watched that failed at each."""
    ages, failures, at_risk = _at_risk(records)
    steps = failures > 0
    return ages[steps], failures[steps] / at_risk[steps]


def kaplan_meier(records: Records) -> tuple[FloatArray, FloatArray]:
    """Kaplan and Meier's product-limit estimate of survival, with late entry allowed for.

    Parameters
    ----------
    records : Records
        With exact failure ages.

    Returns
    -------
    ages, survival : array
        The failure ages, and the estimate just after each.

    Examples
    --------
    >>> kaplan_meier(Records.checked(time=[2, 3, 5, 8], event=[1, 0, 1, 0]))
    (array([2., 5.]), array([0.75 , 0.375]))
    """
    ages, steps = hazard_steps(records)
    return ages, floats(np.cumprod(1 - steps))


def turnbull(records: Records) -> tuple[FloatArray, FloatArray]:
    """Ages, and Turnbull's (1976) estimate of survival at each, for failures found late.

    It is found by EM. Many distinct ages are first widened to a grid.
    """
    ends = np.unique(np.r_[records.time, records.found])
    ends = ends[np.linspace(0, len(ends) - 1, min(len(ends), _MOST_ENDS)).round().astype(int)]
    cells = len(ends) + 1  # cell j is (ends[j − 1], ends[j]], and the last is beyond them all
    last = np.where(records.failed, np.searchsorted(ends, records.found), cells - 1)
    first = np.minimum(np.searchsorted(ends, records.time, side="right"), last)
    watched_from = np.minimum(np.searchsorted(ends, records.entry, side="right"), first)
    # Rows with the same three cells are taken together.
    keys, which = np.unique((watched_from * cells + first) * cells + last, return_inverse=True)
    watched_from, first, last = np.unravel_index(keys, (cells,) * 3)
    count = np.bincount(which, records.count)
    mass = (np.arange(cells) >= watched_from.min()) / (cells - watched_from.min())
    for _ in range(1000):  # EM creeps, but by now it is well within a plotted point of its limit
        below = np.r_[0, mass.cumsum()]
        share = count / np.maximum(below[last + 1] - below[first], 1e-300)
        claims = np.bincount(first, share, cells + 1) - np.bincount(last + 1, share, cells + 1)
        # Each late entry stands for others that failed before they could be seen.
        unseen = np.bincount(watched_from, count / (1 - below[watched_from]).clip(1e-12), cells)
        mass = mass * (claims.cumsum()[:-1].clip(0) + unseen.sum() - unseen.cumsum())
        mass /= mass.sum()
    # EM only approaches the zeros of the true estimate, so the tiny masses are not steps.
    shown = (mass[:-1] > 1e-3 * mass[:-1].max()) & (ends > 0)
    return ends[shown], floats(1 - mass.cumsum()[:-1][shown])


def _filled_in(records: Records, life: Lifetime) -> Records:
    """With the failures that were found late spread over their windows, as `life` expects."""
    inexact = records.inexact
    if not inexact.any():
        return records
    parts = int(np.clip(200_000 // inexact.sum(), 1, 50))  # each is split, as memory allows
    lower, upper = life.cumulative_hazard([records.time[inexact], records.found[inexact]])
    shares = (np.arange(parts)[:, None] + np.random.default_rng(0).random(len(lower))) / parts
    ages = life.age_at(lower - np.log1p(shares * np.expm1(lower - upper))).ravel()
    rows = np.r_[np.flatnonzero(~inexact), np.tile(np.flatnonzero(inexact), parts)]
    time = np.r_[records.time[~inexact], ages]
    count = records.count / np.where(inexact, parts, 1)
    return Records(time, records.failed[rows], records.entry[rows], count[rows], found=time)


def misfit(records: Records, life: Lifetime) -> float:
    """The widest gap between the shares of the failures seen, and expected, by any age.

    This is Kolmogorov's distance, on the scale of the expected count Σ H(min(t, time)) − H(entry).
    """
    ages, failures, at_risk = _at_risk(_filled_in(records, life))
    expected = (at_risk * np.diff(life.cumulative_hazard(ages), prepend=0)).cumsum()
    seen = failures.cumsum() - failures / 2  # halfway up each step, so rounded ages do no harm
    gaps = seen / failures.sum() - expected / expected[-1]
    return float(abs(gaps[failures > 0]).max())


class LimitedLife(NamedTuple):
    """Meeker's (1987) limited failure population: a `share` has this `life`, and no others fail.

    It is only a rival to test a fit against, and is never offered as one.
    """

    share: FloatArray
    life: Weibull

    def cumulative_hazard(self, time: ArrayLike) -> FloatArray:
        """H(t) of a unit that is picked at random."""
        return -np.log1p(-self.share * self.life.cdf(time))

    def logpdf(self, time: ArrayLike) -> FloatArray:
        """The logarithm of its density."""
        return floats(np.log(self.share) + self.life.logpdf(time))


def plateau(likelihood: Likelihood, life: Lifetime) -> tuple[float, float]:
    """The share of the units that can fail, and the AIC of that limited population.

    The AIC is infinite unless the population's failures level off within the ages that were seen.
    A compass search starts from the failures' own spread, and from the share that the fitted
    `life` says has failed. If it stops short of the maximum, the evidence is only understated.
    """
    records = likelihood.records
    logs = np.log((records.time + records.found)[records.failed] / 2)
    centre = np.average(logs, weights=records.count[records.failed])
    spread = logs.std() + 0.01  # the failures may all be at one age

    def limited(points: FloatArray) -> Any:
        """Each coordinate is scaled so that a change of 1 is a large one."""
        log_odds, log_shape, offset = points.T[..., None]
        own = Weibull(np.exp(log_shape) / spread, np.exp(centre + offset * spread))
        return LimitedLife(1 / (1 + np.exp(-log_odds)), own)

    odds = np.clip(np.expm1(life.cumulative_hazard(records.oldest).clip(max=5)), 1e-15, None)
    point, step = floats([np.log(odds), 0.25, 0.5]), 0.5  # by a Weibull's log moments
    with np.errstate(all="ignore"):
        for _ in range(60):  # with no plateau, the search would drift on towards a share of 1
            trials = point + step * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])
            best = np.nan_to_num(likelihood.condensed(limited(trials)), nan=-np.inf).argmax()
            point, step = trials[best], step if best else step / 3
            if step < 0.01:  # the AIC is then within about 0.001 a failure of its least
                break
        found = limited(point)
        aic = 2 * len(point) - 2 * float(likelihood(found))
        return found.share.item(), aic if found.life.cdf(records.time.max()) > _LEVELLED else np.inf
