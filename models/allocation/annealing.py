"""Simulated annealing on weighted sums, for problems that are too large to enumerate."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from matheur.core.arrays import Bools
from matheur.core.budget import StopReason
from matheur.core.events import Progress
from matheur.core.method import Outcome, Run
from matheur.heuristics.archive import representatives
from matheur.heuristics.search import approximate
from matheur.io.fields import Count
from matheur.models.allocation.annealing_kernel import advance, new_state
from matheur.models.allocation.arrays import Arrays
from matheur.models.allocation.front import Front
from matheur.models.allocation.problem import AllocationProblem
from matheur.models.allocation.simulation import new_staffing, score
from matheur.models.plain import OwnMethod
from matheur.runtime.checkpoints import hold_time
from matheur.runtime.random_numbers import new_stream

# A step takes time in proportion to the genes, at worst.
_GENES_PER_CALL = 5_000_000
_DEFAULT_GENES, _DEFAULT_STEPS = 1_000_000_000, 3_000_000
# More teams than this, in all plans together, take too long to write after the time limit.
_MAX_TEAMS = 100_000


@dataclass(frozen=True, kw_only=True)
class AnnealTeams(OwnMethod[AllocationProblem]):
    """Short annealing runs from the front so far, each along the front's slope at its start.

    A front of more than `max_points` is thinned.
    """

    name = "anneal"
    _problem_type = AllocationProblem
    is_heuristic = True

    max_points: Count = 1000

    def _solve(self, problem: AllocationProblem, run: Run) -> Outcome:
        arrays = problem._network.whole
        usual = min(_DEFAULT_STEPS, _DEFAULT_GENES // len(arrays.employee))
        capacity = min(self.max_points, _MAX_TEAMS // len(arrays.release))
        steps, network = np.inf if run.budget.is_limited else usual, problem._network
        front = _thinned(anneal(arrays, run, steps, capacity, network.plan), capacity)
        return approximate(front.points(network), run.budget.stop_reason or StopReason.FINISHED)


def anneal(
    arrays: Arrays,
    run: Run,
    steps: float,
    capacity: int,
    plan: Callable[[Bools], object] | None = None,
) -> Front:
    """Take so many steps, if the budget allows. The front is never empty.

    With `plan`, time is left to make and write each point's.
    """
    budget = run.budget
    genomes = _first_genomes(arrays)
    genomes = genomes[: int(min(len(genomes), max(budget.evaluations_left, 1)))]
    budget.spend(len(genomes))
    first = Front(score(arrays, genomes), genomes, np.full(len(genomes), budget.elapsed))
    archive = first.best().archive()
    staffing, state = new_staffing(arrays), new_state(arrays, new_stream(run.rng))
    while steps > 0 and budget.stop_reason is None:
        archive.clock[0] = budget.elapsed
        lot = min(steps, budget.evaluations_left, _GENES_PER_CALL // (len(arrays.employee) + 50))
        taken = advance(arrays, staffing, archive, state, int(lot))
        budget.spend(taken)
        steps -= taken
        if archive.is_full:
            archive = _thinned(Front.of(archive), 2 * capacity).archive()
        points = min(int(archive.size[0]), capacity)
        if plan is not None:
            middle = archive.solutions[archive.slots[archive.size[0] // 2]]
            hold_time(budget, points, partial(plan, middle))
        run.emit(Progress(points, evaluations=budget.evaluations))
    return Front.of(archive)


def _first_genomes(arrays: Arrays) -> Bools:
    """Each task gets its k cheapest candidates, for k from 1 to all."""
    counts = np.diff(arrays.first_gene)
    tasks = np.repeat(np.arange(len(counts)), counts)
    ranks = np.argsort(np.lexsort((arrays.rate, tasks))) - arrays.first_gene[tasks]
    sizes = np.unique(np.geomspace(1, counts.max(), 30).round())
    return ranks < sizes[:, None]


def _thinned(front: Front, count: int) -> Front:
    return front.rows(representatives(front.scores.astype(np.float64), count))
