"""From levels and vectors to what the user sees, during a run and after it."""

import math
import time
from collections.abc import Callable

from matheur.core.arrays import Floats
from matheur.core.budget import StopReason
from matheur.core.events import Progress, ignore
from matheur.core.front import Point
from matheur.core.method import Outcome, Run
from matheur.models.mip.criteria import Criterion
from matheur.models.mip.problem import MipProblem
from matheur.runtime.checkpoints import CheckpointTimer, hold_time

_SHOW_EVERY_SECONDS, _PAUSE_FACTOR = 0.05, 20
# A corner is written as a point, and as an end of two segments.
_COPIES = 3
# About what the pieces around one copy take to work out, with two objectives.
_GEOMETRY_SECONDS = 1e-4


class Reporter:
    """Shows progress and saves checkpoints, as often as that costs little."""

    def __init__(
        self, run: Run, outcome: Callable[[StopReason], Outcome], progress: Callable[[], Progress]
    ) -> None:
        self._run, self._progress, self._next_show = run, progress, 0.0
        self._timer = CheckpointTimer(run, outcome)

    def reserve_time(self, problem: MipProblem, corners: int, sample: Floats) -> None:
        extra = _GEOMETRY_SECONDS * (len(problem.objectives) - 1) ** 2
        hold_time(self._run.budget, _COPIES * corners, lambda: problem.solution(sample), extra)

    def update(self) -> None:
        self._timer.save_if_due()
        if (began := time.monotonic()) >= self._next_show and self._run.emit is not ignore:
            self._run.emit(self._progress())
            pause = _PAUSE_FACTOR * (time.monotonic() - began)
            self._next_show = began + max(_SHOW_EVERY_SECONDS, pause)


def point_of(problem: MipProblem, vector: Floats, found_at: float) -> Point:
    """Of a vector that is known to be feasible."""
    values = tuple(each.value(vector) for each in problem.criteria)
    return Point(values, problem.solution(vector), found_at=found_at)


def value_of(criterion: Criterion, level: float) -> float | None:
    """None stands for no limit."""
    scale = criterion.scale
    return None if math.isinf(level) else float(scale.offset) + float(scale.step) * level
