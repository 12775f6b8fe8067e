"""Workers as threads. Kernels, HiGHS and PyVRP release the GIL, so they run at once."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from numpy.random import Generator

from matheur.core.budget import Budget
from matheur.core.method import Run


class _Worker(Protocol):
    def run(self) -> None: ...


def run_on_threads(
    make_worker: Callable[[Budget, Generator, Callable[[], None]], _Worker],
    run: Run,
    budget: Budget,
    report: Callable[[], None],
) -> None:
    """Each worker gets a part of the count and its own generator. This thread's one reports."""
    count = min(run.workers, os.cpu_count() or 1)
    most = budget.evaluations_left / count
    workers = [
        make_worker(budget.portion(1, most), stream, report if index == 0 else lambda: None)
        for index, stream in enumerate(run.rng.spawn(count))
    ]
    with ThreadPoolExecutor(count) as threads:
        others = [threads.submit(each.run) for each in workers[1:]]
        try:
            workers[0].run()
        except BaseException:
            budget.interrupt()
            raise
        for each in others:
            each.result()
