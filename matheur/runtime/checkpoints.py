"""When to write checkpoints, and how much time to reserve for the final result."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from matheur.core.budget import Budget, StopReason
from matheur.core.events import ignore
from matheur.core.method import Outcome, Run
from matheur.core.result import as_json

# Saving takes time in proportion to the front, so it is held to one part in this many of a run.
_PAUSE_FACTOR = 20
# For joining the text and getting it onto the disk.
_BYTES_PER_SECOND = 10**8


class CheckpointTimer:
    """Saves `outcome(RUNNING)` at most once in `interval` seconds, and less often if that is slow.

    A checkpoint that takes less than `negligible` seconds earns no pause.
    """

    def __init__(
        self,
        run: Run,
        outcome: Callable[[StopReason], Outcome],
        interval: float = 0.0,
        negligible: float = 0.0,
    ) -> None:
        self._run, self._outcome = run, outcome
        self._interval, self._negligible = interval, negligible
        self._due = time.monotonic() + interval

    def save_if_due(self) -> None:
        run, began = self._run, time.monotonic()
        if run.save is not ignore and began >= self._due and run.budget.has_time_to_save:
            run.save(self._outcome(StopReason.RUNNING))
            took = time.monotonic() - began
            pause = _PAUSE_FACTOR * took if took > self._negligible else 0.0
            self._due = began + max(self._interval, pause)


def hold_time(
    budget: Budget, points: int, finish_one: Callable[[], Any], extra: float = 0.0
) -> None:
    """Reserve time for the result's points. `finish_one` makes a solution as it will be stored.

    `extra` is the seconds of any other work that each point will need.
    """

    def time_one() -> float:
        began, solution, size = budget.elapsed, finish_one(), 0
        with suppress(TypeError, ValueError):  # a solution that cannot be saved
            size = len(as_json(solution))
        return budget.elapsed - began + size / _BYTES_PER_SECOND + extra

    budget.reserve_time(points, time_one)
