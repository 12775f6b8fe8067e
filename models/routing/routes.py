"""A plan as the search kernels hold it, and its form as a giant tour.

A giant tour lists the routes one after another, each followed by a 0, and is padded with 0.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.cuts.network import Network
from matheur.models.routing.data import RoutingPlan
from matheur.runtime.jit import step

_BLOCK = 256


class Routes(NamedTuple):
    """`stops[route]` is the depot, `size[route]` customers, and the depot again.

    `leg` is the distance to each customer from the stop before it.
    """

    stops: Array
    size: Ints
    load: Ints
    travel: Ints
    length: Ints
    route_of: Ints
    position_of: Ints
    leg: Ints


def empty_routes(network: Network, count: int) -> Routes:
    nodes = len(network.demand)
    per_route = (np.zeros(count, dtype=np.int64) for _ in range(4))
    per_node = (np.zeros(nodes, dtype=np.int64) for _ in range(3))
    return Routes(np.zeros((count, nodes + 1), dtype=np.uint16), *per_route, *per_node)


def search_fleet(network: Network) -> int:
    """How many routes a search holds. Without length limits, more than this are of little use."""
    by_load = int(network.demand.sum()) // network.capacity + 1
    customers = len(network.demand) - 1
    enough = customers if network.has_length_limit else max(4 * by_load, 100)
    return max(network.min_routes, min(network.max_routes, enough))


def nearest_customers(network: Network, count: int) -> Ints:
    """For each node, the `count` customers nearest to it. A customer is its own first."""
    distance, customers = network.distance, np.arange(1, len(network.demand))
    count, blocks = min(count, len(customers)), []
    for nodes in np.array_split(np.arange(len(distance)), len(distance) // _BLOCK + 1):
        both_ways = distance[nodes, 1:] + distance[1:, nodes].T
        both_ways[nodes[:, None] == customers] = -1
        # The customer's number rides in the low digits, and breaks ties.
        keys = np.partition(both_ways * len(distance) + customers, count - 1)[:, :count]
        blocks.append(np.sort(keys) % len(distance))
    return np.ascontiguousarray(np.vstack(blocks))


def tour_of(routes: Iterable[Iterable[int]], customers: int) -> Ints:
    stops = [stop for route in routes for stop in (*route, 0)]
    return np.pad(np.array(stops, dtype=np.int64), (0, 2 * customers - len(stops)))


def plan_of(tour: Ints) -> RoutingPlan:
    stops = tour.tolist()
    ends = np.flatnonzero(tour == 0).tolist()
    pieces = (stops[begin + 1 : end] for begin, end in zip([-1, *ends], ends, strict=False))
    return RoutingPlan(tuple(tuple(piece) for piece in pieces if piece))


@step
def refresh(network: Network, routes: Routes, route: int) -> None:
    """Recompute all that follows from a route's stops."""
    stops, size = routes.stops, routes.size[route]
    stops[route, size + 1] = 0
    load = service = 0
    travel = network.distance[stops[route, size], 0]
    for position in range(1, size + 1):
        customer = stops[route, position]
        routes.route_of[customer], routes.position_of[customer] = route, position
        routes.leg[customer] = leg = network.distance[stops[route, position - 1], customer]
        travel += leg
        load += network.demand[customer]
        service += network.service[customer]
    routes.load[route], routes.travel[route], routes.length[route] = load, travel, travel + service


@step
def read_tour(network: Network, tour: Ints, routes: Routes) -> None:
    """Fill the routes from a giant tour. Routes beyond the fleet join the last one."""
    count = len(routes.size)
    for route in range(count):
        routes.size[route] = 0
    route = 0
    for stop in tour:
        if stop != 0:
            routes.size[route] += 1
            routes.stops[route, routes.size[route]] = stop
        elif routes.size[route] > 0 and route + 1 < count:
            route += 1
    for route in range(count):
        refresh(network, routes, route)


@step
def write_tour(routes: Routes, tour: Ints) -> None:
    for index in range(len(tour)):
        tour[index] = 0
    index = 0
    for route in range(len(routes.size)):
        for position in range(1, routes.size[route] + 1):
            tour[index] = routes.stops[route, position]
            index += 1
        index += routes.size[route] > 0


@step
def penalty(network: Network, bound: int, weights: Floats, load: int, length: int) -> float:
    """The price of a route's excess load and length. Both limits are soft during a search."""
    return float(weights[0] * max(load - network.capacity, 0) + weights[1] * max(length - bound, 0))
