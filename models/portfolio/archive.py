"""The best portfolios so far, and the zones in which a better one must lie."""

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.dominance import nondominated
from matheur.models.portfolio.slave import Slave, Staffed

# Benefit levels are whole, so half a level tells "more" from "as much" whatever the rounding.
_HALF_LEVEL = 0.5


class Archive:
    """Values are the benefit levels and the slave's gain, all maximised.

    A portfolio is new if its values reach some row of `zones`. If they reach none, a member is as
    good in every benefit, and in gain to within the slave's tolerance.
    """

    def __init__(self, slave: Slave) -> None:
        self._arrays = arrays = slave.arrays
        levels = np.abs(np.vstack([arrays.project_levels, arrays.interaction_levels])).sum(axis=0)
        self._steps = np.append(np.full(len(levels), _HALF_LEVEL), slave.tolerance)
        self.zones: Floats = -2 * np.append(levels + 1, slave.gain_scale)[None, :]
        self._members: list[tuple[Floats, Staffed, float]] = []

    def __len__(self) -> int:
        return len(self._members)

    def is_new(self, values: Floats, margins: Floats | float = 0) -> bool:
        return bool((values >= self.zones + margins).all(axis=1).any())

    def add(self, staffed: Staffed, now: float) -> bool:
        """Keep the portfolio if it is new."""
        values = np.append(self._arrays.levels(staffed.chosen), staffed.gain)
        is_hit = (values >= self.zones).all(axis=1)
        if not is_hit.any():
            return False
        is_raised = np.eye(len(values), dtype=bool)
        parts = np.where(is_raised, values + self._steps, self.zones[is_hit, None, :])
        zones = np.vstack([self.zones[~is_hit], *parts])
        self.zones = zones[nondominated(zones)]
        self._members = [each for each in self._members if (each[0] > values).any()]
        self._members.append((values, staffed, now))
        return True

    @property
    def ranges(self) -> Floats:
        """The largest size of each value."""
        ranges: Floats = np.abs([values for values, _, _ in self._members]).max(axis=0)
        return ranges

    def front(self) -> list[tuple[Staffed, float]]:
        """Members with the time of their finding, without those that only noise keeps in."""
        kept, front = np.empty((0, len(self._steps))), []
        for values, staffed, now in sorted(self._members, key=lambda each: tuple(-each[0])):
            if not (values < kept + self._steps).all(axis=1).any():
                kept = np.vstack([kept, values])
                front.append((staffed, now))
        return front
