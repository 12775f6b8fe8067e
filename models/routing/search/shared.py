"""What the threads of one search share: the front, and the pool of routes."""

import threading
from collections.abc import Iterable

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Ints
from matheur.core.budget import Budget
from matheur.core.front import Point
from matheur.exact.biobjective import BiobjectiveBoundSets, Entry
from matheur.exact.zone import ObjectiveSpace
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.problem import RoutingProblem
from matheur.models.routing.search.annealer import RunResult
from matheur.models.routing.search.pool import Column, Pool
from matheur.models.tours.routes import routes_in, tour_of

_POOL_SIZE = 3000


class SharedFront:
    """Safe for several threads. An entry's solution is a giant tour."""

    def __init__(
        self, problem: RoutingProblem, cutoff: float | None, clock: Budget, rng: Generator
    ) -> None:
        self._problem, self._clock, self._lock = problem, clock, threading.Lock()
        self._bound_sets = BiobjectiveBoundSets(
            ObjectiveSpace((problem._scale, problem._scale)), cutoff
        )
        self._pool = Pool(problem._network, rng, _POOL_SIZE + problem.num_customers)

    def __len__(self) -> int:
        return len(self.entries)

    @property
    def entries(self) -> list[Entry]:
        """Cheapest first, up to the cutoff."""
        with self._lock:
            cutoff = self._bound_sets.cutoff
            return [entry for entry in self._bound_sets.entries if entry.first <= cutoff]

    @property
    def cutoff(self) -> float:
        with self._lock:
            return self._bound_sets.cutoff

    @property
    def cost_limit(self) -> float | None:
        return self._problem._scale.limit(self.cutoff)

    def best_within(self, bound: int) -> Entry | None:
        with self._lock:
            return self._bound_sets.best_within(bound)

    def add_result(self, result: RunResult, is_pooled: bool) -> None:
        for (cost, longest), tour in zip(result.values.tolist(), result.tours, strict=True):
            self._add(cost, longest, tour.copy(), self._clock.elapsed)
        if is_pooled:
            with self._lock:
                self._pool.add([*result.tours, *result.samples])

    def add_columns(self, columns: list[Column]) -> None:
        tour = tour_of([each.stops for each in columns], self._problem.num_customers)
        cost, longest = sum(each.travel for each in columns), max(each.length for each in columns)
        self._add(cost, longest, tour, self._clock.elapsed)

    def add_points(self, points: Iterable[Point]) -> None:
        for point in points:
            cost, longest = map(self._problem._scale.level, point.values)
            tour = tour_of(point.solution.routes, self._problem.num_customers)
            self._add(cost, longest, tour, point.found_at)

    def columns_within(self, bound: int, best: Entry) -> list[Column]:
        """The routes seen lately, and those of the best plan, so that there is a partition."""
        with self._lock:
            self._pool.add([best.solution])
            return self._pool.within(bound)

    def points(self, is_cut_off: bool = True) -> tuple[Point, ...]:
        """The front, valued by the problem's own rules."""
        with self._lock:
            everything = list(self._bound_sets.entries)
        entries = self.entries if is_cut_off else everything
        pairs = [(RoutingPlan(routes_in(entry.solution)), entry.found_at) for entry in entries]
        return tuple(Point(self._problem.evaluate(plan), plan, False, at) for plan, at in pairs)

    def grid(self, count: int, rng: Generator) -> list[int]:
        """Falling bounds, evenly spread along the front and on to the least conceivable one."""
        entries, floor = self.entries, self._problem._network.min_longest
        if not entries:
            return []
        costs, longest = np.array([*(each[:2] for each in entries), (entries[-1].first, floor)]).T
        way = sum(abs(each - each[0]) / max(np.ptp(each), 1) for each in (costs, longest))
        marks = (np.arange(count) + rng.random()) / count * np.max(way)
        return sorted({floor, *np.interp(marks, way, longest).astype(int).tolist()}, reverse=True)

    def _add(self, cost: int, longest: int, tour: Ints, found_at: float) -> None:
        with self._lock:
            self._bound_sets.add_entry(Entry(cost, longest, (), tour, found_at))
