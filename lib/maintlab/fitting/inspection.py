"""Wang's model fitted to a maintenance log, with profile-likelihood intervals.

The signed roots of the Poisson deviances square and add up to −2ℓ plus a constant, so a bounded
least-squares solver finds the maximum. A parameter whose interval runs to the edge of a very wide
range is one that the log cannot identify.
"""

from dataclasses import dataclass, fields
from itertools import product
from typing import Any

import numpy as np
import scipy

from maintlab.fitting.fit import Z_95, Fit
from maintlab.fitting.log import Log
from maintlab.lifetimes import Lifetime, family_named
from maintlab.models.inspection import Ramp
from maintlab.numerics import FloatArray, Progress, floats, silent
from maintlab.summary import Part
from maintlab.text import count, number
from maintlab.validation import InputError

_FORMS = {False: "constant", True: "varying"}


class _Model:
    """One candidate. Its parameters are logarithms, except for each drop's share of its limit."""

    def __init__(self, log: Log, family: type[Lifetime], varying: dict[str, bool]) -> None:
        self.log, self.family, self.varying = log, family, varying
        usual = float(np.median(log.intervals))
        rate = log.counts.sum() / log.intervals.sum()
        ranges = {"defect_rate": (rate, rate / 30, rate * 100), "detection": (0.7, 0.03, 1.0)}
        table: dict[str, tuple[float, float, float]] = {}  # a start, the least and the most
        for key, varies in varying.items():
            table[f"{key}.limit" if varies else key] = ranges[key]
            if varies:
                table[f"{key}.drop_share"] = 0.5, 0, 1
                table[f"{key}.speed"] = 1 / usual, 0.01 / usual, 30 / usual
        for name in (field.name for field in fields(family)):
            is_time = name not in ("shape", "sigma")
            table[f"delay.{name}"] = (usual, usual / 100, usual * 300) if is_time else (1, 0.3, 8)
        self.names = list(table)
        self.linear = np.array([name.endswith("share") for name in table])
        values = floats(list(table.values())).T
        self.start, self.low, self.high = np.log(values, where=~self.linear, out=values)

    def natural(self, point: FloatArray) -> dict[str, float]:
        values = np.where(self.linear, point, np.exp(point))
        return dict(zip(self.names, values.tolist(), strict=True))

    def keys(self, point: FloatArray) -> dict[str, Any]:
        """The parameters as a case file gives them."""
        values = self.natural(point)
        keys: dict[str, Any] = {key: values.get(key) for key in self.varying}
        for key in filter(self.varying.get, self.varying):
            limit, share, speed = (values[f"{key}.{x}"] for x in ("limit", "drop_share", "speed"))
            keys[key] = {"limit": limit, "drop": limit * share, "speed": speed}
        delay = {name[6:]: x for name, x in values.items() if name.startswith("delay.")}
        return keys | {"delay": {"dist": self.family.dist, **delay}}

    def means(self, point: FloatArray) -> FloatArray:
        *ramps, delay = self.keys(point).values()
        rate, detection = (Ramp(**x) if isinstance(x, dict) else Ramp(x) for x in ramps)
        return self.log.means(rate, detection, self.family(*list(delay.values())[1:]))

    def fit(
        self, counts: FloatArray, start: FloatArray, held: int | None = None, within: float = 1e-3
    ) -> tuple[FloatArray, float]:
        """The best point and its deviance (inf if unconverged), with any parameter `held`."""
        point, free = np.clip(start, self.low, self.high), np.arange(len(start)) != held

        def residuals(values: FloatArray) -> FloatArray:
            point[free] = values + shift
            means = self.means(point)
            return floats(
                np.sign(counts - means) * np.sqrt(2 * abs(scipy.special.kl_div(counts, means)))
            )

        # The solver's first steps are in proportion to its starting point, so that is shifted to 1.
        shift = point[free] - 1
        found = scipy.optimize.least_squares(
            residuals,
            point[free] - shift,
            bounds=(self.low[free] - shift, self.high[free] - shift),
            diff_step=np.full(len(shift), 1e-5),
            ftol=within / max(counts.size, counts.sum() ** 0.5) / 10,
        )
        point[free] = np.clip(found.x + shift, self.low[free], self.high[free])
        return point, 2 * found.cost if found.success else np.inf

    def covariance(self, point: FloatArray) -> FloatArray:
        """The inverse of Fisher's information, widened no further than each parameter's range."""
        means = self.means(point)
        slopes = (
            floats([means - self.means(point - step) for step in 1e-5 * np.eye(len(point))]) / 1e-5
        )
        information = (slopes / means) @ slopes.T + np.diag((self.high - self.low) ** -2.0)
        return floats(np.linalg.inv(information))

    def limit(self, best: FloatArray, deviance: float, which: int, step: float) -> float:
        """Where the profile deviance has risen by 1.96², going from `best` by `step`."""
        counts, edge = self.log.counts[self.log.seen], (self.high if step > 0 else self.low)[which]
        inside = best.copy()

        def excess(value: float) -> float:
            if value == best[which]:
                return -Z_95
            start = np.where(np.arange(len(best)) == which, value, inside)
            point, profile = self.fit(counts, start, which, within=0.03)
            rise = np.sqrt(np.clip(profile - deviance, 0, 1e6)) - Z_95
            if rise < 0:
                inside[:] = point
            return 0.0 if abs(rise) < 0.02 else float(rise)

        while (near := inside[which]) != edge:
            far = float(np.clip(near + step, self.low[which], self.high[which]))
            if (rise := excess(far)) >= 0:
                known = {near: excess(near), far: rise}
                return float(
                    scipy.optimize.brentq(
                        lambda x, known=known: known[x] if x in known else excess(x),
                        near,
                        far,
                        xtol=abs(step) / 100,
                    )
                )
            step *= 1.5
        return float(edge)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InspectionFit(Fit):
    """The result of `fit_inspections`.

    Attributes
    ----------
    parameters, intervals : dict
        `defect_rate`, `detection` and `delay`, as a case takes them; and 95% intervals.
    unidentified : tuple of str
        The parameters for which very different values fit about as well.
    log_likelihood, aic, ranking
        How well it fits, and how well each of the four forms does.
    inspections, defects_found, failures : int
    time_unit : str or None
        "days", if the log has dates.
    notes : tuple of str
    """

    unidentified: tuple[str, ...]
    inspections: int
    defects_found: int
    failures: int
    time_unit: str | None
    _model: _Model
    _point: FloatArray
    _covariance: FloatArray

    def _draw(self, rng: np.random.Generator) -> dict[str, Any]:
        """A refit to counts simulated from the fit, or its limit where the log is rich."""
        model = self._model
        if self._covariance.diagonal().max() < 0.1**2:
            point = rng.multivariate_normal(self._point, self._covariance)
            return model.keys(np.clip(point, model.low, model.high))
        counts = floats(rng.poisson(model.means(self._point)))
        return model.keys(model.fit(counts, self._point, within=0.1)[0])

    def _parts(self) -> list[Part]:
        estimates = self._model.natural(self._point)
        rows = [
            [name, number(estimates[name]), f"{number(low, 3)} to {number(high, 3)}"]
            for name, (low, high) in self.intervals.items()
        ]
        ranks = [[r["defect_rate"], r["detection"], f"{r['aic']:.2f}"] for r in self.ranking]
        return [
            self.brief(),
            [["Parameter", "Estimate", "95% interval"], *rows],
            [["Defect rate", "Detection", "AIC (lower is better)"], *ranks],
        ]

    def brief(self) -> str:
        words = (
            f"Delay-time model, fitted to {count(self.inspections, 'inspection')} that found "
            f"{count(self.defects_found, 'defect')}, and {count(self.failures, 'failure')}."
        )
        if self.unidentified:
            words += (
                f" The log cannot identify {', '.join(self.unidentified)}: very different values "
                "fit it about as well. A longer log helps, above all with varied intervals."
            )
        return words + (" Times are in days." if self.time_unit else "")


def fit_log(
    log: Log,
    dist: str = "exponential",
    time_unit: str | None = None,
    notes: tuple[str, ...] = (),
    progress: Progress = silent,
) -> InspectionFit:
    """The best by AIC of constant or varying defect rate and detection, with a delay of `dist`."""
    counts, family = log.counts[log.seen], family_named(dist)
    fits: list[tuple[float, _Model, FloatArray, float]] = []
    perfect = float(
        (scipy.special.xlogy(counts, counts) - counts - scipy.special.gammaln(counts + 1)).sum()
    )
    for done, (rate, detection) in enumerate(product([False, True], repeat=2)):
        progress("Fitting four models", done / 4)
        model = _Model(log, family, {"defect_rate": rate, "detection": detection})
        starts = [model.start]
        if fits:  # also from the constant fit, so that a wider model never fits worse
            known = dict(zip(fits[0][1].names, fits[0][2], strict=True))
            flat = np.where(model.linear, 0.0, model.start)
            pairs = zip(model.names, flat, strict=True)
            starts.append(floats([known.get(name.removesuffix(".limit"), x) for name, x in pairs]))
        tries = [model.fit(counts, start) for start in starts]
        point, deviance = min(tries, key=lambda fit: fit[1])
        fits.append((deviance - 2 * perfect + 2 * len(point), model, point, deviance))
    fits.sort(key=lambda fit: fit[0])
    aic, model, point, deviance = fits[0]
    if deviance == np.inf:
        raise InputError("the fit to this log does not converge; check its times and events")
    covariance, ends = model.covariance(point), np.empty((2, len(point)))
    for which, variance in enumerate(covariance.diagonal()):
        progress("Finding the intervals", which / len(point))
        step = min(Z_95 * np.sqrt(variance), 0.7)
        ends[:, which] = [model.limit(point, deviance, which, sense * step) for sense in (-1, 1)]
    natural_top = model.linear | (model.high == 0)  # perfect detection is a real possibility
    open_ended = ((ends[0] <= model.low) & ~model.linear) | ((ends[1] >= model.high) & ~natural_top)
    widest = np.where(model.linear, 0.8, np.log(np.where(natural_top, 2.5, 10)))
    open_ended |= ends[1] - ends[0] > widest
    if deviance > len(counts) + 6 * np.sqrt(2 * len(counts)) + 0.2 * len(counts):
        notes += ("The counts vary more than the model allows, so the intervals are too narrow.",)
    low, high = map(model.natural, ends)
    return InspectionFit(
        parameters=model.keys(point),
        intervals={name: (low[name], high[name]) for name in model.names},
        log_likelihood=perfect - deviance / 2,
        aic=aic,
        ranking=tuple(
            {k: _FORMS[v] for k, v in m.varying.items()} | {"aic": a} for a, m, _, _ in fits
        ),
        unidentified=tuple(np.array(model.names)[open_ended].tolist()),
        inspections=len(log.intervals),
        defects_found=int(log.counts[:, 4].sum()),
        failures=int(log.counts[:, :4].sum()),
        time_unit=time_unit,
        notes=notes,
        _model=model,
        _point=point,
        _covariance=covariance,
    )
