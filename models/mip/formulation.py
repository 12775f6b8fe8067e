"""The program that a solver is given: the user's rows, and one inequality for each objective."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from matheur.models.mip.criteria import LinearObjective
from matheur.models.mip.digits import MAX_PLAIN_COEFFICIENT, Extension, Inequality
from matheur.models.mip.rows import Rows
from matheur.solvers.program import Program


def formulate(
    rows: Rows, objectives: Sequence[LinearObjective]
) -> tuple[Program, list[Inequality]]:
    """The user's variables come first. The inequalities of the objectives have no bound yet."""
    program = rows.program
    is_large = rows.is_whole & ((rows.magnitudes > MAX_PLAIN_COEFFICIENT).sum(axis=1) > 0)
    plain = np.flatnonzero(~is_large)
    lower, upper = (program.row_lower - rows.slack)[plain], (program.row_upper + rows.slack)[plain]
    extension = Extension(
        replace(program, matrix=program.matrix[plain], row_lower=lower, row_upper=upper)
    )
    for row in np.flatnonzero(is_large):
        entries = slice(*program.matrix.indptr[row : row + 2])
        whole = np.array([int(value) for value in program.matrix.data[entries]], dtype=object)
        for sign, side in ((1, program.row_upper[row]), (-1, -program.row_lower[row])):
            if side < np.inf:
                extension.add(program.matrix.indices[entries], sign * whole, side)
    inequalities = []
    for objective in objectives:
        columns = np.flatnonzero(objective.costs)
        coefficients = objective.costs if objective.whole is None else objective.whole
        inequalities.append(extension.add(columns, coefficients[columns]))
    return extension.program(), inequalities
