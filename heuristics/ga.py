"""A genetic algorithm for the first objective alone, under a bound on the second."""

from dataclasses import dataclass

import numpy as np

from matheur.core.checks import check_count, check_number
from matheur.core.encoding import Population
from matheur.heuristics.breeding import Breeder
from matheur.heuristics.search import Search, merge, select
from matheur.heuristics.selection import repeats


@dataclass(frozen=True, kw_only=True)
class GeneticAlgorithm:
    """Elitist, with binary tournaments. Feasible members come first, then those near the bound."""

    population: int = 25
    generations: int = 20
    crossover: float = 0.9
    mutation: float = 0.1

    def __post_init__(self) -> None:
        check_count("population", self.population, 2)
        check_count("generations", self.generations, 0)
        check_number("crossover", self.crossover, 0, 1)
        check_number("mutation", self.mutation, 0, 1)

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
