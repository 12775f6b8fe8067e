"""The gateway to HiGHS for a linear programme that is changed and solved again and again."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.solvers import gateway

_DUAL, _PRIMAL = 1, 4
_NO_LIMIT = 2**31 - 1
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
}


class LpSolution(NamedTuple):
    value: float
    primal: Floats
    duals: Floats


class LinearProgram:
    """Minimises over non-negative variables. It must always be feasible and bounded."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._has_new_rows = True

    @property
    def basis(self) -> Any:
        return self._highs.getBasis()

    @basis.setter
    def basis(self, basis: Any) -> None:
        self._highs.setBasis(basis)

    def add_columns(self, costs: Floats, coefficients: Array) -> None:
        """`coefficients` is dense, with one row for each new column."""
        count = len(costs)
        bounds = np.zeros(count), np.full(count, np.inf)
        _check(self._highs.addCols(count, costs, *bounds, *_compressed(coefficients)))

    def add_rows(self, lower: Floats, upper: Floats, coefficients: Array) -> None:
        _check(self._highs.addRows(len(lower), lower, upper, *_compressed(coefficients)))
        self._has_new_rows = True

    def delete_columns(self, columns: Ints) -> None:
        _check(self._highs.deleteCols(len(columns), columns.astype(np.int32)))

    def delete_rows(self, rows: Ints) -> None:
        _check(self._highs.deleteRows(len(rows), rows.astype(np.int32)))

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        _check(self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs))

    def solve(self, budget: Budget) -> LpSolution:
        """Solve from the last basis, and from scratch if that fails."""
        if not self._run(budget, _NO_LIMIT):
            self._highs.clearSolver()
            self._has_new_rows = True
            if not self._run(budget, _NO_LIMIT):
                raise SolverError(f"HiGHS stopped with the status {self._highs.getModelStatus()}")
        solution = self._highs.getSolution()
        primal, duals = np.array(solution.col_value), np.array(solution.row_dual)
        return LpSolution(self._highs.getObjectiveValue(), primal, duals)

    def estimate(self, budget: Budget, iterations: int) -> float:
        """The value after a few dual steps. It guides a search, and proves nothing."""
        self._run(budget, iterations)
        return float(self._highs.getObjectiveValue())

    def _run(self, budget: Budget, iterations: int) -> bool:
        highs = self._highs
        # New rows leave a basis dual feasible, and new columns leave it primal feasible.
        highs.setOptionValue("simplex_strategy", _DUAL if self._has_new_rows else _PRIMAL)
        highs.setOptionValue("simplex_iteration_limit", iterations)
        # HiGHS's clock adds up all runs of one model.
        highs.setOptionValue("time_limit", highs.getRunTime() + budget.seconds_left)
        gateway.call("HiGHS", highs.run, budget)
        self._has_new_rows = False
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kTimeLimit:
            raise BudgetSpentError
        return bool(status == highspy.HighsModelStatus.kOptimal)


def _compressed(dense: Array) -> tuple[int, Array, Array, Floats]:
    lines, places = np.nonzero(dense)
    starts = np.searchsorted(lines, np.arange(len(dense))).astype(np.int32)
    return len(places), starts, places.astype(np.int32), dense[lines, places].astype(np.float64)


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused a change to the linear programme")
