"""Bound sets (Ehrgott and Gandibleux, 2007), from which every claim of a result follows.

The upper bound set is the nondominated solutions found so far. The lower bound set is what has
been proven about all others. A point is proven when the lower bound set leaves no room to dominate
it, and the front is complete when no room is left between the two sets.
"""

from collections.abc import Callable, Collection, Sequence
from typing import Any, Protocol

from matheur.core.budget import Budget, StopReason
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.core.front import Point, Region, Scale, Values
from matheur.core.method import Outcome, Status

NO_CHECKPOINT = "the result has no sound checkpoint. Run without resume."


class BoundSets(Protocol):
    """What the drivers need from bound sets. A bound limits all objectives but the first.

    As a row, a proof is the levels of its bound, then the least first level within that bound.
    """

    is_contradicted: bool

    @property
    def scales(self) -> tuple[Scale, ...]: ...

    @property
    def cutoff(self) -> float: ...

    @property
    def entries(self) -> Collection[Any]: ...

    def enter(self, values: Values, solution: Any, now: float) -> tuple[int, ...]:
        """Take in a feasible solution, and give its levels."""

    def proof_rows(self) -> list[Sequence[float]]: ...

    def add_proof_row(self, row: Sequence[float]) -> None: ...

    def zone_at(self, bound: Any) -> Any: ...

    def add_zone(self, zone: Any) -> None: ...

    def distrust(self) -> None: ...

    def points(self) -> tuple[Point, ...]: ...

    def unexplored(self) -> tuple[Region, ...]: ...


def outcome_of(
    points: tuple[Point, ...],
    unexplored: tuple[Region, ...],
    reason: StopReason,
    message: str = "",
    **fields: Any,
) -> Outcome:
    """The status follows from the bound sets alone, and never from how the search ended."""
    status = Status.PARTIAL
    if not unexplored:
        status, message = Status.COMPLETE if points else Status.INFEASIBLE, ""
        reason = reason if reason == StopReason.INTERRUPTED else StopReason.EXHAUSTED
    fields |= {"points": points, "unexplored": unexplored, "message": message}
    return Outcome(status=status, stop_reason=reason, **fields)


def run_until_stopped(search: Callable[[], object], budget: Budget) -> tuple[StopReason, str]:
    """Run a search, and give the reason for its end with the message of a failure."""
    try:
        search()
    except BudgetSpentError:
        return budget.stop_reason or StopReason.TIME_LIMIT, ""
    except SolverError as error:
        return StopReason.SOLVER_FAILURE, str(error)
    return StopReason.EXHAUSTED, ""


def contradiction(witness: Values) -> SolverError:
    return SolverError(
        f"a solution with the values {list(witness)} contradicts a proven bound, "
        "so all proofs were dropped"
    )
