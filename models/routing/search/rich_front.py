"""The front that the threads of a search share, for any number of objectives."""

import math
import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.core.errors import InvalidSolutionError
from matheur.core.front import Point
from matheur.heuristics.archive import Archive
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.problem import RoutingProblem
from matheur.models.routing.units import exact


class RichFront:
    """Safe for several threads. It holds only what the referee has valued."""

    def __init__(self, problem: RoutingProblem, cutoff: float | None, clock: Budget) -> None:
        self._problem, self._factor, self._clock = problem, cutoff, clock
        self._archive, self._lock = Archive(), threading.RLock()

    def __len__(self) -> int:
        return len(self.levels())

    @property
    def cutoff(self) -> float:
        with self._lock:
            if self._factor is None or not len(self._archive):
                return math.inf
            return math.floor(exact(self._factor) * int(self._archive.values[:, 0].min()))

    @property
    def cost_limit(self) -> float | None:
        return self._problem._scales[0].limit(self.cutoff)

    def levels(self) -> Floats:
        """One row a point, up to the cutoff."""
        with self._lock:
            levels = self._archive.values.reshape(-1, len(self._problem.objectives))
            return levels[levels[:, 0] <= self.cutoff]

    def best_within(self, bounds: Floats) -> tuple[Floats, RoutingPlan] | None:
        """The levels and the plan of the cheapest point within a bound on each objective."""
        with self._lock:
            levels = self._archive.values.reshape(-1, len(bounds))
            rows = np.flatnonzero((levels <= bounds).all(axis=1))
            if not len(rows):
                return None
            row = rows[levels[rows, 0].argmin()]
            return levels[row], self._archive.genomes[row].solution

    def add_plans(self, plans: Iterable[RoutingPlan]) -> None:
        for plan in plans:
            with suppress(InvalidSolutionError):
                values = self._problem.evaluate(plan)
                self.add_points([Point(values, plan, False, self._clock.elapsed)])

    def add_points(self, points: Iterable[Point]) -> None:
        for point in points:
            pairs = zip(self._problem._scales, point.values, strict=True)
            levels = np.array([[scale.level(value) for scale, value in pairs]], dtype=np.float64)
            with self._lock:
                self._archive.add(np.array([replace(point, proven=False)]), levels, point.found_at)

    def points(self, is_cut_off: bool = True) -> tuple[Point, ...]:
        with self._lock:
            limit = self.cutoff if is_cut_off else math.inf
            pairs = zip(self._archive.values.tolist(), self._archive.genomes, strict=True)
            return tuple(point for levels, point in sorted(pairs) if levels[0] <= limit)
