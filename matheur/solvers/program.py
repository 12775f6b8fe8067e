"""A mixed-integer program as arrays, and what either solver offers for it."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array

from matheur.core.arrays import Bools, Floats
from matheur.core.budget import Budget

USUAL_TOLERANCE, TIGHTEST_TOLERANCE = 1e-6, 1e-9
# Below this, LP solvers get into trouble and print, so only a careful HiGHS goes there.
_LEAST_QUIET_TOLERANCE = 1.1e-7


@dataclass(frozen=True, eq=False)
class Program:
    """`row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`, with no objective."""

    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    is_integer: Bools

    @property
    def has_crossed_bounds(self) -> bool:
        """Then it has no solution, which solvers take for an error."""
        return bool((self.lower > self.upper).any() or (self.row_lower > self.row_upper).any())

    @property
    def largest_coefficient(self) -> float:
        """Of the integer variables, whose distance from a whole number it multiplies."""
        data = self.matrix.data[self.is_integer[self.matrix.indices]]
        return float(np.abs(data).max(initial=1.0))


class MipAnswer(NamedTuple):
    """What a solver says, unchecked. `solutions` are best first; `value` is that of the first.

    "infeasible" means that nothing is below the cutoff, "unbounded" that the relaxation is
    unbounded, and "stopped" that the budget ran out. No solution below the cutoff is below `bound`.
    """

    status: Literal["optimal", "infeasible", "unbounded", "stopped"]
    solutions: tuple[Floats, ...] = ()
    value: float = math.inf
    bound: float = -math.inf


class MipSolver(Protocol):
    """One program, solved again and again with zero gaps.

    `is_careful` is set once an answer has failed a check. It asks for tight tolerances, and no
    presolving. A solver may also have `prepare(gap, start)`: its next solve, which has no cutoff,
    may begin with the solution `start`, if not None, and be "optimal" at that relative gap.
    """

    is_careful: bool

    def set_row_upper(self, row: int, value: float) -> None:
        """Change the upper side of a row. It may be infinite."""

    def minimise(self, costs: Floats, cutoff: float, budget: Budget) -> MipAnswer:
        """Find the least `costs @ x` below `cutoff`, within the budget's `seconds_left`.

        Raise `SolverError` if the solver fails, and `BudgetSpentError` if it cannot start.
        """


def tolerance_for(magnitude: float) -> float:
    """A feasibility tolerance that stays far below 1 when multiplied by `magnitude`, if it can."""
    return min(USUAL_TOLERANCE, max(_LEAST_QUIET_TOLERANCE, 0.02 / max(magnitude, 1.0)))


def row_maxima(matrix: csr_array, values: Floats) -> Floats:
    """The largest of the values, one an entry and none negative, in each row."""
    maxima = np.zeros(matrix.shape[0])
    np.maximum.at(maxima, np.repeat(np.arange(len(maxima)), np.diff(matrix.indptr)), values)
    return maxima
