"""Times and periods to print. A cheapest plan runs down to the floor, so rounding can break it."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context
from itertools import product

import numpy as np

from maintlab.models.schedule.periodic import multiples, periodic_plan
from maintlab.models.schedule.system import Action, Schedule, System, evaluate
from maintlab.numerics import tidy

_DIGITS = range(2, 10)  # of a period; with more, it may as well keep all that it has
_FIRST_PLACE = 3  # powers of ten below the mission: hundredths, for a mission of 50
_MOST_PLACES = 7  # that are tried; the roots themselves are good to 11 digits
_MOST_ROOTS = 3000  # a plan of thousands of renewals keeps its exact times


def _on_multiples(system: System, plan: Schedule, unit: float) -> list[Action]:
    """The same renewals in the same order, each at the last multiple of `unit` that is in time."""
    renewed, now, actions = system.start.copy(), 0.0, []
    for action in plan.actions:
        due = min(float(system.floor_reached(renewed, now)), action.time)
        now = max(tidy(math.floor(due / unit) * unit), now)
        renewed[system.names.index(action.component)] = now
        actions.append(Action(now, action.component))
    return actions


def printable(system: System, plan: Schedule) -> Schedule:
    """`plan` with times of as few decimals as still hold the floor.

    Rounding each time down is not enough: a part that is renewed earlier is older later on, so
    every later time has to be found again.
    """
    if system.stops is not None:
        return plan
    coarsest = math.floor(math.log10(system.mission)) - _FIRST_PLACE
    tries = min(_MOST_ROOTS // max(len(plan.actions), 1), _MOST_PLACES)
    for unit in 10.0 ** (coarsest - np.arange(tries)):
        rounded = evaluate(system, _on_multiples(system, plan, unit))
        if rounded.lowest_reliability >= system.min_reliability:
            return rounded
    return plan


def _rounded(mission: float, period: float, digits: int, way: str) -> float:
    """Never so far down that one more renewal fits in before the mission's end."""
    shortest = mission / (len(multiples(mission, period)) + 1)
    return max(
        float(Context(digits, way).create_decimal(repr(period))),
        float(Context(digits, ROUND_CEILING).create_decimal(repr(tidy(shortest)))),
    )


def printable_periods(system: System, plan: Schedule) -> Schedule:
    """`plan` with periods of as few digits as still hold the floor."""
    for digits, way in product(_DIGITS, (ROUND_HALF_UP, ROUND_FLOOR, ROUND_CEILING)):
        periods = (plan.periods or {}).items()
        rounded = periodic_plan(
            system, {name: _rounded(system.mission, p, digits, way) for name, p in periods}
        )
        if rounded.lowest_reliability >= system.min_reliability:
            return rounded
    return plan
