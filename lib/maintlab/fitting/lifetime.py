"""A lifetime fitted to records, with its intervals, its rivals and its warnings."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter, methodcaller
from typing import Any, NamedTuple

import numpy as np

from maintlab.fitting.fit import Fit
from maintlab.fitting.goodness import misfit, plateau
from maintlab.fitting.likelihood import Likelihood, NoMaximum, maximise, scale_expecting
from maintlab.fitting.region import Candidate
from maintlab.lifetimes import FITTED, Lifetime, Weibull, fitted_family
from maintlab.numerics import FloatArray, Progress, floats
from maintlab.records.lives import InService, Lives, Records
from maintlab.summary import NOT_A_KEY, Caution, Part, strict_json
from maintlab.text import count, number
from maintlab.validation import InputError, check

# Differences in AIC, on the scale of Burnham & Anderson, Model Selection and Multimodel Inference.
ABOUT_AS_WELL = 2
_CLEARLY_BETTER = 4
_MUCH_BETTER = 10
_FEWEST_FOR_A_PLATEAU = 5  # failures; fewer can lie close together by chance
_FARTHEST_LIMIT = 1e6  # times the oldest age; an interval that ends beyond it is shown as open


class Ranged(NamedTuple):
    """An `estimate` with its 95% `interval`."""

    estimate: float
    interval: tuple[float, float]


def keys_of(life: Lifetime) -> list[dict[str, Any]]:
    """Each of an array of lifetimes, as a case file gives it."""
    columns = (np.ravel(x).tolist() for x in np.broadcast_arrays(*life.parameters.values()))
    rows = zip(*columns, strict=True)
    return [{"dist": life.dist, **dict(zip(life.parameters, row, strict=True))} for row in rows]


def _in_words(life: Lifetime) -> str:
    return ", ".join(f"{name} {number(value)}" for name, value in life.parameters.items())


def _tally(failures: int, censored: int) -> str:
    return f"{count(failures, 'failure')} and {count(censored, 'survivor')}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LifetimeFit(Fit):
    """The result of `fit_lifetime`. Intervals and warnings are worked out when first read.

    Attributes
    ----------
    life : Weibull, Exponential, Gamma or Lognormal
    dist, parameters, intervals
        The family's name, its estimates, and their 95% intervals.
    b_lives, mean_life, reliability
        B1, B10 and B50; the mean; and the reliability at each age in `at`. Each has an `estimate`
        and an `interval`.
    log_likelihood, aic, ranking
        How well it fits, and how well each family that was tried does.
    failures, censored : int
    oldest : float
        The greatest age that any unit is known to have reached.
    scale_is_lower_bound : bool
        With a given shape and no failures, `life` has the 95% lower bound as its scale.
    reading, layout, columns, time_unit, repair
        How the table was read: in words, and piece by piece.
    lives : Lives
        The records as they were read, with the units in service. It is not a result key.
    warnings, notes : tuple of str

    Examples
    --------
    >>> from maintlab import fit_lifetime
    >>> fit = fit_lifetime([31, 48, 55, 70, 92, 100], event=[1, 1, 1, 1, 1, 0], dist="weibull")
    >>> round(fit.life.shape, 2), fit.failures, fit.censored
    (2.54, 5, 1)
    """

    failures: int
    censored: int
    oldest: float
    scale_is_lower_bound: bool
    layout: str
    repair: str | None
    reading: str
    life: Lifetime = field(metadata=NOT_A_KEY)
    lives: Lives = field(metadata=NOT_A_KEY)
    records: Records = field(metadata=NOT_A_KEY)
    in_service: InService = field(metadata=NOT_A_KEY)
    _at: tuple[float, ...]
    _held_shape: float | None
    _candidates: list[Candidate]  # the best first

    @property
    def dist(self) -> str:
        """The distribution's name."""
        return self.life.dist

    @property
    def edge(self) -> Lifetime:
        """Lifetimes around the edge of the 95% region, over which each interval is a range."""
        if self.scale_is_lower_bound:
            return Weibull(self._held_shape, floats([[self.parameters["scale"]], [1e99]]))
        return self._candidates[0].edge

    def ranged(self, quantity: Callable[[Lifetime], Any]) -> Ranged:
        """Any number that follows from the lifetime, with its 95% likelihood-ratio interval.

        Parameters
        ----------
        quantity : callable
            Takes a lifetime, whose parameters may be arrays, and gives the number.

        Returns
        -------
        Ranged
            The `estimate` and its `interval`, in the quantity's own unit.

        Examples
        --------
        >>> from maintlab import fit_lifetime
        >>> fit = fit_lifetime([31, 48, 55, 70, 92, 100], event=[1, 1, 1, 1, 1, 0], dist="weibull")
        >>> [round(end) for end in fit.ranged(lambda life: life.ppf(0.05)).interval]
        [2, 50]
        """
        with np.errstate(all="ignore"):
            estimate, around = float(quantity(self.life)), floats(quantity(self.edge))
        low, high = min(np.nanmin(around), estimate), max(np.nanmax(around), estimate)
        # An edge that is never found stops at a scale of 1e99, which stands for no end.
        return Ranged(estimate, (float(low), float(high) if high < 1e60 else np.inf))

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """Of each parameter."""
        return {name: self.ranged(attrgetter(name)).interval for name in self.life.parameters}

    @cached_property
    def b_lives(self) -> dict[str, Ranged]:
        """The ages by which 1%, 10% and 50% have failed."""
        return {f"B{x}": self.ranged(methodcaller("ppf", x / 100)) for x in (1, 10, 50)}

    @cached_property
    def mean_life(self) -> Ranged:
        """The mean time to failure."""
        return self.ranged(lambda life: life.mttf)

    def reliability_at(self, age: float) -> Ranged:
        """The chance that a new unit survives to an age.

        Parameters
        ----------
        age : float
            In the records' unit of time.

        Returns
        -------
        Ranged
            The `estimate` and its 95% `interval`.

        Examples
        --------
        >>> from maintlab import fit_lifetime
        >>> fit = fit_lifetime([31, 48, 55, 70, 92, 100], event=[1, 1, 1, 1, 1, 0], dist="weibull")
        >>> round(fit.reliability_at(40).estimate, 2)
        0.83
        """
        return self.ranged(lambda life: life.sf(age))

    @cached_property
    def reliability(self) -> dict[float, Ranged]:
        """At each age that was asked for."""
        return {age: self.reliability_at(age) for age in self._at}

    def lives_at(self, scores: FloatArray) -> list[dict[str, Any]]:
        """Lifetimes that the records could also have come from, one for each pair of `scores`.

        Parameters
        ----------
        scores : array of shape (n, 2)
            Standard normal scores, drawn or evenly spread. A pair's direction says how the
            lifetime differs from the estimate, and its length how much less likely it is.

        Returns
        -------
        list of dict
            Each as a case file gives a lifetime. With no failures, all are the lower bound.

        Examples
        --------
        >>> from maintlab import fit_lifetime
        >>> fit = fit_lifetime([31, 48, 55, 70, 92, 100], event=[1, 1, 1, 1, 1, 0], dist="weibull")
        >>> [round(life["shape"], 1) for life in fit.lives_at(np.array([[-1, 0], [1, 0]]))]
        [1.6, 3.8]
        """
        if self.scale_is_lower_bound:
            return [self.parameters] * len(scores)
        return keys_of(self._candidates[0].at(scores))

    def _draw(self, count: int, rng: np.random.Generator, tell: Progress) -> list[dict[str, Any]]:
        return self.lives_at(rng.standard_normal((count, 2)))

    @cached_property
    def _families(self) -> list[Candidate]:
        """Every family that can be fitted, with all its parameters free. Best first."""
        known = {} if self._held_shape else {each.life.dist: each for each in self._candidates}
        return _ranked(self._candidates[0].likelihood, known, passing_over=InputError)

    @property
    def rivals(self) -> list[Lifetime]:
        """The lifetimes of other families that fit about as well, or better. Best first."""
        if self._held_shape:
            return []
        close = (each.life for each in self._families if each.aic < self.aic + ABOUT_AS_WELL)
        return [life for life in close if life.dist != self.dist]

    def _shape_warning(self) -> str | None:
        weibull = next((each for each in self._families if each.life.dist == "weibull"), None)
        if weibull is None:
            return None if self._held_shape else "The records are too few to show wear-out."
        shapes = weibull.edge.parameters["shape"]
        low, high = shapes.min(), shapes.max()
        between = f"the Weibull shape is {number(low, 3)} to {number(high, 3)} (95%)"
        if self._held_shape and not low <= self._held_shape <= high:
            return f"The records speak against the given shape, {self._held_shape:g}: {between}."
        if not self._held_shape and low <= 1:
            return f"The records do not show wear-out: {between}, and wear-out needs it above 1."
        return None

    def _misfit_warning(self) -> str | None:
        best = (self._families or self._candidates)[0]
        # In long records any family is off by a little, so a lead in AIC must also exceed this.
        trifling = 0.01 * self.failures
        if self.failures >= _FEWEST_FOR_A_PLATEAU and self.censored and self.repair != "minimal":
            share, aic = plateau(best.likelihood, best.life)
            # Few failures flatter a third parameter: this is a correction of Bartlett's kind.
            if min(best.aic, self.aic) - aic > max(_CLEARLY_BETTER + 12 / self.failures, trifling):
                return (
                    f"Only a part of the units, about {number(100 * share, 2)}%, seems able to "
                    "fail: the failures die away, and the other units run on. The fitted life "
                    "assumes that all will fail alike, so do not trust its mean or its later ages. "
                    "Look for a weak batch, or for units that are not in use, and fit those apart."
                )
        words = f"The {self.life.family} life plainly does not fit these records."
        is_same = best.life.dist == self.dist
        if (lead := self.aic - best.aic) > max(_MUCH_BETTER, trifling):
            name = best.life.family + (", with its shape free," if is_same else "")
            return f"{words} The {name} fits much better (AIC lower by {lead:.0f})."
        # About the 0.5% points of Kolmogorov's distance, with two or one parameters estimated.
        critical = 1.1 if len(self._candidates[0].covariance) == 2 else 1.45
        # In long records, a gap of under 0.04 is significant but hardly shows on the plot.
        if misfit(self.records, self.life) > max(critical / np.sqrt(self.failures), 0.04):
            return f"{words} Look at the plot: they may mix failure modes, or kinds of unit."
        return None

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the reading, and then what the records cannot support."""
        if self.scale_is_lower_bound:
            return (
                *self.lives.warnings,
                "No unit has failed, so the scale is only a lower bound, with 95% confidence if "
                "the given shape is right. What follows from it is cautious, not a best estimate.",
            )
        found = [*self.lives.warnings, self._shape_warning(), self._misfit_warning()]
        if beyond := [age for age in self._at if age > self.oldest]:
            found.append(
                f"No unit has passed {number(self.oldest)}, so the reliability at "
                f"{number(beyond[0])} is an extrapolation."
            )
        return tuple(filter(None, found))

    def _headline(self) -> str:
        kind = "process of minimal repairs" if self.repair == "minimal" else "life"
        return f"{self.dist.capitalize()} {kind}, fitted to {_tally(self.failures, self.censored)}"

    def brief(self) -> str:
        return f"{self.reading} {self._headline()}: {_in_words(self.life)}.".strip()

    def _estimates(self) -> list[list[str]]:
        def row(name: str, value: Ranged) -> list[str]:
            low, high = value.interval
            between = f"{number(low)} to {number(high)}"
            # The 1 is for a shape or a reliability, which has no unit.
            if high >= _FARTHEST_LIMIT * max(self.oldest, value.estimate, 1):
                why = ": the records set no useful upper limit" if self.failures else ""
                between = f"{number(low)} or more{why}"
            return [name, number(value.estimate), "given" if low == high else between]

        first = " to the first failure" if self.repair == "minimal" else ""
        return [
            [
                "Quantity",
                "Lower bound" if self.scale_is_lower_bound else "Estimate",
                "95% interval",
            ],
            *(row(k, Ranged(self.parameters[k], ends)) for k, ends in self.intervals.items()),
            *(row(f"{name} life{first}", value) for name, value in self.b_lives.items()),
            row(f"Mean life{first}", self.mean_life),
            *(row(f"Reliability at {age:g}", value) for age, value in self.reliability.items()),
        ]

    def _comparison(self) -> list[Part]:
        if self.scale_is_lower_bound:
            return []
        if len(self._candidates) == 1:
            return [f"Log-likelihood {self.log_likelihood:.2f}, AIC {self.aic:.2f}."]
        rows = [["Distribution", "AIC (lower is better)", "Parameters"]]
        rows += [[fit.life.dist, f"{fit.aic:.2f}", _in_words(fit.life)] for fit in self._candidates]
        if close := ", ".join(life.dist for life in self.rivals):
            return [rows, f"Within 2 of the best AIC, so fitting about as well: {close}."]
        return [rows]

    def _parts(self) -> list[Part]:
        opening: list[Part] = [self.reading] if self.reading else []
        opening += [f"{self._headline()}.", *map(Caution, self.warnings)]
        return [*opening, self._estimates(), *self._comparison()]

    def to_dict(self) -> dict[str, Any]:
        """The keys that `maintlab fit --json` prints, with the parameters at the top level."""
        ranged = {
            "intervals": self.intervals,
            "b_lives": {name: value._asdict() for name, value in self.b_lives.items()},
            "mean_life": self.mean_life._asdict(),
            "reliability": [{"age": age, **x._asdict()} for age, x in self.reliability.items()],
        }
        return {**self.parameters, **strict_json(ranged), **super().to_dict()}


def _lower_bound(likelihood: Likelihood, shape: float) -> Candidate:
    """The scale at which seeing no failure would have had a chance of 5% (Nelson, 1985)."""
    if not len(likelihood.records.time):
        raise InputError("no unit has run for any time")
    scale = scale_expecting(-np.log(0.05), likelihood.records, shape)
    return Candidate(Weibull(shape, scale), floats([[np.inf]]), likelihood)


def _ranked(
    likelihood: Likelihood, known: Mapping[str, Candidate], passing_over: type[InputError]
) -> list[Candidate]:
    """The fit of each family, of which some are `known` already. The lowest AIC is first."""
    fits = []
    for dist, family in FITTED.items():
        with suppress(passing_over):
            fits.append(known.get(dist) or Candidate(*maximise(family, likelihood), likelihood))
    # Records of only two ages make the families tie, and rounding must not choose.
    return sorted(fits, key=lambda fit: round(fit.aic, 5))


def _candidates(likelihood: Likelihood, dist: str | None, shape: float | None) -> list[Candidate]:
    """The one fit that is asked for; or with no `dist` or `shape`, all that converge."""
    if dist is None and shape is None:
        if fits := _ranked(likelihood, {}, passing_over=NoMaximum):
            return fits
        raise InputError("no fit converges on these records")
    family = fitted_family(dist or "weibull")
    if shape is not None:
        check("shape", shape, positive=True, at_most=1000)  # more is a scale, given by mistake
        if family is not Weibull:
            raise InputError(f"shape: only a Weibull's can be held, so leave out dist {dist}")
        if not likelihood.records.failures:
            return [_lower_bound(likelihood, shape)]
    return [Candidate(*maximise(family, likelihood, shape), likelihood)]


def fit_lives(
    lives: Lives, dist: str | None = None, shape: float | None = None, at: Sequence[float] = ()
) -> LifetimeFit:
    """The fit of `dist`, or of whichever distribution has the lowest AIC."""
    for age in at:
        check("at", age)
    failures = round(lives.records.failures)
    censored = round(lives.records.count.sum()) - failures
    records = lives.records.informative()
    dist = dist or ("weibull" if lives.repair == "minimal" else None)
    try:
        fits = _candidates(Likelihood.of(records), dist, shape)
    except InputError as error:
        read = _tally(failures, censored)
        raise InputError(f"{error} (read {read}). {lives.reading}".rstrip(". ")) from None
    tried = FITTED if dist is None and shape is None else ()
    notes = [
        f"The {name} fit does not converge, and is not ranked."
        for name in tried
        if all(fit.life.dist != name for fit in fits)
    ]
    best = fits[0]
    return LifetimeFit(
        parameters=keys_of(best.life)[0],
        log_likelihood=best.log_likelihood,
        aic=best.aic,
        ranking=tuple(
            keys_of(fit.life)[0] | {"log_likelihood": fit.log_likelihood, "aic": fit.aic}
            for fit in fits
        ),
        failures=failures,
        censored=censored,
        oldest=float(records.time.max()),
        scale_is_lower_bound=not failures,
        layout=lives.layout,
        columns=lives.columns,
        time_unit=lives.time_unit,
        repair=lives.repair,
        reading=lives.reading,
        notes=(*lives.notes, *notes),
        life=best.life,
        lives=lives,
        records=records,
        in_service=lives.in_service,
        _at=tuple(map(float, at)),
        _held_shape=shape,
        _candidates=fits,
    )
