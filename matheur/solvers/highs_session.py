"""One model in HiGHS: its options, its statuses, its thread pool and its interruption."""

import math
import threading
from functools import partial
from typing import Any

import highspy

from matheur.core.budget import Budget
from matheur.core.errors import SolverError
from matheur.solvers import gateway

# Options that only gain speed, and that the oldest HiGHS which we allow does not have.
_NEWER_OPTIONS = {"mip_allow_cut_separation_at_nodes"}
# An LP takes about as many pivots as it has rows, and a pivot may touch each nonzero. Below this
# product it is over in a moment, and a callback at each pivot would only slow it down.
_MAX_UNWATCHED_WORK = 10**7
_ERROR = highspy.HighsStatus.kError


class NoOptimumError(SolverError):
    """HiGHS ran, but gave no answer that can be used."""


class HighsSession:
    """Silent, and on one thread. Pass the status of each change to `highs` through `check`."""

    def __init__(self, **options: Any) -> None:
        self.highs = highspy.Highs()
        self._options: dict[str, Any] = {}
        self._max_seconds = options.get("time_limit", math.inf)
        self.set(**{"output_flag": False, "threads": 1} | options)

    @property
    def iterations(self) -> int:
        """The simplex iterations of the last run."""
        return int(self.highs.getInfo().simplex_iteration_count)

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            if name not in self._options or self._options[name] != value:
                if self.highs.setOptionValue(name, value) == _ERROR and name not in _NEWER_OPTIONS:
                    raise SolverError(f"HiGHS does not take the option {name}={value!r}")
                self._options[name] = value

    def run(self, budget: Budget, is_mip: bool = False, in_thread: bool = False) -> str:
        """Solve until the deadline or Ctrl-C, and give the model's status, such as "kOptimal".

        Presolving and the LPs within a MIP call nothing back. They need `in_thread`, which lets
        the caller leave without them; the session must not be used after that.
        """
        highs, stopped = self.highs, threading.Event()

        def poll(event: Any) -> None:
            event.interrupt(stopped.is_set() or budget.stop_reason is not None)

        # For an LP, the limit counts the time of all runs.
        seconds = min(budget.seconds_left, float(self._max_seconds))
        self.set(time_limit=seconds + (0.0 if is_mip else highs.getRunTime()))
        is_long = is_mip or highs.getNumRow() * highs.getNumNz() > _MAX_UNWATCHED_WORK
        callback = highs.cbMipInterrupt if is_mip else highs.cbSimplexInterrupt
        if callback.callbacks:
            callback.clear()
        if is_long:
            callback.subscribe(poll)
        watched = partial(gateway.watch, self._run, stopped.set, budget, True)
        solve = watched if in_thread and is_long else self._run
        has_failed = gateway.call("HiGHS", solve, budget) == _ERROR
        return "kSolveError" if has_failed else str(highs.getModelStatus().name)

    def _run(self) -> Any:
        # A thread's first run sets up a pool, and HiGHS then refuses each model that asks for
        # another number of `threads`. So we neither use the user's pool nor leave ours behind.
        highspy.Highs.resetGlobalScheduler(True)
        try:
            return self.highs.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)


def check(status: Any) -> None:
    if status == _ERROR:
        raise SolverError("HiGHS does not take the model: its numbers may be too large")
