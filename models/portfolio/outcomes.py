"""What the exact masters hand back, and what they claim."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from matheur.core.budget import Budget, StopReason
from matheur.core.dominance import nondominated
from matheur.core.errors import BudgetSpentError, InvalidSolutionError, SolverError
from matheur.core.front import Point, Region
from matheur.core.method import Outcome, Status
from matheur.models.portfolio.archive import Archive
from matheur.models.portfolio.plans import plan_of
from matheur.models.portfolio.problem import PortfolioProblem
from matheur.models.portfolio.slave import Slave, Staffed
from matheur.runtime.checkpoints import hold_time

# The slave's tolerance is spent in its proof, in the archive and in the last filter.
_TOLERANCES = 3


def hold_time_for(problem: PortfolioProblem, archives: Sequence[Archive], budget: Budget) -> None:
    hold_time(budget, sum(map(len, archives)), lambda: _checked(problem, archives[0].front()[-1:]))


def stop_of(error: BudgetSpentError | SolverError, budget: Budget) -> tuple[StopReason, str]:
    if isinstance(error, SolverError):
        return StopReason.SOLVER_FAILURE, str(error)
    return budget.stop_reason or StopReason.TIME_LIMIT, ""


def outcome_of(
    problem: PortfolioProblem,
    searches: Sequence[tuple[Slave, Archive]],
    reason: StopReason = StopReason.EXHAUSTED,
    message: str = "",
    earlier: Sequence[Point] = (),
) -> Outcome:
    """Check every plan with the referee. Only an exhausted search for one profile is complete.

    A search that is cut short may not have got back to its `earlier` points, and keeps them.
    """
    points, fault = _checked(problem, (each for _, archive in searches for each in archive.front()))
    if fault:
        reason, message = StopReason.SOLVER_FAILURE, fault
    if earlier and reason != StopReason.EXHAUSTED:
        points = _front([*earlier, *points])
    details: dict[str, float] = {
        "staffing_lps": sum(slave.solves for slave, _ in searches),
        "feasibility_lps": searches[0][0].known.solves,
    }
    status = Status.PARTIAL
    if len(problem.profiles) > 1:
        status = Status.APPROXIMATE
        message = message or "with several profiles the front is continuous, and this is a sample"
    elif reason == StopReason.EXHAUSTED:
        status, points = Status.COMPLETE, [replace(point, proven=True) for point in points]
        if searches[0][0].rates.any():
            details["gain_tolerance"] = tolerance = _TOLERANCES * searches[0][0].tolerance
            message = f"competence gains within {tolerance:.1e} of each other count as equal"
    anywhere = (None,) * len(problem.objectives)
    return Outcome(
        status=status,
        stop_reason=reason,
        points=tuple(points),
        unexplored=(Region(anywhere, anywhere),) if status == Status.PARTIAL else (),
        message=message,
        details=details,
    )


def _checked(
    problem: PortfolioProblem, found: Iterable[tuple[Staffed, float]]
) -> tuple[list[Point], str]:
    points, fault = [], ""
    for staffed, found_at in found:
        plan = plan_of(problem._arrays, staffed)
        try:
            points.append(Point(problem.evaluate(plan), plan, found_at=found_at))
        except InvalidSolutionError as error:
            fault = f"a staffing from HiGHS fails the check: {error}"
    return _front(points), fault


def _front(points: Sequence[Point]) -> list[Point]:
    values = np.array([point.values for point in points], dtype=float)
    return [points[row] for row in nondominated(-values)]
