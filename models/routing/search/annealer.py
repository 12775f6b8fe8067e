"""One run of simulated annealing, towards the cheapest plan with no route over a bound."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Ints
from matheur.core.budget import Budget
from matheur.cuts.network import Network
from matheur.heuristics.annealing import cooled
from matheur.heuristics.biobjective import new_archive
from matheur.models.routing.search.annealing import ADAPT_EVERY, anneal
from matheur.models.tours.routes import empty_routes, initial_weights, nearest_customers
from matheur.models.tours.state import NEIGHBOURS, new_state
from matheur.runtime.random_numbers import new_stream

_FRONT_SIZE = 256
# Temperatures, as shares of the mean distance from the depot.
HOT, _COLD = 0.3, 0.005
# A kernel call is one step of the cooling, and takes a few hundredths of a second at most.
_COOLING_STEPS, _MAX_CALL_WORK = 60, 2_000_000
# Past this share of a run with no plan, penalties rise faster: a new route may be the only cure.
_PATIENCE, _URGENCY = 0.3, 2
_SAMPLES = 8


class RunResult(NamedTuple):
    """The nondominated plans of a run, as giant tours. `samples` are from its colder part."""

    values: Ints
    tours: Ints
    samples: list[Ints]


class Annealer:
    """Runs share nothing that changes, so several may go on at once."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._neighbours = nearest_customers(network, NEIGHBOURS)
        distance = network.distance
        self._inward = distance if network.is_symmetric else np.ascontiguousarray(distance.T)
        self._reach = max(float(distance[0, 1:].mean()), 1.0)

    def run(
        self, bound: int, start: Ints | None, budget: Budget, rng: Generator, heat: float = HOT
    ) -> RunResult:
        """Cool as the budget is spent. The tour `start` need not serve everyone."""
        network, nodes = self._network, len(self._network.demand)
        routes = empty_routes(network, max(network.max_routes, network.min_routes))
        weights, stream = initial_weights(network), new_stream(rng)
        state = new_state(routes, weights, self._neighbours, self._inward, stream)
        tour = np.zeros(2 * (nodes - 1), dtype=np.int64) if start is None else start.copy()
        front = new_archive(_FRONT_SIZE, len(tour), np.int64)
        samples: list[Ints] = []
        iterations = ADAPT_EVERY
        while True:
            # In steps, so that a run which stops by count does not depend on the clock.
            spent = min(int(budget.spent_share * _COOLING_STEPS) / _COOLING_STEPS, 1)
            temperature = cooled(self._reach * heat, _COLD / heat, spent)
            iterations = int(min(iterations, budget.evaluations_left))
            if spent >= _PATIENCE and not (front.values[:, 1] <= bound).any():
                state.weights[:] *= _URGENCY
            anneal(network, state, front, tour, bound, temperature, iterations)
            budget.spend(iterations)
            samples.append(tour.copy())
            if budget.stop_reason is not None:
                cold = samples[len(samples) // 2 :]
                chosen = cold[:: -(len(cold) // _SAMPLES + 1)]
                return RunResult(front.values, front.solutions[front.used_slots], chosen)
            expected = budget.evaluations / max(budget.spent_share, 1e-9)
            iterations = int(min(round(expected) / _COOLING_STEPS, _MAX_CALL_WORK / (nodes + 100)))
            iterations = max(1, iterations // ADAPT_EVERY) * ADAPT_EVERY
