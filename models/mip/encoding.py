"""A MIP's variables as a genome, so that any metaheuristic can search it."""

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Array
from matheur.core.budget import Budget
from matheur.core.encoding import Population
from matheur.models.mip.problem import MipProblem, MipSolution

# How far a variable is sampled from its one bound, or from zero if it has none.
_OPEN_RANGE = 10.0
_GENES_PER_MUTATION = 2


class VectorEncoding:
    """It repairs no row, so it suits models whose constraints are loose inequalities."""

    def __init__(self, problem: MipProblem) -> None:
        self._problem, self._program = problem, problem.rows.program
        lower, upper = self._program.lower, self._program.upper
        near = np.clip(0, lower, upper)
        self._low = np.where(np.isfinite(lower), lower, near - _OPEN_RANGE)
        self._high = np.where(np.isfinite(upper), upper, near + _OPEN_RANGE)
        signs = np.array([goal.sign for goal in problem.objectives])
        self._costs = problem.costs.T * signs
        self._constants = np.array(problem.constants, dtype=np.float64) * signs
        self._row_sizes = np.maximum(problem.rows.magnitudes.sum(axis=1), 1)

    def sample(self, count: int, rng: Generator, budget: Budget) -> Array:
        """From nearly all variables at their lower bound to nearly all at their upper one."""
        is_high = rng.random((count, len(self._low))) < rng.random((count, 1))
        shares = (is_high + rng.random(is_high.shape)) / 2
        return self._legal(self._low + shares * (self._high - self._low))

    def cross(self, mothers: Array, fathers: Array, rng: Generator) -> Array:
        return np.where(rng.random(mothers.shape) < 0.5, mothers, fathers)

    def mutate(self, genomes: Array, rng: Generator) -> Array:
        is_changed = rng.random(genomes.shape) < _GENES_PER_MUTATION / genomes.shape[1]
        steps = np.abs(rng.normal(0, (self._high - self._low) / 10, genomes.shape))
        steps = np.where(self._program.is_integer, np.ceil(steps), steps)
        is_up = (rng.random(genomes.shape) < 0.5) | (genomes <= self._program.lower)
        is_up &= genomes < self._program.upper
        return self._legal(genomes + is_changed * np.where(is_up, steps, -steps))

    def evaluate(self, genomes: Array, rng: Generator, budget: Budget) -> Population:
        program = self._program
        activity = (program.matrix @ genomes.T).T
        excess = np.maximum(program.row_lower - activity, activity - program.row_upper)
        violations = (np.maximum(excess, 0) / self._row_sizes).sum(axis=1)
        if (conditions := self._problem.open_conditions) is not None:
            rows = conditions.rows
            activity = (rows.program.matrix @ genomes.T[: len(rows.program.lower)]).T
            excess = np.maximum(activity - rows.program.row_upper, 0)
            excess *= genomes[:, conditions.switches] == conditions.values
            violations += (excess / np.maximum(rows.magnitudes.sum(axis=1), 1)).sum(axis=1)
        violations += (program.lower > program.upper).any()
        return Population(genomes, genomes @ self._costs + self._constants, violations)

    def decode(self, genome: Array) -> MipSolution:
        return self._problem.solution(genome)

    def _legal(self, genomes: Array) -> Array:
        rounded = np.where(self._program.is_integer, np.rint(genomes), genomes)
        legal: Array = np.clip(rounded, self._program.lower, self._program.upper)
        if self._problem.logic is not None:
            self._problem.logic.repair(legal)
        for part in self._problem.quadratic:
            legal[:, part.column] = part.height(legal)
        return legal + 0.0
