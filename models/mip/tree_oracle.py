"""The solves of a model by our own tree, whose proofs need neither digits nor a second opinion."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.models.mip import claims
from matheur.models.mip.checked import SolveResult, is_within, without_noise
from matheur.models.mip.criteria import GRAIN, LinearObjective
from matheur.models.mip.problem import MipProblem
from matheur.models.mip.scaling import is_badly_scaled, with_least_big_m, with_objectives
from matheur.solvers.presolve import propagated
from matheur.solvers.program import Program
from matheur.solvers.tree.core import MAX_CORE_ENTRIES, CoreSolver
from matheur.solvers.tree.solver import TreeSolver, fits

# Beyond this, floats blur the values of a variable.
_MAX_BOUND = 1e12


class TreeOracle:
    """The tree needs finite bounds. Where the model has none, those of a solve may imply them."""

    def __init__(self, problem: MipProblem, objectives: Sequence[LinearObjective]) -> None:
        self.work = 0
        self._problem, self._objectives = problem, objectives
        self._is_mixed = not problem.program.is_integer.all()
        # The tree in use holds for all bounds up to these.
        self._hull = [math.inf] * len(objectives)
        has_big_m = is_badly_scaled(problem.tightened_rows.program.matrix).any()
        self._tree = self._open(self._hull)
        self._is_fixed = self._tree is not None and not (has_big_m and self._is_mixed)
        if not self._is_fixed:
            self._hull = [-math.inf] * len(objectives)

    def minimise(
        self, index: int, bounds: Sequence[float], budget: Budget, solved: SolveResult, work: float
    ) -> bool:
        """Add to `solved` for so much work, and say whether its best is then the optimum."""
        objective, bounds = self._objectives[index], list(bounds)
        if solved.best is not None:
            bounds[index] = min(bounds[index], objective.level(solved.best) - 1)
        if (tree := self._tree_for(bounds)) is None:
            return False
        first_row = len(self._problem.row_names)
        for k, each in enumerate(self._objectives):
            tree.set_row_upper(first_row + k, math.inf if k == index else _limit(each, bounds[k]))
        before = tree.work
        tree.max_work = before + work
        try:
            answer = tree.minimise(objective.costs, _limit(objective, bounds[index]), budget)
        except SolverError:
            self._tree, self._is_fixed = None, True
            solved.evidence.add(claims.FAILURE + "the tree")
            return False
        finally:
            self.work += tree.work - before
        for vector in answer.solutions:
            vector = without_noise(vector) if self._is_mixed else vector
            # Rounding can let the tree take a solution that is a hair outside.
            is_exact = (
                not self._is_mixed and objective.units == 1 and self._problem.rows.is_all_whole
            )
            if not is_exact and self._problem.fault(vector) is not None:
                return False
            solved.vectors.append(vector)
            if not is_within(vector, self._objectives, bounds):
                return False
            solved.best = vector
        if self._is_mixed:
            solved.evidence.add(claims.TOLERANCES)
        if answer.status == "stopped":
            if objective.whole is not None and math.isfinite(answer.bound):
                solved.lower = max(solved.lower, math.floor(answer.bound + 0.5))
            if budget.stop_reason is not None:
                raise BudgetSpentError
            return False
        if answer.status == "optimal" and objective.whole is not None:
            return answer.bound >= _limit(objective, objective.level(answer.solutions[0]) - 1)
        return True

    def _tree_for(self, bounds: list[float]) -> TreeSolver | CoreSolver | None:
        if self._is_fixed or all(map(float.__le__, map(float, bounds), self._hull)):
            return self._tree
        for hull in (list(map(max, bounds, self._hull)), bounds):
            if (tree := self._open(hull)) is not None:
                self._tree, self._hull = tree, list(map(float, hull))
                return tree
        return None

    def _open(self, bounds: Sequence[float]) -> TreeSolver | CoreSolver | None:
        rows, objectives = self._problem.tightened_rows, self._objectives
        program = with_least_big_m(rows, objectives, bounds).program
        program = replace(
            program,
            row_lower=program.row_lower - rows.slack,
            row_upper=program.row_upper + rows.slack,
        )
        limits = [each.cutoff(bound) for each, bound in zip(objectives, bounds, strict=True)]
        program = with_objectives(program, objectives, limits)
        if not _is_bounded(program):
            program = _with_implied_bounds(program)
        if not _is_bounded(program):
            return None
        if fits(program):
            return TreeSolver(program)
        return None if program.has_crossed_bounds else CoreSolver(program, len(objectives))


def suits_tree(problem: MipProblem) -> bool:
    """Whether a core may be small enough. It keeps the continuous columns, and most equations."""
    if problem.open_conditions is not None:
        return False
    program = problem.program
    rows, continuous = len(program.row_lower), int((~program.is_integer).sum())
    equations = int((program.row_lower == program.row_upper).sum())
    return max(rows * continuous, 2 * equations**2, rows**2 // 50) <= MAX_CORE_ENTRIES


def _limit(objective: LinearObjective, level: float) -> float:
    """The most that `costs @ x` is up to a level."""
    if objective.whole is None:
        return (level + 1e-3 + 1e-12 * abs(level)) * GRAIN
    return level if objective.units == 1 else level + 0.5


def _is_bounded(program: Program) -> bool:
    return bool(max(-program.lower.min(), program.upper.max()) < _MAX_BOUND)


def _with_implied_bounds(program: Program) -> Program:
    """Continuous variables keep the bounds that they have, since implied ones are not round."""
    implied = propagated(program)

    def chosen(given: Floats, found: Floats) -> Floats:
        return np.where(program.is_integer | (np.abs(given) >= _MAX_BOUND), found, given)

    lower, upper = chosen(program.lower, implied.lower), chosen(program.upper, implied.upper)
    return replace(program, lower=lower, upper=upper)
