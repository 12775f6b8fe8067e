"""The archive of two minimised objectives that kernels add to."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from matheur.core.arrays import Array, Floats, Ints
from matheur.runtime.jit import as_int, inlined, step


class Archive2D(NamedTuple):
    """`size[0]` nondominated points, by ascending `first` and so by descending `second` value.

    The point of rank r has row `slots[r]` of `solutions` and `found_at`, so no solution ever moves.
    Values are not negative, and count as equal within the relative `tolerance`. A new point is
    dated `clock[0]`.
    """

    size: Ints
    first: Array
    second: Array
    slots: Ints
    solutions: Array
    found_at: Floats
    clock: Floats
    tolerance: float

    @property
    def values(self) -> Array:
        return np.column_stack([self.first[: self.size[0]], self.second[: self.size[0]]])

    @property
    def used_slots(self) -> Ints:
        return self.slots[: self.size[0]]

    @property
    def is_full(self) -> bool:
        return bool(self.size[0] == len(self.slots))


def new_archive(rows: int, width: int, dtype: DTypeLike, tolerance: float = 0) -> Archive2D:
    """Room for solutions of a `width` and `dtype`. Without a tolerance, values are integers."""
    first, second = np.zeros((2, rows), np.float64 if tolerance else np.int64)
    size, slots, solutions = np.zeros(1, np.int64), np.arange(rows), np.zeros((rows, width), dtype)
    return Archive2D(size, first, second, slots, solutions, np.zeros(rows), np.zeros(1), tolerance)


@inlined
def count_up_to(archive: Archive2D, first: float) -> int:
    """How many points have at most this first value."""
    low, high = 0, archive.size[0]
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if archive.first[middle] <= first else (low, middle)
    return low


@inlined
def insert(archive: Archive2D, first: float, second: float) -> int:
    """Add a point, and return the row for its solution, or -1 if another point is as good.

    The archive must not be full: `thin` it, or move to a larger one.
    """
    above, below = 1 + archive.tolerance, 1 - archive.tolerance
    begin = end = count_up_to(archive, first * above)
    if begin > 0 and archive.second[begin - 1] <= second * above:
        return -1
    while begin > 0 and archive.first[begin - 1] >= first * below:
        begin -= 1
    while end < archive.size[0] and archive.second[end] >= second * below:
        end += 1
    _shift(archive, end, begin + 1 - end)
    archive.first[begin], archive.second[begin] = first, second
    archive.found_at[archive.slots[begin]] = archive.clock[0]
    return as_int(archive.slots[begin])


@step
def thin(archive: Archive2D) -> None:
    """If the archive is full, drop the inner point that adds the least hypervolume."""
    if archive.size[0] < len(archive.slots):
        return
    first, second, least, chosen = archive.first, archive.second, np.inf, 1
    for rank in range(1, archive.size[0] - 1):
        area = float(first[rank + 1] - first[rank]) * float(second[rank - 1] - second[rank])
        if area < least:
            least, chosen = area, rank
    _shift(archive, chosen + 1, as_int(-1))


@step
def _shift(archive: Archive2D, begin: int, shift: int) -> None:
    """Move the points from rank `begin` on. Slots are swapped, so that none is lost."""
    first, second, slots, size = archive.first, archive.second, archive.slots, archive.size[0]
    for count in range(size - begin if shift else 0):
        old = size - 1 - count if shift > 0 else begin + count
        first[old + shift], second[old + shift] = first[old], second[old]
        slots[old + shift], slots[old] = slots[old], slots[old + shift]
    archive.size[0] += shift
