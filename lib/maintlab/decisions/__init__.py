"""From a case to a recommendation: its result keys, its words and its uncertainty."""

from collections.abc import Callable
from typing import Any

from maintlab.cases.case import Case
from maintlab.decisions import grouping, inspection, redundancy, schedule
from maintlab.decisions.result import Result
from maintlab.numerics import Progress, silent

_MODELS: dict[str, Callable[[Any, Progress], Result]] = {
    "redundancy": redundancy.decide,
    "inspection": inspection.decide,
    "schedule": schedule.decide,
    "grouping": grouping.decide,
}


def decide(case: Case, progress: Progress = silent) -> Result:
    """The recommendation for a case of any model."""
    return _MODELS[case.model](case, progress)
