"""A maintenance log as counts: failures by quarters of an interval, and defects found.

Counting failures by quarters loses little, and suits logs that give only the day.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from maintlab.numerics import BoolArray, FloatArray, floats
from maintlab.records.lives import HowRead
from maintlab.validation import InputError

MAX_INSPECTIONS = 5000
QUARTERS, FOUND = slice(4), 4  # the columns of `Log.counts`
_HISTORY = 30  # inspections assumed before a log that opens on a plant already in service


@dataclass(frozen=True, eq=False)
class Log:
    """One row per interval: its quarters' `edges`, and failures per quarter then defects found."""

    edges: FloatArray
    counts: FloatArray
    seen: BoolArray

    @classmethod
    def build(
        cls,
        start: float,
        new: bool,
        inspections: FloatArray,
        found: FloatArray,
        failures: FloatArray,
        end: float,
    ) -> Self:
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


@dataclass(frozen=True, eq=False)
class Inspections(HowRead):
    """The `log` in a table."""

    log: Log
