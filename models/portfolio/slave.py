"""The slave problem (Benders subproblem): a portfolio's best staffing, and its optimality cut."""

import itertools
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Bools, Floats
from matheur.core.budget import Budget
from matheur.models.portfolio.arrays import Arrays
from matheur.models.portfolio.bounds import Cut, Cuts, lagrangian_cut
from matheur.models.portfolio.feasibility import Feasibility
from matheur.models.portfolio.lp import TOLERANCE, Allocation, StaffingLP
from matheur.solvers.highs_session import NoOptimumError

# Gains that differ by less than this share of the most that could be gained count as equal.
_GAIN_TOLERANCE = 1e-8
_MAX_WEIGHTINGS = 10
# No profile is ever ignored, so that ties in the others go its way.
_LEAST_WEIGHT = 1e-3


class Staffed(NamedTuple):
    chosen: Bools
    allocation: Allocation
    gain: float  # weighted
    gains: Floats  # by profile


class Slave:
    """Staffs portfolios for one weighting of the profiles, and keeps every answer and cut.

    No optimum is taken on trust: the cut from its duals must prove it.
    """

    def __init__(self, arrays: Arrays, weights: Floats, known: Feasibility | None = None) -> None:
        self.arrays, self.known = arrays, known or Feasibility(arrays)
        self.weights, self.rates = weights, np.tensordot(weights, arrays.rates, 1)
        self.gain_scale = _gain_scale(arrays, self.rates, self.known.is_possible)
        self.tolerance = _GAIN_TOLERANCE * self.gain_scale
        self.bounds = Cuts(len(arrays.project_names), is_gain=True)
        self.bounds.add(lagrangian_cut(arrays, np.zeros_like(arrays.span_capacity), self.rates))
        self.solves = 0
        self._lp: StaffingLP | None = None
        self._warm: dict[bytes, Staffed] = {}
        self._cold: dict[bytes, Staffed] = {}

    def staff(self, chosen: Bools, budget: Budget) -> Staffed | None:
        """A best staffing, or None if there is none. Which of several depends on the past."""
        key = chosen.tobytes()
        if key in self._warm or not self.known.admits(chosen, budget):
            return self._warm.get(key)
        if not chosen[self.arrays.owner].any() or not self.rates.any():
            return self.staff_afresh(chosen, budget)
        self._lp = self._lp or StaffingLP(self.arrays, self.known.is_possible, self.rates)
        try:
            self._warm[key] = self._solve(self._lp, chosen, budget)
        except NoOptimumError:
            self._lp = None
            return self.staff_afresh(chosen, budget)
        return self._warm[key]

    def staff_afresh(self, chosen: Bools, budget: Budget) -> Staffed | None:
        """The same best staffing every time, from an LP of this portfolio alone."""
        key = chosen.tobytes()
        if key in self._cold or not self.known.admits(chosen, budget):
            return self._cold.get(key)
        if chosen[self.arrays.owner].any():
            # Where nothing is gained, the least time is best.
            rates = self.rates if self.rates.any() else self.rates - 1
            staffed = self._solve(StaffingLP(self.arrays, chosen, rates), chosen, budget)
        else:
            idle = np.empty(0, dtype=np.int64), np.empty(0), np.zeros(self.arrays.is_open.shape)
            staffed = self._valued(chosen, Allocation(*idle))
        self._cold[key] = self._warm[key] = staffed
        return staffed

    def _solve(self, lp: StaffingLP, chosen: Bools, budget: Budget) -> Staffed:
        _, duals = lp.solve(chosen, budget)
        self.solves += 1
        staffed = self._valued(chosen, lp.allocation(chosen))
        if self.rates.any():
            self.bounds.add(self._proof(staffed, duals))
        return staffed

    def _proof(self, staffed: Staffed, duals: Floats) -> Cut:
        # A tiny efficiency magnifies a dual that is too low by the solver's tolerance.
        for increase in (0, TOLERANCE * np.abs(self.rates).max()):
            cut = lagrangian_cut(self.arrays, duals + increase, self.rates)
            if abs(cut.at(staffed.chosen) - staffed.gain) <= self.tolerance:
                return cut
        raise NoOptimumError("HiGHS calls a staffing best, and its proof does not hold")

    def _valued(self, chosen: Bools, allocation: Allocation) -> Staffed:
        employee, competency, _ = np.unravel_index(allocation.places, self.arrays.is_able.shape)
        gain = float(self.rates[employee, competency] @ allocation.times)
        gains = self.arrays.rates[:, employee, competency] @ allocation.times
        return Staffed(chosen.copy(), allocation, gain, gains)


def weightings(arrays: Arrays) -> Floats:
    """An even lattice of weights for the profiles, one a row, each scaled by its largest rate."""
    count = len(arrays.rates)
    if count <= 1:
        return np.ones((1, count))
    lattice: list[tuple[int, ...]] = []
    for size in itertools.count(1):
        finer = list(itertools.combinations_with_replacement(range(count), size))
        if size > 2 and len(finer) > _MAX_WEIGHTINGS:
            break
        lattice = finer
    shares = np.array([np.bincount(row, minlength=count) / len(row) for row in lattice])
    largest = np.abs(arrays.rates).max(axis=(1, 2))
    weights: Floats = np.maximum(shares, _LEAST_WEIGHT) / np.where(largest > 0, largest, 1)
    return weights


def slaves_of(arrays: Arrays) -> list[Slave]:
    known = Feasibility(arrays)
    return [Slave(arrays, weights, known) for weights in weightings(arrays)]


def _gain_scale(arrays: Arrays, rates: Floats, is_possible: Bools) -> float:
    """No gain is larger in size: all time, or all work, at its best rate."""
    by_time = np.abs(rates).max(axis=1) @ arrays.capacity.sum(axis=1)
    per_work = (np.abs(rates) / np.where(arrays.efficiency > 0, arrays.efficiency, 1)).max(axis=0)
    by_work = (per_work[arrays.competency] * arrays.work) @ is_possible[arrays.owner]
    return float(min(by_time, by_work)) or 1.0
