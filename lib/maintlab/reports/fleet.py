"""What each case of a batch adds to the fleet's plan. `templates/fleet.html` adds them up."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from maintlab.cases.case import Case
from maintlab.cases.measures import PER_YEAR, period_of
from maintlab.decisions import headline
from maintlab.decisions.words import rate_unit, too_few
from maintlab.tables.units import unit_of


class Share:
    """A solved `case`, whose result is `row`, if its advice is followed.

    Attributes
    ----------
    undecided : str
        Why the records cannot bear a decision; or nothing.
    advice : str
        Whether to follow the plan, and with it the due list.
    choice, saved, stake
        The headline's value; and what one unit saves by it, as a share and as an amount.
    units : int
        A case that lists none in service counts as one.
    per_year : float or None
        How many of its time units make a year. Running time has no such number.
    cost, saving, unit
        For all its units. The cost is None unless it is decided, and judged by a cost rate.
    kind : str
        Equal for cases that may be added up.
    """

    def __init__(self, case: Case, row: Mapping[str, Any]) -> None:
        about, self.case, self.row = headline(case), case, row
        unfailed = "No failure is on record, so its report gives only a cautious plan."
        self.undecided = too_few(case) or unfailed * case.has_no_failure
        self.advice = "undecided" if self.undecided else "follow the plan"
        self.choice, cost, self.saved = row[about.key], row[about.cost_key], row["saving"]
        current, today = getattr(case, "current", None), row.get("current_cost_rate")
        is_dearer = today is not None and (cost is None or cost > today)  # None: without limit
        if self.undecided:
            self.saved = cost = None
        elif is_dearer and current != (self.choice or math.inf):
            self.advice, self.choice, cost, self.saved = (
                "keep the current practice",
                current,
                today,
                0,
            )
        self.stake = cost * self.saved / (1 - self.saved) if (self.saved or 1) < 1 else 0.0
        self.units = 1 if row.get("units_in_service") is None else row["units_in_service"]

        label = case.time_unit.lower().removeprefix("calendar ")
        period = period_of(label) if " " not in label else None  # not "operating days"
        self.per_year = PER_YEAR[period] if period and period != "hours" else None
        scale = self.units * (self.per_year or 1)
        self.cost = scale * cost if cost is not None and about.cost_key == "cost_rate" else None
        self.saving = scale * max(self.stake, 0)
        self.unit = f"{case.currency} a year".strip() if self.per_year else rate_unit(case)
        self.kind = repr(
            [self.per_year, *(unit_of(x) or x for x in (case.currency, case.time_unit))]
        )

    def years_until(self, due_in: float | None) -> float:
        """Off the calendar, all is far off that is not due now."""
        if due_in is None or (due_in and not self.per_year):
            return math.inf
        return due_in / (self.per_year or 1)


class Task(NamedTuple):
    """A `unit` in service, as a row of `due.csv`, with the `years` until it is due."""

    share: Share
    unit: dict[str, Any]
    years: float


def tasks(shares: Iterable[Share]) -> list[Task]:
    """Every unit in service: by date, and then those with none by how soon they are due."""
    listed = [
        Task(
            share,
            {
                "case": share.row["name"],
                **unit,
                "time_unit": share.case.time_unit,
                "advice": share.advice,
            },
            share.years_until(unit["due_in"]),
        )
        for share in shares
        for unit in share.row.get("due") or ()
    ]
    return sorted(listed, key=lambda task: (task.unit["due_date"] or "undated", task.years))


def has_repeats(shares: Iterable[Share]) -> bool:
    """Whether two cases list the very same units, as alternatives for one fleet would."""
    lists = [share.row["due"] for share in shares if share.row.get("due")]
    return len({frozenset((u["name"], u["age"]) for u in units) for units in lists}) < len(lists)
