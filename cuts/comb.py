"""Strengthened combs (Lysgaard, Letchford and Eglese, 2004), with disjoint teeth of customers.

For a tooth T cut by the handle H, the flow across T plus that between its two parts is half the
flow across T, T & H and T - H together, so at least the sum of the vehicles that these three need.
Summed over the teeth, that bounds an even number. An odd bound can thus be raised by one.
"""

import numpy as np

from matheur.core.arrays import Bools, Floats, Ints
from matheur.cuts.inequality import MIN_VIOLATION, Inequality
from matheur.cuts.network import Network, vehicles_for
from matheur.cuts.sets import vehicles_for_load
from matheur.runtime.jit import kernel, step

_EPSILON = 1e-6


def comb_cut(network: Network, handle: Bools, tooth_of: Ints) -> Inequality:
    """`tooth_of` numbers each customer's tooth from 1, and is 0 outside the teeth."""
    teeth = [tooth_of == tooth for tooth in np.unique(tooth_of[tooth_of > 0])]
    parts = [part for tooth in teeth for part in (tooth, tooth & handle, tooth & ~handle)]
    needed = sum(vehicles_for(network, part) for part in parts)
    sets = np.array([handle, *teeth], dtype=np.float64)
    return Inequality.from_matrix(sets.T @ sets, sets.sum() - (needed + 1) // 2)


@kernel
def find_combs(network: Network, flow: Floats, handles: Bools, teeth: Ints) -> int:
    """Fill the rows of `handles` and `teeth` with violated combs, and count them.

    Handles are the components of fractional edges, as these are added from 1/2 outwards.
    """
    nodes = len(flow)
    component: Ints = np.arange(nodes)
    count = 0
    while count < len(handles):
        tail, head, nearest = 0, 0, 0.5 - _EPSILON
        for first in range(1, nodes):
            for second in range(first + 1, nodes):
                offset = abs(flow[first, second] - 0.5)
                if offset < nearest and component[first] != component[second]:
                    tail, head, nearest = first, second, offset
        if tail == 0:
            break
        kept, merged = component[tail], component[head]
        for node in range(nodes):
            if component[node] == merged:
                component[node] = kept
            handles[count, node], teeth[count, node] = component[node] == kept, 0
        count += _add_teeth(network, flow, handles[count], teeth[count]) > MIN_VIOLATION
    return count


@step
def _add_teeth(network: Network, flow: Floats, handle: Bools, tooth_of: Ints) -> float:
    """Make teeth of the heavy edges that leave the handle, and return the comb's violation."""
    slack, needed, teeth = 0.0, 0, 0
    for inner in range(len(flow)):
        for outer in range(len(flow)):
            if handle[inner] and not handle[outer]:
                slack += flow[inner, outer]
                is_free = outer > 0 and tooth_of[inner] == 0 and tooth_of[outer] == 0
                if is_free and flow[inner, outer] >= 0.5:
                    teeth += 1
                    tooth_of[inner] = tooth_of[outer] = teeth
                    needed += 3
                    slack += 4 - 2 * flow[inner, outer] - 3
    if needed % 2 == 0:
        extra = _fix_parity(network, flow, handle, tooth_of, teeth)
        if extra == np.inf:
            return 0.0
        slack += extra
    return (1 - slack) / 2


@step
def _fix_parity(network: Network, flow: Floats, handle: Bools, tooth_of: Ints, teeth: int) -> float:
    """Add the cheapest tooth that makes the bound odd, and return the slack that it adds.

    A tooth starts as an edge out of the handle, and grows along the flow. One whose load needs
    a second vehicle changes what it adds to the bound.
    """
    best, best_inner, best_outer, best_size = np.inf, 0, 0, 0
    for inner in range(1, len(flow)):
        for outer in range(1, len(flow)):
            is_free = tooth_of[inner] == 0 and tooth_of[outer] == 0
            if is_free and handle[inner] and not handle[outer] and flow[inner, outer] > _EPSILON:
                slack, size = _grow_tooth(
                    network, flow, handle, tooth_of, (inner, outer), len(flow)
                )
                for node in range(len(flow)):
                    tooth_of[node] = max(tooth_of[node], 0)
                if slack < best:
                    best, best_inner, best_outer, best_size = slack, inner, outer, size
    if best_size:
        _grow_tooth(network, flow, handle, tooth_of, (best_inner, best_outer), best_size)
        for node in range(len(flow)):
            if tooth_of[node] < 0:
                tooth_of[node] = teeth + 1
    return best


@step
def _grow_tooth(
    network: Network, flow: Floats, handle: Bools, tooth_of: Ints, edge: tuple[int, int], most: int
) -> tuple[float, int]:
    """Mark a tooth with -1 as it grows. Return the least slack at an odd bound, and that size."""
    tooth_of[edge[0]] = -1
    inside, outside, boundary = network.demand[edge[0]], 0, 2.0
    customer, link = edge[1], flow[edge[0], edge[1]]
    best, best_size = np.inf, 0
    for size in range(2, most + 1):
        tooth_of[customer], boundary = -1, boundary + 2 - 2 * link
        inside += network.demand[customer] * handle[customer]
        outside += network.demand[customer] * (not handle[customer])
        needed = vehicles_for_load(network, inside + outside)
        needed += vehicles_for_load(network, inside) + vehicles_for_load(network, outside)
        if needed % 2 == 1 and boundary - needed < best - _EPSILON:
            best, best_size = boundary - needed, size
        customer, link = 0, _EPSILON
        for other in range(1, len(flow)):
            if tooth_of[other] == 0:
                total = 0.0
                for member in range(1, len(flow)):
                    total += flow[other, member] * (tooth_of[member] < 0)
                if total > link:
                    customer, link = other, total
        if customer == 0 or inside + outside > 2 * network.capacity:
            break
    return best, best_size
