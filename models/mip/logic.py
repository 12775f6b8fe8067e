"""Indicators, special ordered sets and semi-continuous variables, as rows with binary switches.

A semi-continuous variable, and each member of a set, gets a switch that is 0 only if it is. All
three are then conditions: `a @ x <= side` if a switch has a value. A condition becomes an ordinary
row where proven bounds give it a big-M. The others stay open, and the oracle branches on them.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.models.mip.rows import Rows, whole_rows
from matheur.solvers.presolve import propagated
from matheur.solvers.program import Program

# Added to a larger one, a side would lose digits that the rows' tolerance sees.
_MAX_BIG_M = 1e8
# A big-M is rounded up to so many digits, so that a row of short decimals remains one.
_DIGITS, _NOISE = 4, 1e-13

_Terms = Sequence[tuple[int, float]]


class OrderedSet(NamedTuple):
    """At most `order` (1 or 2) of the members are not zero, and those are neighbours by weight."""

    name: str
    order: int
    members: _Terms  # columns with their weights


@dataclass(frozen=True, eq=False)
class Conditions:
    """Row k of `rows`, which has only an upper side, holds if `x[switches[k]] == values[k]`."""

    rows: Rows
    switches: Ints
    values: Bools
    names: Array

    def __len__(self) -> int:
        return len(self.switches)

    def only(self, is_kept: Bools) -> "Conditions":
        old = self.rows.program
        lower, upper = old.row_lower[is_kept], old.row_upper[is_kept]
        program = replace(old, matrix=old.matrix[is_kept], row_lower=lower, row_upper=upper)
        rows = Rows(program, self.rows.is_whole[is_kept])
        return Conditions(rows, self.switches[is_kept], self.values[is_kept], self.names[is_kept])

    def broken(self, vector: Floats) -> int | None:
        """The first condition that a vector breaks."""
        width = len(self.rows.program.lower)
        is_broken = (vector[self.switches] == self.values) & ~self.rows.hold(vector[:width])
        return int(is_broken.argmax()) if is_broken.any() else None

    def added_to(
        self, program: Program, implied: Program, most: float = _MAX_BIG_M
    ) -> tuple[Program, Bools]:
        """The program with those conditions that `implied` bounds give a big-M, and which."""
        matrix = widened(self.rows.program.matrix, len(program.lower))
        sides = self.rows.program.row_upper
        columns = matrix.indices
        ends = np.where(matrix.data > 0, implied.upper[columns], implied.lower[columns])
        rows = np.repeat(np.arange(len(self)), np.diff(matrix.indptr))
        big_m = np.bincount(rows, matrix.data * ends, len(self)) - sides
        low, high = program.lower[self.switches], program.upper[self.switches]
        big_m[low == high] = 0
        sides = np.where((low == high) & (low != self.values), np.inf, sides)
        is_closed = big_m <= most
        big_m, values = _rounded_up(big_m[is_closed]), self.values[is_closed]
        places = np.arange(len(values)), self.switches[is_closed]
        added = matrix[is_closed] + csr_array(
            (np.where(values, big_m, -big_m), places), shape=(len(values), matrix.shape[1])
        )
        lower, upper = np.full(len(values), -np.inf), sides[is_closed] + big_m * values
        return with_rows(program, added, lower, upper), is_closed


@dataclass(frozen=True, eq=False)
class Statement:
    """The constraints as the user stated them."""

    program: Program
    row_names: tuple[str, ...]
    # For a row, the binary variable and the value of it at which the row must hold.
    indicators: Mapping[int, tuple[int, bool]] = field(default_factory=dict)
    sets: tuple[OrderedSet, ...] = ()  # with members in the order of their weights
    semi: tuple[int, ...] = ()  # the columns that may be 0 outside their bounds


class Logic:
    """A statement as an ordinary `program`, whose last columns are switches.

    That is a relaxation if any conditions are `open`.
    """

    def __init__(self, stated: Statement, variable_names: Sequence[str]) -> None:
        self.stated, program = stated, stated.program
        self._semi = np.array(stated.semi, dtype=np.int64)
        self._sets = [
            (each.name, each.order, np.array([column for column, _ in each.members]))
            for each in stated.sets
            if len(each.members) > each.order
        ]
        # The variable of each switch.
        self._owners = np.concatenate([self._semi, *(members for *_, members in self._sets)])
        self._first, count = len(program.lower), len(self._owners)
        lower, upper = np.pad(program.lower, (0, count)), np.append(program.upper, np.ones(count))
        lower[self._semi] = np.minimum(lower[self._semi], 0)
        upper[self._semi] = np.maximum(upper[self._semi], 0)
        is_integer = np.append(program.is_integer, np.ones(count, dtype=bool))
        empty = Program(table([], len(lower)), np.zeros(0), np.zeros(0), lower, upper, is_integer)

        halves = [
            (name, [(column, sign * each) for column, each in row], side, switch, value)
            for name, row, low, high, switch, value in self._conditions(variable_names)
            for sign, side in ((1, high), (-1, -low))
            if side < math.inf
        ]
        names, terms, sides, switches, values = zip(*halves, strict=True) if halves else [()] * 5
        rows = with_rows(empty, table(terms, len(lower)), np.full(len(sides), -np.inf), sides)
        self.conditions = Conditions(
            whole_rows(rows), np.array(switches, np.int64), np.array(values, bool), np.array(names)
        )

        plain = [row for row in range(len(stated.row_names)) if row not in stated.indicators]
        matrix = widened(program.matrix[plain], len(lower))
        linear = with_rows(empty, matrix, program.row_lower[plain], program.row_upper[plain])
        choices = list(self._choices())
        matrix = table([each[1] for each in choices], len(lower))
        linear = with_rows(linear, matrix, [x[2] for x in choices], [x[3] for x in choices])
        implied = propagated(whole_rows(linear).program)  # a bound of 0.3 / 0.1 allows 3
        self.program, is_closed = self.conditions.added_to(linear, implied)
        self.open = self.conditions.only(~is_closed)
        self.row_names = (
            *(stated.row_names[row] for row in plain),
            *(each[0] for each in choices),
            *self.conditions.names[is_closed].tolist(),
        )

    def set_switches(self, vectors: Floats, sizes: Floats | None = None) -> None:
        """Set the switches, in the last axis, that suit the user's variables best.

        `sizes` stand for the variables' magnitudes, where several vectors must share switches.
        """
        sizes = np.abs(vectors) if sizes is None else sizes
        program, semi = self.stated.program, self._semi
        start = self._first + len(semi)
        nearest = np.abs(np.clip(0, program.lower[semi], program.upper[semi]))
        vectors[..., self._first : start] = 2 * sizes[..., semi] > nearest
        for _, order, members in self._sets:
            part = sizes[..., members]
            first = (part if order == 1 else part[..., 1:] + part[..., :-1]).argmax(axis=-1)
            offsets = np.arange(len(members)) - first[..., None]
            vectors[..., start : start + len(members)] = (offsets >= 0) & (offsets < order)
            start += len(members)

    def repair(self, vectors: Floats) -> None:
        """Move the variables, one vector a row, to what their sets and ranges allow."""
        self.set_switches(vectors)
        semi, program = self._semi, self._ranges
        vectors[:, semi] = np.clip(vectors[:, semi], program.lower[semi], program.upper[semi])
        switches = vectors[:, self._first : self._first + len(self._owners)]
        np.multiply.at(vectors.T, self._owners, switches.T.copy())

    @cached_property
    def _ranges(self) -> Program:
        return whole_rows(self.stated.program).program

    def _conditions(
        self, variable_names: Sequence[str]
    ) -> Iterator[tuple[str, _Terms, float, float, int, bool]]:
        """The name, the terms and the sides of a row, and the switch and value that it needs."""
        stated, program, matrix = self.stated, self.stated.program, self.stated.program.matrix
        for row, condition in stated.indicators.items():
            entries = slice(*matrix.indptr[row : row + 2])
            terms = list(zip(matrix.indices[entries], matrix.data[entries], strict=True))
            sides = program.row_lower[row], program.row_upper[row]
            yield stated.row_names[row], terms, *sides, *condition
        names = [f"that {variable_names[column]} is 0 or in its range" for column in self._semi]
        names += [name for name, _, members in self._sets for _ in members]
        for number, (name, column) in enumerate(zip(names, self._owners.tolist(), strict=True)):
            low, high, switch = program.lower[column], program.upper[column], self._first + number
            sides = 0 if low < 0 else -math.inf, 0 if high > 0 else math.inf
            yield name, [(column, 1)], *sides, switch, False
            if number < len(self._semi):
                sides = low if low > 0 else -math.inf, high if high < 0 else math.inf
                yield name, [(column, 1)], *sides, switch, True

    def _choices(self) -> Iterator[tuple[str, _Terms, float, float]]:
        """Of a set's switches, `order` are 1. If those are two, each has a neighbour that is."""
        start = self._first + len(self._semi)
        for name, order, members in self._sets:
            switches = range(start, start := start + len(members))
            yield name, [(each, 1) for each in switches], order, order
            for each in switches if order == 2 else ():
                neighbours = [(other, 1) for other in (each - 1, each + 1) if other in switches]
                yield name, [(each, -1), *neighbours], 0, math.inf


def table(rows: Sequence[_Terms], width: int) -> csr_array:
    starts = np.cumsum([0, *map(len, rows)])
    terms = np.array([term for row in rows for term in row], np.float64).reshape(-1, 2)
    return csr_array((terms[:, 1], terms[:, 0].astype(np.int64), starts), shape=(len(rows), width))


def widened(matrix: csr_array, width: int) -> csr_array:
    return csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(matrix.shape[0], width))


def with_rows(
    program: Program,
    matrix: csr_array,
    lower: Sequence[float] | Floats,
    upper: Sequence[float] | Floats,
) -> Program:
    stacked = vstack([program.matrix, matrix], "csr")
    stacked.sum_duplicates()
    stacked.eliminate_zeros()
    row_lower, row_upper = np.append(program.row_lower, lower), np.append(program.row_upper, upper)
    return replace(program, matrix=stacked, row_lower=row_lower, row_upper=row_upper)


def _rounded_up(numbers: Floats) -> Floats:
    """At least 0, and whole from 1,000 on."""
    numbers = np.maximum(numbers, 0)
    decades = np.floor(np.log10(np.maximum(numbers, 1e-3)))
    factors = 10.0 ** np.maximum(_DIGITS - 1 - decades, 0)
    rounded: Floats = np.ceil(numbers * factors * (1 - _NOISE)) / factors
    return rounded
