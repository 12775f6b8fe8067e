"""The exact methods' archives, reported as bound sets."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from matheur.core.budget import StopReason
from matheur.core.errors import InvalidSolutionError
from matheur.core.events import Progress
from matheur.core.front import Point, Region
from matheur.core.method import Outcome, Run, Status
from matheur.exact.reporting import anywhere, report
from matheur.models.portfolio.archive import Archive, Member
from matheur.models.portfolio.plans import plan_of
from matheur.models.portfolio.problem import PortfolioProblem
from matheur.models.portfolio.slave import slaves_of
from matheur.runtime.checkpoints import hold_time

# The slave's tolerance is spent in its proof, in the archive and in the last filter.
_TOLERANCES = 3
# A checkpoint holds every plan, and so is large.
SAVE_EVERY_SECONDS = 20


def archives_of(problem: PortfolioProblem, run: Run) -> list[Archive]:
    """One for each weighting of the profiles, with the points of the previous run."""
    archives = [Archive(slave) for slave in slaves_of(problem._arrays)]
    for point in run.previous.points if run.previous else ():
        for archive in archives:
            archive.restore(point)
    return archives


def show(problem: PortfolioProblem, run: Run, archives: Sequence[Archive]) -> None:
    """Emit the progress, and reserve the time that the result will take."""
    count = sum(map(len, archives))
    hold_time(run.budget, count, lambda: _checked(problem, map(replace, archives[0].front()[-1:])))
    run.emit(Progress(count, evaluations=run.budget.evaluations))


def outcome_of(
    problem: PortfolioProblem,
    run: Run,
    archives: Sequence[Archive],
    ceiling: float,
    checkpoint: Mapping[str, Any],
    reason: StopReason,
    message: str,
) -> Outcome:
    """The archives cover every portfolio whose first benefit level is above `ceiling`."""
    points, fault = _checked(problem, (each for archive in archives for each in archive.front()))
    if fault:  # other portfolios were pruned by the faulty one
        reason, message, ceiling, checkpoint = StopReason.SOLVER_FAILURE, fault, math.inf, {}
    slave, whole = archives[0].slave, anywhere(problem)
    details: dict[str, float] = {
        "staffing_lps": sum(archive.slave.solves for archive in archives),
        "feasibility_lps": slave.known.solves,
    }
    fields = {"checkpoint": checkpoint, "details": details}
    if len(problem.profiles) > 1:
        sample = report(problem, run, points, [whole], reason, message, **fields)
        message = message or "with several profiles the front is continuous, and this is a sample"
        return replace(sample, status=Status.APPROXIMATE, unexplored=(), message=message)
    regions = [whole] if ceiling > -math.inf else []
    if math.isfinite(ceiling):
        best = float(ceiling * problem._arrays.benefit_steps[0])
        regions = [Region((best, *whole.best[1:]), whole.worst)]
    if ceiling < math.inf and slave.rates.any():
        details["gain_tolerance"] = _TOLERANCES * slave.tolerance
    # The archive has judged the earlier points, with the tolerance that gains need.
    outcome = report(
        problem, replace(run, previous=None), points, regions, reason, message, **fields
    )
    if outcome.status == Status.COMPLETE and (tolerance := details.get("gain_tolerance")):
        message = f"competence gains within {tolerance:.1e} of each other count as equal"
        return replace(outcome, message=message)
    return outcome


def _checked(problem: PortfolioProblem, members: Iterable[Member]) -> tuple[list[Point], str]:
    """The points whose plans pass the referee, and the fault of one that does not."""
    points, fault = [], ""
    for member in members:
        try:
            if not isinstance(member.solution, Point):
                plan = plan_of(problem._arrays, member.solution)
                member.solution = Point(problem.evaluate(plan), plan, found_at=member.found_at)
            points.append(member.solution)
        except InvalidSolutionError as error:
            fault = f"a staffing from HiGHS fails the check: {error}"
    return points, fault
