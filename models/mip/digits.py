"""Rows with large whole coefficients, written in digits so that no tolerance can blur them.

A solver takes 0.9999999 for 1. Times a coefficient of ten million, that is a whole unit. So
`a @ x <= b` becomes one row a digit of base 1000, tied by integer carries, as in adding on paper:

    digit(a, d) @ x + carry[d - 1] - 1000 * carry[d] <= digit(b, d)

These rows, weighted by the powers of 1000, add up to the first. The least carries that meet all
but the last meet that one too if the first holds. So the integer solutions are the same.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from matheur.core.arrays import Array
from matheur.solvers.program import Program

_BASE = 1000
# Up to here, a tolerance that solvers handle well is enough.
MAX_PLAIN_COEFFICIENT = 10**5


@dataclass(frozen=True)
class Inequality:
    """The rows that stand for one `a @ x <= b`, least digit first."""

    rows: range

    def sides(self, side: float) -> list[float]:
        """The upper side of each row, for a `b` that is infinite or, with several rows, whole."""
        if math.isinf(side) or len(self.rows) == 1:
            return [float(side)] * len(self.rows)
        rest, digits = int(side), []
        for _ in self.rows[1:]:
            rest, digit = divmod(rest, _BASE)
            digits.append(float(digit))
        return [*digits, float(rest)]


class Extension:
    """Inequalities, and their carries, that are added to a program."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._reach = np.maximum(np.abs(program.lower), np.abs(program.upper))
        self._rows: list[tuple[Sequence[int], Sequence[float]]] = []
        self._sides: list[float] = []
        self._carries: list[float] = []  # the most that each can be, either way

    def add(self, columns: Array, coefficients: Array, side: float = math.inf) -> Inequality:
        """Coefficients that are Python ints are split into digits, if they are large."""
        first = len(self._program.row_lower) + len(self._rows)
        is_split = coefficients.dtype == object and is_large(coefficients)
        rest, most = coefficients, 0.0
        carry: list[int] = []
        while is_split and max(np.abs(rest)) > _BASE:
            higher = (rest + _BASE // 2) // _BASE
            digit = (rest - _BASE * higher).astype(np.float64)
            used = digit != 0
            most = (np.abs(digit[used]) @ self._reach[columns[used]] + most) / _BASE + 2
            new = len(self._program.lower) + len(self._carries)
            self._carries.append(np.ceil(most))
            self._rows.append(([*columns, *carry, new], [*digit, *[1] * len(carry), -_BASE]))
            rest, carry = higher, [new]
        self._rows.append(([*columns, *carry], [*rest, *[1] * len(carry)]))
        inequality = Inequality(range(first, len(self._program.row_lower) + len(self._rows)))
        self._sides += inequality.sides(side)
        return inequality

    def program(self) -> Program:
        base, carries = self._program, np.array(self._carries)
        starts = np.cumsum([0, *(len(columns) for columns, _ in self._rows)])
        indices = np.array([each for columns, _ in self._rows for each in columns], np.int64)
        data = np.array([each for _, values in self._rows for each in values], np.float64)
        added = csr_array(
            (data, indices, starts), (len(self._rows), len(base.lower) + len(carries))
        )
        added.eliminate_zeros()
        widened = hstack([base.matrix, csr_array((len(base.row_lower), len(carries)))], "csr")
        return Program(
            vstack([widened, added], "csr"),
            np.concatenate([base.row_lower, np.full(len(self._rows), -np.inf)]),
            np.concatenate([base.row_upper, self._sides]),
            np.concatenate([base.lower, -carries]),
            np.concatenate([base.upper, carries]),
            np.concatenate([base.is_integer, np.ones(len(carries), dtype=bool)]),
        )


def is_large(coefficients: Array) -> bool:
    return bool(np.abs(coefficients).max(initial=0) > MAX_PLAIN_COEFFICIENT)
