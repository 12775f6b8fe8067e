"""The worker pool of an exact search, in the process that holds the bound sets."""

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
from matheur.exact.driver import Driver
from matheur.exact.task import Submission, Task, TaskResult, prepare, run_task
from matheur.runtime.cancellation import cancellation_token
from matheur.runtime.workers import executor_for

# A key names a task, and starts with its first bound.
_Key = TypeVar("_Key", bound=tuple[Any, ...])

_MAX_ATTEMPTS = 3
_POLL_SECONDS = 0.05
# How long workers get after the deadline to hand in their bounds.
_GRACE_SECONDS = 0.5


class WorkerPool(Generic[_Key]):
    """Sends tasks to workers, and enters their results. `running` names the tasks in work."""

    def __init__(self, driver: Driver[Any], executor: Executor, token: Path | None) -> None:
        self.running: dict[Future[TaskResult], _Key] = {}
        self._driver, self._run, self._executor = driver, driver.run, executor
        self._search_id, self._token = uuid.uuid4().hex, token
        self._finished: SimpleQueue[Future[TaskResult]] = SimpleQueue()
        self._losses: Counter[Hashable] = Counter()
        self._is_out_of_time = False

    def wake_workers(self) -> None:
        """Let local workers start while the heuristic runs here."""
        if self._run.executor is None:
            for _ in range(self._run.workers):
                self._executor.submit(prepare, self._driver.search, self._search_id)

    def has_idle_worker(self) -> bool:
        if self._is_out_of_time:
            raise BudgetSpentError
        return len(self.running) < self._run.workers

    def send(self, key: _Key, task: Task) -> None:
        seconds, seed = self._run.budget.seconds_left, int(self._run.rng.integers(2**63))
        submission = Submission(
            self._driver.search, self._search_id, task, seconds, seed, self._token
        )
        try:
            future = self._executor.submit(run_task, submission)
        except Exception as error:
            raise SolverError(f"the executor takes no work: {error!r}") from error
        self.running[future] = key
        future.add_done_callback(self._finished.put)

    def collect(self) -> None:
        """Wait briefly for the result of a task, and enter it."""
        try:
            future = self._finished.get(timeout=_POLL_SECONDS)
        except Empty:
            return
        key = self.running.pop(future)
        try:
            result = future.result()
        except (Exception, CancelledError) as error:
            if self._run.budget.stop_reason == StopReason.INTERRUPTED:
                return  # a cluster's SIGTERM hits the workers too
            # Its zones are still open in the bound sets, so they will be handed out again.
            first_bound = key[0]
            self._losses[first_bound] += 1
            if self._losses[first_bound] >= _MAX_ATTEMPTS:
                message = f"a task of the sweep failed on {_MAX_ATTEMPTS} workers: {error!r}"
                raise SolverError(message) from error
            self._run.emit(Notice("A worker was lost. Its task is run again."))
            return
        self._enter(result)
        self._driver.checkpointer.save()

    def collect_last_results(self) -> None:
        deadline = time.monotonic() + _GRACE_SECONDS
        while self.running and time.monotonic() < deadline:
            self.collect()

    def _enter(self, result: TaskResult) -> None:
        bound_sets, now = self._driver.bound_sets, self._run.budget.elapsed
        self._driver.search.evidence.update(result.evidence)
        if result.is_contradicted:
            bound_sets.distrust()
        for entry in result.entries:
            bound_sets.enter(entry.values, entry.solution, now)
        if result.entries:
            self._driver.reserve_time(result.entries[-1].solution)
        for row in result.proofs:
            bound_sets.add_proof_row(row)
        self._run.budget.spend(result.solves)
        self._is_out_of_time |= result.is_out_of_time
        if result.failure is not None:
            raise SolverError(result.failure)


@contextmanager
def worker_pool(driver: Driver[Any]) -> Iterator[WorkerPool[Any]]:
    """A pool whose work ends with the block."""
    run = driver.run
    # Local workers are killed, and need no token.
    wanted = nullcontext() if run.executor is None else cancellation_token()
    with executor_for(run.workers, run.executor) as executor, wanted as token:
        pool: WorkerPool[Any] = WorkerPool(driver, executor, token)
        try:
            if run.previous is None:
                pool.wake_workers()
            yield pool
        except BudgetSpentError:
            if run.budget.stop_reason in (None, StopReason.TIME_LIMIT):
                pool.collect_last_results()
            raise
        finally:
            for future in pool.running:
                future.cancel()
