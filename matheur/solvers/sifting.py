"""An LP with far more columns than rows, of which HiGHS sees only those that have priced out.

This is sifting (Bixby, Gregory, Lustig, Marsten and Shanno, 1992). The working set only grows.
"""

from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.core.budget import Budget
from matheur.solvers.highs import HighsMip
from matheur.solvers.highs_session import check
from matheur.solvers.program import MipAnswer, Program

_MIN_COLUMNS, _MIN_COLUMNS_PER_ROW = 2000, 10
_DUAL_TOLERANCE = 1e-7  # as in HiGHS
# HiGHS then takes the primal simplex method wherever the basis is feasible.
_OPTIONS: dict[str, Any] = {"simplex_strategy": 0}


def open_lp(program: Program) -> HighsMip:
    """An LP to solve again and again, with other costs and upper sides."""
    least = max(_MIN_COLUMNS, _MIN_COLUMNS_PER_ROW * len(program.row_lower))
    is_wide = (program.lower == 0).sum() >= least
    return SiftingLp(program) if is_wide else HighsMip(program, **_OPTIONS)


class SiftingLp(HighsMip):
    """A column outside the working set is at 0. Without a basis or a solution, all are used."""

    def __init__(self, program: Program) -> None:
        self._whole, self._by_column = HighsMip(program, False), program.matrix.T.tocsr()
        self._upper, self._is_cold = program.upper, True
        self._working = kept = np.union1d(np.flatnonzero(program.lower != 0), [0])
        ends = {"lower": program.lower[kept], "upper": program.upper[kept]}
        part = replace(program, matrix=program.matrix[:, kept], is_integer=kept < 0, **ends)
        super().__init__(part, False, **_OPTIONS)

    def set_row_upper(self, row: int, value: float) -> None:
        self._whole.set_row_upper(row, value)
        super().set_row_upper(row, value)

    def start_from(self, basis: Any) -> None:
        self._is_cold = basis is None
        if basis is not None and (missing := len(self._working) - len(known := basis.col_status)):
            basis.col_status = known + [highspy.HighsBasisStatus.kLower] * missing
        super().start_from(basis)

    def minimise(self, costs: Floats, cutoff: float, budget: Budget) -> MipAnswer:
        answer = None if self._is_cold else self._sift(costs, budget)
        if answer is None or answer.status in ("infeasible", "unbounded"):
            self._whole.start_from(None)
            if (answer := self._whole.minimise(costs, cutoff, budget)).status != "optimal":
                return answer
            reduced = costs - self._by_column @ self._whole.duals
            least = np.argsort(reduced)[: 2 * self._by_column.shape[1]]
            self._add(np.union1d(np.flatnonzero(answer.solutions[0]), least))
            answer, self._is_cold = self._sift(costs, budget), False
        return answer

    def _sift(self, costs: Floats, budget: Budget) -> MipAnswer:
        while True:
            answer = super().minimise(costs[self._working], np.inf, budget)
            if answer.status != "optimal":
                return MipAnswer(answer.status)
            reduced = costs - self._by_column @ self.duals
            reduced[self._working] = 0
            if not len(entering := np.flatnonzero(reduced < -_DUAL_TOLERANCE)):
                vector = np.zeros(len(costs))
                vector[self._working] = answer.solutions[0]
                return answer._replace(solutions=(vector,))
            self._add(entering[np.argsort(reduced[entering])[: self._by_column.shape[1]]])

    def _add(self, columns: Ints) -> None:
        columns = np.setdiff1d(columns, self._working)
        part, zeros = self._by_column[columns], np.zeros(len(columns))
        entries = part.nnz, part.indptr[:-1].astype(np.int32), part.indices.astype(np.int32)
        upper = self._upper[columns]
        check(self._highs.addCols(len(columns), zeros, zeros, upper, *entries, part.data))
        self._working = np.append(self._working, columns)
        self._columns = np.arange(len(self._working), dtype=np.int32)
