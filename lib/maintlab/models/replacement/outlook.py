"""What units in service will need within a horizon: failures, planned replacements and spares."""

from typing import NamedTuple

import numpy as np
from numpy.fft import irfft, rfft

from maintlab.lifetimes import Lifetime
from maintlab.models.replacement.part import mean_up_to, on_lattice
from maintlab.numerics import FloatArray, fft_size, floats, unit_integral
from maintlab.validation import InputError

SERVICE_LEVEL = 0.95
_MOST_CYCLES = 300  # of one unit, within the horizon
_MOST_GROUPS = 400  # of units of about the same age
_ON_TIME = 1 + 1e-12  # work that falls on the horizon is within it


class Demand(NamedTuple):
    """Expected `failures` and planned `replacements`; and `spares` enough with 95% probability."""

    failures: float
    replacements: float
    spares: int


def failure_probability(life: Lifetime, ages: FloatArray, within: FloatArray | float) -> FloatArray:
    """The chance that a unit which works at each age fails within so long, if left alone."""
    return floats(-np.expm1(life.cumulative_hazard(ages) - life.cumulative_hazard(ages + within)))


def mean_remaining_life(life: Lifetime, ages: FloatArray) -> FloatArray:
    """E[X − age | X > age]."""
    hazard = life.cumulative_hazard(ages)
    with np.errstate(all="ignore"):
        remaining = (life.mttf - mean_up_to(life, ages)) * np.exp(hazard)
        if (old := hazard > 12).any():  # the difference above has lost its digits
            ends = unit_integral(lambda u, _: life.age_at(hazard[old, None] - np.log(u)), levels=1)
            remaining[old] = ends - ages[old]
        return np.where(hazard > 600, 1 / life.hazard(ages), remaining)


def _planned(due: FloatArray, interval: float, horizon: float) -> FloatArray:
    """How many of the dates due, due + interval, … are within the horizon."""
    if interval == np.inf:
        return np.zeros(len(due))
    return floats(np.maximum(np.floor((horizon * _ON_TIME - due) / interval) + 1, 0))


def _at_least(life: Lifetime, limit: float, ages: FloatArray, spans: FloatArray) -> FloatArray:
    """[unit, k]: the chance of over k renewals within its span, at failures or at age `limit`.

    After the first renewal, the next k cycles last k × `limit` if none ends in a failure. That path
    is followed exactly, and all others on a lattice.
    """
    longest = spans.max()
    if longest < 0:
        return np.zeros((len(ages), 1))
    longest = longest or life.mttf
    cells = np.ceil(4000 * min(limit / longest, 1))  # in a cycle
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
    while tails[-1].max() > 1e-10:
        done = len(tails) - 1
        others = irfft(rfft(others, size) * spectrum, size)[: len(times)]
        room = others[done * int(cells) :][: len(failing)]  # a view
        room += lasts**done * failing[: len(room)]
        tail = by_lattice @ others
        if is_cut:
            tail += lasts ** (done + 1) * first_by(spans[:, None] - (done + 1) * limit, 0)[:, 0]
        tails.append(tail)
    return np.column_stack(tails)


def _enough(tails: list[FloatArray], counts: list[FloatArray]) -> int:
    """The stock that covers the sum of independent demands, each given by `_at_least`."""
    mean = sum(count @ tail.sum(axis=1) for tail, count in zip(tails, counts, strict=True))
    variance = sum(
        count @ (tail @ (2 * np.arange(tail.shape[1]) + 1) - tail.sum(axis=1) ** 2)
        for tail, count in zip(tails, counts, strict=True)
    )
    # The transform wraps around, so it need only span the spread about the mean.
    size = fft_size(int(24 * np.sqrt(max(variance, 0)) + 4 * max(t.shape[1] for t in tails) + 32))
    spectrum = np.ones(size // 2 + 1, dtype=complex)
    for tail, count in zip(tails, counts, strict=True):
        for own, units in zip(-np.diff(tail, prepend=1, append=0), count, strict=True):
            spectrum *= rfft(own, size) ** units
    least = max(int(mean) - size // 2, 0)
    chances = np.roll(irfft(spectrum, size), -least)
    return least + int(np.argmax(chances.cumsum() >= SERVICE_LEVEL))


def _grouped(ages: FloatArray, counts: FloatArray, kinds: FloatArray) -> tuple[FloatArray, ...]:
    """A large fleet as groups of nearly one age. Units of different `kinds` are kept apart."""
    distinct, rank = np.unique(ages, return_inverse=True)
    band = rank.astype(float)
    if len(distinct) > _MOST_GROUPS:  # narrow both where units are dense and where they are sparse
        band = np.floor(_MOST_GROUPS / 2 * (rank / len(distinct) + ages / distinct[-1]))
    group = np.unique(band + 1j * kinds, return_inverse=True)[1]
    units = np.bincount(group, counts)
    return np.bincount(group, counts * ages) / units, floats(units)


def demand(
    life: Lifetime,
    policy: str,
    replace_at: float,
    ages: FloatArray,
    counts: FloatArray,
    horizon: float,
) -> Demand:
    """What `counts` units of these `ages` need. One that is overdue is replaced at once."""
    due = np.maximum(replace_at - ages, 0)
    planned = _planned(due, replace_at, horizon)
    if policy == "minimal_repair":  # a repair takes no spare
        failures = life.cumulative_hazard(ages + np.minimum(due, horizon)) - life.cumulative_hazard(
            ages
        )
        if planned.any():
            rest = np.where(planned, horizon - due - (planned - 1) * replace_at, 0)
            failures += np.maximum(planned - 1, 0) * life.cumulative_hazard(replace_at)
            failures += life.cumulative_hazard(rest)
        replacements = float(counts @ planned)
        return Demand(float(counts @ failures), replacements, round(replacements))
    if horizon > _MOST_CYCLES * min(replace_at, life.mttf):
        raise InputError(
            f"horizon: each unit is renewed over {_MOST_CYCLES} times in it; shorten it"
        )
    ages, counts = _grouped(ages, counts, planned + 0.5 * (due == 0))
    spans = np.full(len(ages), horizon)
    if policy == "age" or replace_at == np.inf:
        tails = _at_least(life, replace_at, ages, spans)
        due, replacements = np.maximum(replace_at - ages, 0), 0.0
        if replace_at < np.inf:
            # The unit now in place may reach the limit, and so may one fitted early enough.
            first = (due <= horizon * _ON_TIME) * (1 - failure_probability(life, ages, due))
            in_time = _at_least(life, replace_at, ages, spans - replace_at).sum(axis=1)
            replacements = float(counts @ (first + life.sf(replace_at) * in_time))
        renewals = float(counts @ tails.sum(axis=1))
        return Demand(max(renewals - replacements, 0.0), replacements, _enough([tails], [counts]))
    return _block_demand(life, replace_at, ages, counts, horizon)


def _block_demand(
    life: Lifetime, interval: float, ages: FloatArray, counts: FloatArray, horizon: float
) -> Demand:
    """Failures before the first block date, between whole blocks, and after the last one."""
    due = np.maximum(interval - ages, 0)
    planned = _planned(due, interval, horizon)
    rest = np.where(planned, np.maximum(horizon - due - (planned - 1) * interval, 0), 0)
    stretches = [
        (ages, np.minimum(due, horizon), counts),
        (np.zeros(1), floats([interval]), floats([counts @ np.maximum(planned - 1, 0)])),
        (np.zeros(len(ages)), rest, counts),
    ]
    tails = [_at_least(life, np.inf, start, span) for start, span, _ in stretches]
    units = [count for *_, count in stretches]
    failures = sum(count @ tail.sum(axis=1) for tail, count in zip(tails, units, strict=True))
    replacements = float(counts @ planned)
    return Demand(float(failures), replacements, round(replacements) + _enough(tails, units))
