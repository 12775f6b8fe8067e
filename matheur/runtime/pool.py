"""Tasks on workers that keep their state from task to task, and that may be lost."""

import math
import threading
import time
import uuid
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, nullcontext
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Generic, NamedTuple, TypeVar

from matheur.core.budget import Budget, StopReason
from matheur.core.errors import InputError, SolverError
from matheur.core.events import Notice
from matheur.core.method import Run
from matheur.runtime.cancellation import cancellation_token, interrupted_on_cancellation
from matheur.runtime.workers import executor_for

_Key = TypeVar("_Key")
_Result = TypeVar("_Result")

_MAX_ATTEMPTS = 3
_POLL_SECONDS = 0.05
# The most that a task is charged for its way to the worker, whose clock may be set differently.
_MAX_TRANSIT_SECONDS = 3.0

_kept = threading.local()


class _Shared(NamedTuple):
    """What all tasks of one pool share."""

    name: str
    make_state: Callable[[], Any]
    token: Path | None


class Pool(Generic[_Key, _Result]):
    """`running` has the key of each task that was sent and not collected."""

    def __init__(self, run: Run, executor: Executor, shared: _Shared) -> None:
        self.running: dict[Future[_Result], _Key] = {}
        self._run, self._executor, self._shared = run, executor, shared
        self._finished: SimpleQueue[tuple[Future[_Result], Hashable]] = SimpleQueue()
        self._losses: Counter[Hashable] = Counter()

    def wake_workers(self) -> None:
        """Let local workers start, and do their imports, before their first task."""
        for _ in range(self._run.workers if self._run.executor is None else 0):
            self._executor.submit(_prepare, self._shared)

    def submit(
        self,
        key: _Key,
        subject: Hashable,
        work: Callable[[Any, Budget], _Result],
        seconds: float = math.inf,
    ) -> None:
        """Have a worker call `work(state, budget)`. A `subject` may be lost only a few times."""
        left = self._run.budget.seconds_left
        try:
            future = self._executor.submit(
                _run_task, self._shared, work, seconds, left, time.time()
            )
        except Exception as error:
            raise SolverError(f"the executor takes no work: {error!r}") from error
        self.running[future] = key
        future.add_done_callback(lambda done: self._finished.put((done, subject)))

    def take(self) -> tuple[_Key, _Result] | None:
        """Wait briefly for a result. What a lost task was for is still open, and is sent again."""
        try:
            future, subject = self._finished.get(timeout=_POLL_SECONDS)
        except Empty:
            return None
        key = self.running.pop(future)
        try:
            return key, future.result()
        except (SolverError, InputError):
            raise
        except (Exception, CancelledError) as error:
            # A cluster's SIGTERM hits the workers too.
            if self._run.budget.stop_reason != StopReason.INTERRUPTED:
                self._losses[subject] += 1
                if self._losses[subject] >= _MAX_ATTEMPTS:
                    message = f"a task failed on {_MAX_ATTEMPTS} workers: {error!r}"
                    raise SolverError(message) from error
                self._run.emit(Notice("A worker was lost. Its task is run again."))
            return None


@contextmanager
def open_pool(run: Run, make_state: Callable[[], Any]) -> Iterator[Pool[Any, Any]]:
    """A pool whose work ends with the block. Each worker calls `make_state` once."""
    # Local workers are killed, and need no token.
    wanted = nullcontext() if run.executor is None else cancellation_token()
    with executor_for(run.workers, run.executor) as executor, wanted as token:
        pool: Pool[Any, Any] = Pool(run, executor, _Shared(uuid.uuid4().hex, make_state, token))
        try:
            yield pool
        finally:
            for future in pool.running:
                future.cancel()


def _prepare(shared: _Shared) -> None:
    if getattr(_kept, "name", None) != shared.name:
        _kept.state, _kept.name = shared.make_state(), shared.name


def _run_task(
    shared: _Shared,
    work: Callable[[Any, Budget], _Result],
    seconds: float,
    seconds_left: float,
    sent_at: float,
) -> _Result:
    transit = min(max(time.time() - sent_at, 0.0), _MAX_TRANSIT_SECONDS)
    budget = Budget(min(seconds, seconds_left - transit))
    with interrupted_on_cancellation(budget, shared.token):
        _prepare(shared)
        return work(_kept.state, budget)
