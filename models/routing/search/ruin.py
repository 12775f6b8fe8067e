"""Where routing removes strings: from the routes near one customer."""

from matheur.cuts.network import Network
from matheur.models.tours.routes import refresh
from matheur.models.tours.ruin_recreate import MAX_STRING, mark_string, remove_marked
from matheur.models.tours.state import State
from matheur.runtime.jit import as_int, inlined
from matheur.runtime.random_numbers import below, uniform

_MEAN_REMOVED = 10
_FOCUS_RATE = 0.3
_CROSS_RATE = 0.15
_CROSS_NEIGHBOURS = 10


@inlined
def ruin(network: Network, state: State, bound: int) -> int:
    """Remove strings of customers from the routes near one of them, and count them."""
    routes, stream = state.routes, state.stream
    used = 0
    for route in range(state.span[0]):
        used += routes.size[route] > 0
    longest_string = min(float(MAX_STRING), (len(network.demand) - 1) / used)
    strings = int(uniform(stream) * (4 * _MEAN_REMOVED / (1 + longest_string) - 1)) + 1
    centre = _centre(network, state, bound)
    if uniform(stream) < _CROSS_RATE:
        _cross(network, state, centre)
    count = as_int(0)
    for customer in state.neighbours[centre]:
        route = routes.route_of[customer]
        if not state.is_near[route]:
            state.is_near[route] = True
            count = mark_string(state, customer, longest_string, count)
            remove_marked(network, state, route)
            strings -= 1
            if strings == 0:
                break
    for route in range(state.span[0]):
        state.is_near[route] = False
    return count


@inlined
def _centre(network: Network, state: State, bound: int) -> int:
    """A random customer, and now and then one of a route that breaks a limit."""
    routes, stream = state.routes, state.stream
    if uniform(stream) < _FOCUS_RATE:
        first = below(stream, state.span[0])
        for offset in range(state.span[0]):
            route = first + offset - state.span[0] * (first + offset >= state.span[0])
            if routes.length[route] > bound or routes.load[route] > network.capacity:
                return as_int(routes.stops[route, 1 + below(stream, routes.size[route])])
    return 1 + below(stream, len(network.demand) - 1)


@inlined
def _cross(network: Network, state: State, customer: int) -> None:
    """Swap the tails of two routes (2-opt*), which is more than any string could move."""
    routes, stream = state.routes, state.stream
    choices = min(_CROSS_NEIGHBOURS, state.neighbours.shape[1])
    other = state.neighbours[customer, below(stream, choices)]
    first, second = routes.route_of[customer], routes.route_of[other]
    if first == second:
        return
    stops, first_size, second_size = routes.stops, routes.size[first], routes.size[second]
    if network.is_symmetric and uniform(stream) < 0.5:
        for position in range(1, second_size // 2 + 1):
            mirror = second_size + 1 - position
            stop = stops[second, position]
            stops[second, position], stops[second, mirror] = stops[second, mirror], stop
        refresh(network, routes, second)
    first_head, second_head = routes.position_of[customer], routes.position_of[other] - 1
    first_tail, second_tail = first_size - first_head, second_size - second_head
    for offset in range(1, max(first_tail, second_tail) + 1):
        here, there = first_head + offset, second_head + offset
        stops[first, here], stops[second, there] = stops[second, there], stops[first, here]
    routes.size[first], routes.size[second] = first_head + second_tail, second_head + first_tail
    state.is_touched[first] = state.is_touched[second] = True
    refresh(network, routes, first)
    refresh(network, routes, second)
