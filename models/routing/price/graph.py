"""The graph on which labels run: arcs, resources, and ng-neighbourhoods."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from matheur.core.arrays import Array, Bools, Ints
from matheur.cuts.network import light_customers
from matheur.models.routing.price.formulation import Formulation, Schedule
from matheur.models.routing.price.prefilter import LEVELS
from matheur.models.routing.price.resources import (
    LENGTH,
    LOAD,
    STOPS,
    TIME,
    VISIT,
    Resources,
    extended,
    is_feasible,
)
from matheur.runtime.jit import as_int, kernel, step

SLOTS = 32
# Load that cannot bind is left out only if time ends a route within this many visits a node.
_MAX_LAPS = 8


class Neighbourhoods(NamedTuple):
    """An ng-route (Baldacci et al., 2011) returns to a customer only after forgetting it.

    A label at a node remembers some of `nodes[node]`, as bits. `bit[node, other]` is the bit of
    `other` there, or 0 if the node forgets it. `shared[tail, head]` are the tail's bits that the
    head keeps.
    """

    size: Ints
    nodes: Ints
    bit: Ints
    shared: Ints


class Graph(NamedTuple):
    """One vehicle type in one direction of travel."""

    degree: Ints
    heads: Ints
    resources: Resources
    memory: Neighbourhoods


def nearest_neighbourhoods(formulation: Formulation, size: int) -> Neighbourhoods:
    network = formulation.network
    count = len(network.demand)
    memory = Neighbourhoods(
        np.zeros(count, np.int64),
        np.zeros((count, SLOTS), np.int64),
        np.zeros((count, count), np.int64),
        np.zeros((count, count), np.int64),
    )
    costs, is_usable = formulation.costs.max(axis=0), formulation.usable_arcs.any(axis=0)
    both_ways = costs + costs.T
    if formulation.has_windows:  # which leave no cycle through most pairs
        both_ways[~(is_usable & is_usable.T)] += both_ways.max()
        np.fill_diagonal(both_ways, 0)
    for customer in range(1, count):
        nearest = 1 + np.argsort(both_ways[customer, 1:], kind="stable")[:size]
        for other in [customer, *nearest]:
            _remember(memory, customer, other, size)
    # The capacity hardly ends a cycle of light customers, so these remember each other.
    light = light_customers(network)
    for customer in light.tolist():
        for other in light[np.argsort(both_ways[customer, light], kind="stable")]:
            _remember(memory, customer, other, 2 * size)
    return memory


def forbid_cycles(memory: Neighbourhoods, routes: list[tuple[int, ...]], most: int) -> None:
    """Enlarge neighbourhoods so that they exclude the routes' cycles."""
    for route in routes:
        last_seen: dict[int, int] = {}
        for end, customer in enumerate(route):
            begin, last_seen[customer] = last_seen.get(customer), end
            if begin is not None:
                between = route[begin + 1 : end]
                if all(memory.bit[stop, customer] or memory.size[stop] < most for stop in between):
                    for stop in between:
                        _remember(memory, stop, customer, most)


def is_ng_route(memory: Neighbourhoods, route: tuple[int, ...]) -> bool:
    remembered: set[int] = set()
    for stop in route:
        if stop in remembered:
            return False
        remembered = {stop, *(other for other in remembered if memory.bit[stop, other])}
    return True


def build_resources(formulation: Formulation, kind: int, schedule: Schedule) -> Resources:
    """For forward labels of a vehicle type. For backward ones, pass the mirrored schedule."""
    network, has_windows = formulation.network, formulation.has_windows
    visits, travel = np.zeros(len(network.demand), VISIT), schedule.travel
    is_customer, capacity = np.arange(len(visits)) > 0, int(formulation.arrays.capacity[kind])
    # Time or load must end a cycle, or labels could circle for ever. The unit of load is made so
    # small that all stops without demand together weigh less than any demand.
    taken = (travel + schedule.service)[1:, 1:][~np.eye(len(travel) - 1, dtype=bool)]
    reach = _MAX_LAPS * len(travel) * taken
    time_ends_cycles = has_windows and (reach > max(schedule.horizon, 0)).all()
    is_weightless = (network.demand == 0) & is_customer
    factor = int(is_weightless.sum()) + 1
    if capacity < network.demand.sum() or not time_ends_cycles:
        visits["load"] = network.demand * factor + is_weightless
    if formulation.max_stops < len(visits) - 1:
        visits["stops"] = is_customer
    horizon, longest = schedule.horizon * has_windows, schedule.longest
    visits["room"] = longest - schedule.homeward
    if has_windows:
        # Labelling steps through time until every node is ready, even one that is out of reach.
        visits["ready"] = np.minimum(schedule.ready, max(horizon, 0) + 1)
        visits["due"] = schedule.due
    has_length = longest < (horizon if has_windows else formulation.networks[kind].max_length)
    if has_windows or has_length:
        visits["service"] = schedule.service
    else:
        travel = np.zeros_like(travel)
    limits = (
        (capacity + 1) * factor - 1,
        longest,
        horizon,
        max(horizon - longest, 0),
        formulation.max_stops,
    )
    second = LENGTH if has_length else STOPS if visits["stops"].any() else LOAD
    first = TIME if has_windows else LOAD
    scales = LEVELS / (max(limits[first], 0) + 1), LEVELS / (max(limits[second], 0) + 1)
    return Resources(np.ascontiguousarray(travel), visits, limits, scales, second, has_windows)


def build_graph(resources: Resources, is_usable: Bools, memory: Neighbourhoods) -> Graph:
    heads = np.argsort(~is_usable, axis=1, kind="stable")
    return Graph(is_usable.sum(axis=1), np.ascontiguousarray(heads), resources, memory)


@kernel
def mark_feasible(resources: Resources, kind: int, routes: Array, is_kept: Bools) -> None:
    """Say for each route of a vehicle type whether it keeps all limits."""
    for index in range(len(routes)):
        tail = as_int(0)
        used = tail, tail, tail, tail, tail
        is_kept[index] |= routes[index, 0] == kind
        for place in range(1, routes.shape[1] if routes[index, 0] == kind else 0):
            head = as_int(routes[index, place])
            used, tail = extended(resources, used, tail, head), head
            is_kept[index] &= is_feasible(resources, used, head)
            if head == 0:
                break


@step
def carry(memory: Neighbourhoods, remembered: int, tail: int, head: int) -> int:
    """What a label remembers at `tail`, as bits of `head`. The head itself is not added."""
    carried = 0
    while remembered:
        carried |= memory.bit[head, memory.nodes[tail, trailing_zeros(remembered)]]
        remembered &= remembered - 1
    return carried


def _remember(memory: Neighbourhoods, node: int, other: int, most: int) -> None:
    if not memory.bit[node, other] and memory.size[node] < min(max(most, 1), SLOTS):
        memory.nodes[node, memory.size[node]] = other
        memory.bit[node, other] = 1 << int(memory.size[node])
        memory.size[node] += 1
        memory.shared[node] |= np.where(memory.bit[:, other], memory.bit[node, other], 0)
        memory.shared[:, node] |= memory.bit[:, other]
