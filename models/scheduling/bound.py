"""The least cost of each duration, if skills and the smallest dedication are left aside."""

from dataclasses import dataclass

import moocore
import numpy as np
from numpy.typing import ArrayLike

from matheur.core.arrays import Floats
from matheur.core.checks import check_count
from matheur.core.dominance import nondominated
from matheur.heuristics.archive import representatives
from matheur.models.scheduling.arrays import Arrays
from matheur.models.scheduling.referee import TOLERANCE

# How far beyond the worst values hypervolumes end, as a share of the bound's ranges.
_MARGIN = 0.1


@dataclass(frozen=True, eq=False)
class Bound:
    """A broken line below which no plan lies. `corners` are its (cost, duration), cheapest first.

    In a duration T, an employee works at most T times the maximum dedication, and no plan costs
    less than one that fills the cheapest first. At each corner, a further salary is fully used.
    """

    corners: Floats

    def cost(self, duration: ArrayLike) -> Floats:
        """What a plan of this duration costs at least: infinity if none is so short."""
        costs, durations = self.corners[::-1].T
        given = np.asarray(duration, float)
        is_too_short = given < durations[0] * (1 - 2 * TOLERANCE)
        return np.where(is_too_short, np.inf, np.interp(given, durations, costs))

    def sample(self, points: int = 1000) -> Floats:
        """At most so many points on the line, placed for a large hypervolume."""
        check_count("points", points, 1)
        corners = self.corners
        if len(corners) == 1 or points == 1:
            return corners[-1:].copy()
        if points < 4 * len(corners):  # too few to spend one on every corner
            dense = self.sample(8 * len(corners))
            return dense[representatives(dense, points)]
        # n steps under a piece lose its box / 2n, and the sum is least with n as the box's root.
        roots = np.append(0, np.cumsum(np.sqrt(-np.diff(corners, axis=0).prod(axis=1))))
        steps = 1 + np.diff(np.round(roots / roots[-1] * (points - len(corners)))).astype(int)
        pieces = zip(corners[:-1], corners[1:], steps, strict=True)
        return np.vstack([*(np.linspace(*each, endpoint=False) for each in pieces), corners[-1]])

    @property
    def reference_point(self) -> Floats:
        """A tenth of the ranges beyond the worst values. For one point, a tenth of the values."""
        worst = self.corners.max(axis=0)
        widths = np.ptp(self.corners, axis=0) if len(self.corners) > 1 else worst
        return np.asarray(worst + _MARGIN * np.where(widths > 0, widths, 1))

    def gap(self, values: ArrayLike) -> float:
        """The share of the whole line's hypervolume that these (cost, duration) rows lack."""
        points, far = np.asarray(values, dtype=float).reshape(-1, 2), self.reference_point
        whole = moocore.hypervolume(self.corners, ref=far)
        whole -= np.diff(self.corners, axis=0).prod(axis=1).sum() / 2  # a triangle for each step
        share = moocore.hypervolume(points, ref=far) / whole if len(points) else 0.0
        return max(0.0, float(1 - share))


def bound_of(arrays: Arrays) -> Bound:
    salary, capacity = arrays.salary[arrays.cheapest_first], arrays.capacity[arrays.cheapest_first]
    is_last_of_salary = np.append(np.diff(salary) > 0, True)
    durations = arrays.effort.sum() / np.cumsum(capacity)
    corners = np.column_stack([durations * np.cumsum(salary * capacity), durations])
    corners = corners[is_last_of_salary]
    return Bound(corners[nondominated(corners)])
