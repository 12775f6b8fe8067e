"""Linear objectives to minimise, in levels that are whole wherever they can be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from statistics import median_low

import numpy as np

from matheur.core.arrays import Array, Floats
from matheur.core.front import Scale
from matheur.models.mip.numbers import WHOLE_FLOATS, common_step, rational, whole_dot
from matheur.solvers.program import Program

# Values of a continuous objective that are closer than this count as equal.
GRAIN = 1e-6
# How far a continuous objective may move when its solution is cleaned: in levels, and relative.
_DRIFT_LEVELS, _RELATIVE_DRIFT = 10, 1e-9
# A cutoff on a continuous objective is this much looser, so that it decides no close case.
_CUTOFF_LEVELS, _RELATIVE_CUTOFF = 1000, 1e-6
# Up to this many levels, the float of a value still gives its level back.
_MAX_LEVELS = 10**14
_MAX_NESTING = 8
# A continuous objective with more terms is scaled in floats, as fractions would take long.
_MAX_FRACTIONS = 2000
# With unrounded coefficients, a level is about this share of the median coefficient.
_LEVEL_SHARE = Fraction(1, 10**8)
# Their sums are taken in so many units a level that values which differ by the noise of floats
# alone, as 0.1 + 0.2 and 0.3 do, hardly ever round to different levels.
_UNITS_PER_LEVEL = 10**6
# What a variable with a wider range is expected to reach. The solutions are checked later.
_LIKELY_REACH = 1000


@dataclass(frozen=True, eq=False)
class LinearObjective:
    """`costs @ x`. A discrete one is also `whole @ x / units`, in Python ints, rounded half up."""

    costs: Floats
    whole: Array | None = None
    units: int = 1

    @staticmethod
    def discrete(whole: Array, units: int = 1) -> "LinearObjective":
        return LinearObjective((whole / units).astype(np.float64), whole, units)

    @property
    def grain(self) -> float:
        """The distance between two levels, in the units of `costs`."""
        return GRAIN if self.whole is None else 1.0

    @cached_property
    def magnitudes(self) -> Floats:
        return np.abs(self.costs)

    def level(self, vector: Floats) -> float:
        """An int for a discrete objective, else a float."""
        if self.whole is None:
            return float(self.costs @ vector) / GRAIN
        if self.units == 1 and self.magnitudes @ np.abs(vector) < WHOLE_FLOATS:
            return int(self.costs @ vector)
        return (whole_dot(self.whole, vector) + self.units // 2) // self.units

    def side(self, level: float) -> float:
        """The most that `whole @ x`, or else `costs @ x`, is up to a level."""
        if self.whole is None or math.isinf(level):
            return level * GRAIN
        return int(level) * self.units + (self.units - 1) // 2

    def cutoff(self, level: float) -> float:
        """A limit on `costs @ x` that keeps all solutions up to a level, and decides no tie."""
        if self.whole is None:
            return (level + _CUTOFF_LEVELS + _RELATIVE_CUTOFF * abs(level)) * GRAIN
        return level + 0.5

    def drift(self, vector: Floats) -> float:
        """How many levels a solver's value of a solution may be off."""
        if self.whole is not None:
            return 0.5
        return _DRIFT_LEVELS + _RELATIVE_DRIFT * float(self.magnitudes @ np.abs(vector)) / GRAIN


@dataclass(frozen=True, eq=False)
class Criterion:
    """One of the user's objectives, with the scale that turns its levels into values."""

    linear: LinearObjective
    scale: Scale

    @property
    def is_discrete(self) -> bool:
        return self.linear.whole is not None

    @property
    def is_rounded(self) -> bool:
        """Whether it is discrete, but its values lie closer together than its levels."""
        return self.linear.units > 1

    def value(self, vector: Floats) -> float:
        linear, scale = self.linear, self.scale
        level = linear.level(vector)
        if linear.whole is None:
            # The last digits are noise of the LP, and would tell equal values apart.
            return float(scale.offset + scale.step * Fraction(f"{round(level, 3):.14g}"))
        if self.is_rounded:
            exact = Fraction(whole_dot(linear.whole, vector), linear.units)
            if scale.level(value := float(scale.offset + scale.step * exact)) == level:
                return value
        return scale.value(int(level))


def criterion(program: Program, costs: Floats, constant: float, sign: int) -> Criterion:
    is_open = (program.lower != program.upper) & (costs != 0)
    if is_open.sum() > _MAX_FRACTIONS and _is_continuous(program, is_open):
        unit, rest = _unit(np.abs(costs[is_open])), np.where(is_open, 0.0, costs)
        scale = Scale(sign * unit * rational(GRAIN), _substituted(program, rest, constant)[1])
        return Criterion(LinearObjective(np.where(is_open, sign * costs / float(unit), 0)), scale)
    terms, offset = _substituted(program, costs, constant)
    sizes = [abs(value) for value in terms.values()]
    if program.is_integer[list(terms)].all():
        step, units = common_step(sizes), 1
        whole = np.zeros(len(costs), dtype=object)
        whole[list(terms)] = [int(sign * value / step) for value in terms.values()]
        if terms and not _fits_floats(program, whole, step, offset):
            reach = np.minimum(np.maximum(-program.lower, program.upper), _LIKELY_REACH)
            most = abs(offset) + sum(abs(each) * int(reach[j]) for j, each in terms.items())
            step = max(_decade(_LEVEL_SHARE * median_low(sizes)), 10 * _decade(most / _MAX_LEVELS))
            units = _UNITS_PER_LEVEL
            whole[list(terms)] = [round(sign * value * units / step) for value in terms.values()]
        return Criterion(LinearObjective.discrete(whole, units), Scale(sign * step, offset))
    unit = _unit(np.array(sizes, dtype=np.float64))
    floats = np.zeros(len(costs))
    floats[list(terms)] = [float(sign * value / unit) for value in terms.values()]
    return Criterion(LinearObjective(floats), Scale(sign * unit * rational(GRAIN), offset))


def weighted(objectives: Sequence[LinearObjective], weights: Sequence[int]) -> LinearObjective:
    """The objective whose level is the weighted sum of the levels of others, up to a factor."""
    used = [(each, weight) for each, weight in zip(objectives, weights, strict=True) if weight]
    units = max(each.units for each, _ in used)
    terms = [
        each.whole * (weight * units // each.units)
        for each, weight in used
        if each.whole is not None
    ]
    if len(terms) == len(used):
        whole = np.sum(terms, axis=0)
        return LinearObjective.discrete(whole // (math.gcd(*whole) or 1))
    factors = np.array([weight / each.grain for each, weight in used])
    costs = factors / factors.max() @ np.array([each.costs for each, _ in used])
    return LinearObjective(costs)


def _is_continuous(program: Program, is_used: Array) -> bool:
    """Whether any of these variables is continuous, and settled by no equation."""
    is_free = ~program.is_integer & (program.lower != program.upper)
    is_free[list(_definitions(program, is_free))] = False
    return bool((is_free & is_used).any())


def _unit(sizes: Floats) -> Fraction:
    """An objective whose costs are all small, or all large, is measured in another unit."""
    least, most = (_decade(rational(float(each))) for each in (sizes.min(), sizes.max()))
    return min(most, max(Fraction(1), least / 100))


def _decade(size: Fraction) -> Fraction:
    """The greatest power of ten that is at most `size`."""
    return Fraction(10) ** math.floor(math.log10(size)) if size else size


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
