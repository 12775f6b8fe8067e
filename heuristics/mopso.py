"""MOPSO (Gonsalves and Itoh, 2010, after Alvarez-Benitez, Everson and Fieldsend, 2005)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Floats, Ints
from matheur.core.checks import check_count, check_number
from matheur.core.problem import Problem
from matheur.heuristics.box import Box, needs_genes
from matheur.heuristics.metaheuristic import Metaheuristic
from matheur.heuristics.search import Search, merge, select
from matheur.heuristics.selection import dominates, leaders

# The mean size of a gust, as a share of the gene's range.
_GUST = 0.1


@dataclass(frozen=True, kw_only=True)
class MOPSO(Metaheuristic):
    """A particle swarm, guided by each particle's own best and by an archive of leaders.

    `inertia`, `cognitive` and `social` are w, c1 and c2. `turbulence` is the probability that a
    gene is blown off course, without which a swarm that has gathered stays where it is.
    """

    name: ClassVar[str] = "mopso"

    population: int = 100
    archive: int = 100
    inertia: float = 0.5
    cognitive: float = 1.0
    social: float = 1.0
    turbulence: float = 0.01

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("population", self.population, 1)
        check_count("archive", self.archive, 1)
        check_number("turbulence", self.turbulence, 0, 1)
        for name in ("inertia", "cognitive", "social"):
            check_number(name, getattr(self, name), 0, 10)

    def misfit(self, problem: Problem) -> str | None:
        return super().misfit(problem) or needs_genes(problem)

    def explore(self, search: Search) -> None:
        box, rng = Box(search), search.rng
        swarm = bests = elite = box.sample(self.population)
        shape, widths = swarm.genomes.shape, box.upper - box.lower
        velocities = rng.uniform(-0.5, 0.5, shape) * widths
        for _ in search.generations():
            elite = select(elite, leaders(elite, self.archive))
            guides = elite.genomes[choose_guides(swarm.values, elite.values, rng)]
            velocities *= self.inertia
            velocities += self.cognitive * rng.random(shape) * (bests.genomes - swarm.genomes)
            velocities += self.social * rng.random(shape) * (guides - swarm.genomes)
            velocities = np.clip(velocities, -widths, widths)
            positions = swarm.genomes + velocities
            rows, genes = np.nonzero(rng.random(shape) < self.turbulence)
            positions[rows, genes] += rng.laplace(0, _GUST, len(rows)) * widths[genes]
            swarm = box.evaluate(positions)
            if search.is_spent:
                return
            choice = np.arange(self.population) + self.population * dominates(bests, swarm)
            bests, elite = select(merge(swarm, bests), choice), merge(elite, swarm)


def choose_guides(particles: Floats, elite: Floats, rng: Generator) -> Ints:
    """For each particle a random leader that dominates it, or any leader if none does."""
    is_ahead = (elite.T[:, None, :] <= particles.T[:, :, None]).all(axis=0)
    is_ahead &= (elite.T[:, None, :] < particles.T[:, :, None]).any(axis=0)
    guides: Ints = (rng.random(is_ahead.shape) + is_ahead).argmax(axis=1)
    return guides
