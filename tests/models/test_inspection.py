from dataclasses import replace

import numpy as np
import pytest
from benchmarks.reference import nested_counts
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad

from maintlab import Exponential, Lognormal, Weibull, solve
from maintlab.cases.loader import Loader
from maintlab.cases.sweep import Sweep
from maintlab.decisions.outcomes import solved_rows
from maintlab.models.inspection import (
    PerEvent,
    Plant,
    Ramp,
    _scan,
    expected_counts,
    failure_rate,
    optimise,
    rate,
)
from maintlab.numerics import silent
from maintlab.simulation.inspection import simulate
from tests.helpers import PAPERS, PLANT, load

WANG = load(PAPERS / "wang.yaml").plant


def test_the_papers_optima():
    rows = solved_rows(
        Sweep(Loader(PAPERS / "wang.yaml"), PAPERS / "wang_cases.csv"), False, silent
    )
    assert [round(row["interval"], 3) for row in rows] == [30.154, 20.049, 35.129, 28, 21, 35]
    assert [round(row["downtime_rate"], 8) for row in rows[:4]] == [
        0.00934019,
        0.01460146,
        0.0081157,
        0.00935495,
    ]


def test_the_approach_to_the_steady_state():
    failures = [float(expected_counts(WANG, 28, i)[0]) for i in range(1, 6)]
    assert np.round(failures, 6).tolist() == [0.036123, 0.054116, 0.058086, 0.058946, 0.059129]


def test_against_the_equations_as_printed():
    assert np.array(expected_counts(WANG, 28, 4)) == pytest.approx(
        nested_counts(WANG, 28, 4), rel=1e-8
    )


def test_the_failure_rate_with_no_maintenance():
    direct = quad(lambda u: WANG.defect_rate(u) * WANG.delay.pdf(300 - u), 0, 300)[0]
    assert failure_rate(WANG, 300) == pytest.approx(direct, rel=1e-8)


@given(st.floats(0.05, 1), st.floats(0.05, 30))
def test_against_the_closed_form_for_exponential_delays(detection, interval):
    plant, lasts = Plant(Ramp(2), Ramp(detection), Exponential(1), PerEvent()), np.exp(-interval)
    found = 2 * detection * (1 - lasts) / (1 - (1 - detection) * lasts)
    assert np.array(expected_counts(plant, interval)) == pytest.approx(
        [2 * interval - found, found], rel=1e-7
    )


@pytest.mark.parametrize(
    "delay", [Exponential(100), Weibull(0.5, 80), Lognormal(60, 1), stats.uniform(20, 30)]
)
@pytest.mark.parametrize("objective", ["downtime", "cost"])
def test_against_simulation_and_a_grid(delay, objective):
    plant = replace(WANG, delay=delay, costs=PerEvent(5000, 100, 400))
    best = optimise(plant, objective).interval
    least = float(rate(plant, best, objective))
    each = plant.costs if objective == "cost" else plant.downtime
    assert simulate(plant, best, each).agrees_with(least)
    assert least <= rate(plant, np.arange(3, 120, 0.5), objective).min() * (1 + 1e-9)
    steps = 2.5 * np.arange(1, 60)
    assert optimise(plant, objective, 2.5).interval == steps[rate(plant, steps, objective).argmin()]


@pytest.mark.parametrize(
    "change",
    [
        {"detection": 0},
        {"defect_rate": 0},
        {"downtime": {"failure": 0.05, "inspection": 1, "repair": 0.05}},
    ],
)
def test_inspection_may_never_pay(change):
    result = solve(PLANT | change)
    assert result.to_dict()["interval"] is None
    assert "never pays" in str(result)


def test_a_given_interval_is_evaluated():
    result = solve(PLANT | {"interval": 30})
    assert result.interval == 30 and result.downtime_rate > solve(PLANT).downtime_rate


@pytest.mark.parametrize(
    ("defect_rate", "delay", "inspection"),
    [
        (Ramp(50), Exponential(20), 1e-3),  # far below the mean delay
        (Ramp(0.1), Exponential(1), 0.035),  # above it
        (Ramp(1, 1, 1e-3), Exponential(1), 0.1),  # far above, as service slows the defects
        (Ramp(1, 0.9, 2e-3), Weibull(8, 1), 0.02),  # a nearly fixed delay
    ],
)
def test_the_scan_finds_the_best_interval_of_any_size(defect_rate, delay, inspection):
    plant = Plant(defect_rate, Ramp(1), delay, PerEvent(0.5, inspection, 0))
    plan = optimise(plant)
    assert plan.downtime_rate <= rate(plant, np.geomspace(0.02, 500, 150)).min() * (1 + 1e-9)
    assert not plan.on_bound


def test_the_best_interval_can_lie_in_a_dip_that_is_not_the_lowest_of_the_scan():
    """A find costs more than a failure here, so inspections pay only by slowing the defects."""
    plant = Plant(Ramp(1, 0.95, 0.05), Ramp(1), Weibull(8, 1), PerEvent(), PerEvent(1, 0.012, 5))
    grid, rates = _scan(plant, "cost", None)
    assert grid[rates.argmin()] < 1
    plan = optimise(plant, "cost")
    assert plan.interval == pytest.approx(2.55, rel=0.03)
    assert plan.cost_rate <= rate(plant, np.geomspace(0.1, 20, 150), "cost").min() * (1 + 1e-9)


def test_an_interval_at_the_end_of_the_search_says_so():
    assert solve(PLANT | {"defect_rate": 50, "step": 9}).on_bound == ("interval",)


def test_the_failure_rate_when_a_service_stops_all_defects():
    plant = Plant(Ramp(0.5, 0.5, 0.05), Ramp(0.9), Exponential(30), PerEvent(0.5, 0.1, 0.05))
    expected = quad(lambda u: plant.defect_rate(u) * plant.delay.pdf(3 - u), 0, 3)[0]
    assert failure_rate(plant, 3) == pytest.approx(expected, rel=1e-9)
