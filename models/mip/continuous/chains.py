"""The front of one integer part: a convex chain, by dichotomy (Aneja and Nair, 1979)."""

from itertools import pairwise
from typing import NamedTuple

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.exact.envelope import Pair, Piece, height_over, normal
from matheur.exact.envelope_bounds import EnvelopeBoundSets
from matheur.models.mip.continuous.sums import SumLp, level_costs
from matheur.models.mip.problem import MipProblem


class _Corner(NamedTuple):
    point: Pair
    weights: Pair  # under which it is optimal
    vector: Floats


class Chains:
    """Enters chains in the bound sets, but does not trace the parts that are dominated."""

    def __init__(self, problem: MipProblem, bound_sets: EnvelopeBoundSets) -> None:
        self._lp, self._costs, self._bound_sets = SumLp(problem), level_costs(problem), bound_sets

    def point_of(self, vector: Floats) -> Pair:
        x, y = (self._costs @ vector).tolist()
        return x, y

    def enter(self, vector: Floats, budget: Budget, is_traced: bool = True) -> None:
        """Enter the chain of a solution's integer part, or else the chord between its ends.

        The solution may owe its values to a solver's tolerances. So it is entered itself only if
        the LP gives no ends, or the budget runs out first.
        """
        self._lp.fix(vector)
        done: list[_Corner] = []
        ahead: list[_Corner] = []
        try:
            for corners, weights in ((done, (1.0, 0.0)), (ahead, (0.0, 1.0))):
                if (end := self._optimum(weights, budget)) is None:
                    return
                corners.append(end)
            while ahead and is_traced:
                if (corner := self._between(done[-1], ahead[-1], budget)) is None:
                    done.append(ahead.pop())
                else:
                    ahead.append(corner)
        finally:
            if len(done) + len(ahead) < 2:
                done = [_Corner(self.point_of(vector), (0.0, 0.0), vector)]
            chain = _without_idle_corners(done + ahead[::-1])
            for left, right in pairwise(chain if len(chain) > 1 else 2 * chain):
                piece = Piece(left.point, right.point, (left.vector, right.vector), budget.elapsed)
                self._bound_sets.enter(piece)

    def _optimum(self, weights: Pair, budget: Budget) -> _Corner | None:
        answer = self._lp.minimise(weights, budget)
        if answer.status != "optimal":
            return None
        return _Corner(self.point_of(answer.solutions[0]), weights, answer.solutions[0])

    def _between(self, left: _Corner, right: _Corner, budget: Budget) -> _Corner | None:
        if not _is_sloped(left, right):
            return None
        apex, envelope = _apex(left, right), self._bound_sets.envelope
        if envelope.dominates(left.point, apex) and envelope.dominates(apex, right.point):
            return None
        corner = self._optimum(normal(left.point, right.point), budget)
        is_new = corner is not None and height_over(corner.point, left.point, right.point) < -1
        return corner if is_new else None


def _is_sloped(left: _Corner, right: _Corner) -> bool:
    return not Piece(left.point, right.point).part(0, 1).is_point


def _apex(left: _Corner, right: _Corner) -> Pair:
    """Where the supporting lines of two corners meet. The chain between them stays above."""
    (x0, y0), (a, b), (x1, y1), (c, d) = left.point, left.weights, right.point, right.weights
    if (determinant := a * d - b * c) <= 0:
        return x0, y1
    step = (c * (x0 - x1) + d * (y0 - y1)) / determinant
    return min(max(x0 + step * b, x0), x1), min(max(y0 - step * a, y1), y0)


def _without_idle_corners(corners: list[_Corner]) -> list[_Corner]:
    """Where a whole edge is optimal, the LP may give a point in the middle of it."""
    kept: list[_Corner] = []
    for corner in corners:
        while (
            len(kept) > 1
            and _is_sloped(kept[-2], corner)
            and height_over(kept[-1].point, kept[-2].point, corner.point) >= -1
        ):
            kept.pop()
        kept.append(corner)
    return kept
