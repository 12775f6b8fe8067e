"""A user's own problem, from a few functions."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Array, Floats
from matheur.core.errors import InputError, InvalidSolutionError
from matheur.core.front import Objective, Sense, Values
from matheur.core.problem import Problem
from matheur.heuristics.gene_encoding import GeneEncoding
from matheur.heuristics.genes import Genes


class CustomProblem(Problem):
    """A problem for the metaheuristics. A solution is the list of its genes.

    Args:
        genes: `Reals`, `Integers`, `Bits` or `Permutations`.
        objectives: Names with "min" or "max". A list of names minimises all.
        values: From a genome to its values, in the order of `objectives`.
        constraints: From a genome to one or more numbers that must be at most 0, not True or False.
        repair: From a genome and a random generator to the genome that replaces it.
        vectorised: The functions take a whole population, and answer with one row a genome.
    """

    def __init__(
        self,
        genes: Genes,
        objectives: Mapping[str, Sense] | Sequence[str],
        values: Callable[[Array], Any],
        *,
        constraints: Callable[[Array], Any] | None = None,
        repair: Callable[[Array, Generator], Any] | None = None,
        vectorised: bool = False,
        name: str = "custom",
    ) -> None:
        if not isinstance(genes, Genes):
            raise InputError(f"genes is {genes!r}. Give Reals, Integers, Bits or Permutations.")
        is_named = not isinstance(objectives, str) and hasattr(objectives, "__len__")
        if not is_named or not len(objectives) or not all(isinstance(x, str) for x in objectives):
            cure = "Give their names and senses, such as {'cost': 'min', 'gain': 'max'}."
            raise InputError(f"objectives is {objectives!r}. {cure}")
        senses = objectives if isinstance(objectives, Mapping) else {}
        self._objectives = tuple(Objective(each, senses.get(each, "min")) for each in objectives)
        self._signs = np.array([each.sign for each in self._objectives], dtype=float)
        self._values, self._constraints, self._repair = values, constraints, repair
        self._is_vectorised = vectorised
        self.genes, self.name = genes, name

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return self._objectives

    def evaluate(self, solution: Any) -> Values:
        try:
            given = np.array([solution], dtype=float)
        except (TypeError, ValueError) as error:
            raise InvalidSolutionError("it is not a list of numbers") from error
        if given.shape != (1, self.genes.size) or not self.genes.holds(given):
            raise InvalidSolutionError("it is not one of the problem's genomes")
        genomes = given.astype(self.genes.lower.dtype)
        if (violation := self._violations(genomes)[0]) > 0:
            raise InvalidSolutionError(f"it breaks the constraints by {violation:g}")
        return tuple(self._table("values", self._values, genomes, len(self._signs))[0].tolist())

    def encoding(self) -> GeneEncoding:
        repair = None if self._repair is None else self._repaired
        batch = None if self._is_vectorised else 1
        return GeneEncoding(self.genes, self._score, repair=repair, batch=batch, is_exact=True)

    def _score(self, genomes: Array) -> tuple[Floats, Floats]:
        values = self._table("values", self._values, genomes, len(self._signs))
        return values * self._signs, self._violations(genomes)

    def _violations(self, genomes: Array) -> Floats:
        if self._constraints is None:
            return np.zeros(len(genomes))
        excess = self._table("constraints", self._constraints, genomes, None)
        return np.maximum(excess, 0.0).sum(axis=1)  # type: ignore[no-any-return]

    def _repaired(self, genomes: Array, rng: Generator) -> Array:
        assert self._repair is not None
        repair = self._repair
        repaired = self._table("repair", lambda x: repair(x, rng), genomes, self.genes.size)
        if not self.genes.holds(repaired):
            raise InputError("repair gave a genome outside the genes. Keep to their bounds.")
        return repaired.astype(genomes.dtype, order="C")

    def _table(
        self, role: str, function: Callable[[Array], Any], genomes: Array, width: int | None
    ) -> Array:
        """A function's answers as finite numbers, one row a genome. It works on a copy."""
        given = genomes.copy()
        answer = function(given) if self._is_vectorised else [function(row) for row in given]
        if role == "constraints" and _has_truth_value(answer):
            cure = "Return numbers that must be at most 0: for x.sum() <= 2, that is x.sum() - 2."
            raise InputError(f"constraints gave True or False, which may mean either. {cure}")
        try:
            # A tuple of arrays is one column an objective, as `return cost, time` gives.
            table = np.column_stack(answer) if isinstance(answer, tuple) else np.asarray(answer)
        except ValueError as error:
            raise InputError(f"{role} gave rows of unequal length. Return numbers.") from error
        table = table[:, None] if table.ndim == 1 else table
        if table.dtype.kind not in "biuf":
            raise InputError(f"{role} gave {answer!r:.80}. Return numbers.")
        if table.ndim != 2 or table.shape != (len(genomes), width or table.shape[1]):
            shape = table.shape if self._is_vectorised else table.shape[1:]
            cure = f"Return {width or 'some'} numbers for each genome"
            cure += f", in {len(genomes)} rows." if self._is_vectorised else "."
            raise InputError(f"{role} gave an array of shape {shape}. {cure}")
        if not np.isfinite(table).all():
            row = np.isfinite(table).all(axis=1).argmin()
            message = f"{role} gave {table[row].tolist()} for {genomes[row].tolist()!r:.200}."
            raise InputError(f"{message} Return finite numbers, and use constraints to forbid.")
        return table


def _has_truth_value(answer: object) -> bool:
    """Looked for in each part, since an array of True and 2.5 holds only numbers."""
    if isinstance(answer, list | tuple):
        return any(map(_has_truth_value, answer))
    return isinstance(answer, bool) or getattr(answer, "dtype", None) == np.dtype(bool)
