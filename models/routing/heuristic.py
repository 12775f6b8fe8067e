"""The routing heuristic as a method."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from matheur.core.budget import StopReason
from matheur.core.errors import InputError
from matheur.core.events import Notice, Progress
from matheur.core.method import Outcome, Run, Status
from matheur.core.problem import Problem
from matheur.exact.epsilon import check_cutoff
from matheur.models.routing.bounds import plainly_infeasible
from matheur.models.routing.problem import RoutingProblem
from matheur.models.routing.search.parallel import ParallelSearch
from matheur.runtime.checkpoints import CheckpointTimer

if TYPE_CHECKING:
    from matheur.models.routing.search.rich import RichSearch

NO_PLAN = "no plan was found, and there may be none. Give more time or more vehicles"
_SECONDS_PER_CUSTOMER, _MAX_SECONDS = 0.15, 300
_SAVE_EVERY_SECONDS = 1.0


@dataclass(frozen=True, kw_only=True)
class RoutingHeuristic:
    """Ruin and recreate under many length bounds, with set partitioning over the routes seen.

    With windows, travel times, depots, vehicle types or other objectives, the search under each
    bound is PyVRP's, and `recombine` has no effect.

    `cutoff` ends the front at that factor of the least cost. An evaluation is one iteration.
    """

    name: ClassVar[str] = "heuristic"
    is_heuristic: ClassVar[bool] = True
    parallelism: ClassVar[tuple[str, ...]] = ("workers",)

    cutoff: float | None = None
    recombine: bool = True

    def __post_init__(self) -> None:
        check_cutoff(self.cutoff)
        if not isinstance(self.recombine, bool):
            raise InputError(f"recombine is {self.recombine!r}. Give true or false.")

    def misfit(self, problem: Problem) -> str | None:
        return None if isinstance(problem, RoutingProblem) else "it is written for routing"

    def solve(self, problem: Problem, run: Run) -> Outcome:
        assert isinstance(problem, RoutingProblem)
        if (refusal := plainly_infeasible(problem)) is not None:
            return refusal
        if not run.budget.is_limited:
            run.budget.limit_time(seconds := sensible_seconds(problem))
            run.emit(Notice(f"No limit was given, so the search takes {seconds} s."))
        parallel = search_for(problem, self.cutoff, run)
        parallel.archive.add_points(run.previous.points if run.previous else ())

        def outcome(reason: StopReason) -> Outcome:
            points = parallel.archive.points()
            return Outcome(
                status=Status.APPROXIMATE,
                stop_reason=reason,
                points=points,
                cutoff=parallel.archive.cost_limit,
                message="" if points else NO_PLAN,
                checkpoint={"proofs": []},
            )

        parallel.search(run.budget, self.recombine, reporter(parallel, run, outcome))
        return outcome(run.budget.stop_reason or StopReason.FINISHED)


def search_for(
    problem: RoutingProblem, cutoff: float | None, run: Run
) -> "ParallelSearch | RichSearch":
    if not problem._features:
        return ParallelSearch(problem, cutoff, run)
    from matheur.models.routing.search.rich import RichSearch

    return RichSearch(problem, cutoff, run)


def sensible_seconds(problem: RoutingProblem) -> int:
    return min(1 + int(_SECONDS_PER_CUSTOMER * problem.num_customers), _MAX_SECONDS)


def reporter(
    parallel: "ParallelSearch | RichSearch", run: Run, outcome: Callable[[StopReason], Outcome]
) -> Callable[[], None]:
    """Shows the progress of a search, and saves its front as often as that costs little."""
    timer = CheckpointTimer(run, outcome, _SAVE_EVERY_SECONDS)

    def report() -> None:
        run.emit(Progress(len(parallel.archive), evaluations=run.budget.evaluations))
        timer.save_if_due()

    return report
