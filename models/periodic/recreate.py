"""Greedy insertion, in which a customer who has lost all visits chooses a schedule anew."""

import numpy as np

from matheur.models.periodic.walk import Instance, Scalarisation, Walk, stock_out_cost
from matheur.runtime.jit import step
from matheur.runtime.random_numbers import below, uniform

_BLINK_RATE = 0.01
# How often the first customer gets a random schedule, which may draw its neighbours along, and
# how often the next one then does too.
_WHIM_RATE, _NEXT_WHIM_RATE = 0.1, 0.5


@step
def recreate(instance: Instance, walk: Walk, objective: Scalarisation, count: int) -> None:
    """Give the first `count` removed customers their missing visits. Totals are left rough."""
    schedules, plan = instance.schedules, walk.trial
    # A customer without a schedule counts with the least stock-out that it can have.
    stock_out = 0.0
    for node in range(1, len(plan.option)):
        is_free = _is_free(instance, walk, node)
        stock_out += instance.least[node] if is_free else instance.stock_out[plan.option[node]]
    is_whim = uniform(walk.stream) < _WHIM_RATE
    for index in range(count):
        node = walk.removed[index]
        is_free = _is_free(instance, walk, node)
        for day in range(len(plan.route_of)):
            if is_free or walk.missing[node] >> day & 1:
                _make_offers(instance, walk, node, day)
        if is_free:
            stock_out -= instance.least[node]
            if is_whim:
                option = _random_option(instance, walk, node)
                is_whim = uniform(walk.stream) < _NEXT_WHIM_RATE
            else:
                option = _best_option(instance, walk, objective, node, stock_out)
            plan.option[node] = option
            walk.missing[node] = schedules.mask[schedules.of_option[option]]
            stock_out += instance.stock_out[option]
        for day in range(len(plan.route_of)):
            if walk.missing[node] >> day & 1:
                _insert(instance, walk, node, day)
        walk.missing[node] = 0


@step
def _is_free(instance: Instance, walk: Walk, node: int) -> bool:
    schedule = instance.schedules.of_option[walk.trial.option[node]]
    return bool(walk.missing[node] == instance.schedules.mask[schedule])


@step
def sort_removed(instance: Instance, walk: Walk, count: int) -> None:
    """At random, or the heaviest, the farthest or the nearest first."""
    roads, rule = instance.roads, below(walk.stream, 11)
    for index in range(count):
        node = walk.removed[index]
        if rule < 5:
            key = uniform(walk.stream)
        elif rule < 8:
            key = -roads.demand[node]
        else:
            key = roads.distance[0, node] * (1 if rule == 10 else -1)
        place = index
        while place > 0 and walk.keys[place - 1] > key:
            walk.keys[place], walk.removed[place] = walk.keys[place - 1], walk.removed[place - 1]
            place -= 1
        walk.keys[place], walk.removed[place] = key, node


@step
def _make_offers(instance: Instance, walk: Walk, node: int, day: int) -> None:
    roads, plan, offers = instance.roads, walk.trial, walk.offers
    longest, has_tried_empty = instance.schedules.longest_gap[node, day], False
    for gap in range(1, max(longest, 1) + 1):
        offers.price[day, gap] = np.inf
    for route in range(instance.first_route[day], instance.first_route[day + 1]):
        if longest == 0 or (plan.size[route] == 0 and has_tried_empty):
            continue
        has_tried_empty |= plan.size[route] == 0
        room = max(roads.capacity[day] - plan.load[route], 0.0)
        if walk.weights[0] * (roads.demand[node] - room) > offers.price[day, longest]:
            continue
        detour, position = _best_position(instance, walk, node, route)
        spare = max(roads.length_limit[day] - plan.length[route], 0.0)
        base = detour + walk.weights[1] * max(detour + roads.service[node] - spare, 0.0)
        for gap in range(1, longest + 1):
            price = base + walk.weights[0] * max(gap * roads.demand[node] - room, 0.0)
            if price < offers.price[day, gap]:
                offers.price[day, gap], offers.route[day, gap] = price, route
                offers.position[day, gap] = position


@step
def _best_position(instance: Instance, walk: Walk, node: int, route: int) -> tuple[float, int]:
    """One position in a hundred is overlooked."""
    distance, stops, size = instance.roads.distance, walk.trial.stops, walk.trial.size[route]
    overlooked = below(walk.stream, int(1 / _BLINK_RATE) + size) if size > 0 else 0
    best, best_position, tail = np.inf, 1, stops[route, 0]
    for position in range(1, size + 2):
        head = stops[route, position]
        detour = instance.inbound[node, tail] + distance[node, head] - distance[tail, head]
        if detour < best and position != overlooked:
            best, best_position = detour, position
        tail = head
    return best, best_position


@step
def _best_option(
    instance: Instance, walk: Walk, objective: Scalarisation, node: int, others: float
) -> int:
    """`others` is the stock-out of all other customers."""
    schedules, offers = instance.schedules, walk.offers
    _fill_floor(walk)
    least_price = stock_out_cost(objective, others + instance.least[node])
    best, best_option = np.inf, schedules.first[node]
    for option in range(schedules.first[node], schedules.first[node + 1]):
        schedule = schedules.of_option[option]
        if offers.floor[schedules.visits[schedule]] + least_price > best:
            break
        price = stock_out_cost(objective, others + instance.stock_out[option])
        for day in range(len(offers.price)):
            price += offers.price[day, schedules.gaps[schedule, day]]
        if price < best and (best == np.inf or uniform(walk.stream) > _BLINK_RATE):
            best, best_option = price, option
    return int(best_option)


@step
def _fill_floor(walk: Walk) -> None:
    """No visit is cheaper than one that brings a single day's demand."""
    floor, days = walk.offers.floor, len(walk.offers.price)
    for day in range(days):
        price, place = walk.offers.price[day, 1], day + 1
        while place > 1 and floor[place - 1] > price:
            floor[place] = floor[place - 1]
            place -= 1
        floor[place] = price
    for visits in range(1, days + 1):
        floor[visits] += floor[visits - 1]


@step
def _random_option(instance: Instance, walk: Walk, node: int) -> int:
    """Options with few visits are the likelier ones."""
    first = instance.schedules.first
    return int(first[node] + uniform(walk.stream) ** 2 * (first[node + 1] - first[node]))


@step
def _insert(instance: Instance, walk: Walk, node: int, day: int) -> None:
    roads, schedules, plan = instance.roads, instance.schedules, walk.trial
    gap = schedules.gaps[schedules.of_option[plan.option[node]], day]
    route, position = walk.offers.route[day, gap], walk.offers.position[day, gap]
    tail, head = plan.stops[route, position - 1], plan.stops[route, position]
    plan.size[route] += 1
    for place in range(plan.size[route] + 1, position, -1):
        plan.stops[route, place] = plan.stops[route, place - 1]
    plan.stops[route, position], walk.is_touched[route] = node, True
    detour = roads.distance[tail, node] + roads.distance[node, head] - roads.distance[tail, head]
    plan.load[route] += gap * roads.demand[node]
    plan.length[route] += detour + roads.service[node]
