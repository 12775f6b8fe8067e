"""What the methods that pick single points share: their list, and how it becomes an outcome."""

import math
import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

import moocore

from matheur.core.arrays import Floats
from matheur.core.budget import StopReason
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.core.events import Progress
from matheur.core.front import Objective, Point, Region, minimised
from matheur.core.method import Outcome, Run, Status
from matheur.models.mip.checked import SolveResult
from matheur.models.mip.claims import qualified
from matheur.models.mip.oracle import Oracle, lexicographic
from matheur.models.mip.problem import MipProblem


class _InfeasibleError(Exception):
    pass


class Picks:
    """A block that ends early, and quietly, on a spent budget, a failure or infeasibility."""

    def __init__(self, problem: MipProblem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.points: list[Point] = []
        self.evidence: set[str] = set()
        self.stop: BaseException | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        self.stop = error
        return isinstance(error, BudgetSpentError | SolverError | _InfeasibleError)

    def add(self, solved: SolveResult, is_efficient: bool) -> Floats:
        """Keep the optimum of a solve that had no bounds, or end the block."""
        self.evidence |= solved.evidence
        if solved.best is not None:
            solution = self.problem.solution(solved.best)
            values, proven = self.problem.evaluate(solution), is_efficient and solved.is_final
            self.points.append(Point(values, solution, proven, self.run.budget.elapsed))
            self.run.emit(Progress(len(self.points), sum(each.proven for each in self.points)))
        if not solved.is_final:
            raise BudgetSpentError
        if solved.best is None and self.points:
            raise SolverError("the solver calls a model infeasible of which a solution is known")
        if solved.best is None:
            raise _InfeasibleError
        self.run.budget.spend(1)
        return solved.best

    def lexicographic(self, oracle: Oracle, order: Sequence[int]) -> Floats:
        return self.add(
            lexicographic(oracle, order, [math.inf] * len(order), self.run.budget), True
        )

    def outcome(self, message: str, details: Mapping[str, Any] | None = None) -> Outcome:
        """Chosen points are a sample of the front, however well each is proven."""
        status, reason, unexplored = Status.APPROXIMATE, StopReason.FINISHED, []
        if isinstance(self.stop, _InfeasibleError):
            status, reason, message = Status.INFEASIBLE, StopReason.EXHAUSTED, ""
        elif self.stop is not None:
            status, anywhere = Status.PARTIAL, (None,) * len(self.problem.objectives)
            unexplored.append(Region(anywhere, anywhere))
            reason, message = self.run.budget.stop_reason or StopReason.TIME_LIMIT, ""
            if isinstance(self.stop, SolverError):
                reason, message = StopReason.SOLVER_FAILURE, str(self.stop)
        outcome = Outcome(
            status=status,
            stop_reason=reason,
            points=nondominated(self.points, self.problem.objectives),
            unexplored=tuple(unexplored),
            message=message,
            details=details or {},
        )
        return qualified(self.problem, outcome, self.evidence)


def payoff_rows(oracle: Oracle, picks: Picks) -> Iterator[Floats]:
    """Ties are broken by the objectives that follow, and then by those before."""
    count = len(oracle.objectives)
    for first in range(count):
        yield picks.lexicographic(oracle, [(first + k) % count for k in range(count)])


def nondominated(points: Iterable[Point], objectives: Sequence[Objective]) -> tuple[Point, ...]:
    """Of equal points, a proven one stays."""
    ranked = sorted(points, key=lambda point: not point.proven)
    if not ranked:
        return ()
    # Without their constants, large ints stay apart as floats.
    shifted = (list(map(operator.sub, point.values, ranked[0].values)) for point in ranked)
    values = [minimised(each, objectives) for each in shifted]
    is_kept = moocore.is_nondominated(values, keep_weakly=False)
    return tuple(point for point, kept in zip(ranked, is_kept, strict=True) if kept)
