"""Bound sets for two objectives, as two sorted lists.

The solutions form a staircase above the front, and the proofs one below it. A zone is a gap
between the two. The order in which they came, from whichever worker or run, makes no difference.
"""

import bisect
import math
import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from matheur.core.front import Point, Region, Scale, Values
from matheur.exact.bound_sets import contradiction
from matheur.exact.zone import ObjectiveSpace, Zone


class Entry(NamedTuple):
    """A feasible solution with its two levels."""

    first: int
    second: int
    values: Values
    solution: Any
    found_at: float


class Proof(NamedTuple):
    """No solution with a second level of at most `bound` has a first level below `lower`."""

    bound: float
    lower: float


class BiobjectiveBoundSets:
    """Nondominated solutions and proofs. The front is complete when no zone is open."""

    def __init__(self, space: ObjectiveSpace, cutoff_factor: float | None = None) -> None:
        self.space = space
        self.cutoff_factor = cutoff_factor
        self.entries: list[Entry] = []  # nondominated: first rising, second falling
        self.proofs: list[Proof] = []  # none implied by another: bound rising, lower falling
        self.is_contradicted = False

    @property
    def scales(self) -> tuple[Scale, ...]:
        return self.space.scales

    def enter(self, values: Values, solution: Any, now: float) -> tuple[int, int]:
        first, second = (s.level(v) for s, v in zip(self.space.scales, values, strict=True))
        self.add_entry(Entry(first, second, values, solution, now))
        return first, second

    def proof_rows(self) -> list[Sequence[float]]:
        return list(self.proofs)

    def add_proof_row(self, row: Sequence[float]) -> None:
        self.add_proof(Proof(*row))

    def add_entry(self, entry: Entry) -> None:
        rival = self.best_within(entry.second)
        if rival is not None and rival.first <= entry.first:
            return
        begin = end = bisect.bisect_left(self.entries, entry.first, key=lambda each: each.first)
        while end < len(self.entries) and self.entries[end].second >= entry.second:
            end += 1
        self.entries[begin:end] = [entry]
        if entry.first < self.lower(entry.second):
            self._fail(entry)

    def add_proof(self, proof: Proof) -> None:
        if self.is_contradicted or proof.lower <= self.lower(proof.bound):
            return
        witness = self.best_within(proof.bound)
        if witness is not None and witness.first < proof.lower:
            self._fail(witness)
        begin = end = bisect.bisect_right(self.proofs, proof.bound, key=lambda each: each.bound)
        while begin > 0 and self.proofs[begin - 1].lower <= proof.lower:
            begin -= 1
        self.proofs[begin:end] = [proof]

    def add_zone(self, zone: Zone) -> None:
        """Keep what an engine has claimed, whether or not it closed the zone."""
        is_empty = zone.lower > self.space.ceiling(zone.bound)
        self.add_proof(Proof(zone.bound, math.inf if is_empty else zone.lower))

    def distrust(self) -> None:
        """Drop every proof: a solver that was wrong once may be wrong elsewhere."""
        self.is_contradicted = True
        self.proofs.clear()
        self.space = ObjectiveSpace(self.space.scales)

    def best_within(self, bound: float) -> Entry | None:
        index = bisect.bisect_left(self.entries, -bound, key=lambda each: -each.second)
        return self.entries[index] if index < len(self.entries) else None

    def lower(self, bound: float) -> float:
        """The least first level that a solution within the bound may have."""
        if bound < self.space.floor:
            return math.inf
        index = bisect.bisect_left(self.proofs, bound, key=lambda each: each.bound)
        return self.proofs[index].lower if index < len(self.proofs) else -math.inf

    @property
    def cutoff(self) -> float:
        """The largest first level of interest. It only falls, as better solutions turn up."""
        if self.cutoff_factor is None or not self.entries:
            return math.inf
        scale, best = self.space.scales[0], self.entries[0].first
        allowance = (Fraction(str(self.cutoff_factor)) - 1) * abs(scale.offset + scale.step * best)
        return best + math.floor(allowance / abs(scale.step))

    def zone_at(self, bound: float) -> Zone:
        limit = min(self.cutoff, self.space.ceiling(bound))
        if (start := self.best_within(bound)) is None:
            return Zone(bound, self.lower(bound), limit)
        return Zone(bound, self.lower(bound), min(limit, start.first - 1), start.solution)

    def open_zones(self, top: float = math.inf) -> Iterator[Zone]:
        """The zones that may still hold a point, from the bound `top` downwards."""
        bound = top
        while True:
            if not (zone := self.zone_at(bound)).is_closed:
                yield zone
            start = self.best_within(bound)
            if start is None or start.first > self.cutoff:
                return
            bound = start.second - 1

    def points(self) -> tuple[Point, ...]:
        cutoff = self.cutoff
        return tuple(
            Point(entry.values, entry.solution, self._is_proven(entry), entry.found_at)
            for entry in self.entries
            if entry.first <= cutoff
        )

    def unexplored(self) -> tuple[Region, ...]:
        first, second = self.space.scales
        return tuple(
            Region(
                best=(first.limit(zone.lower), second.limit(self._floor(zone.limit))),
                worst=(first.limit(zone.limit), second.limit(zone.bound)),
            )
            for zone in self.open_zones()
        )

    def _floor(self, limit: float) -> float:
        """The least second level that a solution with a first level up to `limit` may have."""
        limit = min(limit, sys.float_info.max)  # an infinite `lower` excludes every level
        count = bisect.bisect_left(self.proofs, -limit, key=lambda each: -each.lower)
        return max(self.space.floor, self.proofs[count - 1].bound + 1 if count else -math.inf)

    def _is_proven(self, entry: Entry) -> bool:
        tighter = entry.second - 1
        has_no_twin = self.lower(tighter) > min(entry.first, self.space.ceiling(tighter))
        return self.lower(entry.second) >= entry.first and has_no_twin

    def _fail(self, witness: Entry) -> None:
        self.distrust()
        raise contradiction(witness.values)
