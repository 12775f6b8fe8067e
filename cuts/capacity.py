"""Rounded capacity cuts: a set is entered by as many vehicles as its load needs."""

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.cuts.inequality import MIN_VIOLATION
from matheur.cuts.network import Network
from matheur.cuts.sets import (
    Candidates,
    GrowingSet,
    flip,
    grow,
    most_linked,
    propose,
    restart,
    vehicles_for_load,
)
from matheur.runtime.jit import kernel, step


@kernel
def capacity_sets(
    network: Network, flow: Floats, seeds: Ints, growth: GrowingSet, found: Candidates
) -> None:
    """Grow a set from each seed, once by flow alone and once favouring heavy customers."""
    total_load, depot_flow = 0, 0.0
    for node in range(len(flow)):
        total_load, depot_flow = total_load + network.demand[node], depot_flow + flow[0, node]
    for attempt in range(2 * len(seeds)):
        restart(growth)
        customer, boundary, load = seeds[attempt // 2], 0.0, 0
        while customer:
            boundary += grow(growth, flow, customer)
            load += network.demand[customer]
            _try_neighbours(network, growth, found, boundary, load)
            customer = most_linked(network, growth, float(attempt % 2))
            rest_boundary = boundary + depot_flow - 2 * growth.link[0]
            violation = vehicles_for_load(network, total_load - load) - rest_boundary / 2
            if customer and violation > MIN_VIOLATION:
                flip(growth.members)
                propose(found, growth.members, violation)
                flip(growth.members)


@step
def _try_neighbours(
    network: Network, growth: GrowingSet, found: Candidates, boundary: float, load: int
) -> None:
    """Propose the most violated set that differs from this one by a customer."""
    best, best_violation = 0, MIN_VIOLATION
    for customer in range(1, len(growth.members)):
        sign = -1 if growth.members[customer] else 1
        entries = boundary / 2 + sign * (1 - growth.link[customer])
        new_load = load + sign * network.demand[customer]
        # The cheap test spares most divisions. An empty set has no entries, and is no cut.
        if np.floor(entries + best_violation) * network.capacity < max(new_load, 0.5):
            violation = vehicles_for_load(network, new_load) - entries
            if violation > best_violation and (sign > 0 or growth.link[customer] > 0):
                best, best_violation = customer, violation
    if best:
        growth.members[best] = not growth.members[best]
        propose(found, growth.members, best_violation)
        growth.members[best] = not growth.members[best]
