"""Minimising one objective within bounds on all, with every answer of the solver checked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, InputError, SolverError
from matheur.models.mip.criteria import LinearObjective
from matheur.models.mip.formulation import formulate
from matheur.models.mip.problem import MipProblem
from matheur.solvers.highs import HighsMip
from matheur.solvers.program import Answer, MipSolver, open_solver

# How far a continuous objective may move when its solution is cleaned: in levels, and relative.
_DRIFT_LEVELS, _RELATIVE_DRIFT = 10, 1e-9
# A cutoff on a continuous objective is this much looser, so that it decides no close case.
_CUTOFF_LEVELS, _RELATIVE_CUTOFF = 1000, 1e-6
_MAX_COST = 1e9
_NOISE = 1e-12
_LAST_LP_SECONDS = 0.2


@dataclass
class SolveResult:
    """Feasible vectors, and the `best` of them within the bounds.

    If it `is_final`, no better one exists, or none at all. Otherwise the budget ran out, and
    `lower` is the least level that one within the bounds may have.
    """

    vectors: list[Floats] = field(default_factory=list)
    best: Floats | None = None
    is_final: bool = False
    lower: float = -math.inf


class Oracle:
    """Its objectives are the problem's objectives, and then `extra`. Bounds are in their levels."""

    def __init__(
        self, problem: MipProblem, solver: str, extra: LinearObjective | None = None
    ) -> None:
        self.problem, self.solver_name = problem, solver
        self.objectives = [each.linear for each in problem.criteria] + (
            [] if extra is None else [extra]
        )
        self._program, self._inequalities = formulate(problem.rows, self.objectives)
        self._carries = len(self._program.lower) - len(problem.variable_names)
        self._costs = [np.pad(objective.costs, (0, self._carries)) for objective in self.objectives]
        for index, costs in enumerate(self._costs):
            if self._is_in_digits(index):
                costs /= max(1.0, np.abs(costs).max() / _MAX_COST)
        self._solvers: tuple[MipSolver, HighsMip | None] | None = None

    def minimise(self, index: int, bounds: Sequence[float], budget: Budget) -> SolveResult:
        """Raises `SolverError`, or `InputError` if the objective is unbounded."""
        solved, bounds = SolveResult(), list(bounds)
        try:
            while not self._is_empty() and self._improve(index, bounds, budget, solved):
                # Large costs only guide the solver. The proof is that no better level is feasible.
                assert solved.best is not None
                bounds[index] = self.objectives[index].level(solved.best) - 1
            solved.is_final = True
        except BudgetSpentError:
            self._solvers = None  # it may have been left running
        return solved

    def _is_empty(self) -> bool:
        """Whether bounds cross, which solvers take for an error."""
        given = self._program
        return bool((given.lower > given.upper).any() or (given.row_lower > given.row_upper).any())

    def _is_in_digits(self, index: int) -> bool:
        return len(self._inequalities[index].rows) > 1

    def _improve(
        self, index: int, bounds: list[float], budget: Budget, solved: SolveResult
    ) -> bool:
        """Solve until an answer stands the checks. Say whether a better one may still exist."""
        solver = self._open()[0]
        cutoff = self._restrict(index, bounds)
        while True:
            answer = solver.minimise(self._costs[index], cutoff, budget)
            fault = self._take(answer, index, bounds, budget, solved)
            if answer.status == "stopped":
                if self.objectives[index].whole is not None and not self._is_in_digits(index):
                    solved.lower = _safe_level(answer.bound)
                raise BudgetSpentError
            if fault is None:
                return answer.status == "optimal" and self._is_in_digits(index)
            if solver.is_careful:
                break
            solver.is_careful = True
        if answer.status == "unbounded":
            return self._report_unbounded(index, budget)
        raise SolverError(f"even at the tightest tolerances, {fault}. Rescale the model")

    def _take(
        self, answer: Answer, index: int, bounds: list[float], budget: Budget, solved: SolveResult
    ) -> str | None:
        """Keep the feasible solutions of an answer, and say what is wrong with it."""
        objective, is_mixed = self.objectives[index], self._open()[1] is not None
        solutions = answer.solutions[:1] if is_mixed else answer.solutions
        vectors = [self._clean(each, index, budget, answer.status) for each in solutions]
        feasible = [each for each in vectors if each is not None]
        solved.vectors += feasible
        within = [each for each in feasible if self._is_within(each, bounds)]
        if within:
            known = [] if solved.best is None else [solved.best]
            solved.best = min(within + known, key=objective.level)
        if answer.status == "unbounded":
            return "the solver finds no bound"
        if answer.status != "optimal":
            is_sound = answer.status == "stopped" or not within or objective.whole is None
            return None if is_sound else "the solver denies a solution that it has found"
        if not within or within[0] is not vectors[0]:
            return "the solver's optimum is infeasible once its integer variables are rounded"
        level = objective.level(within[0])
        size = np.abs(objective.costs) @ np.abs(within[0]) + np.abs(objective.costs).max()
        drift = (
            _DRIFT_LEVELS + _RELATIVE_DRIFT * size / objective.grain
            if objective.whole is None
            else 0.5
        )
        claims = np.array([answer.value, answer.bound]) / objective.grain
        if self._is_in_digits(index) or np.abs(claims - level).max() < drift:
            return None
        return "the solver's optimum changes its value once its integer variables are rounded"

    def _clean(self, raw: Floats, index: int, budget: Budget, status: str) -> Floats | None:
        """Round the integer variables, and let an LP find the continuous ones that go with them."""
        is_integer, lp = self._program.is_integer, self._open()[1]
        vector = np.where(is_integer, np.rint(raw), raw)
        if not np.isfinite(vector).all():
            return None
        if lp is not None:
            lp.fix(np.flatnonzero(is_integer), vector[is_integer])
            # An incumbent is worth a moment more when the time is up.
            budget = Budget(_LAST_LP_SECONDS) if status == "stopped" else budget
            answer = lp.minimise(self._costs[index], math.inf, budget)
            if answer.status == "stopped":
                raise BudgetSpentError
            if answer.status != "optimal":
                return None
            found = answer.solutions[0]
            is_noise = np.abs(found - np.rint(found)) < _NOISE
            vector = np.where(is_integer, vector, np.where(is_noise, np.rint(found), found))
        vector = vector[: len(self.problem.variable_names)] + 0.0
        return vector if self.problem.fault(vector) is None else None

    def _is_within(self, vector: Floats, bounds: list[float]) -> bool:
        """The LP has kept the bounds on continuous objectives, as nearly as floats can."""
        return all(
            objective.whole is None or bound == math.inf or objective.level(vector) <= bound
            for objective, bound in zip(self.objectives, bounds, strict=True)
        )

    def _restrict(self, index: int, bounds: list[float]) -> float:
        """Set the bounds as rows, and give that of the minimised objective as a cutoff."""
        objective, limit, cutoff = self.objectives[index], bounds[index], math.inf
        if not self._is_in_digits(index):
            loose = _CUTOFF_LEVELS + _RELATIVE_CUTOFF * abs(limit)
            cutoff = (limit + (loose if objective.whole is None else 0.5)) * objective.grain
            bounds = [math.inf if k == index else bound for k, bound in enumerate(bounds)]
        for each, inequality, bound in zip(
            self.objectives, self._inequalities, bounds, strict=True
        ):
            sides = inequality.sides(bound * each.grain if each.whole is None else bound)
            for solver in filter(None, self._open()):
                for row, side in zip(inequality.rows, sides, strict=True):
                    solver.set_row_upper(row, side)
        return cutoff

    def _report_unbounded(self, index: int, budget: Budget) -> bool:
        """With rational data, an unbounded relaxation means unbounded or infeasible."""
        answer = self._open()[0].minimise(np.zeros(len(self._program.lower)), math.inf, budget)
        if answer.status == "stopped":
            raise BudgetSpentError
        if answer.status == "infeasible":
            return False
        if answer.status != "optimal" or index >= len(self.problem.objectives):
            raise SolverError("the solver cannot tell whether the model is unbounded or infeasible")
        goal = self.problem.objectives[index]
        raise InputError(
            f"the model is unbounded: its objective {goal.name} can be made as "
            f"{'small' if goal.sense == 'min' else 'large'} as one likes. Bound its variables."
        )

    def _open(self) -> tuple[MipSolver, HighsMip | None]:
        if self._solvers is None:
            program, lp = self._program, None
            if not program.is_integer.all():
                lp = HighsMip(replace(program, is_integer=np.zeros_like(program.is_integer)))
            # Presolving would put the digits of a row together again.
            self._solvers = open_solver(self.solver_name, program, self._carries == 0), lp
        return self._solvers


def _safe_level(bound: float) -> float:
    """The least whole level that a solver's bound leaves, with room for its tolerances."""
    return math.ceil(bound - 0.5 - _RELATIVE_CUTOFF * abs(bound)) if math.isfinite(bound) else bound


def lexicographic(
    oracle: Oracle, order: Sequence[int], bounds: Sequence[float], budget: Budget
) -> SolveResult:
    """Minimise objectives in turn, each within the optima of those before it."""
    bounds, found = list(bounds), SolveResult()
    for index in order:
        objective = oracle.objectives[index]
        if found.best is not None:
            bounds[index] = min(bounds[index], objective.level(found.best) - 1)
        solved = oracle.minimise(index, bounds, budget)
        found.vectors += solved.vectors
        known = [each for each in (found.best, solved.best) if each is not None]
        found.best, found.is_final = min(known, key=objective.level, default=None), solved.is_final
        if found.best is None or not found.is_final:
            break
        bounds[index] = objective.level(found.best)
    return found
