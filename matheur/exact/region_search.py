"""The exact front of any number of objectives, box by box (Tamby and Vanderpooten, 2021).

Every solve minimises the first objective, so that one alone may have very fine levels.
"""

import itertools
import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from matheur.core.front import Scale
from matheur.core.method import Method, Outcome, Run
from matheur.core.problem import Problem
from matheur.exact.checkpointer import Checkpointer
from matheur.exact.driver import Driver
from matheur.exact.incumbents import IncumbentSource, as_source
from matheur.exact.multiobjective import MultiobjectiveBoundSets, as_level
from matheur.exact.spread import Probes
from matheur.exact.task import Task
from matheur.exact.worker_pool import WorkerPool, worker_pool
from matheur.exact.zone import BoxEngine, BoxSearchable, Specialised

Bound: TypeAlias = tuple[float, ...]

_PROBE_CANDIDATES = 32
# A worker gets several boxes at once only when so many are open that the others stay busy.
_MAX_BOXES_PER_TASK = 8
_OPEN_BOXES_PER_BOX_SENT = 4


@dataclass(frozen=True, kw_only=True)
class SearchRegion:
    """Proves the front of two or more objectives with the problem's own exact engine.

    `incumbents` is a heuristic method or an `IncumbentSource`.
    """

    name: ClassVar[str] = "search-region"

    incumbents: IncumbentSource | Method | None = None

    def misfit(self, problem: Problem) -> str | None:
        if not isinstance(problem, BoxSearchable | Specialised):
            return "it needs a problem that offers scales() and box_engine()"
        return None if len(problem.objectives) >= 2 else "it needs two objectives or more"

    def solve(self, problem: Problem, run: Run) -> Outcome:
        if isinstance(problem, Specialised):
            return problem.own_version(self).solve(problem, run)
        assert isinstance(problem, BoxSearchable)
        source = as_source(self.incumbents)
        return search_region(
            RegionSearch(problem, problem.scales(), problem.box_engine, source), run
        )


@dataclass(frozen=True)
class RegionSearch(Driver):
    """What to search, and with which engine. It is sent to workers, so it holds no solver."""

    problem: Problem
    scales: tuple[Scale, ...]
    make_engine: Callable[[], BoxEngine]
    incumbents: IncumbentSource | None = None
    is_strict: bool = True

    def new_bound_sets(self) -> MultiobjectiveBoundSets:
        return MultiobjectiveBoundSets(self.scales, self.is_strict)


def search_region(search: RegionSearch, run: Run) -> Outcome:
    """Close boxes until none is open, the budget is spent, or a solver fails."""
    bound_sets = search.new_bound_sets()
    checkpointer = Checkpointer(bound_sets, run, has_fast_solves=True)
    drive = _search_in_parallel if run.workers > 1 or run.executor is not None else _search_here
    return checkpointer.conclude(search, lambda: drive(search, bound_sets, run, checkpointer))


def _search_here(
    search: RegionSearch, bound_sets: MultiobjectiveBoundSets, run: Run, checkpointer: Checkpointer
) -> None:
    search.begin(bound_sets, run, checkpointer.save)
    engine = search.make_engine()
    search.fill_payoff_table(engine, bound_sets, run, checkpointer.save)
    selection = _BoxSelection(bound_sets, run)
    while len(bound_sets.upper_bounds):
        search.settle(next(selection.bounds()), engine, bound_sets, run, checkpointer.show)
        checkpointer.save()


def _search_in_parallel(
    search: RegionSearch, bound_sets: MultiobjectiveBoundSets, run: Run, checkpointer: Checkpointer
) -> None:
    pool: WorkerPool[tuple[Bound, ...]]
    with worker_pool(search, bound_sets, run) as pool:
        search.begin(bound_sets, run, checkpointer.save)
        search.fill_payoff_table(search.make_engine(), bound_sets, run, checkpointer.save)
        selection = _BoxSelection(bound_sets, run)
        while len(bound_sets.upper_bounds):
            run.budget.check()
            while pool.has_idle_worker():
                taken = {bound for bounds in pool.running.values() for bound in bounds}
                share = len(bound_sets.upper_bounds) // (_OPEN_BOXES_PER_BOX_SENT * run.workers)
                count = min(max(share, 1), _MAX_BOXES_PER_TASK)
                if not (bounds := tuple(itertools.islice(selection.bounds(taken), count))):
                    break
                starts = [start for bound in bounds if (start := bound_sets.best_within(bound))]
                proofs = [(*bound, bound_sets.lower(bound)) for bound in bounds]
                pool.send(bounds, Task(starts, proofs, _Listed(bounds)))
                checkpointer.show(bound_sets.zone_at(bounds[0]))
            if pool.collect():
                checkpointer.save()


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

    def bounds(self, taken: Collection[Bound] = ()) -> Iterator[Bound]:
        bound_sets = self._bound_sets
        if len(bound_sets.entries) > 1 and self._probes.take() and (probe := self._probe()):
            yield probe
        corners = bound_sets.upper_bounds[:, 1:]
        known = bound_sets.levels[:, 1:] if bound_sets.entries else np.zeros_like(corners)
        least, most = known.min(axis=0), known.max(axis=0)
        widths = np.clip(corners - least, 0, 2 * (most - least) + 1) + 1
        for index in np.argsort(-np.log(widths).sum(axis=1), kind="stable"):
            if (bound := tuple(map(as_level, corners[index] - 1))) not in taken:
                yield bound

    def _probe(self) -> Bound | None:
        """An open bound between the ends of the front, far from them and from earlier probes."""
        levels = self._bound_sets.levels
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
