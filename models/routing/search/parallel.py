"""A search of the whole front, on as many threads as there are workers."""

from collections.abc import Callable
from functools import partial

from matheur.core.budget import Budget
from matheur.core.method import Run
from matheur.models.routing.problem import RoutingProblem
from matheur.models.routing.search.annealer import Annealer
from matheur.models.routing.search.shared import SharedFront
from matheur.models.routing.search.sweeper import Sweeper
from matheur.models.routing.search.threads import run_on_threads


class ParallelSearch:
    """The search of the plain problem. Its threads share the archive."""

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
        sweeper = partial(Sweeper, network, self._annealer, self.archive, recombines)
        run_on_threads(sweeper, self._run, budget, after_run)
