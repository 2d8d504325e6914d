"""How sure a recommendation is: ranges and warnings from its fits, and the pull of each input."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

import numpy as np

from maintlab.cases.case import Case
from maintlab.cases.tree import Leaf, Place, place_name
from maintlab.decisions.words import span
from maintlab.lifetimes import Lifetime
from maintlab.numerics import FloatArray, Progress, floats, last_below_zero
from maintlab.validation import InputError

if TYPE_CHECKING:
    from maintlab.fitting.lifetime import LifetimeFit

Kind = TypeVar("Kind", bound=Case)
Spread: TypeAlias = dict[str, Any]  # a result's `uncertainty`: by key, a range or a count
_PLAUSIBLE_LIVES = 100


def resampled(
    case: Kind, measure: Callable[[Kind], Mapping[str, float]], count: int, progress: Progress
) -> dict[str, FloatArray]:
    """Each value of `measure`, over copies of the case that are resampled from its fits.

    Lifetimes that come from one file move together. A copy too extreme to solve is left out.
    """
    fits = list(dict.fromkeys(case.fits.values()))
    draws = {
        fit: fit.resample(count, case.seed * len(fits) + position, progress)
        for position, fit in enumerate(fits)
    }
    rows = []
    for done in range(count):
        progress("Solving the resampled cases", done / count)
        parameters = {place: draws[fit][done] for place, fit in case.fits.items()}
        with suppress(InputError):
            rows.append(measure(case.varied(parameters)))
    if len(rows) < count / 2:
        raise InputError(
            "fit: the records leave the parameters too uncertain to plan with; add records"
        )
    return {key: floats([row[key] for row in rows]) for key in rows[0]}


def over_region(case: Kind, measure: Callable[[Kind], Mapping[str, float]]) -> Spread:
    """Likelihood-ratio intervals, for a case whose one fit is a lifetime: each value's range."""
    from maintlab.fitting.lifetime import keys_of

    ((place, fit),) = case.fits.items()
    rows = [measure(case)]
    for parameters in keys_of(cast("LifetimeFit", fit).edge):
        with suppress(ValueError), np.errstate(all="ignore"):  # too extreme a life to solve
            rows.append(measure(case.varied({place: parameters})))
    columns = {key: [row[key] for row in rows if not np.isnan(row[key])] for key in rows[0]}
    return {"resamples": len(rows)} | {key: (min(x), max(x)) for key, x in columns.items() if x}


def plausible_lives(fit: "LifetimeFit") -> list[Lifetime]:
    """Equally likely lives that the records could have come from, but none with no finite mean.

    Their normal scores lie as evenly as a sunflower's seeds. Random ones would make every case with
    the same seed err alike.
    """
    rank = np.arange(_PLAUSIBLE_LIVES)
    radius = np.sqrt(-2 * np.log1p(-(rank + 0.5) / _PLAUSIBLE_LIVES))
    angle = rank * np.pi * (3 - np.sqrt(5))
    drawn = fit.lives_at(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]))
    lives = [type(fit.life)(*(keys[name] for name in fit.life.parameters)) for keys in drawn]
    with np.errstate(over="ignore"):
        return [life for life in lives if life.mttf < np.inf]


def ranges(samples: Mapping[str, FloatArray]) -> Spread:
    """The number of `resamples`, and the central 95% of each quantity, which may hold inf."""
    resamples = len(next(iter(samples.values())))
    tail = max(round(0.025 * (resamples + 1)) - 1, 0)
    ends = {key: tuple(np.sort(x)[[tail, -1 - tail]].tolist()) for key, x in samples.items()}
    return {"resamples": resamples} | ends


def _beyond(case: Case, fit: "LifetimeFit", reached: float) -> Iterator[str]:
    if reached <= fit.oldest:
        return
    seen = f"No unit has passed {span(case, fit.oldest, 4)}"
    if reached < np.inf:
        yield f"{seen}, but this plan runs one to {span(case, reached)}: it is an extrapolation."
    elif (left := float(fit.life.sf(fit.oldest))) > 0.2:
        yield f"{seen}, which {left:.0%} should outlive. Wear-out may set in later."


def _rivals(
    case: Kind, place: Place, fit: "LifetimeFit", differs: Callable[[Kind], str]
) -> Iterator[str]:
    for life in fit.rivals:
        with suppress(InputError):
            if how := differs(case.varied({place: {"dist": life.dist, **life.parameters}})):
                article = "An" if life.dist[0] in "aeiou" else "A"
                yield f"{article} {life.family} life fits about as well, or better: {how}."


def fit_warnings(
    case: Kind,
    reached: Callable[[Place], float] | None = None,
    differs: Callable[[Kind], str] | None = None,
) -> tuple[str, ...]:
    """Each fit's own warnings, and those about the plan.

    `reached` gives the greatest age to which the plan runs the lifetime at a place. `differs` says
    how the decision would change if the truth were another case, or nothing.
    """
    found, names = [], case.fitted_files()
    for place, fit in case.fits.items():
        own = list(fit.warnings)
        if reached and differs:
            lifetime = cast("LifetimeFit", fit)
            after_reading = len(lifetime.lives.warnings)  # a misread table undoes all else
            own[after_reading:after_reading] = _beyond(case, lifetime, reached(place))
            own += _rivals(case, place, lifetime, differs)
        found += [f"{names[fit]}: {words}" if len(names) > 1 else words for words in own]
    return tuple(dict.fromkeys(found))


def near_best(
    rate: Callable[[FloatArray], FloatArray], best: float, typical: float
) -> tuple[float, float]:
    """The range around `best` (which may be inf) in which `rate` is within 1% of its least.

    Parameters
    ----------
    rate : callable
        The cost rate at an array of times.
    best : float
        The time at which it is least.
    typical : float
        A time of the problem's own size, such as the mean life.

    Returns
    -------
    (float, float)
        The shortest and the longest such time.

    Examples
    --------
    >>> [round(end, 2) for end in near_best(lambda time: time + 1 / time, 1, 1)]
    [0.87, 1.15]
    """
    limit = 1.01 * float(rate(floats(best)))
    centre = best if best < np.inf else 1e3 * typical
    least = 1e-4 * min(best, typical)

    def end(factor: float) -> float:
        inside, sign = centre, np.sign(factor - 1)
        while rate(floats(inside * factor)) <= limit:
            inside *= factor
            if not least < inside < 1e6 * centre:
                return 0.0 if factor < 1 else np.inf
        low, high = sorted([inside, inside * factor])
        return float(last_below_zero(lambda t: sign * (rate(t) - limit), low, high, 1e-6))

    return end(0.5), end(2) if best < np.inf else np.inf


def _estimates(values: Any, branch: Any, above: Place = ()) -> Iterator[tuple[Place, float]]:
    """Each number, other than zero, that `branch` marks as an estimate."""
    if isinstance(branch, Leaf) and branch is not Leaf.ESTIMATE:
        return
    if isinstance(values, list | tuple):
        for position, item in enumerate(values):
            yield from _estimates(item, branch[0], (*above, position))
    elif isinstance(values, Mapping):
        for key, item in values.items():
            yield from _estimates(item, branch[key], (*above, key))
    elif isinstance(values, str | int | float) and float(values):
        yield above, float(values)


def sensitivities(case: Kind, measure: Callable[[Kind], float]) -> dict[str, tuple[float, float]]:
    """`measure` with each input 10% lower and 10% higher, largest effect first.

    Where that would leave an input's range it is nan. In a large system, like inputs of all
    components move together.
    """
    groups: dict[str, dict[Place, float]] = {}
    many = len(case.keys.get("components", ())) > 30
    for place, value in _estimates(case.keys, case.tree):
        name = place_name(case.keys, place).removeprefix("components.")
        name = "every " + ".".join(map(str, place[2:])) if many else name
        groups.setdefault(name, {})[place] = value

    def changed(values: dict[Place, float], factor: float) -> float:
        try:
            return measure(case.varied({place: factor * x for place, x in values.items()}))
        except InputError:
            return np.nan

    if (base := measure(case)) == np.inf:
        return {}
    effects = {
        name: (changed(values, 0.9), changed(values, 1.1)) for name, values in groups.items()
    }
    sizes = {name: np.nan_to_num(abs(floats(pair) - base)).max() for name, pair in effects.items()}
    felt = [name for name in sizes if sizes[name] > 1e-9 * base]
    felt.sort(key=lambda name: -float(f"{sizes[name]:.8g}"))  # so that noise breaks no tie
    return {name: effects[name] for name in felt}
