"""The sections of a report on `model: grouping`."""

import numpy as np
from matplotlib.axes import Axes

from maintlab.cases.grouping import GroupingCase
from maintlab.decisions.grouping import GroupingResult, plan_pricer
from maintlab.figures import (
    GREY,
    in_units,
    literal,
    show_figure,
    show_table,
    subplots,
    task_diagram,
)
from maintlab.models.grouping import Intervals
from maintlab.reports.pieces import ModelSections, cost_label, extra, show_check
from maintlab.simulation.grouping import simulate
from maintlab.validation import InputError

_SHOWN = 40  # components
_MOVES = {
    "Inspection halved": Intervals(0.5, 1),
    "Inspection doubled": Intervals(2, 1),
    "Replacement halved": Intervals(1, 0.5),
    "Replacement doubled": Intervals(1, 2),
}


def _scaled(own: Intervals, by: Intervals) -> Intervals:
    return Intervals(by.inspect_every * own.inspect_every, by.replace_every * own.replace_every)


class Sections(ModelSections[GroupingCase]):
    """The calendar, and its cost."""

    def __init__(self, result: GroupingResult) -> None:
        self.result = result
        self.price = plan_pricer()
        self.finite = [t for own in result.intervals for t in vars(own).values() if t < np.inf]
        super().__init__(
            case=result.case,
            under=lambda other: self.price(other, result.intervals),
            label=cost_label(result.case),
        )

    def draw(self, ax: Axes) -> None:
        """The start of the calendar. With no task, it is empty over the shortest mean life."""
        case, tasks = self.case, zip(self.result.plan[:_SHOWN], self.result.intervals, strict=False)
        finite = self.finite or [min(own.defect.mttf + own.delay.mttf for own in case.components)]
        # Every task at least once; and twice, unless the most frequent would then crowd its row.
        horizon = max(*finite, min(2 * max(finite), 12 * min(finite)))
        task_diagram(ax, {task.component: own for task, own in tasks}, horizon)
        ax.set_xlabel(literal(in_units("Time", case.time_unit)))

    def picture(self) -> None:
        """The calendar, and the cost if all of it is stretched."""
        result, plan = self.result, self.result.intervals
        if not self.finite:
            return
        figure, ax = subplots(height=1.1 + 0.32 * min(len(plan), _SHOWN))
        self.draw(ax)
        some = f", for the first {_SHOWN} components" * (len(plan) > _SHOWN)
        show_figure(figure, f"The start of the calendar{some}.")

        factors = np.array([0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2])
        rates = [
            self.price(self.case, [_scaled(own, Intervals(f, f)) for own in plan]) for f in factors
        ]
        figure, ax = subplots(height=3.2)
        ax.plot(100 * factors, rates, label="Grouped")
        ax.plot(100, result.cost_rate, "o", color="C0", label="This plan")
        apart = result.best_ungrouped_cost_rate
        ax.axhline(apart, color=GREY, linestyle="--", label="Best without grouping")
        ax.set(
            xlabel="All intervals, as a share of the plan's (%)",
            ylabel=literal(self.label),
            ylim=(0, 1.15 * ax.get_ylim()[1]),
        )
        figure.legend(ncols=3, loc="outside upper right")
        show_figure(
            figure,
            "Long-run cost when the whole calendar is stretched, even beyond the case's bounds.",
        )

    def _moved(self, position: int, move: Intervals) -> str:
        """What the plan costs extra with one component's intervals scaled."""
        own, plan = self.result.intervals[position], list(self.result.intervals)
        if move.inspect_every != 1 and own.inspect_every >= own.replace_every:
            return "not inspected"
        if move.replace_every != 1 and own.replace_every == np.inf:
            return "not replaced"
        plan[position] = _scaled(own, move)
        try:
            return extra(self.price(self.case, plan), self.result.cost_rate)
        except InputError:  # a calendar too long to list
            return ""

    def deviations(self) -> None:
        """Each component's intervals halved and doubled, one at a time."""
        rows = [
            [task.component, *(self._moved(position, move) for move in _MOVES.values())]
            for position, task in enumerate(self.result.plan[:_SHOWN])
        ]
        show_table([["Component", *_MOVES], *rows])

    def simulation(self) -> None:
        """Of the cost rate."""
        played = simulate(self.case.components, self.result.intervals, 20_000, self.case.seed)
        runs = "20,000 replacement spans, or 200,000 lives, of each component"
        show_check(self.label, self.result.cost_rate, played, runs)
