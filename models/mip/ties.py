"""Breaking ties of the first objective by the second, on models where ties cost many solves."""

import math

from matheur.core.budget import Budget
from matheur.models.mip.criteria import LinearObjective
from matheur.models.mip.digits import is_large
from matheur.models.mip.oracle import Oracle, SolveResult

_WEIGHT = 64
_MAX_LEVEL = 10**5  # so that the sum stays well within what tolerances allow
_MIN_TIES, _MIN_TIE_SHARE = 2, 0.1


class TieBreaker:
    """Minimises `_WEIGHT * first + second` once ties are common, for two discrete objectives.

    If that sum is at least s within a bound b on the second, the first is at least
    `(s - b) / _WEIGHT`. So the answer is the first's optimum too, unless it lies far below b.
    """

    def __init__(self, oracle: Oracle) -> None:
        self._plain = oracle
        self._summed: Oracle | None = None
        self._optima: set[float] = set()
        self._solves = self._ties = 0

    def minimise(self, limit: float, bound: float, budget: Budget) -> SolveResult:
        first, second = self._plain.objectives
        earlier = []
        if self._summed is not None and bound < math.inf:
            solved = self._summed.minimise(2, [math.inf, bound, _WEIGHT * limit + bound], budget)
            solved.lower = -math.inf
            best, earlier = solved.best, solved.vectors
            is_near = best is None or bound - second.level(best) < _WEIGHT
            if is_near or not solved.is_final:
                return solved
        solved = self._plain.minimise(0, [limit, bound], budget)
        solved.vectors += earlier
        if solved.best is not None:
            self._count(first.level(solved.best))
        return solved

    def _count(self, optimum: float) -> None:
        self._solves += 1
        self._ties += optimum in self._optima
        self._optima.add(optimum)
        if self._summed is None and self._ties >= max(_MIN_TIES, _MIN_TIE_SHARE * self._solves):
            first, second = (objective.whole for objective in self._plain.objectives)
            assert first is not None and second is not None
            if abs(optimum) <= _MAX_LEVEL and not is_large(whole := _WEIGHT * first + second):
                objective = LinearObjective(whole.astype(float), whole)
                self._summed = Oracle(self._plain.problem, self._plain.solver_name, objective)
