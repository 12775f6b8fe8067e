"""A mixed-integer program as arrays, and what either solver offers for it."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_array

from matheur.core.arrays import Bools, Floats
from matheur.core.budget import Budget

SOLVERS = ("scip", "highs")
USUAL_TOLERANCE, TIGHTEST_TOLERANCE = 1e-6, 1e-9
# Below this, LP solvers get into trouble and print, so it waits for an answer that fails a check.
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
    def largest_coefficient(self) -> float:
        """Of the integer variables, whose distance from a whole number it multiplies."""
        data = self.matrix.data[self.is_integer[self.matrix.indices]]
        return float(np.abs(data).max(initial=1.0))


class Answer(NamedTuple):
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

    A careful solver has the tightest tolerances, and no presolving.
    """

    is_careful: bool

    def set_row_upper(self, row: int, value: float) -> None: ...

    def minimise(self, costs: Floats, cutoff: float, budget: Budget) -> Answer:
        """Raise `SolverError` if the solver fails, and `BudgetSpentError` if it cannot start."""


def open_solver(name: str, program: Program, may_presolve: bool = True) -> MipSolver:
    if name == "highs":
        from matheur.solvers.highs import HighsMip

        return HighsMip(program, may_presolve)
    from matheur.solvers.scip import ScipMip

    return ScipMip(program, may_presolve)


def tolerance_for(magnitude: float) -> float:
    """A feasibility tolerance that stays far below 1 when multiplied by `magnitude`, if it can."""
    return min(USUAL_TOLERANCE, max(_LEAST_QUIET_TOLERANCE, 0.02 / max(magnitude, 1.0)))
