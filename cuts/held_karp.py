"""How many routes of bounded length a set of customers needs (Reiter, 2010, section 4.3.2).

Cut short to the set, v routes form a solution of its v-salesman problem under shortest-path
distances. So they are too few if the Held-Karp bound of that problem exceeds v times the bound.
"""

import math
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Bools, Floats, Ints
from matheur.core.budget import Budget
from matheur.cuts.network import Network, shortest_paths
from matheur.runtime.jit import kernel, step

_CACHE_SLOTS = 2**16
_WORD = 62
_ITERATIONS = 60
_MOMENTUM = 0.4
# Larger sets are not bounded: their cuts are seldom violated, and each would take milliseconds.
_MAX_SET = 80


class Workspace(NamedTuple):
    """Shortest-path distances, a cache of bounds by set and number of salesmen, and work space."""

    shortest: Ints
    keys: Ints
    bounds: Ints
    key: Ints
    nodes: Ints
    tour: Ints
    parent: Ints
    degree: Ints
    nearest: Floats
    duals: Floats
    direction: Floats


def new_workspace(network: Network, budget: Budget | None = None) -> Workspace:
    size = len(network.demand)
    shortest = shortest_paths(np.minimum(network.distance, network.distance.T), budget)
    width = 2 + size // _WORD
    keys, bounds = np.zeros((_CACHE_SLOTS, width), np.int64), np.zeros(_CACHE_SLOTS, np.int64)
    whole = [np.zeros(count, np.int64) for count in (width, size, size + 1, size, size)]
    key, nodes, tour, parent, degree = whole
    nearest, duals, direction = np.zeros((3, size))
    return Workspace(
        shortest, keys, bounds, key, nodes, tour, parent, degree, nearest, duals, direction
    )


@kernel
def routes_needed(
    network: Network, workspace: Workspace, members: Bools, bound: int, at_least: int
) -> int:
    """Algorithm 4.3.1, started from `at_least` routes. If that is returned, nothing is proven.

    More salesmen never travel less in a metric, so a bound for v also rules out every count
    below bound / length limit.
    """
    size = service = 0
    for customer in range(1, len(members)):
        if members[customer]:
            workspace.nodes[size], size = customer, size + 1
            service += network.service[customer]
    routes = at_least
    while routes <= size <= _MAX_SET and bound > 0:
        travel = _cached_bound(workspace, size, routes, routes * bound - service)
        if travel + service <= routes * bound:
            break
        routes = (travel + service + bound - 1) // bound
    return routes


@step
def _cached_bound(workspace: Workspace, size: int, routes: int, enough: int) -> int:
    """A lower bound on the travel, or 0 if a quick plan shows that none exceeds `enough`."""
    key = workspace.key
    for word in range(len(key)):
        key[word] = 0
    key[-1] = routes
    for index in range(size):
        key[workspace.nodes[index] // _WORD] |= 1 << workspace.nodes[index] % _WORD
    slot = 0
    for part in key:
        slot = (slot ^ part ^ (part >> 31)) * 0x2545F4914F6CDD1D
    slot = (slot >> 40) & (len(workspace.bounds) - 1)
    is_known = True
    for word in range(len(key)):
        is_known &= workspace.keys[slot, word] == key[word]
    if not is_known:
        feasible = _quick_plan(workspace, size, routes)
        if feasible <= enough:
            return 0
        workspace.bounds[slot] = _ascend(workspace, size, routes, feasible)
        for word in range(len(key)):
            workspace.keys[slot, word] = key[word]
    return int(workspace.bounds[slot])


@step
def _quick_plan(workspace: Workspace, size: int, routes: int) -> int:
    """An upper bound: one tour by insertion, and trips to the nearest customer for the rest."""
    shortest, tour = workspace.shortest, workspace.tour
    tour[0] = tour[1] = total = 0
    nearest = shortest[0, workspace.nodes[0]]
    for count in range(size):
        customer = workspace.nodes[count]
        nearest = min(nearest, shortest[0, customer])
        least, place = 2**62, 0
        for after in range(count + 1):
            tail, head = tour[after], tour[after + 1]
            detour = shortest[tail, customer] + shortest[customer, head] - shortest[tail, head]
            if detour < least:
                least, place = detour, after + 1
        for position in range(count + 2, place, -1):
            tour[position] = tour[position - 1]
        tour[place], total = customer, total + least
    return int(total + 2 * (routes - 1) * nearest)


@step
def _ascend(workspace: Workspace, size: int, routes: int, target: int) -> int:
    """Subgradient ascent on the customers' degrees. Every step gives a valid bound."""
    duals, direction, degree = workspace.duals, workspace.direction, workspace.degree
    for index in range(size):
        # These make all depot edges equally long, which is close to the optimum.
        duals[index], direction[index] = (-workspace.shortest[0, workspace.nodes[index]] / 2, 0.0)
    best, step_size = 0.0, 1.0
    for _ in range(_ITERATIONS):
        value = _forest(workspace, size, routes)
        if value <= best:
            step_size *= 0.85
        best = max(best, value)
        norm = 0.0
        for index in range(size):
            direction[index] = degree[index] - 2 + _MOMENTUM * direction[index]
            norm += (degree[index] - 2) ** 2
        if norm == 0 or best > target - 0.99:
            break
        for index in range(size):
            duals[index] += step_size * (target - value) / norm * direction[index]
    return math.ceil(best - 1e-6 - 1e-10 * best)


@step
def _forest(workspace: Workspace, size: int, routes: int) -> float:
    """The generalised 1-tree: a least forest of `routes` trees, and two depot edges for each."""
    shortest, nodes, duals = workspace.shortest, workspace.nodes, workspace.duals
    nearest, parent, degree = workspace.nearest, workspace.parent, workspace.degree
    value = 0.0
    for index in range(size):
        nearest[index], degree[index] = np.inf, 0
        value -= 2 * duals[index]
    last = 0
    for _ in range(size - 1):  # Prim's algorithm; a degree of 0 marks those outside the tree
        closest = 0
        for index in range(1, size):
            if degree[index] == 0:
                weight = shortest[nodes[last], nodes[index]] + duals[last] + duals[index]
                if weight < nearest[index]:
                    nearest[index], parent[index] = weight, last
                if closest == 0 or nearest[index] < nearest[closest]:
                    closest = index
        degree[closest] += 1
        degree[parent[closest]] += 1
        value, last = value + nearest[closest], closest
    for _ in range(routes - 1):
        heaviest = 1
        for index in range(2, size):
            if nearest[index] > nearest[heaviest]:
                heaviest = index
        degree[heaviest] -= 1
        degree[parent[heaviest]] -= 1
        value, nearest[heaviest] = value - nearest[heaviest], -np.inf
    return value + _depot_edges(workspace, size, routes)


@step
def _depot_edges(workspace: Workspace, size: int, routes: int) -> float:
    uses = workspace.parent
    for index in range(size):
        uses[index] = 1 if routes == 1 and size > 1 else 2  # only a lone stop has both edges
    value = 0.0
    for _ in range(2 * routes):
        cheapest, least = 0, np.inf
        for index in range(size):
            weight = workspace.shortest[0, workspace.nodes[index]] + workspace.duals[index]
            if uses[index] > 0 and weight < least:
                cheapest, least = index, weight
        uses[cheapest] -= 1
        workspace.degree[cheapest] += 1
        value += least
    return value
