"""In Python, 100 and 100.0 are the same input. numpy rounds what is stored in an array of ints."""

from dataclasses import asdict, is_dataclass

import numpy as np
import pytest

from maintlab import Exponential, Gamma, Lognormal, Normal, Uniform, Weibull, optimal_age
from maintlab.models import grouping, inspection, redundancy, schedule
from maintlab.models.replacement import policy
from maintlab.models.replacement.part import Part
from maintlab.simulation.replacement import simulate


def lives(n):
    return [
        Weibull(n(2), n(10)),
        Weibull(n(2), n(10), n(1)),
        Exponential(n(10)),
        Gamma(n(3), n(4)),
        Lognormal(n(10), n(1)),
        Normal(n(10), n(2)),
        Uniform(n(2), n(12)),
    ]


def lifetimes(n):
    methods = "sf", "cdf", "pdf", "hazard", "cumulative_hazard", "age_at"
    return [getattr(life, name)([n(0), n(3), n(7)]) for life in lives(n) for name in methods]


def replacement(n):
    parts = [Part(life, n(1), n(9)) for life in lives(n)]
    return [
        *(policy.optimise(part, name, n(2)) for part in parts for name in policy.POLICIES),
        *(simulate(parts[0], name, n(5), runs=100) for name in policy.POLICIES),
        *(optimal_age(life, preventive_cost=[n(1), n(2)], failure_cost=n(9)) for life in lives(n)),
    ]


def inspections(n):
    each = inspection.PerEvent(n(9), n(1), n(2))
    defects, detection = inspection.Ramp(n(2), n(1), n(1)), inspection.Ramp(n(1), n(1), n(2))
    plant = inspection.Plant(defects, detection, lives(n)[0], each, each)
    return [
        inspection.rate(plant, [n(3), n(7)]),
        inspection.expected_counts(plant, n(3)),
        inspection.failure_rate(plant, [n(3)]),
        inspection.optimise(plant, "cost", n(2)),
    ]


def redundant(n):
    repairs = redundancy.Repairs(n(2), n(1))
    system = redundancy.RedundantSystem(lives(n)[0], n(1), n(90), n(3), 2, 1, repairs)
    return [
        redundancy.cycle_rates(system, [n(3), n(2)]),
        redundancy.cycle_at_a_time(system, 3),
        redundancy.optimise(system),
    ]


def grouped(n):
    costs, setup = grouping.Costs(n(1), n(3), n(40), n(9)), grouping.Setup(n(1), n(2))
    part = grouping.Component("pump", *lives(n)[:2], costs, setup)
    return [
        grouping.cost_rate(part, n(3), n(10)),
        grouping.evaluate([part], [grouping.Intervals(n(3), n(9))]),
    ]


def scheduled(n):
    parts = [schedule.Component(name, "s", n(2), lives(n)[0], n(1)) for name in "ab"]
    free, at_stops = (schedule.System(tuple(parts), n(12), 0.9, s) for s in (None, (n(4), n(8))))
    return [
        schedule.paper_rule(free, n(1)),
        schedule.periodic_plan(free, {"a": n(3), "b": n(5)}),
        schedule.best_periodic(free, n(1)),
        schedule.best_schedule(free),
        schedule.best_schedule(at_stops),
        schedule.reliability(free, [schedule.Action(n(3), "a")], [n(2), n(5)]),
    ]


@pytest.mark.parametrize(
    "results", [lifetimes, replacement, inspections, redundant, grouped, scheduled]
)
def test_ints_give_what_floats_give(results):
    got, wanted = ([asdict(x) if is_dataclass(x) else x for x in results(n)] for n in (int, float))
    np.testing.assert_equal(got, wanted)
