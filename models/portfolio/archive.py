"""The upper bound set of one slave, and the search zones in which a new point must lie."""

from dataclasses import dataclass

import numpy as np

from matheur.core.arrays import Bools, Floats
from matheur.core.front import Point
from matheur.exact.local_upper_bounds import LocalUpperBounds
from matheur.models.portfolio.slave import Slave, Staffed

# Benefit levels are whole, so half a level tells "more" from "as much" whatever the rounding.
HALF_LEVEL = 0.5


@dataclass
class Member:
    """A portfolio with its staffing, or once that is checked, with its point."""

    values: Floats
    chosen: Bools
    solution: Staffed | Point
    found_at: float


class Archive:
    """Values are the benefit levels and the slave's gain, all maximised.

    A portfolio is new if its values exceed some row of `zones`. If they exceed none, a member is
    as good in every benefit, and in gain to within the slave's tolerance.
    """

    def __init__(self, slave: Slave) -> None:
        self.slave, arrays = slave, slave.arrays
        levels = np.abs(np.vstack([arrays.project_levels, arrays.interaction_levels])).sum(axis=0)
        self._steps = np.append(np.full(len(levels), HALF_LEVEL), slave.tolerance)
        self._region = LocalUpperBounds(2 * np.append(levels + 1, slave.gain_scale))
        self.zones: Floats = -self._region.rows()
        self.values: Floats = np.empty((0, len(self._steps)))  # of the members
        self._members: list[Member] = []

    def __len__(self) -> int:
        return len(self._members)

    def is_new(self, values: Floats, margins: Floats | float = 0) -> bool:
        return bool((values > self.zones + margins).all(axis=1).any())

    def add(self, staffed: Staffed, now: float) -> None:
        self._offer(staffed.chosen, staffed.gain, staffed, now)

    def restore(self, point: Point) -> None:
        """Take over a point of an earlier run, with no LP."""
        gain = self.slave.weights @ point.values[len(self._steps) - 1 :]
        self._offer(self.slave.arrays.mask(point.solution.projects), float(gain), point, 0.0)

    def front(self) -> list[Member]:
        """The members by falling first benefit, without those that only noise keeps in."""
        kept, front = self.values[:0], []
        for member in sorted(self._members, key=lambda each: tuple(-each.values)):
            if not (member.values < kept + self._steps).all(axis=1).any():
                kept = np.vstack([kept, member.values])
                front.append(member)
        return front

    def _offer(self, chosen: Bools, gain: float, solution: Staffed | Point, now: float) -> None:
        if self.is_new(values := np.append(self.slave.arrays.levels(chosen), gain)):
            self._region.add(-(values + self._steps)[None])
            self.zones = -self._region.rows()
            kept = np.flatnonzero((self.values > values).any(axis=1))
            self._members = [self._members[row] for row in kept.tolist()]
            self._members.append(Member(values, chosen.copy(), solution, now))
            self.values = np.vstack([self.values[kept], values])
