"""Solution construction in ant colonies. Trails have one entry an objective, gene and level."""

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.core.budget import Budget
from matheur.heuristics.gene_encoding import GeneEncoding
from matheur.runtime.jit import kernel, step
from matheur.runtime.random_numbers import below, uniform


@kernel
def assign(trails: Floats, weights: Floats, sizes: Ints, is_order: bool, stream: Array) -> Ints:
    """Each ant, a row of `weights`, picks a level for each gene: in an order, an unused one."""
    levels = np.empty((len(weights), len(sizes)), dtype=np.int64)
    odds, taken_by = np.empty(trails.shape[2]), np.full(trails.shape[2], -1)
    for ant in range(len(weights)):
        for gene in range(len(sizes)):
            for level in range(sizes[gene]):
                is_free = not is_order or taken_by[level] != ant
                odds[level] = _odds(trails, weights[ant], gene, level) if is_free else 0.0
            levels[ant, gene] = _roulette(odds, sizes[gene], stream)
            taken_by[levels[ant, gene]] = ant
    return levels


@kernel
def climb(trails: Floats, weights: Floats, sizes: Ints, stream: Array) -> Ints:
    """Each ant raises one gene after another by a level, until its random lifespan is over."""
    levels, odds = np.full((len(weights), len(sizes)), 0), np.empty(len(sizes))
    longest = 0
    for size in sizes:
        longest += size - 1
    for ant in range(len(weights)):
        for gene in range(len(sizes)):
            odds[gene] = _odds(trails, weights[ant], gene, 1) if sizes[gene] > 1 else 0.0
        for _ in range(below(stream, longest + 1)):
            gene = _roulette(odds, len(sizes), stream)
            levels[ant, gene] += 1
            above = levels[ant, gene] + 1
            odds[gene] = _odds(trails, weights[ant], gene, above) if above < sizes[gene] else 0.0
    return levels


@step
def _odds(trails: Floats, weights: Floats, gene: int, level: int) -> float:
    total = 1e-300  # an open choice is never impossible
    for objective in range(len(weights)):
        total += weights[objective] * trails[objective, gene, level]
    return total


@step
def _roulette(odds: Floats, count: int, stream: Array) -> int:
    """One of the first `count` choices, in proportion to its odds."""
    total = 0.0
    for choice in range(count):
        total += odds[choice]
    left, chosen = uniform(stream) * total, 0
    for choice in range(count):
        if odds[choice] > 0:
            left, chosen = left - odds[choice], choice
            if left < 0:
                break
    return chosen


def admitted(encoding: GeneEncoding, proposals: Ints, budget: Budget) -> Ints:
    """Take the proposed levels from left to right, each only if the genome stays feasible."""
    if encoding.admits is None:
        return proposals
    lower = encoding.genes.lower
    genomes = np.tile(lower, (len(proposals), 1))
    for gene in range(len(lower)):
        if budget.stop_reason is not None:
            break
        genomes[:, gene] = proposals[:, gene]
        if len(rows := np.flatnonzero(proposals[:, gene] > lower[gene])):
            genomes[rows[~encoding.admits(genomes[rows])], gene] = lower[gene]
    return genomes
