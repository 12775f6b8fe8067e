"""Minimising one weighted sum after another. Weights are for the objectives' levels."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import vstack

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.models.mip.checked import CheckedSolver, SolveResult, without_noise
from matheur.models.mip.criteria import GRAIN, LinearObjective
from matheur.models.mip.oracle import Oracle
from matheur.models.mip.problem import MipProblem
from matheur.models.mip.rows import Rows
from matheur.models.mip.tree_oracle import TreeOracle, suits_tree
from matheur.solvers.highs import HighsMip
from matheur.solvers.highs_session import NoOptimumError
from matheur.solvers.presolve import propagated
from matheur.solvers.program import TIGHTEST_TOLERANCE, USUAL_TOLERANCE, MipAnswer, Program
from matheur.solvers.registry import AUTO, SolverEntry
from matheur.solvers.tree.solver import fits

# HiGHS then takes the primal simplex method, as new costs leave a basis feasible.
_LP_OPTIONS: dict[str, Any] = {
    "simplex_strategy": 0,
    "dual_feasibility_tolerance": TIGHTEST_TOLERANCE,
}


def level_costs(problem: MipProblem) -> Floats:
    """One row an objective, whose product with a vector is its level."""
    return np.array([each.linear.costs / each.linear.grain for each in problem.criteria])


def relaxation(program: Program) -> HighsMip:
    return HighsMip(replace(program, is_integer=np.zeros_like(program.is_integer)), **_LP_OPTIONS)


class SumLp:
    """The LP that is left once the integer variables are fixed, solved from the last basis."""

    def __init__(self, problem: MipProblem) -> None:
        self._problem, self._costs = problem, GRAIN * level_costs(problem)
        self._integers = np.flatnonzero(problem.program.is_integer)
        self._vector = problem.rows.program.lower
        self._lp: HighsMip | None = None

    def fix(self, vector: Floats) -> None:
        """Take the integer part of a solution."""
        self._vector = vector
        if self._lp is not None:
            self._restrict(self._lp)

    def minimise(self, weights: Sequence[float] | Floats, budget: Budget) -> MipAnswer:
        """An optimum is checked, and sought once more from scratch if that fails."""
        # A solver that has raised may be spoilt, or still running, and is not put back.
        lp, self._lp, costs = self._lp, None, weights @ self._costs
        for is_careful in (False, True):
            if lp is None or is_careful:
                lp = relaxation(self._program())
                lp.is_careful = is_careful
                self._restrict(lp)
            try:
                answer = lp.minimise(costs, math.inf, budget)
            except NoOptimumError:
                if is_careful:
                    raise
                continue
            if answer.status == "stopped":
                raise BudgetSpentError
            if answer.status == "optimal":
                vector = without_noise(answer.solutions[0]) + 0.0
                vector[self._integers] = self._vector[self._integers]
                if self._problem.fault(vector) is not None:
                    continue
                answer = answer._replace(solutions=(vector,))
            if answer.status == "optimal" or is_careful:
                self._lp = lp
                return answer
        raise SolverError("the optimum of an LP is not feasible: rescale the model")

    def _program(self) -> Program:
        """The rows, and after them the conditions that have no big-M."""
        rows = self._problem.tightened_rows
        parts = [rows] if (open_ := self._problem.open_conditions) is None else [rows, open_.rows]
        return replace(
            rows.program,
            matrix=vstack([each.program.matrix for each in parts], "csr"),
            row_lower=np.concatenate([each.program.row_lower - each.slack for each in parts]),
            row_upper=np.concatenate([each.program.row_upper + each.slack for each in parts]),
        )

    def _restrict(self, lp: HighsMip) -> None:
        lp.fix(self._integers, self._vector[self._integers])
        if (conditions := self._problem.open_conditions) is not None:
            holds = self._vector[conditions.switches] == conditions.values
            sides = conditions.rows.program.row_upper + conditions.rows.slack
            first_row = len(self._problem.rows.is_whole)
            for row, side in enumerate(np.where(holds, sides, np.inf), first_row):
                lp.set_row_upper(row, side)


class SumOracle(Oracle):
    """An oracle whose extra objective changes, so that its solvers stay warm."""

    def __init__(self, problem: MipProblem, solver: SolverEntry) -> None:
        super().__init__(problem, solver, LinearObjective(np.zeros(len(problem.program.lower))))
        self._costs, self._own_tree = GRAIN * level_costs(problem), None
        if solver == AUTO and suits_tree(problem) and not is_linear(problem):
            self._own_tree = _SumTree(problem, self.objectives)

    def minimise_sum(
        self,
        weights: Sequence[float],
        bounds: Sequence[float],
        limit: float,
        budget: Budget,
        is_careful: bool = False,
    ) -> SolveResult:
        """The best of the result is the optimum only if its sum is within the `limit`.

        A careful solve does without the tree, whose solutions no LP has cleaned.
        """
        self._tree = None if is_careful else self._own_tree
        index, bounds = len(weights), [*bounds, math.inf]
        if 1 in weights and sum(map(bool, weights)) == 1:
            index = list(weights).index(1)  # so that an unbounded objective is named
        else:
            self.objectives[index] = LinearObjective(weights @ self._costs)
        bounds[index] = min(bounds[index], limit)
        return self.minimise(index, bounds, budget)

    def _open(self, rows: Rows, entry: SolverEntry) -> CheckedSolver:
        return _BoundingSolver(self.problem, rows, self.objectives, entry)


class _BoundingSolver(CheckedSolver):
    """Also keeps the dual bound of a continuous objective when it is stopped."""

    def _take(
        self,
        answer: MipAnswer,
        index: int,
        bounds: list[float],
        budget: Budget,
        solved: SolveResult,
    ) -> str | None:
        if answer.status == "stopped" and math.isfinite(answer.bound):
            solved.lower = (answer.bound - USUAL_TOLERANCE * (1 + abs(answer.bound))) / GRAIN
        return super()._take(answer, index, bounds, budget, solved)


class _SumTree(TreeOracle):
    def minimise(
        self, index: int, bounds: Sequence[float], budget: Budget, solved: SolveResult, work: float
    ) -> bool:
        # Where the continuous costs cancel, the tree would take the others for whole numbers.
        if not self._objectives[index].costs[~self._problem.program.is_integer].any():
            return False
        return super().minimise(index, bounds, budget, solved, work)

    def _open(self, bounds: Sequence[float]) -> Any:
        """What a bound on one sum implies does not hold for the next."""
        return super()._open([*bounds[:-1], math.inf])


def is_linear(problem: MipProblem) -> bool:
    """Whether no integer variable has a choice."""
    program = problem.rows.program
    has_choice = (program.is_integer & (program.lower != program.upper)).any()
    return not has_choice and problem.open_conditions is None


def with_upper_bounds(problem: MipProblem, budget: Budget) -> MipProblem:
    """The same model with the bounds that the tree needs, where one LP shows them to be idle."""
    program = problem.tightened_rows.program
    if not fits(program) or program.has_crossed_bounds or problem.open_conditions is not None:
        return problem
    is_open = np.isinf(propagated(program).upper) & np.isfinite(program.lower)
    if not is_open.any():
        return problem
    try:
        answer = relaxation(program).minimise(-is_open.astype(np.float64), math.inf, budget)
    except SolverError:
        return problem
    if answer.status != "optimal":
        return problem
    # No variable is further above its lower bound than all together. Twice that is safe.
    reach = math.ceil(2 * (-answer.value - program.lower[is_open].sum())) + 1
    upper = np.where(is_open, program.lower + reach, problem.program.upper)
    return replace(problem, program=replace(problem.program, upper=upper))
