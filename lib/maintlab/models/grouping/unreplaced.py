"""A component that is never replaced: the limit of Bai et al.'s eq. 1 as T_r grows.

A repair renews it, so its cost rate is a cycle's cost over a cycle's length (renewal reward). With
inspections every T, a defect that appears at age U waits W = ⌈U/T⌉·T − U for the next one, and
becomes a failure if its delay H is shorter than that.
"""

import numpy as np

from maintlab.models.grouping.component import Component
from maintlab.numerics import gauss

# The panels of the integral end where either distribution reaches these cumulative hazards, so a
# narrow one is never stepped over. They shrink towards both ends, where a density may be infinite.
_HAZARDS = (0, 1e-4, 0.01, 0.1, 0.4, 1, 2, 4, 9, 36)
_NEAR_AN_END = 0.3 ** np.arange(2, 22)


def unreplaced_rate(component: Component, every: float, rough: bool = False) -> float:
    """Cost per unit time of repairs, failures, and an inspection `every` so often, or never.

    `rough` is to about 1e-5.
    """
    defect, delay, costs = component.defect, component.delay, component.costs
    if every == np.inf:
        return float(costs.failure / (defect.mttf + delay.mttf))
    defects, delays = -defect.age_at(_HAZARDS) % every / every, delay.age_at(_HAZARDS) / every
    even = np.linspace(0, 1, 5 if rough else 17)
    cuts = np.unique(np.r_[_NEAR_AN_END, 1 - _NEAR_AN_END[:10], even, defects, delays])
    edges = every * cuts[cuts <= 1]
    wait, weights = gauss(edges[:-1], edges[1:], 4 if rough else 10)  # [panel, node]
    # The rounds run until only e⁻³⁰ of the units are sound. If that takes very many, the interval
    # is so short that a defect which appears after the last does so evenly within its own.
    rounds = np.clip(np.ceil(float(defect.age_at(30)) / every), 1, 200 if rough else 3000)
    ends = every * np.arange(1, rounds + 1)
    longer = defect.sf(ends - every).sum() - defect.sf(np.add.outer(ends, -wait)).sum(axis=0)
    longer += defect.sf(ends[-1]) * (1 - wait / every)  # P(W > w)
    weighted = weights * longer
    # In the first panel the density may be infinite, but W is as good as certain to be longer.
    failures = delay.cdf(edges[1]) + np.vdot(weighted[1:], delay.pdf(wait[1:]))
    rounds_begun = (defect.mttf + weighted.sum()) / every  # the mean of (U + W) / T
    length = defect.mttf + np.vdot(weighted, delay.sf(wait))
    # Each round that is begun ends in an inspection, unless it ends in a failure.
    inspections = costs.inspection * (rounds_begun - failures)
    return float((inspections + costs.failure * failures + costs.repair * (1 - failures)) / length)
