"""The inspection and grouping solvers beside the direct ways to the same numbers."""

import numpy as np
from scipy.optimize import minimize_scalar

from benchmarks.measure import fastest, ratio
from benchmarks.reference import nested_counts
from maintlab.bundle import EXAMPLES
from maintlab.cases.loader import Loader
from maintlab.models import grouping, inspection
from maintlab.simulation.grouping import simulate_spans
from maintlab.study import published


def inspection_optimum() -> None:
    """Against Brent's method on nested quadrature, taken to the 15th interval for 1e-8."""
    plant = Loader(EXAMPLES / "papers" / "wang.yaml").case().plant

    def downtime(interval: float) -> float:
        (failures, found), each = nested_counts(plant, interval, 15), plant.downtime
        stopped = each.inspection + each.repair * found
        return (each.failure * failures + stopped) / (interval + stopped)

    def direct() -> float:
        return minimize_scalar(downtime, bounds=(1, 300), method="bounded").x

    agree = np.isclose(direct(), inspection.optimise(plant).interval, rtol=1e-5)
    ours = fastest(lambda: inspection.optimise(plant))
    ratio("Inspection optimum", ours, "nested quadrature", fastest(direct), 100, agree)


def ten_costs() -> None:
    """Against simulations just long enough for a standard error of 0.1% in each cost rate."""
    parts = Loader(EXAMPLES / "papers" / "bai_jia_cheng.yaml").case().components
    given = published.inputs("bai_jia_cheng")["parameters"]
    before = list(map(grouping.Intervals, given["inspect_before"], given["replace_before"]))
    plans = before + grouping.round_to_base(before, grouping.Intervals(*given["base"]))
    pairs, rng = list(zip(parts * 2, plans, strict=True)), np.random.default_rng(0)

    def solved() -> list[float]:
        return [
            grouping.cost_rate(part, own.inspect_every, own.replace_every) for part, own in pairs
        ]

    runs = []
    for (part, own), rate in zip(pairs, solved(), strict=True):
        spread = simulate_spans(part, own, 20_000, rng).std() / own.replace_every / rate
        runs.append((part, own, int((spread / 1e-3) ** 2)))
    played = fastest(lambda: [simulate_spans(*run, rng) for run in runs])
    ratio("Bai et al.'s ten costs", fastest(solved), "simulation to 0.1%", played, 10)
