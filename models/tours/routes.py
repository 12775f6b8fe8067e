"""Routes as kernels hold them, and their form as a giant tour.

A *visit* is a customer on a day, numbered day x nodes + customer. With one day it is the customer.
A giant tour lists the visits route by route, each route followed by a 0, and is padded with 0.
"""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.cuts.network import Network
from matheur.runtime.jit import step

_BLOCK = 256


class Graph(Protocol):
    """A named tuple of integers or floats, by node. Node 0 is the depot."""

    @property
    def distance(self) -> Array: ...
    @property
    def service(self) -> Array: ...
    @property
    def demand(self) -> Array: ...


class Routes(NamedTuple):
    """`stops[route]` is the depot, `size[route]` customers, and the depot again.

    `offset[route]` turns its customers into visits, by which the last four arrays go. `leg` is the
    distance from the stop before, and `delivery` what a visit adds to the load.
    """

    stops: Array
    size: Ints
    offset: Ints
    load: Array
    travel: Array
    length: Array
    route_of: Ints
    position_of: Ints
    leg: Array
    delivery: Array


def empty_routes(graph: Graph, *fleets: int) -> Routes:
    """So many routes on each day. Each visit delivers the customer's demand, until that is set."""
    nodes, days, dtype = len(graph.demand), len(fleets), graph.distance.dtype
    offset = np.repeat(nodes * np.arange(days), fleets)
    stops, size = np.zeros((len(offset), nodes + 1), np.uint16), np.zeros_like(offset)
    load, travel, length = np.zeros((3, len(offset)), dtype)
    route_of, position_of = np.zeros((2, days * nodes), np.int64)
    leg, delivery = np.zeros(days * nodes, dtype), np.tile(graph.demand, days)
    return Routes(stops, size, offset, load, travel, length, route_of, position_of, leg, delivery)


def nearest_customers(graph: Graph, count: int) -> Ints:
    """For each node, the `count` customers nearest to it. A customer is its own first."""
    distance, customers = graph.distance, np.arange(1, len(graph.demand))
    if distance.dtype.kind == "f":
        distance = (distance / (distance.max() or 1) * 10**12).astype(np.int64)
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


def routes_in(tour: Array) -> tuple[tuple[int, ...], ...]:
    """The routes of a giant tour, without empty ones."""
    stops, ends = tour.tolist(), np.flatnonzero(tour == 0).tolist()
    pieces = (stops[begin + 1 : end] for begin, end in zip([-1, *ends], ends, strict=False))
    return tuple(tuple(piece) for piece in pieces if piece)


def initial_weights(network: Network) -> Floats:
    """The weights for `penalty` at which a mean demand in excess costs a mean way to the depot."""
    reach, demand = network.distance[0, 1:].mean(), network.demand[1:].mean()
    return np.array([max(reach, 1) / max(demand, 1), 2.0])


@step
def penalty(network: Network, bound: int, weights: Floats, load: int, length: int) -> float:
    """The cost of a route's excess load and length. Both limits are soft during a search."""
    return float(weights[0] * max(load - network.capacity, 0) + weights[1] * max(length - bound, 0))


@step
def refresh(graph: Graph, routes: Routes, route: int) -> None:
    """Recompute all that follows from a route's stops."""
    stops, size, offset = routes.stops, routes.size[route], np.uint32(routes.offset[route])
    stops[route, size + 1] = 0
    load = service = 0
    travel = graph.distance[stops[route, size], 0]
    for position in range(1, size + 1):
        customer = stops[route, position]
        visit = offset + customer  # unsigned, which spares the test for a negative index
        routes.route_of[visit], routes.position_of[visit] = route, position
        routes.leg[visit] = leg = graph.distance[stops[route, position - 1], customer]
        travel += leg
        load += routes.delivery[visit]
        service += graph.service[customer]
    routes.load[route], routes.travel[route], routes.length[route] = load, travel, travel + service


@step
def read_tour(graph: Graph, tour: Array, routes: Routes) -> None:
    """Fill the routes from a giant tour. Routes beyond the whole fleet join the last one."""
    count = len(routes.size)
    for route in range(count):
        routes.size[route] = 0
    route = 0
    for visit in tour:
        if visit != 0:
            while visit >= routes.offset[route] + len(graph.demand):  # it is on a later day
                route += 1
            routes.size[route] += 1
            routes.stops[route, routes.size[route]] = visit - routes.offset[route]
        elif routes.size[route] > 0 and route + 1 < count:
            route += 1
    for route in range(count):
        refresh(graph, routes, route)


@step
def write_tour(routes: Routes, tour: Array) -> None:
    for index in range(len(tour)):
        tour[index] = 0
    index = 0
    for route in range(len(routes.size)):
        for position in range(1, routes.size[route] + 1):
            tour[index] = routes.offset[route] + routes.stops[route, position]
            index += 1
        index += routes.size[route] > 0
