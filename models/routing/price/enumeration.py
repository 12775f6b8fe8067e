"""All elementary routes below a reduced cost (Baldacci, Christofides and Mingozzi, 2008).

Of two paths through the same customers to the same end, the dearer is dropped unless it takes less
of some resource: a plan that uses it is not optimal. Equal costs are decided by fixed random
weights on the arcs. That order is the same at every node of the tree, so one optimal plan survives
whichever branch it lies in.
"""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.models.routing.price.duals import WORD, Duals
from matheur.models.routing.price.graph import Graph
from matheur.models.routing.price.labelling import DONE, FULL, PAUSED, WORK
from matheur.models.routing.price.labels import (
    LABEL,
    Completions,
    extend,
    find_completion,
    first_completion,
    fits,
)
from matheur.models.routing.price.resources import is_within, used_by
from matheur.runtime.jit import as_int, kernel, step

_COST, _TIE, _HASH, _FIRST_STOP, _VISITED = range(5)


class Paths(NamedTuple):
    """Labels in the order of their number of stops. One at the depot is a whole route.

    `records` has for each its cost, its tie-breaking weight, the hash of its customers, its first
    stop, and its customers as bits. `slots` is a hash table by customers and end. `counts` are
    the number of labels, and the next to extend.
    """

    labels: Array
    records: Ints
    slots: Array
    counts: Ints


class Weights(NamedTuple):
    costs: Ints
    ties: Ints
    node_hashes: Ints
    is_symmetric: bool


def make_weights(costs: Floats, is_symmetric: bool) -> Weights:
    # No draw of a run is involved: these only order ties, and must be the same throughout.
    rng = np.random.default_rng(0)
    ties = rng.integers(2**46, size=costs.shape)
    hashes = rng.integers(2**62, size=len(costs))
    halves = (2 * costs).astype(np.int64)
    return Weights(halves, ties + ties.T if is_symmetric else ties, hashes, is_symmetric)


def new_paths(nodes: int, capacity: int) -> Paths:
    paths = Paths(
        np.empty(capacity, LABEL),
        np.empty((capacity, _VISITED + 1 + nodes // WORD), np.int64),
        np.zeros(1 << (2 * capacity).bit_length(), np.int32),
        np.array([1, 0]),
    )
    paths.labels[0], paths.records[0] = np.zeros(1, LABEL)[0], 0
    return paths


@kernel
def enumerate_paths(
    graph: Graph, duals: Duals, ends: Completions, weights: Weights, most: float, paths: Paths
) -> int:
    """Extend paths breadth first, so that each has met all its rivals before its turn."""
    work = 0
    while paths.counts[1] < paths.counts[0]:
        if paths.counts[0] + len(graph.degree) > len(paths.labels):
            return FULL
        if work > WORK:
            return PAUSED
        number = paths.counts[1]
        paths.counts[1] += 1
        label, record = paths.labels[number], paths.records[number]
        tail = as_int(label.node)
        if tail == 0 and number > 0:
            continue
        for slot in range(graph.degree[tail]):
            head = graph.heads[tail, slot]
            if _has_visited(record, head) or not fits(graph, label, head):
                continue
            if head == 0 and weights.is_symmetric and record[_FIRST_STOP] > tail:
                continue  # its mirror image is kept
            left = most - label.cost - duals.arcs[tail, head]
            index = first_completion(graph, ends, label, head, left)
            work += 10
            if index >= 0:
                work += 50 + (ends.end[head] - index) // 4
                remembered = _visited_near(graph, record, head)
                if (
                    find_completion(graph, duals, ends, label, head, remembered, index, left)[0]
                    >= 0
                ):
                    _enter(graph, duals, weights, paths, number, head)
    return DONE


@step
def _has_visited(record: Ints, node: int) -> int:
    return int(record[_VISITED + (node >> 6)] >> (node & 63)) & 1


@step
def _visited_near(graph: Graph, record: Ints, head: int) -> int:
    remembered = 0
    for place in range(graph.memory.size[head]):
        remembered |= _has_visited(record, graph.memory.nodes[head, place]) << place
    return remembered


@step
def _enter(
    graph: Graph, duals: Duals, weights: Weights, paths: Paths, parent: int, head: int
) -> None:
    """Add an extension, or let it replace its rival, or drop it."""
    number, label = paths.counts[0], paths.labels[parent]
    record, tail = paths.records[number], label.node
    for column in range(len(record)):
        record[column] = paths.records[parent, column]
    record[_COST] += weights.costs[tail, head]
    record[_TIE] += weights.ties[tail, head]
    if parent == 0:
        record[_FIRST_STOP] = head
    if head > 0:
        record[_HASH] ^= weights.node_hashes[head]
        record[_VISITED + (head >> 6)] |= 1 << (head & 63)
    child, mask = paths.labels[number], len(paths.slots) - 1
    extend(graph, duals, label, head, child)
    slot = (record[_HASH] + (weights.node_hashes[head] >> 20)) & mask
    while paths.slots[slot] > 0:
        rival = as_int(paths.slots[slot])
        theirs, other = paths.records[rival], paths.labels[rival]
        if _has_same_customers(record, theirs) and other.node == head:
            my_rank, their_rank = (record[_COST], record[_TIE]), (theirs[_COST], theirs[_TIE])
            if their_rank < my_rank and (head == 0 or is_within(other, used_by(child))):
                return
            if my_rank < their_rank and (head == 0 or is_within(child, used_by(other))):
                for column in range(_VISITED):
                    theirs[column] = record[column]
                child.number = rival
                paths.labels[rival] = child
                return
        slot = (slot + 1) & mask
    paths.slots[slot] = child.number = number
    paths.counts[0] += 1


@step
def _has_same_customers(mine: Ints, theirs: Ints) -> bool:
    difference = 0
    for column in range(_VISITED, len(mine)):
        difference |= mine[column] ^ theirs[column]
    return difference == 0
