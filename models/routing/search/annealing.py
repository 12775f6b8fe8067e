"""Ruin and recreate under simulated annealing.

Load and length may be exceeded at a penalty that adapts, since a tight fleet leaves few feasible
neighbours. Every feasible plan that is met, within the bound or not, is offered to the archive.
"""

from matheur.core.arrays import Ints
from matheur.cuts.network import Network
from matheur.heuristics.annealing import tolerated_rise
from matheur.heuristics.biobjective import Archive2D, insert, thin
from matheur.models.routing.search.recreate import recreate
from matheur.models.routing.search.ruin import ruin
from matheur.models.tours.routes import penalty, read_tour, write_tour
from matheur.models.tours.state import State, keep_or_undo
from matheur.runtime.jit import as_int, inlined, kernel, step
from matheur.runtime.random_numbers import uniform

ADAPT_EVERY = 50
_FEASIBLE_SHARE = 0.3


@kernel
def anneal(
    network: Network,
    state: State,
    front: Archive2D,
    tour: Ints,
    bound: int,
    temperature: float,
    iterations: int,
) -> None:
    """Start at `tour`, and leave the last plan in it. Customers that it lacks are added first."""
    _begin(network, state, tour, bound)
    score, is_light, is_short = _evaluate(network, state, front, bound)
    light = short = 0
    for iteration in range(1, iterations + 1):
        recreate(network, state, ruin(network, state, bound), bound)
        trial_score, is_trial_light, is_trial_short = _evaluate(network, state, front, bound)
        is_accepted = trial_score - score <= tolerated_rise(temperature, uniform(state.stream))
        if is_accepted:
            score, is_light, is_short = trial_score, is_trial_light, is_trial_short
        keep_or_undo(network, state, is_accepted)
        light, short = light + is_light, short + is_short
        if iteration % ADAPT_EVERY == 0:
            state.weights[0] = _adapted(state.weights[0], light)
            state.weights[1] = _adapted(state.weights[1], short)
            light = short = 0
            score = _evaluate(network, state, front, bound)[0]
    write_tour(state.routes, tour)


@inlined
def _begin(network: Network, state: State, tour: Ints, bound: int) -> None:
    routes = state.routes
    for customer in range(len(network.demand)):
        routes.position_of[customer] = routes.route_of[customer] = 0
    read_tour(network, tour, routes)
    count, used = as_int(0), 0
    for customer in range(1, len(network.demand)):
        state.removed[count] = customer
        count += routes.position_of[customer] == 0
    for route in range(len(routes.size)):
        used += routes.size[route] > 0
        state.is_touched[route], state.saved_size[route] = route < used, 0
    state.span[0] = min(used + 1, len(routes.size))
    recreate(network, state, count, bound)
    keep_or_undo(network, state, count >= 0)


@inlined
def _adapted(weight: float, feasible: int) -> float:
    factor = 1.1 if feasible < _FEASIBLE_SHARE * ADAPT_EVERY else 0.93
    return min(max(weight * factor, 1e-9), 1e12)


@step
def _evaluate(
    network: Network, state: State, front: Archive2D, bound: int
) -> tuple[float, bool, bool]:
    """The plan's penalised cost, and whether it keeps the capacity and the bound."""
    routes = state.routes
    cost = longest = heaviest = 0
    penalties = 0.0
    for route in range(state.span[0]):
        load, length = routes.load[route], routes.length[route]
        cost += routes.travel[route]
        penalties += penalty(network, bound, state.weights, load, length)
        longest, heaviest = max(longest, length), max(heaviest, load)
    if heaviest <= network.capacity and longest <= network.max_length:
        slot = insert(front, cost, longest)
        if slot >= 0:
            write_tour(routes, front.solutions[slot])
            thin(front)
    return cost + penalties, heaviest <= network.capacity, longest <= bound
