"""How sure a recommendation is: over resampled records, and over each input in turn."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from maintlab.cases.case import Case, Place, place_name
from maintlab.cases.keys import KEYS, TEXT_KEYS
from maintlab.numerics import FloatArray, Progress, floats, last_below_zero
from maintlab.validation import InputError

Kind = TypeVar("Kind", bound=Case)
# Keys that state the problem or the plan, and so are not varied as estimates are.
_SETTINGS = {"model", "seed", "tables", "step", "time_limit", "max_replacement_interval"}
_SETTINGS |= {"units", "needed", "mission", "min_reliability"}
_SETTINGS |= {"interval", "inspect_every", "replace_every"}


def resampled(
    case: Kind, measure: Callable[[Kind], Sequence[float]], count: int, progress: Progress
) -> FloatArray:
    """Rows of `measure`, for copies of the case whose fits are refitted to resampled records.

    Lifetimes that come from one file move together. A copy too extreme to solve is left out.
    """
    order = {fit: position for position, fit in enumerate(dict.fromkeys(case.fits.values()))}
    draws = {
        fit: fit._resample(count, case.seed * len(order) + i, progress) for fit, i in order.items()
    }
    rows = []
    for done in range(count):
        progress("Solving the resampled cases", done / count)
        with suppress(InputError):
            rows.append(
                measure(case.varied({at: draws[fit][done] for at, fit in case.fits.items()}))
            )
    if len(rows) < count / 2:
        raise InputError(
            "fit: the records leave the parameters too uncertain to plan with; add records"
        )
    return floats(rows)


def interval(values: FloatArray) -> tuple[float, float]:
    """The central 95% of `values`, which may hold inf."""
    ordered, tail = np.sort(values), max(round(0.025 * (len(values) + 1)) - 1, 0)
    return float(ordered[tail]), float(ordered[-1 - tail])


def near_best(
    rate: Callable[[FloatArray], FloatArray], best: float, typical: float
) -> tuple[float, float]:
    """The range around `best` (which may be inf) in which `rate` is within 1% of its least."""
    limit = 1.01 * float(rate(floats(best)))
    centre, least = best if best < np.inf else 1e3 * typical, 1e-4 * min(best, typical)

    def end(factor: float) -> float:
        inside, sign = centre, np.sign(factor - 1)
        while rate(floats(inside * factor)) <= limit:
            inside *= factor
            if not least < inside < 1e6 * centre:
                return 0.0 if factor < 1 else np.inf
        low, high = sorted([inside, inside * factor])
        return float(last_below_zero(lambda t: sign * (rate(t) - limit), low, high, 1e-6))

    return end(0.5), end(2) if best < np.inf else np.inf


def _numbers(values: Any, tree: Any, above: Place = ()) -> Iterator[tuple[Place, float]]:
    if isinstance(values, list | tuple):
        for position, item in enumerate(values):
            yield from _numbers(item, tree[0], (*above, position))
    elif isinstance(values, Mapping):
        for key in (key for key in values if key not in _SETTINGS | TEXT_KEYS):
            yield from _numbers(values[key], tree[key], (*above, key))
    elif isinstance(values, str | int | float) and float(values):
        yield above, float(values)


def sensitivities(case: Kind, measure: Callable[[Kind], float]) -> dict[str, tuple[float, float]]:
    """`measure` with each input 10% lower and 10% higher, largest effect first.

    Where that would leave an input's range it is nan. In a large system, like inputs of all
    components move together.
    """
    groups: dict[str, dict[Place, float]] = {}
    many = len(case.keys.get("components", ())) > 30
    for place, value in _numbers(case.keys, KEYS[case.model]):
        name = place_name(case.keys, place).removeprefix("components.")
        name = "every " + ".".join(map(str, place[2:])) if many else name
        groups.setdefault(name, {})[place] = value

    def changed(values: dict[Place, float], factor: float) -> float:
        try:
            return measure(case.varied({place: factor * x for place, x in values.items()}))
        except InputError:
            return np.nan

    base = measure(case)
    effects = {
        name: (changed(values, 0.9), changed(values, 1.1)) for name, values in groups.items()
    }
    sizes = {name: np.nan_to_num(abs(floats(pair) - base)).max() for name, pair in effects.items()}
    return {
        name: effects[name]
        for name in sorted(sizes, key=lambda n: -float(f"{sizes[n]:.8g}"))
        if sizes[name] > 1e-9 * base
    }
