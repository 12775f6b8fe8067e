"""A genetic algorithm for the first objective alone, under a bound on the second."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from matheur.core.encoding import Population
from matheur.heuristics.breeding import Breeder
from matheur.heuristics.search import Search, merge, select
from matheur.heuristics.selection import repeats
from matheur.io.fields import Checked, Share, Within


@dataclass(frozen=True, kw_only=True)
class GeneticAlgorithm(Checked):
    """Elitist, with binary tournaments. Feasible members come first, then those near the bound."""

    population: Annotated[int, Within(2)] = 25
    generations: Annotated[int, Within(0)] = 20
    crossover: Share = 0.9
    mutation: Share = 0.1

    def minimise(self, search: Search, bound: float) -> None:
        """Evolve a population. What it finds is left in the archive of the search."""
        population, generation = search.sample(self.population), 0
        breeder = Breeder(search, self.crossover, self.mutation)
        while search.goes_on(generation, self.generations):
            parents = self._survivors(population, bound)
            children = breeder.breed(parents, self.population)
            population, generation = merge(parents, search.evaluate(children)), generation + 1

    def _survivors(self, population: Population, bound: float) -> Population:
        population = select(population, ~repeats(population))
        excess = np.maximum(population.values[:, 1] - bound, 0)
        order = np.lexsort((population.values[:, 0], excess, population.violations))
        return select(population, order[: self.population])
