"""Encodings: the genomes and operators that a problem offers to metaheuristics."""

from typing import Any, NamedTuple, Protocol, runtime_checkable

from numpy.random import Generator

from matheur.core.arrays import Array, Floats
from matheur.core.budget import Budget


class Population(NamedTuple):
    """Evaluated genomes, one a row. All values are minimised; a violation of 0 means feasible."""

    genomes: Array
    values: Floats
    violations: Floats


class Encoding(Protocol):
    """Solutions as rows of an array, with operators on whole populations.

    No operator changes its arguments. One that takes a budget returns fewer rows if time runs out.
    An attribute `mutation`, if there is one, is the usual probability that a child is mutated.
    """

    def sample(self, count: int, rng: Generator, budget: Budget) -> Array:
        """Genomes for a first population."""

    def cross(self, mothers: Array, fathers: Array, rng: Generator) -> Array:
        """One child for each pair of rows."""

    def mutate(self, genomes: Array, rng: Generator) -> Array:
        """A small change to each row."""

    def evaluate(self, genomes: Array, rng: Generator, budget: Budget) -> Population:
        """Repair or improve the genomes if that is wanted, and score what comes of it."""

    def decode(self, genome: Array) -> Any:
        """The solution that a feasible genome stands for."""


@runtime_checkable
class Itemwise(Protocol):
    """Operators that treat each item of a genome on its own. `moea` prefers them."""

    def exchange(
        self, mothers: Array, fathers: Array, share: float, rng: Generator
    ) -> tuple[Array, Array]:
        """Both children of each pair of rows, with each item swapped with probability `share`."""

    def redraw(self, genomes: Array, share: float, rng: Generator) -> Array:
        """The rows with each item changed with probability `share`."""


@runtime_checkable
class Encodable(Protocol):
    """A problem that metaheuristics can search."""

    def encoding(self) -> Encoding: ...
