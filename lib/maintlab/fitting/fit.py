"""What both kinds of fit offer to a case: estimates, resampled ones, and warnings."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from maintlab.numerics import Progress, silent
from maintlab.summary import Summary

Z_95 = 1.959963984540054


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Summary):
    """Estimates, the `ranking` of the candidates by AIC, and the `columns` that were read."""

    parameters: dict[str, Any]
    log_likelihood: float
    aic: float
    ranking: tuple[dict[str, Any], ...]
    time_unit: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    _draws: dict[tuple[int, int], list[dict[str, Any]]] = field(default_factory=dict)

    @abstractmethod
    def _draw(self, count: int, rng: np.random.Generator, tell: Progress) -> list[dict[str, Any]]:
        """Resampled copies of `parameters`."""

    @abstractmethod
    def brief(self) -> str:
        """What was read and what was fitted, in a few sentences."""

    @property
    @abstractmethod
    def warnings(self) -> tuple[str, ...]:
        """What the records cannot support."""

    def resample(self, count: int, seed: int, progress: Progress = silent) -> list[dict[str, Any]]:
        """Parameters that the records could also have come from. The rows of a sweep share them."""
        if (count, seed) not in self._draws:
            self._draws[count, seed] = self._draw(count, np.random.default_rng(seed), progress)
        return self._draws[count, seed]

    def to_dict(self) -> dict[str, Any]:
        """The keys that `maintlab fit --json` prints, with the parameters at the top level."""
        keys = super().to_dict()
        return {**keys.pop("parameters"), **keys, "warnings": list(self.warnings)}
