"""Kernels that put forward and backward labels together."""

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.models.routing.price.duals import Duals
from matheur.models.routing.price.graph import Graph, carry
from matheur.models.routing.price.labelling import WORK
from matheur.models.routing.price.labels import (
    Completions,
    can_complete,
    depth_of,
    find_completion,
    first_completion,
)
from matheur.models.routing.price.resources import critical, used_by
from matheur.runtime.jit import as_int, kernel


@kernel
def join(
    graph: Graph,
    duals: Duals,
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
        tail = as_int(label.node)
        is_long = critical(graph.resources, used_by(label)) > half
        for slot in range(graph.degree[tail] if is_long else min(graph.degree[tail], 1)):
            head = graph.heads[tail, slot]
            so_far = label.cost + duals.arcs[tail, head]
            place = first_completion(graph, ends, label, head, costs[index] - so_far)
            work += 5
            if place < 0:
                continue
            work += ends.end[head] - place
            remembered = carry(graph.memory, label.memory, tail, head)
            while place >= 0:
                most = costs[index] - so_far
                place, cost = find_completion(
                    graph, duals, ends, label, head, remembered, place, most
                )
                if place >= 0:
                    costs[index], partners[index] = so_far + cost, ends.labels[place].number
                    place += 1
    return len(costs)


@kernel
def mark_arcs(
    graph: Graph,
    duals: Duals,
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
        tail = as_int(label.node)
        for slot in range(graph.degree[tail]):
            head = graph.heads[tail, slot]
            if not is_needed[tail, head]:
                is_needed[tail, head] = can_complete(graph, duals, ends, label, head, most)
                work += 10 + len(ends.labels) // (4 * len(graph.degree))
    return len(starts.labels)


@kernel
def trace(forward: Array, backward: Array, starts: Ints, ends: Ints, routes: Array) -> int:
    """Write the stops of pairs of labels, if they fit. Return the width that they need."""
    width = 0
    for index in range(len(starts)):
        number, depth = starts[index], depth_of(forward, starts[index])
        width = max(width, depth + depth_of(backward, ends[index]) + 2)
        if width > routes.shape[1]:
            continue
        for place in range(depth, 0, -1):
            routes[index, place], number = forward[number].node, as_int(forward[number].parent)
        number = ends[index]
        while number > 0:
            depth += 1
            routes[index, depth], number = backward[number].node, as_int(backward[number].parent)
    return width
