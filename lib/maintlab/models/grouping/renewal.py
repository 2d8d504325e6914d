"""The renewal equation of Bai et al. (eqs. 2–7), on a lattice.

V(τ), the expected cost of the τ left before a replacement, is the cost up to the first renewal plus
V of what is then left. That renewal comes at an inspection or, with a density, at a failure; V
jumps at each inspection. With the inspections on lattice points and the jumps carried separately,
the trapezoid rule is second order, and the whole equation is one division of power series.
"""

from dataclasses import dataclass

import numpy as np
from numpy.fft import irfft, rfft

from maintlab.lifetimes import Lifetime
from maintlab.numerics import FloatArray, fft_size, floats, gauss, renewal_series


@dataclass(frozen=True)
class FirstRenewal:
    """What happens first to a new component. Inspections count from 0, which is no inspection."""

    reached: FloatArray  # the chance that inspection l takes place
    found: FloatArray  # that it finds the defect (eq. 3)
    failed: FloatArray  # [interval, cell]: that the component fails in that cell (eq. 4)


@dataclass(frozen=True)
class Lattice:
    """The defect and delay distributions on cells of equal width."""

    sound: FloatArray  # the chance of no defect yet, at each cell's edge
    lagged: FloatArray  # that a defect in one cell becomes a failure this many cells later

    @classmethod
    def build(cls, defect: Lifetime, delay: Lifetime, width: float, cells: int) -> "Lattice":
        """Tabulate `cells` cells of this `width`."""
        edges = width * np.arange(cells + 1)
        nodes, weights = gauss(edges[:-1], edges[1:], 2)
        mean_failed = np.vecdot(delay.cdf(nodes), weights) / width
        # The density may be infinite at zero, so the first cell is cut finer and finer.
        cuts = width * 0.3 ** np.arange(25)
        nodes, weights = gauss(cuts[1:], cuts[:-1], 6)
        mean_failed[0] = (delay.cdf(nodes) * weights).sum() / width
        return cls(defect.sf(edges), np.diff(mean_failed, prepend=0))

    def first_renewal(self, per_interval: int, intervals: int) -> FirstRenewal:
        """The first renewal, with an inspection every `per_interval` cells."""
        sound = self.sound[: per_interval * intervals + 1]
        arrivals = -np.diff(sound).reshape(intervals, per_interval)
        size = fft_size(2 * per_interval)
        spectrum = rfft(arrivals, size) * rfft(self.lagged[:per_interval], size)
        failed = floats(irfft(spectrum, size)[:, :per_interval])
        found = np.r_[0, (arrivals - failed).sum(axis=1)[:-1]]
        return FirstRenewal(np.r_[0, sound[per_interval:-1:per_interval]] + found, found, failed)


def solve(first: FirstRenewal, at_inspection: FloatArray, failure_cost: float) -> FloatArray:
    """V[interval, point], from just after each inspection to just before the next (eqs. 5–7).

    `at_inspection` is the first cycle's expected cost at each inspection.
    """
    intervals, per_interval = first.failed.shape
    jumps, failed = renewal_series(at_inspection, first.found), first.failed.ravel()
    # A jump at a lattice point falls inside only one of the two cells beside it.
    spread = np.zeros(len(failed))
    spread[::per_interval] = jumps / 2
    size = fft_size(2 * len(failed))
    source = irfft(rfft(spread, size) * rfft(failed, size), size)[: len(failed)]
    source += at_inspection.cumsum().repeat(per_interval) + failure_cost * failed.cumsum()
    kernel = (failed + np.r_[0, failed[:-1]]) / 2
    kernel[::per_interval] += first.found
    values = renewal_series(source, kernel).reshape(intervals, per_interval)
    return np.column_stack([np.r_[0, values[:-1, -1]] + jumps, values])
