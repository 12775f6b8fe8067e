"""The solves of a representation of a pure LP, each from the basis of the nearest earlier one."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.models.mip.checked import SolveResult, without_noise
from matheur.models.mip.claims import TOLERANCES
from matheur.models.mip.formulation import formulate
from matheur.models.mip.problem import MipProblem
from matheur.solvers.highs import HighsMip
from matheur.solvers.sifting import open_lp

_MAX_SUMS, _MAX_BASES = 3, 200
_LEAST_PRICE = 1e-5


class WarmLp:
    """Answers are None where they cannot be believed, and are then for an `Oracle` to give."""

    def __init__(self, problem: MipProblem) -> None:
        self._problem, self._objectives = problem, [each.linear for each in problem.criteria]
        self._program, inequalities = formulate(problem.rows, self._objectives)
        self._rows = [each.rows[0] for each in inequalities]
        self._lp: HighsMip | None = None
        self._levels = np.empty((0, len(self._rows)))  # of each optimum
        self._bases: list[Any] = []

    def go_near(self, bounds: Sequence[float]) -> None:
        """Take the basis that suits these bounds. With none, to start afresh is faster."""
        is_set = np.isfinite(bounds)
        if self._lp is not None and not is_set.any():
            self._lp.start_from(None)
        elif self._lp is not None and self._bases:
            offsets = (self._levels - bounds) / (np.ptp(self._levels, axis=0) + 1)
            self._lp.start_from(self._bases[np.abs(offsets[:, is_set]).sum(axis=1).argmin()])

    def minimise(self, index: int, bounds: Sequence[float], budget: Budget) -> SolveResult | None:
        return self._solve(self._objectives[index].costs, bounds, budget)

    def is_efficient(self) -> bool:
        """Whether the last optimum, of the one objective without a bound, needs no tie broken.

        If all bounds have a price, it is also that of a weighted sum with positive weights.
        """
        prices = () if self._lp is None else self._lp.duals[self._rows]
        return bool(np.count_nonzero(np.abs(prices) > _LEAST_PRICE) == len(self._rows) - 1)

    def corner_near(self, axis: int, level: float, leeway: float, budget: Budget) -> Floats | None:
        """A corner of a front of two objectives near a level of one, if weighted sums find one.

        They change only the costs, and their pivots are several times cheaper than those under a
        dense bound. The weights are interpolated between the normals of the known chords.
        """
        for _ in range(_MAX_SUMS):
            known = self._levels[np.lexsort(self._levels.T[[1 - axis, axis]])]
            steps = np.diff(known, axis=0)
            is_chord = (steps[:, axis] > leeway / 100) & (steps[:, 1 - axis] < 0)
            if not is_chord.any():
                return None
            middles, steps = (known[1:] - steps / 2)[is_chord, axis], steps[is_chord]
            slopes = np.log(-steps[:, 1 - axis] / steps[:, axis])
            weight = math.exp(np.interp(level, middles, slopes))
            costs = self._objectives[1 - axis].costs + weight * self._objectives[axis].costs
            self.go_near([level if k == axis else math.inf for k in range(2)])
            solved = self._solve(costs / min(weight, 1), [math.inf] * 2, budget)
            if solved is None or solved.best is None:
                return None
            if abs((found := self._objectives[axis].level(solved.best)) - level) <= leeway:
                return solved.best
            if np.abs(known[:, axis] - found).min() < leeway / 100:
                break
        return None

    def _solve(self, costs: Floats, bounds: Sequence[float], budget: Budget) -> SolveResult | None:
        lp, self._lp = self._lp or open_lp(self._program), None
        try:
            for row, objective, bound in zip(self._rows, self._objectives, bounds, strict=True):
                lp.set_row_upper(row, objective.side(bound))
            answer = lp.minimise(costs, math.inf, budget)
        except SolverError:
            return None
        if answer.status == "stopped":
            raise BudgetSpentError
        self._lp, solved = lp, SolveResult(is_final=True, evidence={TOLERANCES})
        if answer.status != "optimal":
            return solved if answer.status == "infeasible" else None
        solved.best = best = without_noise(answer.solutions[0]) + 0.0
        if self._problem.fault(best) is not None:
            return None
        levels = [each.level(best) for each in self._objectives]
        self._levels = np.vstack([self._levels, levels])[-_MAX_BASES:]
        self._bases = [*self._bases, lp.basis][-_MAX_BASES:]
        return solved
