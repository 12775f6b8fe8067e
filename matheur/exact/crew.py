"""The workers of an exact search, as the process that holds the ledger sees them."""

import time
import uuid
from collections import Counter
from collections.abc import Hashable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, nullcontext
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from matheur.core.budget import StopReason
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.core.events import Notice
from matheur.core.method import Run
from matheur.exact.book import Book
from matheur.exact.piece import Order, Piece, Report, prepare, run_piece
from matheur.exact.steps import Steps
from matheur.runtime.cancellation import lease
from matheur.runtime.workers import executor_for

# A task is a tuple that starts with the first bound of its piece.
_Task = TypeVar("_Task", bound=tuple[Any, ...])

_MAX_ATTEMPTS = 3
_POLL_SECONDS = 0.05
# How long workers get after the deadline to hand in their bounds.
_GRACE_SECONDS = 0.5


class Crew(Generic[_Task]):
    """Sends pieces to workers, and enters their reports. `tasks` names the pieces in work."""

    def __init__(
        self, steps: Steps, ledger: Book, run: Run, executor: Executor, lease_path: Path | None
    ) -> None:
        self.tasks: dict[Future[Report], _Task] = {}
        self._steps, self._ledger, self._run, self._executor = steps, ledger, run, executor
        self._search_id, self._lease = uuid.uuid4().hex, lease_path
        self._finished: SimpleQueue[Future[Report]] = SimpleQueue()
        self._losses: Counter[Hashable] = Counter()
        self._is_out_of_time = False

    def wake_workers(self) -> None:
        """Let local workers start while the heuristic runs here."""
        if self._run.executor is None:
            for _ in range(self._run.workers):
                self._executor.submit(prepare, self._steps, self._search_id)

    def has_idle_worker(self) -> bool:
        if self._is_out_of_time:
            raise BudgetSpentError
        return len(self.tasks) < self._run.workers

    def send(self, task: _Task, piece: Piece) -> None:
        seconds, seed = self._run.budget.seconds_left, int(self._run.rng.integers(2**63))
        order = Order(self._steps, self._search_id, piece, seconds, seed, self._lease)
        try:
            future = self._executor.submit(run_piece, order)
        except Exception as error:
            raise SolverError(f"the executor takes no work: {error!r}") from error
        self.tasks[future] = task
        future.add_done_callback(self._finished.put)

    def collect(self) -> bool:
        """Wait briefly for a report and enter it. Say whether there was one."""
        try:
            future = self._finished.get(timeout=_POLL_SECONDS)
        except Empty:
            return False
        task = self.tasks.pop(future)
        try:
            report = future.result()
        except (Exception, CancelledError) as error:
            if self._run.budget.stop_reason == StopReason.INTERRUPTED:
                return False  # a cluster's SIGTERM hits the workers too
            # Its zones are still open in the ledger, so they will be handed out again.
            first_bound = task[0]
            self._losses[first_bound] += 1
            if self._losses[first_bound] >= _MAX_ATTEMPTS:
                message = f"a piece of the sweep failed on {_MAX_ATTEMPTS} workers: {error!r}"
                raise SolverError(message) from error
            self._run.emit(Notice("A worker was lost. Its piece is run again."))
            return False
        self._enter(report)
        return True

    def collect_last_reports(self) -> None:
        deadline = time.monotonic() + _GRACE_SECONDS
        while self.tasks and time.monotonic() < deadline:
            self.collect()

    def _enter(self, report: Report) -> None:
        now = self._run.budget.elapsed
        if report.is_contradicted:
            self._ledger.distrust()
        for entry in report.entries:
            self._ledger.enter(entry.values, entry.solution, now)
        if entries := self._ledger.entries:
            self._steps.hold_time(self._ledger, entries[-1].solution, self._run)
        for row in report.proofs:
            self._ledger.add_proof_row(row)
        self._run.budget.spend(report.solves)
        self._is_out_of_time |= report.is_out_of_time
        if report.failure is not None:
            raise SolverError(report.failure)


@contextmanager
def crew_for(steps: Steps, ledger: Book, run: Run) -> Iterator[Crew[Any]]:
    """A crew whose work ends with the block."""
    # Local workers are killed, and need no lease.
    wanted = nullcontext() if run.executor is None else lease()
    with executor_for(run.workers, run.executor) as executor, wanted as lease_path:
        crew: Crew[Any] = Crew(steps, ledger, run, executor, lease_path)
        try:
            if run.previous is None:
                crew.wake_workers()
            yield crew
        except BudgetSpentError:
            if run.budget.stop_reason in (None, StopReason.TIME_LIMIT):
                crew.collect_last_reports()
            raise
        finally:
            for future in crew.tasks:
                future.cancel()
