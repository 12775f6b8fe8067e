"""A few well-spread points of a MIP's front, or points within a gap, with a bound on the error."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from matheur.core.arrays import Floats
from matheur.core.budget import Budget, StopReason
from matheur.core.errors import SolverError
from matheur.core.events import ignore
from matheur.core.method import Outcome, Run, Status
from matheur.exact.refinement import Refinement, refine
from matheur.exact.representation import Probe
from matheur.models.mip.checked import SolveResult
from matheur.models.mip.claims import TOLERANCES, is_tame, qualified
from matheur.models.mip.early_stop import GapOracle
from matheur.models.mip.linear import WarmLp
from matheur.models.mip.outer_approximation import LEAST_GAP, QuadraticOracle
from matheur.models.mip.reordering import Reordered
from matheur.models.mip.ties import without_near_ties
from matheur.solvers.registry import AUTO, SolverEntry, find_solver

# From this many variables on, HiGHS is mostly the faster.
_MIN_LARGE_COLUMNS = 500


def represent(
    view: Reordered, solver: SolverEntry, size: int | None, gap: float, run: Run
) -> Outcome:
    problem, criteria = view.problem, view.arranged(view.problem.criteria)
    search = Refinement(
        view,
        tuple(each.scale for each in criteria),
        tuple(not each.is_discrete for each in criteria),
        partial(_Engine, view, solver, gap),
        size or math.inf,
        gap,
        is_strict=not solver.voiding,
    )
    if (previous := run.previous) is not None:
        state = previous.checkpoint or {}
        if "gap" in state:
            search.evidence.update(map(str, state.get("evidence", ())))
        else:  # another search made it, perhaps in other levels
            previous = replace(previous, checkpoint={"proofs": []})

    def finish(outcome: Outcome) -> Outcome:
        outcome = without_near_ties(problem, view.restored_outcome(outcome))
        outcome = replace(outcome, checkpoint={**(outcome.checkpoint or {}), "gap": gap})
        if outcome.status == Status.PARTIAL and outcome.stop_reason == StopReason.EXHAUSTED:
            outcome = replace(outcome, status=Status.APPROXIMATE, stop_reason=StopReason.FINISHED)
        return qualified(problem, outcome, search.evidence)

    save = ignore if run.save is ignore else lambda each: run.save(finish(each))
    return finish(refine(search, replace(run, previous=previous, save=save)))


class _Engine:
    """Answers a probe with one solution, and with the corners that its dual bounds prove empty."""

    def __init__(self, view: Reordered, solver: SolverEntry, gap: float) -> None:
        self.evidence: set[str] = set()
        self._view, problem = view, view.problem
        program, objectives = problem.rows.program, [each.linear for each in problem.criteria]
        is_linear = not program.is_integer.any() and all(x.whole is None for x in objectives)
        if solver == AUTO and (is_linear or len(program.lower) >= _MIN_LARGE_COLUMNS):
            solver = find_solver("highs")
        has_lp = is_linear and solver == find_solver("highs") and is_tame(problem)
        has_lp &= not (program.has_crossed_bounds or problem.quadratic)
        self._lp = WarmLp(problem) if has_lp else None
        self._oracle = (QuadraticOracle if problem.quadratic else GapOracle)(problem, solver, gap)
        self._is_linear, self._objectives = is_linear, view.arranged(objectives)

    def minimise(self, probe: Probe, run: Run) -> None:
        budget = run.budget
        if probe.request.seconds < math.inf and not self._is_linear:
            budget = budget.part()
            budget.limit_time(probe.request.seconds)
        if not self._find_corner(probe, budget):
            self._find_lexicographic(probe, budget)
        # A solve that only ran out of its own time is no reason to end the run.
        probe.is_answered = True

    def _find_corner(self, probe: Probe, budget: Budget) -> bool:
        if self._lp is None or not probe.request.leeway:
            return False
        axis, leeway = self._view.order[1], probe.request.leeway
        if (best := self._lp.corner_near(axis, probe.bound[0], leeway, budget)) is None:
            return False
        self.evidence.add(TOLERANCES)
        first, second = probe.offer(self._view.problem.solution(best))
        probe.corners += [(first, second + 1), (first + 1, second)]
        return True

    def _find_lexicographic(self, probe: Probe, budget: Budget) -> None:
        request, bounds = probe.request, [math.inf, *probe.bound]
        if self._lp is not None:
            self._lp.go_near(self._view.restored(bounds))
        start = None if probe.start is None else self._view.problem.vector(probe.start)
        solved, is_efficient = self._solve(request.first, bounds, start, budget)
        best, lowers = solved.best, {request.first: _lower(solved)}
        if best is not None and request.first == 0:
            least = min(lowers[0], round(self._objectives[0].level(best)))
            if least > request.limit + 1:
                best, lowers[0] = None, least
        # Under a gap, only the ends are worth the solves that break ties.
        has_ties = self._is_linear or self._oracle.gap <= LEAST_GAP or min(bounds) == math.inf
        others = [k for k in range(len(bounds)) if k != request.first and has_ties]
        try:
            for last, place in itertools.pairwise([request.first, *others]):
                if best is None or not solved.is_final:
                    break
                if not is_efficient:
                    level = self._objectives[last].level(best)
                    bounds[last] = max(level, round(level, 3))  # noise may have lowered it
                    solved = self._break_tie(place, bounds, best, budget)
                    found = [each for each in (solved.best, best) if each is not None]
                    best = min(found, key=self._objectives[place].level)
                lowers[place] = _lower(solved)
        finally:
            self._answer(probe, best, lowers)

    def _break_tie(
        self, place: int, bounds: list[float], best: Floats, budget: Budget
    ) -> SolveResult:
        """On a continuous objective, the bounds leave no room, and tolerances may decide."""
        if any(each.whole is None for each in self._objectives):
            with suppress(SolverError):
                if (solved := self._solve(place, bounds, best, budget)[0]).best is not None:
                    return solved
            bounds = [x + (y.whole is None) for x, y in zip(bounds, self._objectives, strict=True)]
        solved = self._solve(place, bounds, best, budget)[0]
        return SolveResult() if solved.best is None else solved

    def _answer(self, probe: Probe, best: Floats | None, lowers: dict[int, float]) -> None:
        """Each solve has shown a corner to be empty, within the levels that those before it set."""
        corner = [math.inf, *(level + 1 for level in probe.bound)]
        levels: Sequence[float] = [math.inf] * len(corner)
        if best is not None:
            levels = probe.offer(self._view.problem.solution(best))
            # A tolerance may have let the solution pass a continuous bound.
            corner = [max(x, level + 1) for x, level in zip(corner, levels, strict=True)]
        for place, lower in lowers.items():
            corner[place] = min(corner[place], lower, levels[place])
            probe.corners.append(corner.copy())
            corner[place] = levels[place] + 1

    def _solve(
        self, place: int, bounds: list[float], start: Floats | None, budget: Budget
    ) -> tuple[SolveResult, bool]:
        """Also whether the best is known to be efficient."""
        index, oracle = self._view.order[place], self._oracle
        # An oracle would take the objective's own bound for a cutoff. The start is within it.
        limits = self._view.restored([math.inf if k == place else x for k, x in enumerate(bounds)])
        solved = None if self._lp is None else self._lp.minimise(index, limits, budget)
        is_efficient = place == 0 and self._lp is not None and self._lp.is_efficient()
        if solved is None or (solved.best is None and start is not None):
            oracle.start, is_efficient = start, False
            solved = oracle.minimise(index, limits, budget)
        self.evidence |= solved.evidence
        return solved, is_efficient


def _lower(solved: SolveResult) -> float:
    """Infinite if nothing is better than its best."""
    return min(solved.floor, math.inf if solved.is_final else solved.lower)
