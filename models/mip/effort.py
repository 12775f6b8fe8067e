"""What the parts of a run cost, so that a helper can be held to its share."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from matheur.core.budget import Budget

# What a solve is taken to cost before one has been timed.
_LEAST_SOLVE_SECONDS, _SECONDS_PER_NONZERO = 0.01, 1e-5
_FIRST_CREDIT, _TREE_SHARE, _PATIENCE = 0.1, 0.1, 3.0


class Stopwatch:
    """Adds up seconds. A run that stops by count must not depend on the clock, and estimates."""

    def __init__(self) -> None:
        self.seconds = 0.0

    @contextmanager
    def running(self, budget: Budget, estimate: float) -> Iterator[None]:
        began = budget.elapsed
        try:
            yield
        finally:
            is_counted = budget.max_evaluations < math.inf
            self.seconds += estimate if is_counted else budget.elapsed - began


class Allowance:
    """How long the tree may work on a solve before a solver gets it.

    It may take a few times what the solver does, as long as it has the credit. It earns a small
    share of the solver's time, and half of what it saves. So where it never wins, it costs little.
    """

    def __init__(self, nonzeros: int) -> None:
        self.solver_seconds = _LEAST_SOLVE_SECONDS + _SECONDS_PER_NONZERO * nonzeros
        self._credit, self._solves = max(_FIRST_CREDIT, self.solver_seconds), 0

    def seconds(self) -> float:
        wanted = max(_PATIENCE * self.solver_seconds, _FIRST_CREDIT * (not self._solves))
        return min(wanted, self._credit) if self._credit >= self.solver_seconds / 4 else 0.0

    def note_tree(self, seconds: float, is_closed: bool) -> None:
        saving = self.solver_seconds * is_closed - seconds
        self._credit += min(saving, saving / 2)

    def note_solver(self, seconds: float) -> None:
        self._solves += 1
        self.solver_seconds += (seconds - self.solver_seconds) / min(self._solves, 5)
        self._credit += _TREE_SHARE * seconds
