"""Simulations that only tests need. Like the library's, they use none of the models' formulas."""

import numpy as np

from maintlab.lifetimes import Lifetime
from maintlab.models.inspection import Plant
from maintlab.numerics import FloatArray, IntArray
from maintlab.simulation.inspection import _arrivals
from maintlab.simulation.replacement import _next_failure


def simulate_log(
    plant: Plant, inspections: FloatArray, seed: int = 0
) -> tuple[IntArray, FloatArray]:
    """A plant that is new at time 0: the defects found at each inspection, and failure times."""
    rng = np.random.default_rng(seed)
    starts = np.r_[0, inspections[:-1]]
    due, since = _arrivals(plant, inspections - starts, rng)
    born = starts[due] + since
    fails = born + plant.delay.sample(rng, len(born))
    found, failures = np.zeros(len(inspections), dtype=np.intp), [np.empty(0)]
    while len(born):
        broke = fails <= inspections[due]
        seen = ~broke & (rng.random(len(born)) < plant.detection(inspections[due] - born))
        failures.append(fails[broke])
        np.add.at(found, due[seen], 1)
        hidden = ~broke & ~seen & (due + 1 < len(inspections))
        due, born, fails = due[hidden] + 1, born[hidden], fails[hidden]
    return found, np.sort(np.concatenate(failures))


def simulate_fleet(
    life: Lifetime,
    policy: str,
    replace_at: float,
    ages: FloatArray,
    horizon: float,
    runs: int = 20_000,
    seed: int = 0,
) -> tuple[FloatArray, FloatArray]:
    """The failures, and the planned replacements, of units of these ages in each run."""
    rng = np.random.default_rng(seed)
    run, age = np.arange(runs).repeat(len(ages)), np.tile(ages, runs)
    failures, replacements = np.zeros((2, runs))
    now, planned = np.zeros(len(run)), np.maximum(replace_at - age, 0)
    while len(run):
        failure = now + _next_failure(life, age, rng) - age
        fails, time = failure < planned, np.minimum(failure, planned)
        within = time <= horizon * (1 + 1e-12)
        failures += np.bincount(run[within & fails], minlength=runs)
        replacements += np.bincount(run[within & ~fails], minlength=runs)
        age = np.where(fails & (policy == "minimal_repair"), age + time - now, 0)
        planned = np.where(fails & (policy != "age"), planned, time + replace_at)
        run, now, age, planned = run[within], time[within], age[within], planned[within]
    return failures, replacements
