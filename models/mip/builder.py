"""The model builder, in which readers and adapters collect variables, rows and objectives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csr_array

from matheur.models.mip.matrices import assemble
from matheur.models.mip.problem import MipProblem


@dataclass
class Variable:
    name: str
    lower: float = 0.0
    upper: float = math.inf
    is_integer: bool = False


@dataclass
class Row:
    """A constraint, or with a `sense` an objective. `terms` are columns with coefficients."""

    name: str
    terms: list[tuple[int, float]] = field(default_factory=list)
    lower: float = -math.inf
    upper: float = math.inf
    sense: str = "min"
    constant: float = 0


class ModelBuilder:
    """A model under construction. `problem` checks it and turns it into matrices."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.variables: list[Variable] = []
        self.rows: list[Row] = []
        self.objectives: list[Row] = []
        self.notes: list[str] = []
        self.columns: dict[str, int] = {}

    def add(self, variable: Variable) -> int:
        self.columns[variable.name] = len(self.variables)
        self.variables.append(variable)
        return len(self.variables) - 1

    def column(self, name: str) -> int:
        """The column of a variable, which is made if it is new."""
        return self.columns[name] if name in self.columns else self.add(Variable(name))

    def problem(self) -> MipProblem:
        variables, rows, goals = self.variables, self.rows, self.objectives
        problem = assemble(
            self._table(goals),
            self._table(rows),
            [goal.sense for goal in goals],
            [goal.constant for goal in goals],
            ([row.lower for row in rows], [row.upper for row in rows]),
            (
                [variable.lower for variable in variables],
                [variable.upper for variable in variables],
                [variable.is_integer for variable in variables],
            ),
            (_names(goals), _names(variables), _names(rows)),
            self.name,
        )
        return replace(problem, notes=tuple(self.notes))

    def _table(self, rows: list[Row]) -> csr_array:
        starts = np.cumsum([0, *(len(row.terms) for row in rows)])
        terms = np.array([term for row in rows for term in row.terms], np.float64).reshape(-1, 2)
        shape = (len(rows), len(self.variables))
        return csr_array((terms[:, 1], terms[:, 0].astype(np.int64), starts), shape=shape)


def _names(parts: Iterable[Variable | Row]) -> list[str]:
    return [part.name for part in parts]
