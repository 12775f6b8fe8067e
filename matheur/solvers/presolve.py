"""Bound propagation and coefficient tightening (Savelsbergh, 1994), with room for rounding."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from matheur.core.arrays import Bools, Floats, Ints
from matheur.solvers.program import USUAL_TOLERANCE, Program

# Rounds in which no bound becomes finite, and rounds in all.
_MAX_REFINEMENTS, _MAX_ROUNDS = 10, 400
# Rows that no solution meets can push a bound up for ever.
_MAX_BOUND = 1e15
_EPSILON = 2.0**-52


class _Activity(NamedTuple):
    """The least value of each entry of a matrix, with 0 for minus infinity, and of each row."""

    rows: Ints
    terms: Floats
    is_infinite: Bools
    sums: Floats
    infinities: Ints
    margins: Floats  # a row's tolerance, and what rounding can add to it


def propagated(program: Program) -> Program:
    """The program with the bounds that its rows imply. They cross if it has no solution."""
    has_upper, has_lower = np.isfinite(program.row_upper), np.isfinite(program.row_lower)
    matrix = vstack([program.matrix[has_upper], -program.matrix[has_lower]], "csr")
    sides = np.concatenate([program.row_upper[has_upper], -program.row_lower[has_lower]])
    lower, upper, refinements = program.lower, program.upper, 0
    for _ in range(_MAX_ROUNDS):
        least = _least_activity(matrix, sides, lower, upper)
        rows = least.rows
        limits = ((sides + least.margins - least.sums)[rows] + least.terms) / matrix.data
        is_known = (least.infinities[rows] == least.is_infinite) & (np.abs(limits) < _MAX_BOUND)
        new_lower, new_upper = lower.copy(), upper.copy()
        above, below = is_known & (matrix.data > 0), is_known & (matrix.data < 0)
        np.minimum.at(new_upper, matrix.indices[above], limits[above])
        np.maximum.at(new_lower, matrix.indices[below], limits[below])
        new_lower = np.where(program.is_integer, np.ceil(new_lower), new_lower)
        new_upper = np.where(program.is_integer, np.floor(new_upper), new_upper)
        is_settled = np.allclose([new_lower, new_upper], [lower, upper], rtol=1e-3)
        refinements += np.isinf([new_lower, new_upper]).sum() == np.isinf([lower, upper]).sum()
        lower, upper = new_lower, new_upper
        if is_settled or refinements == _MAX_REFINEMENTS or (lower > upper).any():
            break
    return replace(program, lower=lower, upper=upper)


def tightened(program: Program, implied: Program, is_chosen: Bools) -> Program:
    """The program with the least big-M in the chosen rows, for solutions within `implied` bounds.

    If a row can be broken by at most e, an integer variable with a larger coefficient satisfies
    it by its first step, and e does the same. No solution is added. Rows with two sides stay.
    """
    lower = np.where(program.is_integer, implied.lower, program.lower)
    upper = np.where(program.is_integer, implied.upper, program.upper)
    signs = np.isinf(program.row_upper) - np.isinf(program.row_lower).astype(float)
    signs = np.where(is_chosen, signs, 0.0)  # so that each row reads `sum >= side`
    sides = np.where(signs > 0, program.row_lower, np.where(signs < 0, -program.row_upper, 0.0))
    matrix = program.matrix.copy()
    flipped = matrix.copy()
    flipped.data *= np.repeat(signs, np.diff(matrix.indptr))
    least = _least_activity(flipped, sides, implied.lower, implied.upper)
    rows, columns = least.rows, matrix.indices
    excess = np.maximum(np.ceil(sides - least.sums + least.margins), 1.0)[rows]
    is_cut = program.is_integer[columns] & (np.abs(flipped.data) > excess)
    is_cut &= least.infinities[rows] == 0
    # The side moves in two steps, since the large terms cancel exactly and the small ones not.
    new = np.sign(matrix.data) * excess
    ends = np.where(is_cut, np.where(flipped.data > 0, lower[columns], upper[columns]), 0.0)
    before, after = (np.bincount(rows, each * ends, len(sides)) for each in (matrix.data, new))
    matrix.data[is_cut] = new[is_cut]
    row_lower, row_upper = program.row_lower - before + after, program.row_upper - before + after
    return Program(matrix, row_lower, row_upper, lower, upper, program.is_integer)


def _least_activity(matrix: csr_array, sides: Floats, lower: Floats, upper: Floats) -> _Activity:
    counts = np.diff(matrix.indptr)
    rows = np.repeat(np.arange(len(counts)), counts)
    ends = np.where(matrix.data > 0, lower[matrix.indices], upper[matrix.indices])
    is_infinite = np.isinf(ends)
    terms = matrix.data * np.where(is_infinite, 0.0, ends)
    sums, sizes = (np.bincount(rows, each, len(counts)) for each in (terms, np.abs(terms)))
    margins = USUAL_TOLERANCE + (counts + 4) * _EPSILON * (sizes + np.abs(sides))
    infinities = np.bincount(rows[is_infinite], minlength=len(counts))
    return _Activity(rows, terms, is_infinite, sums.astype(float), infinities, margins)
