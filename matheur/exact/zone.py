"""The contract between the epsilon-constraint driver and an exact engine."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable

from matheur.core.front import Scale
from matheur.core.method import Run


def _no_ceiling(_: float) -> float:
    return math.inf


@dataclass(frozen=True)
class ObjectiveSpace:
    """What is known of two objectives before any solve, in levels of their scales.

    No solution has a second level below `floor`. None with a second level of at most `bound` has
    a first level above `ceiling(bound)`, which spares the solver an open-ended last search.
    """

    scales: tuple[Scale, Scale] = (Scale(), Scale())
    floor: float = -math.inf
    ceiling: Callable[[float], float] = _no_ceiling


@dataclass
class Zone:
    """One question: which solution with a second level of at most `bound` has the least first?

    Only first levels from `lower` to `limit` are open. `start` is the best known solution within
    the bound, if any; its level is above `limit`. Levels are ints, or infinite.
    """

    bound: float
    lower: float
    limit: float
    start: Any = None
    _record: Callable[[Any], tuple[int, int]] | None = field(default=None, repr=False)
    _on_change: Callable[["Zone"], None] | None = field(default=None, repr=False)

    @property
    def is_closed(self) -> bool:
        return self.lower > self.limit or self.lower == math.inf

    def offer(self, solution: Any) -> tuple[int, int]:
        """Hand in a feasible solution, within the bound or not, and get its levels.

        The problem itself values it. A better one within the bound lowers `limit`.
        """
        assert self._record is not None
        first, second = self._record(solution)
        if second <= self.bound and first <= self.limit:
            self.limit, self.start = first - 1, solution
            self._changed()
        return first, second

    def raise_lower(self, level: float) -> None:
        """Claim that no solution within the bound has a first level below `level`.

        A search that prunes by `limit` knows nothing beyond it, so the claim is cut off there.
        """
        level = min(level, self.limit + 1)
        if level > self.lower:
            self.lower = level
            self._changed()

    def close(self) -> None:
        """Claim that no solution within the bound has a first level of at most `limit`."""
        self.raise_lower(math.inf)

    def _changed(self) -> None:
        if self._on_change is not None:
            self._on_change(self)


class Subproblem(Protocol):
    """An exact engine. It lives for many zones, whose bounds mostly, but not always, fall."""

    def minimise(self, zone: Zone, run: Run) -> None:
        """Offer solutions to the zone, and close it once nothing better is left.

        Raise `BudgetSpentError` or `SolverError` to give up. Only what the zone was told counts
        as proven: returning proves nothing.
        """


@runtime_checkable
class Sweepable(Protocol):
    """A problem with two objectives that brings its own exact engine."""

    def objective_space(self) -> ObjectiveSpace: ...

    def subproblem(self) -> Subproblem: ...
