"""Greedy insertion, in which a customer who has lost all visits chooses a schedule anew."""

import numpy as np

from matheur.models.periodic.state import Choices, Instance, Scalarisation, choose, stock_out_cost
from matheur.models.tours.ruin_recreate import BLINK_RATE, insert, least_detour
from matheur.models.tours.state import State
from matheur.runtime.jit import inlined, step
from matheur.runtime.random_numbers import below, uniform

# How often the first customer gets a random schedule, which may draw its neighbours along, and
# how often the next one then does too.
_RANDOM_RATE, _NEXT_RANDOM_RATE = 0.1, 0.5


@step
def recreate(
    instance: Instance, state: State, choices: Choices, objective: Scalarisation, count: int
) -> None:
    """Give the first `count` removed customers their missing visits."""
    schedules, first, stream = instance.schedules, instance.schedules.first, state.stream
    # A customer without a schedule counts with the least stock-out that it can have.
    stock_out = 0.0
    for node in range(1, len(choices.option)):
        is_free = _is_free(instance, choices, node)
        stock_out += instance.least[node] if is_free else instance.stock_out[choices.option[node]]
    is_random = uniform(stream) < _RANDOM_RATE
    for node in state.removed[:count]:
        is_free = _is_free(instance, choices, node)
        for day in range(len(choices.cost)):
            if is_free or choices.missing[node] >> day & 1:
                _find_insertions(instance, state, choices, node, day)
        if is_free:
            stock_out -= instance.least[node]
            if is_random:  # options with few visits are the likelier ones
                option = int(first[node] + uniform(stream) ** 2 * (first[node + 1] - first[node]))
                is_random = uniform(stream) < _NEXT_RANDOM_RATE
            else:
                option = _best_option(instance, state, choices, objective, node, stock_out)
            choose(instance, state.routes, choices, node, option)
            choices.missing[node] = schedules.mask[schedules.of_option[option]]
            stock_out += instance.stock_out[option]
        for day in range(len(choices.cost)):
            if choices.missing[node] >> day & 1:
                best = day, schedules.gaps[schedules.of_option[choices.option[node]], day]
                insert(instance.roads, state, node, choices.route[best], choices.after[best])
        choices.missing[node] = 0


@inlined
def _is_free(instance: Instance, choices: Choices, node: int) -> bool:
    schedule = instance.schedules.of_option[choices.option[node]]
    return bool(choices.missing[node] == instance.schedules.mask[schedule])


@inlined
def _find_insertions(
    instance: Instance, state: State, choices: Choices, node: int, day: int
) -> None:
    roads, routes, weights = instance.roads, state.routes, state.weights
    longest, has_tried_empty = instance.schedules.longest_gap[node, day], False
    for gap in range(1, max(longest, 1) + 1):
        choices.cost[day, gap] = np.inf
    for route in range(instance.first_route[day], instance.first_route[day + 1]):
        size = routes.size[route]
        if longest == 0 or (size == 0 and has_tried_empty):
            continue
        has_tried_empty |= size == 0
        room = max(roads.capacity[day] - routes.load[route], 0.0)
        if weights[0] * (roads.demand[node] - room) > choices.cost[day, longest]:
            continue
        blink = below(state.stream, int(1 / BLINK_RATE) + size)
        detour, after = least_detour(roads, state, node, route, size, blink)
        spare = max(roads.length_limit[day] - routes.length[route], 0.0)
        base = detour + weights[1] * max(detour + roads.service[node] - spare, 0.0)
        for gap in range(1, longest + 1):
            cost = base + weights[0] * max(gap * roads.demand[node] - room, 0.0)
            if cost < choices.cost[day, gap]:
                choices.cost[day, gap], choices.route[day, gap] = cost, route
                choices.after[day, gap] = after


@inlined
def _best_option(
    instance: Instance, state: State, choices: Choices, goal: Scalarisation, node: int, rest: float
) -> int:
    """`rest` is the stock-out of all other customers."""
    schedules = instance.schedules
    _fill_floor(choices)
    least_cost = stock_out_cost(goal, rest + instance.least[node])
    best, best_option = np.inf, schedules.first[node]
    for option in range(schedules.first[node], schedules.first[node + 1]):
        schedule = schedules.of_option[option]
        if choices.floor[schedules.visits[schedule]] + least_cost > best:
            break
        cost = stock_out_cost(goal, rest + instance.stock_out[option])
        for day in range(len(choices.cost)):
            cost += choices.cost[day, schedules.gaps[schedule, day]]
        if cost < best and (best == np.inf or uniform(state.stream) > BLINK_RATE):
            best, best_option = cost, option
    return int(best_option)


@inlined
def _fill_floor(choices: Choices) -> None:
    """No visit is cheaper than one that brings a single day's demand."""
    floor, days = choices.floor, len(choices.cost)
    for day in range(days):
        cost, place = choices.cost[day, 1], day + 1
        while place > 1 and floor[place - 1] > cost:
            floor[place] = floor[place - 1]
            place -= 1
        floor[place] = cost
    for visits in range(1, days + 1):
        floor[visits] += floor[visits - 1]
