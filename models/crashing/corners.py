"""The costs that would improve on known plans, as boxes from 0 up to and including a corner."""

import numpy as np

from matheur.core.arrays import Ints
from matheur.core.budget import Budget
from matheur.runtime.jit import kernel, step

# Known plans are ignored beyond this, which leaves the boxes larger than they need be.
_MAX_CORNERS = 10_000


def corners_of(front: Ints, dearest: Ints, floors: Ints, budget: Budget) -> Ints:
    """`front` holds nondominated costs, at least at their floors, below which nothing is gained."""
    front = front[np.lexsort(front.T[::-1])]
    if len(dearest) == 2:
        firsts, seconds = (
            np.append(front[:, 0] - 1, dearest[0]),
            np.append(dearest[1], front[:, 1] - 1),
        )
        corners = np.column_stack([firsts, seconds])
    else:
        corners, batch = dearest[None].copy(), max(256 >> len(dearest), 1)
        for begin in range(0, len(front), batch):
            budget.check()
            corners = _split(corners, front[begin : begin + batch], floors)
        corners = corners[np.lexsort(corners.T[::-1])]
    return corners[(corners >= floors).all(axis=1)]


@kernel
def _split(old: Ints, points: Ints, floors: Ints) -> Ints:
    """Replace each box that holds a point by those of its parts that lie in no other box."""
    count, size = old.shape
    corners = np.empty((_MAX_CORNERS * (size + 1), size), dtype=np.int64)
    hit = np.empty((_MAX_CORNERS, size), dtype=np.int64)
    for row in range(count):
        _copy(old, row, corners, row)
    for point in range(len(points)):
        if count > _MAX_CORNERS:
            break
        kept = hits = 0
        for row in range(count):
            if _is_within(points, point, corners, row):
                _copy(corners, row, hit, hits)
                hits += 1
            else:
                _copy(corners, row, corners, kept)
                kept += 1
        count = kept
        for axis in range(size):
            level = points[point, axis] - 1
            for row in range(hits if level >= floors[axis] else 0):
                _copy(hit, row, corners, count)
                corners[count, axis] = level
                is_new = True
                for other in range(hits):
                    is_new = is_new and (other == row or not _is_within(corners, count, hit, other))
                for other in range(kept if is_new else 0):
                    if corners[other, axis] == level and _is_within(corners, count, corners, other):
                        is_new = False
                count += is_new
    return corners[:count]


@step
def _is_within(inner: Ints, row: int, outer: Ints, other: int) -> bool:
    is_within = True
    for axis in range(inner.shape[1]):
        is_within &= inner[row, axis] <= outer[other, axis]
    return is_within


@step
def _copy(source: Ints, row: int, target: Ints, place: int) -> None:
    for axis in range(source.shape[1]):
        target[place, axis] = source[row, axis]
