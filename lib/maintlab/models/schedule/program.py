"""The best periodic plan, as a mixed-integer program on HiGHS.

A binary variable picks each component's period. At any date a subsystem's log F is linear in those
variables, and its risk −log(1 − F) is convex in log F, so tangents bound the risk from below. The
program asks for a plan cheaper than the best known. If its answer breaks the floor, tangents are
added there; when it has no answer, the best known plan is optimal.
"""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from maintlab.models.schedule.periodic import PeriodTable, anneal
from maintlab.models.schedule.system import Schedule, System, risk_of
from maintlab.numerics import FloatArray, IntArray, Progress, silent
from maintlab.validation import check


class _Program:
    """Columns: a binary per component and period, then log F and risk per subsystem and date."""

    def __init__(self, table: PeriodTable) -> None:
        self.table, system = table, table.system
        count, self.dates = table.cost.shape
        parallel = [members for members in system.subsystems.values() if len(members) > 1]
        self.parallel = np.array([len(members) > 1 for members in system.subsystems.values()])
        alone = ~self.parallel[system.subsystem_of]
        self.binaries, self.cells = table.cost.size, len(parallel) * self.dates
        self.rows: list[tuple[Any, Any, Any]] = []

        def by_date(values: FloatArray, members: Any) -> Any:
            block = np.zeros(values.shape)
            block[members] = values[members]
            return scipy.sparse.csr_array(block.reshape(-1, self.dates).T)

        # Risks are in units of the budget, so that the solver's tolerances are relative.
        lone_risk = risk_of(np.exp(table.log_failed)) / system.budget
        self.allowed = ~(alone[:, None] & (lone_risk.max(axis=2) > 1)).ravel()
        self._add(
            scipy.sparse.kron(scipy.sparse.eye(count), np.ones((1, self.dates))), None, None, 1, 1
        )
        every_subsystem = scipy.sparse.kron(
            np.ones((1, len(parallel))), scipy.sparse.eye(self.dates)
        )
        self._add(by_date(np.minimum(lone_risk, 2), alone), None, every_subsystem, -np.inf, 1)
        if parallel:
            logs = scipy.sparse.vstack([by_date(table.log_failed, members) for members in parallel])
            self._add(logs, -scipy.sparse.eye(self.cells), None, 0, 0)
            for share in 0.4 ** np.arange(5):
                self.add_tangents(np.full(self.cells, np.log(-np.expm1(-share * system.budget))))

    def _add(self, binaries: Any, logs: Any, risks: Any, lower: Any, upper: Any) -> None:
        height = (logs if binaries is None else binaries).shape[0]
        blocks = (binaries, self.binaries), (logs, self.cells), (risks, self.cells)
        filled = [
            scipy.sparse.csr_array((height, width) if b is None else b) for b, width in blocks
        ]
        self.rows.append((scipy.sparse.hstack(filled, format="csr"), lower, upper))

    def add_tangents(self, logs: FloatArray, where: Any = slice(None)) -> None:
        """Bound each parallel subsystem's risk at each date by its tangent at `logs`."""
        budget = self.table.system.budget
        logs = np.minimum(logs, np.log(-np.expm1(-2 * budget)) - 1e-9)
        slope = 1 / np.expm1(-logs) / budget
        limit = slope * logs - risk_of(np.exp(logs)) / budget
        slopes = scipy.sparse.diags_array(slope).tocsr()
        unit = scipy.sparse.eye_array(self.cells).tocsr()
        self._add(None, slopes[where], -unit[where], -np.inf, limit[where])

    def exclude(self, choice: IntArray) -> None:
        """Cut off a choice that breaks the floor, with tangents at the dates where it does."""
        logs = self.table.subsystem_logs(choice)
        broken = risk_of(np.exp(logs)).sum(axis=0) > self.table.system.budget
        if self.cells:
            where = np.flatnonzero(np.tile(broken, self.parallel.sum()))
            self.add_tangents(logs[self.parallel].ravel(), where)
        chosen = np.eye(self.dates)[choice].reshape(1, -1)
        self._add(chosen, None, None, -np.inf, len(choice) - 1)

    def solve(self, below: float, seconds: float, whole: bool = True) -> Any:
        """HiGHS's result for the cheapest choice that costs at most `below`, or its relaxation."""
        spare = np.zeros(self.cells)
        cost = np.r_[self.table.cost.ravel() / self.table.system.costs.min(), spare, spare]
        cutoff = scipy.optimize.LinearConstraint(
            cost, -np.inf, below / self.table.system.costs.min()
        )
        return scipy.optimize.milp(
            cost,
            integrality=(np.arange(len(cost)) < self.binaries) * int(whole),
            bounds=scipy.optimize.Bounds(
                np.r_[np.zeros(self.binaries), spare - np.inf, spare],
                np.r_[self.allowed, spare, spare + 1],
            ),
            constraints=[cutoff, *(scipy.optimize.LinearConstraint(*row) for row in self.rows)],
            options={"time_limit": seconds, "mip_rel_gap": 0},
        )


def _cost_grain(costs: FloatArray) -> float:
    """The least difference between two plans' costs, or a ten-thousandth of the cheapest part."""
    grain = 1e-4 * float(costs.min())
    for scale in 10.0 ** np.arange(7):
        whole = np.rint(costs * scale)
        if whole.max() < 1e15 and np.allclose(whole, costs * scale, rtol=1e-12, atol=0):
            return max(grain, float(np.gcd.reduce(whole.astype(np.int64)) / scale))
    return grain


def best_periodic(
    system: System, step: float = 1, time_limit: float = 120, progress: Progress = silent
) -> Schedule:
    """The cheapest periods that are multiples of `step`, with a lower bound if time runs out."""
    check("time_limit", time_limit, positive=True)
    deadline = time.monotonic() + time_limit
    table = PeriodTable.build(system, step)
    progress("Searching periods", 0)
    best, grain, unit = anneal(table, seed=0), _cost_grain(system.costs), system.costs.min()
    program, stalled = _Program(table), False
    relaxed = program.solve(np.inf, max(deadline - time.monotonic(), 0), whole=False)
    bound = float(relaxed.fun * unit) if relaxed.status == 0 else 0.0
    while (left := deadline - time.monotonic()) > 0:
        if bound > (cost := float(table.total(best))) - grain / 2:
            break
        progress("Proving the best periods", 1 - left / time_limit)
        # scipy reports HiGHS's bound only with a solution, so the last fifth of the time goes to
        # the program without its cut-off, which always has one.
        result = program.solve(*((np.inf, left) if stalled else (cost - grain / 2, 0.8 * left)))
        if result.status == 2 and not stalled:  # nothing cheaper exists
            bound = cost
        elif result.x is not None:
            bound = max(bound, float(result.mip_dual_bound * unit))
            choice = result.x[: program.binaries].reshape(table.cost.shape).argmax(axis=1)
            if table.excess(choice) > 0:
                program.exclude(choice)
            elif table.total(choice) < cost:
                best = choice
        elif stalled:
            break
        stalled = stalled or result.status not in (0, 2)
    schedule = table.schedule(best)
    proven = bound > schedule.total_cost - grain / 2
    return replace(schedule, lower_bound=schedule.total_cost if proven else max(bound, 0.0))
