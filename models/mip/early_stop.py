"""Solves that begin with a good solution, and stop at a relative gap.

A solver often has a good bound at its root, and then spends most of its time on finding a solution
near it. So one is first sought among the integer parts that agree with both the known solution and
the LP relaxation (RINS: Danna, Rothberg and Le Pape, 2005).
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.core.errors import SolverError
from matheur.models.mip.checked import CheckedSolver, SolveResult
from matheur.models.mip.oracle import Oracle
from matheur.models.mip.problem import MipProblem
from matheur.models.mip.rows import Rows
from matheur.solvers.highs import LEAN, HighsMip
from matheur.solvers.program import USUAL_TOLERANCE, MipAnswer
from matheur.solvers.registry import SolverEntry

# With fewer integer variables, the solver is done before a neighbourhood would pay.
_MIN_INTEGERS = 100
_NEIGHBOURHOOD_NODES, _NEIGHBOURHOOD_SHARE = 50, 0.4


class GapOracle(Oracle):
    """A final result's `best` is within the gap of its `floor`. Set `start` before each solve."""

    def __init__(self, problem: MipProblem, solver: SolverEntry, gap: float) -> None:
        super().__init__(problem, solver)
        self.gap = gap
        self.start: Floats | None = None

    def _open(self, rows: Rows, entry: SolverEntry) -> CheckedSolver:
        return _GapSolver(self, rows, entry)


class _GapSolver(CheckedSolver):
    def __init__(self, oracle: GapOracle, rows: Rows, entry: SolverEntry) -> None:
        super().__init__(oracle.problem, rows, oracle.objectives, entry)
        self._oracle = oracle
        self._relaxation: HighsMip | None = None

    def minimise(
        self, index: int, bounds: Sequence[float], budget: Budget, solved: SolveResult
    ) -> None:
        self._index, self._bounds, self._solved = index, bounds, solved
        self._grain = self._objectives[index].grain
        super().minimise(index, bounds, budget, solved)

    def _ask(self, costs: Floats, cutoff: float, budget: Budget) -> MipAnswer:
        """An answer within the gap is passed on as an optimum, and its bound is noted."""
        gap, is_integer = self._oracle.gap, self._program.is_integer
        if self._is_in_digits(self._index) or not costs.any() or not is_integer.any():
            return super()._ask(costs, cutoff, budget)
        if cutoff < math.inf:
            return self._ask_for_better(costs, cutoff, budget)
        start, bound = self._oracle.start, -math.inf
        if len(costs) > len(self._problem.program.lower):  # it lacks the carries of digits
            start = None
        elif is_integer.sum() >= _MIN_INTEGERS and not self._solver.is_careful:
            with suppress(SolverError):  # this only saves time
                start, bound = self._improved(start, costs, budget)
        if prepare := getattr(self._solver, "prepare", None):
            prepare(gap, start)
        answer = super()._ask(costs, cutoff, budget)
        if answer.status == "stopped":
            solutions = answer.solutions or (() if start is None else (start,))
            return answer._replace(solutions=solutions, bound=max(bound, answer.bound))
        return self._as_optimum(answer, budget) if gap and answer.status == "optimal" else answer

    def _ask_for_better(self, costs: Floats, cutoff: float, budget: Budget) -> MipAnswer:
        """The cutoff is that of a known solution, which only one beyond the gap need replace."""
        if not (gap := self._oracle.gap):
            return super()._ask(costs, cutoff, budget)
        known = self._grain * (self._bounds[self._index] + 1)
        cutoff = min(cutoff, known - gap * abs(known))
        if self._objectives[self._index].whole is not None:
            cutoff = math.ceil(cutoff) - 0.5
        self._solved.floor = min(self._solved.floor, self._level(cutoff + self._grain / 2))
        answer = super()._ask(costs, cutoff, budget)
        return answer._replace(solutions=()) if answer.status == "infeasible" else answer

    def _as_optimum(self, answer: MipAnswer, budget: Budget) -> MipAnswer:
        """Cleaning may improve a solution that is not optimal, but not make it worse."""
        objective = self._objectives[self._index]
        if (best := self._clean(answer.solutions[0], self._index, budget, answer.status)) is None:
            return answer
        value, drift = self._grain * objective.level(best), self._grain * objective.drift(best)
        if not answer.bound - drift < value < answer.value + drift:
            return answer
        if value > answer.bound + drift:
            self._solved.floor = min(self._solved.floor, self._level(answer.bound))
        return answer._replace(value=value, bound=value)

    def _level(self, bound: float) -> float:
        """The least level that a solver's bound leaves, with room for its tolerances."""
        level = bound / self._grain
        return math.ceil(level - 0.5 - 1e-8 * abs(level)) if math.isfinite(level) else level

    def _improved(
        self, start: Floats | None, costs: Floats, budget: Budget
    ) -> tuple[Floats | None, float]:
        """The better of the start and its best neighbour, and the relaxation's bound."""
        program, sides = self._program, self._program.row_upper.copy()
        lp, self._relaxation = self._relaxation, None  # one that has raised is not put back
        lp = lp or HighsMip(replace(program, is_integer=np.zeros_like(program.is_integer)))
        for each, inequality, bound in zip(
            self._objectives, self._inequalities, self._bounds, strict=True
        ):
            for row, side in zip(inequality.rows, inequality.sides(each.side(bound)), strict=True):
                lp.set_row_upper(row, side)
                sides[row] = side
        relaxed, self._relaxation = lp.minimise(costs, math.inf, budget), lp
        if relaxed.status != "optimal":
            return start, -math.inf
        ends = np.array([relaxed.solutions[0], *([] if start is None else [start])])
        lower = np.where(program.is_integer, np.floor(ends.min(0) + USUAL_TOLERANCE), program.lower)
        upper = np.where(program.is_integer, np.ceil(ends.max(0) - USUAL_TOLERANCE), program.upper)
        near = replace(program, lower=lower, upper=upper, row_upper=sides)
        solver = HighsMip(near, mip_max_nodes=_NEIGHBOURHOOD_NODES, **LEAN)
        solver.prepare(self._oracle.gap / 2, start)
        found = solver.minimise(costs, math.inf, budget.part(_NEIGHBOURHOOD_SHARE)).solutions
        return (found[0] if found else start), relaxed.value
