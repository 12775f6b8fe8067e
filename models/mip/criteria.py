"""Objectives as linear objectives to minimise, in levels that are whole wherever they can be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from matheur.core.arrays import Array, Floats
from matheur.core.front import Scale
from matheur.models.mip.numbers import WHOLE_FLOATS, common_step, rational, whole_dot
from matheur.solvers.program import Program

# Values of a continuous objective that are closer than this count as equal.
GRAIN = 1e-6
# Up to this many levels, the float of a value still gives its level back.
_MAX_LEVELS = 10**14
_MAX_NESTING = 8


@dataclass(frozen=True, eq=False)
class LinearObjective:
    """`costs @ x`. A whole one has its costs as Python ints too, and levels that are 1 apart."""

    costs: Floats
    whole: Array | None = None

    @property
    def grain(self) -> float:
        """The distance between two levels, in the units of `costs`."""
        return GRAIN if self.whole is None else 1.0

    def level(self, vector: Floats) -> float:
        """An int for a whole objective, else a float."""
        if self.whole is None:
            return float(self.costs @ vector) / GRAIN
        if np.abs(self.costs) @ np.abs(vector) < WHOLE_FLOATS:
            return int(self.costs @ vector)
        return whole_dot(self.whole, vector)


@dataclass(frozen=True, eq=False)
class Criterion:
    """An objective. It `is_too_fine` if it is discrete, but has more levels than floats hold."""

    linear: LinearObjective
    scale: Scale
    is_too_fine: bool = False

    @property
    def is_discrete(self) -> bool:
        return self.linear.whole is not None

    def value(self, vector: Floats) -> float:
        if self.is_discrete:
            return self.scale.value(int(self.linear.level(vector)))
        # The last digits are noise of the LP, and would tell equal values apart.
        level = Fraction(f"{round(self.linear.level(vector), 3):.14g}")
        return float(self.scale.offset + self.scale.step * level)


def criterion(program: Program, costs: Floats, constant: float, sign: int) -> Criterion:
    terms, offset = _substituted(program, costs, constant)
    is_integer = bool(program.is_integer[list(terms)].all())
    if is_integer:
        step = common_step(terms.values())
        whole = np.zeros(len(costs), dtype=object)
        whole[list(terms)] = [int(sign * value / step) for value in terms.values()]
        if _fits_floats(program, whole, step, offset):
            return Criterion(
                LinearObjective(whole.astype(np.float64), whole), Scale(sign * step, offset)
            )
    # An objective whose costs are all small is measured in a smaller unit.
    largest = max(map(abs, terms.values()), default=Fraction(1))
    unit = Fraction(10) ** min(0, math.floor(math.log10(largest)))
    floats = np.zeros(len(costs))
    floats[list(terms)] = [float(sign * value / unit) for value in terms.values()]
    return Criterion(
        LinearObjective(floats), Scale(sign * unit * rational(GRAIN), offset), is_integer
    )


def weighted(objectives: Sequence[LinearObjective], weights: Sequence[int]) -> LinearObjective:
    """The objective whose level is the weighted sum of the levels of others, up to a factor."""
    used = [
        (objective, weight) for objective, weight in zip(objectives, weights, strict=True) if weight
    ]
    terms = [objective.whole * weight for objective, weight in used if objective.whole is not None]
    if len(terms) == len(used):
        whole = np.sum(terms, axis=0)
        whole //= math.gcd(*whole) or 1
        return LinearObjective(whole.astype(np.float64), whole)
    factors = np.array([weight / objective.grain for objective, weight in used])
    return LinearObjective(
        factors / factors.max() @ np.array([objective.costs for objective, _ in used])
    )


def _fits_floats(program: Program, whole: Array, step: Fraction, offset: Fraction) -> bool:
    if max(np.abs(whole)) > _MAX_LEVELS:
        return False
    if step.denominator == offset.denominator == 1:
        return True  # its values are ints
    reach = np.maximum(np.abs(program.lower), np.abs(program.upper))
    # Wide bounds say little. The solutions themselves are checked later.
    levels = np.abs(whole).astype(np.float64) @ np.minimum(reach, 1)
    return float(levels) + abs(offset / step) <= _MAX_LEVELS


def _substituted(
    program: Program, costs: Floats, constant: float
) -> tuple[dict[int, Fraction], Fraction]:
    """An objective without the continuous variables that merely name a sum of integer ones."""
    terms = {int(column): rational(float(costs[column])) for column in np.flatnonzero(costs)}
    offset = Fraction(constant) if isinstance(constant, int) else rational(constant)
    is_fixed = program.lower == program.upper
    is_free = ~program.is_integer & ~is_fixed
    if is_free[list(terms)].any():
        definitions = _definitions(program, is_free)
        is_settled = all(column in definitions for column in terms if is_free[column])
        # A definition may use earlier ones, so the last is substituted first.
        for column, row in reversed(definitions.items()) if is_settled else ():
            if terms.get(column):
                entries = slice(*program.matrix.indptr[row : row + 2])
                values = map(rational, program.matrix.data[entries].tolist())
                equation = dict(zip(program.matrix.indices[entries].tolist(), values, strict=True))
                factor = terms[column] / equation[column]
                offset += factor * rational(float(program.row_upper[row]))
                for other, value in equation.items():
                    terms[other] = terms.get(other, Fraction(0)) - factor * value
    for column in [column for column in terms if is_fixed[column]]:
        offset += terms.pop(column) * rational(float(program.lower[column]))
    return {column: value for column, value in terms.items() if value}, offset


def _definitions(program: Program, is_free: Array) -> dict[int, int]:
    """For each continuous variable that an equation settles, that equation."""
    equations = np.flatnonzero(program.row_lower == program.row_upper)
    pattern = program.matrix[equations].astype(bool).astype(np.int64)
    is_open = is_free.astype(np.int64)
    rows: dict[int, int] = {}
    for _ in range(_MAX_NESTING):
        named = pattern @ (is_open * np.arange(len(is_open)))
        for index in np.flatnonzero(pattern @ is_open == 1):
            rows.setdefault(int(named[index]), int(equations[index]))
        is_open[list(rows)] = 0
    return rows
