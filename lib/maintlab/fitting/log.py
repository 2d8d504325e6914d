"""A maintenance log as counts, and their means under Wang's model (eqs. 6 and 7).

Defects arrive as a Poisson process and meet their fates independently. So the number found at each
inspection, and the number of failures in each stretch of time, are independent Poisson counts.
Counting failures by quarters of an interval loses little, and suits logs that give only the day.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from maintlab.lifetimes import Lifetime
from maintlab.models.inspection import Ramp
from maintlab.numerics import FloatArray, floats, gauss
from maintlab.validation import InputError

MAX_INSPECTIONS = 5000
QUARTERS, FOUND = slice(4), 4  # the columns of `Log.counts`
_HISTORY = 30  # inspections assumed before a log that opens on a plant already in service


@dataclass(frozen=True, eq=False)
class Log:
    """One row per interval: its quarters' `edges`, and failures per quarter then defects found."""

    edges: FloatArray
    counts: FloatArray
    seen: NDArray[np.bool_]

    @classmethod
    def build(
        cls,
        start: float,
        new: bool,
        inspections: FloatArray,
        found: FloatArray,
        failures: FloatArray,
        end: float,
    ) -> "Log":
        """The log from `start`, when the plant was `new` or not, to `end`. `inspections` rise."""
        if not 3 <= len(inspections) <= MAX_INSPECTIONS:
            raise InputError(
                f"the log needs from 3 to {MAX_INSPECTIONS:,} inspections after its opening, "
                f"not {len(inspections):,}"
            )
        if not len(failures) or not found.any():
            lacking = "defects found" if len(failures) else "failures"
            raise InputError(
                f"the log has no {lacking}, so it cannot identify the delay or detection"
            )
        usual = np.median(np.diff(np.r_[start, inspections]))
        earlier = 0 if new else _HISTORY
        dates = np.unique(np.r_[start - usual * np.arange(earlier + 1), inspections, end]) - start
        edges = np.linspace(dates[:-1], dates[1:], 5, axis=1)
        if not ((np.r_[inspections, failures, end] - start) % 1).any():
            edges[earlier:] = edges[earlier:].round()  # whole days must not straddle two quarters
        # A failure on the day of an inspection is taken to come before it.
        quarter = np.searchsorted(edges[:, 1:].ravel(), np.maximum(failures - start, 1e-9 * usual))
        counts, seen = np.zeros((len(edges), 5)), np.zeros((len(edges), 5), dtype=bool)
        counts[:, QUARTERS] = np.bincount(quarter, minlength=4 * len(edges)).reshape(-1, 4)
        counts[earlier : earlier + len(found), FOUND] = found
        seen[earlier:, QUARTERS] = np.diff(edges[earlier:]) > 0
        seen[earlier : earlier + len(found), FOUND] = True
        return cls(edges, counts, seen)

    @cached_property
    def intervals(self) -> FloatArray:
        """The length of each interval that ended in a logged inspection."""
        return floats((self.edges[:, 4] - self.edges[:, 0])[self.seen[:, FOUND]])

    @cached_property
    def _nodes(self) -> tuple[FloatArray, FloatArray]:
        """Arrival times, closer together just before the inspection, where short delays count."""
        last = self.edges[:, 4:] - np.outer(self.edges[:, 4] - self.edges[:, 3], [0.25, 0.05])
        panels = np.sort(np.hstack([self.edges, last]))
        nodes, weights = gauss(panels[:, :-1], panels[:, 1:], 3)
        return nodes.reshape(len(panels), -1), weights.reshape(len(panels), -1)

    def means(self, defect_rate: Ramp, detection: Ramp, delay: Lifetime) -> FloatArray:
        """The expected value of each count that was seen."""
        born, weights = self._nodes
        hidden = weights * defect_rate(born - self.edges[:, :1])
        means, arrivals = np.zeros(self.counts.shape), hidden.sum()
        for lag in range(len(means)):  # the defects of every interval, `lag` intervals later
            age = self.edges[lag:, :, None] - born[:, None]
            surviving, chance = delay.sf(age), detection(age[:, 4])
            alive = np.vecdot(surviving, hidden[:, None])
            means[lag:, QUARTERS] += alive[:, :4] - alive[:, 1:]
            means[lag:, FOUND] += np.vecdot(hidden * chance, surviving[:, 4])
            hidden, born = (hidden * (1 - chance))[:-1], born[:-1]
            if np.vdot(hidden, surviving[:-1, 4]) < 1e-7 * arrivals:
                break
        return floats(np.maximum(means[self.seen], 1e-12))
