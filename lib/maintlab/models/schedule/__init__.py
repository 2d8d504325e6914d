"""Renewals that keep a series-parallel system above a reliability floor (Wang & Lin)."""

from maintlab.models.schedule.importance import importance
from maintlab.models.schedule.periodic import evolve_periods, periodic_plan, search_periods
from maintlab.models.schedule.program import best_periodic
from maintlab.models.schedule.rule import Decision, paper_rule, rule_decisions, unit_cost_life
from maintlab.models.schedule.search import best_schedule
from maintlab.models.schedule.system import (
    Action,
    Component,
    Schedule,
    System,
    evaluate,
    reliability,
)

__all__ = [
    "Action",
    "Component",
    "Decision",
    "Schedule",
    "System",
    "best_periodic",
    "best_schedule",
    "evaluate",
    "evolve_periods",
    "importance",
    "paper_rule",
    "periodic_plan",
    "reliability",
    "rule_decisions",
    "search_periods",
    "unit_cost_life",
]
