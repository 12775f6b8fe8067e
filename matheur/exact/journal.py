"""A ledger as others see it: progress events, checkpoints and the final outcome."""

import math
import time
from collections.abc import Callable

from matheur.core.budget import StopReason
from matheur.core.errors import BudgetSpentError, InputError, SolverError
from matheur.core.events import Progress
from matheur.core.method import Outcome, Run, Status
from matheur.exact.book import Book
from matheur.exact.steps import Steps
from matheur.exact.zone import Box, Zone
from matheur.runtime.reserve import has_time_to_save

# Saving and showing take time in proportion to the front. One that took longer than _QUICK is
# followed by a pause, so that thousands of fast solves do not spend their time on it.
_QUICK_SECONDS = 0.02
_BRISK_QUICK_SECONDS = 0.001  # where solves may take milliseconds
_PAUSE_FACTOR = 20
_SHOW_EVERY_SECONDS = 0.05


class Journal:
    def __init__(self, ledger: Book, run: Run, is_brisk: bool = False) -> None:
        self._ledger = ledger
        self._run = run
        self._quick = _BRISK_QUICK_SECONDS if is_brisk else _QUICK_SECONDS
        self._next_save = self._next_show = 0.0

    def conclude(self, steps: Steps, drive: Callable[[], None]) -> Outcome:
        """Run a driver from where the previous run ended, and say what is known when it ends."""
        try:
            self._restore(steps)
            drive()
        except BudgetSpentError:
            return self.outcome(self._run.budget.stop_reason or StopReason.TIME_LIMIT)
        except SolverError as error:
            return self.outcome(StopReason.SOLVER_FAILURE, str(error))
        return self.outcome(StopReason.EXHAUSTED)

    def _restore(self, steps: Steps) -> None:
        """Enter what the previous run knew. Its solutions are valued again."""
        if (previous := self._run.previous) is None:
            return
        for point in previous.points:
            steps.record(self._ledger, point.solution, point.found_at)
        try:
            proofs = [
                [math.inf if level is None else int(level) for level in proof]
                for proof in (previous.checkpoint or {})["proofs"]
            ]
            if any(len(proof) != len(self._ledger.scales) for proof in proofs):
                raise ValueError("a proof has the wrong length")
        except (KeyError, TypeError, ValueError) as error:
            raise InputError("the result has no sound checkpoint. Run without resume.") from error
        for proof in proofs:
            self._ledger.add_proof_row(proof)

    def save(self) -> None:
        began = time.monotonic()
        if began >= self._next_save and has_time_to_save(self._run.budget):
            self._run.save(self.outcome(StopReason.RUNNING))
            took = time.monotonic() - began
            self._next_save = began + _PAUSE_FACTOR * took if took > self._quick else 0.0

    def show(self, zone: Zone | Box) -> None:
        began = time.monotonic()
        if began < self._next_show:
            return
        first, second = self._ledger.scales[:2]
        points = self._ledger.points()
        best, possible = first.limit(zone.limit + 1), first.limit(zone.lower)
        gap = abs((best - possible) / best) if best and possible is not None else None
        proven = sum(point.proven for point in points)
        self._run.emit(Progress(len(points), proven, second.limit(zone.bounds[0]), gap))
        took = time.monotonic() - began
        self._next_show = began + max(_SHOW_EVERY_SECONDS, _PAUSE_FACTOR * took)

    def outcome(self, reason: StopReason, message: str = "") -> Outcome:
        """The status follows from the ledger alone, and never from how the sweep ended."""
        ledger = self._ledger
        points, unexplored = ledger.points(), ledger.unexplored()
        if unexplored:
            status = Status.PARTIAL
        else:
            status = Status.COMPLETE if points else Status.INFEASIBLE
            reason = reason if reason == StopReason.INTERRUPTED else StopReason.EXHAUSTED
            message = ""
        proofs = [
            [None if math.isinf(x) else int(x) for x in proof] for proof in ledger.proof_rows()
        ]
        return Outcome(
            status=status,
            stop_reason=reason,
            points=points,
            cutoff=ledger.scales[0].limit(ledger.cutoff),
            unexplored=unexplored,
            message=message,
            checkpoint={"proofs": proofs},
        )
