"""The reduced staffing LP in HiGHS."""

from collections import deque
from typing import Any, NamedTuple

import highspy
import numpy as np

from matheur.core.arrays import Bools, Floats, Ints
from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.models.portfolio.arrays import Arrays
from matheur.solvers import gateway

TOLERANCE = 1e-9
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_update_limit": 50,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
}
_PRIMAL = 4
_MAX_BASES = 500
# An LP with more rows can take seconds, so it looks for Ctrl-C at each pivot.
_MAX_QUICK_ROWS = 1200


class UnprovenError(SolverError):
    """HiGHS gave no answer, or one that its duals do not prove."""


class Allocation(NamedTuple):
    """The times above 0, as flat places in (employee, competency, span), and the work done."""

    places: Ints
    times: Floats
    work: Floats  # by package and span


class StaffingLP:
    """Maximises the gain of any portfolio within `projects`, from an earlier basis.

    Columns are the time of an employee in a competency and span, and the work on a package in a
    span. Rows limit each employee's time in a span, balance time and work in each competency and
    span, and complete each package. A portfolio only sets bounds.

    Without `rates`, work may be left undone, and the LP leaves the least. Its duals are then a
    Farkas ray, which HiGHS often fails to give for an infeasible LP.
    """

    def __init__(self, arrays: Arrays, projects: Bools, rates: Floats | None = None) -> None:
        self._arrays = arrays
        self._packages = np.flatnonzero(projects[arrays.owner])
        self._works = np.nonzero(arrays.is_open & projects[arrays.owner, None])
        self._places = np.flatnonzero(arrays.is_able & self._needs(projects))
        self._highs = highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        costs = np.zeros_like(arrays.efficiency) if rates is None else rates
        self._scale = float(np.abs(costs).max()) or 1.0
        model = self._model(costs / self._scale, self._needs(projects))
        count = len(self._packages)
        self._demands = np.arange(model.num_row_ - count, model.num_row_, dtype=np.int32)
        self._upper = np.array(model.col_upper_)
        self._bases: deque[tuple[Floats, Any]] = deque(maxlen=_MAX_BASES)
        if highs.passModel(model) == highspy.HighsStatus.kError:
            raise SolverError("HiGHS does not take the staffing LP")
        if rates is None:
            highs.setOptionValue("simplex_strategy", _PRIMAL)  # twice as fast here
            ones, starts = np.ones(count), np.arange(count, dtype=np.int32)
            highs.addCols(count, ones, 0 * ones, np.inf * ones, count, starts, self._demands, ones)

    def solve(self, chosen: Bools, budget: Budget) -> tuple[float, Floats]:
        """The least cost, and the prices of time by employee and span."""
        highs, capacity = self._highs, self._arrays.span_capacity
        demands = (self._arrays.work * chosen[self._arrays.owner])[self._packages]
        self._set_bounds(chosen, demands)
        self._start_near(demands)
        # HiGHS's clock adds up all runs of one model.
        highs.setOptionValue("time_limit", highs.getRunTime() + budget.seconds_left)
        self._run(budget)
        status = highs.getModelStatus().name
        if status in ("kTimeLimit", "kInterrupt"):
            raise BudgetSpentError
        if status != "kOptimal":
            raise UnprovenError(f"HiGHS stopped with the status {status!r}")
        self._bases.appendleft((demands, highs.getBasis()))
        prices = np.abs(highs.getSolution().row_dual[: capacity.size]).reshape(capacity.shape)
        return highs.getObjectiveValue() * self._scale, prices * self._scale

    def allocation(self, chosen: Bools) -> Allocation:
        """The solution for the portfolio that was solved last."""
        values = np.array(self._highs.getSolution().col_value)
        times, amounts = np.split(values, [len(self._places)])
        work = np.zeros(self._arrays.is_open.shape)
        work[self._works] = np.maximum(amounts, 0)
        work[~chosen[self._arrays.owner]] = 0
        return Allocation(self._places[times > 0], times[times > 0], work)

    def _run(self, budget: Budget) -> None:
        highs = self._highs
        if highs.getNumRow() <= _MAX_QUICK_ROWS:
            gateway.call("HiGHS", highs.run, budget)
            return
        highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(bool(budget.stop_reason)))
        try:
            gateway.call("HiGHS", highs.run, budget)
        finally:
            highs.cbSimplexInterrupt.clear()

    def _needs(self, chosen: Bools) -> Bools:
        """By competency and span, whether one of the projects can have work done."""
        arrays = self._arrays
        package, span = np.nonzero(arrays.is_open & chosen[arrays.owner, None])
        needs = np.zeros(arrays.is_able.shape[1:], dtype=bool)
        needs[arrays.competency[package], span] = True
        return needs

    def _start_near(self, demands: Floats) -> None:
        """Take the basis of the most similar portfolio so far."""
        if self._bases:
            distances = np.abs(np.array([each for each, _ in self._bases]) - demands).sum(axis=1)
            if (nearest := int(distances.argmin())) > 0:
                self._highs.setBasis(self._bases[nearest][1])

    def _set_bounds(self, chosen: Bools, demands: Floats) -> None:
        arrays, needs = self._arrays, self._needs(chosen).ravel()
        for row, demand in zip(self._demands.tolist(), demands.tolist(), strict=True):
            self._highs.changeRowBounds(row, demand, demand)
        # Fixing the columns that must be 0 anyway saves many degenerate pivots.
        is_free = np.r_[needs[self._places % needs.size], chosen[arrays.owner[self._works[0]]]]
        upper, columns = np.where(is_free, self._upper, 0), np.arange(len(is_free), dtype=np.int32)
        self._highs.changeColsBounds(len(upper), columns, np.zeros(len(upper)), upper)

    def _model(self, rates: Floats, is_needed: Bools) -> Any:
        arrays = self._arrays
        employee, competency, span = np.unravel_index(self._places, arrays.is_able.shape)
        package, work_span = self._works
        cells, others = arrays.span_capacity.size, int(is_needed.sum()) + len(self._packages)
        balance = cells + np.cumsum(is_needed).reshape(is_needed.shape) - 1
        demand = cells + is_needed.sum() + np.searchsorted(self._packages, package)
        rows = np.r_[
            np.c_[employee * is_needed.shape[1] + span, balance[competency, span]],
            np.c_[balance[arrays.competency[package], work_span], demand],
        ]
        entries = np.ones(rows.shape)
        entries[: len(span), 1] = arrays.efficiency[employee, competency]
        entries[len(span) :, 0] = -1
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(rows), cells + others
        lp.col_cost_ = np.r_[-rates[employee, competency], np.zeros(len(package))]
        lp.col_lower_ = np.zeros(len(rows))
        limits = np.where(arrays.limit < arrays.work, arrays.limit, np.inf)
        lp.col_upper_ = np.r_[np.full(len(span), np.inf), limits[package]]
        lp.row_lower_ = np.r_[np.full(cells, -np.inf), np.zeros(others)]
        lp.row_upper_ = np.r_[arrays.span_capacity.ravel(), np.zeros(others)]
        lp.a_matrix_.start_ = 2 * np.arange(len(rows) + 1)
        lp.a_matrix_.index_, lp.a_matrix_.value_ = rows.ravel(), entries.ravel()
        return lp
