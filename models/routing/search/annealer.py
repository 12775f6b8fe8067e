"""One walk from hot to cold, towards the cheapest plan with no route over a bound."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Ints
from matheur.core.budget import Budget
from matheur.cuts.network import Network
from matheur.models.routing.routes import empty_routes, nearest_customers
from matheur.models.routing.search.annealing import ADAPT_EVERY, anneal
from matheur.models.routing.search.state import AnnealingState, Front
from matheur.runtime.random_numbers import new_stream

_FRONT_SIZE = 256
_NEIGHBOURS = 100
# Temperatures, as shares of the mean distance from the depot.
HOT, _COLD = 0.3, 0.005
# A kernel call is one step of the cooling, and takes a few hundredths of a second at most.
_COOLING_STEPS, _MAX_CALL_WORK = 60, 2_000_000
# Past this share of a walk with no plan, penalties rise faster: a new route may be the only cure.
_PATIENCE, _URGENCY = 0.3, 2
_SAMPLES = 8


class RunResult(NamedTuple):
    """The nondominated plans of a walk, as giant tours. `samples` are from its colder part."""

    costs: list[int]
    longest: list[int]
    tours: Ints
    samples: list[Ints]


class Annealer:
    """Walks share nothing that changes, so several may run at once."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._neighbours = nearest_customers(network, _NEIGHBOURS)
        distance = network.distance
        self._inward = distance if network.is_symmetric else np.ascontiguousarray(distance.T)
        self._reach = max(float(distance[0, 1:].mean()), 1.0)

    def run(
        self, bound: int, start: Ints | None, budget: Budget, rng: Generator, heat: float = HOT
    ) -> RunResult:
        """Cool as the budget is spent. The tour `start` need not serve everyone."""
        network, state = self._network, self._new_state(rng)
        nodes = len(network.demand)
        tour = np.zeros(2 * (nodes - 1), dtype=np.int64) if start is None else start.copy()
        size, cost, longest = (np.zeros(x, dtype=np.int64) for x in (1, _FRONT_SIZE, _FRONT_SIZE))
        front = Front(size, cost, longest, np.empty((_FRONT_SIZE, len(tour)), dtype=np.int64))
        samples: list[Ints] = []
        iterations = ADAPT_EVERY
        while True:
            # In steps, so that a run which stops by count does not depend on the clock.
            spent = min(int(budget.spent_share * _COOLING_STEPS) / _COOLING_STEPS, 1)
            temperature = self._reach * heat * (_COLD / heat) ** spent
            iterations = int(min(iterations, budget.evaluations_left))
            if spent >= _PATIENCE and not (longest[: size[0]] <= bound).any():
                state.weights[:] *= _URGENCY
            anneal(network, state, front, tour, bound, temperature, iterations)
            budget.spend(iterations)
            samples.append(tour.copy())
            if budget.stop_reason is not None:
                found = slice(size[0])
                tours, cold = front.tours[found].copy(), samples[len(samples) // 2 :]
                chosen = cold[:: -(len(cold) // _SAMPLES + 1)]
                return RunResult(cost[found].tolist(), longest[found].tolist(), tours, chosen)
            expected = budget.evaluations / max(budget.spent_share, 1e-9)
            iterations = int(min(round(expected) / _COOLING_STEPS, _MAX_CALL_WORK / (nodes + 100)))
            iterations = max(1, iterations // ADAPT_EVERY) * ADAPT_EVERY

    def _new_state(self, rng: Generator) -> AnnealingState:
        network = self._network
        nodes, fleet = len(network.demand), max(network.max_routes, network.min_routes)
        return AnnealingState(
            current=empty_routes(network, fleet),
            trial=empty_routes(network, fleet),
            span=np.zeros(1, dtype=np.int64),
            is_touched=np.zeros(fleet, dtype=bool),
            is_near=np.zeros(fleet, dtype=bool),
            candidates=np.zeros(fleet + 1, dtype=np.int64),
            removed=np.zeros(nodes, dtype=np.int64),
            keys=np.zeros(nodes),
            weights=np.array([self._reach / max(network.demand[1:].mean(), 1), 2.0]),
            neighbours=self._neighbours,
            inward=self._inward,
            stream=new_stream(rng),
        )
