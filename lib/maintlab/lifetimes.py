"""Lifetime distributions. Parameters may be arrays, which broadcast against the times."""

from __future__ import annotations  # so that numpy.random loads only when it is used

from abc import ABC, abstractmethod
from dataclasses import MISSING, dataclass, fields
from typing import Any, ClassVar

import numpy as np
import scipy
from numpy.typing import ArrayLike

from maintlab.numerics import FloatArray, floats, gamma_function, gauss
from maintlab.validation import InputError, check, check_aligned, suggest, within

_TINY = 1e-300


@dataclass(frozen=True)
class Lifetime(ABC):
    """A distribution of positive times, with the method names of `scipy.stats`.

    Times have no unit of their own: give the parameters and the ages in the same one.
    """

    dist: ClassVar[str]
    given: ClassVar[tuple[Any, ...]] = ()  # the parameters as they came, with any pandas index

    def __post_init__(self) -> None:
        check_aligned(*self.parameters.values())
        object.__setattr__(self, "given", tuple(self.parameters.values()))
        for name, value in self.parameters.items():
            check(name, value, positive=name not in ("location", "low"), array=True)
            if not isinstance(value, int | float):
                object.__setattr__(self, name, floats(value)[()])

    @classmethod
    def parameter_names(cls) -> list[str]:
        """The parameters' names in a case file, in the order that the class takes them."""
        return [field.name for field in fields(cls) if field.default is MISSING]

    @property
    def family(self) -> str:
        """The family's name within a sentence."""
        return "Weibull" if self.dist == "weibull" else self.dist

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters under their case-file names."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def onset(self) -> Any:
        """The age before which no unit fails."""
        return 0.0

    @abstractmethod
    def cumulative_hazard(self, time: ArrayLike) -> FloatArray:
        """H(t) = −log R(t)."""

    @abstractmethod
    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        """The inverse of `cumulative_hazard`."""

    @abstractmethod
    def _logpdf(self, time: ArrayLike) -> FloatArray:
        """The logarithm of the density, at times that are zero or more."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> FloatArray:
        """Random lifetimes, from numpy's or scipy's own generators."""

    @property
    @abstractmethod
    def mttf(self) -> Any:
        """Mean time to failure."""

    def sf(self, time: ArrayLike) -> FloatArray:
        """Reliability R(t), the chance of surviving to `time`."""
        return np.exp(-self.cumulative_hazard(time))

    def cdf(self, time: ArrayLike) -> FloatArray:
        """Unreliability F(t) = 1 − R(t) (Siopa et al., eq. 12)."""
        return -np.expm1(-self.cumulative_hazard(time))

    def logpdf(self, time: ArrayLike) -> FloatArray:
        """The logarithm of the density. No life ends at a negative time."""
        return np.where(floats(time) < 0, -np.inf, self._logpdf(np.maximum(floats(time), 0.0)))

    def pdf(self, time: ArrayLike) -> FloatArray:
        """The density f(t)."""
        return np.exp(self.logpdf(time))

    def hazard(self, time: ArrayLike) -> FloatArray:
        """The failure rate f(t) / R(t)."""
        return np.exp(self.logpdf(time) + self.cumulative_hazard(time))

    @np.errstate(divide="ignore")
    def ppf(self, probability: ArrayLike) -> FloatArray:
        """The age by which this fraction has failed."""
        return self.age_at(-np.log1p(-floats(probability)))

    def landmarks(self, count: int) -> FloatArray:
        """Up to `count` rising ages that span the whole distribution, to cut integrals at."""
        ages = self.age_at(np.geomspace(1e-16, 120, count))
        return np.unique(np.clip(ages[~np.isnan(ages)], _TINY, 1 / _TINY))


@dataclass(frozen=True)
class Weibull(Lifetime):
    """R(t) = exp(−((t − location) / scale)^shape) (Siopa et al., eqs. 11 and 13).

    Parameters
    ----------
    shape : float or array
        Above 1 the unit wears out; below 1 it fails young.
    scale : float or array
        The time after `location` by which 63.2% have failed, in your unit of time.
    location : float or array, optional
        An age before which none fail. It is given, and never fitted.

    Examples
    --------
    >>> life = Weibull(shape=2.5, scale=1000)
    >>> print(f"{life.sf(500):.3f} survive 500 hours; the mean life is {life.mttf:.0f}")
    0.838 survive 500 hours; the mean life is 887
    """

    shape: Any
    scale: Any
    location: Any = 0.0
    dist: ClassVar[str] = "weibull"

    @property
    def parameters(self) -> dict[str, Any]:
        usual = {"shape": self.shape, "scale": self.scale}
        is_unshifted = isinstance(self.location, int | float) and self.location == 0
        return usual if is_unshifted else usual | {"location": self.location}

    def __repr__(self) -> str:
        return f"Weibull({', '.join(f'{key}={x!r}' for key, x in self.parameters.items())})"

    @property
    def onset(self) -> Any:
        return self.location

    @np.errstate(over="ignore")
    def cumulative_hazard(self, time: ArrayLike) -> FloatArray:
        return floats((np.maximum(floats(time) - self.location, 0) / self.scale) ** self.shape)

    @np.errstate(over="ignore")
    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        return floats(self.location + self.scale * floats(cumulative_hazard) ** (1 / self.shape))

    def _logpdf(self, time: ArrayLike) -> FloatArray:
        worn = (floats(time) - self.location) / self.scale
        power = np.where(worn < 0, -np.inf, (self.shape - 1) * np.log(np.maximum(worn, _TINY)))
        return floats(np.log(self.shape / self.scale) + power - self.cumulative_hazard(time))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> FloatArray:
        return floats(self.location + self.scale * rng.weibull(self.shape, size))

    @property
    def mttf(self) -> Any:
        return self.location + self.scale * gamma_function(1 + 1 / self.shape)


@dataclass(frozen=True)
class Exponential(Lifetime):
    """R(t) = exp(−t / mean): a unit that does not age.

    Parameters
    ----------
    mean : float or array
        Mean time to failure, in your unit of time.

    Examples
    --------
    >>> Exponential(mean=200).hazard([0, 1000]).round(6)
    array([0.005, 0.005])
    """

    mean: Any
    dist: ClassVar[str] = "exponential"

    def cumulative_hazard(self, time: ArrayLike) -> FloatArray:
        return floats(np.maximum(floats(time), 0.0) / self.mean)

    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        return floats(self.mean * floats(cumulative_hazard))

    def _logpdf(self, time: ArrayLike) -> FloatArray:
        return floats(-np.log(self.mean) - self.cumulative_hazard(time))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> FloatArray:
        return rng.exponential(self.mean, size)

    @property
    def mttf(self) -> Any:
        return self.mean


@dataclass(frozen=True)
class Gamma(Lifetime):
    """A lifetime with density proportional to t^(shape − 1) exp(−t / scale).

    Parameters
    ----------
    shape : float or array
        Above 1 the failure rate rises, towards 1 / scale.
    scale : float or array
        In your unit of time. The mean is shape × scale.

    Examples
    --------
    >>> Gamma(shape=3, scale=100).mttf
    300
    """

    shape: Any
    scale: Any
    dist: ClassVar[str] = "gamma"

    def cumulative_hazard(self, time: ArrayLike) -> FloatArray:
        x = np.maximum(floats(time), 0.0) / self.scale
        failed = scipy.special.gammainc(self.shape, x)
        # Each form keeps its digits in its own tail. The second is slow, except at zero.
        surviving = scipy.special.gammaincc(self.shape, np.where(failed < 0.5, 0, x))
        with np.errstate(divide="ignore"):
            hazard = floats(np.where(failed < 0.5, -np.log1p(-failed), -np.log(surviving)))
        if (beyond := (hazard > 700) & (x < np.inf)).any():  # where R underflows
            with np.errstate(all="ignore"):
                rest = np.log1p(-(self.shape - 1) / (x + 1 + (self.shape - 2) / x))
                far = x - (self.shape - 1) * np.log(x) + scipy.special.gammaln(self.shape) + rest
            return np.where(beyond, far, hazard)
        return hazard

    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        h = floats(cumulative_hazard)
        # Each inverse is slow, so outside its own tail it is asked only for the age of zero.
        early = scipy.special.gammaincinv(self.shape, np.where(h < 1, -np.expm1(-h), 0))
        late = scipy.special.gammainccinv(self.shape, np.where(h < 1, 1, np.exp(-h)))
        return floats(self.scale * (early + late))

    def _logpdf(self, time: ArrayLike) -> FloatArray:
        x = floats(time) / self.scale
        constant = scipy.special.gammaln(self.shape) + np.log(self.scale)
        return floats(scipy.special.xlogy(self.shape - 1, x) - x - constant)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> FloatArray:
        return rng.gamma(self.shape, self.scale, size)

    @property
    def mttf(self) -> Any:
        return self.shape * self.scale


@dataclass(frozen=True)
class Lognormal(Lifetime):
    """A lifetime whose logarithm is normal.

    Parameters
    ----------
    median : float or array
        The age by which half have failed, in your unit of time.
    sigma : float or array
        Standard deviation of the natural logarithm of the lifetime.

    Examples
    --------
    >>> print(f"{Lognormal(median=400, sigma=0.5).ppf(0.1):.0f}")  # B10
    211
    """

    median: Any
    sigma: Any
    dist: ClassVar[str] = "lognormal"

    def _score(self, time: ArrayLike) -> FloatArray:
        return floats((np.log(np.maximum(floats(time), _TINY)) - np.log(self.median)) / self.sigma)

    def cumulative_hazard(self, time: ArrayLike) -> FloatArray:
        return -scipy.special.log_ndtr(-self._score(time))

    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        score = -scipy.special.ndtri_exp(-floats(cumulative_hazard))
        return floats(self.median * np.exp(self.sigma * score))

    def _logpdf(self, time: ArrayLike) -> FloatArray:
        spread = np.log(np.maximum(floats(time), _TINY) * self.sigma * np.sqrt(2 * np.pi))
        return floats(-(self._score(time) ** 2) / 2 - spread)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> FloatArray:
        return rng.lognormal(np.log(self.median), self.sigma, size)

    @property
    def mttf(self) -> Any:
        return self.median * np.exp(self.sigma**2 / 2)


@dataclass(frozen=True)
class Normal(Lifetime):
    """A normal lifetime, given that it is positive.

    Parameters
    ----------
    mean, sd : float or array
        Of the normal distribution before it is cut at zero, which may take off at most 5%.
        Both are in your unit of time.

    Examples
    --------
    >>> print(f"{Normal(mean=100, sd=10).cdf(90):.3f}")
    0.159
    """

    mean: Any
    sd: Any
    dist: ClassVar[str] = "normal"

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.any(self.mean < 1.645 * self.sd):
            raise InputError(
                "sd: over 5% of these lives would be negative; use a weibull, gamma or lognormal"
            )

    @property
    def _log_positive(self) -> FloatArray:
        return floats(scipy.special.log_ndtr(self.mean / self.sd))

    def cumulative_hazard(self, time: ArrayLike) -> FloatArray:
        left = (self.mean - np.maximum(floats(time), 0.0)) / self.sd
        return floats(self._log_positive - scipy.special.log_ndtr(left))

    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        score = -scipy.special.ndtri_exp(self._log_positive - floats(cumulative_hazard))
        return floats(np.maximum(self.mean + self.sd * score, 0))

    def _logpdf(self, time: ArrayLike) -> FloatArray:
        spread = np.log(self.sd * np.sqrt(2 * np.pi)) + self._log_positive
        return floats(-(((floats(time) - self.mean) / self.sd) ** 2) / 2 - spread)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> FloatArray:
        lives = rng.normal(self.mean, self.sd, size)
        while (negative := lives <= 0).any():
            lives = np.where(negative, rng.normal(self.mean, self.sd, size), lives)
        return lives

    @property
    def mttf(self) -> Any:
        return self.mean + self.sd**2 * self.pdf(0.0)


@dataclass(frozen=True)
class Uniform(Lifetime):
    """A lifetime that is as likely to end at any age in a range.

    Parameters
    ----------
    low, high : float or array
        The ends of the range, in your unit of time. `low` may be zero.

    Examples
    --------
    >>> print(f"{Uniform(low=20, high=100).sf(40):.2f}")
    0.75
    """

    low: Any
    high: Any
    dist: ClassVar[str] = "uniform"

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.any(self.high <= self.low):
            raise InputError("high: must be above low")

    @property
    def onset(self) -> Any:
        return self.low

    @np.errstate(divide="ignore")
    def cumulative_hazard(self, time: ArrayLike) -> FloatArray:
        failed = np.clip((floats(time) - self.low) / (self.high - self.low), 0, 1)
        return floats(-np.log1p(-failed))

    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        return floats(self.low - (self.high - self.low) * np.expm1(-floats(cumulative_hazard)))

    def _logpdf(self, time: ArrayLike) -> FloatArray:
        inside = (self.low <= floats(time)) & (floats(time) <= self.high)
        return np.where(inside, -np.log(self.high - self.low), -np.inf)

    @np.errstate(divide="ignore")
    def hazard(self, time: ArrayLike) -> FloatArray:
        return np.where(floats(time) < self.low, 0, 1 / np.maximum(self.high - floats(time), 0))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> FloatArray:
        return rng.uniform(self.low, self.high, size)

    @property
    def mttf(self) -> Any:
        return (self.low + self.high) / 2


@dataclass(frozen=True)
class ScipyLifetime(Lifetime):
    """A continuous `scipy.stats` distribution, frozen or a random variable, given that T > 0."""

    source: Any
    dist: ClassVar[str] = "scipy"

    def __post_init__(self) -> None:
        try:
            negative = floats(self.source.cdf(0.0))
        except TypeError:
            raise InputError("give the scipy.stats distribution its parameters") from None
        if negative.ndim or np.isnan(negative):
            raise InputError("a scipy.stats lifetime needs valid, single-number parameters")
        # scipy's newer classes all have a pmf, which is 0 everywhere if they are continuous.
        if hasattr(self.source, "pmf") and self.source.pmf(self.source.median()) > 0:
            raise InputError("a lifetime must be a continuous distribution; this one is discrete")
        if negative > 0.05:
            raise InputError(f"{negative:.0%} of these lifetimes are negative; truncate them at 0")

    def _call(self, frozen_name: str, variable_name: str, *arguments: object) -> FloatArray:
        method = getattr(self.source, frozen_name, None) or getattr(self.source, variable_name)
        with np.errstate(all="ignore"):
            return floats(method(*arguments))

    @property
    def onset(self) -> Any:
        return max(float(self.source.support()[0]), 0.0)

    def _log_survival(self, time: ArrayLike) -> FloatArray:
        return self._call("logsf", "logccdf", time)

    def cumulative_hazard(self, time: ArrayLike) -> FloatArray:
        return self._log_survival(0.0) - self._log_survival(np.maximum(floats(time), 0.0))

    def age_at(self, cumulative_hazard: ArrayLike) -> FloatArray:
        h = floats(cumulative_hazard) - self._log_survival(0.0)
        early = self._call("ppf", "icdf", -np.expm1(-h))
        late = self._call("isf", "iccdf", np.exp(-h))
        return np.where(h < 1, early, np.where(np.isfinite(late), late, np.nan))

    def _logpdf(self, time: ArrayLike) -> FloatArray:
        return self._call("logpdf", "logpdf", time) - self._log_survival(0.0)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> FloatArray:
        if hasattr(self.source, "rvs"):
            lives = floats(self.source.rvs(size=size, random_state=rng))
        else:
            lives = floats(self.source.sample(size, rng=rng))
        if (negative := lives < 0).any():
            lives[negative] = self.sample(rng, int(negative.sum()))
        return lives

    @property
    def mttf(self) -> Any:
        if self.source.cdf(0.0) == 0:
            return float(self.source.mean())
        edges = np.r_[0, self.landmarks(320)]
        times, weights = gauss(edges[:-1], edges[1:])
        return float((self.sf(times) * weights).sum())


FITTED: dict[str, type[Lifetime]] = {
    family.dist: family for family in (Weibull, Exponential, Gamma, Lognormal)
}
DISTRIBUTIONS = FITTED | {"normal": Normal, "uniform": Uniform}


def as_lifetime(life: object, key: str = "life", *, array: bool = False) -> Lifetime:
    """`life` itself, or a scipy distribution wrapped as a `Lifetime`."""
    if not isinstance(life, Lifetime):
        if not (hasattr(life, "cdf") and hasattr(life, "logpdf")) or hasattr(life, "rv_discrete"):
            found = "a whole fit; give its .life" if hasattr(life, "life") else f"{life!r:.40}"
            raise InputError(
                f"{key}: must be a lifetime such as Weibull(shape, scale), or a continuous "
                f"scipy.stats distribution, not {found}"
            )
        with within(f"{key}: "):
            life = ScipyLifetime(life)
    if not array:
        with np.errstate(over="ignore"):
            mean = life.mttf
        if np.ndim(mean):
            raise InputError(f"{key}: its parameters must be single numbers here, not arrays")
        if not 0 < mean < 1e150:
            raise InputError(f"{key}: the mean life is infinite or nearly so; check the parameters")
    return life


def family_named(dist: object) -> type[Lifetime]:
    """The distribution that case files call `dist`, in any letter case."""
    if (name := str(dist).strip().lower()) not in DISTRIBUTIONS:
        raise InputError(f"dist: {name!r:.40} is unknown; {suggest(name, DISTRIBUTIONS)}")
    return DISTRIBUTIONS[name]


def fitted_family(dist: object) -> type[Lifetime]:
    """The same, if it can be fitted to records."""
    if (family := family_named(dist)).dist not in FITTED:
        raise InputError(f"dist: a {family.dist} life cannot be fitted; use {', '.join(FITTED)}")
    return family
