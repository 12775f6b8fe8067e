"""A program in Gurobi, which is an extra."""

import math
import re
import threading
from typing import Any

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.core.errors import InputError, SolverError
from matheur.solvers import gateway
from matheur.solvers.program import TIGHTEST_TOLERANCE, MipAnswer, Program, tolerance_for

try:
    import gurobipy
    from gurobipy import GRB
except ImportError as error:
    raise InputError("the solver gurobi needs gurobipy. Install matheur[gurobi].") from error

_PARAMETERS = {"MIPGap": 0.0, "MIPGapAbs": 0.0, "Threads": 1}
_STOPS = (GRB.TIME_LIMIT, GRB.INTERRUPTED, GRB.USER_OBJ_LIMIT, GRB.MEM_LIMIT)
_LIMITS = (GRB.ITERATION_LIMIT, GRB.NODE_LIMIT, GRB.SOLUTION_LIMIT, GRB.WORK_LIMIT)
_MAX_SOLUTIONS = 5

# An environment holds a licence, and serves one thread.
_kept = threading.local()


class GurobiMip:
    """`options` are Gurobi's parameters, and win over ours."""

    def __init__(self, program: Program, may_presolve: bool = True, **options: Any) -> None:
        self.is_careful, self._may_presolve = False, may_presolve
        self._tolerance = tolerance_for(program.largest_coefficient)
        self._model = model = gurobipy.Model(env=_environment())
        self._options = dict(self._checked(*each) for each in options.items())
        self._set(_PARAMETERS)
        kinds: Any = np.where(program.is_integer, GRB.INTEGER, GRB.CONTINUOUS)
        self._x = x = model.addMVar(len(kinds), lb=program.lower, ub=program.upper, vtype=kinds)
        # Any upper side may change later, so a lower one gets a row of its own.
        matrix: Any = program.matrix
        self._rows = model.addMConstr(matrix, x, "<", program.row_upper).tolist()
        has_lower = program.row_lower > -math.inf
        model.addMConstr(matrix[has_lower], x, ">", program.row_lower[has_lower])
        self._gap = 0.0
        self._start: Floats | None = None

    def prepare(self, gap: float, start: Floats | None) -> None:
        self._gap, self._start = gap, start

    def set_row_upper(self, row: int, value: float) -> None:
        self._rows[row].RHS = value

    def minimise(self, costs: Floats, cutoff: float, budget: Budget) -> MipAnswer:
        model, tolerance = self._model, TIGHTEST_TOLERANCE if self.is_careful else self._tolerance
        if model.IsMIP:
            model.reset()
        self._x.Obj = costs
        self._x.Start = np.full(len(costs), GRB.UNDEFINED) if self._start is None else self._start
        presolve = -1 if self._may_presolve and not self.is_careful else 0
        self._set({"Cutoff": cutoff, "MIPGap": self._gap, "Presolve": presolve})
        self._set({"FeasibilityTol": tolerance, "IntFeasTol": tolerance})
        self._gap, self._start = 0.0, None
        if (status := self._run(budget, DualReductions=1)) == GRB.INF_OR_UNBD:
            status = self._run(budget, DualReductions=0)
        if status in (GRB.INFEASIBLE, GRB.CUTOFF):
            return MipAnswer("infeasible", bound=cutoff)
        if status in (GRB.UNBOUNDED, GRB.INF_OR_UNBD):
            return MipAnswer("unbounded")
        if status not in (GRB.OPTIMAL, *_STOPS, *_LIMITS):
            raise SolverError(f"Gurobi stopped with the status {status}")
        solutions, value = self._solutions(), model.ObjVal if model.SolCount else math.inf
        if status == GRB.OPTIMAL:
            word: Any = "infeasible" if value > cutoff else "optimal"
            return MipAnswer(word, solutions, value, model.ObjBound if model.IsMIP else value)
        bound = getattr(model, "ObjBound", -math.inf) if model.IsMIP else -math.inf
        return MipAnswer("stopped", solutions, value, bound if abs(bound) < 1e30 else -math.inf)

    def _run(self, budget: Budget, **parameters: Any) -> int:
        model, seconds = self._model, self._options.get("TimeLimit", math.inf)
        self._set(parameters)
        model.setParam("TimeLimit", min(seconds, budget.seconds_left))
        gateway.call("Gurobi", lambda: gateway.watch(self._solve, model.terminate, budget), budget)
        return int(model.Status)

    def _solve(self) -> None:
        try:
            self._model.optimize()
        except gurobipy.GurobiError as error:
            if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            raise InputError(
                "the model is too large for this Gurobi licence (that of pip takes 2,000 variables "
                "and rows). Use a full licence, or another solver."
            ) from error

    def _solutions(self) -> tuple[Floats, ...]:
        model, found = self._model, []
        for number in range(min(model.SolCount, _MAX_SOLUTIONS)):
            model.setParam("SolutionNumber", number)
            found.append(np.array(self._x.Xn if number else self._x.X))
        return tuple(found)

    def _set(self, parameters: dict[str, Any]) -> None:
        for name, value in (parameters | self._options).items():
            self._model.setParam(name, value)

    def _checked(self, name: str, value: Any) -> tuple[str, Any]:
        """Gurobi itself ignores a wrong name, and moves a wrong value into its range."""
        if not re.fullmatch(r"\w+", name) or not (info := self._model.getParamInfo(name)):
            raise SolverError(f"Gurobi has no parameter {name}")
        name, kind, _, least, most, _ = info
        is_number = isinstance(value, int | kind) and not isinstance(value, str)
        if not (isinstance(value, str) if kind is str else is_number and least <= value <= most):
            span = "text" if kind is str else f"a {kind.__name__} from {least} to {most}"
            raise SolverError(f"Gurobi's {name} takes {span}, and not {value!r}")
        return name, value


def _environment() -> Any:
    if not hasattr(_kept, "environment"):
        try:
            _kept.environment = gurobipy.Env(params={"OutputFlag": 0})
        except gurobipy.GurobiError as error:
            message = f"Gurobi does not start ({error}). Check its licence, or use another solver."
            raise InputError(message) from error
    return _kept.environment
