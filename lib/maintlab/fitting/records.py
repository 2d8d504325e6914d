"""Lifetime records: failures and survivors, with late entry and counts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from maintlab.numerics import FloatArray, floats
from maintlab.validation import InputError


@dataclass(frozen=True, eq=False)
class Records:
    """`count` units were watched from age `entry` to age `time`, and then failed or did not."""

    time: FloatArray
    failed: NDArray[np.bool_]
    entry: FloatArray
    count: FloatArray

    @classmethod
    def checked(
        cls,
        time: ArrayLike,
        event: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
        rows: Sequence[int] | None = None,
    ) -> "Records":
        """Records that make sense. An error names one of `rows`, or else counts from 1."""
        columns = []
        for name, values, default in (
            ("time", time, 0),
            ("event", event, 1),
            ("entry", entry, 0),
            ("count", count, 1),
        ):
            try:
                column = floats(default if values is None else values)
                columns.append(np.broadcast_to(column, np.shape(time)))
            except (TypeError, ValueError):
                raise InputError(f"{name}: must be numbers, one for each record") from None
        time, event, entry, count = columns
        if time.ndim != 1 or not len(time):
            raise InputError("time: must be a list with at least one record")
        failed = event == 1
        for good, problem in (
            ((time >= 0) & (time < 1e100), "time must be a finite number, zero or more"),
            (failed | (event == 0), "event must be 1 (failed) or 0 (still running)"),
            (entry >= 0, "entry must be zero or more"),
            (entry <= time, "entry is after time; both are ages, so correct one of them"),
            ((entry < time) | ~failed, "a failure's time must be above zero and above its entry"),
            (
                (count >= 0) & (count < 1e15) & (count == np.floor(count)),
                "count must be a whole number",
            ),
        ):
            if not good.all():
                i = int(good.argmin())
                values = (
                    f"time {time[i]:g}, event {event[i]:g}, entry {entry[i]:g}, count {count[i]:g}"
                )
                raise InputError(f"row {rows[i] if rows else i + 1}: {problem} ({values})")
        return cls(time, failed, entry, count)

    @property
    def failures(self) -> float:
        """How many units failed."""
        return float(self.count[self.failed].sum())

    def informative(self) -> "Records":
        """Without the rows that add nothing to a likelihood: no units, or no time watched."""
        keep = (self.count > 0) & (self.time > self.entry)
        return self if keep.all() else Records(*(column[keep] for column in vars(self).values()))

    def kaplan_meier(self) -> tuple[FloatArray, FloatArray]:
        """The failure ages, and the product-limit estimate of survival just after each."""
        failed = self.failed & (self.count > 0)
        ages, which = np.unique(self.time[failed], return_inverse=True)

        def before(times: FloatArray) -> FloatArray:
            slots = np.searchsorted(ages, times, side="right")
            return floats(np.bincount(slots, self.count, len(ages) + 1).cumsum()[:-1])

        at_risk = before(self.entry) - before(self.time)
        return ages, floats(np.cumprod(1 - np.bincount(which, self.count[failed]) / at_risk))
