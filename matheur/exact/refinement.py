"""A representation of the front, refined where its error is largest (Sayin, 2000).

Minimise each objective alone. Then take the local lower bound that is furthest from all points, and
minimise the first objective within a bound that halves its box. That gives a point near the corner,
or a proof that moves it. No solve may take all the time: those that ran out are done again later,
with more.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.front import Scale
from matheur.core.method import Outcome, Run
from matheur.core.problem import Problem
from matheur.exact.driver import Driver
from matheur.exact.error_bound import are_below, shortfalls
from matheur.exact.incumbents import IncumbentSource
from matheur.exact.representation import RepresentationBoundSets, Request
from matheur.exact.task import Task
from matheur.exact.worker_pool import WorkerPool, worker_pool

# The first time for a solve in a run with no limit, and its growth from one round to the next.
_FIRST_SECONDS, _GROWTH = 10.0, 4
_END_FACTOR, _BISECTIONS = 2, 24
# Halving a box of continuous objectives that holds no point would never end.
_LEAST_ERROR = 1e-5
# The errors are measured anew when the points have grown by this share.
_BATCH_SHARE = 0.03
# Of the planned distance between two points.
_LEEWAY = 0.25


@dataclass(frozen=True)
class Refinement:
    """A `Search` for at most `size` points, whose engine may stop at a relative `gap`."""

    problem: Problem
    scales: tuple[Scale, ...]
    is_continuous: tuple[bool, ...]
    make_engine: Callable[[], Any]
    size: float = math.inf
    gap: float = 0.0
    is_strict: bool = True
    incumbents: IncumbentSource | None = None
    evidence: set[str] = field(default_factory=set)

    def new_bound_sets(self) -> RepresentationBoundSets:
        return RepresentationBoundSets(self.scales, self.is_continuous, self.size, self.is_strict)


def refine(search: Refinement, run: Run) -> Outcome:
    """Solve until the points are enough and within the gap, or the budget is spent."""
    drive = _refine_in_parallel if run.workers > 1 or run.executor is not None else _refine_here
    return Driver(search, run).conclude(lambda driver: drive(driver, _Selection(driver, search)))


def _refine_here(driver: Driver[RepresentationBoundSets], selection: "_Selection") -> None:
    engine = driver.search.make_engine()
    while request := selection.next([]):
        driver.settle(request, engine)


def _refine_in_parallel(driver: Driver[RepresentationBoundSets], selection: "_Selection") -> None:
    sets, budget = driver.bound_sets, driver.run.budget
    pool: WorkerPool[Request]
    with worker_pool(driver) as pool:
        while True:
            while pool.has_idle_worker() and (new := selection.next([*pool.running.values()])):
                budget.check()
                start = sets.best_within(new.bound, new.first)
                pool.send(new, Task([start] if start else [], [], partial(_only, new)))
                driver.checkpointer.show(sets.zone_at(new))
            if not (running := set(pool.running.values())):
                return
            solves = budget.evaluations
            while len(pool.running) == len(running):
                budget.check()
                pool.collect()
            if budget.evaluations == solves:  # its worker was lost
                selection.forget(*running - set(pool.running.values()))


def _only(request: Request, _: object) -> list[Request]:
    return [request]


class _Selection:
    """Which solve comes next. What is left to do follows from the bound sets alone."""

    def __init__(self, driver: Driver[RepresentationBoundSets], search: Refinement) -> None:
        self._sets, self._gap = driver.bound_sets, search.gap
        self._budget, self._is_lengthy = driver.run.budget, False
        self._seconds = _first_seconds(driver.run, search)
        self._queue: list[Request] = []
        # The solves of this round, with the best solution that was known for each before it.
        self._sent: dict[tuple[Any, ...], object] = {}
        self._last = self._budget.elapsed

    def forget(self, request: Request) -> None:
        del self._sent[request[:2]]

    def next(self, running: list[Request]) -> Request | None:
        """None if nothing is left, or if the running solves must end first."""
        now, newest = self._budget.elapsed, self._sets.entries[-1:]
        if now - self._last > 0.9 * self._seconds:
            self._is_lengthy = True
            if not running and not (newest and newest[0].found_at > self._last):
                self._seconds *= 2  # it was too short even to find a point
        if not running:
            self._last = now
        request = next(self._new(self._requests(running)), None)
        if request is None and not running and self._is_lengthy:
            self._seconds, self._sent, self._is_lengthy = _GROWTH * self._seconds, {}, False
            return self.next(running)
        if request is None:
            return None
        self._sent[request[:2]] = self._sets.best_within(request.bound)
        return request._replace(seconds=self._seconds * (_END_FACTOR if _is_end(request) else 1))

    def _new(self, requests: Iterator[Request]) -> Iterator[Request]:
        return (each for each in requests if each[:2] not in self._sent)

    def _requests(self, running: list[Request]) -> Iterator[Request]:
        sets, count = self._sets, len(self._sets.scales)
        if not len(sets.corners):  # there is no solution
            return
        least = self._within_gap(sets.levels).min(axis=0, initial=np.inf)
        for axis in np.flatnonzero(sets.corners.min(axis=0) < least).tolist():
            yield Request((math.inf,) * (count - 1), axis)
        if not sets.entries or any(map(_is_end, running)):
            return
        if len(sets.entries) + len(running) < sets.size:
            if not (batch := list(self._new(iter(self._queue)))):
                most = math.ceil(_BATCH_SHARE * len(sets.entries))
                splits = (x for x in self._splits(running) if not self._is_settled(x.bound))
                self._queue = batch = list(islice(self._new(splits), most))
            yield from batch
        if not running:
            yield from self._improvements()

    def _within_gap(self, levels: Floats) -> Floats:
        """The lower bounds that a finished solve leaves, at the least, below its solution."""
        return np.asarray(levels - self._gap * np.abs(levels) - self._sets.noise(levels))

    def _is_settled(self, bound: tuple[float, ...]) -> bool:
        """Whether the best solution within a bound is already within the gap."""
        sets, rows = self._sets, np.array([(math.inf, *bound)])
        best = self._within_gap(sets.levels[are_below(sets.levels, rows)[:, 0]])[:, 0]
        lower = sets.corners[are_below(sets.corners, rows)[:, 0], 0]
        return bool(best.min(initial=np.inf) <= lower.min(initial=np.inf))

    def _improvements(self) -> Iterator[Request]:
        """The solves within the values of those points whose own solve ran out of time."""
        sets = self._sets
        for levels in sets.levels[~sets.is_proven()]:
            if not (self._gap and self._is_settled(_bound(levels))):
                # A continuous level is rounded, and may be just below its solution.
                yield Request(_bound(levels + sets.is_continuous))

    def _splits(self, running: list[Request]) -> Iterator[Request]:
        """A solve for each corner, the one with the largest error first."""
        sets, levels = self._sets, self._sets.levels - self._sets.noise(self._sets.levels)
        if sets.size == math.inf:  # then the gap says how near is near enough
            levels = np.ceil(self._within_gap(sets.levels))
        # What lies beyond the ends is for their own solves to find.
        corners = np.maximum(sets.corners, sets.levels.min(axis=0))
        ranges = np.ptp(sets.levels, axis=0)
        ranges = np.where(ranges > 0, ranges, np.maximum(np.abs(levels).max(axis=0), 1))
        errors = shortfalls(levels, corners, ranges).min(axis=0)
        errors[errors < _LEAST_ERROR * sets.is_continuous[1:].any()] = 0
        planned = _reachable(errors, sets.size - len(levels)) if sets.size < math.inf else math.inf
        for row in np.argsort(-errors, kind="stable")[: np.count_nonzero(errors)]:
            corner, error = corners[row], errors[row]
            cube = np.ceil(corner + error * ranges * (1 - 1e-9)) - 1
            box = _grown(np.maximum(cube, corner), levels)
            if any((corner[1:] <= x.bound).all() and (x.bound <= box[1:]).all() for x in running):
                continue
            # A solve that has found nothing new is a sign that the whole box is empty.
            is_whole_due = not sets.is_continuous[1:].any() and self._follows_miss(corner)
            if len(corner) == 2 and not is_whole_due:
                parts = max(2, math.ceil(error / planned))
                step = (np.where(np.isfinite(box), box, np.maximum(cube, corner)) - corner) / parts
                yield Request(_bound(corner + parts // 2 * step), leeway=_LEEWAY * step[1])
            elif not is_whole_due:
                far = box if self._follows_miss(corner) else np.maximum(cube, corner)
                yield Request(_bound((corner + far) / 2), limit=max(cube[0], corner[0]))
            if not sets.is_continuous[1:].any():
                yield Request(_bound(box), limit=box[0])

    def _follows_miss(self, corner: Floats) -> bool:
        sides = (corner[1:] - 1).tolist()
        return any(
            any(map(float.__eq__, sides, bound)) and self._sets.best_within(bound) is known
            for (bound, _), known in self._sent.items()
        )


def _first_seconds(run: Run, search: Refinement) -> float:
    budget = run.budget
    if budget.max_evaluations < math.inf:  # such a run must not depend on the clock
        return math.inf
    if budget.max_seconds == math.inf:
        return _FIRST_SECONDS
    solves = min(search.size, 20) + len(search.scales)
    return max(2 * budget.seconds_left * run.workers / solves, 0.1)


def _reachable(errors: Floats, count: float) -> float:
    """The least error that `count` more points leave, if each box is cut into equal parts."""
    low, high = 0.0, float(errors.max()) or 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_reached = np.maximum(np.ceil(errors / middle) - 1, 0).sum() <= count
        low, high = (low, middle) if is_reached else (middle, high)
    return high


def _is_end(request: Request) -> bool:
    return min(request.bound, default=math.inf) == math.inf == request.limit


def _bound(corner: Floats) -> tuple[float, ...]:
    return tuple(math.floor(x) if math.isfinite(x) else x for x in corner[1:].tolist())


def _grown(top: Floats, levels: Floats) -> Floats:
    """A largest box that holds no point, around the one up to `top`."""
    top = top.copy()
    for axis in reversed(range(len(top))):
        is_rival = np.delete(levels <= top, axis, 1).all(axis=1)
        top[axis] = max(top[axis], np.ceil(levels[is_rival, axis].min(initial=np.inf)) - 1)
    return top
