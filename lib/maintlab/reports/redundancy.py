"""The sections of a report on `model: redundancy`."""

from dataclasses import replace

import numpy as np

from maintlab.cases.redundancy import RedundancyCase
from maintlab.decisions.redundancy import RedundancyResult, installed, plan_rate, rate_at
from maintlab.decisions.words import amount, span
from maintlab.figures import show_table, show_text
from maintlab.models.redundancy import optimise_ages
from maintlab.reports.pieces import Curve, cost_label, extra, show_check
from maintlab.simulation.redundancy import simulate


class Sections(Curve[RedundancyCase]):
    """The cost against the age."""

    def __init__(self, result: RedundancyResult) -> None:
        self.plan = plan = result.plan
        system, cycles = installed(result.case, plan), len(plan.ages)
        alike = ", with every cycle stretched alike" if cycles > 1 else ""
        super().__init__(
            case=result.case,
            under=lambda other: plan_rate(other, plan),
            label=cost_label(result.case),
            name="Age at renewal" if cycles == 1 else "Total age at replacement",
            rate=lambda age: rate_at(system, plan, age),
            chosen=sum(plan.ages),
            life=cycles * float(system.mean_uptime(np.inf)),
            never="Run to failure",
            caption=f"Long-run cost against the planned age{alike}.",
        )

    def deviations(self) -> None:
        """Other ages; and other numbers of units, unless the case is about a single one."""
        case, plan = self.case, self.plan
        near = self.near(self.chosen, case.system.life.mttf)
        show_text(f"Any age from {near} costs within 1% of the best.")
        self.show_nearby()
        if plan.units == 1 and not case.choose_units:
            return
        rows = [["Units", "Replace at", self.label, "Against the plan"]]
        for units in range(max(plan.units - 1, case.system.needed), min(plan.units + 2, 1001)):
            own = optimise_ages(replace(case.system, units=units))
            cost, dearer = amount(case, own.cost_rate), extra(own.cost_rate, plan.cost_rate)
            rows.append([str(units), span(case, own.replace_at), cost, dearer])
        caption = "Other numbers of units, each at its own best age."
        if not case.system.acquisition_cost:
            caption += " The case puts no price on buying a unit, which flatters spares."
        show_table(rows, caption)

    def simulation(self) -> None:
        """Of the cost rate."""
        runs = int(np.clip(2_000_000 // (self.plan.units * len(self.plan.ages)), 200, 100_000))
        played = simulate(installed(self.case, self.plan), self.plan.ages, runs, self.case.seed)
        show_check(self.label, self.plan.cost_rate, played, f"{runs:,} lives of the system")
