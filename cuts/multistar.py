"""Generalised multistars: a vehicle in a set also carries the loads of the stops next to it."""

import numpy as np

from matheur.core.arrays import Bools, Floats, Ints
from matheur.cuts.inequality import MIN_VIOLATION, Inequality
from matheur.cuts.network import Network
from matheur.cuts.sets import Candidates, GrowingSet, grow, most_linked, propose, restart
from matheur.runtime.jit import kernel


def multistar_cut(network: Network, members: Bools) -> Inequality:
    shares = network.demand / network.capacity
    to_outside = np.outer(members, np.where(members, 0, shares))
    weights = np.outer(members, members) + to_outside + to_outside.T
    return Inequality.from_matrix(weights, members.sum() - shares[members].sum())


@kernel
def multistar_sets(
    network: Network, flow: Floats, seeds: Ints, growth: GrowingSet, found: Candidates
) -> None:
    for seed in seeds:
        restart(growth)
        customer, boundary, best = seed, 0.0, MIN_VIOLATION
        while customer:
            boundary += grow(growth, flow, customer)
            carried = 0.0
            for other in range(1, len(flow)):
                weight = 1.0 if growth.members[other] else growth.link[other]
                carried += weight * network.demand[other]
            violation = carried / network.capacity - boundary / 2
            if violation > best:
                best = violation
                propose(found, growth.members, violation)
            customer = most_linked(network, growth, 1.0)
