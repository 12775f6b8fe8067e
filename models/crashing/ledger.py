"""What an exact run knows, as its deadline falls."""

from typing import cast

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.core.budget import Budget, StopReason
from matheur.core.dominance import nondominated
from matheur.core.errors import InputError, SolverError
from matheur.core.front import Point, Region
from matheur.core.method import Outcome, Status
from matheur.models.crashing.evaluation import levels_of
from matheur.models.crashing.problem import CrashingProblem
from matheur.models.crashing.referee import modes_of

# A run that is cut short must not overrun its time with listing plans that are only guesses.
_MAX_GUESSES = 2000


class Ledger:
    """Every point of the front that takes longer than `deadline` is known.

    A known plan is proven once the deadline is settled that is just too short for it, since
    nothing as cheap was found there. The others are candidates.
    """

    def __init__(self, problem: CrashingProblem, budget: Budget) -> None:
        self._problem, self._arrays, self._budget = problem, problem._arrays, budget
        self.proven: list[Point] = []
        sizes = np.diff(self._arrays.useful.starts)
        self._choices: Array = np.empty((0, len(sizes)), dtype=np.int8)
        self._levels: Ints = np.empty((0, len(problem.objectives)), dtype=np.int64)
        self._found_at: Floats = np.empty(0)
        extremes = np.array([sizes - 1, 0 * sizes])
        self.shortest: int = int(self._levels_of(extremes)[0, 0])
        self.deadline: int = int(self._levels_of(extremes)[1, 0])
        self.add(extremes)

    def __len__(self) -> int:
        return len(self.proven) + len(self._levels)

    @property
    def is_complete(self) -> bool:
        return self.deadline < self.shortest

    def add(self, choices: Array) -> None:
        """Take in plans, as offsets into the useful modes."""
        levels = np.vstack([self._levels, self._levels_of(choices)])
        found_at = np.append(self._found_at, np.full(len(choices), self._budget.elapsed))
        self._choices = np.vstack([self._choices, choices.astype(np.int8)])
        self._levels, self._found_at = levels, found_at
        self._keep(nondominated(levels.astype(np.float64)))

    def add_within(self, deadline: int, choices: Array) -> bool:
        """Take in a solver's plans, and say whether they can be a deadline's whole front."""
        levels, known = self._levels_of(choices), self.costs_within(deadline)
        is_within = levels[:, 0] <= deadline
        self.add(choices[is_within])
        covers_known = all((levels[:, 1:] <= costs).all(axis=1).any() for costs in known)
        return bool(is_within.all()) and covers_known

    def costs_within(self, deadline: int) -> Ints:
        """The nondominated costs of the known plans that meet a deadline."""
        costs = self._levels[self._levels[:, 0] <= deadline, 1:]
        return costs[nondominated(costs.astype(np.float64))]

    def settle(self) -> None:
        """Record that for each plan within the deadline, one as cheap is known within it.

        That also settles every deadline that all those plans meet.
        """
        is_within = self._levels[:, 0] <= self.deadline
        deadline = int(self._levels[is_within, 0].max()) - 1
        is_open = is_within & (deadline >= self.shortest)
        self.proven += [self._checked(row) for row in np.flatnonzero(~is_open).tolist()]
        self._keep(np.flatnonzero(is_open))
        self.deadline = deadline

    def restore(self, previous: Outcome) -> None:
        deadline = (previous.checkpoint or {}).get("deadline")
        starts, numbers = self._arrays.useful.starts, self._arrays.useful.numbers
        offsets = [{mode: at for at, mode in enumerate(x)} for x in np.split(numbers, starts[1:-1])]
        plans = (modes_of(self._problem, x.solution) for x in previous.points if not x.proven)
        rows = [[each.get(x, -1) for each, x in zip(offsets, plan, strict=True)] for plan in plans]
        choices = np.array(rows, dtype=np.int64).reshape(-1, len(offsets))
        is_deadline = isinstance(deadline, int) and self.shortest <= deadline <= self.deadline
        if not is_deadline or (choices < 0).any():
            raise InputError("the result has no sound checkpoint. Run without resume.")
        self.deadline = cast(int, deadline)
        self.proven = [point for point in previous.points if point.proven]
        self._keep(np.flatnonzero(self._levels[:, 0] <= self.deadline))
        self.add(choices)

    def outcome(self, reason: StopReason, message: str = "") -> Outcome:
        is_listed = self._levels[:, 0] > self.deadline
        guesses = np.flatnonzero(~is_listed)
        is_listed[guesses[:: len(guesses) // _MAX_GUESSES + 1]] = True
        points = (
            *self.proven,
            *(self._point(row, False) for row in np.flatnonzero(is_listed).tolist()),
        )
        if self.is_complete:
            status, reason, unexplored = Status.COMPLETE, StopReason.EXHAUSTED, []
        else:
            time, free = self._arrays.measures[0], (None,) * (self._levels.shape[1] - 1)
            ends = ((time.value(level), *free) for level in (self.shortest, self.deadline))
            status, unexplored = Status.PARTIAL, [Region(*ends)]
        return Outcome(
            status=status,
            stop_reason=reason,
            points=points,
            unexplored=tuple(unexplored),
            message=message,
            checkpoint={"deadline": self.deadline},
        )

    def _levels_of(self, choices: Array) -> Ints:
        arrays = self._arrays
        return levels_of(arrays.graph, arrays.useful, arrays.floors, choices)

    def _keep(self, rows: Ints) -> None:
        self._choices, self._levels = self._choices[rows], self._levels[rows]
        self._found_at = self._found_at[rows]

    def _point(self, row: int, is_proven: bool) -> Point:
        plan = self._arrays.plan(self._arrays.useful, self._choices[row])
        values = self._arrays.values(self._levels[row].tolist())
        return Point(values, plan, is_proven, float(self._found_at[row]))

    def _checked(self, row: int) -> Point:
        self._budget.check()
        point = self._point(row, True)
        if (values := self._problem.evaluate(point.solution)) != point.values:
            raise SolverError(f"a plan was valued {point.values}, and has the values {values}")
        return point
