"""The exact front of any number of objectives, box by box (Tamby and Vanderpooten, 2021).

Take the largest open box, with the local upper bound u, and minimise f1 subject to fk < uk for all
other k. A new point splits the box, and the optimum closes every box whose projection lies within
this one's. Every solve minimises the first objective, so that one alone may have very fine levels.
"""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import ClassVar, TypeAlias

import numpy as np

from matheur.core.front import Scale
from matheur.core.kind import own_method
from matheur.core.method import Method, Outcome, Run
from matheur.core.problem import Problem
from matheur.exact.driver import Driver
from matheur.exact.incumbents import IncumbentSource, as_source
from matheur.exact.multiobjective import MultiobjectiveBoundSets
from matheur.exact.spread import Probes
from matheur.exact.task import Task
from matheur.exact.worker_pool import WorkerPool, worker_pool
from matheur.exact.zone import BoxEngine, BoxSearchable

Bound: TypeAlias = tuple[float, ...]

_PROBE_CANDIDATES = 32
# A worker gets several boxes at once only when so many are open that the others stay busy.
_OPEN_BOXES_PER_BOX_SENT = 4
# A task has up to so many boxes, or more if they take less than this time together.
_BOXES_PER_TASK, _TASK_SECONDS = 8, 0.1


@dataclass(frozen=True, kw_only=True)
class SearchRegion:
    """Proves the front of two or more objectives with the problem's own exact engine.

    `incumbents` is a heuristic method or an `IncumbentSource`.
    """

    name: ClassVar[str] = "search-region"
    parallelism: ClassVar[tuple[str, ...]] = ("workers", "executor")

    incumbents: IncumbentSource | Method | None = None

    def misfit(self, problem: Problem) -> str | None:
        if not isinstance(problem, BoxSearchable) and own_method(problem, self) is None:
            return "it needs a problem that offers scales() and box_engine()"
        return None if len(problem.objectives) >= 2 else "it needs two objectives or more"

    def solve(self, problem: Problem, run: Run) -> Outcome:
        if not isinstance(problem, BoxSearchable):
            own: Method = own_method(problem, self)
            return own.solve(problem, run)
        scales, source = problem.scales(), as_source(self.incumbents)
        return search_region(RegionSearch(problem, scales, problem.box_engine, source), run)


@dataclass(frozen=True)
class RegionSearch:
    """A `Search` of any number of objectives."""

    problem: Problem
    scales: tuple[Scale, ...]
    make_engine: Callable[[], BoxEngine]
    incumbents: IncumbentSource | None = None
    is_strict: bool = True
    evidence: set[str] = field(default_factory=set)

    def new_bound_sets(self) -> MultiobjectiveBoundSets:
        return MultiobjectiveBoundSets(self.scales, self.is_strict)


def search_region(search: RegionSearch, run: Run) -> Outcome:
    """Close boxes until none is open, the budget is spent, or a solver fails."""
    drive = _search_in_parallel if run.workers > 1 or run.executor is not None else _search_here
    return Driver(search, run, has_fast_solves=True).conclude(drive)


def _search_here(driver: Driver[MultiobjectiveBoundSets]) -> None:
    driver.begin()
    engine, selection = driver.search.make_engine(), _BoxSelection(driver.bound_sets, driver.run)
    driver.fill_payoff_table(engine)
    while len(driver.bound_sets.region):
        driver.settle(selection.bounds(1)[0], engine)


def _search_in_parallel(driver: Driver[MultiobjectiveBoundSets]) -> None:
    bound_sets, run = driver.bound_sets, driver.run
    pool: WorkerPool[tuple[Bound, ...]]
    with worker_pool(driver) as pool:
        driver.begin()
        driver.fill_payoff_table(driver.search.make_engine())
        selection = _BoxSelection(bound_sets, run)
        while len(bound_sets.region):
            run.budget.check()
            while pool.has_idle_worker():
                taken = {bound for bounds in pool.running.values() for bound in bounds}
                share = len(bound_sets.region) // (_OPEN_BOXES_PER_BOX_SENT * run.workers)
                pace = run.budget.evaluations / (run.workers * max(run.budget.elapsed, 1e-9))
                most = max(_BOXES_PER_TASK, int(_TASK_SECONDS * pace))
                if not (bounds := selection.bounds(min(max(share, 1), most), taken)):
                    break
                starts = [start for bound in bounds if (start := bound_sets.best_within(bound))]
                proofs = [(*bound, bound_sets.lower(bound)) for bound in bounds]
                pool.send(bounds, Task(starts, proofs, _Listed(bounds)))
                driver.checkpointer.show(bound_sets.zone_at(bounds[0]))
            pool.collect()


@dataclass(frozen=True)
class _Listed:
    bounds: tuple[Bound, ...]

    def __call__(self, bound_sets: MultiobjectiveBoundSets) -> Iterator[Bound]:
        return (bound for bound in self.bounds if not bound_sets.zone_at(bound).is_closed)


class _BoxSelection:
    """Which box comes next: the largest, whose proof may close others too, or a probe."""

    def __init__(self, bound_sets: MultiobjectiveBoundSets, run: Run) -> None:
        self._bound_sets, self._rng, self._probes = bound_sets, run.rng, Probes(run.budget)
        self._probed: list[Bound] = []

    def bounds(self, count: int, taken: Collection[Bound] = ()) -> tuple[Bound, ...]:
        is_due = len(self._bound_sets.entries) > 1 and self._probes.take()
        probes = [probe] if is_due and (probe := self._probe()) else []
        largest = self._bound_sets.largest_bounds(count + len(taken))
        return (*probes, *(bound for bound in largest if bound not in taken))[:count]

    def _probe(self) -> Bound | None:
        """An open bound between the ends of the front, far from them and from earlier probes."""
        levels = self._bound_sets.levels()
        ends = levels[levels.argmin(axis=0), 1:]
        mixes = self._rng.dirichlet(np.ones(len(ends)), _PROBE_CANDIDATES) @ ends
        visited = np.vstack([ends, *self._probed])
        offsets = (mixes[:, None] - visited) / (np.ptp(levels[:, 1:], axis=0) + 1)
        for index in np.argsort(-np.linalg.norm(offsets, axis=2).min(axis=1)):
            bound = tuple(math.ceil(level) for level in mixes[index])
            if bound not in self._probed and not self._bound_sets.zone_at(bound).is_closed:
                self._probed.append(bound)
                return bound
        return None
