"""The extreme supported points of any number of objectives, by weighted sums.

The pairs (w, t) with w >= 0 and t <= w @ y for all known points y form a cone. Each of its edges
is tried as a weight: a better point cuts the edge off, and else it stays. When all edges stay,
the facets of the cone are the extreme supported points. This is the dual of Benson's method
(Ehrgott, Löhne and Shao, 2012), in integers. With two objectives it is the dichotomy of Aneja and
Nair (1979).
"""

import math
from dataclasses import replace
from operator import mul

from matheur.core.arrays import Floats
from matheur.models.mip.oracle import Oracle
from matheur.models.mip.picking import Picks, payoff_rows

# A continuous objective must improve by this many levels, or its noise would add corners for ever.
_NOISE_LEVELS = 20


class _Cone:
    """Its edges, each with the constraints on which it lies. -1 - k stands for w[k] >= 0."""

    def __init__(self, point: list[int]) -> None:
        count = len(point)
        signs = frozenset(range(-count, 0))
        self.edges = {(*[0] * count, -1): signs}
        for k in range(count):
            self.edges[(*(int(j == k) for j in range(count)), point[k])] = signs - {-1 - k} | {0}

    def cut(self, number: int, point: list[int]) -> None:
        """One step of the double description method."""
        slack = {edge: sum(map(mul, edge, [*point, -1])) for edge in self.edges}
        kept = {
            edge: tight | {number} if slack[edge] == 0 else tight
            for edge, tight in self.edges.items()
            if slack[edge] >= 0
        }
        for outer in (edge for edge in self.edges if slack[edge] < 0):
            for inner in (edge for edge in self.edges if slack[edge] > 0):
                shared = self.edges[inner] & self.edges[outer]
                if len(shared) >= len(point) - 1 and self._count_on(shared) == 2:
                    pairs = zip(inner, outer, strict=True)
                    edge = [slack[inner] * out - slack[outer] * within for within, out in pairs]
                    divisor = math.gcd(*edge)
                    kept[tuple(entry // divisor for entry in edge)] = shared | {number}
        self.edges = kept

    def is_facet(self, number: int) -> bool:
        on_it = [tight for tight in self.edges.values() if number in tight]
        return bool(on_it) and frozenset.intersection(*on_it) == {number}

    def _count_on(self, constraints: frozenset[int]) -> int:
        return sum(constraints <= tight for tight in self.edges.values())


def pick_supported(oracle: Oracle, picks: Picks) -> None:
    objectives = oracle.objectives
    noise = [_NOISE_LEVELS if each.whole is None else int(each.units > 1) for each in objectives]

    def levels(vector: Floats) -> list[int]:
        return [round(objective.level(vector)) for objective in objectives]

    def cuts_off(point: list[int], edge: tuple[int, ...]) -> bool:
        return sum(map(mul, edge, point)) + sum(map(mul, edge, noise)) < edge[-1]

    ends = [levels(vector) for vector in payoff_rows(oracle, picks)]
    cone = _Cone(ends[0])
    for number, end in enumerate(ends):
        if any(cuts_off(end, edge) for edge in cone.edges):
            cone.cut(number, end)
    # The payoff table has settled the weights of single objectives.
    tried: set[tuple[int, ...]] = set()
    while untried := [e for e in cone.edges if e not in tried and sum(map(bool, e[:-1])) > 1]:
        *weights, _ = edge = untried[0]
        tried.add(edge)
        summed = picks.oracle(oracle.solver, weights)
        solved = summed.minimise(
            len(objectives), [math.inf] * (len(objectives) + 1), picks.run.budget
        )
        point = levels(picks.add(solved, is_efficient=all(weights)))
        if cuts_off(point, edge):
            cone.cut(len(picks.points) - 1, point)
        else:
            picks.points.pop()
    numbered = enumerate(picks.points)
    picks.points = [replace(each, proven=True) for n, each in numbered if cone.is_facet(n)]
