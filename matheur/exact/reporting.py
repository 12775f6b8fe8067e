"""Bound sets for a problem that runs its own exact search.

The search keeps its own archive. It reports the solutions and the regions that it has yet to
search, and never says itself what is proven or complete:

    def outcome(reason: StopReason, message: str = "") -> Outcome:
        regions = [] if is_exhausted else [anywhere(problem)]  # or the ideal points of open nodes
        return report(problem, run, points(), regions, reason, message, checkpoint=state())

    timer = CheckpointTimer(run, outcome, interval=2)  # the search calls timer.save_if_due()
    return outcome(*run_until_stopped(search, run.budget))
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from matheur.core.budget import StopReason
from matheur.core.dominance import nondominated
from matheur.core.errors import InputError, InvalidSolutionError
from matheur.core.front import Point, Region
from matheur.core.method import Outcome, Run
from matheur.core.problem import Problem
from matheur.exact.bound_sets import NO_CHECKPOINT, outcome_of
from matheur.exact.error_bound import max_error


def anywhere(problem: Problem) -> Region:
    """The open region of a search that has proven nothing yet."""
    free = (None,) * len(problem.objectives)
    return Region(free, free)


@contextmanager
def restoring(run: Run) -> Iterator[Mapping[str, Any]]:
    """The previous run's checkpoint, or {}. An error in reading it becomes an `InputError`."""
    try:
        yield dict(run.previous.checkpoint or {}) if run.previous else {}
    except (AttributeError, LookupError, TypeError, ValueError, InvalidSolutionError) as error:
        raise InputError(NO_CHECKPOINT) from error


def report(
    problem: Problem,
    run: Run,
    points: Iterable[Point],
    open_regions: Sequence[Region],
    reason: StopReason,
    message: str = "",
    **fields: Any,
) -> Outcome:
    """Derive the status, and which points are proven, from a search's bound sets.

    Args:
        problem: Gives the senses. Values are in the user's units, and are compared exactly.
        run: The points of its `previous` outcome are added, and those proven stay so.
        points: The upper bound set. Dominated points are dropped, and `proven` is ignored.
        open_regions: The claim that each solution which no point weakly dominates lies in one
            of these. Their `best` corners are the lower bound set. None left means exhausted.
        reason: Why the search stopped.
        message: What failed. It is dropped if the front is complete.
        **fields: The outcome's `checkpoint` and `details`.
    """
    signs = [each.sign for each in problem.objectives]
    earlier = run.previous.points if run.previous else ()
    upper = [*earlier, *points]
    ranks = _ranks([*(x.values for x in upper), *(x.best for x in open_regions)], signs)
    # Of equal rows the first stays, so a region is closed by a point on its best corner.
    undominated = set(nondominated(ranks).tolist())
    front = nondominated(ranks[: len(upper)]).tolist()
    was_proven = {point.values for point in earlier if point.proven}
    judged = tuple(
        replace(upper[row], proven=row in undominated or upper[row].values in was_proven)
        for row in front
    )
    # A region within a point's shadow holds nothing new. The others are reported as one box.
    is_open = max(undominated, default=-1) >= len(upper)
    unexplored = (_hull(open_regions, signs),) if is_open else ()
    error = max_error(judged, open_regions, signs) if is_open else None
    return outcome_of(judged, unexplored, reason, message, max_error=error, **fields)


def _ranks(rows: Sequence[Sequence[float | None]], signs: Sequence[int]) -> Any:
    """Minimised ranks, which floats hold exactly where values are infinite or large integers."""
    ranks = np.empty((len(rows), len(signs)))
    for axis, sign in enumerate(signs):
        column = [-math.inf if (x := row[axis]) is None else sign * x for row in rows]
        rank_of = {value: rank for rank, value in enumerate(sorted(set(column)))}
        ranks[:, axis] = [rank_of[value] for value in column]
    return ranks


def _hull(regions: Sequence[Region], signs: Sequence[int]) -> Region:
    def least(corners: Iterable[Sequence[Any]], direction: int) -> tuple[float | None, ...]:
        return tuple(
            None if None in column else (min if sign == direction else max)(column)
            for sign, column in zip(signs, zip(*corners, strict=True), strict=True)
        )

    return Region(least((x.best for x in regions), 1), least((x.worst for x in regions), -1))
