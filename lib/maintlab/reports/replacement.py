"""The sections of a report on `model: replacement`."""

import numpy as np

from maintlab.cases.replacement import ReplacementCase
from maintlab.decisions.due import due_table
from maintlab.decisions.replacement import ReplacementResult, rate_at
from maintlab.decisions.words import span, too_few
from maintlab.figures import in_units, literal, show_figure, show_table, show_text, subplots
from maintlab.figures.output import show_html
from maintlab.figures.plots import due_timeline
from maintlab.reports.pieces import Curve, cost_label, show_check
from maintlab.simulation.replacement import simulate

_DRAWN, _LISTED = 30, 200  # units


class Sections(Curve[ReplacementCase]):
    """The cost against the age or interval. The report is about today's, if that is to be kept."""

    def __init__(self, result: ReplacementResult) -> None:
        self.result = result
        case = result.case
        name = "Replacement interval" if case.policy == "block" else "Age at replacement"
        super().__init__(
            case=case,
            under=lambda other: float(rate_at(other, self.chosen)),
            label=cost_label(case),
            name=name,
            rate=lambda time: rate_at(case, time),
            chosen=(case.current or np.inf) if result.keeps_current else result.replace_at,
            life=case.part.life.mttf,
            never="No planned replacement",
            caption=f"Long-run cost against the {name.lower()}.",
            current=case.current,
        )

    def due(self) -> None:
        """The units in service, on a timeline and in a table."""
        case, units = self.case, self.result.due
        if not units:
            return
        show_html("<h2>What is due</h2>", "What is due")
        if too_few(case) or case.has_no_failure or self.result.keeps_current:
            show_text(
                "This list takes a plan at face value that is not recommended; see the top.", "note"
            )
        drawn = units[:_DRAWN]
        figure, ax = subplots(height=1.3 + 0.24 * len(drawn))
        due_in, left = np.transpose([(own.due_in, own.mean_remaining_life) for own in drawn])
        due_timeline(ax, [own.name for own in drawn], due_in, left, case.horizon)
        ax.set_xlabel(literal(in_units("Time from now", case.time_unit)))
        some = f"The {_DRAWN} most urgent units. " * (len(units) > _DRAWN)
        show_figure(figure, f"{some}A unit that is left alone may fail well before its mean.")
        caption = f"The first {_LISTED} of {len(units):,}; the CSV file has all."
        show_table(due_table(case, units[:_LISTED], case.horizon), caption * (len(units) > _LISTED))

    def deviations(self) -> None:
        """Other ages or intervals."""
        if 0 < self.rate(self.chosen) < np.inf:
            near = self.near(self.chosen, self.life)
            show_text(f"Anything from {near} costs at most 1% more than this plan.")
        self.show_nearby(self.case.step)

    def simulation(self) -> None:
        """Of the cost rate. Minimal repair without end has no cycles, so a finite age stands in."""
        case, time, runs = self.case, self.chosen, 100_000
        if case.policy == "minimal_repair":
            time = min(self.typical, float(case.part.life.age_at(300)))
            runs = int(np.clip(2e6 / (1 + case.part.life.cumulative_hazard(time)), 1000, runs))
        played = simulate(case.part, case.policy, time, runs, case.seed)
        other = f" with replacement at {span(case, time)}" * (time != self.chosen)
        show_check(self.label, float(self.rate(time)), played, f"{runs:,} cycles{other}")
