"""A lifetime fitted to records, with its intervals and its rivals."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from maintlab.fitting.fit import Z_95, Fit
from maintlab.fitting.likelihood import log_likelihood, maximise
from maintlab.fitting.records import Records
from maintlab.lifetimes import DISTRIBUTIONS, Lifetime, family_named
from maintlab.numerics import FloatArray
from maintlab.summary import NOT_A_KEY, Part
from maintlab.text import count, number
from maintlab.validation import InputError


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LifetimeFit(Fit):
    """The result of `fit_lifetime`.

    Attributes
    ----------
    life : Weibull, Exponential, Gamma or Lognormal
    dist, parameters, intervals
        The family's name, its estimates, and their 95% intervals.
    log_likelihood, aic, ranking
        How well it fits, and how well each family that was tried does.
    failures, censored : int
    notes : tuple of str
    """

    failures: int
    censored: int
    life: Lifetime = field(metadata=NOT_A_KEY)
    _records: Records
    _covariance: FloatArray

    @property
    def dist(self) -> str:
        """The distribution's name."""
        return self.life.dist

    def _draw(self, rng: np.random.Generator) -> dict[str, Any]:
        """A refit with random weights, which unlike a plain bootstrap never loses every failure."""
        records, logs = self._records, np.log(list(self.life.parameters.values()))
        if len(records.time) > 5000 and self.failures >= 50:  # its large-sample limit
            drawn = rng.multivariate_normal(logs, self._covariance)
            values = dict(zip(self.life.parameters, np.exp(drawn).tolist(), strict=True))
            return {"dist": self.dist, **values}
        for _ in range(100):
            with suppress(InputError):
                weighted = replace(records, count=rng.gamma(records.count))
                return {"dist": self.dist, **maximise(type(self.life), weighted)[0].parameters}
        raise InputError("fit: the records are too few to resample; give the parameters instead")

    def _headline(self) -> str:
        read = f"{count(self.failures, 'failure')} and {count(self.censored, 'survivor')}"
        return f"{self.dist.capitalize()} life, fitted to {read}"

    def brief(self) -> str:
        values = (f"{name} {number(value)}" for name, value in self.life.parameters.items())
        return f"{self._headline()}: {', '.join(values)}."

    def _parts(self) -> list[Part]:
        rows = [
            [name, number(self.parameters[name], 7), f"{number(low)} to {number(high)}"]
            for name, (low, high) in self.intervals.items()
        ]
        parts: list[Part] = [
            f"{self._headline()}.",
            [["Parameter", "Estimate", "95% interval"], *rows],
        ]
        if len(self.ranking) == 1:
            return [*parts, f"Log-likelihood {self.log_likelihood:.2f}, AIC {self.aic:.2f}."]
        ranks = [["Distribution", "AIC (lower is better)", "Parameters"]]
        for rival in self.ranking:
            *values, _, _ = list(rival.items())[1:]
            shown = ", ".join(f"{name} {number(value)}" for name, value in values)
            ranks.append([rival["dist"], f"{rival['aic']:.2f}", shown])
        parts.append(ranks)
        if close := [r["dist"] for r in self.ranking[1:] if r["aic"] < self.aic + 2]:
            parts.append(f"Within 2 of the best AIC, so fitting about as well: {', '.join(close)}.")
        return parts


def fit_records(
    records: Records, dist: str | None = None, notes: tuple[str, ...] = ()
) -> LifetimeFit:
    """The fit of `dist`, or of whichever distribution has the lowest AIC."""
    useful, fits = records.informative(), []
    failures, censored = round(records.failures), round(records.count.sum() - records.failures)
    for family in DISTRIBUTIONS.values() if dist is None else [family_named(dist)]:
        try:
            life, covariance = maximise(family, useful)
        except InputError as error:
            if dist is not None or "converge" not in str(error):
                read = f"{count(failures, 'failure')} and {count(censored, 'survivor')}"
                raise InputError(f"{error} (read {read})") from None
            notes += (f"The {family.dist} fit does not converge, and is not ranked.",)
            continue
        best = log_likelihood(life, useful)
        fits.append((2 * len(covariance) - 2 * best, best, life, covariance))
    fits.sort(key=lambda fit: fit[0])
    aic, best, life, covariance = fits[0]
    factors = np.exp(np.minimum(Z_95 * np.sqrt(covariance.diagonal()), 200)).tolist()
    if failures < 10:
        notes += (f"With only {count(failures, 'failure')}, the intervals are rough.",)
    return LifetimeFit(
        parameters={"dist": life.dist, **life.parameters},
        intervals={
            k: (x / f, x * f) for (k, x), f in zip(life.parameters.items(), factors, strict=True)
        },
        log_likelihood=best,
        aic=aic,
        ranking=tuple(
            {"dist": x.dist, **x.parameters, "log_likelihood": b, "aic": a} for a, b, x, _ in fits
        ),
        failures=failures,
        censored=censored,
        life=life,
        notes=notes,
        _records=useful,
        _covariance=covariance,
    )
