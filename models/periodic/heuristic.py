"""The default search: annealing runs aimed at all parts of the front, with one archive."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from matheur.core.budget import StopReason
from matheur.core.errors import BudgetSpentError
from matheur.core.events import Progress
from matheur.core.front import Point
from matheur.core.method import Outcome, Run
from matheur.heuristics.archive import representatives
from matheur.heuristics.search import approximate
from matheur.io.fields import Within
from matheur.models.periodic.annealer import COLD, Annealer
from matheur.models.periodic.enumeration import front_rows
from matheur.models.periodic.problem import PeriodicProblem
from matheur.models.periodic.state import Scalarisation
from matheur.models.plain import OwnMethod
from matheur.runtime.checkpoints import hold_time

_MIN_ARCHIVE = 400
_STEPS_PER_CUSTOMER = 10_000
_DEFAULT_WORK = 3 * 10**8
_STEPS_TO_MEND = 100
_MIN_CYCLE, _FIRST_CYCLE = 100, 5000
_GROWTH = 4
# Temperatures, in mean legs.
_HOT, _WARM = 1.0, 0.3
# Weights of stock-out, in mean legs for the usual difference between a customer's options.
_TIE_BREAK = 1e-6
_SLOPES = (0.3, 1.0, 3.0, 10.0, 100.0)
_GAP_ROUNDS = 60
_REPORT_EVERY_SECONDS = 0.2


@dataclass(frozen=True, kw_only=True)
class PeriodicHeuristic(OwnMethod[PeriodicProblem]):
    """Ruin and recreate across days, under simulated annealing.

    An evaluation is one ruin and recreate. A front of more than `max_points` is thinned.
    """

    name = "heuristic"
    _problem_type = PeriodicProblem
    is_heuristic = True

    max_points: Annotated[int, Within(1, 10_000)] = 200

    def _solve(self, problem: PeriodicProblem, run: Run) -> Outcome:
        try:
            points = _Sweep(problem, self.max_points, run).front()
        except BudgetSpentError:
            points = ()
        ran_out = StopReason.TIME_LIMIT if run.budget.is_limited else StopReason.FINISHED
        return approximate(points, run.budget.stop_reason or ran_out)


class _Sweep:
    """Cycles of growing length, of which each covers the whole front."""

    def __init__(self, problem: PeriodicProblem, max_points: int, run: Run) -> None:
        self._problem, self._max_points = problem, max_points
        self._budget, self._rng, self._emit = run.budget, run.rng, run.emit
        capacity = max(2 * max_points, _MIN_ARCHIVE)
        self._annealer = annealer = Annealer(problem._arrays, capacity, run)
        self._archive = annealer.archive
        self._began, self._next_report = run.budget.elapsed, 0.0
        usual = min(_STEPS_PER_CUSTOMER * len(problem.customers), _DEFAULT_WORK // annealer.work)
        self._max_steps = run.budget.max_evaluations if run.budget.is_limited else usual
        instance = annealer.instance
        first = instance.schedules.first[1:]
        spreads = np.add.reduceat(instance.stock_out, first[:-1]) / np.diff(first)
        spreads -= instance.least[1:]
        spreads = spreads[spreads > 1e-9 * instance.least[1:] + 1e-200]
        self._unit = annealer.edge / float(spreads.mean()) if len(spreads) else 0.0

    def front(self) -> tuple[Point, ...]:
        self._anneal_linear(0.0, _MIN_CYCLE, COLD)  # shows the speed
        steps = _FIRST_CYCLE
        while self._budget.stop_reason is None and self._budget.evaluations < self._max_steps:
            # A cycle that the next one could not follow in full takes all that is left.
            left = self._steps_left()
            self._cycle(max(int(left), _MIN_CYCLE) if left < (1 + _GROWTH) * steps else steps)
            steps *= _GROWTH
        ranks = representatives(self._archive.values, self._max_points)
        points = [self._point(rank) for rank in ranks]
        values = np.array([point.values for point in points]).reshape(-1, 2)
        return tuple(points[row] for row in front_rows(values))

    def _cycle(self, steps: int) -> None:
        """The cheap end, then rising weights of stock-out, then the gaps between the points."""
        cheap = Scalarisation(_TIE_BREAK * self._unit, 0.0, 0.0)
        self._anneal(0, cheap, 0.2 * steps, _HOT)
        for slope in _SLOPES:
            self._anneal_linear(slope * self._unit, 0.04 * steps, _HOT * max(1, slope / 10))
        for _ in range(_GAP_ROUNDS):
            self._fill_gap(0.55 * steps / _GAP_ROUNDS)
        self._anneal(0, cheap, 0.05 * steps, _WARM)

    def _anneal_linear(self, slope: float, steps: float, hot: float) -> None:
        values = self._archive.values
        start = int(np.argmin(values @ [1, slope])) if len(values) else 0
        self._anneal(start, Scalarisation(slope, 0.0, 0.0), steps, hot)

    def _fill_gap(self, steps: float) -> None:
        """Aim between two neighbours on the front, the likelier the farther apart they are."""
        values, rng = self._archive.values, self._rng
        if len(values) < 2:
            self._anneal_linear(self._unit * 10 ** rng.uniform(-2, 2), steps, _WARM)
            return
        widths = np.hypot(*(np.diff(values, axis=0) / np.ptp(values, axis=0)).T)
        rank = int(rng.choice(len(widths), p=widths / widths.sum()))
        reach = 1 + len(values) // 10
        rise, fall = values[min(rank + reach, len(widths))] - values[max(rank + 1 - reach, 0)]
        slope, bound = float(-rise / fall), float(rng.uniform(*values[[rank + 1, rank], 1]))
        objective = Scalarisation(slope * rng.uniform(0, 1), bound, 2 * slope)
        self._anneal(rank + int(rng.integers(2)), objective, steps, _WARM * 2 ** rng.uniform(-2, 1))

    def _anneal(self, start: int, objective: Scalarisation, steps: float, hot: float) -> None:
        if self._budget.stop_reason is None:
            # A short run could not mend what the full temperature would break.
            hot *= min(1, math.sqrt(steps / (_STEPS_TO_MEND * len(self._problem.customers))))
            for _ in self._annealer.cool(start, objective, math.ceil(steps), max(hot, COLD)):
                self._report()

    def _report(self) -> None:
        budget, points = self._budget, min(int(self._archive.size[0]), self._max_points)
        if budget.elapsed >= self._next_report:
            self._next_report = budget.elapsed + _REPORT_EVERY_SECONDS
            hold_time(budget, points, lambda: self._point(0).solution)
            self._emit(Progress(points, evaluations=budget.evaluations))

    def _steps_left(self) -> float:
        """The clock has a say only where no count ends the run, so that such runs repeat."""
        budget = self._budget
        if self._max_steps < math.inf:
            return self._max_steps - budget.evaluations
        speed = budget.evaluations / max(budget.elapsed - self._began, 1e-6)
        return speed * budget.seconds_left

    def _point(self, rank: int) -> Point:
        plan = self._annealer.plan(slot := self._archive.used_slots[rank])
        found_at = float(self._archive.found_at[slot])
        return Point(self._problem.evaluate(plan), plan, found_at=found_at)
