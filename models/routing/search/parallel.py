"""A search of the whole front, on as many threads as there are workers."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from matheur.core.budget import Budget
from matheur.core.method import Run
from matheur.models.routing.problem import RoutingProblem
from matheur.models.routing.search.annealer import Annealer
from matheur.models.routing.search.shared import SharedFront
from matheur.models.routing.search.sweeper import Sweeper


class ParallelSearch:
    """Kernels and HiGHS release the GIL, so threads run at once and can share the archive."""

    def __init__(self, problem: RoutingProblem, cutoff: float | None, run: Run) -> None:
        self.archive = SharedFront(problem, cutoff, run.budget, run.rng)
        self._network, self._annealer, self._run = problem._network, Annealer(problem._network), run

    def search(
        self, budget: Budget, recombines: bool, after_run: Callable[[], None] = lambda: None
    ) -> None:
        """Spend a limited budget. `after_run` is called in this thread."""
        network, rng = self._network, self._run.rng
        # One iteration compiles the kernel, and gives even a run with no time its chance of a plan.
        first = self._annealer.run(network.max_length, None, budget.portion(1, 1), rng)
        self.archive.add_result(first, is_pooled=False)
        count = min(self._run.workers, os.cpu_count() or 1)
        sweepers = [
            Sweeper(
                network,
                self._annealer,
                self.archive,
                budget.portion(1, budget.evaluations_left / count),
                stream,
                recombines,
                after_run if index == 0 else lambda: None,
            )
            for index, stream in enumerate(rng.spawn(count))
        ]
        with ThreadPoolExecutor(count) as threads:
            others = [threads.submit(each.run) for each in sweepers[1:]]
            try:
                sweepers[0].run()
            except BaseException:
                budget.interrupt()
                raise
            for each in others:
                each.result()
