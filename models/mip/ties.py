"""Ties in the minimised objective, which cost solves or, if noise hides them, add points."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from matheur.core.budget import Budget
from matheur.core.front import minimised, weakly_dominates
from matheur.core.method import Outcome, Status
from matheur.models.mip.checked import SolveResult
from matheur.models.mip.criteria import LinearObjective
from matheur.models.mip.digits import is_large
from matheur.models.mip.oracle import Oracle
from matheur.models.mip.problem import MipProblem

_WEIGHT = 64
_MAX_LEVEL = 10**5  # so that the sum stays well within what tolerances allow
_MIN_TIES, _MIN_TIE_SHARE = 2, 0.1
_MAX_CHAIN, _MAX_RIVALS = 3, 16
# The precision that a result states. Points that are further apart stay.
_MAX_NOISE_LEVELS, _RELATIVE_NOISE = 10, 1e-9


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
        if solved.best is not None and solved.evidence:  # in the tree alone, a tie costs little
            self._count(first.level(solved.best))
        return solved

    def _count(self, optimum: float) -> None:
        self._solves += 1
        self._ties += optimum in self._optima
        self._optima.add(optimum)
        if self._summed is None and self._ties >= max(_MIN_TIES, _MIN_TIE_SHARE * self._solves):
            first, second = (objective.whole for objective in self._plain.objectives)
            assert first is not None and second is not None
            is_plain = all(each.units == 1 for each in self._plain.objectives)
            whole = _WEIGHT * first + second
            if is_plain and abs(optimum) <= _MAX_LEVEL and not is_large(whole):
                objective = LinearObjective.discrete(whole)
                self._summed = Oracle(self._plain.problem, self._plain.solver, objective)


class TieChains:
    """Notices optima that tie in the first objective, each a little better than the one before.

    A solver is free to leave the others at their bounds, and with wide variables does so for ever.
    """

    def __init__(self) -> None:
        self._chains: dict[int, list[tuple[Sequence[float], int]]] = defaultdict(list)

    def is_long(self, levels: Sequence[float]) -> bool:
        """Take in the levels of an optimum, the minimised one first."""
        rivals, others = self._chains[round(levels[0])], levels[1:]
        beaten = [each for each in rivals if weakly_dominates(others, each[0])]
        length = 1 + max((count for _, count in beaten), default=0)
        rivals[:] = [
            *(each for each in rivals[-_MAX_RIVALS:] if each not in beaten),
            (others, length),
        ]
        return length > _MAX_CHAIN


def without_near_ties(problem: MipProblem, outcome: Outcome) -> Outcome:
    """A whole front, less the points that only noise in a continuous objective keeps on it."""
    index = next((k for k, each in enumerate(problem.criteria) if not each.is_discrete), None)
    if index is None or outcome.status != Status.COMPLETE:
        return outcome
    scale, linear = problem.criteria[index].scale, problem.criteria[index].linear
    # Beside a big-M, floats hold the other numbers of a row only roughly.
    rounding = np.spacing(problem.rows.magnitudes.data.max(initial=0)) * linear.magnitudes.sum()
    rounding = min(rounding, _MAX_NOISE_LEVELS * linear.grain)
    points = sorted(outcome.points, key=lambda each: each.values[index] / scale.step)
    costs = np.array([linear.grain * (p.values[index] - scale.offset) / scale.step for p in points])
    ends = np.searchsorted(costs, costs + rounding + _RELATIVE_NOISE * np.abs(costs), side="right")
    others = [minimised(each.values, problem.objectives) for each in points]
    others = [each[:index] + each[index + 1 :] for each in others]
    kept = (
        point
        for k, point in enumerate(points)
        if not any(weakly_dominates(rival, others[k]) for rival in others[k + 1 : ends[k]])
    )
    return replace(outcome, points=tuple(kept))
