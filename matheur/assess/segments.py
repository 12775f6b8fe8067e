"""Fronts of two objectives with segments. A segment is an array of two rows, its ends."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.dominance import nondominated
from matheur.core.result import Result

# The places that stand for a segment are at most this share of each objective's range apart.
STEP = 0.001
# Solvers give the ends of a segment to about this share of the ranges.
ACCURACY = 1e-6


@dataclass(frozen=True)
class PiecewiseFront:
    """Lone points and closed ends, and segments. As an array: the points, and then `places`."""

    points: Floats
    segments: Floats
    places: Floats  # along the segments, and never at an end, which may be open

    @classmethod
    def of(cls, result: Result) -> "PiecewiseFront":
        return cls.sampled(result.values, segments_of(result))

    @classmethod
    def sampled(cls, points: Floats, segments: Floats) -> "PiecewiseFront":
        places = [points[:0]]
        if len(segments):
            ranges = np.ptp(np.concatenate([points, *segments]), axis=0)
        for start, end in segments:
            length = (abs(end - start) / np.where(ranges > 0, ranges, 1)).max()
            count = max(int(np.ceil(length / STEP)), 1)
            places.append(start + np.outer((np.arange(count) + 0.5) / count, end - start))
        return cls(points, segments, np.concatenate(places))

    @classmethod
    def union(cls, fronts: Sequence["PiecewiseFront"]) -> "PiecewiseFront":
        """Of minimised fronts. Dominated points and places go, and all segments stay."""
        points = np.concatenate([each.points for each in fronts])
        segments = np.concatenate([each.segments for each in fronts])
        both = np.concatenate([points, *(each.places for each in fronts)])
        best = nondominated(both)
        return cls(both[best[best < len(points)]], segments, both[best[best >= len(points)]])

    def mapped(self, affine: Callable[[Floats], Floats]) -> "PiecewiseFront":
        ends = self.segments.reshape(-1, 2)
        segments = affine(ends).reshape(-1, 2, 2) if len(ends) else self.segments
        return PiecewiseFront(affine(self.points), segments, affine(self.places))

    def __array__(self, *_: Any, **__: Any) -> Floats:
        return np.concatenate([self.points, self.places])


def segments_of(front: object, signs: Floats | float = 1) -> Floats:
    """The segments of a front times the signs, each with its lesser first value first."""
    ends: Any = [each.values for each in front.segments] if isinstance(front, Result) else []
    ends = front.segments if isinstance(front, PiecewiseFront) else ends
    if not len(ends):
        return np.empty((0, 2, 2))
    segments: Floats = np.array(ends, dtype=np.float64) * signs
    return np.where(segments[:, :1, :1] <= segments[:, 1:, :1], segments, segments[:, ::-1])


def envelope(points: Floats, segments: Floats, limits: Floats) -> Floats:
    """The least second objective within each limit on the first. Both are minimised."""
    first, second = np.concatenate([points, segments.reshape(-1, 2)]).T
    order, by_limit = np.argsort(first), np.argsort(limits)
    ordered = limits[by_limit]
    least = np.append(np.inf, np.minimum.accumulate(second[order]))
    heights = least[np.searchsorted(first[order], ordered, "right")]
    for segment in segments:
        part = slice(*np.searchsorted(ordered, segment[:, 0]))
        heights[part] = np.minimum(heights[part], np.interp(ordered[part], *segment.T))
    return heights[np.argsort(by_limit)]


def dominated_area(points: Floats, segments: Floats, corner: Floats) -> float:
    """The hypervolume of minimised points and segments, which may cross one another."""
    ends = np.concatenate([points, segments.reshape(-1, 2), [corner]])
    starts, steps = segments[:, 0], segments[:, 1] - segments[:, 0]
    kinks = [ends[:, 0]]
    with np.errstate(all="ignore"):
        for start, step in zip(starts, steps, strict=True):
            levels = (ends[:, 1] - start[1]) / step[1]
            crossings = _cross(starts - start, steps) / _cross(step, steps)
            is_beside = (starts[:, 0] < start[0] + step[0]) & (segments[:, 1, 0] > start[0])
            shares = np.append(levels, crossings[is_beside])
            kinks.append(start[0] + step[0] * shares[(shares > 0) & (shares < 1)])
    # The envelope is straight between two kinks, so its height in the middle gives the area.
    edges = np.unique(np.minimum(np.concatenate(kinks), corner[0]))
    heights = envelope(points, segments, (edges[:-1] + edges[1:]) / 2)
    return float(np.diff(edges) @ np.maximum(corner[1] - heights, 0))


def _cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
