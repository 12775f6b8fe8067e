"""The weights under which known points are best, in integers.

The pairs (w, t) with w >= 0, t <= w @ y for all known points y, and 0 <= w @ d for all known
directions d form a cone. Its edges are the facets of the region that the points dominate. Each is
tried as a weight: a better point cuts the edge off, and else it stays. This is the dual of Benson's
method (Ehrgott, Löhne and Shao, 2012). With two objectives it is the dichotomy of Aneja and Nair
(1979).
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from operator import mul
from typing import TypeAlias

Edge: TypeAlias = tuple[int, ...]  # the weights, and then t


class Cone:
    """`edges` gives the numbers of the constraints on which each lies. -1 - k is w[k] >= 0.

    Where `gaps` has an edge, no solution has a weighted sum below t minus that. The least sum is
    concave in the weights, so a new edge inherits a gap from the two that it lies between.
    """

    def __init__(self, point: Sequence[int]) -> None:
        count = len(point)
        self.edges: dict[Edge, frozenset[int]] = {}
        self.edges_on: dict[int, set[Edge]] = defaultdict(set)
        self.gaps: dict[Edge, int] = {(*[0] * count, -1): -1}
        signs = frozenset(range(-count, 0))
        self._put((*[0] * count, -1), signs)
        for k in range(count):
            self._put((*(int(j == k) for j in range(count)), point[k]), signs - {-1 - k} | {0})

    def cut(
        self, number: int, point: Sequence[int], near: Edge | None = None, is_ray: bool = False
    ) -> None:
        """One step of the double description method. `near` is an edge that is cut off."""
        row = [*point, 0 if is_ray else -1]

        def slack(edge: Edge) -> int:
            return sum(map(mul, edge, row))

        start = near or next((edge for edge in reversed(self.edges) if slack(edge) < 0), None)
        # The edges that are cut off are connected, so a walk finds them all.
        outers, made = [] if start is None else [start], {}
        slacks = {outer: slack(outer) for outer in outers}
        for outer in outers:
            for inner, shared in self._neighbours(outer):
                if inner not in slacks:
                    slacks[inner] = slack(inner)
                    outers += [inner] * (slacks[inner] < 0)
                if slacks[inner] == 0:
                    made[inner] = self.edges[inner]
                elif slacks[inner] > 0:
                    made[self._between(inner, -slacks[outer], outer, slacks[inner])] = shared
        for outer in outers:
            self.gaps.pop(outer, None)
            for constraint in self.edges.pop(outer):
                self.edges_on[constraint].remove(outer)
        for edge, tight in made.items():
            self._put(edge, tight | {number})

    def is_facet(self, number: int) -> bool:
        on_it = [self.edges[edge] for edge in self.edges_on[number]]
        return bool(on_it) and frozenset.intersection(*on_it) == {number}

    def _put(self, edge: Edge, tight: frozenset[int]) -> None:
        self.edges[edge] = tight
        for constraint in tight:
            self.edges_on[constraint].add(edge)

    def _neighbours(self, edge: Edge) -> list[tuple[Edge, frozenset[int]]]:
        """Two edges are neighbours if no third lies on all the constraints that they share."""
        tight = self.edges[edge]
        counts = Counter(other for each in tight for other in self.edges_on[each])
        rivals = sorted(x for x, count in counts.items() if count >= len(edge) - 2 and x != edge)
        pairs = [(other, tight & self.edges[other]) for other in rivals]
        return [pair for pair in pairs if sum(pair[1] <= shared for _, shared in pairs) == 1]

    def _between(self, first: Edge, first_factor: int, second: Edge, second_factor: int) -> Edge:
        sums = [first_factor * a + second_factor * b for a, b in zip(first, second, strict=True)]
        divisor = math.gcd(*sums)
        edge = tuple(entry // divisor for entry in sums)
        if first in self.gaps and second in self.gaps:
            gap = first_factor * self.gaps[first] + second_factor * self.gaps[second]
            self.gaps[edge] = -(-gap // divisor)
        return edge
