"""Constraints on integer variables as rows of whole numbers, which need no tolerance."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from matheur.core.arrays import Bools, Floats
from matheur.models.mip.numbers import WHOLE_FLOATS, common_step, rational, whole_dot
from matheur.solvers.program import USUAL_TOLERANCE, Program, row_maxima

# A row with more digits than this holds rounded numbers, for which a tolerance is meant.
_MAX_SCALED_COEFFICIENT = 10**9
# A side that was summed in floats may fall short of a whole number by this much of itself.
_SIDE_SLACK, _MAX_SIDE_SLACK = 1e-12, 1e-3
# Of the terms of continuous variables, which an LP has computed, and of those of integer ones.
_RELATIVE_TOLERANCE, _RELATIVE_ROUNDING = 1e-11, 1e-14
# A row whose coefficients are below this is scaled up, or its tolerance would swallow it.
_SMALL_COEFFICIENT = 1e-2
# Beside the largest coefficient of its row, one below this share is noise and sets no scale.
_NOISE_SHARE = 1e-13


@dataclass(frozen=True, eq=False)
class Rows:
    """A program in which the rows marked `is_whole`, and integer bounds, are whole numbers."""

    program: Program
    is_whole: Bools

    @cached_property
    def magnitudes(self) -> csr_array:
        return abs(self.program.matrix)

    @cached_property
    def is_all_whole(self) -> bool:
        return bool(self.is_whole.all())

    @cached_property
    def slack(self) -> Floats:
        """How far each side must move for a solver to see all that `broken` lets pass."""
        is_mixed = self.magnitudes @ ~self.program.is_integer > 0
        return np.where(self.is_whole | is_mixed, 0.0, USUAL_TOLERANCE)

    def broken(self, vector: Floats) -> int | None:
        """The first row that a vector breaks. Its integer variables must be whole."""
        holds = self.hold(vector)
        return None if holds.all() else int(holds.argmin())

    def hold(self, vector: Floats) -> Bools:
        program = self.program
        activity, size = program.matrix @ vector, self.magnitudes @ np.abs(vector)
        if self.is_all_whole and size.max(initial=0) < WHOLE_FLOATS:
            return np.asarray((activity >= program.row_lower) & (activity <= program.row_upper))
        shares = np.where(program.is_integer, _RELATIVE_ROUNDING, _RELATIVE_TOLERANCE)
        slack = USUAL_TOLERANCE + self.magnitudes @ (shares * np.abs(vector))
        slack[self.is_whole] = 0.0
        holds = (activity >= program.row_lower - slack) & (activity <= program.row_upper + slack)
        for row in np.flatnonzero(self.is_whole & (size >= WHOLE_FLOATS)):
            exact = whole_dot(program.matrix[[row]].toarray()[0], vector)
            holds[row] = float(program.row_lower[row]) <= exact <= float(program.row_upper[row])
        return np.asarray(holds)


def whole_rows(program: Program) -> Rows:
    matrix = program.matrix.copy()
    row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()

    def has_entry(is_counted: Bools) -> Bools:
        counts = np.concatenate([[0], np.cumsum(is_counted)])
        return np.diff(counts[matrix.indptr]) > 0

    is_whole = ~has_entry(~program.is_integer[matrix.indices])
    for row in np.flatnonzero(is_whole & has_entry(matrix.data % 1 != 0)):
        data = matrix.data[matrix.indptr[row] : matrix.indptr[row + 1]]
        exact = [rational(value) for value in data.tolist()]
        step = common_step(exact)
        if max(map(abs, exact)) > _MAX_SCALED_COEFFICIENT * step:
            is_whole[row] = False
            continue
        data[:] = [int(value / step) for value in exact]
        row_lower[row], row_upper[row] = _over(row_lower[row], step), _over(row_upper[row], step)
    factors = np.where(is_whole, 1.0, _scale_factors(program))
    matrix.data *= np.repeat(factors, np.diff(matrix.indptr))
    scaled = replace(
        program,
        matrix=matrix,
        row_lower=np.where(is_whole, -_floor(-row_lower), factors * row_lower),
        row_upper=np.where(is_whole, _floor(row_upper), factors * row_upper),
        lower=np.where(program.is_integer, -_floor(-program.lower), program.lower),
        upper=np.where(program.is_integer, _floor(program.upper), program.upper),
    )
    return Rows(scaled, is_whole)


def _scale_factors(program: Program) -> Floats:
    """Powers of two that lift small rows, such as `x / 1e9 <= y`, without any rounding.

    A row's scale is its largest coefficient of a continuous variable, or else of a general integer
    one, or else of any.
    """
    matrix, sizes = program.matrix, np.abs(program.matrix.data)
    is_binary = program.is_integer & (program.upper - program.lower <= 1)
    scales = largest = row_maxima(matrix, sizes)
    for is_counted in (~is_binary, ~program.is_integer):
        counted = row_maxima(matrix, sizes * is_counted[matrix.indices])
        scales = np.where(counted > _NOISE_SHARE * largest, counted, scales)
    return np.where(scales < _SMALL_COEFFICIENT, 2.0 ** -np.frexp(scales)[1], 1.0)


def _over(side: float, step: Fraction) -> float:
    return side if math.isinf(side) else float(rational(float(side)) / step)


def _floor(sides: Floats) -> Floats:
    slack = np.minimum(_SIDE_SLACK * np.maximum(np.abs(sides), 1), _MAX_SIDE_SLACK)
    floors: Floats = np.floor(sides + slack)
    return floors
