"""A program in SCIP, with settings that follow from how its solves go."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt.scip import Term

from matheur.core.arrays import Array, Bools, Floats
from matheur.core.budget import Budget
from matheur.core.errors import SolverError
from matheur.solvers.program import MipAnswer, Program, tolerance_for
from matheur.solvers.scip_session import ScipSession

_PARAMETERS = {
    "limits/maxorigsol": 0,
    "misc/usesymmetry": 0,
    "misc/calcintegral": False,
    "timing/statistictiming": False,
}
# One strong branching a variable, and of conflict analysis only the cheap proofs from LP duals.
_LEAN = {
    "branching/relpscost/maxreliable": 1,
    "conflict/useprop": False,
    "conflict/usepseudo": False,
    "conflict/useinflp": "d",
    "conflict/useboundlp": "d",
}
# With more columns, few are branched on twice, and plain pseudocosts are faster.
_MAX_STRONG_BRANCHING_COLUMNS = 500
# Strong branching has cut off optima of mixed models with coefficients near 30,000. So a lean
# solve uses it, and conflicts, only on integer models with coefficients up to this.
_MAX_TAME_COEFFICIENT = 999
# From here on, a binary variable within the tolerance of 0 lets a whole unit through.
_MIN_INDICATOR_COEFFICIENT = 1e7
_MAX_SOLUTIONS = 5
# A lean solve gets about this many nodes times nonzeros before SCIP's defaults take over.
_LEAN_WORK = 10**7
_LEAN_NODES = (200, 20_000)
# The defaults cost more a node, so they pay only if they need this many times fewer.
_NODE_ADVANTAGE = 5
_FIRST_PAUSE = 4


class ScipMip:
    """Tries branch and bound without presolving or cuts first: on small models, it is much faster.

    Where that runs out of nodes, SCIP's defaults finish the solve. If they do much better, they
    also get the next solves, and more of them each time. Counts decide, so runs are repeatable.
    """

    def __init__(self, program: Program, may_presolve: bool = True, **options: Any) -> None:
        self.is_careful = False
        self._program, self._may_presolve = program, may_presolve
        self._session = ScipSession()
        self._model = self._session.model
        self._model.setParams(_PARAMETERS)
        if options:
            self._session.take_options(**options)
        self._has_limits = any(name.startswith("limits/") for name in options)
        self._variables = [
            self._model.addVar(vtype=_type(*column), lb=_finite(column[0]), ub=_finite(column[1]))
            for column in zip(program.lower, program.upper, program.is_integer, strict=True)
        ]
        self._terms = [Term(variable) for variable in self._variables]
        self._is_binary = program.is_integer & (program.lower >= 0) & (program.upper <= 1)
        self._rows = [self._add_row(row) for row in range(len(program.row_lower))]
        self._row_upper = program.row_upper.copy()
        self._largest_coefficient = program.largest_coefficient
        is_small = self._largest_coefficient <= _MAX_TAME_COEFFICIENT
        self._is_tame = is_small and bool(program.is_integer.all())
        self._costs: Floats | None = None
        self._settings: tuple[bool, ...] | None = None
        self._lean_nodes = int(np.clip(_LEAN_WORK // (program.matrix.nnz + 1), *_LEAN_NODES))
        self._pause, self._next_pause = 0, _FIRST_PAUSE
        self._gap = 0.0
        self._starts: tuple[Floats, ...] = ()

    def prepare(self, gap: float, start: Floats | None) -> None:
        self._gap, self._starts = gap, () if start is None else (start,)

    def set_row_upper(self, row: int, value: float) -> None:
        if value != self._row_upper[row]:
            self._session.reset()
            self._model.chgRhs(self._rows[row], _finite(value))
            self._row_upper[row] = value

    def minimise(self, costs: Floats, cutoff: float, budget: Budget) -> MipAnswer:
        self._model.setParam("limits/gap", self._gap)
        # Starts lack the variables that indicators add.
        is_plain = self._model.getNVars(transformed=False) == len(self._variables)
        start, self._gap, self._starts = self._starts * is_plain, 0.0, ()
        if self._pause > 0:
            self._pause -= 1
            return self._answer(self._solve(costs, cutoff, budget, False, start), cutoff)
        if (status := self._solve(costs, cutoff, budget, True, start)) != "totalnodelimit":
            return self._answer(status, cutoff)
        start = self._solutions()[:1]
        answer = self._answer(self._solve(costs, cutoff, budget, False, start), cutoff)
        if self._model.getNTotalNodes() * _NODE_ADVANTAGE < self._lean_nodes:
            self._pause, self._next_pause = self._next_pause, 4 * self._next_pause
        else:
            self._lean_nodes *= 4
        return answer

    def _solve(
        self, costs: Floats, cutoff: float, budget: Budget, is_lean: bool, starts: Sequence[Floats]
    ) -> str:
        model = self._model
        self._session.reset()
        self._configure(is_lean, is_proof=is_lean and cutoff < math.inf)
        if costs is not self._costs:
            columns = np.flatnonzero(costs)
            model.setObjective(self._expression(columns, costs[columns]))
            self._costs = costs
        model.setObjlimit(min(cutoff, model.infinity()))
        for start in starts:
            solution = model.createSol()
            for variable, value in zip(self._variables, start, strict=True):
                model.setSolVal(solution, variable, value)
            model.addSol(solution)
        return self._session.solve(budget, may_abandon=True)

    def _configure(self, is_lean: bool, is_proof: bool) -> None:
        """A proof has a good cutoff. It needs no heuristics, and depth first is cheapest."""
        model = self._model
        may_presolve = self._may_presolve and not self.is_careful and not is_lean
        if self._settings != (is_lean, is_proof, may_presolve):
            self._settings = is_lean, is_proof, may_presolve
            off, default = pyscipopt.SCIP_PARAMSETTING.OFF, pyscipopt.SCIP_PARAMSETTING.DEFAULT
            model.setPresolve(default if may_presolve else off)
            model.setHeuristics(off if is_proof else default)
            if is_lean and not is_proof:
                model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
            model.setParam("nodeselection/dfs/stdpriority", 10**6 if is_proof else 0)
            model.setSeparating(off if is_lean else default)
            is_wide = len(self._variables) > _MAX_STRONG_BRANCHING_COLUMNS
            is_plain = is_lean and (is_wide or not self._is_tame)
            model.setParam("branching/pscost/priority", 100_000 if is_plain else 2000)
            model.setParam("conflict/enable", self._is_tame or not is_lean)
            for name, value in _LEAN.items():
                if is_lean:
                    model.setParam(name, value)
                else:
                    model.resetParam(name)
        # SCIP's tolerance is relative to the sides of a row.
        sides = np.abs(np.concatenate([self._program.row_lower, self._row_upper]))
        magnitude = sides[np.isfinite(sides)].max(initial=self._largest_coefficient)
        model.setParam("numerics/feastol", tolerance_for(magnitude))
        model.setParam("limits/totalnodes", self._lean_nodes if is_lean else -1)

    def _answer(self, status: str, cutoff: float) -> MipAnswer:
        if status in ("unbounded", "inforunbd"):
            return MipAnswer("unbounded")
        solutions = self._solutions()
        if status == "infeasible":
            return MipAnswer("infeasible", solutions, bound=cutoff)
        if status in ("optimal", "gaplimit"):
            value, bound = self._model.getObjVal(), self._model.getDualbound()
            return MipAnswer("optimal", solutions, value, bound)
        is_limited = self._has_limits and status.endswith("limit")
        if status not in ("timelimit", "userinterrupt") and not is_limited:
            raise SolverError(f"SCIP stopped with the status {status!r}")
        is_searching = self._model.getStage() == pyscipopt.SCIP_STAGE.SOLVING
        bound = self._model.getDualbound() if is_searching else -math.inf
        is_finite = abs(bound) < self._model.infinity()
        return MipAnswer("stopped", solutions, bound=bound if is_finite else -math.inf)

    def _solutions(self) -> tuple[Floats, ...]:
        value = self._model.getSolVal
        return tuple(
            np.array([value(solution, variable) for variable in self._variables])
            for solution in self._model.getSols()[:_MAX_SOLUTIONS]
        )

    def _add_row(self, row: int) -> Any:
        matrix, infinity = self._program.matrix, self._model.infinity()
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        columns, values = matrix.indices[entries], matrix.data[entries]
        lower, upper = self._program.row_lower[row], self._program.row_upper[row]
        is_big = self._is_binary[columns] & (np.abs(values) >= _MIN_INDICATOR_COEFFICIENT)
        if is_big.any() and not is_big.all() and math.isinf(lower) != math.isinf(upper):
            sign, side = (1, upper) if math.isinf(lower) else (-1, -lower)
            return self._add_indicator(columns, sign * values, side, is_big)
        sides = {"lhs": max(lower, -infinity), "rhs": min(upper, infinity)}
        return self._model.addCons(pyscipopt.ExprCons(self._expression(columns, values), **sides))

    def _add_indicator(self, columns: Array, values: Floats, side: float, is_big: Bools) -> None:
        """`values @ x <= side` without its big-M: as it reads when all switches are on, and off.

        That is the same row for one switch. For several it is a relaxation.
        """
        model, big = self._model, values[is_big]
        rest = self._expression(columns[~is_big], values[~is_big])
        model.addCons(rest <= side - big[big < 0].sum())
        is_on = model.addVar(vtype="B")
        switches = self._expression(columns[is_big], np.sign(big))
        model.addCons(switches - is_on <= int((big > 0).sum()) - 1)
        model.addConsIndicator(rest <= side - big[big > 0].sum(), is_on)

    def _expression(self, columns: Any, coefficients: Floats) -> Any:
        pairs = zip(columns.tolist(), coefficients.tolist(), strict=True)
        return pyscipopt.Expr({self._terms[column]: value for column, value in pairs})


def _type(lower: float, upper: float, is_integer: bool) -> str:
    return "C" if not is_integer else "B" if (lower, upper) == (0, 1) else "I"


def _finite(value: float) -> float | None:
    return None if math.isinf(value) else float(value)
