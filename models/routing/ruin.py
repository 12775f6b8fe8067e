"""Ruin and recreate under simulated annealing, after Christiaens and Vanden Berghe (2020).

Load and length may be exceeded at a price that adapts, since a tight fleet leaves few feasible
neighbours. Every feasible plan that is met, within the bound or not, is tried for the front.
"""

import math
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.core.draws import below, shuffle, uniform
from matheur.core.jit import kernel, step
from matheur.cuts.network import Network
from matheur.models.routing.routes import Routes, penalty, read_tour, refresh, write_tour

_MEAN_REMOVED = 10
_MAX_STRING = 10
_SPLIT_RATE = 0.5
_BLINK_RATE = 0.01
_ADAPT_EVERY = 50
_FEASIBLE_SHARE = 0.3


class Front(NamedTuple):
    """The nondominated plans met so far, in no order. `is_new` is cleared by whoever reads them."""

    size: Ints
    cost: Ints
    longest: Ints
    tours: Ints
    is_new: Bools


class Walk(NamedTuple):
    """The state of a search. `trial` equals `current` but for the routes that `is_touched`."""

    current: Routes
    trial: Routes
    is_touched: Bools
    removed: Ints
    keys: Floats
    weights: Floats
    neighbours: Ints
    stream: Array


@kernel
def anneal(
    network: Network,
    walk: Walk,
    front: Front,
    tour: Ints,
    bound: int,
    temperatures: tuple[float, float],
    iterations: int,
) -> None:
    """Walk from `tour`, and leave the last plan in it. Customers that it lacks are added first."""
    _begin(network, walk, tour, bound)
    score, is_light, is_short = _appraise(network, walk, front, bound)
    temperature = temperatures[0]
    cooling = (temperatures[1] / temperatures[0]) ** (1 / max(iterations, 1))
    light = short = 0
    for iteration in range(1, iterations + 1):
        _recreate(network, walk, _ruin(network, walk), bound)
        trial_score, is_trial_light, is_trial_short = _appraise(network, walk, front, bound)
        if trial_score < score - temperature * math.log(1 - uniform(walk.stream)):
            score, is_light, is_short = trial_score, is_trial_light, is_trial_short
            _copy_touched(network, walk.is_touched, walk.trial, walk.current)
        else:
            _copy_touched(network, walk.is_touched, walk.current, walk.trial)
        temperature *= cooling
        light, short = light + is_light, short + is_short
        if iteration % _ADAPT_EVERY == 0:
            walk.weights[0] = _adapted(walk.weights[0], light)
            walk.weights[1] = _adapted(walk.weights[1], short)
            light = short = 0
            score = _appraise(network, walk, front, bound)[0]
    write_tour(walk.current, tour)


@step
def _begin(network: Network, walk: Walk, tour: Ints, bound: int) -> None:
    walk.trial.route_of[:] = -1
    read_tour(network, tour, walk.trial)
    count = 0
    for customer in range(1, len(network.demand)):
        if walk.trial.route_of[customer] < 0:
            walk.removed[count] = customer
            count += 1
    _recreate(network, walk, count, bound)
    walk.is_touched[:] = True
    _copy_touched(network, walk.is_touched, walk.trial, walk.current)


@step
def _adapted(weight: float, feasible: int) -> float:
    factor = 1.1 if feasible < _FEASIBLE_SHARE * _ADAPT_EVERY else 0.93
    return min(max(weight * factor, 1e-9), 1e12)


@step
def _ruin(network: Network, walk: Walk) -> int:
    """Remove strings of customers from routes near a random one, and count them."""
    routes, stream = walk.trial, walk.stream
    customers = len(network.demand) - 1
    used = 0
    for size in routes.size:
        used += size > 0
    longest_string = min(float(_MAX_STRING), customers / used)
    strings = int(uniform(stream) * (4 * _MEAN_REMOVED / (1 + longest_string) - 1)) + 1
    count = 0
    for customer in walk.neighbours[1 + below(stream, customers)]:
        route = routes.route_of[customer]
        if walk.is_touched[route]:
            continue
        size = routes.size[route]
        taken = min(int(uniform(stream) * min(float(size), longest_string)) + 1, size)
        spared = 0
        if 1 < taken < size and uniform(stream) < _SPLIT_RATE:
            spared = 1 + below(stream, size - taken)
        span, position = taken + spared, routes.position_of[customer]
        earliest = max(1, position - span + 1)
        begin = earliest + below(stream, min(position, size - span + 1) - earliest + 1)
        gap = begin + 1 + below(stream, max(taken - 1, 1))
        kept = 0
        for position in range(1, size + 1):
            stop = routes.stops[route, position]
            if begin <= position < begin + span and not gap <= position < gap + spared:
                walk.removed[count] = stop
                count += 1
            else:
                kept += 1
                routes.stops[route, kept] = stop
        routes.size[route], walk.is_touched[route] = kept, True
        refresh(network, routes, route)
        strings -= 1
        if strings == 0:
            break
    return count


@step
def _recreate(network: Network, walk: Walk, count: int, bound: int) -> None:
    routes = walk.trial
    _order_removed(network, walk, count)
    missing = network.min_routes
    for size in routes.size:
        missing -= size > 0
    for index in range(count):
        customer = walk.removed[index]
        route, after = _best_place(network, walk, customer, bound, missing >= count - index)
        missing -= routes.size[route] == 0
        for position in range(routes.size[route], after, -1):
            routes.stops[route, position + 1] = routes.stops[route, position]
        routes.stops[route, after + 1] = customer
        routes.size[route] += 1
        walk.is_touched[route] = True
        refresh(network, routes, route)


@step
def _order_removed(network: Network, walk: Walk, count: int) -> None:
    """At random, heavy first, far first or near first, in the ratio 4 : 4 : 2 : 1."""
    removed, keys = walk.removed, walk.keys
    shuffle(walk.stream, removed, count)
    rule = below(walk.stream, 11)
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


@step
def _best_place(
    network: Network, walk: Walk, customer: int, bound: int, must_open: bool
) -> tuple[int, int]:
    """The route, and the position in it, after which a customer costs least."""
    routes, distance = walk.trial, network.distance
    best, best_route, best_after = np.inf, 0, 0
    has_tried_empty = False
    until_blink = int(uniform(walk.stream) * 2 / _BLINK_RATE)
    for route in range(len(routes.size)):
        size = routes.size[route]
        if has_tried_empty if size == 0 else must_open:
            continue
        has_tried_empty |= size == 0
        load, length = routes.load[route], routes.length[route]
        before = penalty(network, bound, walk.weights, load, length)
        load += network.demand[customer]
        if penalty(network, bound, walk.weights, load, length) - before >= best:
            continue
        least, least_after = 2**62, 0
        for after in range(size + 1):
            tail, head = routes.stops[route, after], routes.stops[route, after + 1]
            detour = distance[tail, customer] + distance[customer, head] - distance[tail, head]
            until_blink -= 1
            if detour < least and (until_blink != 0 or size == 0):
                least, least_after = detour, after
        length += least + network.service[customer]
        rise = least + penalty(network, bound, walk.weights, load, length) - before
        if rise < best:
            best, best_route, best_after = rise, route, least_after
    return best_route, best_after


@step
def _appraise(network: Network, walk: Walk, front: Front, bound: int) -> tuple[float, bool, bool]:
    """The trial's penalised cost, and whether it keeps the capacity and the bound."""
    routes = walk.trial
    cost = longest = heaviest = 0
    penalties = 0.0
    for route in range(len(routes.size)):
        load, length = routes.load[route], routes.length[route]
        cost += routes.travel[route]
        penalties += penalty(network, bound, walk.weights, load, length)
        longest, heaviest = max(longest, length), max(heaviest, load)
    if heaviest <= network.capacity and longest <= network.max_length:
        _try_for_front(front, routes, cost, longest)
    return cost + penalties, heaviest <= network.capacity, longest <= bound


@step
def _try_for_front(front: Front, routes: Routes, cost: int, longest: int) -> None:
    for index in range(front.size[0]):
        if front.cost[index] <= cost and front.longest[index] <= longest:
            return
    for index in range(front.size[0] - 1, -1, -1):
        if cost <= front.cost[index] and longest <= front.longest[index]:
            front.size[0] = last = front.size[0] - 1
            front.cost[index], front.longest[index] = front.cost[last], front.longest[last]
            front.is_new[index] = front.is_new[last]
            for place in range(front.tours.shape[1]):
                front.tours[index, place] = front.tours[last, place]
    index = min(front.size[0], len(front.cost) - 1)  # a full front gives up its last entry
    front.size[0] = index + 1
    front.cost[index], front.longest[index], front.is_new[index] = cost, longest, True
    write_tour(routes, front.tours[index])


@step
def _copy_touched(network: Network, is_touched: Bools, source: Routes, target: Routes) -> None:
    for route in range(len(is_touched)):
        if is_touched[route]:
            is_touched[route] = False
            target.size[route] = source.size[route]
            for position in range(1, source.size[route] + 1):
                target.stops[route, position] = source.stops[route, position]
            refresh(network, target, route)
