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

from maintlab.models.schedule.highs import is_infeasible, patiently
from maintlab.models.schedule.periodic import PeriodTable, anneal
from maintlab.models.schedule.system import Schedule, System, risk_of
from maintlab.numerics import FloatArray, IntArray, Interrupted, Progress, silent
from maintlab.validation import check

_SCALE = 1000
_ROOM = 1e-6  # for the solver's tolerances, which must never cut off a plan that holds the floor


class _Program:
    """Columns: a binary per component and period, then log F and risk per subsystem and date."""

    def __init__(self, table: PeriodTable) -> None:
        self.table, system = table, table.system
        count, self.dates = table.cost.shape
        parallel = [members for members in system.subsystems.values() if len(members) > 1]
        self.parallel = np.array([len(members) > 1 for members in system.subsystems.values()])
        alone = ~self.parallel[system.subsystem_of]
        self.binaries, self.cells = table.cost.size, len(parallel) * self.dates
        self.least_log = float(table.log_failed.min(axis=(1, 2)).sum()) - 1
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
        self._add(
            by_date(np.minimum(lone_risk, 2), alone), None, every_subsystem, -np.inf, 1 + _ROOM
        )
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
        self.forbid(choice)

    def forbid(self, choice: IntArray) -> None:
        """Cut off this one choice."""
        chosen = np.eye(self.dates)[choice].reshape(1, -1)
        self._add(chosen, None, None, -np.inf, len(choice) - 1)

    def solve(self, most: float, seconds: float, whole: bool = True) -> Any:
        """HiGHS's result for the cheapest choice that costs at most `most`, or its relaxation.

        Its costs are in units of `most` / `_SCALE`. Presolve is off: it can return a false optimum.
        """
        spare, prices = np.zeros(self.cells), self.table.cost.ravel()
        allowed = self.allowed & (prices <= most)
        cost = np.r_[np.where(allowed, prices, 0) / most * _SCALE, spare, spare]
        rows = [(cost, -np.inf, _SCALE), *self.rows]
        return patiently(
            lambda: scipy.optimize.milp(
                cost,
                integrality=(np.arange(len(cost)) < self.binaries) * int(whole),
                bounds=scipy.optimize.Bounds(
                    np.r_[np.zeros(self.binaries), spare + self.least_log, spare],
                    np.r_[allowed, spare, spare + 1 + _ROOM],
                ),
                constraints=[scipy.optimize.LinearConstraint(*row) for row in rows],
                options={"time_limit": seconds, "mip_rel_gap": 0, "presolve": False},
            )
        )


class _Proof:
    """The best choice and bound so far."""

    def __init__(self, table: PeriodTable) -> None:
        self.table, self.best, self.bound = table, anneal(table, seed=0), 0.0

    @property
    def cost(self) -> float:
        return float(self.table.total(self.best))

    def _note_bound(self, scaled: float, most: float) -> None:
        lowered = (scaled / _SCALE - _ROOM) * most
        self.bound = max(self.bound, float(self.table.system.rounded_up(lowered)))

    def run(self, time_limit: float, deadline: float, progress: Progress) -> None:
        table, program, stalled = self.table, _Program(self.table), False
        relaxed = program.solve(self.cost, max(deadline - time.monotonic(), 0), whole=False)
        if relaxed.status == 0:
            self._note_bound(relaxed.fun, self.cost)
        while self.bound < self.cost and (left := deadline - time.monotonic()) > 0:
            progress("Proving the best periods", 1 - left / time_limit)
            # scipy reports HiGHS's bound only with a solution, so the last fifth of the time goes
            # to a program that admits the best choice, and so always has one.
            most = self.cost * (1 + _ROOM) if stalled else self.cost - table.system.grain / 2
            result = program.solve(most, left if stalled else 0.8 * left)
            if is_infeasible(result) and not stalled:
                self.bound = self.cost
            elif result.x is not None:
                choice = result.x[: program.binaries].reshape(table.cost.shape).argmax(axis=1)
                self._note_bound(result.mip_dual_bound, most)
                if table.excess(choice) > 0:
                    program.exclude(choice)
                    continue
                self.best = min(self.best, choice, key=lambda each: float(table.total(each)))
                if stalled:
                    break
                program.forbid(choice)  # the solver's tolerance may let it through again
            elif stalled:
                break
            else:
                stalled = True

    def result(self) -> Schedule:
        schedule = self.table.schedule(self.best)
        bound = schedule.total_cost if self.bound >= self.cost else self.bound
        return replace(schedule, lower_bound=bound)


def best_periodic(
    system: System, step: float = 1, time_limit: float = 120, progress: Progress = silent
) -> Schedule:
    """The cheapest periods that are multiples of `step`, with a lower bound if time runs out."""
    check("time_limit", time_limit, positive=True)
    deadline = time.monotonic() + time_limit
    progress("Searching periods", 0)
    proof = _Proof(PeriodTable.build(system, step))
    try:
        if proof.cost:
            proof.run(time_limit, deadline, progress)
    except KeyboardInterrupt:
        raise Interrupted(proof.result()) from None
    return proof.result()
