"""The exact front of a tiny instance, by complete enumeration of the customers' schedules.

1. The shortest tour of each set of customers follows by dynamic programming (Held and Karp, 1962).
2. A second recursion adds one vehicle at a time. It gives a day's least cost for all deliveries.
3. A choice of schedules costs the sum of its days. Its stock-out is the sum over its customers.
"""

import math
from dataclasses import dataclass, replace
from functools import cache, reduce

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.core.budget import Budget, StopReason
from matheur.core.dominance import nondominated
from matheur.core.events import Progress
from matheur.core.front import Point
from matheur.core.method import Outcome, Run, Status
from matheur.exact.bound_sets import run_until_stopped
from matheur.exact.reporting import anywhere, report, restoring
from matheur.models.periodic.arrays import Arrays
from matheur.models.periodic.data import VALUE_TOLERANCE, PeriodicPlan
from matheur.models.periodic.problem import PeriodicProblem
from matheur.models.plain import OwnMethod, infeasible
from matheur.runtime.checkpoints import CheckpointTimer

_MAX_CUSTOMERS = 10
_MAX_CHOICES = 10**8
_MAX_TABLE_CELLS = 10**7
_QUICK_SHARE = 0.05
_BATCH = 2**17
_SAVE_EVERY_SECONDS = 2


@dataclass(frozen=True)
class EnumerateSchedules(OwnMethod[PeriodicProblem]):
    """Tries every choice of schedules, and routes each day by dynamic programming."""

    name = "enumerate"
    _problem_type = PeriodicProblem

    def _misfit(self, problem: PeriodicProblem) -> str | None:
        if any(each.history for each in problem.customers):
            return "the stock-out of a history is an estimate, which proves nothing"
        if len(problem.customers) > _MAX_CUSTOMERS or _effort(problem._arrays) > 1:
            return f"it takes up to {_MAX_CUSTOMERS} customers, and fewer if they have many options"
        return None

    def _solve(self, problem: PeriodicProblem, run: Run) -> Outcome:
        enumeration = _Enumeration(problem, run)
        outcome = enumeration.outcome(*run_until_stopped(enumeration.complete, run.budget))
        if outcome.status == Status.INFEASIBLE:
            return infeasible("no choice of schedules can be routed within the limits")
        return outcome


def is_quick(problem: PeriodicProblem) -> bool:
    """Whether the enumeration takes no more than a second or two."""
    fits = EnumerateSchedules().misfit(problem) is None
    return fits and _effort(problem._arrays) <= _QUICK_SHARE


def front_rows(values: Floats) -> Ints:
    """The finite, nondominated rows by ascending cost. Rounding noise makes no step."""
    rows = np.flatnonzero(np.isfinite(values[:, 0]))
    rows = rows[nondominated(values[rows])]
    kept: list[int] = []
    for row in rows[np.argsort(values[rows, 0])]:
        if kept and values[row, 1] >= values[kept[-1], 1] * (1 - VALUE_TOLERANCE):
            continue
        if kept and values[row, 0] <= values[kept[-1], 0] * (1 + VALUE_TOLERANCE):
            kept.pop()
        kept.append(row)
    return np.array(kept, dtype=np.int64)


def _effort(arrays: Arrays) -> float:
    """The larger share of the two limits that an instance takes."""
    choices = math.prod(np.diff(arrays.schedules.first[1:]).tolist())
    shapes, fleets = (arrays.schedules.longest_gap[1:].T + 1).tolist(), arrays.roads.fleet.tolist()
    cells = sum(math.prod(shape) * fleet for shape, fleet in zip(shapes, fleets, strict=True))
    return float(max(choices / _MAX_CHOICES, cells / _MAX_TABLE_CELLS))


class _Enumeration:
    """A choice of schedules is one number, whose digits are the customers' options."""

    def __init__(self, problem: PeriodicProblem, run: Run) -> None:
        self._problem, self._arrays, self._run = problem, (arrays := problem._arrays), run
        self._options = [arrays.options(node) for node in range(1, arrays.customers + 1)]
        self._shape = tuple(map(len, self._options))
        self._tours = _shortest_tours(arrays.roads.distance.tolist())
        self._days: list[_DayTable] = []
        self._count = math.prod(self._shape)
        with restoring(run) as state:
            self._next = range(self._count + 1).index(state.get("next", 0))
            self._front = [range(self._count).index(each) for each in state.get("front", ())]

    def complete(self) -> None:
        arrays, run, budget = self._arrays, self._run, self._run.budget
        stock_outs = np.split(arrays.stock_outs(budget), arrays.schedules.first[2:-1])
        self._days = [_DayTable(arrays, day, self._tours, budget) for day in range(arrays.days)]
        timer = CheckpointTimer(run, self.outcome, _SAVE_EVERY_SECONDS)
        while (begin := self._next) < self._count:
            budget.check()
            end = min(self._count, begin + int(min(_BATCH, budget.evaluations_left)))
            choices = np.concatenate([np.array(self._front, np.int64), np.arange(begin, end)])
            digits = np.unravel_index(choices, self._shape)
            gaps = self._gaps(digits)
            cost = sum(table.cost[tuple(gaps[:, :, day])] for day, table in enumerate(self._days))
            stock_out = sum(own[digit] for own, digit in zip(stock_outs, digits, strict=True))
            rows = front_rows(np.column_stack([cost, stock_out]))
            self._front, self._next = choices[rows].tolist(), end
            budget.spend(end - begin)
            run.emit(Progress(len(rows), evaluations=budget.evaluations))
            timer.save_if_due()

    def outcome(self, reason: StopReason, message: str = "") -> Outcome:
        problem, run, points = self._problem, self._run, []
        if self._days:
            # The front has judged the earlier points, with the tolerance that floats need.
            run, plans = replace(run, previous=None), map(self._plan, self._front)
            points = [Point(problem.evaluate(x), x, found_at=run.budget.elapsed) for x in plans]
        regions = [] if self._days and self._next == self._count else [anywhere(problem)]
        state = {"next": self._next, "front": self._front}
        return report(problem, run, points, regions, reason, message, checkpoint=state)

    def _plan(self, choice: int) -> PeriodicPlan:
        gaps = self._gaps(np.unravel_index([choice], self._shape))[:, 0]
        return self._arrays.plan(table.routes(gaps[:, day]) for day, table in enumerate(self._days))

    def _gaps(self, digits: tuple[Array, ...]) -> Array:
        """By customer, choice and day."""
        gaps = self._arrays.schedules.gaps
        return np.array([gaps[own][x] for own, x in zip(self._options, digits, strict=True)])


class _DayTable:
    """The least `cost` of one day, with an axis for each customer's gap. A gap of 0 is no visit."""

    def __init__(
        self, arrays: Arrays, day: int, tours: list[tuple[float, list[int]]], budget: Budget
    ) -> None:
        roads, shape = arrays.roads, (arrays.schedules.longest_gap[1:, day] + 1).tolist()
        nodes, self._tours = range(1, arrays.customers + 1), tours
        loads = np.ix_(*(roads.demand[node] * np.arange(1, shape[node - 1]) for node in nodes))
        self.cost: Floats = np.full(shape, np.inf)
        self.cost.flat[0] = 0
        # For each vehicle, the tour that it drives, or 0 if those before it need no help.
        self._driven: list[Array] = []
        for _ in range(roads.fleet[day]):
            fewer, driven = self.cost.copy(), np.zeros(shape, np.int16)
            for index, (travel, stops) in enumerate(tours):
                budget.check()
                if not stops or travel + roads.service[stops].sum() > roads.length_limit[day]:
                    continue
                served = tuple(slice(1, None) if x in stops else slice(None) for x in nodes)
                unserved = tuple(slice(1) if x in stops else slice(None) for x in nodes)
                load = reduce(np.add, (loads[node - 1] for node in stops))
                offer = fewer[unserved] + np.where(load <= roads.capacity[day], travel, np.inf)
                driven[served][offer < self.cost[served]] = index
                np.minimum(self.cost[served], offer, out=self.cost[served])
            self._driven.append(driven)

    def routes(self, gaps: Array) -> list[list[int]]:
        left, routes = gaps.copy(), []
        for driven in reversed(self._driven):
            routes.append(self._tours[driven[tuple(left)]][1])
            left[[node - 1 for node in routes[-1]]] = 0
        return routes


def _shortest_tours(distance: list[list[float]]) -> list[tuple[float, list[int]]]:
    """The travel and the order of the best tour of each set of customers, the empty one first."""
    nodes = range(1, len(distance))

    @cache
    def homeward(start: int, left: int) -> tuple[float, list[int]]:
        ways = []
        for node in nodes:
            if left >> node & 1:
                travel, rest = homeward(node, left ^ 1 << node)
                ways.append((distance[start][node] + travel, [node, *rest]))
        return min(ways, default=(distance[start][0], []))

    return [homeward(0, left) for left in range(0, 1 << len(distance), 2)]
