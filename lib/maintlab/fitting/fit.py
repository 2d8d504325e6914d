"""What both kinds of fit offer to a case: estimates, and resampled ones."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from maintlab.numerics import Progress, silent
from maintlab.summary import Summary

Z_95 = 1.959963984540054


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Summary):
    """Estimates with 95% `intervals`, and the `ranking` of the candidates by AIC."""

    parameters: dict[str, Any]
    intervals: dict[str, tuple[float, float]]
    log_likelihood: float
    aic: float
    ranking: tuple[dict[str, Any], ...]
    _draws: dict[tuple[int, int], list[dict[str, Any]]] = field(default_factory=dict)

    @abstractmethod
    def _draw(self, rng: np.random.Generator) -> dict[str, Any]:
        """One resampled copy of `parameters`."""

    @abstractmethod
    def brief(self) -> str:
        """What was read and what was fitted, in a sentence or two."""

    def resample(self, count: int, seed: int, progress: Progress = silent) -> list[dict[str, Any]]:
        """Kept, because the rows of a sweep share their fits."""
        if (count, seed) not in self._draws:
            rng, draws = np.random.default_rng(seed), []
            for done in range(count):
                progress("Resampling the records", done / count)
                draws.append(self._draw(rng))
            self._draws[count, seed] = draws
        return self._draws[count, seed]

    def to_dict(self) -> dict[str, Any]:
        """The keys that `maintlab fit --json` prints, with the parameters at the top level."""
        keys = super().to_dict()
        return {**keys.pop("parameters"), **keys}
