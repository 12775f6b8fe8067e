"""The MIPs of a search, solved here or on workers."""

import threading
import time
import uuid
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import ExitStack, contextmanager
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import NamedTuple

from matheur.core.budget import Budget, StopReason
from matheur.core.errors import InputError, SolverError
from matheur.core.events import Notice
from matheur.core.method import Run
from matheur.exact.envelope_bounds import Proof
from matheur.models.mip.checked import SolveResult
from matheur.models.mip.continuous.sums import SumOracle
from matheur.models.mip.problem import MipProblem
from matheur.runtime.cancellation import cancellation_token, interrupted_on_cancellation
from matheur.runtime.workers import executor_for
from matheur.solvers.registry import SolverEntry

_MAX_ATTEMPTS, _POLL_SECONDS = 3, 0.05
# The most that a task is charged for its way to the worker, whose clock may be set differently.
_MAX_TRANSIT_SECONDS = 3.0

_kept = threading.local()


class Task(NamedTuple):
    """A proof to try for so many seconds."""

    wanted: Proof
    seconds: float
    is_careful: bool


class _Model(NamedTuple):
    problem: MipProblem
    solver: SolverEntry
    search_id: str


class Solves:
    """Each solve tries to make a proof. Those that are `running` were sent and not collected."""

    def __init__(
        self, model: _Model, run: Run, executor: Executor | None, token: Path | None
    ) -> None:
        self.running: dict[Future[SolveResult], Proof] = {}
        self._model, self._run, self._executor, self._token = model, run, executor, token
        self._oracle = SumOracle(model.problem, model.solver) if executor is None else None
        self._finished: SimpleQueue[Future[SolveResult]] = SimpleQueue()
        self._losses: Counter[Proof] = Counter()

    @property
    def has_room(self) -> bool:
        return len(self.running) < self._run.workers

    def send(self, task: Task) -> None:
        budget = self._run.budget
        future: Future[SolveResult] = Future()
        if self._executor is None:
            assert self._oracle is not None
            inner = budget.portion(1.0)
            inner.limit_time(task.seconds)
            future.set_result(_solve(self._oracle, task, inner))
        else:
            arguments = (self._model, task, budget.seconds_left, time.time(), self._token)
            try:
                future = self._executor.submit(_run_task, *arguments)
            except Exception as error:
                raise SolverError(f"the executor takes no work: {error!r}") from error
        self.running[future] = task.wanted
        future.add_done_callback(self._finished.put)

    def collect(self) -> tuple[Proof, SolveResult] | None:
        """Wait briefly for a result. The proof of a lost task is still wanted, and sent again."""
        try:
            future = self._finished.get(timeout=_POLL_SECONDS)
        except Empty:
            return None
        wanted = self.running.pop(future)
        try:
            return wanted, future.result()
        except (SolverError, InputError):
            raise
        except (Exception, CancelledError) as error:
            # A cluster's SIGTERM hits the workers too.
            if self._run.budget.stop_reason != StopReason.INTERRUPTED:
                self._losses[wanted] += 1
                if self._losses[wanted] >= _MAX_ATTEMPTS:
                    message = f"a task failed on {_MAX_ATTEMPTS} workers: {error!r}"
                    raise SolverError(message) from error
                self._run.emit(Notice("A worker was lost. Its task is run again."))
            return None


@contextmanager
def solves_for(problem: MipProblem, solver: SolverEntry, run: Run) -> Iterator[Solves]:
    """Solves whose work ends with the block."""
    with ExitStack() as stack:
        executor = token = None
        if run.workers > 1 or run.executor is not None:
            executor = stack.enter_context(executor_for(run.workers, run.executor))
        if run.executor is not None:  # local workers are killed, and need no token
            token = stack.enter_context(cancellation_token())
        solves = Solves(_Model(problem, solver, uuid.uuid4().hex), run, executor, token)
        try:
            yield solves
        finally:
            for future in solves.running:
                future.cancel()


def _run_task(
    model: _Model, task: Task, left: float, sent_at: float, token: Path | None
) -> SolveResult:
    if getattr(_kept, "search_id", None) != model.search_id:
        _kept.oracle, _kept.search_id = SumOracle(model.problem, model.solver), model.search_id
    transit = min(max(time.time() - sent_at, 0.0), _MAX_TRANSIT_SECONDS)
    budget = Budget(min(task.seconds, left - transit))
    with interrupted_on_cancellation(budget, token):
        return _solve(_kept.oracle, task, budget)


def _solve(oracle: SumOracle, task: Task, budget: Budget) -> SolveResult:
    wanted = task.wanted
    return oracle.minimise_sum(wanted[2:4], wanted[:2], wanted.limit, budget, task.is_careful)
