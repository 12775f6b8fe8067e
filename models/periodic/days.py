"""One day as a routing problem of its own, for savings, split and local search."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.cuts.network import Network, build_network
from matheur.models.periodic.arrays import Roads
from matheur.models.tours.local_search import LocalSearch
from matheur.models.tours.operators import savings_arcs, savings_order, split

# The kernels count in integers: so many to the longest distance, and to the day's capacity.
_UNITS = 10**6
_NO_LIMIT = 10**15


class Routed(NamedTuple):
    """A giant tour, and by what shares of their limits its routes are too heavy or too long."""

    tour: Ints
    travel: float
    violation: float


class DayRouter:
    """Routes a day's customers, given in some `order` with their `loads`."""

    def __init__(self, roads: Roads) -> None:
        self._roads = roads
        scale = _UNITS / (max(roads.distance.max(), roads.service.max()) or 1)
        # Rounded down, so that what just fits does so in integers too.
        distance, service = ((x * scale).astype(np.int64) for x in (roads.distance, roads.service))
        self._bounds = np.minimum(roads.length_limit * scale, _NO_LIMIT).astype(np.int64).tolist()
        self._whole = build_network(distance, service, service * 0, _UNITS, 1, len(service), None)

    def savings(self, day: int, order: Array, loads: Floats, stream: Array) -> Ints:
        """The customers in the order of a randomised savings plan."""
        nodes = np.append(0, order)
        network = self._network(day, nodes, loads)
        found = np.zeros(len(order), np.int64)
        savings_order(network, savings_arcs(network), self._bounds[day], stream, found)
        return nodes[found]

    def route(self, day: int, order: Array, loads: Floats, stream: Array) -> Routed:
        """Split the order into routes, and improve them to a local optimum."""
        nodes, bound = np.append(0, order), self._bounds[day]
        network = self._network(day, nodes, loads)
        fleet = min(int(self._roads.fleet[day]), len(order))
        local_search, tour = LocalSearch(network, fleet), np.zeros(len(order) + fleet, np.int64)
        split(network, np.arange(1, len(nodes)), bound, local_search.weights, fleet, tour)
        local_search.improve(tour, bound, stream)
        return self._measured(day, nodes[tour], np.append(0, loads)[tour])

    def _network(self, day: int, nodes: Ints, loads: Floats) -> Network:
        whole = self._whole
        demand = np.append(0, loads) / (self._roads.capacity[day] or 1) * _UNITS
        return whole._replace(
            distance=np.ascontiguousarray(whole.distance[nodes[:, None], nodes]),
            service=whole.service[nodes],
            demand=demand.astype(np.int64),
            outward=whole.outward[nodes],
            homeward=whole.homeward[nodes],
        )

    def _measured(self, day: int, tour: Ints, loads: Floats) -> Routed:
        """In the problem's own numbers."""
        roads, previous = self._roads, np.append(0, tour[:-1])
        legs, starts = roads.distance[previous, tour], np.flatnonzero(previous == 0)
        overload = np.add.reduceat(loads, starts) - roads.capacity[day]
        overrun = np.add.reduceat(legs + roads.service[tour], starts) - roads.length_limit[day]
        violation = overload[overload > 0].sum() / (roads.capacity[day] or 1)
        violation += overrun[overrun > 0].sum() / (roads.length_limit[day] or 1)
        return Routed(tour, float(legs.sum()), float(violation))
