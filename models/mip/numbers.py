"""From the floats of a model to the numbers that its author meant."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from matheur.core.arrays import Floats

# Floats hold every whole number below this.
WHOLE_FLOATS = 2.0**53
# As MIP solvers and their files have it.
INFINITY = 1e20
# A few roundings of float arithmetic, relative to the result.
_ROUNDING = 2e-15
_MAX_DENOMINATOR = 10_000


@lru_cache(maxsize=2**16)
def rational(number: float) -> Fraction:
    """The short decimal or simple fraction that a float stands for, else its own decimals."""
    exact = Fraction(number)
    if exact.denominator == 1:
        return exact
    short = Fraction(f"{number:.12g}")
    if abs(short - exact) <= _ROUNDING * abs(number):
        return short
    simple = exact.limit_denominator(_MAX_DENOMINATOR)
    return simple if abs(simple - exact) <= _ROUNDING * abs(number) else Fraction(repr(number))


def common_step(numbers: Iterable[Fraction]) -> Fraction:
    """The largest number of which all are whole multiples, or 1 if all are zero."""
    numerator, denominator = 0, 1
    for number in numbers:
        numerator = math.gcd(numerator, number.numerator)
        denominator = math.lcm(denominator, number.denominator)
    return Fraction(numerator or 1, denominator)


def whole_dot(coefficients: Iterable[float], values: Floats) -> int:
    """The scalar product of whole numbers, however large."""
    return sum(int(a) * int(x) for a, x in zip(coefficients, values.tolist(), strict=True) if x)
