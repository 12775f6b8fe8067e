"""The corners and facets of a linear front, from a cone whose points were rounded.

Rounding splits a flat facet into several, and lifts points off the edges that they lie on. So what
lies on a facet is decided again, with room for noise.
"""

from collections import defaultdict
from collections.abc import Mapping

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
    """The numbers of the corners, best first, and the cone's edges for each facet.

    A facet is named by the numbers of the corners, rays and axes on it.
    """
    numbers = np.array(sorted((n for n in points if cone.edges_on[n]), key=points.__getitem__))
    levels = np.array([points[number] for number in numbers], dtype=np.float64)
    is_kept = np.sort(nondominated(levels))
    numbers, levels = numbers[is_kept], levels[is_kept]
    room, extents = noise(levels), np.ptp(levels, axis=0)
    members: dict[Edge, set[int]] = {}
    for edge in (edge for edge in cone.edges if any(edge[:-1])):
        weights = np.array(weights_of(edge))
        slack = room @ weights
        is_on = levels @ weights - edge[-1] / sum(edge[:-1]) <= slack
        members[edge] = {n for n in cone.edges[edge] if n not in points}
        members[edge].update(numbers[is_on].tolist())
        is_idle = (weights * extents < slack.min()) & (extents > room.max(axis=0))
        members[edge].update((-1 - np.flatnonzero(is_idle)).tolist())
    around = defaultdict(list)
    for on_it in members.values():
        for number in on_it:
            around[number].append(on_it)

    corners = []
    for number in numbers.tolist():
        # A corner is the only point that its facets have in common.
        if around[number] and set.intersection(*around[number]) & points.keys() == {number}:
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
