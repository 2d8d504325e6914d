"""Quadrature, roots, minima and the gamma function, on whole arrays at once.

scipy's counterparts cost a millisecond a call and a third of a second to import. Searches call
these thousands of times, and a small case is solved before scipy would have loaded.
"""

import math
from collections.abc import Callable
from datetime import timedelta
from functools import cache
from typing import Any, TypeAlias

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from maintlab.validation import InputError

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.intp]
BoolArray: TypeAlias = NDArray[np.bool_]
Progress: TypeAlias = Callable[[str, float], None]
"""Told the name of a stage of a long search, and the fraction of it that is done."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search, with the `best` that it had found."""

    def __init__(self, best: Any) -> None:
        self.best = best


def silent(stage: str, done: float) -> None:
    """The `Progress` that shows nothing."""


def floats(values: ArrayLike) -> FloatArray:
    """`values` as an array of doubles. numpy would count a duration or a date in its own ticks."""
    if (array := np.asarray(values)).dtype.kind in "mM" or isinstance(values, timedelta):
        raise InputError(
            "times have no unit of their own here, so give them as numbers; for days, divide "
            "each duration by pd.Timedelta(days=1)"
        )
    return array.astype(np.float64, copy=False)


def tidy(time: float) -> float:
    """A multiple of a step without its rounding error, so that 3 × 0.1 is 0.3."""
    return float(f"{time:.12g}")


def gamma_function(x: ArrayLike) -> FloatArray:
    """Γ(x) for x ≥ 1."""
    values = floats(x)
    if values.ndim == 0 and values < 170:
        return floats(math.gamma(values))
    return scipy.special.gamma(values)


@cache
def _unit_rule(order: int) -> tuple[FloatArray, FloatArray]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def gauss(lower: ArrayLike, upper: ArrayLike, order: int = 10) -> tuple[FloatArray, FloatArray]:
    """Gauss–Legendre nodes and weights for each panel [lower, upper], along a new last axis."""
    nodes, weights = _unit_rule(order)
    start = floats(lower)[..., None]
    width = floats(upper)[..., None] - start
    return start + width * nodes, width * weights


def log_gauss(lower: ArrayLike, upper: ArrayLike, order: int = 10) -> tuple[FloatArray, FloatArray]:
    """As `gauss`, but even in log time, which suits survival curves of any skew."""
    nodes, weights = gauss(np.log(lower), np.log(upper), order)
    times = np.exp(nodes)
    return times, weights * times


def unit_integrals(
    function: Callable[[FloatArray, BoolArray], FloatArray], wanted: ArrayLike
) -> FloatArray:
    """∫₀¹ of each of an array of positive integrands, or 0 where it is not `wanted`.

    `function(u, chosen)` gives [node, integrand], for a column of nodes and a mask of integrands.
    They may be singular at the ends: this is the tanh-sinh rule, whose step is halved for each
    until it settles.
    """
    total, unsettled = np.zeros(np.shape(wanted)), np.array(wanted, dtype=bool)
    for level in range(8):
        if not unsettled.any():
            break
        step = 0.5 ** (level + 1)
        s = np.arange(-3, 3 + step / 2, step)[slice(1, None, 2) if level else slice(None)]
        nodes = 1 / (1 + np.exp(-np.pi * np.sinh(s)))  # only those that this level adds
        weights = step * np.pi * np.cosh(s) * nodes * nodes[::-1]
        before = total[unsettled]
        total[unsettled] = after = before / 2 + weights @ function(nodes[:, None], unsettled)
        # Each level about doubles the digits, so a change this small leaves no error.
        unsettled[unsettled] = abs(after - before) > 1e-9 * after
    return total


def last_below_zero(
    function: Callable[[FloatArray], FloatArray],
    lower: ArrayLike,
    upper: ArrayLike,
    tolerance: float = 1e-13,
) -> FloatArray:
    """Where an increasing `function` crosses zero, for each bracket, by Chandrupatla's method.

    The answer is the bracket's lower end, so that a constraint `function <= 0` still holds there.
    Without a crossing it is the nearer limit. `tolerance` is relative.
    """
    a, b = (floats(x) for x in np.broadcast_arrays(lower, upper))
    fa, fb = function(a), function(b)
    b = np.where(fa > 0, a, b)
    a = np.where(fb <= 0, b, a)
    fraction = np.full(a.shape, 0.5)
    with np.errstate(all="ignore"):
        for _ in range(200):
            x = a + fraction * (b - a)
            fx = function(x)
            same = (fx > 0) == (fa > 0)
            c, fc = np.where(same, a, b), np.where(same, fa, fb)
            b, fb = np.where(same, b, a), np.where(same, fb, fa)
            a, fa = x, fx
            least = tolerance * np.maximum(abs(a), abs(b)) / abs(b - a)
            if not (least < 0.5).any():
                break
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            quadratic = fa / (fb - fa) * fc / (fb - fc)
            quadratic += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            smooth = (phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi)
            least = np.fmin(least, 0.5)
            fraction = np.clip(np.where(smooth, quadratic, 0.5), least, 1 - least)
    return np.minimum(a, b)


def rising_roots(
    function: Callable[[FloatArray], FloatArray], points: FloatArray
) -> list[FloatArray]:
    """Each place where `function` rises through zero, as far as these points can show."""
    grid = np.unique(points)
    values = function(grid)
    rises = np.flatnonzero((values[:-1] <= 0) & (values[1:] > 0))
    return list(last_below_zero(function, grid[rises], grid[rises + 1]))


def local_minima(
    function: Callable[[FloatArray], FloatArray],
    lower: FloatArray,
    start: FloatArray,
    upper: FloatArray,
) -> FloatArray:
    """A minimum of `function` in each positive bracket, by Newton's method in the logarithm.

    A step that would leave the bracket, as at a kink, gives way to bisection.
    """
    low, x, high, h = np.log(lower), np.log(start), np.log(upper), 1e-4
    for _ in range(40):
        before, at, after = function(np.exp(np.add.outer([-h, 0, h], x)))
        low, high = np.where(after < before, x, low), np.where(after < before, high, x)
        with np.errstate(divide="ignore", invalid="ignore"):
            newton = x - h / 2 * (after - before) / (after - 2 * at + before)
        inside = (low <= newton) & (newton <= high)
        x, last = np.where(inside, newton, (low + high) / 2), x
        if (abs(x - last) < np.where(inside, 1e-4, 1e-7)).all():  # Newton's error is step²
            break
    return floats(np.exp(x))


def fft_size(least: int) -> int:
    """A length of at least `least` that the FFT handles quickly."""
    return scipy.fft.next_fast_len(least, real=True)


def renewal_series(numerator: FloatArray, kernel: FloatArray) -> FloatArray:
    """The series x = numerator + kernel ∗ x. Damping keeps the FFT's wrap-around below 1e-11."""
    count = len(numerator)
    damping, size = np.exp(-9.0 / count * np.arange(count)), fft_size(3 * count)
    spectrum = np.fft.rfft(numerator * damping, size) / (1 - np.fft.rfft(kernel * damping, size))
    return floats(np.fft.irfft(spectrum, size)[:count] / damping)
