"""Any standard genes as a continuous box, for the methods that compute with positions."""

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.encoding import Population
from matheur.core.problem import Problem
from matheur.heuristics.gene_encoding import GeneEncoding
from matheur.heuristics.genes import Genes
from matheur.heuristics.search import Search


def needs_genes(problem: Problem) -> str | None:
    if isinstance(getattr(problem, "genes", None), Genes):
        return None
    return "it needs a problem with genes: reals, integers, bits or a permutation"


class Box:
    """A search whose populations hold positions in the place of genomes."""

    def __init__(self, search: Search) -> None:
        assert isinstance(search.encoding, GeneEncoding)
        self._search, self._genes = search, search.encoding.genes
        self.lower, self.upper = self._genes.box

    def sample(self, count: int) -> Population:
        genomes, values, violations = self._search.sample(count)
        return Population(self._genes.positions_of(genomes, self._search.rng), values, violations)

    def evaluate(self, positions: Floats) -> Population:
        """Score positions, pulled into the box. One whose genome is repaired moves with it."""
        positions = np.minimum(np.maximum(positions, self.lower), self.upper)
        given = self._genes.genomes_at(positions)
        genomes, values, violations = self._search.evaluate(given)
        positions = positions[: len(genomes)]
        if (is_moved := (genomes != given[: len(genomes)]).any(axis=1)).any():
            positions[is_moved] = self._genes.positions_of(genomes[is_moved], self._search.rng)
        return Population(positions, values, violations)
