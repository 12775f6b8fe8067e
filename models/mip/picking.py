"""The points of the methods that compute a part of the front, and their checkpoints.

These methods are deterministic. A resumed run starts over, and is given each stored optimum in
place of its solve.
"""

import math
import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

import moocore

from matheur.core.arrays import Floats
from matheur.core.budget import Budget, StopReason
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.core.events import Progress
from matheur.core.front import Objective, Point, minimised
from matheur.core.method import Outcome, Run, Status
from matheur.exact.reporting import anywhere, restoring
from matheur.models.mip.checked import SolveResult
from matheur.models.mip.claims import qualified
from matheur.models.mip.criteria import weighted
from matheur.models.mip.oracle import Oracle, lexicographic
from matheur.models.mip.problem import MipProblem, MipSolution
from matheur.runtime.checkpoints import CheckpointTimer
from matheur.solvers.registry import SolverEntry


class _InfeasibleError(Exception):
    pass


class _RecordingOracle(Oracle):
    def __init__(self, picks: "Picks", solver: str | SolverEntry, weights: Sequence[int]) -> None:
        objectives = [each.linear for each in picks.problem.criteria]
        super().__init__(picks.problem, solver, weighted(objectives, weights) if weights else None)
        self._picks, self._weights = picks, weights

    def minimise(self, index: int, bounds: Sequence[float], budget: Budget) -> SolveResult:
        optima, key = self._picks.optima, " ".join(map(str, [*self._weights, index, *bounds]))
        if key in optima:
            known = optima[key]
            best = None if known is None else self.problem.vector(MipSolution(known))
            return SolveResult(best=best, is_final=True)
        self._picks.has_solved = True
        if (solved := super().minimise(index, bounds, budget)).is_final:
            best = solved.best
            self._picks.evidence |= solved.evidence
            optima[key] = None if best is None else self.problem.solution(best).variables
        return solved


class Picks:
    """A block that ends early, and quietly, on a spent budget, a failure or infeasibility."""

    def __init__(self, problem: MipProblem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.points: list[Point] = []
        self.stop: BaseException | None = None
        self.has_solved = False  # a point that is only replayed is no evaluation
        with restoring(run) as state:
            self.optima: dict[str, Any] = dict(state.get("optima", {}))
            self.evidence = set(map(str, state.get("evidence", ())))  # of all stored optima
            for known in self.optima.values():
                if known is not None:
                    problem.evaluate(MipSolution(known))
        self._timer = CheckpointTimer(run, self._partial)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        self.stop = error
        return isinstance(error, BudgetSpentError | SolverError | _InfeasibleError)

    def oracle(self, solver: str | SolverEntry, weights: Sequence[int] = ()) -> Oracle:
        """One whose optima go into the checkpoint. `weights` add a weighted sum."""
        return _RecordingOracle(self, solver, weights)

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
            self.optima.clear()
            raise SolverError("the solver calls a model infeasible of which a solution is known")
        if solved.best is None:
            raise _InfeasibleError
        if self.has_solved:
            self.run.budget.spend(1)
            self._timer.save_if_due()
        return solved.best

    def lexicographic(self, oracle: Oracle, order: Sequence[int]) -> Floats:
        return self.add(
            lexicographic(oracle, order, [math.inf] * len(order), self.run.budget), True
        )

    def outcome(self, message: str, details: Mapping[str, Any] | None = None) -> Outcome:
        """Chosen points are a sample of the front, however well each is proven."""
        if isinstance(self.stop, _InfeasibleError):
            return self._qualified((), status=Status.INFEASIBLE, stop_reason=StopReason.EXHAUSTED)
        fields: dict[str, Any] = {"details": details or {}}
        if isinstance(self.stop, SolverError):
            return self._partial(StopReason.SOLVER_FAILURE, message=str(self.stop), **fields)
        if self.stop is not None:
            return self._partial(self.run.budget.stop_reason or StopReason.TIME_LIMIT, **fields)
        fields |= {"status": Status.APPROXIMATE, "stop_reason": StopReason.FINISHED}
        return self._qualified(self.points, message=message, **fields)

    def _partial(self, reason: StopReason, **fields: Any) -> Outcome:
        points = [*self.points, *(self.run.previous.points if self.run.previous else ())]
        fields |= {"stop_reason": reason, "unexplored": (anywhere(self.problem),)}
        return self._qualified(points, status=Status.PARTIAL, **fields)

    def _qualified(self, points: Iterable[Point], **fields: Any) -> Outcome:
        front, state = nondominated(points, self.problem.objectives), {"optima": dict(self.optima)}
        return qualified(
            self.problem, Outcome(points=front, checkpoint=state, **fields), self.evidence
        )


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
