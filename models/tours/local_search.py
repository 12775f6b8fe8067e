"""Descent to a local optimum, with each customer tried beside its nearest neighbours.

Between routes, one move exchanges two strings, which covers relocation, swaps and 2-opt*. Within
a route there are 2-opt and relocation. Sums along each route value a move in constant time.
"""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.cuts.network import Network
from matheur.models.tours.routes import (
    Routes,
    empty_routes,
    initial_weights,
    nearest_customers,
    penalty,
    read_tour,
    refresh,
    write_tour,
)
from matheur.runtime.jit import kernel, step
from matheur.runtime.random_numbers import shuffle

_NEIGHBOURS = 12
_REPAIR_FACTOR = 20.0
_MAX_STRING = 2
_MIN_GAIN = 1e-6
_MAX_PASSES = 50


class _Sums(NamedTuple):
    """Totals from the depot up to each customer. `backward` is the travel against the route."""

    load: Ints
    service: Ints
    forward: Ints
    backward: Ints


class _Descent(NamedTuple):
    routes: Routes
    sums: _Sums
    bound: int
    weights: Floats
    scratch: Ints


class LocalSearch:
    """`routes` hold the last tour that was improved."""

    def __init__(self, network: Network, fleet: int) -> None:
        self._network, self._neighbours = network, nearest_customers(network, _NEIGHBOURS + 1)
        self.routes, self.weights = empty_routes(network, fleet), initial_weights(network)

    def improve(self, tour: Ints, bound: int, stream: Array) -> None:
        """Descend, and once more with higher penalties if a limit is broken."""
        network, routes = self._network, self.routes
        for weights in (self.weights, self.weights * _REPAIR_FACTOR):
            descend(network, routes, self._neighbours, bound, weights, stream, tour)
            if routes.load.max() <= network.capacity and routes.length.max() <= bound:
                return


@kernel
def descend(
    network: Network,
    routes: Routes,
    neighbours: Ints,
    bound: int,
    weights: Floats,
    stream: Array,
    tour: Ints,
) -> None:
    """Lower the penalised cost of a giant tour in place. `routes` holds the outcome too."""
    nodes = len(network.demand)
    totals = np.zeros((5, nodes), np.int64)
    sums = _Sums(totals[0], totals[1], totals[2], totals[3])
    descent = _Descent(routes, sums, bound, weights, totals[4])
    read_tour(network, tour, routes)
    for route in range(len(routes.size)):
        _update(network, descent, route)
    customers: Array = np.arange(1, nodes)
    for _ in range(_MAX_PASSES):
        shuffle(stream, customers, nodes - 1)
        has_improved = False
        for customer in customers:
            for other in neighbours[customer, 1:]:
                has_improved |= _bring_together(network, descent, customer, other)
            has_improved |= _open_route(network, descent, customer)
        if not has_improved:
            break
    write_tour(routes, tour)


@step
def _bring_together(network: Network, descent: _Descent, customer: int, other: int) -> bool:
    routes = descent.routes
    mine, theirs = routes.route_of[customer], routes.route_of[other]
    here, there = routes.position_of[customer], routes.position_of[other]
    if mine == theirs:
        low, high = min(here, there), max(here, there)
        return (
            _reverse(network, descent, mine, low + 1, high)
            or _reverse(network, descent, mine, low, high - 1)
            or _shift(network, descent, mine, here, there)
            or _shift(network, descent, mine, here, there - 1)
        )
    my_rest = routes.size[mine] - here + 1
    for begin in (there + 1, there):
        their_rest = routes.size[theirs] - begin + 1
        for given in range(1, min(_MAX_STRING, my_rest) + 1):
            for taken in range(min(_MAX_STRING, their_rest) + 1):
                if _exchange(network, descent, (mine, here, given), (theirs, begin, taken)):
                    return True
        if _exchange(network, descent, (mine, here, my_rest), (theirs, begin, their_rest)):
            return True
    return False


@step
def _open_route(network: Network, descent: _Descent, customer: int) -> bool:
    routes = descent.routes
    mine, here = routes.route_of[customer], routes.position_of[customer]
    for empty in range(len(routes.size)):
        if routes.size[empty] == 0:
            rest = routes.size[mine] - here + 1
            return _exchange(network, descent, (mine, here, rest), (empty, 1, 0))
    return False


@step
def _exchange(
    network: Network, descent: _Descent, mine: tuple[int, int, int], theirs: tuple[int, int, int]
) -> bool:
    """Swap two strings, each a (route, first position, count), if that pays."""
    routes = descent.routes
    if mine[2] == routes.size[mine[0]] and theirs[2] == 0:
        used = 0
        for size in routes.size:
            used += size > 0
        if used <= network.min_routes:
            return False
    if _rise(network, descent, mine, theirs) + _rise(network, descent, theirs, mine) > -_MIN_GAIN:
        return False
    for offset in range(mine[2]):
        descent.scratch[offset] = routes.stops[mine[0], mine[1] + offset]
    _resize(routes, mine, theirs[2])
    for offset in range(theirs[2]):
        routes.stops[mine[0], mine[1] + offset] = routes.stops[theirs[0], theirs[1] + offset]
    _resize(routes, theirs, mine[2])
    for offset in range(mine[2]):
        routes.stops[theirs[0], theirs[1] + offset] = descent.scratch[offset]
    _update(network, descent, mine[0])
    _update(network, descent, theirs[0])
    return True


@step
def _rise(
    network: Network, descent: _Descent, old: tuple[int, int, int], new: tuple[int, int, int]
) -> float:
    """The rise in penalised cost when its string `old` is replaced by the string `new`."""
    routes, route = descent.routes, old[0]
    before, after = routes.stops[route, old[1] - 1], routes.stops[route, old[1] + old[2]]
    old_load, old_service, old_travel = _string(network, descent, old, before, after)
    new_load, new_service, new_travel = _string(network, descent, new, before, after)
    load = routes.load[route] + new_load - old_load
    return _cost_change(
        network, descent, route, load, new_travel - old_travel, new_service - old_service
    )


@step
def _string(
    network: Network, descent: _Descent, string: tuple[int, int, int], before: int, after: int
) -> tuple[int, int, int]:
    """The load, service and travel of a string when it stands between two nodes."""
    route, begin, count = string
    if count == 0:
        return 0, 0, network.distance[before, after]
    stops, sums = descent.routes.stops, descent.sums
    previous = stops[route, begin - 1]
    first = stops[route, begin]
    last = stops[route, begin + count - 1]
    ends = network.distance[before, first] + network.distance[last, after]
    return (
        sums.load[last] - sums.load[previous],
        sums.service[last] - sums.service[previous],
        sums.forward[last] - sums.forward[first] + ends,
    )


@step
def _cost_change(
    network: Network, descent: _Descent, route: int, load: int, travel: int, service: int
) -> float:
    """The change in penalised cost for a new load, and for more travel and service."""
    routes, bound, weights = descent.routes, descent.bound, descent.weights
    now = penalty(network, bound, weights, routes.load[route], routes.length[route])
    length = routes.length[route] + travel + service
    return travel + penalty(network, bound, weights, load, length) - now


@step
def _reverse(network: Network, descent: _Descent, route: int, begin: int, end: int) -> bool:
    if begin >= end:
        return False
    stops, sums, distance = descent.routes.stops[route], descent.sums, network.distance
    before, first, last, after = stops[begin - 1], stops[begin], stops[end], stops[end + 1]
    old = distance[before, first] + sums.forward[last] - sums.forward[first] + distance[last, after]
    new = (
        distance[before, last] + sums.backward[last] - sums.backward[first] + distance[first, after]
    )
    if new >= old:
        return False
    while begin < end:
        stops[begin], stops[end] = stops[end], stops[begin]
        begin, end = begin + 1, end - 1
    _update(network, descent, route)
    return True


@step
def _shift(network: Network, descent: _Descent, route: int, position: int, after: int) -> bool:
    """Move the customer at `position` to behind the one at `after`, if that is shorter."""
    if after in (position, position - 1):
        return False
    stops, distance = descent.routes.stops[route], network.distance
    before, moved, behind = stops[position - 1], stops[position], stops[position + 1]
    tail, head = stops[after], stops[after + 1]
    saved = distance[before, moved] + distance[moved, behind] - distance[before, behind]
    if distance[tail, moved] + distance[moved, head] - distance[tail, head] >= saved:
        return False
    target, direction = (after, 1) if after > position else (after + 1, -1)
    for place in range(position, target, direction):
        stops[place] = stops[place + direction]
    stops[target] = moved
    _update(network, descent, route)
    return True


@step
def _resize(routes: Routes, string: tuple[int, int, int], count: int) -> None:
    """Make room for `count` stops in place of a string."""
    route, begin, old_count = string
    stops, growth = routes.stops[route], count - old_count
    first, last = begin + old_count, routes.size[route]
    for offset in range(last - first + 1):
        place = last - offset if growth > 0 else first + offset
        stops[place + growth] = stops[place]
    routes.size[route] += growth


@step
def _update(network: Network, descent: _Descent, route: int) -> None:
    refresh(network, descent.routes, route)
    stops, sums = descent.routes.stops[route], descent.sums
    for position in range(1, descent.routes.size[route] + 1):
        previous, customer = stops[position - 1], stops[position]
        sums.load[customer] = sums.load[previous] + network.demand[customer]
        sums.service[customer] = sums.service[previous] + network.service[customer]
        sums.forward[customer] = sums.forward[previous] + network.distance[previous, customer]
        sums.backward[customer] = sums.backward[previous] + network.distance[customer, previous]
