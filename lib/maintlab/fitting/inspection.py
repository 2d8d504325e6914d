"""Wang's model fitted to a maintenance log, with profile-likelihood intervals.

The signed roots of the Poisson deviances square and add up to −2ℓ plus a constant, so a bounded
least-squares solver finds the maximum. A parameter whose interval runs to the edge of a very wide
range is one that the log cannot identify.
"""

from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import Any, Self

import numpy as np
import scipy

from maintlab.fitting.fit import Z_95, Fit
from maintlab.lifetimes import Exponential, Lifetime, fitted_family
from maintlab.models.inspection import Ramp
from maintlab.numerics import FloatArray, Progress, floats, gauss, silent
from maintlab.records.lives import read_as
from maintlab.records.log import FOUND, QUARTERS, Inspections, Log
from maintlab.summary import NOT_A_KEY, Caution, Part
from maintlab.text import count, number
from maintlab.validation import InputError


class ModelledLog(Log):
    """A log, with the counts that a plant would be expected to give it (eqs. 6 and 7).

    Defects arrive as a Poisson process and meet their fates independently. So the number found at
    each inspection, and the failures in each stretch of time, are independent Poisson counts.
    """

    @cached_property
    def _nodes(self) -> tuple[FloatArray, FloatArray]:
        """Arrival times and their weights, with a column for each interval.

        They are closer together just before the inspection, where short delays count.
        """
        last = self.edges[:, 4:] - np.outer(self.edges[:, 4] - self.edges[:, 3], [0.25, 0.05])
        panels = np.sort(np.hstack([self.edges, last]))
        nodes, weights = gauss(panels[:, :-1], panels[:, 1:], 3)
        return nodes.reshape(len(panels), -1).T.copy(), weights.reshape(len(panels), -1).T.copy()

    # Most of the solver's trials change the rate or the detection, and leave the delay as it was.
    @lru_cache(32)  # noqa: B019 (it holds only the latest lags, which is all that a trial needs)
    def _later(self, delay: Lifetime, lag: int, edges: int) -> tuple[FloatArray, FloatArray]:
        """A defect's age at the inspection `lag` intervals on; its survival to the last `edges`."""
        times = self.edges.T[-edges:, None, lag:].copy()
        age = times - self._nodes[0][:, : len(self.edges) - lag]
        return age[-1].copy(), delay.sf(age)

    def means(self, defect_rate: Ramp, detection: Ramp, delay: Lifetime) -> FloatArray:
        """The expected value of each count that was seen.

        Each is a fall in the stock of an interval's defects, from one edge to the next and then
        over its inspection. The stock includes those that are yet to arrive in that interval.
        """
        (born, weights), edges = self._nodes, self.edges.T
        hidden = weights * defect_rate(born - edges[0])
        stock, arrivals = np.zeros((6, len(self.edges))), hidden.sum()
        decay, missed = delay.sf(edges - edges[0]), np.empty(0)
        for lag in range(len(self.edges)):  # the defects of every interval, `lag` intervals later
            if lag and isinstance(delay, Exponential):  # with no memory, all ages die away alike
                age, surviving = self._later(delay, lag, 1)
                stock[:5, lag:] += missed[:-1] * decay[:, lag:]
            else:
                age, surviving = self._later(delay, lag, 5)
                stock[:5, lag:] += np.einsum("ebi,bi->ei", surviving, hidden)
            hidden = hidden * (1 - (detection(age) if detection.drop else detection.limit))
            missed = np.einsum("bi,bi->i", surviving[-1], hidden)
            stock[5, lag:] += missed
            # What is still hidden now would change no mean that the solver could notice.
            if missed[:-1].sum() < 1e-7 * arrivals:
                break
            hidden = hidden[:, :-1]
        means = (stock[:-1] - stock[1:]).T
        return floats(np.maximum(means[self.seen], 1e-12))  # a count's deviance needs its log


def _ranges(
    log: Log, family: type[Lifetime], forms: dict[str, str]
) -> dict[str, tuple[float, float, float]]:
    """Each parameter's usual value, from which a fit starts; its least; and its most.

    Each range is far wider than any plant's value. One that the log pushes to an end of its range
    is reported as unidentified.
    """
    gap = float(np.median(log.intervals))
    rate = log.counts.sum() / log.intervals.sum()
    levels = {"defect_rate": (rate, rate / 30, rate * 100), "detection": (0.7, 0.03, 1.0)}
    ranges = {}
    for key, form in forms.items():
        ranges[key if form == "constant" else f"{key}.limit"] = levels[key]
        if form == "varying":
            ranges[f"{key}.drop_share"] = (0.5, 0, 1)
            ranges[f"{key}.speed"] = (1 / gap, 0.01 / gap, 30 / gap)
    times, shapes = (gap, gap / 100, gap * 300), (1, 0.3, 8)
    return ranges | {
        f"delay.{name}": shapes if name in ("shape", "sigma") else times
        for name in family.parameter_names()
    }


class _Model:
    """One form of the model, at the `point` that fits a log best, and its `deviance` there.

    Its parameters are logarithms, except for each drop's share of its limit. `forms` says whether
    the defect rate and the detection are each "constant" or "varying". `constant` is the model in
    which both are constant, once that has been fitted.
    """

    def __init__(
        self, log: ModelledLog, family: type[Lifetime], forms: dict[str, str], constant: Self | None
    ) -> None:
        self.log, self.family, self.forms = log, family, forms
        self.counts = log.counts[log.seen]
        ranges = _ranges(log, family, forms)
        self.names = list(ranges)
        self.linear = np.array([name.endswith("share") for name in ranges])
        values = floats(list(ranges.values())).T
        usual, self.low, self.high = np.log(values, where=~self.linear, out=values)
        starts = [usual, self._widened(constant, usual)] if constant else [usual]
        fits = (self.fit(self.counts, start) for start in starts)
        self.point, self.deviance = min(fits, key=lambda fit: fit[1])

    def _widened(self, constant: Self, usual: FloatArray) -> FloatArray:
        """The constant fit as a point of this model, which can then never fit worse."""
        known = dict(zip(constant.names, constant.point, strict=True))
        no_drop = zip(self.names, np.where(self.linear, 0.0, usual), strict=True)
        return floats([known.get(name.removesuffix(".limit"), value) for name, value in no_drop])

    @property
    def log_likelihood(self) -> float:
        counts = self.counts
        saturated = scipy.special.xlogy(counts, counts) - counts - scipy.special.gammaln(counts + 1)
        return float(saturated.sum()) - self.deviance / 2

    @property
    def aic(self) -> float:
        return 2 * len(self.point) - 2 * self.log_likelihood

    def natural(self, point: FloatArray) -> dict[str, float]:
        values = np.where(self.linear, point, np.exp(point))
        return dict(zip(self.names, values.tolist(), strict=True))

    def keys(self, point: FloatArray) -> dict[str, Any]:
        """The parameters as a case file gives them."""
        values = self.natural(point)
        keys: dict[str, Any] = {key: values.get(key) for key in self.forms}
        for key in self.forms.keys() - values.keys():  # those that vary
            limit, share, speed = (values[f"{key}.{x}"] for x in ("limit", "drop_share", "speed"))
            keys[key] = {"limit": limit, "drop": limit * share, "speed": speed}
        delay = {name: values[f"delay.{name}"] for name in self.family.parameter_names()}
        return keys | {"delay": {"dist": self.family.dist, **delay}}

    def means(self, point: FloatArray) -> FloatArray:
        *curves, delay_keys = self.keys(point).values()
        rate, detection = (
            Ramp(**each) if isinstance(each, dict) else Ramp(each) for each in curves
        )
        delay = self.family(*(value for name, value in delay_keys.items() if name != "dist"))
        return self.log.means(rate, detection, delay)

    def fit(
        self, counts: FloatArray, start: FloatArray, held: int | None = None, within: float = 1e-3
    ) -> tuple[FloatArray, float]:
        """The best point and its deviance (inf if unconverged), with any parameter `held`.

        The deviance is found to `within` about so much. An interval's cutoff is 3.84.
        """
        point = np.clip(start, self.low, self.high)
        free = np.arange(len(start)) != held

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
            diff_step=np.full(len(shift), 1e-5),  # well above the error of the means
            # The solver's tolerance is relative, and a deviance is about the number of counts.
            ftol=within / max(counts.size, counts.sum() ** 0.5) / 10,
        )
        point[free] = np.clip(found.x + shift, self.low[free], self.high[free])
        return point, 2 * found.cost if found.success else np.inf

    @cached_property
    def covariance(self) -> FloatArray:
        """The inverse of Fisher's information, widened no further than each parameter's range."""
        means, steps = self.means(self.point), 1e-5 * np.eye(len(self.point))
        slopes = floats([means - self.means(self.point - step) for step in steps]) / 1e-5
        information = (slopes / means) @ slopes.T + np.diag((self.high - self.low) ** -2.0)
        return floats(np.linalg.inv(information))

    def interval_end(self, which: int, sign: int) -> float:
        """Where the profile deviance has risen by 1.96², going up or down from the best point."""
        # At most a doubling, so that each fit starts near its answer.
        step = sign * min(Z_95 * np.sqrt(self.covariance[which, which]), 0.7)
        edge = self.high[which] if sign > 0 else self.low[which]
        inside = self.point.copy()

        @cache  # the root finder asks again for the ends of its bracket
        def excess(value: float) -> float:
            if value == self.point[which]:
                return -Z_95
            start = np.where(np.arange(len(inside)) == which, value, inside)
            point, profile = self.fit(self.counts, start, which, within=0.03)
            rise = np.sqrt(np.clip(profile - self.deviance, 0, 1e6)) - Z_95
            if rise < 0:
                inside[:] = point
            return 0.0 if abs(rise) < 0.02 else float(rise)  # 1% of the way there is near enough

        while (near := inside[which]) != edge:
            far = float(np.clip(near + step, self.low[which], self.high[which]))
            if excess(far) >= 0:
                return float(scipy.optimize.brentq(excess, near, far, xtol=abs(step) / 100))
            step *= 1.5  # a flat profile must reach the edge in a few fits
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
    columns : dict
        The columns that were read.
    headers : tuple of str
        The headers of the log's table. It is not a result key.
    warnings, notes : tuple of str

    Examples
    --------
    >>> from maintlab import fit_inspections
    >>> from maintlab.bundle import EXAMPLES
    >>> list(fit_inspections(EXAMPLES / "inspection_log.csv").parameters)
    ['defect_rate', 'detection', 'delay']
    """

    intervals: dict[str, tuple[float, float]]
    unidentified: tuple[str, ...]
    inspections: int
    defects_found: int
    failures: int
    headers: tuple[str, ...] = field(default=(), metadata=NOT_A_KEY)
    warnings: tuple[str, ...] = field(default=(), metadata=NOT_A_KEY)  # `to_dict` adds them
    _model: _Model

    def _draw(self, count: int, rng: np.random.Generator, tell: Progress) -> list[dict[str, Any]]:
        """Refits to counts simulated from the fit, or their limit where the log is rich."""
        model, points = self._model, []
        for done in range(count):
            tell("Resampling the records", done / count)
            if model.covariance.diagonal().max() < 0.1**2:  # all within 10%, so as good as normal
                points.append(rng.multivariate_normal(model.point, model.covariance))
            else:
                counts = floats(rng.poisson(model.means(model.point)))
                points.append(model.fit(counts, model.point, within=0.1)[0])
        return [model.keys(np.clip(point, model.low, model.high)) for point in points]

    def _parts(self) -> list[Part]:
        estimates = self._model.natural(self._model.point)
        rows = [
            [name, number(estimates[name]), f"{number(low, 3)} to {number(high, 3)}"]
            for name, (low, high) in self.intervals.items()
        ]
        ranks = [[r["defect_rate"], r["detection"], f"{r['aic']:.2f}"] for r in self.ranking]
        return [
            read_as("a log of inspections", self.columns),
            self.brief(),
            *map(Caution, self.warnings),
            [["Parameter", "Estimate", "95% interval"], *rows],
            [["Defect rate", "Detection", "AIC (lower is better)"], *ranks],
        ]

    def brief(self) -> str:
        words = (
            f"Delay-time model, fitted to {count(self.inspections, 'inspection')} that found "
            f"{count(self.defects_found, 'defect')}, and {count(self.failures, 'failure')}."
        )
        return words + (f" Times are in {self.time_unit}." if self.time_unit else "")


def _unidentified(model: _Model, low: FloatArray, high: FloatArray) -> tuple[str, ...]:
    """The parameters whose interval reaches an arbitrary edge of its range, or is very wide."""
    natural_top = model.linear | (model.high == 0)  # perfect detection is a real possibility
    open_below = (low <= model.low) & ~model.linear
    open_above = (high >= model.high) & ~natural_top
    # Too wide to be of use: 80% of a share's range, 2.5-fold in detection, or 10-fold in the rest.
    widest = np.where(model.linear, 0.8, np.log(np.where(natural_top, 2.5, 10)))
    vague = open_below | open_above | (high - low > widest)
    return tuple(np.array(model.names)[vague].tolist())


def fit_log(
    read: Inspections, dist: str | None = None, progress: Progress = silent
) -> InspectionFit:
    """The best by AIC of constant or varying defect rate and detection, with a delay of `dist`.

    The notes and warnings from reading the log are passed on, ahead of the fit's own.
    """
    log = ModelledLog(read.log.edges, read.log.counts, read.log.seen)
    family = fitted_family(dist or "exponential")
    models: list[_Model] = []
    for rate, detection in product(["constant", "varying"], repeat=2):
        progress("Fitting four models", len(models) / 4)
        forms = {"defect_rate": rate, "detection": detection}
        models.append(_Model(log, family, forms, constant=models[0] if models else None))
    models.sort(key=lambda model: model.aic)
    best = models[0]
    if best.deviance == np.inf:
        raise InputError("the fit to this log does not converge; check its times and events")
    ends = np.empty((2, len(best.point)))
    for which in range(len(best.point)):
        progress("Finding the intervals", which / len(best.point))
        ends[:, which] = [best.interval_end(which, sign) for sign in (-1, 1)]
    notes, warnings, cells = read.notes, read.warnings, len(best.counts)
    # Six standard deviations above χ²'s mean; and 20% more, as small counts raise that mean.
    if best.deviance > cells + 6 * np.sqrt(2 * cells) + 0.2 * cells:
        notes += ("The counts vary more than the model allows, so the intervals are too narrow.",)
    if unidentified := _unidentified(best, *ends):
        warnings += (
            f"The log cannot identify {', '.join(unidentified)}: very different values "
            "fit it about as well. A longer log helps, above all with varied intervals.",
        )
    low, high = map(best.natural, ends)
    return InspectionFit(
        parameters=best.keys(best.point),
        intervals={name: (low[name], high[name]) for name in best.names},
        log_likelihood=best.log_likelihood,
        aic=best.aic,
        ranking=tuple({**model.forms, "aic": model.aic} for model in models),
        unidentified=unidentified,
        inspections=len(log.intervals),
        defects_found=int(log.counts[:, FOUND].sum()),
        failures=int(log.counts[:, QUARTERS].sum()),
        time_unit=read.time_unit,
        columns=read.columns,
        headers=read.headers,
        notes=notes,
        warnings=warnings,
        _model=best,
    )
