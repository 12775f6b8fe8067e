"""Rows in which a solver's tolerances can decide the answer, and how to shrink their big-M."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from matheur.core.arrays import Bools, Floats
from matheur.models.mip.criteria import LinearObjective
from matheur.models.mip.logic import Conditions
from matheur.models.mip.rows import Rows, whole_rows
from matheur.solvers.presolve import propagated, tightened
from matheur.solvers.program import Program, row_maxima

# A solver takes 1e-7 for 0. Times a larger coefficient, that passes a hundredth of a unit.
_MAX_SPREAD = 1e5


def is_badly_scaled(matrix: csr_array) -> Bools:
    """For each row, whether its largest coefficient dwarfs both 1 and its smallest."""
    sizes = np.abs(matrix.data)
    inverse_of_least = np.minimum(row_maxima(matrix, 1 / sizes), 1.0)
    return row_maxima(matrix, sizes) * inverse_of_least > _MAX_SPREAD


def has_big_costs(objective: LinearObjective) -> bool:
    """Those of a discrete objective do no harm, as they are split into digits."""
    return objective.whole is None and bool(is_badly_scaled(csr_array(objective.costs[None]))[0])


def with_objectives(
    program: Program, objectives: Sequence[LinearObjective], limits: Sequence[float] | Floats
) -> Program:
    """The program with one more row for each objective: `costs @ x <= limit`."""
    costs = csr_array(np.array([each.costs for each in objectives]))
    return replace(
        program,
        matrix=vstack([program.matrix, costs], "csr"),
        row_lower=np.append(program.row_lower, np.full(len(limits), -np.inf)),
        row_upper=np.append(program.row_upper, limits),
    )


def with_conditions(
    rows: Rows,
    conditions: Conditions,
    objectives: Sequence[LinearObjective],
    bounds: Sequence[float],
) -> Rows:
    """The rows, and those conditions that have a harmless big-M within these bounds."""
    rows = with_least_big_m(rows, objectives, bounds)
    limits = [each.cutoff(bound) for each, bound in zip(objectives, bounds, strict=True)]
    program = conditions.added_to(rows.program, rows.program, _MAX_SPREAD)[0]
    implied = propagated(with_objectives(program, objectives, limits))
    is_taken = program.is_integer | implied.has_crossed_bounds
    lower = np.where(is_taken, implied.lower, program.lower)
    upper = np.where(is_taken, implied.upper, program.upper)
    program = replace(rows.program, lower=lower, upper=upper)
    return whole_rows(conditions.added_to(program, implied, _MAX_SPREAD)[0])


def with_least_big_m(
    rows: Rows, objectives: Sequence[LinearObjective] = (), bounds: Sequence[float] = ()
) -> Rows:
    """Rows that have the same solutions within these bounds on the objectives' levels."""
    program = limited = rows.program
    if not (is_chosen := is_badly_scaled(program.matrix)).any():
        return rows
    if objectives:
        limits = [each.cutoff(bound) for each, bound in zip(objectives, bounds, strict=True)]
        limited = with_objectives(program, objectives, limits)
    return replace(rows, program=tightened(program, propagated(limited), is_chosen))
