"""What units in service will need within a horizon: failures, planned replacements and spares."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.fft import irfft, rfft

from maintlab.lifetimes import Lifetime
from maintlab.models.replacement.part import mean_up_to, on_lattice
from maintlab.numerics import FloatArray, IntArray, fft_size, floats, unit_integrals
from maintlab.validation import InputError

SERVICE_LEVEL = 0.95
_MOST_CYCLES = 300  # of one unit, within the horizon
_ON_TIME = 1 + 1e-12  # work that falls on the horizon is within it


class _Detail(NamedTuple):
    """How finely demand is worked out."""

    cells: int  # of the lattice, within the horizon
    groups: int  # of units of about the same age
    negligible: float  # the chance of one more renewal at which counting stops


_FINE = _Detail(cells=4000, groups=400, negligible=1e-10)
_ROUGH = _Detail(cells=150, groups=30, negligible=1e-4)  # for each of many plausible lives


class _Stretch(NamedTuple):
    """`counts` units of these `ages` run for `spans`, renewed at failures and at age `limit`."""

    limit: float
    ages: FloatArray
    spans: FloatArray
    counts: FloatArray


_Usage: TypeAlias = tuple[IntArray, FloatArray]
"""Numbers of parts, and the chance that so many are used."""


class Demand(NamedTuple):
    """Expected `failures` and planned `replacements`; and `spares` enough with 95% probability."""

    failures: float
    replacements: float
    spares: int


@np.errstate(invalid="ignore")  # inf − inf, at an age that this life cannot reach
def failure_probability(life: Lifetime, ages: FloatArray, within: FloatArray | float) -> FloatArray:
    """The chance that a unit which works at each age fails within so long, if left alone."""
    exposure = life.cumulative_hazard(ages + within) - life.cumulative_hazard(ages)
    return floats(np.fmin(-np.expm1(-exposure), 1))


@np.errstate(all="ignore")
def mean_remaining_life(life: Lifetime, ages: FloatArray) -> FloatArray:
    """E[X − age | X > age]."""
    hazard = life.cumulative_hazard(ages)
    by_difference = (life.mttf - mean_up_to(life, ages)) * np.exp(hazard)
    is_old = hazard > 12  # where that has lost its digits
    ends = unit_integrals(lambda u, chosen: life.age_at(hazard[chosen] - np.log(u)), is_old)
    remaining = np.where(is_old, ends - ages, by_difference)
    return np.where(hazard > 600, 1 / life.hazard(ages), remaining)


def _dates(replace_at: float, ages: FloatArray, horizon: float) -> tuple[FloatArray, FloatArray]:
    """When each unit is first due, and how many such periodic dates it has within the horizon."""
    due = np.maximum(replace_at - ages, 0)
    if replace_at == np.inf:
        return due, np.zeros(len(due))
    return due, np.maximum(np.floor((horizon * _ON_TIME - due) / replace_at) + 1, 0)


def _at_least(life: Lifetime, stretch: _Stretch, detail: _Detail = _FINE) -> FloatArray:
    """[unit, k]: the chance of over k renewals within its span.

    After the first renewal, the next k cycles last k × `limit` if none ends in a failure. That path
    is followed exactly, and all others on a lattice.
    """
    limit, ages, spans, _ = stretch
    longest = spans.max()
    if longest < 0:
        return np.zeros((len(ages), 1))
    longest = longest or life.mttf
    cells = np.ceil(detail.cells * min(limit / longest, 1))  # in a cycle
    width = min(limit, longest) / cells
    times = width * np.arange(np.ceil(longest / width) + 2)
    is_cut = limit <= longest
    failing = on_lattice(life, times[: int(cells) + 1] if is_cut else times)
    lasts = float(life.sf(limit)) * is_cut
    cycle = failing.copy()
    cycle[-1] += lasts

    due = np.maximum(limit - ages, 0)[:, None]
    reaches_limit = 1 - failure_probability(life, ages[:, None], due)

    def first_by(time: FloatArray, blur: float) -> FloatArray:
        failed = failure_probability(life, ages[:, None], np.clip(time, 0, due))
        is_due = np.clip((time - due) / blur + 0.5, 0, 1) if blur else time + 1e-12 * longest >= due
        return floats(failed + reaches_limit * is_due)

    by_lattice, size = first_by(spans[:, None] - times, width), fft_size(2 * len(times))
    spectrum, others = rfft(cycle, size), np.zeros(len(times))
    tails = [first_by(spans[:, None], 0)[:, 0]]
    while tails[-1].max() > detail.negligible:
        done = len(tails) - 1
        others = irfft(rfft(others, size) * spectrum, size)[: len(times)]
        room = others[done * int(cells) :][: len(failing)]  # a view
        room += lasts**done * failing[: len(room)]
        tail = by_lattice @ others
        if (done + 1) * limit <= longest * _ON_TIME:
            tail += lasts ** (done + 1) * first_by(spans[:, None] - (done + 1) * limit, 0)[:, 0]
        tails.append(tail)
    return np.column_stack(tails)


def _usage(tails: FloatArray, counts: FloatArray) -> _Usage:
    """The sum of the independent demands that `_at_least` gives, with `counts` of each."""
    means, most = tails.sum(axis=1), tails.shape[1]
    variance = counts @ (tails @ (2 * np.arange(most) + 1) - means**2)
    # The transform wraps around, so it need only span the spread about the mean.
    size = fft_size(int(24 * np.sqrt(max(variance, 0)) + 4 * most + 32))
    each = rfft(-np.diff(tails, prepend=1, append=0), size)
    chances = irfft((each ** counts[:, None]).prod(axis=0), size)
    least = max(int(counts @ means) - size // 2, 0)
    return least + np.arange(size), np.roll(chances, -least)


def _rough_usage(life: Lifetime, stretch: _Stretch) -> _Usage:
    """A life so short that units are renewed hundreds of times simply gives its mean usage."""
    cycle = float(mean_up_to(life, min(stretch.limit, stretch.spans.max())))
    if stretch.spans.max() > _MOST_CYCLES * cycle:
        mean = float(stretch.counts @ stretch.spans) / (cycle or 1e-300)
        return np.array([int(min(mean, 1e15))]), np.ones(1)
    return _usage(_at_least(life, stretch, _ROUGH), stretch.counts)


def _enough(usages: Sequence[_Usage]) -> int:
    """The stock that meets the service level, if each of these is as likely as the others."""
    parts, chances = map(np.concatenate, zip(*usages, strict=True))
    order = np.argsort(parts, kind="stable")
    return int(parts[order][np.argmax(chances[order].cumsum() >= SERVICE_LEVEL * len(usages))])


def _grouped(
    ages: FloatArray, counts: FloatArray, kinds: FloatArray, most: int
) -> tuple[FloatArray, ...]:
    """A large fleet as groups of nearly one age. Units of different `kinds` are kept apart."""
    distinct, rank = np.unique(ages, return_inverse=True)
    band = rank.astype(float)
    if len(distinct) > most:  # narrow both where units are dense and where they are sparse
        band = np.floor(most / 2 * (rank / len(distinct) + ages / distinct[-1]))
    group = np.unique(band + 1j * kinds, return_inverse=True)[1]
    units = np.bincount(group, counts)
    return np.bincount(group, counts * ages) / units, floats(units)


def _between_dates(
    replace_at: float, ages: FloatArray, counts: FloatArray, horizon: float
) -> _Stretch:
    """Under a periodic policy: the runs before the first date, between dates, and after the last.

    Each date starts a new unit, so their demands are independent.
    """
    due, dates = _dates(replace_at, ages, horizon)
    block = min(replace_at, horizon)
    spans = np.r_[
        np.minimum(due, horizon), block, np.maximum(horizon - due - (dates - 1) * block, 0)
    ]
    runs = np.r_[counts, counts @ np.maximum(dates - 1, 0), counts * (dates > 0)]
    starts = np.r_[ages, np.zeros(len(ages) + 1)]
    return _Stretch(np.inf, starts[runs > 0], spans[runs > 0], runs[runs > 0])


def _reaching_the_limit(life: Lifetime, stretch: _Stretch) -> float:
    """The mean number of planned replacements by age: of units now in place, and of later ones."""
    limit, ages, spans, counts = stretch
    due = np.maximum(limit - ages, 0)
    first = (due <= spans * _ON_TIME) * (1 - failure_probability(life, ages, due))
    in_time = _at_least(life, stretch._replace(spans=spans - limit)).sum(axis=1)
    return float(counts @ (first + life.sf(limit) * in_time))


def demand(
    life: Lifetime,
    policy: str,
    replace_at: float,
    ages: FloatArray,
    counts: FloatArray,
    horizon: float,
    plausible: Sequence[Lifetime] = (),
) -> Demand:
    """What `counts` units of these `ages` need. One that is overdue is replaced at once.

    If `life` is an estimate, `plausible` are equally likely lives that the truth could be.
    All units share the one true life, so the spares come from the mixture of the whole fleet's
    demands. They are never fewer than `life` itself needs.
    """
    due, dates = _dates(replace_at, ages, horizon)
    on_dates = float(counts @ dates)
    if policy == "minimal_repair":  # a repair takes no spare
        _, starts, spans, runs = _between_dates(replace_at, ages, counts, horizon)
        failures = life.cumulative_hazard(starts + spans) - life.cumulative_hazard(starts)
        return Demand(float(runs @ failures), on_dates, round(on_dates))
    if horizon > _MOST_CYCLES * min(replace_at, life.mttf):
        raise InputError(
            f"horizon: each unit is renewed over {_MOST_CYCLES} times in it; shorten it"
        )

    def stretch(detail: _Detail) -> _Stretch:
        typical, units = _grouped(ages, counts, dates + 0.5 * (due == 0), detail.groups)
        if policy == "block":
            return _between_dates(replace_at, typical, units, horizon)
        return _Stretch(replace_at, typical, np.full(len(units), horizon), units)

    fine = stretch(_FINE)
    tails = _at_least(life, fine)
    renewals = float(fine.counts @ tails.sum(axis=1))
    spares = _enough([_usage(tails, fine.counts)])
    if plausible:
        rough = stretch(_ROUGH)
        spares = max(spares, _enough([_rough_usage(other, rough) for other in plausible]))
    if policy == "block" or replace_at == np.inf:
        return Demand(renewals, on_dates, round(on_dates) + spares)
    replacements = _reaching_the_limit(life, fine)
    return Demand(max(renewals - replacements, 0.0), replacements, spares)
