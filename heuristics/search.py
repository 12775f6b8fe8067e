"""The bookkeeping that all metaheuristics share: budget, archive, progress and outcome."""

import numpy as np

from matheur.core.archive import Archive
from matheur.core.arrays import Array
from matheur.core.budget import StopReason
from matheur.core.encoding import Encodable, Encoding, Population
from matheur.core.events import Progress
from matheur.core.front import Point
from matheur.core.method import Outcome, Run, Status
from matheur.core.problem import Problem


def needs_encoding(problem: Problem) -> str | None:
    return None if isinstance(problem, Encodable) else "it needs a problem that offers encoding()"


class Search:
    """One run of a metaheuristic. Every feasible genome that it evaluates reaches the archive."""

    def __init__(self, problem: Problem, run: Run, encoding: Encoding | None = None) -> None:
        if encoding is None:
            assert isinstance(problem, Encodable)
            encoding = problem.encoding()
        self.problem, self.run, self.encoding = problem, run, encoding
        self.rng = run.rng
        self.archive = Archive()

    def goes_on(self, generation: int, generations: int | None) -> bool:
        """Whether the budget, and the count of generations if there is one, allow another."""
        is_within_count = generations is None or generation < generations
        return is_within_count and self.run.budget.stop_reason is None

    def sample(self, count: int) -> Population:
        return self.evaluate(self.encoding.sample(count, self.rng, self.run.budget))

    def evaluate(self, genomes: Array) -> Population:
        """Score as many of the genomes as the budget allows."""
        budget = self.run.budget
        allowed = int(min(len(genomes), budget.evaluations_left))
        population = self.encoding.evaluate(genomes[:allowed], self.rng, budget)
        budget.spend(len(population.genomes))
        feasible = select(population, population.violations == 0)
        self.archive.add(feasible.genomes, feasible.values, budget.elapsed)
        self.run.emit(Progress(len(self.archive), evaluations=budget.evaluations))
        return population

    def outcome(self) -> Outcome:
        """The archive, with each solution valued by the problem itself."""
        solutions = [self.encoding.decode(genome) for genome in self.archive.genomes]
        points = tuple(
            Point(self.problem.evaluate(solution), solution, found_at=float(found_at))
            for solution, found_at in zip(solutions, self.archive.found_at, strict=True)
        )
        reason = self.run.budget.stop_reason or StopReason.FINISHED
        return Outcome(status=Status.APPROXIMATE, stop_reason=reason, points=points)


def select(population: Population, rows: Array) -> Population:
    return Population(*(column[rows] for column in population))


def merge(first: Population, second: Population) -> Population:
    return Population(*(np.concatenate(pair) for pair in zip(first, second, strict=True)))
