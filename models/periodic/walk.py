"""A plan as the annealing holds it, and the edits that it makes."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.models.periodic.arrays import Arrays, Roads, Schedules
from matheur.runtime.jit import step


class Instance(NamedTuple):
    """The routes of a day are `first_route[day]` up to `first_route[day + 1]`.

    `stock_out` is by option, and `least` is each node's smallest. `neighbours` are by distance.
    `inbound` is the transposed distance, whose rows are far quicker to read than columns.
    """

    roads: Roads
    schedules: Schedules
    stock_out: Floats
    least: Floats
    first_route: Ints
    day_of: Ints
    neighbours: Array
    inbound: Floats


class Plan(NamedTuple):
    """`stops[route]` is the depot, `size[route]` customers, and the depot again.

    `option` is by node, and `route_of` by day and node.
    """

    stops: Array
    size: Ints
    load: Floats
    travel: Floats
    length: Floats
    option: Ints
    route_of: Ints


class Scalarisation(NamedTuple):
    """Each unit of stock-out costs `slope`, and each above the `bound` costs `surcharge` more."""

    slope: float
    bound: float
    surcharge: float


class Offers(NamedTuple):
    """One customer's best insertion, by day and gap. `floor[k]` bounds the price of k visits."""

    price: Floats
    route: Ints
    position: Ints
    floor: Floats


class Walk(NamedTuple):
    """`trial` equals `current` but for the routes that `is_touched`.

    `missing` is the mask of days on which a node awaits insertion, and `removed` lists such
    nodes. `weights` price a unit of excess load and length.
    """

    current: Plan
    trial: Plan
    is_touched: Bools
    missing: Ints
    removed: Ints
    keys: Floats
    offers: Offers
    weights: Floats
    stream: Array


_NEIGHBOURS = 100


def instance_of(arrays: Arrays, stock_out: Floats) -> Instance:
    roads, schedules = arrays.roads, arrays.schedules
    least = np.append(0.0, np.minimum.reduceat(stock_out, schedules.first[1:-1]))
    inbound = np.ascontiguousarray(roads.distance.T)
    both_ways = (roads.distance + inbound)[:, 1:]
    np.fill_diagonal(both_ways[1:], -1)
    count = min(_NEIGHBOURS, arrays.customers)
    near = np.argpartition(both_ways, count - 1, axis=1)[:, :count]
    near = np.take_along_axis(near, np.lexsort((near, np.take_along_axis(both_ways, near, 1))), 1)
    first_route, day_of = np.cumsum([0, *roads.fleet]), np.repeat(range(arrays.days), roads.fleet)
    return Instance(roads, schedules, stock_out, least, first_route, day_of, near + 1, inbound)


def empty_walk(instance: Instance, weights: Floats, stream: Array) -> Walk:
    """A walk in which every customer awaits a schedule."""
    routes, (nodes, days) = len(instance.day_of), instance.schedules.longest_gap.shape

    def plan() -> Plan:
        stops, size = np.zeros((routes, nodes + 1), np.uint16), np.zeros(routes, np.int64)
        option, route_of = instance.schedules.first[:-1].copy(), np.zeros((days, nodes), np.int64)
        load, travel, length = np.zeros((3, routes))
        return Plan(stops, size, load, travel, length, option, route_of)

    current, trial = plan(), plan()
    missing = instance.schedules.mask[instance.schedules.of_option[trial.option]]
    route, position = np.zeros((2, days, days + 1), np.int64)
    offers = Offers(np.zeros((days, days + 1)), route, position, np.zeros(days + 1))
    is_touched, removed = np.zeros(routes, bool), np.arange(1, nodes)
    return Walk(
        current, trial, is_touched, missing, removed, np.zeros(nodes), offers, weights, stream
    )


@step
def refresh(instance: Instance, plan: Plan, route: int) -> None:
    """Recompute all that follows from a route's stops, so that no rounding error piles up."""
    roads, schedules, stops = instance.roads, instance.schedules, plan.stops
    day, size = instance.day_of[route], plan.size[route]
    stops[route, size + 1] = 0
    travel, load, service = roads.distance[stops[route, size], 0], 0.0, 0.0
    for position in range(1, size + 1):
        node = stops[route, position]
        plan.route_of[day, node] = route
        travel += roads.distance[stops[route, position - 1], node]
        load += roads.demand[node] * schedules.gaps[schedules.of_option[plan.option[node]], day]
        service += roads.service[node]
    plan.load[route], plan.travel[route], plan.length[route] = load, travel, travel + service


@step
def copy_touched(instance: Instance, is_touched: Bools, source: Plan, target: Plan) -> None:
    for route in range(len(is_touched)):
        if not is_touched[route]:
            continue
        is_touched[route] = False
        day, size = instance.day_of[route], source.size[route]
        target.size[route], target.load[route] = size, source.load[route]
        target.travel[route], target.length[route] = source.travel[route], source.length[route]
        for position in range(1, size + 2):
            node = target.stops[route, position] = source.stops[route, position]
            target.route_of[day, node], target.option[node] = route, source.option[node]


@step
def stock_out_cost(objective: Scalarisation, stock_out: float) -> float:
    return objective.slope * stock_out + objective.surcharge * max(stock_out - objective.bound, 0.0)
