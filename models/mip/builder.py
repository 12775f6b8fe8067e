"""The model builder, in which readers and adapters collect variables, rows and objectives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csr_array

from matheur.core.errors import InputError
from matheur.models.mip.logic import Logic, OrderedSet, Statement, table
from matheur.models.mip.matrices import assemble, with_products
from matheur.models.mip.problem import MipProblem


@dataclass
class Variable:
    name: str
    lower: float = 0.0
    upper: float = math.inf
    is_integer: bool = False
    is_semi: bool = False  # then it may also be 0 outside its bounds


@dataclass
class Row:
    """A constraint, or with a `sense` an objective. `terms` are columns with coefficients.

    A constraint with an `indicator` need only hold where that binary column has that value. An
    objective may add `products`: two columns and the coefficient of their product.
    """

    name: str
    terms: list[tuple[int, float]] = field(default_factory=list)
    lower: float = -math.inf
    upper: float = math.inf
    sense: str = "min"
    constant: float = 0
    indicator: tuple[int, bool] | None = None
    products: list[tuple[int, int, float]] = field(default_factory=list)


class ModelBuilder:
    """A model under construction. `problem` checks it and turns it into matrices."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.variables: list[Variable] = []
        self.rows: list[Row] = []
        self.objectives: list[Row] = []
        self.sets: list[OrderedSet] = []
        self.notes: list[str] = []
        self.columns: dict[str, int] = {}

    def add(self, variable: Variable) -> int:
        self.columns[variable.name] = len(self.variables)
        self.variables.append(variable)
        return len(self.variables) - 1

    def column(self, name: str) -> int:
        """The column of a variable, which is made if it is new."""
        return self.columns[name] if name in self.columns else self.add(Variable(name))

    def add_set(self, name: str, order: int, members: Iterable[tuple[int, float]]) -> None:
        """A special ordered set of type 1 or 2. `members` are columns with their weights."""
        self.sets.append(OrderedSet(name, order, list(members)))

    def problem(self) -> MipProblem:
        variables, rows, goals = self.variables, self.rows, self.objectives
        if curved := [each.name for each in rows if each.products]:
            cure = "State it in linear rows, or make it an objective."
            raise InputError(f"the constraint {curved[0]} is quadratic. {cure}")
        problem = assemble(
            table([goal.terms for goal in goals], len(variables)),
            table([row.terms for row in rows], len(variables)),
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
        problem = self._with_logic(replace(problem, notes=tuple(self.notes)))
        return with_products(problem, [self._matrix(goal.products) for goal in goals])

    def _matrix(self, products: list[tuple[int, int, float]]) -> csr_array | None:
        if not products:
            return None
        first, second, values = zip(*products, strict=True)
        size = len(self.variables)
        return csr_array((np.array(values, np.float64), (first, second)), shape=(size, size))

    def _with_logic(self, problem: MipProblem) -> MipProblem:
        stated = self._statement(problem)
        if not (stated.indicators or stated.sets or stated.semi):
            return problem
        logic = Logic(stated, problem.variable_names)
        costs = np.pad(problem.costs, ((0, 0), (0, len(logic.program.lower) - len(self.variables))))
        return replace(
            problem, program=logic.program, costs=costs, row_names=logic.row_names, logic=logic
        )

    def _statement(self, problem: MipProblem) -> Statement:
        indicators = {}
        for number, row in enumerate(self.rows):
            if row.indicator is not None:
                indicators[number] = int(row.indicator[0]), bool(row.indicator[1])
                switch = self.variables[row.indicator[0]]
                if not (switch.is_integer and switch.lower >= 0 and switch.upper <= 1):
                    raise InputError(
                        f"the indicator constraint {row.name} depends on {switch.name}, "
                        "which is not binary. Make it so."
                    )
        semi = [
            column
            for column, each in enumerate(self.variables)
            if each.is_semi and not each.lower <= 0 <= each.upper
        ]
        sets = tuple(map(_ordered, self.sets))
        return Statement(problem.program, problem.row_names, indicators, sets, tuple(semi))


def _ordered(given: OrderedSet) -> OrderedSet:
    members = sorted(((int(j), float(weight)) for j, weight in given.members), key=lambda m: m[1])
    columns, weights = ({each[k] for each in members} for k in (0, 1))
    what = f"the special ordered set {given.name}"
    if given.order not in (1, 2):
        raise InputError(f"{what} is of type {given.order}. Use type 1 or 2.")
    if len(columns) < len(members):
        raise InputError(f"{what} has a variable twice. List each once.")
    if not all(map(math.isfinite, weights)) or (given.order == 2 and len(weights) < len(members)):
        raise InputError(f"the weights of {what} give no order. Give each a number of its own.")
    return OrderedSet(given.name, int(given.order), tuple(members))


def _names(parts: Iterable[Variable | Row]) -> list[str]:
    return [part.name for part in parts]
