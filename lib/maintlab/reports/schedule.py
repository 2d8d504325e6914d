"""The sections of a report on `model: schedule`."""

import numpy as np
from matplotlib.axes import Axes

from maintlab.cases.schedule import ScheduleCase
from maintlab.decisions.schedule import ScheduleResult, lowest_reliability
from maintlab.decisions.words import money, span
from maintlab.figures import (
    in_units,
    literal,
    reliability_curve,
    renewal_timeline,
    show_figure,
    show_table,
    show_text,
    subplots,
)
from maintlab.figures.style import legend_above
from maintlab.models.schedule import Action, low_points, reliability
from maintlab.reports.pieces import ModelSections, show_check
from maintlab.simulation.schedule import simulate


class Sections(ModelSections[ScheduleCase]):
    """The system's reliability under the plan."""

    def __init__(self, result: ScheduleResult) -> None:
        self.result = result
        super().__init__(
            case=result.case,
            under=lambda other: lowest_reliability(other, result.actions),
            label="Lowest reliability",
        )

    def draw(self, ax: Axes) -> None:
        """The system's reliability over the mission."""
        reliability_curve(ax, self.case.system, self.result.actions, "This plan")
        legend_above(ax)
        ax.set_xlabel(literal(in_units("Time", self.case.time_unit)))

    def picture(self) -> None:
        """The system's reliability, and each renewal."""
        system = self.case.system
        rows = 0.5 + 0.24 * min(len(system.names), 40)
        figure, (top, bottom) = subplots(
            2, height=2.9 + rows, sharex=True, height_ratios=[2.2, rows]
        )
        self.draw(top)
        renewal_timeline(bottom, system, self.result.actions)
        bottom.set_xlabel(top.get_xlabel())
        top.set_xlabel("")
        show_figure(figure, "System reliability, and below it each renewal.")

    def deviations(self) -> None:
        """All work early or late; and the dearest renewals left out."""
        case, actions = self.case, self.result.actions
        if not actions:
            show_text("There is no renewal to move or to skip.")
            return
        rows: list[list[object]] = [["If all work is", "Lowest reliability"]]
        for delay in case.system.mission * np.array([-0.02, 0, 0.005, 0.02, 0.05]):
            moved = [Action(max(action.time + delay, 0), action.component) for action in actions]
            words = f"{span(case, abs(delay))} {'late' if delay > 0 else 'early'}"
            rows.append([words if delay else "on time", lowest_reliability(case, moved)])
        show_table(rows)

        price = dict(zip(case.system.names, case.system.costs, strict=True))
        rows = [["Skip", "Saves", "Lowest reliability"]]
        for skipped in sorted(actions, key=lambda action: -price[action.component])[:6]:
            lowest = lowest_reliability(
                case, [action for action in actions if action is not skipped]
            )
            which = f"{skipped.component} at {span(case, skipped.time, 12)}"
            rows.append([which, money(case, price[skipped.component]), lowest])
        show_table(rows, "Leaving out one of the dearest renewals.")

    def simulation(self) -> None:
        """Of the reliability at the plan's weakest moment."""
        case, system, actions = self.case, self.case.system, self.result.actions
        times = low_points(system, actions)
        worst = times[reliability(system, actions, times).round(9).argmin()]
        runs = int(np.clip(5_000_000 // len(system.names), 2000, 100_000))
        (played,) = simulate(system, actions, [worst], runs, case.seed)
        quantity = f"Reliability at {span(case, worst)}"
        show_check(quantity, self.result.lowest_reliability, played, f"{runs:,} missions")
