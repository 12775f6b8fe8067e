"""One sweep on many workers, each with its own range of the second objective."""

import math

from matheur.exact.biobjective import BiobjectiveBoundSets
from matheur.exact.driver import Driver
from matheur.exact.spread import Probes, Span, widest_span
from matheur.exact.task import Task
from matheur.exact.worker_pool import WorkerPool, worker_pool


def sweep_in_parallel(driver: Driver[BiobjectiveBoundSets], spread: bool) -> None:
    """Close all zones, or raise as a sweep in one process does."""
    bound_sets, run = driver.bound_sets, driver.run
    pool: WorkerPool[Span]
    with worker_pool(driver) as pool:
        driver.begin()
        if spread:
            driver.fill_payoff_table(driver.search.make_engine())
        probes = Probes(run.budget)
        while (zone := next(bound_sets.open_zones(), None)) is not None:
            run.budget.check()
            while pool.has_idle_worker():
                span = widest_span(bound_sets, probes, pool.running.values()) if spread else None
                span = span or _free_span(bound_sets, pool) or _split_span(bound_sets, pool)
                if span is None:
                    break
                pool.send(span, _task(bound_sets, span))
            driver.checkpointer.show(zone)
            pool.collect()


def _task(bound_sets: BiobjectiveBoundSets, span: Span) -> Task:
    # The best entry fixes the cutoff, and those within the span are the starts of its zones.
    within = [entry for entry in bound_sets.entries if span.bottom < entry.second <= span.top]
    last = bound_sets.best_within(span.bottom)
    entries = bound_sets.entries[:1] + within + ([] if last is None else [last])
    return Task(entries, [(span.top, bound_sets.lower(span.top))], span.bounds)


def _free_span(bound_sets: BiobjectiveBoundSets, pool: WorkerPool[Span]) -> Span | None:
    """The first open zone that nobody works on, down to the next known point."""
    taken = pool.running.values()
    for zone in bound_sets.open_zones():
        if not any(span.bottom < zone.bound <= span.top for span in taken):
            start = bound_sets.best_within(zone.bound)
            bottom = (bound_sets.space.floor if start is None else start.second) - 1
            below = [span.top for span in taken if span.top < zone.bound]
            return Span(zone.bound, max([bottom, *below]))
    return None


def _split_span(bound_sets: BiobjectiveBoundSets, pool: WorkerPool[Span]) -> Span | None:
    """The lower half of the widest span in work, if that half is open."""
    spans = {f: s for f, s in pool.running.items() if math.isfinite(s.top - s.bottom)}
    for future, span in sorted(spans.items(), key=lambda item: item[1].bottom - item[1].top):
        middle = (span.top + span.bottom) // 2
        if middle > span.bottom and not bound_sets.zone_at(middle).is_closed:
            pool.running[future] = Span(span.top, middle)
            return Span(middle, span.bottom)
    return None
