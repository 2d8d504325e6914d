from itertools import product

import numpy as np
import pytest
from benchmarks.inputs import large_schedule
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from maintlab import InputError, Weibull, solve
from maintlab.models import schedule
from maintlab.models.schedule import Component, System
from maintlab.simulation.schedule import simulate
from tests.helpers import PAPERS, STATION, load, weibull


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


def cheapest_sequence(system, renewed, now, limit):
    floor = system.min_reliability
    if up(system, renewed, system.mission) >= floor:
        return 0
    if up(system, renewed, now) > floor:
        now = brentq(lambda t: up(system, renewed, t) - floor, now, system.mission)
    for i, part in enumerate(system.components):
        if part.cost < limit and renewed[i] < now:
            rest = cheapest_sequence(
                system, [*renewed[:i], now, *renewed[i + 1 :]], now, limit - part.cost
            )
            limit = min(limit, part.cost + rest)
    return limit


@st.composite
def systems(draw, oldest=12):
    parts = [
        Component(
            name,
            draw(st.sampled_from("xy")),
            draw(st.floats(2, 6)),
            Weibull(draw(st.floats(1.3, 3)), draw(st.floats(14, 30))),
            draw(st.floats(0, oldest)),
        )
        for name in "abc"
    ]
    return System(tuple(parts), 10, draw(st.floats(0.75, 0.88)))


@given(systems())
def test_the_search_against_every_sequence(system):
    plan, rule = schedule.best_schedule(system), schedule.paper_rule(system)
    brute = cheapest_sequence(system, list(system.start), 0, rule.total_cost + 1)
    assert plan.total_cost == pytest.approx(brute)
    assert plan.lower_bound <= brute + 1e-9
    assert lowest(system, plan.actions) >= system.min_reliability - 1e-12


@settings(max_examples=12)
@given(systems(oldest=0))
def test_the_program_against_every_choice_of_periods(system):
    plans = [
        schedule.periodic_plan(system, dict(zip("abc", p, strict=True)))
        for p in product(range(1, 11), repeat=3)
    ]
    brute = min(
        plan.total_cost for plan in plans if lowest(system, plan.actions) >= system.min_reliability
    )
    plan = schedule.best_periodic(system)
    assert plan.proven_optimal and plan.total_cost == pytest.approx(brute, rel=1e-4)


def test_the_program_improves_on_a_poor_start(monkeypatch):
    system = load(STATION).system
    expected = schedule.best_periodic(system).total_cost
    monkeypatch.setattr(
        "maintlab.models.schedule.program.anneal", lambda table, seed: np.zeros(3, dtype=int)
    )
    plan = schedule.best_periodic(system)
    assert plan.proven_optimal and plan.total_cost == pytest.approx(expected)


@pytest.mark.parametrize(("number", "rule", "best"), [(1, 105, 90), (2, 35, 20), (3, 295, 165)])
def test_the_papers_cases(number, rule, best):
    path = PAPERS / f"wang_lin_{number}.yaml"
    result, system = solve(path), load(path).system
    assert schedule.paper_rule(system, 0.05).total_cost == rule
    assert (result.total_cost, result.proven_optimal) == (best, number == 2)
    assert lowest(system, result.actions) >= system.min_reliability


@pytest.mark.parametrize(
    ("number", "cost"), [pytest.param(1, 100, marks=pytest.mark.slow), (2, 20), (3, 170)]
)
def test_the_best_periods_are_proven(number, cost):
    plan = schedule.best_periodic(load(PAPERS / f"wang_lin_{number}.yaml").system, time_limit=600)
    assert (plan.total_cost, plan.lower_bound) == (cost, cost)


@pytest.mark.parametrize("method", ["best", "paper"])
@pytest.mark.parametrize("number", [1, 3])
def test_a_plan_holds_the_floor_as_it_is_printed(number, method):
    case = load(PAPERS / f"wang_lin_{number}.yaml")
    keys = {key: value for key, value in case.source.items() if key != "step"}
    table = str(solve(keys | {"method": method})).partition("Renew\n")[2].partition("\n\n")[0]
    printed = [line.split() for line in table.splitlines()]
    assert all(len(time) <= 6 for time, _ in printed)
    actions = [schedule.Action(float(time), name) for time, name in printed]
    assert lowest(case.system, actions) >= case.system.min_reliability


def test_out_of_time_there_is_still_a_plan_and_a_gap():
    result = solve(
        load(PAPERS / "wang_lin_1.yaml").source | {"method": "periodic", "time_limit": 0.01}
    )
    assert not result.proven_optimal and result.lowest_reliability >= 0.9
    assert result.gap == pytest.approx(1 - result.lower_bound / result.total_cost)


def test_against_simulation():
    system, actions = load(STATION).system, solve(STATION).actions
    times = schedule.low_points(system, actions)
    for played, computed in zip(
        simulate(system, actions, times), schedule.reliability(system, actions, times), strict=True
    ):
        assert played.agrees_with(computed) and not played.agrees_with(0.99 * computed)


def test_a_plan_is_found_where_the_papers_rule_gets_stuck():
    useless = {"cost": 0.05, "life": weibull(0.05, 24)}
    keys = STATION | {
        "components": [STATION["components"][0] | useless, *STATION["components"][1:]]
    }
    with pytest.raises(InputError, match="no plan"):
        solve(keys | {"method": "paper"})
    result = solve(keys)
    assert result.to_dict()["paper_rule_cost"] is None and result.saving > 0


def test_the_overhaul_baseline():
    result = solve(STATION | {"components": [STATION["components"][2]], "mission": 50})
    assert result.overhaul_cost == pytest.approx(result.total_cost) == pytest.approx(3 * 2.1)
    assert result.overhaul_cost == pytest.approx(result.paper_rule_cost)


@pytest.mark.parametrize("method", ["best", "periodic", "paper"])
def test_a_short_mission_needs_nothing(method):
    result = solve(STATION | {"mission": 3, "method": method})
    assert (result.total_cost, result.actions) == (0, ())


@pytest.mark.parametrize("count", [60, pytest.param(300, marks=pytest.mark.slow)])
def test_a_large_system_beats_the_rule(count):
    keys = large_schedule(count)
    result = solve(keys)
    assert result.total_cost < result.paper_rule_cost
    assert lowest(load(keys).system, result.actions) >= keys["min_reliability"]
