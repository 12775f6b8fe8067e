"""Bound sets for a front of segments and points.

The upper bound set is an envelope. What it does not dominate is covered by one zone under each
segment, and one in each gap between pieces. The lower bound set is a list of proofs, and a zone is
closed when it lies within one of them.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.errors import SolverError
from matheur.exact.envelope import MARGIN, Envelope, Pair, Piece, noise, normal, shifted, touch

# Stands for no limit in a zone, since a weight of 0 times infinity is no number.
_FAR = 1e100


class Proof(NamedTuple):
    """No solution up to `right` and `top` has a weighted sum of `limit` or less."""

    right: float
    top: float
    first_weight: float
    second_weight: float
    limit: float


class Zone(NamedTuple):
    """All that weakly dominates some point between `left` and `right`. In a gap, they are equal."""

    left: Pair
    right: Pair

    @staticmethod
    def under(left: Pair, right: Pair) -> "Zone":
        return Zone(shifted(left, -MARGIN), shifted(right, -MARGIN))

    @property
    def is_outermost(self) -> bool:
        return max(self.left) > _FAR / 2

    def wanted_proof(self) -> Proof:
        (x, top), (right, _) = self
        if self.left != self.right:
            first, second = normal(*self)
            return Proof(right, top, first, second, first * x + second * top)
        if _limit(x) == math.inf and _limit(top) < math.inf:
            return Proof(math.inf, math.inf, 0.0, 1.0, top)
        return Proof(math.inf, _limit(top), 1.0, 0.0, _limit(x))


class PieceClaim(NamedTuple):
    """What is known of a piece, and of its two ends."""

    piece: Piece
    is_proven: bool
    is_end_open: tuple[bool, bool]
    is_end_proven: tuple[bool, bool]


class EnvelopeBoundSets:
    """The error of a zone is how far it reaches beyond the proofs, as a share of the `extents`."""

    def __init__(self) -> None:
        self.envelope = Envelope()
        self.proofs: Floats = np.empty((0, len(Proof._fields)))
        self._zones: list[Zone] = []  # from left to right
        # Of the zones, their corners as columns, and the same for the ends of the pieces.
        self._errors = self._corners = self._ends = np.empty(0)
        self._extents, self._is_current = (1.0, 1.0), False

    def enter(self, piece: Piece) -> None:
        """Take in a feasible piece. If that refutes a proof, drop them all and raise."""
        for part in self.envelope.add(piece):
            self._is_current = False
            for end in (part.left, part.right):
                if self._is_empty(shifted(end, MARGIN)):
                    self._distrust()

    def add_proofs(self, proofs: Sequence[Sequence[float]]) -> None:
        """Raises, and drops all proofs, if a known solution refutes one."""
        rows = np.array(proofs, dtype=np.float64).reshape(-1, len(Proof._fields))
        self._update()
        for row in rows:
            if (_excess(row, self._ends, self._extents) <= 0).any():
                self._distrust()
            self._errors = np.minimum(self._errors, _excess(row, self._corners, self._extents))
        self.proofs = np.vstack([self.proofs, rows])

    @property
    def is_complete(self) -> bool:
        self._update()
        return not (self._errors > 0).any()

    def open_zones(self) -> Iterator[Zone]:
        """The two outermost come first, and then the largest errors."""
        self._update()
        errors = self._errors.copy()
        is_open, errors[[0, -1]] = errors > 0, math.inf
        order = np.lexsort((np.arange(len(errors)) % max(len(errors) - 1, 1), -errors))
        return map(self._zones.__getitem__, order[is_open[order]])

    @property
    def extents(self) -> Pair:
        """The width and the height of the envelope."""
        self._update()
        return self._extents

    def least_ranges(self) -> Pair:
        """What the ranges of the true front are known to reach."""
        if not (pieces := self.envelope.pieces):
            return 0.0, 0.0
        x, y = pieces[0].left[0], pieces[-1].right[1]
        right, top, first, second, limit = self.proofs.T
        width = limit[(second == 0) & (top >= y) & (right == math.inf)].max(initial=x) - x
        height = limit[(first == 0) & (right >= x) & (top == math.inf)].max(initial=y) - y
        return float(width), float(height)

    def max_error(self) -> float | None:
        self._update()
        error, ranges = max(float(self._errors.max()), 0.0), self.least_ranges()
        if min(ranges) <= 0 or error == math.inf:
            return None
        return error * max(self._extents[0] / ranges[0], self._extents[1] / ranges[1])

    def claims(self) -> Iterator[PieceClaim]:
        """An end is proven when the zones on both sides are closed, or two proofs enclose it."""
        self._update()
        pieces, is_closed, place = self.envelope.pieces, (self._errors <= 0).tolist(), 0
        for k, piece in enumerate(pieces):
            before = touch(pieces[k - 1], piece) if k else (False, False)
            after = touch(piece, pieces[k + 1]) if k + 1 < len(pieces) else (False, False)
            place += k == 0 or _has_gap(pieces[k - 1], piece)
            is_left_proven = is_closed[place - 1] and is_closed[place]
            is_proven = is_closed[place] and not piece.is_point
            place += not piece.is_point
            is_right_proven = is_closed[place - 1] and is_closed[place]
            yield PieceClaim(
                piece,
                is_proven,
                (before == (False, True), after == (True, False)),
                (
                    is_left_proven or self._is_efficient(piece.left),
                    is_right_proven or self._is_efficient(piece.right),
                ),
            )

    def unexplored(self) -> Iterator[tuple[Pair, Pair]]:
        """The best and the worst corner of each run of open zones."""
        self._update()
        zones, changes = self._zones, np.diff(self._errors > 0, prepend=False, append=False)
        for start, stop in np.flatnonzero(changes).reshape(-1, 2).tolist():
            x = zones[start - 1].right[0] if start else -math.inf
            y = zones[stop].left[1] if stop < len(zones) else -math.inf
            yield (x, y), (_limit(zones[stop - 1].right[0]), _limit(zones[start].left[1]))

    def _distrust(self) -> None:
        self.proofs, self._zones, self._is_current = self.proofs[:0], [], False
        raise SolverError("a solution contradicts a proven bound, so all proofs were dropped")

    def _layout(self) -> Iterator[Zone]:
        before, top = None, _FAR
        for piece in self.envelope.pieces:
            if before is None or _has_gap(before, piece):
                yield Zone.under((piece.left[0], top), (piece.left[0], top))
            if not piece.is_point:
                yield Zone.under(piece.left, piece.right)
            before, top = piece, piece.right[1]
        yield Zone.under((_FAR, top), (_FAR, top))

    def _update(self) -> None:
        if self._is_current:
            return
        known, extents = dict(zip(self._zones, self._errors.tolist(), strict=False)), self._extents
        if pieces := self.envelope.pieces:
            (x0, y0), (x1, y1) = pieces[0].left, pieces[-1].right
            self._extents = max(x1 - x0, 1.0), max(y0 - y1, 1.0)
        if self._extents != extents:
            known = {zone: error for zone, error in known.items() if error <= 0}
        self._zones, self._is_current = list(self._layout()), True
        self._errors = np.array([known.get(zone) or self._error(zone) for zone in self._zones])
        self._corners = np.array([zone.left + zone.right for zone in self._zones]).T
        ends = np.array([each.left + each.right for each in pieces]).reshape(-1, 2).T
        self._ends = np.tile(ends + MARGIN * noise(ends), (2, 1))

    def _error(self, zone: Zone) -> float:
        excess = _excess(self.proofs.T, np.ravel(zone), self._extents)
        return float(excess.min(initial=math.inf))

    def _is_empty(self, corner: Pair) -> bool:
        return self._error(Zone(corner, corner)) <= 0

    def _is_efficient(self, point: Pair) -> bool:
        better, worse = shifted(point, -MARGIN), shifted(point, MARGIN / 2)
        return self._is_empty((better[0], worse[1])) and self._is_empty((worse[0], better[1]))


def _has_gap(before: Piece, after: Piece) -> bool:
    """A gap with no width, or no height, lies within the zone of the segment beside it."""
    is_upright, is_level = touch(before, after)
    return not ((is_upright and not before.is_point) or (is_level and not after.is_point))


def _excess(proofs: Floats, corners: Floats, extents: Pair) -> Floats:
    """How far zones must move to lie within proofs. Either argument may hold many, as columns."""
    right, top, first, second, limit = proofs
    x0, y0, x1, y1 = corners - noise(corners)
    sums = np.maximum(first * x0 + second * y0, first * x1 + second * y1)
    beyond = np.maximum((x1 - right) / extents[0], (y0 - top) / extents[1])
    excess: Floats = np.maximum(beyond, (sums - limit) / (first * extents[0] + second * extents[1]))
    return np.where(excess > math.sqrt(_FAR), math.inf, excess)


def _limit(level: float) -> float:
    return math.inf if level > _FAR / 2 else level
