"""One worker's epsilon-constraint sweeps: annealing under many bounds, in ever longer rounds."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from numpy.random import Generator

from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.cuts.network import Network
from matheur.exact.biobjective import Entry
from matheur.models.routing.search.annealer import HOT, Annealer
from matheur.models.routing.search.shared import SharedFront
from matheur.models.tours.routes import routes_in

_FIRST_ROUND_PER_CUSTOMER = 100
_ROUND_GROWTH = 8
_FEW_BOUNDS, _MANY_BOUNDS = 10, 60
# A run of 100 iterations a customer starts this hot. A shorter one could not cool down from there.
_HEAT, _LEAST_HEAT = 0.03, 0.008
_CHEAP_END_SHARE, _CHEAP_END_HEAT = 0.27, 0.1
# The most of a budget that recombination may spend in vain, in all and in one call.
_WASTED_SHARE, _CALL_SHARE = 0.12, 0.04


@dataclass
class Sweeper:
    network: Network
    annealer: Annealer
    archive: SharedFront
    recombines: bool
    budget: Budget
    rng: Generator
    after_run: Callable[[], None]
    _wasted: float = 0.0

    def run(self) -> None:
        """Spend the budget. The early rounds give a whole front soon, and cost little."""
        iterations = _FIRST_ROUND_PER_CUSTOMER * len(self.network.demand)
        with suppress(BudgetSpentError):
            self._round(0.2, iterations, is_first=True)
            while self._expected(self.budget) > _ROUND_GROWTH**2 * iterations:
                iterations *= _ROUND_GROWTH
                self._round(1, iterations)
            while True:
                self._round(1)

    def _round(self, share: float, most: float = math.inf, is_first: bool = False) -> None:
        """Each share is one of what is left. A stage with nothing to do leaves it to the next."""
        budget = self.budget.portion(share, most)
        self._cheap_end(budget, 0.4 if is_first else _CHEAP_END_SHARE, _CHEAP_END_HEAT)
        self._downwards(budget, 1 if is_first else 0.38, _FEW_BOUNDS)
        if not is_first:
            self._upwards(budget, 0.5, _FEW_BOUNDS)
            self._cheap_end(budget, 0.25)
            self._downwards(budget, 0.5, _MANY_BOUNDS)
            self._upwards(budget, 1, _MANY_BOUNDS)

    def _cheap_end(self, budget: Budget, share: float, heat: float = 0) -> None:
        bound = self.network.max_length
        self._anneal(bound, self.archive.best_within(bound), budget, share, heat)

    def _downwards(self, outer: Budget, share: float, count: int) -> None:
        """Each run starts from the plan above its bound, and so carries improvements along."""
        archive, floor = self.archive, self.network.min_longest
        grid, bound = archive.grid(count, self.rng), self.network.max_length
        budget = outer.portion(share)
        for index, level in enumerate(grid):
            above = archive.best_within(bound)
            if above is None or above.first > archive.cutoff or above.second <= floor:
                break
            bound = min(level, above.second - 1)
            self._anneal(bound, above, budget, 1 / (len(grid) - index + 1))
        # A bound that no plan met may have skipped the last points.
        for left in range(count // 2, 0, -1):
            if not (entries := archive.entries) or (bound := entries[-1].second - 1) < floor:
                return
            self._anneal(bound, entries[-1], budget, 1 / min(left, count // 4))
            if archive.entries[-1].second > bound:
                return

    def _upwards(self, outer: Budget, share: float, count: int) -> None:
        if not (entries := self.archive.entries):
            return
        below = entries[-1].second
        grid = [bound for bound in self.archive.grid(count, self.rng) if bound >= below]
        budget = outer.portion(share)
        for index, bound in enumerate(reversed(grid)):
            self._anneal(bound, self.archive.best_within(below), budget, 1 / (len(grid) - index))
            below = bound

    def _anneal(
        self, bound: int, start: Entry | None, outer: Budget, share: float, heat: float = 0
    ) -> None:
        self.budget.check()
        if outer.stop_reason is not None:
            return
        budget = outer.portion(share)
        effort = self._expected(budget) / (100 * len(self.network.demand))
        heat = min(max(_HEAT * math.sqrt(effort), _LEAST_HEAT, heat), HOT)
        result = self.annealer.run(bound, start and start.solution, budget, self.rng, heat)
        self.archive.add_result(result, self.recombines)
        if self.recombines and self._wasted < _WASTED_SHARE * self.budget.spent_share:
            self._recombine(bound, outer)
        self.after_run()

    def _recombine(self, bound: int, outer: Budget) -> None:
        from matheur.models.routing.search.partition import cheapest_partition

        if (best := self.archive.best_within(bound)) is None:
            return
        columns = self.archive.columns_within(bound, best)
        routes = len(routes_in(best.solution))
        before, chosen = self.budget.spent_share, None
        budget = outer.part()
        budget.limit_time(_CALL_SHARE * self.budget.max_seconds)
        # Without the solver the search is weaker, but no less right.
        with suppress(SolverError, BudgetSpentError):
            chosen = cheapest_partition(self.network, columns, best.first, routes, budget)
        outer.spend(int(min(budget.evaluations, outer.evaluations_left)))
        if chosen is not None:
            self.archive.add_columns(chosen)
        is_better = chosen is not None and sum(each.travel for each in chosen) < best.first
        self._wasted += (self.budget.spent_share - before) * (0.5 if is_better else 1)

    def _expected(self, budget: Budget) -> float:
        """How many iterations a budget will allow, at the pace so far."""
        pace = (self.budget.evaluations + 100) / (self.budget.elapsed + 0.001)
        return min(budget.evaluations_left, budget.seconds_left * pace)
