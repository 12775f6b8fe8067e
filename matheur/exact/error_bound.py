"""How far the true front can be from the points found: the `max_error` of a result.

It is the additive epsilon indicator (Zitzler et al., 2003) of the points against the best corners
of the unexplored regions. Each objective is divided by the part of its range that is proven, which
is at most the range of the true front, and at most that of the points. So the bound holds for both.
"""

import math
from collections.abc import Sequence

import numpy as np

from matheur.core.arrays import Bools, Floats
from matheur.core.front import Point, Region

# Beyond this many pairs of a point and a corner, fewer of each give a slightly weaker bound.
_MAX_PAIRS = 10**6
_MAX_CORNERS = 1000
_ROUNDING = 1 + 1e-12


def max_error(
    points: Sequence[Point], regions: Sequence[Region], signs: Sequence[int]
) -> float | None:
    """None if there is no bound. Each solution that no point weakly dominates is in a region."""
    if not points or not regions or any(None in region.best for region in regions):
        return None

    def minimised(rows: Sequence[Sequence[float | None]]) -> Floats:
        # Without their constants, large ints stay apart as floats.
        shifted = np.array(rows, dtype=object) - np.array(points[0].values, dtype=object)
        return np.asarray(shifted.astype(np.float64) * signs)

    values, corners = minimised([x.values for x in points]), minimised([x.best for x in regions])
    if len(corners) > _MAX_CORNERS:
        starts = np.arange(_MAX_CORNERS) * len(corners) // _MAX_CORNERS
        corners = np.minimum.reduceat(corners[np.lexsort(corners.T)], starts)
    order = np.lexsort(values.T)
    stride = math.ceil(len(values) * len(corners) / _MAX_PAIRS)
    kept = np.union1d(order[::stride], [*values.argmin(axis=0), *values.argmax(axis=0)])
    is_proven = np.array([point.proven for point in points])[kept]
    ranges = proven_ranges(values[kept], is_proven, corners)
    error = float(shortfalls(values[kept], corners, ranges).min(axis=0).max())
    return error * _ROUNDING if error < math.inf else None


def proven_ranges(values: Floats, is_proven: Bools, corners: Floats) -> Floats:
    """Lower bounds on the ranges of the true front, with all objectives minimised.

    Each point is Pareto-optimal, or a Pareto point lies between it and a corner below it.
    """
    floors, doubtful = values.copy(), values[~is_proven]
    is_below = are_below(corners, doubtful).T
    for axis, theirs in enumerate(corners.T):
        least = np.where(is_below, theirs, np.inf).min(axis=1, initial=np.inf)
        floors[~is_proven, axis] = np.minimum(doubtful[:, axis], least)
    return np.asarray(np.maximum(floors.max(axis=0) - values.min(axis=0), 0.0))


def shortfalls(values: Floats, corners: Floats, ranges: Floats) -> Floats:
    """For each point and corner, the largest share of a range by which the point is worse."""
    shares = np.zeros((len(values), len(corners)))
    for mine, theirs, width in zip(values.T, corners.T, ranges, strict=True):
        excess = mine[:, None] - theirs
        np.maximum(shares, excess / width if width else np.where(excess > 0, np.inf, 0), out=shares)
    return shares


def are_below(first: Floats, second: Floats) -> Bools:
    """For each row of `first` and each of `second`, whether the one weakly dominates the other."""
    is_below = np.ones((len(first), len(second)), dtype=np.bool_)
    for mine, theirs in zip(first.T, second.T, strict=True):
        is_below &= mine[:, None] <= theirs
    return is_below
