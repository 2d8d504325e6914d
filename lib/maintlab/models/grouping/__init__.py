"""Inspections and replacements that share their set-ups (Bai, Jia & Cheng, eqs. 1–11)."""

from maintlab.models.grouping.bound import lower_bound
from maintlab.models.grouping.component import Component, Costs, Setup, running_cost
from maintlab.models.grouping.plan import (
    MAX_COMPONENTS,
    GroupPlan,
    Intervals,
    cost_rate,
    evaluate,
    round_to_base,
    setup_rate,
)
from maintlab.models.grouping.search import best_ungrouped, optimise
from maintlab.models.grouping.table import CostTable

__all__ = [
    "MAX_COMPONENTS",
    "Component",
    "CostTable",
    "Costs",
    "GroupPlan",
    "Intervals",
    "Setup",
    "best_ungrouped",
    "cost_rate",
    "evaluate",
    "lower_bound",
    "optimise",
    "round_to_base",
    "running_cost",
    "setup_rate",
]
