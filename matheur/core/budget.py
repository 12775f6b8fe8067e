"""One deadline and one count of evaluations for a whole run."""

import math
import threading
from collections.abc import Callable
from enum import StrEnum

from matheur.core.clock import CLOCK
from matheur.core.errors import BudgetSpentError


class StopReason(StrEnum):
    """Why a run ended."""

    EXHAUSTED = "exhausted"  # nothing is left to search
    FINISHED = "finished"  # a heuristic ran its course
    TIME_LIMIT = "time_limit"
    EVALUATIONS = "evaluations"
    INTERRUPTED = "interrupted"
    SOLVER_FAILURE = "solver_failure"
    RUNNING = "running"  # the file was saved on the way, and the run did not get to replace it


# The run did not end as its user had planned.
UNFINISHED = (StopReason.SOLVER_FAILURE, StopReason.INTERRUPTED, StopReason.RUNNING)
# So much of the work on the final result may fall after the deadline.
_GRACE_SECONDS = 0.2


class Budget:
    """What a run may still spend. The clock starts now, and stands while kernels compile."""

    def __init__(self, seconds: float | None = None, evaluations: int | None = None) -> None:
        self.max_seconds = math.inf if seconds is None else seconds
        self.max_evaluations = math.inf if evaluations is None else evaluations
        self.evaluations = 0
        self._started = CLOCK.now()
        self._interrupted = threading.Event()
        self._whole: Budget | None = None
        self._reserved = self._seconds_per_point = 0.0
        self._points_timed = 0

    @property
    def elapsed(self) -> float:
        return CLOCK.now() - self._started

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.max_seconds - self.elapsed)

    @property
    def evaluations_left(self) -> float:
        return max(0, self.max_evaluations - self.evaluations)

    @property
    def spent_share(self) -> float:
        """From 0 to 1, by the limit that is nearer."""
        pairs = (self.elapsed, self.max_seconds), (self.evaluations, self.max_evaluations)
        return max(1.0 if spent >= most else spent / most for spent, most in pairs)

    @property
    def is_limited(self) -> bool:
        return self.max_seconds < math.inf or self.max_evaluations < math.inf

    @property
    def stop_reason(self) -> StopReason | None:
        """Why the run must stop now, or None if it may go on."""
        if self._interrupted.is_set():
            return StopReason.INTERRUPTED
        if self.evaluations >= self.max_evaluations:
            return StopReason.EVALUATIONS
        if self.elapsed >= self.max_seconds:
            return StopReason.TIME_LIMIT
        return None

    def check(self) -> None:
        """Raise `BudgetSpentError` if the run must stop."""
        if (reason := self.stop_reason) is not None:
            raise BudgetSpentError(reason)

    def spend(self, evaluations: int) -> None:
        self.evaluations += evaluations
        if self._whole is not None:
            self._whole.spend(evaluations)

    def interrupt(self) -> None:
        """Stop the run as Ctrl-C does. Safe from any thread."""
        self._interrupted.set()

    def limit_time(self, seconds: float) -> None:
        """Lower the time limit to this many seconds from the start, unless it is lower."""
        self.max_seconds = min(self.max_seconds, seconds)

    def reserve_time(self, points: int, time_one: Callable[[], float]) -> None:
        # The deadline comes forward by the time that checking and writing the points will take.
        # `time_one` measures the seconds for one point, and is called whenever the points double.
        # A deadline that has passed must not move.
        if self.max_seconds == math.inf or self.stop_reason is not None:
            return
        if points > 2 * self._points_timed:
            seconds = time_one()
            if points * seconds > _GRACE_SECONDS:  # a first call, or a hiccup, can be far slower
                seconds = min(seconds, time_one())
            self._points_timed, self._seconds_per_point = points, seconds
        needed = max(0.0, points * self._seconds_per_point - _GRACE_SECONDS)
        self.max_seconds += self._reserved - needed
        self._reserved = needed

    @property
    def has_time_to_save(self) -> bool:
        # A checkpoint must be written before the final result is due.
        return self.seconds_left >= self._reserved

    def part(self, share: float = 1.0, evaluations: int | None = None) -> "Budget":
        """A budget for an inner run: a share of the time left, and its own count."""
        inner = Budget(share * self.seconds_left, evaluations)
        inner._interrupted = self._interrupted
        return inner

    def portion(self, share: float, most: float = math.inf) -> "Budget":
        """A share of both the time and the count that are left. What it spends counts here too."""
        count = min(share * self.evaluations_left, most)
        inner = self.part(share, None if count == math.inf else math.ceil(count))
        inner._whole = self
        return inner
