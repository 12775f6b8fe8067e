"""Putting removed customers back, each where it costs least."""

import numpy as np

from matheur.cuts.network import Network
from matheur.models.routing.routes import penalty
from matheur.models.routing.search.state import AnnealingState
from matheur.runtime.jit import as_int, inlined, step
from matheur.runtime.random_numbers import below, shuffle, uniform

_BLINK_RATE = 0.01
# A customer may go anywhere in the routes of so many neighbours, and at the ends of all others.
_NEAR = 20


@step
def recreate(network: Network, state: AnnealingState, count: int, bound: int) -> None:
    _order_removed(network, state, count)
    missing = network.min_routes
    for route in range(state.span[0]):
        missing -= state.trial.size[route] > 0
    for index in range(count):
        customer = state.removed[index]
        if missing >= count - index:
            route, after = _empty_route(state), as_int(0)
        else:
            route, after = _best_place(network, state, customer, bound)
        missing -= state.trial.size[route] == 0
        _insert(network, state, customer, route, after)


@inlined
def _order_removed(network: Network, state: AnnealingState, count: int) -> None:
    """At random, heavy first, far first or near first, in the ratio 4 : 4 : 2 : 1."""
    removed, keys = state.removed, state.keys
    shuffle(state.stream, removed, count)
    rule = below(state.stream, 11)
    if rule < 4:
        return
    for index in range(count):
        customer = removed[index]
        away = float(network.distance[0, customer])
        key = -float(network.demand[customer]) if rule < 8 else -away if rule < 10 else away
        place = index
        while place > 0 and keys[place - 1] > key:
            keys[place], removed[place] = keys[place - 1], removed[place - 1]
            place -= 1
        keys[place], removed[place] = key, customer


@inlined
def _empty_route(state: AnnealingState) -> int:
    route = 0
    while state.trial.size[route] > 0:
        route += 1
    return route


@inlined
def _best_place(
    network: Network, state: AnnealingState, customer: int, bound: int
) -> tuple[int, int]:
    """The route, and the position in it, after which a customer costs least."""
    routes = state.trial
    inward, outward = state.inward[customer], network.distance[customer]
    near, count = _list_candidates(state, customer)
    best, best_route, best_after = np.inf, 0, 0
    until_blink = int(uniform(state.stream) * 2 / _BLINK_RATE)
    for index in range(count):
        route = state.candidates[index]
        load, length, size = routes.load[route], routes.length[route], routes.size[route]
        before = penalty(network, bound, state.weights, load, length)
        load += network.demand[customer]
        if penalty(network, bound, state.weights, load, length) - before >= best:
            continue
        stops = routes.stops[route]
        least = inward[stops[size]] + outward[0] - state.inward[0, stops[size]]
        least_after = size
        for after in range(size if index < near else min(size, 1)):
            head = stops[after + 1]
            detour = inward[stops[after]] + outward[head] - routes.leg[head]
            if detour < least and after != until_blink:
                least, least_after = detour, after
        until_blink -= size
        length += least + network.service[customer]
        rise = least + penalty(network, bound, state.weights, load, length) - before
        if rise < best:
            best, best_route, best_after = rise, route, least_after
    return best_route, best_after


@inlined
def _list_candidates(state: AnnealingState, customer: int) -> tuple[int, int]:
    """List the near routes, then the far ones with one empty route. Count the near, and all."""
    routes, count = state.trial, 0
    for index in range(min(_NEAR, state.neighbours.shape[1])):
        route = routes.route_of[state.neighbours[customer, index]]
        state.candidates[count] = route
        count += not state.is_near[route]
        state.is_near[route] = True
    near, has_empty = count, False
    for route in range(state.span[0]):
        is_empty = routes.size[route] == 0
        state.candidates[count] = route
        count += not (state.is_near[route] | (is_empty & has_empty))
        has_empty |= is_empty
        state.is_near[route] = False
    return near, count


@inlined
def _insert(network: Network, state: AnnealingState, customer: int, route: int, after: int) -> None:
    routes = state.trial
    stops, size = routes.stops[route], routes.size[route]
    tail, head = stops[after], stops[after + 1]
    stops[size + 2] = 0
    for position in range(size, after, -1):
        stops[position + 1] = stops[position]
        routes.position_of[stops[position]] = position + 1
    stops[after + 1] = customer
    routes.route_of[customer], routes.position_of[customer] = route, after + 1
    into, onward = state.inward[customer, tail], network.distance[customer, head]
    detour = into + onward - network.distance[tail, head]
    routes.leg[customer], routes.leg[head] = into, onward
    routes.size[route] += 1
    routes.load[route] += network.demand[customer]
    routes.travel[route] += detour
    routes.length[route] += detour + network.service[customer]
    state.is_touched[route] = True
    state.span[0] = max(state.span[0], min(route + 2, len(routes.size)))
