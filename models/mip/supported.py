"""The extreme supported points of any number of objectives, by weighted sums.

When no better point cuts off an edge of the cone of weights, its facets are those points.
"""

import math
from dataclasses import replace
from operator import mul

from matheur.core.arrays import Floats
from matheur.exact.cone import Cone
from matheur.models.mip.oracle import Oracle, make_efficient
from matheur.models.mip.picking import Picks, payoff_rows

# A continuous objective must improve by this many levels, or its noise would add corners for ever.
_NOISE_LEVELS = 20


def pick_supported(oracle: Oracle, picks: Picks) -> None:
    objectives = oracle.objectives
    noise = [_NOISE_LEVELS if each.whole is None else int(each.units > 1) for each in objectives]

    def levels(vector: Floats) -> list[int]:
        return [round(objective.level(vector)) for objective in objectives]

    def cuts_off(point: list[int], edge: tuple[int, ...]) -> bool:
        return sum(map(mul, edge, point)) + sum(map(mul, edge, noise)) < edge[-1]

    ends = [levels(vector) for vector in payoff_rows(oracle, picks)]
    cone = Cone(ends[0])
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
        is_continuous = summed.objectives[-1].whole is None
        if is_continuous and solved.best is not None and cuts_off(levels(solved.best), edge):
            make_efficient(summed, solved, picks.run.budget)
        point = levels(picks.add(solved, is_efficient=all(weights)))
        if cuts_off(point, edge):
            cone.cut(len(picks.points) - 1, point, edge)
        else:
            picks.points.pop()
    numbered = enumerate(picks.points)
    picks.points = [replace(each, proven=True) for n, each in numbered if cone.is_facet(n)]
