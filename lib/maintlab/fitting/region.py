"""Likelihood-ratio intervals for anything that follows from a fitted lifetime.

A quantity's 95% interval is its range over the lifetimes whose deviance, 2(ℓmax − ℓ), is under a
cutoff (Meeker & Escobar, Statistical Methods for Reliability Data, ch. 8). So the edge of that
region is traced once, along rays from the estimate. With r failures the cutoff is χ²₁'s times
1 + b/r, a correction of Bartlett's kind: b is 1/6 for the exponential, and for two parameters about
that of a normal sample's σ, 11/6, rounded up.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maintlab.fitting.fit import Z_95
from maintlab.fitting.likelihood import Likelihood
from maintlab.lifetimes import Lifetime, Lognormal
from maintlab.numerics import FloatArray, floats, last_below_zero

_RAYS = 120  # 3° apart, so a range over them falls short by 1 − cos 1.5°, or 0.03%
_MANY_FAILURES = 2000  # from here on, the region is an ellipse to within a plot's line
_FARTHEST = floats([9, 40])  # in log shape and log hazard: as good as without end


@dataclass(frozen=True, eq=False)
class Candidate:
    """One family at its maximum, and the lifetimes near it, placed by log spread and log H(t₀).

    At the pivot age t₀ these two are uncorrelated, which makes the region nearly round even when
    almost every unit is a survivor.
    """

    life: Lifetime
    covariance: FloatArray  # of the logarithms of its free parameters
    likelihood: Likelihood

    @cached_property
    def log_likelihood(self) -> float:
        """At the maximum."""
        return float(self.likelihood(self.life))

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return 2 * len(self.covariance) - 2 * self.log_likelihood

    def _hazard_slopes(self, ages: FloatArray) -> FloatArray:
        """How log H at each age moves with each free log parameter, by central differences."""
        logs = np.log(list(self.life.parameters.values()))
        nudges = 1e-5 * np.eye(len(logs))[-len(self.covariance) :]
        up, down = (type(self.life)(*np.exp(logs + n).T[..., None]) for n in (nudges, -nudges))
        return floats(np.log(up.cumulative_hazard(ages) / down.cumulative_hazard(ages)) / 2e-5)

    @cached_property
    def _pivot_and_ellipse(self) -> tuple[float, FloatArray]:
        """The pivot age, and the matrix that turns two normal scores into offsets."""
        life, covariance = self.life, self.covariance
        top = np.clip(life.cumulative_hazard(self.likelihood.records.oldest), 1e-12, 5)
        # The pivot is the age at which H is best known. It lies among the failures, so it is sought
        # in steps of 5% in H, below the oldest unit; or below H = 5, which few units outlive.
        ages = life.age_at(top * np.geomspace(1e-3, 1, 140))
        with np.errstate(all="ignore"):
            slopes = self._hazard_slopes(ages)
        variances = ((covariance @ slopes) * slopes).sum(axis=0)
        best = np.nanargmin(variances)
        error = np.sqrt(variances[best])
        if len(covariance) == 1:
            return float(ages[best]), floats([[0, 0], [0, error]])
        spread = int(isinstance(life, Lognormal))  # its position among the parameters
        spread_error = np.sqrt(covariance[spread, spread])
        shared = covariance[spread] @ slopes[:, best] / spread_error  # nearly zero
        return float(ages[best]), floats(
            [[spread_error, shared], [0, np.sqrt(error**2 - shared**2)]]
        )

    def _lives(self, offsets: FloatArray) -> Lifetime:
        """The lifetimes at these offsets from the estimate, as one with a column of parameters."""
        life, pivot = self.life, self._pivot_and_ellipse[0]
        spread_offset, hazard_offset = np.clip(offsets, -_FARTHEST, _FARTHEST).T[..., None]
        own_spread = life.parameters.get("shape") or life.parameters.get("sigma") or 1
        spread = own_spread * np.exp(spread_offset)
        hazard = life.cumulative_hazard(pivot) * np.exp(hazard_offset)

        def with_scale(scale: FloatArray | float) -> Lifetime:
            names = life.parameter_names()
            return type(life)(*(spread if name in ("shape", "sigma") else scale for name in names))

        with np.errstate(all="ignore"):  # a scale must stay finite and positive to be a lifetime
            return with_scale(np.clip(pivot / with_scale(1.0).age_at(hazard), 1e-99, 1e99))

    def at(self, scores: FloatArray) -> Lifetime:
        """For each pair of normal scores, the lifetime in that direction, at that deviance."""
        if len(self.covariance) == 1:
            scores = scores * [0, 1]
        bartlett = 2 if len(self.covariance) == 2 else 1 / 6
        widening = np.sqrt(1 + bartlett / self.likelihood.records.failures)
        wanted = np.hypot(*scores.T) * widening
        by_ellipse = scores @ self._pivot_and_ellipse[1] * widening
        if self.likelihood.records.failures >= _MANY_FAILURES:
            return self._lives(by_ellipse)
        likelihood = self.likelihood.condensed

        def excess(stretch: FloatArray) -> FloatArray:
            """Nearly linear in the `stretch`. An impossible lifetime counts as far outside."""
            deviance = 2 * (peak - likelihood(self._lives(by_ellipse * stretch[:, None])))
            return floats(np.sqrt(np.clip(np.nan_to_num(deviance, nan=1e6), 0, 1e6)) - wanted)

        with np.errstate(all="ignore"):
            peak = likelihood(self.life)
            # Most edges lie within 1.3 times the ellipse; one past 1,000 times is as good as none.
            inside, outside = np.zeros(len(scores)), np.full(len(scores), 1.3)
            for _ in range(6):  # widen each bracket until it holds the edge
                if not (short := excess(outside) < 0).any():
                    break
                inside, outside = np.where(short, [outside, 3 * outside], [inside, outside])
            stretch = last_below_zero(excess, inside, outside, 1e-6)
        return self._lives(by_ellipse * stretch[:, None])

    @cached_property
    def edge(self) -> Lifetime:
        """The lifetimes around the edge of the 95% region."""
        if len(self.covariance) == 1:
            return self.at(floats([[0, -Z_95], [0, Z_95]]))
        angles = np.linspace(0, 2 * np.pi, _RAYS, endpoint=False)
        return self.at(Z_95 * np.column_stack([np.cos(angles), np.sin(angles)]))
