"""The one door through which every call to a solver passes."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import TypeVar

from matheur.core.budget import Budget, StopReason
from matheur.core.errors import BudgetSpentError, MatheurError, SolverError

_Answer = TypeVar("_Answer")

_THREAD_NAME = "matheur-solver"
_POLL_SECONDS = 0.05
# How long a solver gets to stop, before a caller that may do so goes on without it.
_GRACE_SECONDS = 0.6


def call(solver: str, action: Callable[[], _Answer], budget: Budget) -> _Answer:
    """Run a solver if the budget allows. Whatever it raises becomes a `SolverError`."""
    budget.check()
    with failing_as(solver):
        return invoke(action)


@contextmanager
def failing_as(solver: str) -> Iterator[None]:
    try:
        yield
    except MatheurError:
        raise
    except Exception as error:
        raise SolverError(f"{solver} failed: {error!r}") from error


def invoke(action: Callable[[], _Answer]) -> _Answer:
    """The seam at which tests count calls and make them fail."""
    return action()


def watch(
    solve: Callable[[], _Answer],
    stop: Callable[[], None],
    budget: Budget,
    may_abandon: bool = False,
) -> _Answer:
    """Solve in a thread, since Python sees no Ctrl-C while its main thread is in a solver.

    `stop` is called, again and again, once the run must end. Solvers do not look for that in the
    middle of an LP. One that is abandoned must not be touched again.
    """
    answer: Future[_Answer] = Future()

    def work() -> None:
        try:
            answer.set_result(solve())
        except BaseException as error:
            answer.set_exception(error)

    # No daemon: a solver that returns while Python shuts down aborts the process.
    thread = threading.Thread(target=work, name=_THREAD_NAME)
    thread.start()
    give_up_at = None
    try:
        while True:
            thread.join(_POLL_SECONDS)
            if not thread.is_alive():
                return answer.result()
            if budget.stop_reason in (StopReason.INTERRUPTED, StopReason.TIME_LIMIT):
                stop()
                give_up_at = give_up_at or time.monotonic() + _GRACE_SECONDS
                if may_abandon and time.monotonic() > give_up_at:
                    raise AbandonedError
    except KeyboardInterrupt:
        stop()
        raise


def is_solver_running() -> bool:
    """Whether an abandoned solver is still at work. Python waits for it before it exits."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


class AbandonedError(BudgetSpentError):
    """The budget is spent, and the solver is still running."""
