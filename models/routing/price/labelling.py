"""The labelling kernels. Each does a bounded amount of work, and can be called again to go on."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.core.jit import kernel, step
from matheur.models.routing.price.graph import Graph, carry
from matheur.models.routing.price.labels import (
    Completions,
    Store,
    depth_of,
    extend,
    find_completion,
    first_completion,
    fits,
)
from matheur.models.routing.price.prices import WORD, Prices, penalty_of

DONE, PAUSED, FULL = 0, 1, 2
# Comparisons of labels in one call: a few hundredths of a second.
WORK = 20_000_000
# Heuristic pricing compares fewer things. Exact pricing compares all.
BY_COST, BY_RESOURCES, EXACT = 0, 1, 2


class Rules(NamedTuple):
    """Labels with at most `half` of the first resource are extended freely.

    Those beyond are extended only towards a completion that keeps the route below `most`, which
    is never if that is minus infinity.
    """

    dominance: int
    half: int
    most: float


@kernel
def settle(graph: Graph, prices: Prices, store: Store, rules: Rules, ends: Completions) -> int:
    """Take labels in the order of their first resource, and extend the undominated ones."""
    work = 0
    while store.counts[1] > 0:
        if work > WORK:
            return PAUSED
        label = store.labels[store.queue[0]]
        node = np.int64(label.node)
        is_full = store.size[node] == store.settled.shape[1]
        if is_full or store.counts[0] + len(graph.degree) > len(store.labels):
            return FULL
        _pop(store)
        if label.number < 0:  # settled in the first half, and queued again for the second
            label.number = -label.number
        elif _is_dominated(prices, store, label, rules.dominance):
            continue
        else:
            _insert(store, label)
        work += 100 + graph.degree[node] * (10 + store.size[node])
        if label.first <= rules.half or rules.most > -np.inf:
            _extend_all(graph, prices, store, rules, ends, label)
    return DONE


@kernel
def queue_again(store: Store, half: int) -> None:
    """Queue the settled labels beyond the half, which have not been extended."""
    for node in range(len(store.size)):
        for place in range(store.size[node]):
            settled = store.settled[node, place]
            if settled.first > half:
                store.labels[settled.number].number = -settled.number
                _push(store, settled.number)


@step
def _extend_all(
    graph: Graph, prices: Prices, store: Store, rules: Rules, ends: Completions, label: Array
) -> None:
    tail = np.int64(label.node)
    for slot in range(graph.degree[tail]):
        head = graph.heads[tail, slot]
        if head == 0 or label.memory & graph.memory.bit[tail, head] or not fits(graph, label, head):
            continue
        if label.first > rules.half and not _can_complete(graph, prices, ends, label, head, rules.most):
            continue
        child = store.labels[store.counts[0]]
        extend(graph, prices, label, head, child)
        child.memory = carry(graph.memory, label.memory, tail, head) | graph.memory.bit[head, head]
        if not _is_dominated(prices, store, child, rules.dominance):
            child.number = store.counts[0]
            store.counts[0] += 1
            _push(store, child.number)


@step
def _can_complete(
    graph: Graph, prices: Prices, ends: Completions, label: Array, head: int, most: float
) -> bool:
    tail = np.int64(label.node)
    most -= label.cost + prices.arcs[tail, head]
    index = first_completion(graph, ends, label, head, most)
    if index < 0:
        return False
    remembered = carry(graph.memory, label.memory, tail, head)
    return find_completion(graph, prices, ends, label, head, remembered, index, most)[0] >= 0


@step
def _is_dominated(prices: Prices, store: Store, label: Array, dominance: int) -> bool:
    """Whether a settled label can do all that this one can, at no greater cost."""
    settled, cost, first = store.settled[label.node], label.cost, label.first
    second = label.second if dominance > BY_COST else 2**62
    forgotten = ~label.memory if dominance == EXACT else 0
    even_low = ~label.odd_low if dominance == EXACT else 0
    even_high = ~label.odd_high if dominance == EXACT else 0
    for place in range(store.size[label.node]):
        other = settled[place]
        if other.cost > cost:
            break
        if (other.second <= second) & (other.first <= first) & (other.memory & forgotten == 0):
            risk = penalty_of(prices.penalties, other.odd_low & even_low, 0)
            if other.cost + risk <= cost:
                risk += penalty_of(prices.penalties, other.odd_high & even_high, WORD)
                if other.cost + risk <= cost:
                    return True
    return False


@step
def _insert(store: Store, label: Array) -> None:
    settled, place = store.settled[label.node], store.size[label.node]
    while place > 0 and settled[place - 1].cost > label.cost:
        settled[place] = settled[place - 1]
        place -= 1
    settled[place] = label
    store.size[label.node] += 1


@step
def _precedes(labels: Array, one: int, other: int) -> bool:
    mine, theirs = labels[one], labels[other]
    return bool(mine.first < theirs.first or (mine.first == theirs.first and mine.cost < theirs.cost))


@step
def _push(store: Store, number: int) -> None:
    place = store.counts[1]
    store.counts[1] += 1
    while place > 0 and _precedes(store.labels, number, store.queue[(place - 1) >> 1]):
        store.queue[place] = store.queue[(place - 1) >> 1]
        place = (place - 1) >> 1
    store.queue[place] = number


@step
def _pop(store: Store) -> None:
    queue = store.queue
    store.counts[1] -= 1
    size = store.counts[1]
    place, moved = 0, queue[size]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and _precedes(store.labels, queue[child + 1], queue[child]):
            child += 1
        if not _precedes(store.labels, queue[child], moved):
            break
        queue[place], place = queue[child], child
    queue[place] = moved


@kernel
def join(
    graph: Graph,
    prices: Prices,
    starts: Completions,
    ends: Completions,
    half: int,
    begin: int,
    costs: Floats,
    partners: Ints,
) -> int:
    """For each label from `begin` on, the cheapest route below its entry in `costs`.

    A route is joined after its first label beyond the half, or at the depot if it has none.
    Return the label to go on from.
    """
    work = 0
    for index in range(begin, len(costs)):
        if work > WORK:
            return index
        label = starts.labels[index]
        tail = np.int64(label.node)
        for slot in range(graph.degree[tail] if label.first > half else min(graph.degree[tail], 1)):
            head = graph.heads[tail, slot]
            so_far = label.cost + prices.arcs[tail, head]
            place = first_completion(graph, ends, label, head, costs[index] - so_far)
            work += 5
            if place < 0:
                continue
            work += ends.end[head] - place
            remembered = carry(graph.memory, label.memory, tail, head)
            while place >= 0:
                most = costs[index] - so_far
                place, cost = find_completion(graph, prices, ends, label, head, remembered, place, most)
                if place >= 0:
                    costs[index], partners[index] = so_far + cost, ends.labels[place].number
                    place += 1
    return len(costs)


@kernel
def mark_arcs(
    graph: Graph,
    prices: Prices,
    starts: Completions,
    ends: Completions,
    most: float,
    begin: int,
    is_needed: Bools,
) -> int:
    """Mark the arcs that lie on some route below `most`. Return the label to go on from."""
    work = 0
    for index in range(begin, len(starts.labels)):
        if work > WORK:
            return index
        label = starts.labels[index]
        tail = np.int64(label.node)
        for slot in range(graph.degree[tail]):
            head = graph.heads[tail, slot]
            if not is_needed[tail, head]:
                is_needed[tail, head] = _can_complete(graph, prices, ends, label, head, most)
                work += 10 + len(ends.labels) // (4 * len(graph.degree))
    return len(starts.labels)


@kernel
def trace(forward: Array, backward: Array, starts: Ints, ends: Ints, routes: Array) -> int:
    """Write the routes of pairs of labels, if they fit. Return the width that they need."""
    width = 0
    for index in range(len(starts)):
        number, depth = starts[index], depth_of(forward, starts[index])
        width = max(width, depth + depth_of(backward, ends[index]) + 1)
        if width > routes.shape[1]:
            continue
        for place in range(depth - 1, -1, -1):
            routes[index, place], number = forward[number].node, np.int64(forward[number].parent)
        number = ends[index]
        while number > 0:
            routes[index, depth], number = backward[number].node, np.int64(backward[number].parent)
            depth += 1
    return width
