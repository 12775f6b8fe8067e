"""Ruin and recreate under simulated annealing.

Load and length may be exceeded at a price that adapts, since a tight fleet leaves few feasible
neighbours. Every feasible plan that is met, within the bound or not, is tried for the front.
"""

import math

from matheur.core.arrays import Ints
from matheur.cuts.network import Network
from matheur.models.routing.routes import Routes, penalty, read_tour, refresh, write_tour
from matheur.models.routing.search.recreate import recreate
from matheur.models.routing.search.ruin import ruin
from matheur.models.routing.search.state import AnnealingState, Front
from matheur.runtime.jit import as_int, inlined, kernel, step
from matheur.runtime.random_numbers import uniform

ADAPT_EVERY = 50
_FEASIBLE_SHARE = 0.3


@kernel
def anneal(
    network: Network,
    state: AnnealingState,
    front: Front,
    tour: Ints,
    bound: int,
    temperature: float,
    iterations: int,
) -> None:
    """Walk from `tour`, and leave the last plan in it. Customers that it lacks are added first."""
    _begin(network, state, tour, bound)
    score, is_light, is_short = _appraise(network, state, front, bound)
    light = short = 0
    for iteration in range(1, iterations + 1):
        recreate(network, state, ruin(network, state, bound), bound)
        trial_score, is_trial_light, is_trial_short = _appraise(network, state, front, bound)
        is_accepted = trial_score < score - temperature * math.log(1 - uniform(state.stream))
        if is_accepted:
            score, is_light, is_short = trial_score, is_trial_light, is_trial_short
        _settle(network, state, is_accepted)
        light, short = light + is_light, short + is_short
        if iteration % ADAPT_EVERY == 0:
            state.weights[0] = _adapted(state.weights[0], light)
            state.weights[1] = _adapted(state.weights[1], short)
            light = short = 0
            score = _appraise(network, state, front, bound)[0]
    write_tour(state.trial, tour)


@inlined
def _begin(network: Network, state: AnnealingState, tour: Ints, bound: int) -> None:
    routes = state.trial
    for customer in range(len(network.demand)):
        routes.position_of[customer] = routes.route_of[customer] = 0
    read_tour(network, tour, routes)
    count, used = as_int(0), 0
    for customer in range(1, len(network.demand)):
        state.removed[count] = customer
        count += routes.position_of[customer] == 0
    for route in range(len(routes.size)):
        used += routes.size[route] > 0
        state.is_touched[route], state.current.size[route] = route < used, 0
    state.span[0] = min(used + 1, len(routes.size))
    recreate(network, state, count, bound)
    _settle(network, state, count >= 0)


@inlined
def _adapted(weight: float, feasible: int) -> float:
    factor = 1.1 if feasible < _FEASIBLE_SHARE * ADAPT_EVERY else 0.93
    return min(max(weight * factor, 1e-9), 1e12)


@step
def _settle(network: Network, state: AnnealingState, is_accepted: bool) -> None:
    """Keep the touched routes of the trial, or put them back as they were."""
    source, target = (state.trial, state.current) if is_accepted else (state.current, state.trial)
    for route in range(state.span[0]):
        if state.is_touched[route]:
            state.is_touched[route] = False
            target.size[route] = source.size[route]
            for position in range(1, source.size[route] + 1):
                target.stops[route, position] = source.stops[route, position]
            if not is_accepted:
                refresh(network, target, route)


@step
def _appraise(
    network: Network, state: AnnealingState, front: Front, bound: int
) -> tuple[float, bool, bool]:
    """The trial's penalised cost, and whether it keeps the capacity and the bound."""
    routes = state.trial
    cost = longest = heaviest = 0
    penalties = 0.0
    for route in range(state.span[0]):
        load, length = routes.load[route], routes.length[route]
        cost += routes.travel[route]
        penalties += penalty(network, bound, state.weights, load, length)
        longest, heaviest = max(longest, length), max(heaviest, load)
    if heaviest <= network.capacity and longest <= network.max_length:
        _try_for_front(front, routes, cost, longest)
    return cost + penalties, heaviest <= network.capacity, longest <= bound


@inlined
def _try_for_front(front: Front, routes: Routes, cost: int, longest: int) -> None:
    for index in range(front.size[0] - 1, -1, -1):  # the latest are the likeliest to dominate
        if front.cost[index] <= cost and front.longest[index] <= longest:
            return
    for index in range(front.size[0] - 1, -1, -1):
        if cost <= front.cost[index] and longest <= front.longest[index]:
            front.size[0] = last = front.size[0] - 1
            front.cost[index], front.longest[index] = front.cost[last], front.longest[last]
            for place in range(front.tours.shape[1]):
                front.tours[index, place] = front.tours[last, place]
    index = min(front.size[0], len(front.cost) - 1)  # a full front gives up its last entry
    front.size[0] = index + 1
    front.cost[index], front.longest[index] = cost, longest
    write_tour(routes, front.tours[index])
