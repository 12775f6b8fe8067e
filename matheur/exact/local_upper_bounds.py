"""Local upper bounds, by redundancy elimination (Klamroth, Lacour and Vanderpooten, 2015).

All objectives are minimised. What no known point weakly dominates is a union of boxes, each the
space strictly below one local upper bound u. A new point z < u replaces u by its projections
(z_j, u_-j), one for each objective j. A projection is redundant if it lies in another box, and
that box has z below it or on its boundary, so one query of a k-d tree finds all that matter. This
holds with ties too. Boxes that are known to be empty are dropped.
"""

import numpy as np

from matheur.core.arrays import Array, Floats
from matheur.exact.kdtree import ABOVE, BELOW, TIER, KdTree, Tree, find, insert
from matheur.runtime.tiers import kernel, step

# Volumes are measured anew after one selection for every so many boxes, at the soonest.
_BOXES_PER_SELECTION = 32


@kernel
def update(boxes: Tree, empty: Tree, frame: Floats, points: Floats) -> tuple[int, Floats]:
    """Take in points until `boxes` must be rebuilt. Count them, and give the rows left over."""
    for row in range(len(points)):
        parts = projections(boxes, empty, frame, points[row])
        count = insert(boxes, parts)
        if count < len(parts):
            return row + 1, parts[count:]
    return len(points), boxes.found[:0]


@kernel
def projections(boxes: Tree, empty: Tree, frame: Floats, point: Floats) -> Floats:
    """Remove the boxes that a point is in or on, and give those that take their place."""
    found, size, count = boxes.found, len(point), 0
    # Literals would have the callee compiled once more.
    sign, one, no = np.int64(ABOVE), np.int64(1), size < 0
    touched = find(boxes, point, sign, len(found), not no)  # type: ignore[arg-type]
    parts = np.empty((touched * size, size + 1))
    for box in range(touched):
        is_inside = True
        for axis in range(size):
            is_inside &= point[axis] < found[box, axis]
        for lowered in range(size if is_inside else 1):
            is_needed = True
            for other in range(touched if is_inside else 0):
                is_within = other != box
                for axis in range(size):
                    is_within &= (axis == lowered) | (found[box, axis] <= found[other, axis])
                if is_within:
                    is_needed = False
                    break
            part = parts[count]
            for column in range(size + 1):
                part[column] = found[box, column]
            if is_needed and is_inside:
                part[lowered] = point[lowered]
                part[size] = volume(part, frame)
                is_needed = find(empty, part, sign, one, no) == 0  # type: ignore[arg-type]
            count += is_needed
    return parts[:count]


@step
def volume(box: Floats, frame: Floats) -> float:
    """The share of a frame that a box fills. The frame's rows are its origin and its widths."""
    share = 1.0
    for axis in range(frame.shape[1]):
        width = frame[1, axis]
        share *= (min(max(box[axis] - frame[0, axis], 0.0), width) + 1) / (width + 1)
    return share


class LocalUpperBounds:
    """The search region strictly below `top`, which may be infinite.

    `boxes` holds the open boxes, tagged with their volumes. `empty` holds the maximal corners
    with no solution strictly below them.
    """

    def __init__(self, top: Array) -> None:
        self.boxes, self.empty = KdTree(len(top)), KdTree(len(top))
        self.boxes.insert(np.append(top, 1.0)[None])
        self._frame, self._selections = np.zeros((2, len(top))), 0

    def __len__(self) -> int:
        return len(self.boxes)

    def rows(self) -> Floats:
        return self.boxes.rows()[:, :-1]

    def add(self, points: Array) -> None:
        """Take out all that these points weakly dominate. They need not be nondominated."""
        points = np.ascontiguousarray(points, dtype=np.float64)
        while len(points):
            count, left = TIER.call(update, self.boxes.tree, self.empty.tree, self._frame, points)
            self.boxes.insert(left)
            points = points[count:]

    def exclude(self, corner: Floats) -> None:
        """Record that no solution lies strictly below a corner, and drop the boxes within that."""
        if not self.empty.has(corner, ABOVE):
            self.empty.pop(corner, BELOW)
            self.empty.insert(np.array([[*corner.tolist(), 0.0]]))
            self.boxes.pop(corner, BELOW)

    def largest(self, count: int, frame: Floats) -> Floats:
        """The boxes that fill most of a frame, or of a recent one, the largest first."""
        self._selections += 1
        is_due = self._selections * _BOXES_PER_SELECTION >= len(self)
        if is_due and (frame != self._frame).any():
            rows, self._frame, self._selections = self.boxes.rows(), frame, 0
            widths = np.clip(rows[:, :-1] - frame[0], 0, frame[1])
            rows[:, -1] = ((widths + 1) / (frame[1] + 1)).prod(axis=1)
            self.boxes.rebuild(rows)
        size = frame.shape[1]
        chosen, anywhere = np.empty((min(count, len(self)), size + 1)), np.full(size, -np.inf)
        for place in range(len(chosen)):
            if place:  # set aside, so that the next largest comes up
                self.boxes.pop(chosen[place - 1], ABOVE)
            chosen[place] = self.boxes.best(anywhere, ABOVE, size)
        self.boxes.insert(chosen[:-1])
        return chosen[:, :-1]
