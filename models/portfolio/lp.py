"""The reduced staffing LP."""

from collections import deque
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from matheur.core.arrays import Bools, Floats, Ints
from matheur.core.budget import Budget
from matheur.models.portfolio.arrays import Arrays
from matheur.solvers.lp import DUAL, PRIMAL, LinearProgram

TOLERANCE = 1e-9
_OPTIONS = {
    "simplex_update_limit": 50,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
}
_MAX_BASES = 500


class Allocation(NamedTuple):
    """The times above 0, as flat places in (employee, competency, span), and the work done."""

    places: Ints
    times: Floats
    work: Floats  # by package and span


class StaffingLP:
    """Maximises the gain of any portfolio within `projects`, from an earlier basis.

    Columns are the time of an employee in a competency and span, and the work on a package in a
    span. Rows limit each employee's time in a span, balance time and work in each competency and
    span, and complete each package. A portfolio only sets bounds.

    Without `rates`, work may be left undone, and the LP leaves the least. Its duals are then a
    Farkas ray, which HiGHS often fails to give for an infeasible LP.
    """

    def __init__(self, arrays: Arrays, projects: Bools, rates: Floats | None = None) -> None:
        self._arrays = arrays
        self._packages = np.flatnonzero(projects[arrays.owner])
        self._works = np.nonzero(arrays.is_open & projects[arrays.owner, None])
        self._places = np.flatnonzero(arrays.is_able & self._needs(projects))
        # The primal method is twice as fast at finding the least shortage.
        self._lp = LinearProgram(**_OPTIONS, simplex_strategy=PRIMAL if rates is None else DUAL)
        costs = np.zeros_like(arrays.efficiency) if rates is None else rates
        self._scale = float(np.abs(costs).max()) or 1.0
        rows, count = self._build(costs / self._scale, self._needs(projects)), len(self._packages)
        self._demands = np.arange(rows - count, rows)
        limits = np.where(arrays.limit < arrays.work, arrays.limit, np.inf)
        self._upper = np.r_[np.full(len(self._places), np.inf), limits[self._works[0]]]
        self._bases: deque[Any] = deque(maxlen=_MAX_BASES)
        self._solved: Floats = np.empty((0, count))  # the demands of each of those
        if rates is None:
            shortages = np.ones(count), self._demands, np.arange(count + 1)
            self._lp.add_columns(np.ones(count), csr_array(shortages, shape=(count, rows)))

    def solve(self, chosen: Bools, budget: Budget) -> tuple[float, Floats]:
        """The least cost, and the capacities' duals by employee and span."""
        capacity = self._arrays.span_capacity
        demands = (self._arrays.work * chosen[self._arrays.owner])[self._packages]
        self._set_bounds(chosen, demands)
        self._start_near(demands)
        value, self._primal, duals = self._lp.solve(budget)
        self._bases.appendleft(self._lp.basis)
        self._solved = np.vstack([demands, self._solved[: _MAX_BASES - 1]])
        duals = np.abs(duals[: capacity.size]).reshape(capacity.shape)
        return value * self._scale, duals * self._scale

    def allocation(self, chosen: Bools) -> Allocation:
        """The solution for the portfolio that was solved last."""
        times, amounts = np.split(self._primal, [len(self._places)])
        work = np.zeros(self._arrays.is_open.shape)
        work[self._works] = np.maximum(amounts, 0)
        work[~chosen[self._arrays.owner]] = 0
        return Allocation(self._places[times > 0], times[times > 0], work)

    def _needs(self, chosen: Bools) -> Bools:
        """By competency and span, whether one of the projects can have work done."""
        arrays = self._arrays
        package, span = np.nonzero(arrays.is_open & chosen[arrays.owner, None])
        needs = np.zeros(arrays.is_able.shape[1:], dtype=bool)
        needs[arrays.competency[package], span] = True
        return needs

    def _start_near(self, demands: Floats) -> None:
        """Take the basis of the most similar portfolio so far."""
        if self._bases:
            distances = np.abs(self._solved - demands).sum(axis=1)
            if (nearest := int(distances.argmin())) > 0:
                self._lp.basis = self._bases[nearest]

    def _set_bounds(self, chosen: Bools, demands: Floats) -> None:
        arrays, needs = self._arrays, self._needs(chosen).ravel()
        self._lp.fix_rows(self._demands, demands)
        # Fixing the columns that must be 0 anyway saves many degenerate pivots.
        is_free = np.r_[needs[self._places % needs.size], chosen[arrays.owner[self._works[0]]]]
        self._lp.set_upper_bounds(np.where(is_free, self._upper, 0))

    def _build(self, rates: Floats, is_needed: Bools) -> int:
        """Add the rows and columns, and give the number of rows."""
        arrays = self._arrays
        employee, competency, span = np.unravel_index(self._places, arrays.is_able.shape)
        package, work_span = self._works
        cells, others = arrays.span_capacity.size, int(is_needed.sum()) + len(self._packages)
        balance = cells + np.cumsum(is_needed).reshape(is_needed.shape) - 1
        demand = cells + is_needed.sum() + np.searchsorted(self._packages, package)
        rows = np.r_[
            np.c_[employee * is_needed.shape[1] + span, balance[competency, span]],
            np.c_[balance[arrays.competency[package], work_span], demand],
        ]
        entries = np.ones(rows.shape)
        entries[: len(span), 1] = arrays.efficiency[employee, competency]
        entries[len(span) :, 0] = -1
        lower = np.r_[np.full(cells, -np.inf), np.zeros(others)]
        self._lp.add_rows(lower, np.r_[arrays.span_capacity.ravel(), np.zeros(others)])
        matrix = entries.ravel(), rows.ravel(), 2 * np.arange(len(rows) + 1)
        costs = np.r_[-rates[employee, competency], np.zeros(len(package))]
        self._lp.add_columns(costs, csr_array(matrix, shape=(len(rows), len(lower))))
        return len(lower)
