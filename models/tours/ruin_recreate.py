"""String removal and greedy insertion with blinks (Christiaens and Vanden Berghe, 2020).

A model chooses where to remove strings, and which routes to try for a customer.
"""

import numpy as np

from matheur.models.tours.routes import Graph, refresh
from matheur.models.tours.state import State
from matheur.runtime.jit import inlined
from matheur.runtime.random_numbers import below, shuffle, uniform

MAX_STRING = 10
# The share of the positions that an insertion overlooks.
BLINK_RATE = 0.01
_SPLIT_RATE = 0.5


@inlined
def mark_string(state: State, visit: int, longest: float, count: int) -> int:
    """Mark a string around a visit by a position of 0, maybe sparing a part inside.

    Its customers are listed as removed from `count` on. Returns the new count.
    """
    routes, stream = state.routes, state.stream
    route, position = routes.route_of[visit], routes.position_of[visit]
    size, offset = routes.size[route], routes.offset[route]
    taken = min(int(uniform(stream) * min(float(size), longest)) + 1, size)
    spared = 0
    if 1 < taken < size and uniform(stream) < _SPLIT_RATE:
        spared = 1 + below(stream, size - taken)
    span = taken + spared
    earliest = max(1, position - span + 1)
    begin = earliest + below(stream, min(position, size - span + 1) - earliest + 1)
    gap = begin + 1 + below(stream, max(taken - 1, 1))
    for index in range(begin, begin + taken):
        customer = routes.stops[route, index + spared * (index >= gap)]
        routes.position_of[offset + customer], state.removed[count] = 0, customer
        count += 1
    state.is_touched[route] = True
    return count


@inlined
def remove_marked(graph: Graph, state: State, route: int) -> None:
    routes, size = state.routes, 0
    stops, position_of = routes.stops[route], routes.position_of[routes.offset[route] :]
    for position in range(1, routes.size[route] + 1):
        stops[size + 1] = customer = stops[position]
        size += position_of[customer] > 0
    routes.size[route] = size
    refresh(graph, routes, route)


@inlined
def sort_removed(graph: Graph, state: State, count: int) -> None:
    """At random, heavy first, far first or near first, in the ratio 4 : 4 : 2 : 1."""
    removed, keys = state.removed, state.keys
    shuffle(state.stream, removed, count)
    rule = below(state.stream, 11)
    if rule < 4:
        return
    for index in range(count):
        customer = removed[index]
        away = float(graph.distance[0, customer])
        key = -float(graph.demand[customer]) if rule < 8 else -away if rule < 10 else away
        place = index
        while place > 0 and keys[place - 1] > key:
            keys[place], removed[place] = keys[place - 1], removed[place - 1]
            place -= 1
        keys[place], removed[place] = key, customer


@inlined
def least_detour(
    graph: Graph, state: State, customer: int, route: int, tried: int, blink: int
) -> tuple[int, int]:
    """The least detour for a customer, and the position after which it goes.

    The end of the route is tried, and the first `tried` positions except `blink`.
    """
    routes, inward, outward = state.routes, state.inward[customer], graph.distance[customer]
    stops, size = routes.stops[route], routes.size[route]
    least, least_after = inward[stops[size]] + outward[0] - state.inward[0, stops[size]], size
    offset = np.uint32(routes.offset[route])  # unsigned, which spares the test for a negative index
    for after in range(tried):
        head = stops[after + 1]
        detour = inward[stops[after]] + outward[head] - routes.leg[offset + head]
        if detour < least and after != blink:
            least, least_after = detour, after
    return least, least_after


@inlined
def insert(graph: Graph, state: State, customer: int, route: int, after: int) -> None:
    routes = state.routes
    stops, size, offset = routes.stops[route], routes.size[route], routes.offset[route]
    tail, head, visit = stops[after], stops[after + 1], offset + customer
    stops[size + 2] = 0
    for position in range(size, after, -1):
        stops[position + 1] = stops[position]
        routes.position_of[offset + stops[position]] = position + 1
    stops[after + 1] = customer
    routes.route_of[visit], routes.position_of[visit] = route, after + 1
    into, onward = state.inward[customer, tail], graph.distance[customer, head]
    detour = into + onward - graph.distance[tail, head]
    routes.leg[visit], routes.leg[offset + head] = into, onward
    routes.size[route] += 1
    routes.load[route] += routes.delivery[visit]
    routes.travel[route] += detour
    routes.length[route] += detour + graph.service[customer]
    state.is_touched[route] = True
    state.span[0] = max(state.span[0], min(route + 2, len(routes.size)))
