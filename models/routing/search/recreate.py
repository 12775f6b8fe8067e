"""Where routing inserts removed customers: each where its penalised cost is least."""

import numpy as np

from matheur.cuts.network import Network
from matheur.models.tours.routes import penalty
from matheur.models.tours.ruin_recreate import BLINK_RATE, insert, least_detour, sort_removed
from matheur.models.tours.state import State
from matheur.runtime.jit import as_int, inlined, step
from matheur.runtime.random_numbers import uniform

# A customer may go anywhere in the routes of so many neighbours, and at the ends of all others.
_NEAR = 20


@step
def recreate(network: Network, state: State, count: int, bound: int) -> None:
    sort_removed(network, state, count)
    missing = network.min_routes
    for route in range(state.span[0]):
        missing -= state.routes.size[route] > 0
    for index in range(count):
        customer = state.removed[index]
        if missing >= count - index:
            route, after = _empty_route(state), as_int(0)
        else:
            route, after = _best_place(network, state, customer, bound)
        missing -= state.routes.size[route] == 0
        insert(network, state, customer, route, after)


@inlined
def _empty_route(state: State) -> int:
    route = 0
    while state.routes.size[route] > 0:
        route += 1
    return route


@inlined
def _best_place(network: Network, state: State, customer: int, bound: int) -> tuple[int, int]:
    """The route, and the position in it, after which a customer costs least."""
    routes = state.routes
    near, count = _list_candidates(state, customer)
    best, best_route, best_after = np.inf, 0, 0
    until_blink = int(uniform(state.stream) * 2 / BLINK_RATE)
    for index in range(count):
        route = state.candidates[index]
        load, length, size = routes.load[route], routes.length[route], routes.size[route]
        before = penalty(network, bound, state.weights, load, length)
        load += network.demand[customer]
        if penalty(network, bound, state.weights, load, length) - before >= best:
            continue
        tried = size if index < near else min(size, 1)
        least, least_after = least_detour(network, state, customer, route, tried, until_blink)
        until_blink -= size
        length += least + network.service[customer]
        rise = least + penalty(network, bound, state.weights, load, length) - before
        if rise < best:
            best, best_route, best_after = rise, route, least_after
    return best_route, best_after


@inlined
def _list_candidates(state: State, customer: int) -> tuple[int, int]:
    """List the near routes, then the far ones with one empty route. Count the near, and all."""
    routes, count = state.routes, 0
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
