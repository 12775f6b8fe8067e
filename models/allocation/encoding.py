"""Teams as bits, for the general metaheuristics."""

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Array, Floats
from matheur.heuristics.gene_encoding import GeneEncoding
from matheur.models.allocation.arrays import in_units
from matheur.models.allocation.problem import AllocationProblem
from matheur.models.allocation.simulation import score

_GENES_PER_BATCH = 2_000_000


def allocation_encoding(problem: AllocationProblem) -> GeneEncoding:
    arrays = problem._network.whole
    first, counts, size = arrays.first_gene[:-1], np.diff(arrays.first_gene), len(arrays.employee)

    def values(genomes: Array) -> tuple[Floats, Floats]:
        return in_units(score(arrays, genomes)), np.zeros(len(genomes))

    def fill_empty_teams(genomes: Array, rng: Generator) -> Array:
        rows, tasks = np.nonzero(np.add.reduceat(genomes, first, axis=1) == 0)
        genomes[rows, first[tasks] + rng.integers(counts[tasks])] = 1
        return genomes

    def start(count: int, rng: Generator) -> Array:
        """Each genome has its own density, since fair coins would give half the staff each task."""
        return (rng.random((count, size)) < rng.random((count, 1))).astype(np.int64)

    return GeneEncoding(
        problem.genes,
        values,
        solution=problem._network.plan,
        repair=fill_empty_teams,
        start=start,
        batch=max(1, _GENES_PER_BATCH // size),
        is_exact=True,
    )
