"""The clock of all budgets."""

import time


class _Clock:
    """Monotonic seconds, but for the pauses in which our kernels are compiled."""

    def __init__(self) -> None:
        # The seconds of all past pauses, and the start of this one. Other threads read it whole.
        self._state: tuple[float, float | None] = (0.0, None)

    def now(self) -> float:
        skipped, paused_at = self._state
        return (time.monotonic() if paused_at is None else paused_at) - skipped

    def pause(self) -> None:
        skipped, paused_at = self._state
        if paused_at is None:
            self._state = (skipped, time.monotonic())

    def resume(self) -> None:
        skipped, paused_at = self._state
        if paused_at is not None:
            self._state = (skipped + time.monotonic() - paused_at, None)


CLOCK = _Clock()
