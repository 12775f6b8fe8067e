"""A linear program that is changed and solved again, by HiGHS's simplex method."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from matheur.core.arrays import Array, Floats, Ints
from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError
from matheur.solvers.highs_session import HighsSession, NoOptimumError, check

DUAL, PRIMAL = 1, 4  # values of the option `simplex_strategy`
_NO_LIMIT = 2**31 - 1
_OPTIONS = {"presolve": "off", "solver": "simplex", "simplex_scale_strategy": 0}


class LpSolution(NamedTuple):
    value: float
    primal: Floats
    duals: Floats


class LinearProgram:
    """Minimises over non-negative variables. `options` are HiGHS's own."""

    def __init__(self, **options: Any) -> None:
        self._session = HighsSession(**_OPTIONS | options)
        self._highs = self._session.highs
        self._strategy = options.get("simplex_strategy")
        self._has_new_rows = True

    @property
    def basis(self) -> Any:
        return self._highs.getBasis()

    @basis.setter
    def basis(self, basis: Any) -> None:
        check(self._highs.setBasis(basis))

    @property
    def iterations(self) -> int:
        return self._session.iterations

    @property
    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)

    def add_columns(self, costs: Floats, coefficients: Array | csr_array) -> None:
        """`coefficients` has one row for each new column."""
        count = len(costs)
        bounds = np.zeros(count), np.full(count, np.inf)
        check(self._highs.addCols(count, costs, *bounds, *_compressed(coefficients)))

    def add_rows(
        self, lower: Floats, upper: Floats, coefficients: Array | csr_array | None = None
    ) -> None:
        entries = _compressed(np.zeros((len(lower), 0)) if coefficients is None else coefficients)
        check(self._highs.addRows(len(lower), lower, upper, *entries))
        self._has_new_rows = True

    def delete_columns(self, columns: Ints) -> None:
        check(self._highs.deleteCols(len(columns), columns.astype(np.int32)))

    def delete_rows(self, rows: Ints) -> None:
        check(self._highs.deleteRows(len(rows), rows.astype(np.int32)))

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        check(self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs))

    def set_upper_bounds(self, upper: Floats) -> None:
        """Of the first columns."""
        columns = np.arange(len(upper), dtype=np.int32)
        check(self._highs.changeColsBounds(len(upper), columns, np.zeros(len(upper)), upper))

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        check(self._highs.changeRowBounds(row, lower, upper))

    def fix_rows(self, rows: Ints, values: Floats) -> None:
        for row, value in zip(rows.tolist(), values.tolist(), strict=True):
            self.set_row_bounds(row, value, value)

    def solve(self, budget: Budget) -> LpSolution:
        """Solve from the last basis, and from scratch if that fails. Raises `NoOptimumError`."""
        if self._run(budget, _NO_LIMIT) != "kOptimal":
            check(self._highs.clearSolver())
            self._has_new_rows = True
            if (status := self._run(budget, _NO_LIMIT)) != "kOptimal":
                raise NoOptimumError(f"HiGHS stopped with the status {status!r}")
        solution = self._highs.getSolution()
        primal, duals = np.array(solution.col_value), np.array(solution.row_dual)
        return LpSolution(self._highs.getObjectiveValue(), primal, duals)

    def estimate(self, budget: Budget, iterations: int) -> float:
        """The value after a few dual steps. It guides a search, and proves nothing."""
        self._run(budget, iterations)
        return float(self._highs.getObjectiveValue())

    def _run(self, budget: Budget, iterations: int) -> str:
        # New rows leave a basis dual feasible, and new columns leave it primal feasible.
        strategy = self._strategy or (DUAL if self._has_new_rows else PRIMAL)
        self._session.set(simplex_strategy=strategy, simplex_iteration_limit=iterations)
        status = self._session.run(budget)
        self._has_new_rows = False
        if status in ("kTimeLimit", "kInterrupt"):
            raise BudgetSpentError
        return status


def _compressed(matrix: Array | csr_array) -> tuple[int, Array, Array, Floats]:
    starts: Array
    places: Array
    if isinstance(matrix, csr_array):
        starts, places, values = matrix.indptr[:-1], matrix.indices, matrix.data
    else:
        lines, places = np.nonzero(matrix)
        starts, values = np.searchsorted(lines, np.arange(len(matrix))), matrix[lines, places]
    return len(places), starts.astype(np.int32), places.astype(np.int32), values.astype(np.float64)
