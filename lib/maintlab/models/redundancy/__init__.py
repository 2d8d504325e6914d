"""Age replacement of redundant units (Siopa, Garção & Silva, eqs. 1–13)."""

from maintlab.models.redundancy.search import (
    RedundancyPlan,
    cycle_at_a_time,
    optimise,
    optimise_ages,
)
from maintlab.models.redundancy.system import RedundantSystem, Repairs, cost_rate, cycle_rates

__all__ = [
    "RedundancyPlan",
    "RedundantSystem",
    "Repairs",
    "cost_rate",
    "cycle_at_a_time",
    "cycle_rates",
    "optimise",
    "optimise_ages",
]
