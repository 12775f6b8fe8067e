"""A search of the whole front of a problem that is not plain. Only this path imports PyVRP."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from matheur.core.arrays import Ints
from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError
from matheur.core.method import Run
from matheur.models.routing.arrays import RoutingArrays
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.problem import RoutingProblem
from matheur.models.routing.search.iterated import Bounds, IteratedSearch
from matheur.models.routing.search.rich_front import RichFront
from matheur.models.routing.search.rich_sweeper import RichSweeper
from matheur.models.routing.search.threads import run_on_threads


class RichSearch:
    """It is used as `ParallelSearch` is, and does not recombine routes."""

    def __init__(self, problem: RoutingProblem, cutoff: float | None, run: Run) -> None:
        self.archive = RichFront(problem, cutoff, run.budget)
        self._problem, self._run = problem, run
        self._search = IteratedSearch(problem._arrays, problem.objective_names, run.budget)

    def search(
        self, budget: Budget, recombines: bool, after_run: Callable[[], None] = lambda: None
    ) -> None:
        """Spend a limited budget. `after_run` is called in this thread."""
        problem, names = self._problem, self._problem.objective_names
        if not len(self.archive):  # even a run with no time has its chance of a plan
            self.improve({}, None, budget.portion(1, 1))
        with suppress(BudgetSpentError):
            budget.check()
            floors = self._search.watched(_floors, problem._arrays)
            levels = np.array([floors[name] for name in names])
            shared = self._search, names, levels, problem.num_customers, self.archive
            run_on_threads(partial(RichSweeper, *shared), self._run, budget, after_run)

    def improve(self, bounds: Bounds, start: RoutingPlan | None, budget: Budget) -> None:
        """One run, for the cheapest plan within the bounds."""
        with suppress(BudgetSpentError):
            for plans in self._search.run(bounds, start, budget, self._run.rng):
                self.archive.add_plans(plans)


def _floors(arrays: RoutingArrays) -> dict[str, int]:
    """A level of each objective that no plan is below."""
    first, service = arrays.num_depots, arrays.service
    busy = arrays.travel_time + service[:, None]
    outward, homeward = (_least_times(each, first) for each in (busy, busy.T))
    start = np.maximum(arrays.earliest[:first].min() + outward, arrays.earliest)
    total = int(arrays.demand.sum())
    return {
        "cost": 0,
        "longest_route": (outward + homeward).max(),
        "makespan": (start + homeward)[first:].max(),
        "vehicles": max(arrays.min_routes, -(-total // max(arrays.capacity.max(), 1))),
        "max_load": max(arrays.demand.max(), -(-total // arrays.max_routes)),
        "max_stops": -((first - len(service)) // arrays.max_routes),
    }


def _least_times(times: Ints, num_depots: int) -> Ints:
    """From the nearest depot to each node, by Bellman and Ford."""
    least: Ints = times[:num_depots].min(axis=0)
    changed = np.arange(len(times))
    while len(changed):
        before, least = least, np.minimum(least, (least[changed, None] + times[changed]).min(0))
        changed = np.flatnonzero(least < before)
    return least
