"""Objectives, points, segments and dominance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from fractions import Fraction
from operator import itemgetter
from typing import Any, Literal, TypeAlias

from matheur.core.checks import check_number
from matheur.core.errors import InputError

Sense: TypeAlias = Literal["min", "max"]
Values: TypeAlias = tuple[float, ...]


@dataclass(frozen=True)
class Objective:
    """A named quantity to minimise or maximise. Its `unit` only labels tables and charts."""

    name: str
    sense: Sense = "min"
    unit: str | None = field(
        default=None, compare=False, repr=False, metadata={"is_optional": True}
    )

    def __post_init__(self) -> None:
        if self.sense not in ("min", "max"):
            cure = "Use 'min' or 'max'."
            raise InputError(f"objective {self.name!r} has the sense {self.sense!r}. {cure}")

    @property
    def sign(self) -> int:
        """The factor that turns a value into one to minimise."""
        return 1 if self.sense == "min" else -1


@dataclass(frozen=True)
class Point:
    """A solution with its values, in the user's units and sense.

    It is `proven` when no solution can dominate it. `found_at` is in seconds into the run.
    """

    values: Values
    solution: Any
    proven: bool = False
    found_at: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Segment:
    """A straight piece of a front of two objectives. Every mixture of its solutions is feasible.

    The end that is better in the first objective comes first. An `open` end is dominated, and a
    closed one is also among the points. It is `proven` when nothing between its ends is dominated.
    """

    values: tuple[Values, Values]
    open: tuple[bool, bool] = (False, False)
    proven: bool = False
    solutions: tuple[Any, Any]

    def at(self, share: float) -> Point:
        """The point and its solution at a share of the way, from 0 at the first end to 1."""
        check_number("share", share, 0, 1)
        is_dominated = share in (0, 1) and self.open[int(share)]
        values = tuple(_mixture(*pair, share) for pair in zip(*self.values, strict=True))
        return Point(values, _mixture(*self.solutions, share), self.proven and not is_dominated)


def _mixture(first: Any, second: Any, share: float) -> Any:
    """What both have in common stays as it is. A number that a mapping leaves out is zero."""
    if share == 0 or first == second:
        return first
    if share == 1:
        return second
    if is_dataclass(first) and not isinstance(first, type):
        return replace(first, **_mixture(vars(first), vars(second), share))
    if isinstance(first, Mapping):
        keys = {**first, **second}
        return {key: _mixture(first.get(key, 0), second.get(key, 0), share) for key in keys}
    return first + share * (second - first)


@dataclass(frozen=True)
class Region:
    """A box of objective space that may still hold points. None stands for no limit."""

    best: tuple[float | None, ...]
    worst: tuple[float | None, ...]


@dataclass(frozen=True)
class Scale:
    """The values that an objective can take: `offset + step * level`, for whole levels.

    Exact methods minimise levels, so they compare integers alone. A maximised objective has a
    negative step.
    """

    step: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    def level(self, value: float | Fraction) -> int:
        """The level nearest to a value."""
        # In integers, which is ten times as fast as in fractions. A tie goes to the even level.
        exact = value if type(value) in (int, float) else Fraction(value)
        top, bottom = map(int, exact.as_integer_ratio())
        step, offset = self.step.as_integer_ratio(), self.offset.as_integer_ratio()
        divisor = bottom * offset[1] * step[0]
        level, rest = divmod((top * offset[1] - offset[0] * bottom) * step[1], divisor)
        return level + (2 * abs(rest) + level % 2 > abs(divisor))

    def value(self, level: int) -> float:
        """The value of a level, as an int when it is whole."""
        if self.step.denominator == self.offset.denominator == 1:
            return self.offset.numerator + self.step.numerator * int(level)
        exact = self.offset + self.step * level
        return int(exact) if exact.denominator == 1 else float(exact)

    def limit(self, level: float) -> float | None:
        """The value of a level that may be infinite, which gives None."""
        return None if math.isinf(level) else self.value(int(level))


def minimised(values: Sequence[float], objectives: Sequence[Objective]) -> Values:
    """The values with those of maximised objectives negated."""
    return tuple(value * each.sign for value, each in zip(values, objectives, strict=True))


def ends_of(rows: Sequence[Values], signs: Sequence[int]) -> tuple[Values, ...]:
    """The best row for each objective, of rows that do not dominate one another."""
    picks = [min if sign > 0 else max for sign in signs] if rows else []
    return tuple(pick(rows, key=itemgetter(k)) for k, pick in enumerate(picks))


def weakly_dominates(first: Sequence[float], second: Sequence[float]) -> bool:
    """Whether `first` is nowhere worse than `second`, when all objectives are minimised."""
    return all(mine <= theirs for mine, theirs in zip(first, second, strict=True))
