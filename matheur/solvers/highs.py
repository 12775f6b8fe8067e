"""A program in HiGHS."""

import math
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csr_array

from matheur.core.arrays import Floats, Ints
from matheur.core.budget import Budget
from matheur.solvers.highs_session import HighsSession, NoOptimumError, check
from matheur.solvers.program import TIGHTEST_TOLERANCE, MipAnswer, Program, tolerance_for

_OPTIONS = {"mip_abs_gap": 0.0, "mip_detect_symmetry": False, "small_matrix_value": 1e-12}
# Each option's value in a lean solve, and its default. Under a cutoff a good solution is known, so
# heuristics are mostly in vain, and on small trees cuts cost more than they save.
_LEAN_AND_DEFAULT = {
    "mip_allow_restart": (False, True),
    "mip_allow_cut_separation_at_nodes": (False, True),
    "mip_pool_soft_limit": (1, 10_000),
    "mip_pscost_minreliable": (0, 8),
    "mip_heuristic_effort": (0.0, 0.05),
    "mip_heuristic_run_feasibility_jump": (False, True),
    "mip_heuristic_run_rens": (False, True),
    "mip_heuristic_run_rins": (False, True),
    "mip_heuristic_run_root_reduced_cost": (False, True),
}
LEAN: dict[str, Any] = {name: values[0] for name, values in _LEAN_AND_DEFAULT.items()}
# With a start that may be poor, the heuristics that improve it stay on.
_IMPROVING = ("mip_heuristic_effort", "mip_heuristic_run_rens", "mip_heuristic_run_rins")
# A model on which one solve takes more nodes than this gets the defaults from then on.
_MAX_LEAN_NODES = 20_000
_STATUSES: dict[str, Any] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    **dict.fromkeys(("kUnbounded", "kUnboundedOrInfeasible"), "unbounded"),
    **dict.fromkeys(("kTimeLimit", "kInterrupt", "kSolutionLimit", "kObjectiveTarget"), "stopped"),
}


class HighsMip:
    """Also takes a program with no integer variable, which it re-solves from the last basis.

    `options` are HiGHS's own, and win over ours.
    """

    def __init__(self, program: Program, may_presolve: bool = True, **options: Any) -> None:
        self.is_careful, self._options = False, options
        self._program, self._may_presolve = program, may_presolve
        self._is_mip = bool(program.is_integer.any())
        self._is_hard, self._gap = False, 0.0
        self._start: Floats | None = None
        self._tolerance = tolerance_for(program.largest_coefficient)
        self._columns = np.arange(len(program.lower), dtype=np.int32)
        self._session = HighsSession(**_OPTIONS | options)
        self._highs = self._session.highs
        check(self._highs.passModel(_as_lp(program)))

    @property
    def iterations(self) -> int:
        return self._session.iterations

    @property
    def basis(self) -> Any:
        return self._highs.getBasis()

    @property
    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)

    def start_from(self, basis: Any) -> None:
        check(self._highs.clearSolver() if basis is None else self._highs.setBasis(basis))

    def prepare(self, gap: float, start: Floats | None) -> None:
        self._gap, self._start = gap, start

    def set_row_upper(self, row: int, value: float) -> None:
        check(self._highs.changeRowBounds(row, self._program.row_lower[row], value))

    def add_rows(self, matrix: csr_array, lower: Floats) -> None:
        """Rows with no upper side."""
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        check(self._highs.addRows(len(lower), lower, np.full(len(lower), np.inf), *entries))

    def fix(self, columns: Ints, values: Floats) -> None:
        check(self._highs.changeColsBounds(len(columns), columns.astype(np.int32), values, values))

    def minimise(self, costs: Floats, cutoff: float, budget: Budget) -> MipAnswer:
        highs = self._highs
        check(highs.changeColsCost(len(costs), self._columns, costs))
        if self._is_mip:
            check(highs.clearSolver())
        self._session.set(**self._settings(cutoff) | self._options)
        if self._start is not None:
            highs.setSolution(len(costs), self._columns, self._start)
        has_gap, self._gap, self._start = self._gap > 0, 0.0, None
        name = self._session.run(budget, self._is_mip, in_thread=True)
        if name not in _STATUSES:
            raise NoOptimumError(f"HiGHS stopped with the status {name!r}")
        status, info = _STATUSES[name], highs.getInfo()
        self._is_hard |= info.mip_node_count > _MAX_LEAN_NODES
        if status in ("infeasible", "unbounded"):
            return MipAnswer(status, bound=cutoff if status == "infeasible" else -math.inf)
        has_solution = status == "optimal" or info.primal_solution_status == 2
        solutions = (np.array(highs.getSolution().col_value),) if has_solution else ()
        value = info.objective_function_value
        if status == "optimal":
            is_cut_off = self._is_mip and value > cutoff
            bound = min(value, info.mip_dual_bound) if has_gap else value
            return MipAnswer("infeasible" if is_cut_off else status, solutions, value, bound)
        has_bound = self._is_mip and info.mip_node_count > 0 and info.mip_dual_bound < math.inf
        return MipAnswer(status, solutions, value, info.mip_dual_bound if has_bound else -math.inf)

    def _settings(self, cutoff: float) -> dict[str, Any]:
        presolve = "choose" if self._may_presolve and not self.is_careful else "off"
        if not self._is_mip:
            return {"presolve": presolve, "primal_feasibility_tolerance": TIGHTEST_TOLERANCE}
        is_default = self._is_hard or (cutoff == math.inf and self._start is None)
        kept = () if self._start is None else _IMPROVING
        return {
            "presolve": presolve,
            "objective_bound": cutoff,
            "mip_rel_gap": self._gap,
            "mip_feasibility_tolerance": TIGHTEST_TOLERANCE if self.is_careful else self._tolerance,
        } | {name: values[is_default or name in kept] for name, values in _LEAN_AND_DEFAULT.items()}


def _as_lp(program: Program) -> Any:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = program.matrix.shape
    lp.col_cost_ = np.zeros(lp.num_col_)
    lp.col_lower_, lp.col_upper_ = program.lower, program.upper
    lp.row_lower_, lp.row_upper_ = program.row_lower, program.row_upper
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = program.matrix.indptr
    lp.a_matrix_.index_ = program.matrix.indices
    lp.a_matrix_.value_ = program.matrix.data
    if program.is_integer.any():
        lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in program.is_integer]
    return lp
