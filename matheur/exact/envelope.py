"""The nondominated part of some segments and points in the plane, with both axes minimised.

Coordinates are levels, as floats. Noise must neither split a piece nor leave a sliver, so
positions that differ by no more than `noise` count as equal.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

Pair: TypeAlias = tuple[float, float]

_NOISE_LEVELS, _RELATIVE_NOISE = 2.0, 2e-10
# A solution is new if it is better by this many times the noise. Proofs leave that much room.
MARGIN = 10


def noise(level: Any) -> Any:
    """Of one level, or of an array."""
    return _NOISE_LEVELS + _RELATIVE_NOISE * abs(level)


def shifted(point: Pair, times: float) -> Pair:
    """A point that is worse in both objectives by so many times their noise."""
    return point[0] + times * noise(point[0]), point[1] + times * noise(point[1])


def normal(left: Pair, right: Pair) -> Pair:
    """The weights, with a sum of 1, under which two points are equally good."""
    height, width = left[1] - right[1], right[0] - left[0]
    return height / (height + width), width / (height + width)


def height_over(point: Pair, left: Pair, right: Pair) -> float:
    """How far a point is above the line through two others, in multiples of its noise."""
    first, second = normal(left, right)
    distance = first * (point[0] - left[0]) + second * (point[1] - left[1])
    return float(distance / (first * noise(point[0]) + second * noise(point[1])))


@dataclass(frozen=True, eq=False)
class Piece:
    """A segment that falls to the right, or a point. Its two solutions are arrays that mix."""

    left: Pair
    right: Pair
    solutions: tuple[Any, Any] = (0.0, 0.0)
    found_at: float = 0.0

    @property
    def is_point(self) -> bool:
        return self.left == self.right

    def part(self, start: float, stop: float) -> "Piece":
        """Between two shares of the way. Of a part that is level or upright, the best end."""
        (left, first), (right, second) = self._at(start), self._at(stop)
        if right[0] - left[0] <= noise(left[0]):
            left, first = right, second
        elif left[1] - right[1] <= noise(left[1]):
            right, second = left, first
        return replace(self, left=left, right=right, solutions=(first, second))

    def is_short(self, share: float) -> bool:
        """Whether this share of it is no more than noise."""
        ends = zip(self.left, self.right, strict=True)
        return all(share * abs(a - b) <= noise(min(abs(a), abs(b))) for a, b in ends)

    def _at(self, share: float) -> tuple[Pair, Any]:
        first, second = self.solutions
        if share in (0, 1):
            return (self.right, second) if share else (self.left, first)
        (x0, y0), (x1, y1) = self.left, self.right
        return (x0 + share * (x1 - x0), y0 + share * (y1 - y0)), first + share * (second - first)


class Envelope:
    """`pieces` go from left to right. They include their ends, of which some are dominated."""

    def __init__(self) -> None:
        self.pieces: list[Piece] = []

    def dominates(self, left: Pair, right: Pair) -> bool:
        """Whether all of a segment is weakly dominated."""
        return next(self._new_parts(Piece(left, right)), None) is None

    def add(self, piece: Piece) -> list[Piece]:
        """Take in the parts of a piece that are not weakly dominated, and give them."""
        parts = list(self._new_parts(piece))
        for part in parts:
            corner, pieces = (part.left[0], part.right[1]), self.pieces
            x, y = shifted(corner, -2)
            start = bisect_left(pieces, x, key=lambda each: each.right[0])
            stop = bisect_right(pieces, -y, key=lambda each: -each.left[1])
            # Nothing dominates the part, so it dominates all that its best corner does.
            shadow = Piece(corner, corner)
            rest = [each for old in pieces[start:stop] for each in _uncovered(old, [shadow])]
            pieces[start:stop] = sorted([*rest, part], key=lambda each: each.left[0])
        return parts

    def _new_parts(self, piece: Piece) -> Iterator[Piece]:
        piece, pieces = piece.part(0, 1), self.pieces
        x, y = shifted((piece.right[0], piece.left[1]), 2)
        start = bisect_left(pieces, -y, key=lambda each: -each.right[1])
        stop = bisect_right(pieces, x, key=lambda each: each.left[0])
        return _uncovered(piece, pieces[start:stop])


def touch(before: Piece, after: Piece) -> tuple[bool, bool]:
    """Whether a piece starts where the one before it ends, in each objective."""
    (x0, y0), (x1, y1) = before.right, after.left
    return x1 - x0 <= noise(x0), y0 - y1 <= noise(y0)


def _uncovered(piece: Piece, others: list[Piece]) -> Iterator[Piece]:
    """The parts of a piece that none of the others, from left to right, weakly dominates."""
    reached = 0.0
    for other in others:
        start, stop = _covered(piece, other)
        if stop <= start or (piece.is_short(stop - start) and not piece.is_point):
            continue
        if start > reached and not piece.is_short(start - reached):
            yield piece.part(reached, start)
        if (reached := max(reached, stop)) == 1:
            return
    if reached == 0:
        yield piece
    elif not piece.is_short(1 - reached):
        yield piece.part(reached, 1)


def _covered(piece: Piece, other: Piece) -> Pair:
    """From which share of its way to which a piece is weakly dominated by another."""
    (x0, y0), (x1, y1), x, y = piece.left, piece.right, other.left[0], other.right[1]
    # For each side of the dominated region, how far both ends are inside, and what is noise.
    sides = [(x0 - x, x1 - x, noise(x), noise(x)), (y0 - y, y1 - y, noise(y), noise(y))]
    if not other.is_point:
        a, b = normal(other.left, other.right)
        first, second = (a * (u - x) + b * (v - other.left[1]) for u, v in ((x0, y0), (x1, y1)))
        sides.append((first, second, a * noise(x0) + b * noise(y0), a * noise(x1) + b * noise(y1)))
    start, stop = 0.0, 1.0
    for first, second, first_noise, second_noise in sides:
        if first < -first_noise and second < -second_noise:
            return math.inf, 0.0
        if first < -first_noise:
            start = max(start, first / (first - second) if second > second_noise else 1.0)
        elif second < -second_noise:
            stop = min(stop, first / (first - second) if first > first_noise else 0.0)
    return start, stop
