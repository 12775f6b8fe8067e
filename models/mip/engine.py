"""The exact engine of a MIP, for the zones of a sweep and the boxes of the search region."""

import contextlib
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, InvalidSolutionError, SolverError
from matheur.core.method import Run
from matheur.exact.payoff_table import PayoffTable
from matheur.exact.zone import Box, Zone
from matheur.models.mip.checked import SolveResult
from matheur.models.mip.criteria import LinearObjective
from matheur.models.mip.effort import Stopwatch
from matheur.models.mip.numbers import WHOLE_FLOATS
from matheur.models.mip.oracle import Oracle, lexicographic
from matheur.models.mip.reordering import Reordered
from matheur.models.mip.ties import TieBreaker, TieChains
from matheur.solvers.registry import SolverEntry

if TYPE_CHECKING:
    from matheur.models.mip.local_search import LocalSearch

_Offer: TypeAlias = Callable[[Any], object]

# The local search gets this share of the solver's time. It starts when its import has been earned.
_SEARCH_SHARE, _START_SECONDS = 1.0, 0.05
# One call of it, in combinations of moves and in seconds, and what a solve is taken to cost.
_SEARCH_WORK, _SEARCH_SECONDS, _SOLVE_SECONDS = 3_000_000, 0.01, 0.02
# A solve of the payoff table gets this share of the time left, or the larger if it finds nothing.
_SLICE_SHARE, _LONG_SLICE_SHARE = 0.08, 0.4
_UNLIMITED_SECONDS = 250.0  # stands for the time left, if there is no limit
_COMPROMISES, _MAX_UNSEEN = 5, 200


class Engine:
    def __init__(self, view: Reordered, solver: SolverEntry, has_local_search: bool) -> None:
        self.evidence: set[str] = set()
        self._view, self._problem = view, view.problem
        self._oracle = Oracle(self._problem, solver)
        rows, criteria = self._problem.rows, self._problem.criteria
        is_discrete = all(each.is_discrete for each in criteria)
        self._ties = TieBreaker(self._oracle) if is_discrete and len(criteria) == 2 else None
        self._chains = TieChains()
        is_whole = bool(rows.program.is_integer.all()) and rows.is_all_whole
        is_whole &= self._problem.open_conditions is None
        self._may_search = has_local_search and is_whole and is_discrete
        self._search: LocalSearch | None = None
        self._unseen: list[Floats] = []  # by the local search
        self._solver_seconds, self._searching = 0.0, Stopwatch()

    def minimise(self, zone: Zone | Box, run: Run) -> None:
        if zone.start is not None and self._search is not None and self._is_search_due():
            self._unseen.append(self._problem.vector(zone.start))
            self._explore(zone.offer, run.budget)
            if zone.is_closed:
                return
        first, bounds = self._view.order[0], self._view.restored((zone.limit, *zone.bounds))
        with (watch := Stopwatch()).running(run.budget, _SOLVE_SECONDS):
            if self._ties is None:
                solved = self._oracle.minimise(first, bounds, run.budget)
            else:
                solved = self._ties.minimise(zone.limit, zone.bounds[0], run.budget)
        # The tree finds its optima about as fast as it would prove them, and needs no help.
        self._solver_seconds += watch.seconds if solved.evidence else 0.0
        self._offer(solved, zone.offer)
        zone.raise_lower(self._lower(solved, first, bounds))
        if not solved.is_final:
            raise BudgetSpentError
        if solved.best is not None:
            self._end_chain(solved.best, zone.offer, run.budget)
        # After the claim, so that a better solution from the search would expose the solver.
        self._explore(zone.offer, run.budget)

    def fill_payoff_table(self, table: PayoffTable, run: Run) -> None:
        """Minimise each objective alone, which also shows whether it is bounded.

        No solve may take all the time, or a run that is cut short would have one corner.
        """
        free, is_hard, share = [math.inf] * len(self._view.order), False, _SLICE_SHARE
        for place, index in enumerate(self._view.order):
            if table.floor(place) > -math.inf:
                continue
            run.budget.check()
            solved = self._oracle.minimise(index, free, _slice(run.budget, share))
            if not solved.is_final and not solved.vectors:
                share = _LONG_SLICE_SHARE
                solved = self._oracle.minimise(index, free, _slice(run.budget, share))
            if not solved.is_final and solved.lower == -math.inf and not self._is_boxed(index):
                self._offer(solved, table.offer)
                solved = self._oracle.minimise(index, free, run.budget)
            # While another objective is minimised, a big-M lets the first one be absurd.
            first = self._oracle.objectives[self._view.order[0]]
            if place > 0:
                solved.vectors = [
                    x for x in solved.vectors if abs(first.level(x)) < WHOLE_FLOATS / 2
                ]
            self._offer(solved, table.offer)
            table.raise_floor(place, self._lower(solved, index, free))
            is_hard |= not solved.is_final
            is_cheap = solved.is_final and not solved.evidence
            if len(free) > 2 and solved.best is not None and is_cheap:
                self._next_end(place, solved.best, table.offer, _slice(run.budget, share))
            run.budget.spend(1)
        for _ in range(_COMPROMISES if is_hard else 0):
            run.budget.check()
            oracle = Oracle(self._problem, self._oracle.solver, self._compromise(run))
            solved = oracle.minimise(len(free), [*free, math.inf], _slice(run.budget, share))
            self._offer(solved, table.offer)
        self._explore(table.offer, run.budget)

    def _next_end(self, place: int, optimum: Floats, offer: _Offer, budget: Budget) -> None:
        """Break the tie by the next objective, or several optima may be one end of the front."""
        order = self._view.order
        bounds, index = [math.inf] * len(order), order[place]
        bounds[index] = self._oracle.objectives[index].level(optimum)
        solved = self._oracle.minimise(order[place - len(order) + 1], bounds, budget)
        self._offer(SolveResult(solved.vectors), offer)

    def _end_chain(self, optimum: Floats, offer: _Offer, budget: Budget) -> None:
        """Go straight to the Pareto point below an optimum that keeps being improved in steps."""
        levels = [each.level(optimum) for each in self._oracle.objectives]
        if self._chains.is_long(self._view.arranged(levels)):
            with contextlib.suppress(SolverError):  # this only saves solves
                vectors = lexicographic(self._oracle, self._view.order[1:], levels, budget).vectors
                self._offer(SolveResult(vectors), offer)

    def _offer(self, solved: SolveResult, offer: _Offer) -> None:
        self.evidence |= solved.evidence
        for vector in solved.vectors:
            offer(self._problem.solution(vector))
        if self._may_search:
            self._unseen += solved.vectors
            del self._unseen[:-_MAX_UNSEEN]

    def _is_search_due(self) -> bool:
        credit = _SEARCH_SHARE * self._solver_seconds - self._searching.seconds
        return self._may_search and credit > (_START_SECONDS if self._search is None else 0)

    def _explore(self, offer: _Offer, budget: Budget) -> None:
        if not self._is_search_due():
            return
        if self._search is None:
            from matheur.models.mip import local_search

            self._search = local_search.LocalSearch(self._problem)
        with self._searching.running(budget, _SEARCH_SECONDS):
            self._search.add(self._unseen)
            self._unseen = []
            for vector in self._search.improve(_SEARCH_WORK, budget):
                # The search adds in floats, which are exact only so far.
                with contextlib.suppress(InvalidSolutionError):
                    offer(self._problem.solution(vector))

    def _lower(self, solved: SolveResult, index: int, bounds: Sequence[float]) -> float:
        if not solved.is_final:
            return min(solved.lower, bounds[index] + 1)
        if solved.best is None:
            return bounds[index] + 1
        criterion = self._problem.criteria[index]
        return criterion.scale.level(criterion.value(solved.best))

    def _is_boxed(self, index: int) -> bool:
        """Whether the bounds of the variables alone bound an objective."""
        costs, program = self._oracle.objectives[index].costs, self._problem.program
        ends = np.concatenate([program.lower[costs > 0], program.upper[costs < 0]])
        return bool(np.isfinite(ends).all())

    def _compromise(self, run: Run) -> LinearObjective:
        costs = np.array([objective.costs for objective in self._oracle.objectives])
        sizes = np.maximum(np.abs(costs).max(axis=1), 1)
        return LinearObjective(run.rng.dirichlet(np.full(len(costs), 2.0)) / sizes @ costs)


def _slice(budget: Budget, share: float) -> Budget:
    # The part has a count if the run has one: such a run must not depend on the clock.
    count = None if budget.max_evaluations == math.inf else 1
    if budget.max_seconds < math.inf:
        return budget.part(share, count)
    part = budget.part(evaluations=count)
    if not budget.is_limited:
        part.limit_time(share * _UNLIMITED_SECONDS)
    return part
