"""The anytime method: the heuristic's front first, and then the proofs that are within reach."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, NoReturn

from matheur.core.budget import StopReason
from matheur.core.events import Notice
from matheur.core.method import SETTLED, Outcome, Run, Status
from matheur.core.problem import Problem
from matheur.exact.bound_sets import BoundSets
from matheur.exact.driver import Driver, Search
from matheur.exact.epsilon import Sweep, check_cutoff
from matheur.exact.region_search import RegionSearch
from matheur.models.routing.bounds import objective_space, plainly_infeasible
from matheur.models.routing.heuristic import NO_PLAN, reporter, search_for, sensible_seconds
from matheur.models.routing.methods import engine_for
from matheur.models.routing.problem import RoutingProblem

_LEAST_SECONDS = 60
# A first proof for 100 customers takes about this long, and that grows with the fourth power.
_PROOF_SECONDS_AT_100 = 4
# Shares of the time that is left: for the first front, the first proof, and all further proofs.
_FIRST_SHARE, _TRIAL_SHARE, _PROOF_SHARE = 0.5, 0.5, 0.85


@dataclass(frozen=True, kw_only=True)
class Anytime:
    """The heuristic, then an exact engine from the cheap end for as long as it proves points.

    `cutoff` ends the front at that factor of the least cost.
    """

    name: ClassVar[str] = "anytime"
    parallelism: ClassVar[tuple[str, ...]] = ("workers", "executor")

    cutoff: float | None = None

    def __post_init__(self) -> None:
        check_cutoff(self.cutoff)

    def misfit(self, problem: Problem) -> str | None:
        if not isinstance(problem, RoutingProblem):
            return "it is written for routing"
        if self.cutoff is not None and len(problem.objectives) > 2:
            return "a cutoff needs exactly two objectives"
        return None

    def solve(self, problem: Problem, run: Run) -> Outcome:
        assert isinstance(problem, RoutingProblem)
        if (refusal := plainly_infeasible(problem)) is not None:
            return refusal
        budget = run.budget
        if not budget.is_limited:
            budget.limit_time(max(sensible_seconds(problem), _LEAST_SECONDS))
            cause = f"A whole proof for {problem.num_customers} customers is unlikely"
            limit = f"the run takes at most {budget.max_seconds} s"
            run.emit(Notice(f"{cause}, so {limit}. Give a time limit to change that."))
        state = _State(problem, self.cutoff, run)
        trial_seconds = budget.seconds_left * (1 - _FIRST_SHARE) * _TRIAL_SHARE
        is_in_reach = trial_seconds >= _PROOF_SECONDS_AT_100 * (problem.num_customers / 100) ** 4
        # A count is one of the heuristic's iterations, and could not stop a proof.
        if is_in_reach and budget.max_seconds < math.inf and engine_for(problem) is not None:
            state.search(min(_FIRST_SHARE, sensible_seconds(problem) / budget.seconds_left))
            if state.prove(_TRIAL_SHARE):
                state.prove(_PROOF_SHARE)
        if not state.is_settled:
            state.search(1)
        return state.outcome(budget.stop_reason or StopReason.FINISHED)


class _State:
    """The heuristic's archive holds all plans, and the last exact outcome all proofs."""

    def __init__(self, problem: RoutingProblem, cutoff: float | None, run: Run) -> None:
        self._problem, self._cutoff, self._run = problem, cutoff, run
        self._parallel = search_for(problem, cutoff, run)
        nothing = Outcome(
            status=Status.PARTIAL, stop_reason=StopReason.RUNNING, checkpoint={"proofs": []}
        )
        self._exact, self._failure = run.previous or nothing, ""
        self._parallel.archive.add_points(self._exact.points)

    @property
    def is_settled(self) -> bool:
        return self._exact.status in SETTLED

    def search(self, share: float) -> None:
        result = reporter(self._parallel, self._run, self.outcome)
        self._parallel.search(self._run.budget.portion(share), True, result)

    def prove(self, share: float) -> bool:
        """Say whether a zone was closed, and more are open."""
        engine, budget = engine_for(self._problem, self._cutoff), self._run.budget.part(share)
        if engine is None or self._run.budget.stop_reason is not None:
            return False
        run = replace(self._run, budget=budget, previous=self._known())
        self._exact = exact = engine.solve(self._problem, run)
        started = self._run.budget.elapsed - budget.elapsed
        # Points that the archive has keep their times.
        self._parallel.archive.add_points(
            replace(point, found_at=started + point.found_at) for point in exact.points
        )
        if exact.stop_reason == StopReason.SOLVER_FAILURE:
            self._failure = exact.message
            self._run.emit(Notice(f"The proofs end here, and the search goes on: {exact.message}."))
        return budget.evaluations > 0 and not self._failure and not self.is_settled

    def outcome(self, reason: StopReason) -> Outcome:
        """Plans and proofs meet in bound sets, which alone decide what is claimed."""
        search = _without_engine(self._problem, self._cutoff)
        driver = Driver(search, replace(self._run, previous=self._known()))
        outcome = driver.conclude(lambda _: None)
        if outcome.status != Status.PARTIAL or outcome.stop_reason != StopReason.EXHAUSTED:
            return outcome
        message = self._failure or ("" if outcome.points else NO_PLAN)
        return replace(outcome, stop_reason=reason, message=message)

    def _known(self) -> Outcome:
        # A plan beyond the cutoff is not reported, but can still refute a proof.
        return replace(self._exact, points=self._parallel.archive.points(is_cut_off=False))


def _without_engine(problem: RoutingProblem, cutoff: float | None) -> Search[BoundSets]:
    if len(problem.objectives) > 2:
        return RegionSearch(problem, problem._scales, _no_engine)
    return Sweep(problem, objective_space(problem), _no_engine, None, cutoff)


def _no_engine() -> NoReturn:
    raise NotImplementedError
