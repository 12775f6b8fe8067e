"""From the reduced LP's allocation to who works on what in each period."""

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.models.portfolio.arrays import Arrays
from matheur.models.portfolio.data import PortfolioPlan, Work
from matheur.models.portfolio.slave import Staffed

# A time below this share of the capacity is the LP's rounding noise.
_NOISE = 1e-13


def plan_of(arrays: Arrays, staffed: Staffed) -> PortfolioPlan:
    labels = [
        (arrays.project_names[x.project], x.task.name, arrays.competency_names[x.competency])
        for x in arrays.packages
    ]
    rows = zip(*(column.tolist() for column in assignments(arrays, staffed)), strict=True)
    work = tuple(
        Work(*labels[int(package)], arrays.employee_names[who], period + 1, time)
        for package, who, period, time in rows
    )
    projects = tuple(arrays.project_names[i] for i in np.flatnonzero(staffed.chosen))
    return PortfolioPlan(projects, work)


def assignments(arrays: Arrays, staffed: Staffed) -> tuple[Ints, Ints, Ints, Floats]:
    """Packages, employees, periods from 0 and times.

    Time is split over packages by their work, and over a span's periods by capacity.
    """
    places, times, work = staffed.allocation
    employee, competency, span = np.unravel_index(places, arrays.is_able.shape)
    served = work[:, span] * (arrays.competency[:, None] == competency)
    package, entry = np.nonzero(served)
    employee, span = employee[entry], span[entry]
    shares = times[entry] * served[package, entry] / served.sum(axis=0)[entry]
    shares /= arrays.span_capacity[employee, span]
    is_worked = (arrays.span_of == span[:, None]) & (arrays.capacity[employee] > 0)
    row, period = np.nonzero(is_worked & (shares > _NOISE)[:, None])
    return package[row], employee[row], period, shares[row] * arrays.capacity[employee[row], period]
