"""Portfolios for the metaheuristics: one bit a project, valued by the staffing LP."""

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Array, Bools, Floats
from matheur.core.budget import Budget
from matheur.heuristics.gene_encoding import GeneEncoding
from matheur.heuristics.genes import Bits, Genes, Integers
from matheur.models.portfolio.archive import Archive
from matheur.models.portfolio.arrays import Arrays
from matheur.models.portfolio.data import PortfolioPlan
from matheur.models.portfolio.plans import plan_of
from matheur.models.portfolio.slave import Staffed, slaves_of, weightings


def genes_of(arrays: Arrays) -> Genes:
    """With several profiles, a last gene picks their weighting."""
    count, choices = len(arrays.project_names), len(weightings(arrays))
    return Bits(count) if choices == 1 else Integers(0, [1] * count + [choices - 1], count + 1)


def portfolio_encoding(arrays: Arrays) -> GeneEncoding:
    scorer = _Scorer(arrays)
    return GeneEncoding(
        genes_of(arrays),
        scorer.score,
        solution=scorer.plan,
        repair=scorer.repair,
        admits=scorer.admits,
        batch=2,
        heed=scorer.heed,
    )


class _Scorer:
    """Spends no LP on a portfolio that the cuts show to be dominated, and scores it by its bound.

    A cut bounds only one weighting, so with several profiles every portfolio gets its LP.
    """

    def __init__(self, arrays: Arrays) -> None:
        self._arrays, self._count = arrays, len(arrays.project_names)
        self._slaves = slaves_of(arrays)
        self._known, self._archive = self._slaves[0].known, Archive(self._slaves[0])
        self._gains: dict[bytes, Floats] = {}
        self._budget = Budget()

    def heed(self, budget: Budget) -> None:
        self._budget = budget

    def admits(self, genomes: Array) -> Bools:
        return np.array([self._admits(genome[: self._count] > 0) for genome in genomes])

    def repair(self, genomes: Array, rng: Generator) -> Array:
        """Drop random projects until the rest can be staffed, as Reiter (2010) does."""
        for bits in genomes[:, : self._count]:
            while not self._admits(bits > 0):
                bits[rng.choice(np.flatnonzero(bits))] = 0
        return genomes

    def score(self, genomes: Array) -> tuple[Floats, Floats]:
        gains = np.array([self._gains_of(genome) for genome in genomes])
        benefits = self._arrays.benefits(genomes[:, : self._count])
        return -np.hstack([benefits, gains]), np.zeros(len(genomes))

    def plan(self, genome: Array) -> PortfolioPlan:
        staffed = self._staff(genome, Budget())
        return PortfolioPlan((), ()) if staffed is None else plan_of(self._arrays, staffed)

    def _admits(self, chosen: Bools) -> bool:
        if self._known.is_refuted(chosen):
            return False
        return self._dominated_bound(chosen) is not None or self._known.admits(chosen, self._budget)

    def _gains_of(self, genome: Array) -> Floats:
        if (key := genome.tobytes()) not in self._gains:
            if (bound := self._dominated_bound(genome[: self._count] > 0)) is not None:
                # Below the tolerance, so that it cannot displace the portfolio that dominates it.
                return np.full(len(self._arrays.rates), bound - 2 * self._slaves[0].tolerance)
            staffed = self._staff(genome, self._budget)
            assert staffed is not None
            self._archive.add(staffed, 0.0)
            self._gains[key] = staffed.gains
        return self._gains[key]

    def _dominated_bound(self, chosen: Bools) -> float | None:
        if len(self._slaves) > 1:
            return None
        bound = float(self._slaves[0].bounds.least(chosen))
        best_case = np.append(self._arrays.levels(chosen), bound)
        return None if self._archive.is_new(best_case) else bound

    def _staff(self, genome: Array, budget: Budget) -> Staffed | None:
        slave = self._slaves[int(genome[self._count :].sum())]
        return slave.staff(genome[: self._count] > 0, budget)
