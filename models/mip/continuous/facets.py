"""The corners and facets of a linear front, from a cone whose points were rounded.

Rounding splits a flat facet into several, and lifts points off the edges that they lie on. So what
lies on a facet is decided again, with room for noise.
"""

from collections import defaultdict
from collections.abc import Mapping
from operator import mul

import numpy as np

from matheur.core.dominance import nondominated
from matheur.exact.cone import Cone, Edge
from matheur.exact.envelope import noise


def weights_of(edge: Edge) -> list[float]:
    """With a sum of 1."""
    total = sum(edge[:-1])
    return [weight / total for weight in edge[:-1]]


def faces(
    cone: Cone, points: Mapping[int, list[int]]
) -> tuple[list[int], dict[frozenset[int], list[Edge]]]:
    """The numbers of the corners, and the cone's edges for each facet.

    A facet is named by the numbers of the corners, rays and axes on it.
    """
    numbers = sorted(number for number in points if cone.edges_on[number])
    levels = np.array([points[number] for number in numbers], dtype=np.float64)
    kept, extents = {numbers[k] for k in nondominated(levels)}, np.ptp(levels, axis=0).tolist()
    nearby = {
        number: {n for edge in cone.edges_on[number] for n in cone.edges[edge] if n in points}
        for number in numbers
    }
    members: dict[Edge, set[int]] = {}
    for edge in (edge for edge in cone.edges if any(edge[:-1])):
        exact = {n for n in cone.edges[edge] if n in points}
        weights, room = weights_of(edge), [noise(level) for level in points[min(exact)]]
        slack = sum(map(mul, weights, room))
        ceiling = edge[-1] / sum(edge[:-1]) + slack
        # The points on a facet are connected, so a walk finds them all.
        found, seen = list(exact), set(exact)
        for number in found:
            unseen = nearby[number] - seen
            seen |= unseen
            found += [n for n in unseen if sum(map(mul, weights, points[n])) <= ceiling]
        sides = enumerate(zip(weights, extents, room, strict=True))
        axes = {-1 - k for k, (w, extent, least) in sides if least < extent and w * extent < slack}
        members[edge] = kept.intersection(found) | axes | (cone.edges[edge] - exact)
    around = defaultdict(list)
    for on_it in members.values():
        for number in on_it:
            around[number].append(on_it)

    corners = []
    for number in sorted(kept):
        # A corner is the only point that its facets have in common.
        if around[number] and set.intersection(*around[number]) & kept == {number}:
            corners.append(number)
        else:
            for on_it in around[number]:
                on_it.remove(number)
    facets = defaultdict(list)
    for edge, on_it in members.items():
        corner = next((number for number in on_it if number in points), None)
        if corner is not None and not any(on_it < other for other in around[corner]):
            facets[frozenset(on_it)].append(edge)
    return corners, facets
