"""Good plans for one bound or for a whole front, from the ruin-and-recreate kernel."""

from collections.abc import Iterable

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Ints
from matheur.core.budget import Budget
from matheur.core.draws import new_stream
from matheur.cuts.network import Network
from matheur.models.routing.problem import RoutingPlan
from matheur.models.routing.routes import (
    empty_routes,
    nearest_customers,
    plan_of,
    search_fleet,
    tour_of,
)
from matheur.models.routing.ruin import Front, Walk, anneal

_FRONT_SIZE = 512
_NEIGHBOURS = 100
# Temperatures, as shares of the mean distance from the depot.
_HOT, _COLD = 0.3, 0.005
# Iterations times nodes in one kernel call: a few hundredths of a second.
_CALL_WORK = 400_000
_MAX_FIRST_BOUNDS = 40


class Annealer:
    """Keeps the best plans over many walks."""

    def __init__(self, network: Network, rng: Generator) -> None:
        self._network = network
        nodes, fleet = len(network.demand), search_fleet(network)
        self._reach = max(float(network.distance[0, 1:].mean()), 1.0)
        self._walk = Walk(
            current=empty_routes(network, fleet),
            trial=empty_routes(network, fleet),
            is_touched=np.zeros(fleet, dtype=bool),
            removed=np.zeros(nodes, dtype=np.int64),
            keys=np.zeros(nodes),
            weights=np.ones(2),
            neighbours=nearest_customers(network, _NEIGHBOURS),
            stream=new_stream(rng),
        )
        self._front = Front(
            size=np.zeros(1, dtype=np.int64),
            cost=np.zeros(_FRONT_SIZE, dtype=np.int64),
            longest=np.zeros(_FRONT_SIZE, dtype=np.int64),
            tours=np.zeros((_FRONT_SIZE, 2 * (nodes - 1)), dtype=np.int64),
            is_new=np.zeros(_FRONT_SIZE, dtype=bool),
        )

    def search(
        self,
        bound: int,
        iterations: int,
        budget: Budget,
        start: Iterable[Iterable[int]] | None = None,
    ) -> None:
        """One walk from hot to cold, towards the cheapest plan with no route over the bound.

        The routes of `start` need not serve everyone.
        """
        network = self._network
        tour = (
            self._nearest_tour(bound) if start is None else tour_of(start, len(network.demand) - 1)
        )
        self._walk.weights[:] = self._reach / max(network.demand[1:].mean(), 1), 2
        calls = max(1, iterations * len(network.demand) // _CALL_WORK)
        temperatures = self._reach * np.geomspace(_HOT, _COLD, calls + 1)
        for call in range(calls):
            span = float(temperatures[call]), float(temperatures[call + 1])
            anneal(network, self._walk, self._front, tour, bound, span, iterations // calls)
            if budget.stop_reason is not None:
                return

    def sweep(self, iterations: int, budget: Budget, cutoff: float | None = None) -> None:
        """Walk under a falling bound, until no plan is found or costs pass the cutoff factor."""
        bound, floor = self._network.max_length, self._network.min_longest
        least_step = 1
        while bound >= floor and budget.stop_reason is None:
            self.search(bound, iterations, budget)
            if (best := self._best_within(bound)) is None:
                return
            costs = self._front.cost[: self._front.size[0]]
            if cutoff is not None and costs[best] > cutoff * costs.min():
                return
            longest = int(self._front.longest[best])
            least_step = max(least_step, (longest - floor) // _MAX_FIRST_BOUNDS)
            bound = longest - least_step

    def take_new_plans(self) -> list[RoutingPlan]:
        """The nondominated plans found since the last call."""
        fresh = np.flatnonzero(self._front.is_new[: self._front.size[0]])
        self._front.is_new[:] = False
        return [plan_of(self._front.tours[index]) for index in fresh]

    def _best_within(self, bound: int) -> int | None:
        within = np.flatnonzero(self._front.longest[: self._front.size[0]] <= bound)
        return int(within[self._front.cost[within].argmin()]) if len(within) else None

    def _nearest_tour(self, bound: int) -> Ints:
        if (count := self._front.size[0]) == 0:
            return np.zeros(self._front.tours.shape[1], dtype=np.int64)
        best = self._best_within(bound)
        tour: Ints = self._front.tours[
            self._front.longest[:count].argmin() if best is None else best
        ]
        return tour.copy()
