"""Ranking, choosing and breeding within a population."""

import moocore
import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Array, Floats, Ints
from matheur.core.encoding import Encoding, Population


def constrained_ranks(population: Population) -> Ints:
    """The front of each member, from 0, under constrained domination (Deb et al., 2002).

    Feasible members are ranked by dominance, and the others after them by their violation.
    """
    ranks = np.zeros(len(population.values), dtype=np.int64)
    is_feasible = population.violations == 0
    first_free = 0
    if is_feasible.any():
        feasible_ranks = moocore.pareto_rank(population.values[is_feasible])
        ranks[is_feasible] = feasible_ranks - feasible_ranks.min()
        first_free = ranks.max() + 1
    _, levels = np.unique(population.violations[~is_feasible], return_inverse=True)
    ranks[~is_feasible] = first_free + levels
    return ranks


def crowding_distances(values: Floats, ranks: Ints) -> Floats:
    """The size of the gap around each member within its front. A front's ends get infinity."""
    distances = np.zeros(len(values))
    for column in values.T:
        order = np.lexsort((column, ranks))
        ordered, fronts = column[order], ranks[order]
        is_first = np.append(True, fronts[1:] != fronts[:-1])
        is_last = np.append(is_first[1:], True)
        spans = (ordered[is_last] - ordered[is_first])[np.cumsum(is_first) - 1]
        gaps = (np.roll(ordered, -1) - np.roll(ordered, 1)) / np.where(spans > 0, spans, 1)
        distances[order] += np.where(is_first | is_last, np.inf, gaps)
    return distances


def tournament(size: int, count: int, rng: Generator) -> Ints:
    """Winners of binary tournaments in a population of `size` that is sorted best first."""
    winners: Ints = rng.integers(size, size=(2, count)).min(axis=0)
    return winners


def breed(
    encoding: Encoding,
    ranked: Array,
    count: int,
    crossover: float,
    mutation: float,
    rng: Generator,
) -> Array:
    """Children of genomes sorted best first, crossed and mutated with the given probabilities."""
    children = ranked[tournament(len(ranked), count, rng)]
    crossed = np.flatnonzero(rng.random(count) < crossover)
    fathers = ranked[tournament(len(ranked), len(crossed), rng)]
    children[crossed] = encoding.cross(children[crossed], fathers, rng)
    mutated = np.flatnonzero(rng.random(count) < mutation)
    children[mutated] = encoding.mutate(children[mutated], rng)
    return children


def repeats(population: Population) -> Array:
    """Which members have the values and violation of an earlier one."""
    scores = np.column_stack([population.values, population.violations])
    is_repeat = np.ones(len(scores), dtype=bool)
    is_repeat[np.unique(scores, axis=0, return_index=True)[1]] = False
    return is_repeat
