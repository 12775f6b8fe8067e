"""Stopping tasks that are running on a user's executor, which cannot cancel them itself."""

import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from matheur.core.budget import Budget

_POLL_SECONDS = 0.1


@contextmanager
def cancellation_token() -> Iterator[Path | None]:
    """A file that exists for as long as the tasks are wanted, if one can be made."""
    path = None
    with suppress(OSError):
        descriptor, name = tempfile.mkstemp(prefix="matheur-", suffix=".token")
        os.close(descriptor)
        path = Path(name)
    try:
        yield path
    finally:
        if path is not None:
            path.unlink(missing_ok=True)


@contextmanager
def interrupted_on_cancellation(budget: Budget, token: Path | None) -> Iterator[None]:
    """Inside a task: interrupt its budget when the token is removed, or when Dask cancels it."""
    checks = [check for check in (_token_check(token), _dask_check()) if check is not None]
    is_done = threading.Event()

    def watch() -> None:
        while not is_done.wait(_POLL_SECONDS):
            if any(check() for check in checks):
                budget.interrupt()

    if checks:
        threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        is_done.set()


def _token_check(path: Path | None) -> Callable[[], bool] | None:
    # A worker on another machine never sees the file, so its absence tells that one nothing.
    if path is None or not os.access(path, os.F_OK):
        return None
    return lambda: not os.access(path, os.F_OK)


def _dask_check() -> Callable[[], bool] | None:
    try:
        worker = sys.modules["distributed"].get_worker()
        task = worker.state.tasks[worker.get_current_task()]
    except (KeyError, ValueError, AttributeError):  # this is no task of Dask's
        return None
    return lambda: bool(task.state == "cancelled")
