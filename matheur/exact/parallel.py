"""One sweep on many workers, each with its own range of the second objective."""

import math
import time
import uuid
from collections import Counter
from concurrent.futures import CancelledError, Executor, Future
from queue import Empty, SimpleQueue
from typing import NamedTuple

from matheur.core.budget import StopReason
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.core.events import Notice
from matheur.core.method import Run
from matheur.core.workers import executor_for
from matheur.exact.journal import Journal
from matheur.exact.ledger import Ledger
from matheur.exact.piece import Piece, Report, prepare, run_piece
from matheur.exact.sweep import Sweep

_MAX_ATTEMPTS = 3
_POLL_SECONDS = 0.05
# How long workers get after the deadline to hand in their bounds.
_GRACE_SECONDS = 0.5


class _Range(NamedTuple):
    top: float
    bottom: float


def sweep_in_parallel(sweep: Sweep, ledger: Ledger, run: Run, journal: Journal) -> None:
    """Close all zones, or raise as a sweep in one process does."""
    with executor_for(run.workers, run.executor) as executor:
        foreman = _Foreman(sweep, ledger, run, executor)
        try:
            if run.previous is None:
                foreman.wake_workers()
                sweep.inject(ledger, run)
                journal.save()
            while (zone := next(ledger.open_zones(), None)) is not None:
                run.budget.check()
                foreman.hand_out()
                journal.show(zone)
                if foreman.collect():
                    journal.save()
        except BudgetSpentError:
            if run.budget.stop_reason in (None, StopReason.TIME_LIMIT):
                foreman.collect_last_reports()
            raise
        finally:
            foreman.cancel()


class _Foreman:
    """Hands open zones to idle workers, and enters their reports."""

    def __init__(self, sweep: Sweep, ledger: Ledger, run: Run, executor: Executor) -> None:
        self._sweep, self._ledger, self._run, self._executor = sweep, ledger, run, executor
        self._sweep_id = uuid.uuid4().hex
        self._active: dict[Future[Report], _Range] = {}
        self._finished: SimpleQueue[Future[Report]] = SimpleQueue()
        self._losses: Counter[float] = Counter()
        self._is_out_of_time = False

    def wake_workers(self) -> None:
        """Let local workers start while the heuristic runs here."""
        if self._run.executor is None:
            for _ in range(self._run.workers):
                self._executor.submit(prepare, self._sweep, self._sweep_id)

    def hand_out(self) -> None:
        if self._is_out_of_time:
            raise BudgetSpentError
        while len(self._active) < self._run.workers and (
            span := self._free_range() or self._split_range()
        ):
            try:
                future = self._executor.submit(run_piece, self._piece(span))
            except Exception as error:
                raise SolverError(f"the executor takes no work: {error!r}") from error
            self._active[future] = span
            future.add_done_callback(self._finished.put)

    def collect(self) -> bool:
        """Wait briefly for a report and enter it. Say whether there was one."""
        try:
            future = self._finished.get(timeout=_POLL_SECONDS)
        except Empty:
            return False
        span = self._active.pop(future)
        try:
            report = future.result()
        except (Exception, CancelledError) as error:
            # Its zone is still open in the ledger, so it will be handed out again.
            self._losses[span.top] += 1
            if self._losses[span.top] >= _MAX_ATTEMPTS:
                message = f"a piece of the sweep failed on {_MAX_ATTEMPTS} workers: {error!r}"
                raise SolverError(message) from error
            self._run.emit(Notice("A worker was lost. Its piece is run again."))
            return False
        self._enter(report)
        return True

    def collect_last_reports(self) -> None:
        deadline = time.monotonic() + _GRACE_SECONDS
        while self._active and time.monotonic() < deadline:
            self.collect()

    def cancel(self) -> None:
        for future in self._active:
            future.cancel()

    def _enter(self, report: Report) -> None:
        now = self._run.budget.elapsed
        if report.is_contradicted:
            self._ledger.distrust()
        for entry in report.entries:
            self._ledger.add_entry(entry._replace(found_at=now))
        for proof in report.proofs:
            self._ledger.add_proof(proof)
        self._run.budget.spend(report.solves)
        self._is_out_of_time |= report.is_out_of_time
        if report.failure is not None:
            raise SolverError(report.failure)

    def _free_range(self) -> _Range | None:
        """The first open zone that nobody works on, down to the next known point."""
        for zone in self._ledger.open_zones():
            taken = self._active.values()
            if not any(span.bottom < zone.bound <= span.top for span in taken):
                below = [span.top for span in taken if span.top < zone.bound]
                return _Range(zone.bound, max([self._bottom(zone.bound), *below]))
        return None

    def _split_range(self) -> _Range | None:
        """The lower half of the widest range in work, if that half is open."""
        spans = {f: s for f, s in self._active.items() if math.isfinite(s.top - s.bottom)}
        for future, span in sorted(spans.items(), key=lambda item: item[1].bottom - item[1].top):
            middle = (span.top + span.bottom) // 2
            if middle > span.bottom and not self._ledger.zone_at(middle).is_closed:
                self._active[future] = _Range(span.top, middle)
                return _Range(middle, span.bottom)
        return None

    def _bottom(self, bound: float) -> float:
        start = self._ledger.best_within(bound)
        return (self._ledger.space.floor if start is None else start.second) - 1

    def _piece(self, span: _Range) -> Piece:
        ledger = self._ledger
        # The best entry fixes the cutoff, and the best within the bound fixes the limit.
        start = ledger.best_within(span.top)
        return Piece(
            self._sweep,
            self._sweep_id,
            span.top,
            span.bottom,
            entries=ledger.entries[:1] + ([] if start is None else [start]),
            lower=ledger.lower(span.top),
            seconds=self._run.budget.seconds_left,
            seed=int(self._run.rng.integers(2**63)),
        )
