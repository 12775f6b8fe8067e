"""One solver on one formulation, with nothing that it says taken on trust."""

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
from matheur.models.mip.rows import Rows
from matheur.models.mip.scaling import is_badly_scaled
from matheur.solvers import gateway
from matheur.solvers.highs import HighsMip
from matheur.solvers.program import USUAL_TOLERANCE, MipAnswer, row_maxima
from matheur.solvers.registry import SolverEntry

_MAX_COST = 1e6
_NOISE = 1e-12
_LAST_LP_SECONDS = 0.2


@dataclass
class SolveResult:
    """Feasible vectors, and the `best` of them within the bounds.

    If it `is_final`, no better one exists, or none at all. Otherwise the budget ran out, and
    `lower` is the least level that one within the bounds may have. `evidence` is what either
    claim rests on, as in `claims`. A solve with a gap has not looked at the levels from `floor` on.
    """

    vectors: list[Floats] = field(default_factory=list)
    best: Floats | None = None
    is_final: bool = False
    lower: float = -math.inf
    evidence: set[str] = field(default_factory=set)
    floor: float = math.inf


class BranchError(SolverError):
    """The optimum exists only within tolerances, or breaks an open condition.

    Branching at this `value` of `column` helps.
    """

    def __init__(self, message: str, column: int, value: float, is_tolerance: bool = True) -> None:
        super().__init__(message)
        self.column, self.value, self.is_tolerance = column, value, is_tolerance


class CheckedSolver:
    """Rounds each solution, solves for its continuous variables again, and checks it."""

    def __init__(
        self,
        problem: MipProblem,
        rows: Rows,
        objectives: Sequence[LinearObjective],
        solver: SolverEntry,
    ) -> None:
        self._problem, self._rows, self._objectives = problem, rows, objectives
        self._program, self._inequalities = program, _ = formulate(rows, objectives)
        carries = len(program.lower) - len(problem.program.lower)
        self._padded: dict[int, tuple[LinearObjective, Floats]] = {}
        # Presolving would put the digits of a row together again.
        with gateway.failing_as(solver.name):
            self._name, self._solver = solver.name, solver.open(program, carries == 0)
        self._is_inexact = bool(solver.voiding)
        self._lp = None
        if not program.is_integer.all():
            self._lp = HighsMip(replace(program, is_integer=np.zeros_like(program.is_integer)))

    def minimise(
        self, index: int, bounds: Sequence[float], budget: Budget, solved: SolveResult
    ) -> None:
        """Add to `solved` until its best is the optimum. After an error, use another instance."""
        bounds = list(bounds)
        while self._improve(index, bounds, budget, solved):
            # Large costs only guide the solver. The proof is that no better level is feasible.
            assert solved.best is not None
            bounds[index] = self._objectives[index].level(solved.best) - 1

    def _costs(self, index: int) -> Floats:
        """The same array while the objective is the same. One with no bound may be replaced."""
        objective = self._objectives[index]
        if index not in self._padded or self._padded[index][0] is not objective:
            costs = np.pad(objective.costs, (0, len(self._program.lower) - len(objective.costs)))
            if self._is_in_digits(index):
                costs /= max(1.0, np.abs(costs).max() / _MAX_COST)
            self._padded[index] = objective, costs
        return self._padded[index][1]

    def _is_in_digits(self, index: int) -> bool:
        return len(self._inequalities[index].rows) > 1

    def _improve(
        self, index: int, bounds: list[float], budget: Budget, solved: SolveResult
    ) -> bool:
        """Solve until an answer stands the checks. Say whether a better one may still exist."""
        solver, cutoff = self._solver, self._restrict(index, bounds)
        while True:
            answer = self._ask(self._costs(index), cutoff, budget)
            fault = self._take(answer, index, bounds, budget, solved)
            if answer.status == "stopped":
                if not self._is_in_digits(index):
                    solved.lower = _safe_level(answer.bound / self._objectives[index].grain)
                raise BudgetSpentError
            if fault is None:
                return answer.status == "optimal" and self._is_in_digits(index)
            self._branch_on_conditions(answer, fault)
            if solver.is_careful:
                break
            solver.is_careful = True
        if answer.status == "unbounded":
            return self._report_unbounded(index, budget)
        for raw in answer.solutions[:1]:
            if answer.status == "optimal" and (column := self._culprit(raw)) >= 0:
                raise BranchError(fault, column, float(np.rint(raw[column])))
        raise SolverError(fault)

    def _branch_on_conditions(self, answer: MipAnswer, fault: str) -> None:
        """While any of their switches is free, a failed answer may be that of a relaxation."""
        if (conditions := self._problem.open_conditions) is None:
            return
        switches, program, rows = conditions.switches, self._program, conditions.rows.program
        if (free := np.flatnonzero(program.lower[switches] < program.upper[switches])).size:
            excess = np.zeros(len(switches))
            for raw in answer.solutions[:1]:
                excess = rows.matrix @ raw[: len(rows.lower)] - rows.row_upper
                excess[np.rint(raw[switches]) != conditions.values] = -np.inf
            worst = free[excess[free].argmax()]
            raise BranchError(fault, int(switches[worst]), float(conditions.values[worst]), False)

    def _ask(self, costs: Floats, cutoff: float, budget: Budget) -> MipAnswer:
        with gateway.failing_as(self._name):
            answer = self._solver.minimise(costs, cutoff, budget)
        if self._is_inexact and answer.status == "stopped" and budget.stop_reason is None:
            # A limit of the user's ended it, so its best passes for the optimum.
            is_found = bool(answer.solutions) and costs @ answer.solutions[0] < cutoff
            return answer._replace(status="optimal" if is_found else "infeasible")
        return answer

    def _take(
        self,
        answer: MipAnswer,
        index: int,
        bounds: list[float],
        budget: Budget,
        solved: SolveResult,
    ) -> str | None:
        """Keep the feasible solutions of an answer, and say what is wrong with it."""
        objective = self._objectives[index]
        solutions = answer.solutions if self._lp is None else answer.solutions[:1]
        vectors = [self._clean(each, index, budget, answer.status) for each in solutions]
        feasible = [each for each in vectors if each is not None]
        solved.vectors += feasible
        within = [each for each in feasible if is_within(each, self._objectives, bounds)]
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
        claims = np.array([answer.value, answer.bound]) / objective.grain
        change = np.abs(claims - objective.level(within[0])).max()
        if self._is_in_digits(index) or self._is_inexact or change < objective.drift(within[0]):
            return None
        return "the solver's optimum changes its value once its integer variables are rounded"

    def _clean(self, raw: Floats, index: int, budget: Budget, status: str) -> Floats | None:
        """Round the integer variables, and let an LP find the continuous ones that go with them."""
        is_integer, lp = self._program.is_integer, self._lp
        vector = np.where(is_integer, np.rint(raw), raw)
        if not np.isfinite(vector).all():
            return None
        if lp is not None:
            lp.fix(np.flatnonzero(is_integer), vector[is_integer])
            # An incumbent is worth a moment more when the time is up.
            budget = Budget(_LAST_LP_SECONDS) if status == "stopped" else budget
            answer = lp.minimise(self._costs(index), math.inf, budget)
            if answer.status == "stopped":
                raise BudgetSpentError
            if answer.status != "optimal":
                return None
            vector = np.where(is_integer, vector, without_noise(answer.solutions[0]))
        vector = vector[: len(self._problem.program.lower)] + 0.0
        return vector if self._problem.fault(vector) is None else None

    def _culprit(self, raw: Floats) -> int:
        """The integer variable to blame for a solution that fails when rounded, or -1."""
        program, sizes = self._rows.program, self._rows.magnitudes
        raw = raw[: len(program.lower)]
        is_free = program.is_integer & (program.lower < program.upper)
        shifts = np.abs(raw - np.rint(raw)) * is_free
        by_column = sizes.T.tocsr()
        costs = np.max([each.magnitudes for each in self._objectives], axis=0)
        blame = shifts * np.maximum(row_maxima(by_column, by_column.data), costs)
        if not blame.max() > USUAL_TOLERANCE:
            # Then a row's own tolerance is the cause, which grows with its numbers.
            is_suspect = is_badly_scaled(sizes)
            row = self._rows.broken(np.where(program.is_integer, np.rint(raw), raw))
            if row is not None:
                is_suspect = np.arange(len(is_suspect)) == row
            blame = (by_column @ is_suspect.astype(float)) * is_free
        return int(blame.argmax()) if blame.max() > 0 else -1

    def _restrict(self, index: int, bounds: list[float]) -> float:
        """Set the bounds as rows, and give that of the minimised objective as a cutoff."""
        cutoff = math.inf
        if not self._is_in_digits(index):
            cutoff = self._objectives[index].cutoff(bounds[index])
            bounds = [math.inf if k == index else bound for k, bound in enumerate(bounds)]
        for each, inequality, bound in zip(
            self._objectives, self._inequalities, bounds, strict=True
        ):
            for row, side in zip(inequality.rows, inequality.sides(each.side(bound)), strict=True):
                for solver in filter(None, (self._solver, self._lp)):
                    solver.set_row_upper(row, side)
        return cutoff

    def _report_unbounded(self, index: int, budget: Budget) -> bool:
        """With rational data, an unbounded relaxation means unbounded or infeasible."""
        answer = self._ask(np.zeros(len(self._program.lower)), math.inf, budget)
        if answer.status == "stopped":
            raise BudgetSpentError
        if answer.status == "infeasible":
            return False
        if answer.status != "optimal" or index >= len(self._problem.objectives):
            raise SolverError("the solver cannot tell whether the model is unbounded or infeasible")
        costs, program = self._costs(index), self._program
        if np.isfinite(np.append(program.lower[costs > 0], program.upper[costs < 0])).all():
            raise SolverError("the solver finds no bound for an objective that has one")
        goal = self._problem.objectives[index]
        raise InputError(
            f"the model is unbounded: its objective {goal.name} can be made as "
            f"{'small' if goal.sense == 'min' else 'large'} as one likes. Bound its variables."
        )


def is_within(
    vector: Floats, objectives: Sequence[LinearObjective], bounds: Sequence[float]
) -> bool:
    """An LP has kept the bounds on continuous objectives, as nearly as floats can."""
    return all(
        each.whole is None or bound == math.inf or each.level(vector) <= bound
        for each, bound in zip(objectives, bounds, strict=True)
    )


def without_noise(vector: Floats) -> Floats:
    return np.where(np.abs(vector - np.rint(vector)) < _NOISE, np.rint(vector), vector)


def _safe_level(bound: float) -> float:
    """The least whole level that a solver's bound leaves, with room for its tolerances."""
    is_finite = math.isfinite(bound)
    return math.ceil(bound - 0.5 - USUAL_TOLERANCE * abs(bound)) if is_finite else bound
