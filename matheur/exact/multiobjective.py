"""The search region of any number of objectives (Klamroth, Lacour and Vanderpooten, 2015).

What no known solution weakly dominates is a union of boxes, each the space strictly below one
corner, a local upper bound. As in the bound_sets of two objectives, every claim is derived from the
solutions and the proofs, in whatever order they came.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from matheur.core.arrays import Bools, Floats
from matheur.core.errors import SolverError
from matheur.core.front import Point, Region, Scale, Values
from matheur.exact.bound_sets import contradiction
from matheur.exact.zone import Box

# Levels are kept as floats, for the sake of infinity, and these are whole only so far.
_MAX_LEVEL = 2**53 - 2
_MAX_REGIONS = 1000


class RegionEntry(NamedTuple):
    levels: tuple[int, ...]
    values: Values
    solution: Any
    found_at: float


class MultiobjectiveBoundSets:
    """Nondominated solutions, proofs, and the corners of the boxes that no proof has closed.

    One that is not strict serves samples: it lets a solution contradict a proof.
    """

    cutoff = math.inf

    def __init__(self, scales: tuple[Scale, ...], is_strict: bool = True) -> None:
        self.scales, self.is_strict = scales, is_strict
        self.entries: list[RegionEntry] = []
        self.levels: Floats = np.empty((0, len(scales)))  # of the entries
        self.upper_bounds: Floats = np.full((1, len(scales)), math.inf)
        self.is_contradicted = False
        # Column 0 is the least first level, and the others are the bound within which it holds.
        self._proofs: Floats = np.empty((0, len(scales)))

    def enter(self, values: Values, solution: Any, now: float) -> tuple[int, ...]:
        levels = tuple(scale.level(v) for scale, v in zip(self.scales, values, strict=True))
        if max(map(abs, levels)) > _MAX_LEVEL:
            raise SolverError(f"the values {list(values)} are too large to be told apart exactly")
        point = np.array(levels, dtype=np.float64)
        if _all_at_most(self.levels, point).any():
            return levels
        is_kept = ~_all_at_most(point, self.levels)
        if not is_kept.all():
            self.entries = [self.entries[index] for index in np.flatnonzero(is_kept)]
        self.entries.append(RegionEntry(levels, values, solution, now))
        self.levels = np.vstack([self.levels[is_kept], point])
        self._split(point)
        if self.is_strict and levels[0] < self.lower(levels[1:]):
            self.distrust()
            raise contradiction(values)
        return levels

    def proof_rows(self) -> list[Sequence[float]]:
        return list(np.roll(self._proofs, -1, axis=1).tolist())

    def add_proof_row(self, row: Sequence[float]) -> None:
        *bound, lower = row
        proof = np.array([lower, *bound], dtype=np.float64)
        if self.is_contradicted or lower <= self.lower(bound):
            return
        witness = self.best_within(bound)
        if self.is_strict and witness is not None and witness.levels[0] < lower:
            self.distrust()
            raise contradiction(witness.values)
        self._proofs = np.vstack([self._proofs[~_all_at_most(self._proofs, proof)], proof])
        self.upper_bounds = self.upper_bounds[
            ~_all_at_most(_proof_to_close(self.upper_bounds), proof)
        ]

    def add_zone(self, zone: Box) -> None:
        """Keep what an engine has claimed, whether or not it closed the box."""
        self.add_proof_row([*zone.bound, zone.lower])

    def distrust(self) -> None:
        """Drop every proof: a solver that was wrong once may be wrong elsewhere."""
        self.is_contradicted = True
        self._proofs = self._proofs[:0]
        self.upper_bounds = np.full((1, len(self.scales)), math.inf)
        for point in self.levels:
            self._split(point)

    def best_within(self, bound: Sequence[float]) -> RegionEntry | None:
        within = np.flatnonzero(_all_at_most(self.levels[:, 1:], np.array(bound)))
        return self.entries[within[self.levels[within, 0].argmin()]] if len(within) else None

    def lower(self, bound: Sequence[float]) -> float:
        """The least first level that a solution within the bound may have."""
        holds = _all_at_most(np.array(bound), self._proofs[:, 1:])
        return as_level(self._proofs[holds, 0].max(initial=-math.inf))

    def zone_at(self, bound: tuple[float, ...]) -> Box:
        if (start := self.best_within(bound)) is None:
            return Box(bound, self.lower(bound), math.inf)
        return Box(bound, self.lower(bound), start.levels[0] - 1, start.solution)

    def points(self) -> tuple[Point, ...]:
        # A step from a point towards the ideal ends in a closed box, or in one that it touches.
        def is_proven(point: Floats) -> bool:
            touched = self.upper_bounds[_all_at_most(point, self.upper_bounds)]
            return bool(self._are_closed(np.minimum(touched, point + 1)).all())

        return tuple(
            Point(entry.values, entry.solution, is_proven(point), entry.found_at)
            for entry, point in zip(self.entries, self.levels, strict=True)
        )

    def unexplored(self) -> tuple[Region, ...]:
        """The open boxes, or if there are very many, larger ones that hold them."""
        corners, best = self.upper_bounds, (None,) * len(self.scales)
        if len(corners) > _MAX_REGIONS:
            starts = np.arange(_MAX_REGIONS) * len(corners) // _MAX_REGIONS
            corners = np.maximum.reduceat(corners[np.lexsort(corners.T)], starts)
        return tuple(
            Region(best, tuple(map(Scale.limit, self.scales, worst)))
            for worst in (corners - 1).tolist()
        )

    def _split(self, point: Floats) -> None:
        """Replace each box that holds the point by one for each objective, if it adds space."""
        is_hit = _all_at_most(point + 1, self.upper_bounds)
        hit, kept = self.upper_bounds[is_hit], self.upper_bounds[~is_hit]
        parts = [kept]
        for axis, level in enumerate(point if len(hit) else ()):
            children = hit.copy()
            children[:, axis] = level
            rivals = np.vstack([children, kept[kept[:, axis] == level]])
            is_inside = _all_at_most(children[:, None], rivals)
            # Of equal children the first stays, and none is a rival of itself.
            is_equal = (children[:, None] == children).all(axis=-1)
            is_inside[:, : len(children)] &= ~np.triu(is_equal)
            children = children[~is_inside.any(axis=1)]
            parts.append(children[~self._are_closed(children)])
        self.upper_bounds = np.vstack(parts)

    def _are_closed(self, corners: Floats) -> Bools:
        closes = _all_at_most(_proof_to_close(corners)[:, None], self._proofs)
        return np.asarray(closes.any(axis=1))


def as_level(level: float) -> float:
    """A level from an array as an int, unless it is infinite."""
    return float(level) if math.isinf(level) else int(level)


def _proof_to_close(corners: Floats) -> Floats:
    needed = corners - 1
    needed[:, 0] += 1
    return needed


def _all_at_most(left: Floats, right: Floats) -> Bools:
    """`(left <= right).all(axis=-1)`, which is slow for so short an axis."""
    holds: Bools = left[..., 0] <= right[..., 0]
    for axis in range(1, left.shape[-1]):
        holds &= left[..., axis] <= right[..., axis]
    return holds
