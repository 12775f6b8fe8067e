"""Sets that too few vehicles enter for the length bound (Reiter, 2010, procedures 2 and 3)."""

import numpy as np

from matheur.core.arrays import Bools, Floats, Ints
from matheur.cuts.held_karp import Workspace, routes_needed
from matheur.cuts.inequality import MIN_VIOLATION
from matheur.cuts.network import Network
from matheur.cuts.sets import Candidates, GrowingSet, flip, grow, most_linked, propose, restart
from matheur.runtime.jit import kernel, step

_EPSILON = 1e-6
# The greedy search pays for a bound only where it would give at least this violation.
_WORTH_A_BOUND = 0.1


@kernel
def component_sets(
    network: Network, workspace: Workspace, flow: Floats, bound: int, found: Candidates
) -> None:
    """Shrink groups joined by a whole unit of flow, then all that any flow joins.

    Each new group is checked, and in the end the complement of each component.
    """
    nodes = len(flow)
    between, members = flow.copy(), np.zeros((nodes, nodes), np.bool_)
    for customer in range(1, nodes):
        members[customer, customer] = True
    for threshold in (1 - _EPSILON, _EPSILON):
        kept = 1
        while kept < nodes:
            merged = 0
            for other in range(1, nodes):
                if other != kept and between[kept, other] >= threshold:
                    merged = other
            if merged == 0:
                kept += 1
                continue
            for node in range(nodes):
                members[kept, node] |= members[merged, node]
                between[kept, node] = between[node, kept] = (
                    between[kept, node] + between[merged, node]
                )
                members[merged, node], between[merged, node], between[node, merged] = False, 0, 0
            between[kept, merged] = between[merged, kept] = 0
            _check(network, workspace, members[kept], _boundary(flow, members[kept]), bound, found)
    for group in range(1, nodes):
        if members[group, group]:
            flip(members[group])
            _check(
                network, workspace, members[group], _boundary(flow, members[group]), bound, found
            )


@kernel
def greedy_sets(
    network: Network,
    workspace: Workspace,
    flow: Floats,
    bound: int,
    seeds: Ints,
    growth: GrowingSet,
    found: Candidates,
) -> None:
    """Grow a set from each seed along the flow, with ties broken at random."""
    for seed in seeds:
        restart(growth)
        customer, boundary = seed, 0.0
        while customer and boundary < 2 * network.max_routes:
            boundary += grow(growth, flow, customer)
            if (boundary / 2 + _EPSILON) % 1 < 1 - _WORTH_A_BOUND:
                _check(network, workspace, growth.members, boundary, bound, found)
            customer = most_linked(network, growth, 0.0)
            if growth.link[customer] < _EPSILON:
                break


@step
def _check(
    network: Network,
    workspace: Workspace,
    members: Bools,
    boundary: float,
    bound: int,
    found: Candidates,
) -> None:
    entering = max(1, int(boundary / 2 + MIN_VIOLATION))
    needed = routes_needed(network, workspace, members, bound, entering)
    if needed > entering:
        propose(found, members, needed - boundary / 2)


@step
def _boundary(flow: Floats, members: Bools) -> float:
    total = 0.0
    for inner in range(len(flow)):
        if members[inner]:
            for outer in range(len(flow)):
                total += flow[inner, outer] * (not members[outer])
    return total
