"""Bound sets for a representation: a few points that stand for the whole front.

Proofs are those of the search region, but may fall short of the solutions, as a solver's dual bound
does. So the lower bound set is kept as its local lower bounds (Eichfelder, Kirst, Meng and Stein,
2021): the corners at or above one of which every solution lies.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Bools, Floats
from matheur.core.errors import SolverError
from matheur.core.front import Point, Region, Scale, Values
from matheur.exact.bound_sets import contradiction
from matheur.exact.error_bound import are_below, shortfalls
from matheur.exact.multiobjective import MAX_LEVEL, Entry
from matheur.exact.zone import Box

# Levels of a continuous objective that are this close, or by this share, differ by tolerances.
_NOISE_LEVELS, _RELATIVE_NOISE = 100, 1e-8


class Request(NamedTuple):
    """Minimise the objective `first`, and then the others, with all but objective 0 in `bound`.

    A solution is of no use if objective 0 is proven to pass `limit`. With a `leeway`, any
    Pareto point that is so many levels from the bound will do.
    """

    bound: tuple[float, ...]
    first: int = 0
    limit: float = math.inf
    leeway: float = 0.0
    seconds: float = math.inf


@dataclass
class Probe(Box):
    """One request on its way through a driver. The engine adds `corners` that it proves empty."""

    request: Request = Request(())  # noqa: RUF009
    corners: list[Sequence[float]] = field(default_factory=list)
    is_answered: bool = False

    @property
    def is_closed(self) -> bool:
        return self.is_answered


class RepresentationBoundSets:
    """Nondominated solutions, of which at most `size` are reported, and local lower bounds.

    Unless they are strict, they let a solution contradict a proof.
    """

    cutoff = math.inf

    def __init__(
        self, scales: tuple[Scale, ...], is_continuous: Sequence[bool], size: float, is_strict: bool
    ) -> None:
        self.scales, self.is_continuous, self.size = scales, np.array(is_continuous), size
        self.is_strict, self.is_contradicted = is_strict, False
        self.entries: list[Entry] = []
        self.levels = np.empty((0, len(scales)))  # of the entries
        self.empty = np.empty((0, len(scales)))  # no solution is strictly below one of these
        self.corners = np.full((1, len(scales)), -np.inf)

    def noise(self, levels: Floats) -> Floats:
        sizes = np.where(np.isfinite(levels), np.abs(levels), 0)
        return np.asarray(self.is_continuous * (_NOISE_LEVELS + _RELATIVE_NOISE * sizes))

    def enter(self, values: Values, solution: object, now: float) -> tuple[int, ...]:
        levels = tuple(scale.level(v) for scale, v in zip(self.scales, values, strict=True))
        row = np.array(levels, dtype=np.float64)
        if (np.abs(row[~self.is_continuous]) > MAX_LEVEL).any():
            raise SolverError(f"the values {list(values)} are too large to be told apart exactly")
        if not (self._least(self.levels) <= row).all(axis=1).any():
            is_kept = np.asarray((self.levels < self._least(row)).any(axis=1))
            self.entries = [x for x, kept in zip(self.entries, is_kept, strict=True) if kept]
            self.entries.append(Entry(levels, values, solution, now))
            self.levels = np.vstack([self.levels[is_kept], row])
            if self.is_strict and (row + self.noise(row) < self.empty).all(axis=1).any():
                self.distrust()
                raise contradiction(values)
        return levels

    def proof_rows(self) -> list[Sequence[float]]:
        return list(np.column_stack([self.empty[:, 1:] - 1, self.empty[:, 0]]).tolist())

    def add_proof_row(self, row: Sequence[float]) -> None:
        self._exclude(np.array([row[-1], *(level + 1 for level in row[:-1])], dtype=np.float64))

    def zone_at(self, request: Request) -> Probe:
        start = self.best_within(request.bound, request.first)
        solution = None if start is None else start.solution
        return Probe(request.bound, -math.inf, math.inf, solution, request=request)

    def add_zone(self, probe: Probe) -> None:
        for corner in probe.corners:
            self._exclude(np.array(corner, dtype=np.float64))

    def distrust(self) -> None:
        """Drop every proof: a solver that was wrong once may be wrong elsewhere."""
        self.is_contradicted, self.empty = True, self.empty[:0]
        self.corners = np.full((1, len(self.scales)), -np.inf)

    def best_within(self, bound: Sequence[float], axis: int = 0) -> Entry | None:
        rows = np.flatnonzero((self.levels[:, 1:] <= bound).all(axis=1))
        return self.entries[rows[self.levels[rows, axis].argmin()]] if len(rows) else None

    def is_proven(self) -> Bools:
        """For each entry, whether no corner leaves room to dominate it."""
        is_equal = are_below(self._least(self.levels), self.corners).T
        return np.asarray(~(are_below(self.corners, self.levels) & ~is_equal).any(axis=0))

    def points(self) -> tuple[Point, ...]:
        judged = list(zip(self.entries, self.is_proven().tolist(), strict=True))
        chosen = (judged[row] for row in self._reported())
        return tuple(Point(x.values, x.solution, proven, x.found_at) for x, proven in chosen)

    def unexplored(self) -> tuple[Region, ...]:
        """A box for each corner that no reported point weakly dominates."""
        levels = self.levels[self._reported()]
        corners = self.corners[~are_below(self._least(levels), self.corners).any(axis=0)]
        worst: Floats = np.empty(corners.shape)
        for axis, column in enumerate(levels.T):
            is_rival = are_below(np.delete(levels, axis, 1), np.delete(corners, axis, 1))
            worst[:, axis] = np.where(is_rival, column[:, None] - 1, np.inf).min(0, initial=np.inf)
        best: Floats = corners - self.is_continuous  # a level is a rounded value
        return tuple(
            Region(*(tuple(map(Scale.limit, self.scales, each)) for each in box))
            for box in zip(best.tolist(), worst.tolist(), strict=True)
        )

    def _least(self, levels: Floats) -> Floats:
        """The least levels that count as equal to these: continuous ones have about 9 digits."""
        return np.asarray(levels - self.noise(levels) / 10)

    def _reported(self) -> list[int]:
        """All entries, or if they are too many, each time the one that is worst represented."""
        if len(self.entries) <= self.size:
            return list(range(len(self.entries)))
        errors = shortfalls(self.levels, self.levels, np.ptp(self.levels, axis=0))
        chosen = [int((errors.max(axis=1) if self.size == 1 else self.levels[:, 0]).argmin())]
        while len(chosen) < self.size:
            chosen.append(int(errors[chosen].min(axis=0).argmax()))
        return chosen

    def _exclude(self, corner: Floats) -> None:
        """Record that no solution lies strictly below a corner."""
        is_cut = (self.corners < corner).all(axis=1)
        if self.is_contradicted or not is_cut.any():
            return
        is_witness = (self.levels + self.noise(self.levels) < corner).all(axis=1)
        if self.is_strict and is_witness.any():
            self.distrust()
            raise contradiction(self.entries[is_witness.argmax()].values)
        self.empty = np.vstack([self.empty[(self.empty > corner).any(axis=1)], corner])
        is_raised = np.eye(len(corner), dtype=np.bool_)[np.isfinite(corner)]
        parts = np.where(is_raised[:, None], corner, self.corners[is_cut]).reshape(-1, len(corner))
        parts = np.unique(parts, axis=0)
        corners = np.vstack([self.corners[~is_cut], parts])
        is_needed = are_below(corners, parts).sum(axis=0) == 1
        self.corners = np.vstack([self.corners[~is_cut], parts[is_needed]])
