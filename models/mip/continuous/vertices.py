"""The optimal vertices and the rays of a linear program, with the checks of any other solve."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.exact.envelope import noise
from matheur.models.mip import claims
from matheur.models.mip.checked import without_noise
from matheur.models.mip.continuous.sums import SumLp, SumOracle, level_costs, relaxation
from matheur.models.mip.criteria import LinearObjective
from matheur.models.mip.problem import MipProblem
from matheur.models.mip.scaling import has_big_costs, is_badly_scaled, with_objectives
from matheur.solvers.registry import AUTO, SolverEntry, find_solver

# The share of the costs that objectives with no weight get, to break ties.
_TIE_SHARE = 1e-4


class Vertices:
    """HiGHS solves each LP. The oracle does so again if the scaling, or the user, asks for it."""

    def __init__(self, problem: MipProblem, solver: SolverEntry) -> None:
        self.evidence = {claims.TOLERANCES}
        self._problem, self._solver = problem, solver
        self._lp, self._costs = SumLp(problem), level_costs(problem)
        self._sizes = np.abs(self._costs).max(axis=1)
        self._needs_oracle = (
            solver not in (AUTO, find_solver("highs"))
            or bool(is_badly_scaled(problem.tightened_rows.program.matrix).any())
            or any(has_big_costs(each.linear) for each in problem.criteria)
        )

    def first(self, budget: Budget) -> tuple[Floats, bool] | None:
        """The best in the first objective, or else any solution. None if there is none."""
        count = len(self._costs)
        if self._problem.rows.program.has_crossed_bounds:
            return None
        try:
            answer = self._lp.minimise(np.eye(count)[0], budget)
            if answer.status == "optimal":
                return self.optimum(np.eye(count)[0].tolist(), budget)
        except SolverError:
            self.evidence.add(claims.FAILURE + "highs")
        vector = self._ask_oracle([0.0] * count, budget)
        return None if vector is None else (vector, False)

    def optimum(self, weights: Sequence[float], budget: Budget) -> tuple[Floats, bool] | None:
        """A best solution, and whether it is Pareto-optimal. None if the sum is unbounded."""
        vector = None
        try:
            answer = self._lp.minimise(weights, budget)
            if answer.status == "unbounded":
                return None
            vector = next(iter(answer.solutions), None)
        except SolverError:
            self.evidence.add(claims.FAILURE + "highs")
        if vector is None or self._needs_oracle:
            known = [
                each for each in (vector, self._ask_oracle(weights, budget)) if each is not None
            ]
            if not known:
                raise SolverError(
                    "the solver calls a model infeasible of which a solution is known"
                )
            vector = min(known, key=lambda each: weights @ (self._costs @ each))
        return (vector, True) if all(weights) else self._tie_broken(vector, weights, budget)

    def ray(self, weights: Sequence[float], budget: Budget) -> Floats:
        """A direction in which solutions stay feasible for ever, and the sum falls."""
        program = self._problem.rows.program
        sides = ("row_lower", "row_upper", "lower", "upper")
        zeroed: dict[str, Any] = {
            k: np.where(np.isinf(x := getattr(program, k)), x, 0.0) for k in sides
        }
        costs = self._costs / self._sizes.max()
        gains = [LinearObjective(-row) for row in costs]
        cone = with_objectives(replace(program, **zeroed), gains, np.ones(len(gains)))
        answer = relaxation(cone).minimise(weights @ costs, math.inf, budget)
        if answer.status == "stopped":
            raise BudgetSpentError
        if answer.status != "optimal" or not answer.value < 0:
            raise SolverError("the solver finds no bound for a sum that has one")
        return without_noise(answer.solutions[0] / np.abs(answer.solutions[0]).max())

    @cached_property
    def _oracle(self) -> SumOracle:
        return SumOracle(self._problem, self._solver)

    def _ask_oracle(self, weights: Sequence[float], budget: Budget) -> Floats | None:
        solved = self._oracle.minimise_sum(weights, [math.inf] * len(weights), math.inf, budget)
        self.evidence |= solved.evidence
        if not solved.is_final:
            raise BudgetSpentError
        return solved.best

    def _tie_broken(
        self, vector: Floats, weights: Sequence[float], budget: Budget
    ) -> tuple[Floats, bool]:
        """One that is as good, and also optimal with a small weight on the other objectives."""
        small = _TIE_SHARE * (weights @ self._sizes) / np.maximum(self._sizes, 1)
        try:
            answer = self._lp.minimise(np.where(weights, weights, small), budget)
        except (BudgetSpentError, SolverError):
            return vector, False
        levels = self._costs @ vector
        if answer.status == "optimal":
            loss = weights @ (self._costs @ answer.solutions[0] - levels)
            if loss <= weights @ noise(levels):
                return answer.solutions[0], not self._needs_oracle
        return vector, False
