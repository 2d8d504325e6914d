"""A component that is never replaced: the limit of Bai et al.'s eq. 1 as T_r grows.

A repair renews it, so its cost rate is a cycle's cost over a cycle's length (renewal reward). With
inspections every T, a defect that appears at age U waits W = ⌈U/T⌉·T − U for the next one, and
becomes a failure if its delay H is shorter than that.
"""

from typing import NamedTuple

import numpy as np

from maintlab.lifetimes import Lifetime
from maintlab.numerics import floats, gauss

_NEAR_AN_END = 0.3 ** np.arange(2, 22)  # a density may be infinite at zero


class Cycle(NamedTuple):
    """What to expect from one repair to the next."""

    length: float
    inspections: float
    failures: float


def cycle(defect: Lifetime, delay: Lifetime, every: float, rough: bool = False) -> Cycle:
    """The cycle with an inspection `every` so often, or never. `rough` is to about 1e-5."""
    if every == np.inf:
        return Cycle(float(defect.mttf + delay.mttf), 0.0, 1.0)
    levels = np.r_[0, 1e-4, 0.01, 0.1, 0.4, 1, 2, 4, 9, 36]  # of the cumulative hazard
    bends = floats(np.r_[delay.age_at(levels), -defect.age_at(levels) % every]) / every
    cuts = np.r_[_NEAR_AN_END, 1 - _NEAR_AN_END[:10], np.linspace(0, 1, 5 if rough else 17)]
    edges = every * np.unique(np.r_[cuts, bends[bends < 1]])
    wait, weights = (x.ravel() for x in gauss(edges[:-1], edges[1:], 4 if rough else 10))
    rounds = np.clip(np.ceil(float(defect.age_at(30)) / every), 1, 200 if rough else 3000)
    ends = every * np.arange(1, rounds + 1)
    # P(W > w). A defect that appears after the last of these rounds does so evenly within its own.
    longer = defect.sf(ends - every).sum() - defect.sf(ends[:, None] - wait).sum(axis=0)
    longer += defect.sf(ends[-1]) * (1 - wait / every)
    first_panel = edges[1] > wait
    failures = (weights * longer)[~first_panel] @ delay.pdf(wait[~first_panel]) + delay.cdf(
        edges[1]
    )
    passed = (defect.mttf + weights @ longer) / every - 1
    length = defect.mttf + (weights * longer) @ delay.sf(wait)
    return Cycle(float(length), float(passed + 1 - failures), float(failures))
