"""Schedules by exhaustion, from the paper's equations and none of the library's."""

from itertools import combinations, pairwise, product

import numpy as np
from scipy.optimize import brentq


def up(system, renewed, time):
    """Eq. 3, written again from the paper."""
    failed = {}
    for part, last in zip(system.components, renewed, strict=True):
        own = 1 - np.exp(-(((time - last) / part.life.scale) ** part.life.shape))
        failed[part.subsystem] = failed.get(part.subsystem, 1) * own
    return np.prod([1 - value for value in failed.values()])


def lowest(system, actions):
    renewed, values = [-part.age for part in system.components], []
    for action in actions:
        values += [up(system, renewed, action.time)] * (action.time > 0)
        renewed[system.names.index(action.component)] = action.time
    return min([*values, up(system, renewed, system.mission)])


def cheapest_sequence(system, renewed, now, limit, most):
    """The least cost, if under `limit`, of up to `most` renewals, each made at the floor."""
    floor = system.min_reliability
    if up(system, renewed, system.mission) >= floor:
        return 0
    if up(system, renewed, now) > floor:
        now = brentq(lambda t: up(system, renewed, t) - floor, now, system.mission)
    for i, part in enumerate(system.components):
        if most and part.cost < limit and renewed[i] < now:
            rest = cheapest_sequence(
                system, [*renewed[:i], now, *renewed[i + 1 :]], now, limit - part.cost, most - 1
            )
            limit = min(limit, part.cost + rest)
    return limit


def cheapest_at_stops(system):
    """Every set of components at every stop. States that meet keep their least cost."""
    count, states = len(system.names), {tuple(system.start): 0.0}
    sets = [own for size in range(count + 1) for own in combinations(range(count), size)]
    for stop, following in pairwise([*system.stops, system.mission]):
        later = {}
        for (renewed, cost), chosen in product(states.items(), sets):
            state = tuple(stop if i in chosen else last for i, last in enumerate(renewed))
            if up(system, state, following) >= system.min_reliability:
                total = cost + sum(system.components[i].cost for i in chosen)
                later[state] = min(later.get(state, np.inf), total)
        states = later
    first = system.stops[0]
    in_time = not first or up(system, system.start, first) >= system.min_reliability
    return min(states.values(), default=np.inf) if in_time else np.inf


def cheapest_periods(system):
    """Every choice of whole periods, for a whole mission."""
    end, parts, best = int(system.mission), system.components, np.inf
    for periods in product(range(1, end + 1), repeat=len(parts)):
        pairs = list(zip(parts, periods, strict=True))
        cost = sum(part.cost * ((end - 1) // period) for part, period in pairs)
        if cost < best and all(
            up(system, [(t - 1) // p * p or -part.age for part, p in pairs], t)
            >= system.min_reliability
            for t in range(1, end + 1)
        ):
            best = cost
    return best
