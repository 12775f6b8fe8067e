"""Savings, crossover, split and mutation on giant tours (Reiter, 2010, section 4.3.3)."""

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.cuts.network import Network
from matheur.models.tours.routes import nearest_customers, penalty
from matheur.runtime.jit import kernel, step
from matheur.runtime.random_numbers import below, uniform

_SAVINGS_NEIGHBOURS = 40
_CANDIDATES = 8
_EXCHANGE_RATE = 0.01


def savings_arcs(network: Network) -> Ints:
    """The arcs between near customers, by falling saving (Clarke and Wright, 1964)."""
    near, distance = nearest_customers(network, _SAVINGS_NEIGHBOURS + 1)[1:, 1:], network.distance
    tails, heads = np.repeat(np.arange(1, len(distance)), near.shape[1]), near.ravel()
    saved = distance[tails, 0] + distance[0, heads] - distance[tails, heads]
    return np.column_stack([tails, heads])[np.argsort(-saved, kind="stable")]


@kernel
def savings_order(network: Network, arcs: Ints, bound: int, stream: Array, order: Ints) -> None:
    """Fill `order` with the customers of a randomised savings plan, route after route.

    Each merge is drawn from the first few of the `savings_arcs` that are left.
    """
    nodes = len(network.demand)
    successor, predecessor = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    # These three are kept up to date at both ends of each route.
    other_end, load, length = np.arange(nodes), network.demand.copy(), network.service.copy()
    for customer in range(nodes):
        length[customer] += network.distance[0, customer] + network.distance[customer, 0]
    queue = np.arange(len(arcs))
    for index in range(len(arcs)):
        drawn = index + below(stream, min(_CANDIDATES, len(arcs) - index))
        queue[index], queue[drawn] = queue[drawn], queue[index]
        tail, head = arcs[queue[index], 0], arcs[queue[index], 1]
        if successor[tail] or predecessor[head] or other_end[tail] == head:
            continue
        detours = network.distance[tail, 0] + network.distance[0, head]
        merged_length = length[tail] + length[head] + network.distance[tail, head] - detours
        merged_load = load[tail] + load[head]
        if merged_load <= network.capacity and merged_length <= bound:
            successor[tail], predecessor[head] = head, tail
            first, last = other_end[tail], other_end[head]
            other_end[first], other_end[last] = last, first
            load[first] = load[last] = merged_load
            length[first] = length[last] = merged_length
    count = 0
    for first in range(1, nodes):
        customer = 0 if predecessor[first] else first
        while customer:
            order[count], customer, count = customer, successor[customer], count + 1


@kernel
def order_crossover(mother: Ints, father: Ints, begin: int, end: int, child: Ints) -> None:
    """OX: keep the mother's `begin:end`, and fill on from there in the father's order."""
    size = len(mother)
    is_kept = np.zeros(size + 1, np.bool_)
    for index in range(begin, end):
        child[index], is_kept[mother[index]] = mother[index], True
    place = end
    for index in range(end, end + size):
        if not is_kept[father[index % size]]:
            child[place % size] = father[index % size]
            place += 1


@kernel
def split(
    network: Network, order: Ints, bound: int, weights: Floats, fleet: int, tour: Ints
) -> None:
    """Cut an order of customers into the routes of least penalised cost (Prins, 2004).

    There are from `network.min_routes` to `fleet` of them. The giant tour is written to `tour`.
    """
    size = len(order)
    best = np.full((fleet + 1, size + 1), np.inf)
    origin = np.zeros((fleet + 1, size + 1), np.int64)
    best[0, 0] = 0
    # Routes far over the capacity are left out, unless the fleet cannot do without them.
    heaviest = 2 * max(network.capacity, network.demand.sum() // fleet + network.demand.max())
    for used in range(fleet):
        for begin in range(used, size):
            if best[used, begin] < np.inf:
                _relax(network, order, bound, weights, heaviest, used, begin, best, origin)
    used = network.min_routes
    for count in range(used + 1, fleet + 1):
        if best[count, size] < best[used, size]:
            used = count
    tour[:] = 0
    end = size
    for route in range(used, 0, -1):
        for index in range(origin[route, end], end):
            tour[index + route - 1] = order[index]
        end = origin[route, end]


@step
def _relax(
    network: Network,
    order: Ints,
    bound: int,
    weights: Floats,
    heaviest: int,
    used: int,
    begin: int,
    best: Floats,
    origin: Ints,
) -> None:
    load = travel = service = last = 0
    for end in range(begin, len(order)):
        customer = order[end]
        load, service = load + network.demand[customer], service + network.service[customer]
        if load > heaviest:
            return
        travel, last = travel + network.distance[last, customer], customer
        cost = travel + network.distance[customer, 0]
        total = best[used, begin] + cost + penalty(network, bound, weights, load, cost + service)
        if total < best[used + 1, end + 1]:
            best[used + 1, end + 1], origin[used + 1, end + 1] = total, begin


@kernel
def mutate(tour: Ints, stream: Array) -> None:
    """Either a 2-opt move within a route, or exchanges of customers between routes."""
    places, routes = np.zeros(len(tour), np.int64), np.zeros(len(tour), np.int64)
    count = route = 0
    for place in range(len(tour)):
        if tour[place] == 0:
            route += 1
        else:
            places[count], routes[count], count = place, route, count + 1
    chosen = below(stream, count)
    if uniform(stream) < 0.5:
        last = chosen
        while last + 1 < count and routes[last + 1] == routes[chosen]:
            last += 1
        left, right = places[chosen], places[chosen + below(stream, last - chosen + 1)]
        while left < right:
            tour[left], tour[right] = tour[right], tour[left]
            left, right = left + 1, right - 1
        return
    for index in range(count):
        if index == chosen or uniform(stream) < _EXCHANGE_RATE:
            other = below(stream, count)
            if routes[other] != routes[index]:
                here, there = places[index], places[other]
                tour[here], tour[there] = tour[there], tour[here]
