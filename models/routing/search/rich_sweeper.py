"""One worker's epsilon-constraint sweeps over PyVRP's search, for any number of objectives."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.search.iterated import IteratedSearch
from matheur.models.routing.search.rich_front import RichFront

_FIRST_ROUND_PER_CUSTOMER, _LONGEST_ROUND_PER_PAIR = 10, 10
_ROUND_GROWTH = 3
_CHEAP_END_SHARE = 0.35
# A front that the cutoff keeps this narrow is hardly more than its cheap end.
_NARROW_CUTOFF, _NARROW_SHARE = 1.01, 0.8
_STEPS = 10


@dataclass
class RichSweeper:
    """Bounds have a level for each objective, and `floors` are levels that no plan is below."""

    search: IteratedSearch
    objectives: Sequence[str]
    floors: Floats
    num_customers: int
    archive: RichFront
    budget: Budget
    rng: Generator
    after_batch: Callable[[], None]

    def run(self) -> None:
        """Spend the budget. The early rounds give a whole front soon, and cost little."""
        iterations = _FIRST_ROUND_PER_CUSTOMER * self.num_customers
        longest = _LONGEST_ROUND_PER_PAIR * (self.num_customers * (len(self.objectives) - 1)) ** 2
        with suppress(BudgetSpentError):
            while True:
                self._round(self.budget.portion(1, iterations))
                iterations = min(iterations * _ROUND_GROWTH, longest)

    def _round(self, budget: Budget) -> None:
        """Each share is one of what is left."""
        free = np.full(len(self.objectives), math.inf)
        best = self.archive.best_within(free)
        is_narrow = best is not None and self.archive.cutoff <= _NARROW_CUTOFF * best[0][0]
        share = _NARROW_SHARE if is_narrow else _CHEAP_END_SHARE
        self._improve(free, best and best[1], budget.portion(share))
        axes = self.rng.permutation(np.arange(1, len(free))).tolist()
        for index, axis in enumerate(axes * len(axes)):
            bounds = free if index < len(axes) else self._drawn_bounds(axis)
            line = budget.portion(1 / (len(axes) ** 2 - index))
            if self.archive.best_within(bounds) is None:
                self._improve(bounds, best and best[1], line.portion(0.3))
            self._downwards(axis, bounds, line.portion(0.6))
            self._upwards(axis, bounds, line)

    def _drawn_bounds(self, axis: int) -> Floats:
        """Each other objective is left free, or must beat some point, as in a local upper bound."""
        bounds, levels = np.full(len(self.objectives), math.inf), self.archive.levels()
        for other in range(1, len(bounds)):
            if other != axis and len(levels) and self.rng.random() < 0.7:
                bounds[other] = max(self.rng.choice(levels[:, other]) - 1, self.floors[other])
        return bounds

    def _downwards(self, axis: int, bounds: Floats, budget: Budget) -> None:
        """Each run starts from the plan above its bound. One that fails shortens the steps."""
        floor = self.floors[axis]
        for left in range(_STEPS, 0, -1):
            above = self.archive.best_within(bounds)
            if above is None or (gap := above[0][axis] - floor) <= 0:
                return
            step = 1 + int(gap * self.rng.random() * min(2 / left, 1))
            tighter = _with(bounds, axis, above[0][axis] - step)
            self._improve(tighter, above[1], budget.portion(1 / min(left, gap + 1)))
            below = self.archive.best_within(tighter)
            if below is None or below[0][0] > self.archive.cutoff:
                floor = tighter[axis] + 1
            else:
                bounds = tighter

    def _upwards(self, axis: int, bounds: Floats, budget: Budget) -> None:
        """Runs that are bounded just below a point, and start from the next one."""
        levels = self.archive.levels()
        marks = np.unique(levels[(levels <= bounds).all(axis=1), axis]) - 1
        if len(marks) and self.archive.best_within(_with(bounds, axis, marks[0])) is None:
            marks = marks[1:]
        marks = np.sort(self.rng.permutation(marks)[:_STEPS])
        for index, mark in enumerate(marks):
            looser = _with(bounds, axis, mark)
            best = self.archive.best_within(looser)
            self._improve(looser, best and best[1], budget.portion(1 / (len(marks) - index)))

    def _improve(self, bounds: Floats, start: RoutingPlan | None, budget: Budget) -> None:
        self.budget.check()
        if budget.stop_reason is not None:
            return
        pairs = zip(self.objectives, bounds, strict=True)
        named = {name: int(bound) for name, bound in pairs if bound < math.inf}
        for plans in self.search.run(named, start, budget, self.rng):
            self.archive.add_plans(plans)
            self.after_batch()


def _with(bounds: Floats, axis: int, level: float) -> Floats:
    return np.where(np.arange(len(bounds)) == axis, level, bounds)
