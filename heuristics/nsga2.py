"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from matheur.core.arrays import Bools, Ints
from matheur.core.checks import check_count, check_number
from matheur.core.encoding import Population
from matheur.core.method import Outcome, Run
from matheur.core.problem import Problem
from matheur.heuristics.search import Search, merge, needs_encoding, select
from matheur.heuristics.selection import breed, constrained_ranks, crowding_distances, repeats

_DEFAULT_GENERATIONS = 200


@dataclass(frozen=True, kw_only=True)
class NSGA2:
    """The nondominated sorting genetic algorithm, with constrained domination.

    `crossover` and `mutation` are the probabilities for a child. `elitism` is the ratio r of
    controlled elitism (Deb and Goel, 2001): each front may keep r times as many members as the
    one before it. None keeps whole fronts. Without `generations` the budget ends the run, or 200
    generations if there is none.
    """

    name: ClassVar[str] = "nsga2"

    population: int = 100
    generations: int | None = None
    crossover: float = 0.9
    mutation: float = 0.1
    elitism: float | None = None

    def __post_init__(self) -> None:
        check_count("population", self.population, 2)
        check_number("crossover", self.crossover, 0, 1)
        check_number("mutation", self.mutation, 0, 1)
        if self.generations is not None:
            check_count("generations", self.generations, 0)
        if self.elitism is not None:
            check_number("elitism", self.elitism, 0.01, 0.99)

    def misfit(self, problem: Problem) -> str | None:
        return needs_encoding(problem)

    def solve(self, problem: Problem, run: Run) -> Outcome:
        search = Search(problem, run)
        generations = self.generations
        if generations is None and not run.budget.is_limited:
            generations = _DEFAULT_GENERATIONS
        population, generation = search.sample(self.population), 0
        while search.goes_on(generation, generations):
            parents = self._survivors(population)
            children = breed(
                search.encoding,
                parents.genomes,
                self.population,
                self.crossover,
                self.mutation,
                run.rng,
            )
            population, generation = merge(parents, search.evaluate(children)), generation + 1
        return search.outcome()

    def _survivors(self, population: Population) -> Population:
        """The next parents, best first. Copies are dropped, or they would fill the first front."""
        population = select(population, ~repeats(population))
        ranks = constrained_ranks(population)
        order = np.lexsort((-crowding_distances(population.values, ranks), ranks))
        if self.elitism is None:
            return select(population, order[: self.population])
        return select(population, order[within_quotas(ranks[order], self.population, self.elitism)])


def within_quotas(sorted_ranks: Ints, size: int, ratio: float) -> Bools:
    """Which members controlled elitism keeps.

    Quotas fall geometrically, and what a front leaves unused passes to the next. Places left at
    the end go to the best of the rest.
    """
    front_sizes = np.bincount(sorted_ranks)
    shares = ratio ** np.arange(len(front_sizes))
    allowed = np.round(size * np.cumsum(shares) / shares.sum()).astype(int)
    is_kept = np.zeros(len(sorted_ranks), dtype=bool)
    begin = kept = 0
    for front_size, total in zip(front_sizes, allowed, strict=True):
        taken = min(front_size, total - kept)
        is_kept[begin : begin + taken] = True
        begin, kept = begin + front_size, kept + taken
    is_kept[np.flatnonzero(~is_kept)[: size - kept]] = True
    return is_kept
