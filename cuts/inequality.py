"""Inequalities on the edge variables of the two-index model.

A flow is a symmetric matrix: how often each edge is used, in either direction.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from matheur.core.arrays import Array, Bools, Floats, Ints

ANY_BOUND = 2**62
# A smaller violation is not worth a row.
MIN_VIOLATION = 0.02


@dataclass(frozen=True, eq=False)
class Inequality:
    """`sum(coefficients * flow[tails, heads]) <= upper`, over edges with tail < head.

    It holds for every plan whose routes are no longer than `bound`.
    """

    tails: Ints
    heads: Ints
    coefficients: Floats
    upper: float
    bound: int = ANY_BOUND

    @classmethod
    def from_matrix(cls, weights: Array, upper: float, bound: int = ANY_BOUND) -> "Inequality":
        tails, heads = np.nonzero(weights)
        tails, heads = tails[tails < heads], heads[tails < heads]
        return cls(tails, heads, weights[tails, heads].astype(np.float64), float(upper), bound)

    def violation(self, flow: Floats) -> float:
        return float(self.coefficients @ flow[self.tails, self.heads]) - self.upper


def set_cut(members: Bools, routes: int, bound: int = ANY_BOUND) -> Inequality:
    """At least `routes` vehicles enter a set of customers. Written on the edges inside it."""
    return Inequality.from_matrix(np.outer(members, members), members.sum() - routes, bound)


def path_cut(path: Ints, size: int, bound: int) -> Inequality:
    """Not all edges of a path of customers are used."""
    return Inequality.from_matrix(_path_weights(path, size), len(path) - 2, bound)


def route_cut(route: Ints, size: int, bound: int) -> Inequality:
    """One route is not driven. Its path may be, since a detour can be a shorter way home.

    A depot edge counts twice on a route of one customer, so the inner edges weigh three.
    """
    weights = 3 * _path_weights(route, size)
    weights[0, route[[0, -1]]] = 1
    return Inequality.from_matrix(weights, 3 * (len(route) - 1) + 1, bound)


def _path_weights(path: Ints, size: int) -> Floats:
    weights = np.zeros((size, size))
    for tail, head in pairwise(path):
        weights[tail, head] = weights[head, tail] = 1
    return weights
