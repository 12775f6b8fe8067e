"""Convex quadratic parts of objectives. Each gets an auxiliary column that holds its value."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from matheur.core.arrays import Bools, Floats
from matheur.core.errors import InputError
from matheur.core.front import Objective
from matheur.models.mip.numbers import INFINITY
from matheur.solvers.program import Program, row_maxima

# With ones on the diagonal, an eigenvalue this close to 0 is noise.
_NOISE = 1e-10
# The dense eigenvalues of a larger block would take minutes.
_MAX_BLOCK = 3000


@dataclass(frozen=True, eq=False)
class QuadraticPart:
    """`x @ matrix @ x` of an objective, which is `cost * x[column]`.

    That variable is the sum of the squares of `factors @ x`.
    """

    objective: int
    matrix: csr_array  # symmetric, over the user's variables
    column: int
    cost: float
    factors: csr_array

    def height(self, vectors: Floats) -> Any:
        """The right value of the column, for a vector or for one a row."""
        x = vectors[..., : self.matrix.shape[0]].T
        return np.maximum((x * (self.matrix @ x)).sum(axis=0) / self.cost, 0)


def quadratic_part(
    index: int, goal: Objective, given: csr_array, column: int, program: Program
) -> QuadraticPart | None:
    matrix = csr_array((given + given.T) / 2)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if not matrix.nnz:
        return None
    if not (np.abs(matrix.data) < INFINITY).all():
        raise InputError(f"a product in the objective {goal.name} is not finite. Give a number.")
    # The column's values should be large beside a tolerance, and small beside 1e8.
    size = (
        np.abs(matrix.data).max() * max(1, _likely_sum(program, matrix.diagonal() != 0) / 10) ** 2
    )
    cost = goal.sign * 10.0 ** (np.floor(np.log10(size)) - 2)
    return QuadraticPart(index, matrix, column, cost, _factors(matrix / cost, goal))


def _likely_sum(program: Program, is_used: Bools) -> float:
    """Of these variables, by the sides of the rows that have several of them."""
    matrix = program.matrix
    is_shared = matrix[:, : len(is_used)].astype(bool) @ is_used.astype(float) > 1
    sides = np.minimum(np.abs(program.row_lower), np.abs(program.row_upper))[is_shared]
    sums = sides / row_maxima(matrix, np.abs(matrix.data))[is_shared]
    sums = sums[np.isfinite(sums) & (sums > 0)]
    return float(np.quantile(sums, 0.5, method="lower")) if len(sums) else 1.0


def _factors(matrix: csr_array, goal: Objective) -> csr_array:
    """F with `F.T @ F == matrix`, from the eigenvectors of each block."""
    from scipy.sparse.csgraph import connected_components

    labels, diagonal, parts = connected_components(matrix)[1], matrix.diagonal(), []
    used = np.unique(matrix.indices)
    used = used[np.argsort(labels[used], kind="stable")]
    for block in np.split(used, np.flatnonzero(np.diff(labels[used])) + 1):
        if len(block) > _MAX_BLOCK:
            raise InputError(
                f"the products in {goal.name} link over {_MAX_BLOCK:,} variables. "
                "State it as a sum of squares of further variables."
            )
        is_convex, roots = (diagonal[block] > 0).all(), np.sqrt(np.abs(diagonal[block]))
        if is_convex:
            dense = matrix[block][:, block].toarray() if len(block) > 1 else roots[None] ** 2
            values, vectors = np.linalg.eigh(dense / np.outer(roots, roots))
            is_convex = values[0] >= -_NOISE * values[-1]
        if not is_convex:
            kind = "convex" if goal.sense == "min" else "concave"
            raise InputError(
                f"the objective {goal.name} is not {kind}, so its front cannot be bounded. State "
                "its products in linear rows. If a covariance was rounded, give it more digits."
            )
        is_kept = values > _NOISE * values[-1] / 100
        rows = csr_array((vectors[:, is_kept] * np.sqrt(values[is_kept])).T * roots)
        shape = rows.shape[0], matrix.shape[1]
        parts.append(csr_array((rows.data, block[rows.indices], rows.indptr), shape=shape))
    return csr_array(vstack(parts))
