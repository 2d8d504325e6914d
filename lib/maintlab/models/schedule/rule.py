"""Wang & Lin's two-stage rule: at the floor, renew the best buy in the weakest subsystem."""

from bisect import bisect_right
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from maintlab.models.schedule.system import MAX_ACTIONS, Action, Schedule, System, checked, evaluate
from maintlab.numerics import FloatArray, Progress, floats, log_gauss, silent, tidy
from maintlab.validation import InputError, check


@dataclass(frozen=True)
class Decision:
    """A row of the paper's Tables 3, 5 and 7. `ucl` is empty where there was no choice."""

    time: float
    unreliability: dict[str, float]
    subsystem: str
    ucl: dict[str, float]
    component: str


def unit_cost_life(system: System, subsystem: str, ages: FloatArray) -> dict[str, float]:
    """UCL (eq. 5): the subsystem's mean remaining life if a member is renewed now, per cost."""
    members = system.subsystems[subsystem]
    parts = [system.components[member] for member in members]
    edges = np.unique(np.concatenate([part.life.landmarks(60) for part in parts]))
    later, weights = (x.ravel() for x in log_gauss(edges[:-1], edges[1:], 6))
    aged = floats([p.life.cdf(later + age) for p, age in zip(parts, ages[members], strict=True)])
    ucl = {}
    for position, part in enumerate(parts):
        others = np.delete(aged, position, axis=0).prod(axis=0)
        life = edges[0] + weights @ (1 - part.life.cdf(later) * others)
        ucl[part.name] = float(life / part.cost)
    return ucl


def _too_many(decisions: list[Decision], system: System, most: int) -> bool:
    """Whether the limit is passed, or at the recent pace would be passed twice over."""
    window = 300 + 2 * len(system.names)
    if len(decisions) <= window:
        return False
    now, elapsed = decisions[-1].time, decisions[-1].time - decisions[-window].time
    return len(decisions) > most or window * (system.mission - now) > 2 * MAX_ACTIONS * elapsed


def rule_decisions(
    system: System,
    step: float | None = None,
    overrule: Mapping[int, str] | None = None,
    progress: Progress = silent,
    most: int = MAX_ACTIONS,
    index: Callable[[System, str, FloatArray], dict[str, float]] = unit_cost_life,
) -> list[Decision]:
    """The rule's decisions, at exact times or at the last multiple of `step` before them.

    `overrule` maps a row number, from 1, to a component to renew in place of the rule's choice.
    `index` ranks the members of a subsystem.
    """
    if step is not None:
        check("step", step, positive=True)
        if system.risk(np.full(len(system.names), min(step, system.mission))) > system.budget:
            raise InputError(
                f"step: a new system falls below the floor within {step:g}; shorten it"
            )
    renewed, time = system.start.copy(), 0.0
    decisions: list[Decision] = []
    while (time := float(system.floor_reached(renewed, time))) < np.inf:
        if step is not None:
            time = tidy(np.floor(time / step + 1e-9) * step)
        failed = system.all_failed(system.unreliability(time - renewed))
        unreliability = dict(zip(system.subsystems, failed.tolist(), strict=True))
        subsystem = max(unreliability, key=unreliability.__getitem__)
        if not unreliability[subsystem]:
            raise InputError(f"step: the rule cannot reach the next multiple of {step}; shorten it")
        if pick := (overrule or {}).get(len(decisions) + 1):
            subsystem = system.components[system.names.index(pick)].subsystem
        members = system.subsystems[subsystem]
        ucl = index(system, subsystem, time - renewed) if len(members) > 1 else {}
        pick = pick or max(ucl, key=ucl.__getitem__, default=system.names[members[0]])
        decisions.append(Decision(time, unreliability, subsystem, ucl, pick))
        renewed[system.names.index(pick)] = time
        progress("Applying the paper's rule", time / system.mission)
        if _too_many(decisions, system, most):
            raise system.too_many_actions()
    return decisions


def paper_rule(
    system: System, step: float | None = None, progress: Progress = silent, most: int = MAX_ACTIONS
) -> Schedule:
    """The schedule that the two-stage rule gives, unless that has over `most` renewals."""
    actions = [
        Action(row.time, row.component)
        for row in rule_decisions(system, step, None, progress, most)
    ]
    return checked(system, evaluate(system, actions))


def overhauls(system: System) -> list[float]:
    """When the simplest rule acts: renew everything whenever the floor is reached."""
    first = float(system.due(system.start, 0))
    if system.stops is not None:
        times = [first]
        while times[-1] < np.inf:
            due = float(system.due(np.full(len(system.names), times[-1]), times[-1]))
            following = bisect_right(
                system.stops, times[-1]
            )  # `check_stops` saw that it is in reach
            times.append(max(due, (*system.stops[following : following + 1], np.inf)[0]))
        return times[:-1]
    life = min(float(system.floor_reached(np.zeros(len(system.names)), 0)), system.mission)
    return list(np.arange(min(first, system.mission), system.mission, life).tolist())


def overhaul_plan(system: System) -> Schedule:
    """The schedule of `overhauls`."""
    times = overhauls(system)
    if len(times) * len(system.names) > 10 * MAX_ACTIONS:
        raise system.too_many_actions()
    return evaluate(system, (Action(time, name) for time in times for name in system.names))
