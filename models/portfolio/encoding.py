"""Portfolios for the metaheuristics: one bit a project, valued by the staffing LP."""

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Array, Bools, Floats
from matheur.core.budget import Budget
from matheur.heuristics.gene_encoding import GeneEncoding
from matheur.heuristics.genes import Bits, Genes, Integers
from matheur.models.portfolio.arrays import Arrays
from matheur.models.portfolio.plans import plan_of
from matheur.models.portfolio.slave import Staffed, slaves_of, weightings


def genes_of(arrays: Arrays) -> Genes:
    """With several profiles, a last gene picks their weighting."""
    count, choices = len(arrays.project_names), len(weightings(arrays))
    return Bits(count) if choices == 1 else Integers(0, [1] * count + [choices - 1], count + 1)


def portfolio_encoding(arrays: Arrays) -> GeneEncoding:
    slaves, count = slaves_of(arrays), len(arrays.project_names)
    # The search looks at the clock between two genomes.
    known, budget = slaves[0].known, Budget()

    def staff(genome: Array) -> Staffed:
        staffed = slaves[int(genome[count:].sum())].staff(genome[:count] > 0, budget)
        assert staffed is not None
        return staffed

    def admits(genomes: Array) -> Bools:
        return np.array([known.admits(genome[:count] > 0, budget) for genome in genomes])

    def repair(genomes: Array, rng: Generator) -> Array:
        """Drop random projects until the rest can be staffed, as Reiter (2010) does."""
        for genome in genomes:
            while not known.admits(genome[:count] > 0, budget):
                genome[rng.choice(np.flatnonzero(genome[:count]))] = 0
        return genomes

    def score(genomes: Array) -> tuple[Floats, Floats]:
        gains = np.array([staff(genome).gains for genome in genomes])
        return -np.hstack([arrays.benefits(genomes[:, :count]), gains]), np.zeros(len(genomes))

    return GeneEncoding(
        genes_of(arrays),
        score,
        solution=lambda genome: plan_of(arrays, staff(genome)),
        repair=repair,
        admits=admits,
        batch=2,
    )
