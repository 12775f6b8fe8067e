"""Growing sets of customers along a flow: the common step of the set separators."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.cuts.network import Network
from matheur.runtime.jit import step
from matheur.runtime.random_numbers import uniform

_MAX_SETS = 400
# Seeds times nodes squared in one call, which keeps it to a fraction of a second.
_MAX_WORK = 20_000_000


class Candidates(NamedTuple):
    """The sets that a separator proposes, each with its violation."""

    size: Ints
    members: Bools
    violations: Floats


class GrowingSet(NamedTuple):
    """A set under construction. `link[node]` is the flow between the set and a node."""

    members: Bools
    link: Floats
    stream: Array  # breaks ties


def no_sets(nodes: int) -> Candidates:
    return Candidates(
        np.zeros(1, np.int64), np.zeros((_MAX_SETS, nodes), bool), np.zeros(_MAX_SETS)
    )


def new_growth(nodes: int, stream: Array) -> GrowingSet:
    return GrowingSet(np.zeros(nodes, bool), np.zeros(nodes), stream)


def seeds_for(nodes: int, rng: np.random.Generator) -> Ints:
    return 1 + rng.permutation(nodes - 1)[: max(1, _MAX_WORK // nodes**2)]


def best_sets(found: Candidates, count: int) -> Bools:
    """The most violated sets. Among equals the smaller come first, as their rows are sparser."""
    members, violations = found.members[: found.size[0]], found.violations[: found.size[0]]
    return members[np.lexsort((members.sum(axis=1), -violations.round(3)))[:count]]


@step
def restart(growth: GrowingSet) -> None:
    for node in range(len(growth.members)):
        growth.members[node], growth.link[node] = False, 0.0


@step
def grow(growth: GrowingSet, flow: Floats, customer: int) -> float:
    """Add a customer, and return by how much the flow across the set's boundary rises."""
    growth.members[customer] = True
    for node in range(len(flow)):
        growth.link[node] += flow[customer, node]
    return float(2 - 2 * growth.link[customer])


@step
def most_linked(network: Network, growth: GrowingSet, load_weight: float) -> int:
    """The customer outside with the most flow to the set, or 0 if none is left."""
    best, best_score = 0, -np.inf
    for customer in range(1, len(growth.members)):
        if not growth.members[customer]:
            score = growth.link[customer]
            if score > 0:
                share = network.demand[customer] / network.capacity
                score += load_weight * share + 0.01 * uniform(growth.stream)
            if score > best_score:
                best, best_score = customer, score
    return best


@step
def vehicles_for_load(network: Network, load: int) -> int:
    return max(1, (load + network.capacity - 1) // network.capacity)


@step
def propose(found: Candidates, members: Bools, violation: float) -> None:
    """Enter a set unless it is there. When all places are taken, the weakest gives way."""
    weakest = 0
    for index in range(found.size[0]):
        if abs(found.violations[index] - violation) < 1e-6 and _equal(
            found.members[index], members
        ):
            return
        if found.violations[index] < found.violations[weakest]:
            weakest = index
    if found.size[0] < len(found.violations):
        weakest = found.size[0]
        found.size[0] += 1
    elif violation <= found.violations[weakest]:
        return
    found.violations[weakest] = violation
    for node in range(len(members)):
        found.members[weakest, node] = members[node]


@step
def flip(members: Bools) -> None:
    """Turn a set of customers into the set of all others."""
    for customer in range(1, len(members)):
        members[customer] = not members[customer]


@step
def _equal(first: Bools, second: Bools) -> bool:
    differences = 0
    for node in range(len(first)):
        differences += first[node] != second[node]
    return differences == 0
