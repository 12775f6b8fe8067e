"""The nondominated solutions that a heuristic has met."""

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.core.dominance import nondominated

# Rows are filtered in lots of this size: one pass over many costs far less than many over few.
_LOT = 2048


class Archive:
    """Genomes with their minimised values, and the second at which each was found.

    Of several genomes with equal values, the first one stays. With a `capacity`, a front that
    grows well past it is thinned on the way, and `trim` cuts it to size.
    """

    def __init__(self, capacity: int | None = None) -> None:
        self.capacity = capacity
        self._genomes: Array = np.empty((0, 0))
        self._values: Floats = np.empty((0, 0))
        self._found_at: Floats = np.empty(0)
        self._waiting: list[tuple[Array, Floats, float]] = []
        self._added = 0

    def __len__(self) -> int:
        return len(self.values)

    @property
    def genomes(self) -> Array:
        self._filter()
        return self._genomes

    @property
    def values(self) -> Array:
        self._filter()
        return self._values

    @property
    def found_at(self) -> Floats:
        self._filter()
        return self._found_at

    def add(self, genomes: Array, values: Array, now: float) -> None:
        """Take in a batch of feasible genomes, one a row."""
        if len(values) == 0:
            return
        self._waiting.append((genomes.copy(), values.copy(), now))
        self._added += len(values)
        # Thinning follows the count alone, so that looking at the archive never changes a run.
        if self._added >= _LOT:
            self._added = 0
            self._filter()
            if self.capacity is not None and len(self) > 2 * self.capacity + _LOT:
                self.keep(representatives(self._values, 2 * self.capacity))

    def trim(self) -> None:
        if self.capacity is not None and len(self) > self.capacity:
            self.keep(representatives(self._values, self.capacity))

    def _filter(self) -> None:
        if not self._waiting:
            return
        genomes, values, times = zip(*self._waiting, strict=True)
        found_at = np.repeat(times, [len(each) for each in values])
        if len(self._values):
            genomes, values = (self._genomes, *genomes), (self._values, *values)
        self._genomes, self._values = np.concatenate(genomes), np.concatenate(values)
        self._found_at = np.concatenate([self._found_at, found_at])
        self._waiting.clear()
        self.keep(nondominated(self._values))

    def keep(self, rows: Array) -> None:
        """Drop all but these rows of `values`."""
        self._genomes, self._values = self._genomes[rows], self._values[rows]
        self._found_at = self._found_at[rows]


def representatives(front: Floats, count: int) -> Ints:
    """The rows of `count` points that stand for a whole front, with the best of each objective."""
    if len(front) <= count:
        return np.arange(len(front))
    choose = _largest_areas if front.shape[1] == 2 and count > 1 else _worst_covered
    return np.sort(choose(front, count))


def _largest_areas(front: Floats, count: int) -> Ints:
    """Drop the points that add the least hypervolume, but never two neighbours at once."""
    rows = np.argsort(front[:, 0])
    while len(rows) > count:
        first, second = front[rows].T
        areas = (first[2:] - first[1:-1]) * (second[:-2] - second[1:-1])
        around = np.concatenate([[np.inf], areas, [np.inf]])
        least = np.flatnonzero((areas <= around[:-2]) & (areas < around[2:]))
        dropped = min(len(rows) - count, 1 + len(rows) // 8)
        rows = np.delete(rows, 1 + least[np.argsort(areas[least], kind="stable")[:dropped]])
    return rows


def _worst_covered(front: Floats, count: int) -> Ints:
    """Add the point that is worst covered, in the sense of the additive epsilon indicator."""
    spans = np.ptp(front, axis=0)
    scaled = np.ascontiguousarray((front / np.where(spans > 0, spans, 1)).T)
    extremes = list(dict.fromkeys(scaled.argmin(axis=1)))
    shortfall = np.full(len(front), np.inf)
    rows = np.empty(count, dtype=np.int64)
    for index in range(count):
        row = rows[index] = extremes[index] if index < len(extremes) else shortfall.argmax()
        np.minimum(shortfall, (scaled[:, row, None] - scaled).max(axis=0), out=shortfall)
        shortfall[row] = -np.inf
    return rows
