"""A routing instance in integers, as kernels and separators see it. Node 0 is the depot."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Bools, Ints
from matheur.core.budget import Budget

# Either takes about a tenth of a second, the second at 2,000 nodes.
_MAX_NODES_AT_ONCE, _SOURCES_AT_ONCE = 400, 8


class Network(NamedTuple):
    """Distances may break the triangle inequality, so every bound uses shortest paths.

    `outward` and `homeward` are those from and to the depot. No route is longer than `max_length`,
    and every plan has one of at least `min_longest`.
    """

    distance: Ints
    service: Ints
    demand: Ints
    outward: Ints
    homeward: Ints
    capacity: int
    min_routes: int
    max_routes: int
    max_length: int
    min_longest: int
    has_length_limit: bool
    is_symmetric: bool


def build_network(
    distance: Ints,
    service: Ints,
    demand: Ints,
    capacity: int,
    min_routes: int,
    max_routes: int,
    max_length: int | None,
) -> Network:
    outward, homeward = _from_depot(distance), _from_depot(distance.T)
    longest_possible = int(distance.max(axis=1).sum() + service.sum())
    return Network(
        np.ascontiguousarray(distance),
        service,
        demand,
        outward,
        homeward,
        capacity,
        min_routes=int(min_routes),
        max_routes=min(int(max_routes), len(demand) - 1),
        max_length=longest_possible if max_length is None else min(max_length, longest_possible),
        min_longest=int((outward + service + homeward).max()),
        has_length_limit=max_length is not None,
        is_symmetric=np.array_equal(distance, distance.T),
    )


def shortest_paths(distance: Ints, budget: Budget | None = None) -> Ints:
    """All pairs. Under a budget, a large network goes by blocks of sources, to see the clock."""
    from scipy.sparse import csgraph

    graph = csgraph.csgraph_from_dense(distance, null_value=None)  # 0 is a length like any other
    if budget is None or len(distance) <= _MAX_NODES_AT_ONCE:
        return np.array(csgraph.floyd_warshall(graph), dtype=np.int64)
    shortest = np.empty(distance.shape, np.int64)
    for sources in np.array_split(np.arange(len(distance)), len(distance) // _SOURCES_AT_ONCE):
        budget.check()
        shortest[sources] = csgraph.dijkstra(graph, indices=sources)
    return shortest


def vehicles_for(network: Network, customers: Bools | list[int]) -> int:
    """How many vehicles the load of some customers needs, and at least one."""
    return max(1, -(-int(network.demand[customers].sum()) // network.capacity))


def usable_arcs(network: Network, bound: int) -> Bools:
    """The arcs that a route within the capacity and the length bound can have."""
    reach, back = network.outward + network.service, network.homeward + network.service
    is_usable: Bools = (reach[:, None] + network.distance + back[None, :] <= bound) & (
        network.demand[:, None] + network.demand[None, :] <= network.capacity
    )
    np.fill_diagonal(is_usable, False)
    return is_usable


def light_customers(network: Network) -> Ints:
    """Those whose demand is so small that the capacity hardly counts their visits."""
    return 1 + np.flatnonzero(4 * len(network.demand) * network.demand[1:] < network.capacity)


def _from_depot(distance: Ints) -> Ints:
    """Dijkstra's algorithm. Importing scipy's would slow each `read` and `verify`."""
    reached: Ints = distance[0].copy()
    is_open = np.arange(len(reached)) > 0
    for _ in range(len(reached) - 1):
        nearest = np.flatnonzero(is_open)[reached[is_open].argmin()]
        is_open[nearest] = False
        np.minimum(reached, reached[nearest] + distance[nearest], out=reached)
    return reached
