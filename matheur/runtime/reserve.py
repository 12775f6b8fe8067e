"""Keeping time in hand for the end of a run."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from matheur.core.budget import Budget
from matheur.core.result import as_json

# So much of the final work may fall after the deadline.
_GRACE_SECONDS = 0.2
# For joining the text and getting it onto the disk.
_BYTES_PER_SECOND = 10**8


def hold_time(budget: Budget, points: int, finish_one: Callable[[], Any]) -> None:
    """Bring the deadline forward by the time that checking and writing the points will take.

    `finish_one` makes a solution as the result will hold it. It is timed whenever they double.
    """
    # A deadline that has passed must not move.
    if budget.max_seconds == math.inf or budget.stop_reason is not None:
        return
    reserve = budget._reserve
    if points > 2 * reserve.timed_at:
        seconds = _timed(finish_one, budget)
        if points * seconds > _GRACE_SECONDS:  # a first call, or a hiccup, can be far slower
            seconds = min(seconds, _timed(finish_one, budget))
        reserve.timed_at, reserve.seconds_per_point = points, seconds
    needed = max(0.0, points * reserve.seconds_per_point - _GRACE_SECONDS)
    budget.max_seconds += reserve.seconds - needed
    reserve.seconds = needed


def has_time_to_save(budget: Budget) -> bool:
    """Whether a checkpoint would be written before the final result is due."""
    return budget.seconds_left >= budget._reserve.seconds


def _timed(finish_one: Callable[[], Any], budget: Budget) -> float:
    began, solution, size = budget.elapsed, finish_one(), 0
    with suppress(TypeError, ValueError):  # a solution that cannot be saved
        size = len(as_json(solution))
    return budget.elapsed - began + size / _BYTES_PER_SECOND
