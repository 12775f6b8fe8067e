"""Bound sets for any number of objectives, on local upper bounds.

A proof says that no solution within a bound has a first level below `lower`. That is an empty box
with the corner (lower, bound + 1). The front is complete when every local upper bound of the
solutions lies in such a box. The order in which solutions and proofs came makes no difference.
"""

import itertools
import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.errors import SolverError
from matheur.core.front import Point, Region, Scale, Values
from matheur.exact.bound_sets import contradiction
from matheur.exact.kdtree import ABOVE, BELOW, KdTree
from matheur.exact.local_upper_bounds import LocalUpperBounds
from matheur.exact.zone import Box

# Levels are kept as floats, for the sake of infinity, and these are whole only so far.
MAX_LEVEL = 2**53 - 2
_MAX_REGIONS = _MAX_PROOFS = 1000


class Entry(NamedTuple):
    """A feasible solution with its levels."""

    levels: tuple[int, ...]
    values: Values
    solution: Any
    found_at: float


class MultiobjectiveBoundSets:
    """Nondominated solutions, proofs, and the boxes that no proof has closed.

    Bound sets that are not strict serve samples: they let a solution contradict a proof.
    """

    cutoff = math.inf

    def __init__(self, scales: tuple[Scale, ...], is_strict: bool = True) -> None:
        self.scales, self.is_strict, self.is_contradicted = scales, is_strict, False
        self.region = LocalUpperBounds(np.full(len(scales), math.inf))
        self._front = KdTree(len(scales))  # tagged with the keys of the entries
        self._entries: dict[float, Entry] = {}
        self._proven: dict[float, Point] = {}
        self._keys = itertools.count()

    @property
    def entries(self) -> Collection[Entry]:
        return self._entries.values()

    def levels(self) -> Floats:
        return self._front.rows()[:, :-1]

    def enter(self, values: Values, solution: Any, now: float) -> tuple[int, ...]:
        levels = tuple(scale.level(v) for scale, v in zip(self.scales, values, strict=True))
        if max(map(abs, levels)) > MAX_LEVEL:
            raise SolverError(f"the values {list(values)} are too large to be told apart exactly")
        row = np.array([[*levels, key := next(self._keys)]], dtype=np.float64)
        point = row[0, :-1]
        if self._front.has(point, BELOW):
            return levels
        for dominated in self._front.pop(point, ABOVE)[:, -1].tolist():
            del self._entries[dominated]
        self._front.insert(row)
        self._entries[key] = Entry(levels, values, solution, now)
        self.region.add(point[None])
        if self.is_strict and self.region.empty.has(point + 1, ABOVE):
            self.distrust()
            raise contradiction(values)
        return levels

    def proof_rows(self) -> list[Sequence[float]]:
        corners = self.region.empty.rows()
        return list(np.column_stack([corners[:, 1:-1] - 1, corners[:, 0]]).tolist())

    def add_proof_row(self, row: Sequence[float]) -> None:
        *bound, lower = row
        if self.is_contradicted or lower == -math.inf:
            return
        witness = self.best_within(bound) if self.is_strict else None
        if witness is not None and witness.levels[0] < lower:
            self.distrust()
            raise contradiction(witness.values)
        self.region.exclude(np.array([lower, *(x + 1 for x in bound)], dtype=np.float64))

    def add_zone(self, zone: Box) -> None:
        """Keep what an engine has claimed, whether or not it closed the box."""
        self.add_proof_row([*zone.bound, zone.lower])

    def distrust(self) -> None:
        """Drop every proof: a solver that was wrong once may be wrong elsewhere."""
        self.is_contradicted, self._proven = True, {}
        self.region = LocalUpperBounds(np.full(len(self.scales), math.inf))
        self.region.add(self.levels())

    def best_within(self, bound: Sequence[float]) -> Entry | None:
        """The known solution with the least first level within a bound."""
        row = self._front.best(np.array([math.inf, *bound]), BELOW, 0)
        return None if row is None else self._entries[row[-1]]

    def lower(self, bound: Sequence[float]) -> float:
        """The least first level that a solution within the bound may have."""
        row = self.region.empty.best(np.array([-math.inf, *(x + 1 for x in bound)]), ABOVE, 0)
        return -math.inf if row is None else _as_level(row[0])

    def zone_at(self, bound: tuple[float, ...]) -> Box:
        if (start := self.best_within(bound)) is None:
            return Box(bound, self.lower(bound), math.inf)
        return Box(bound, self.lower(bound), start.levels[0] - 1, start.solution)

    def largest_bounds(self, count: int) -> list[tuple[float, ...]]:
        """The bounds of the open boxes that are largest in the objectives after the first."""
        frame = np.zeros((2, len(self.scales)))
        if self._entries:  # an unbounded side counts as twice the range of the front
            least, most = (each[1:-1] for each in self._front.ranges())
            frame[0, 1:], frame[1, 1:] = least, 2 * (most - least) + 1
        boxes = self.region.largest(count, frame).tolist()
        return [tuple(_as_level(level - 1) for level in box[1:]) for box in boxes]

    def points(self) -> tuple[Point, ...]:
        # What dominates a point is at least one level better in some objective.
        steps, empty = 1 - np.eye(len(self.scales)), self.region.empty

        def judged(key: float, entry: Entry) -> Point:
            is_proven = all(empty.has(corner, ABOVE) for corner in steps + entry.levels)
            point = Point(entry.values, entry.solution, is_proven, entry.found_at)
            if is_proven and self.is_strict:
                self._proven[key] = point
            return point

        return tuple(self._proven.get(key) or judged(key, x) for key, x in self._entries.items())

    def unexplored(self) -> tuple[Region, ...]:
        """The open boxes, or if there are very many, larger ones that hold them."""
        corners = self.region.rows()
        if len(corners) > _MAX_REGIONS:
            starts = np.arange(_MAX_REGIONS) * len(corners) // _MAX_REGIONS
            corners = np.maximum.reduceat(corners[np.lexsort(corners.T)], starts)
        return tuple(
            Region(*(tuple(map(Scale.limit, self.scales, levels)) for levels in box))
            for box in zip(self._floors(corners).tolist(), (corners - 1).tolist(), strict=True)
        )

    def _floors(self, corners: Floats) -> Floats:
        """The best corner of each box. A proof that covers it in all other objectives raises it."""
        floors, empty = np.full(corners.shape, -np.inf), self.region.empty.rows()[:, :-1]
        if len(empty) > _MAX_PROOFS:  # those of the payoff table first, then some of all others
            order = np.argsort(-np.isinf(empty).sum(axis=1), kind="stable")
            size = len(self.scales)
            empty = empty[np.append(order[:size], order[size :: len(empty) // _MAX_PROOFS + 1])]
        is_short = [theirs < mine[:, None] for mine, theirs in zip(corners.T, empty.T, strict=True)]
        is_only = np.sum(is_short, axis=0, dtype=np.uint8) == 1
        for axis, theirs in enumerate(empty.T):
            levels = np.where(is_only & is_short[axis], theirs, -np.inf)
            floors[:, axis] = levels.max(axis=1, initial=-np.inf)
        return floors


def _as_level(level: float) -> float:
    return float(level) if math.isinf(level) else int(level)
