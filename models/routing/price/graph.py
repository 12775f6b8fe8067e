"""The graph on which labels run: arcs, two resources, and ng-neighbourhoods."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from matheur.core.arrays import Bools, Floats, Ints
from matheur.cuts.network import Network, light_customers
from matheur.models.routing.price.prefilter import LEVELS
from matheur.runtime.jit import step

LOAD, LENGTH = 0, 1
_SLOTS = 32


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
    """One direction of travel.

    `use[tail, head]` is what an arc and its head take of the two resources, `own[node]` what the
    node alone takes, and `room[node]` the most with which a label there can still get home.
    """

    degree: Ints
    heads: Ints
    use: Ints
    own: Ints
    room: Ints
    limits: Ints
    scales: Floats
    memory: Neighbourhoods


def nearest_neighbourhoods(network: Network, size: int) -> Neighbourhoods:
    count = len(network.demand)
    memory = Neighbourhoods(
        np.zeros(count, np.int64),
        np.zeros((count, _SLOTS), np.int64),
        np.zeros((count, count), np.int64),
        np.zeros((count, count), np.int64),
    )
    both_ways = network.distance + network.distance.T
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


def forbid_cycles(memory: Neighbourhoods, routes: list[tuple[int, ...]], most: int) -> bool:
    """Enlarge neighbourhoods so that they exclude the routes' cycles. Say whether any grew."""
    before = memory.size.sum()
    for route in routes:
        last_seen: dict[int, int] = {}
        for end, customer in enumerate(route):
            begin, last_seen[customer] = last_seen.get(customer), end
            if begin is not None:
                between = route[begin + 1 : end]
                if all(memory.bit[stop, customer] or memory.size[stop] < most for stop in between):
                    for stop in between:
                        _remember(memory, stop, customer, most)
    return bool(memory.size.sum() > before)


def is_ng_route(memory: Neighbourhoods, route: tuple[int, ...]) -> bool:
    remembered: set[int] = set()
    for stop in route:
        if stop in remembered:
            return False
        remembered = {stop, *(other for other in remembered if memory.bit[stop, other])}
    return True


def build_graph(network: Network, bound: int, is_usable: Bools, memory: Neighbourhoods) -> Graph:
    """A graph for forward labels. For backward ones, pass the reversed network and arcs."""
    # Every stop must take some load, or labels could circle for ever. The unit is made so small
    # that all stops without demand together weigh less than any demand.
    is_weightless = network.demand == 0
    is_weightless[0] = False
    factor = int(is_weightless.sum()) + 1
    load, capacity = network.demand * factor + is_weightless, (network.capacity + 1) * factor - 1
    own = np.column_stack([load, network.service])
    use = np.stack([np.broadcast_to(load, is_usable.shape), network.distance + network.service], 2)
    room = np.column_stack([np.full(len(load), capacity), bound - network.homeward])
    if bound >= network.max_length and not network.has_length_limit:
        use[:, :, LENGTH] = own[:, LENGTH] = 0  # no route can exceed it, so labels need not differ
    limits = np.array([capacity, bound])
    return Graph(*_successors(is_usable), use, own, room, limits, LEVELS / (limits + 1.0), memory)


def with_arcs(graph: Graph, is_usable: Bools) -> Graph:
    degree, heads = _successors(is_usable)
    return graph._replace(degree=degree, heads=heads)


def _successors(is_usable: Bools) -> tuple[Ints, Ints]:
    heads = np.argsort(~is_usable, axis=1, kind="stable")
    return is_usable.sum(axis=1), np.ascontiguousarray(heads)


def reversed_network(network: Network) -> Network:
    return network._replace(
        distance=np.ascontiguousarray(network.distance.T),
        outward=network.homeward,
        homeward=network.outward,
    )


@step
def carry(memory: Neighbourhoods, remembered: int, tail: int, head: int) -> int:
    """What a label remembers at `tail`, as bits of `head`. The head itself is not added."""
    carried = 0
    while remembered:
        carried |= memory.bit[head, memory.nodes[tail, trailing_zeros(remembered)]]
        remembered &= remembered - 1
    return carried


def _remember(memory: Neighbourhoods, node: int, other: int, most: int) -> None:
    if not memory.bit[node, other] and memory.size[node] < min(max(most, 1), _SLOTS):
        memory.nodes[node, memory.size[node]] = other
        memory.bit[node, other] = 1 << int(memory.size[node])
        memory.size[node] += 1
        memory.shared[node] |= np.where(memory.bit[:, other], memory.bit[node, other], 0)
        memory.shared[:, node] |= memory.bit[:, other]
