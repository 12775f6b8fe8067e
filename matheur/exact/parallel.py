"""One sweep on many workers, each with its own range of the second objective."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from matheur.core.method import Run
from matheur.exact.crew import Crew, crew_for
from matheur.exact.journal import Journal
from matheur.exact.ledger import Ledger
from matheur.exact.piece import Piece
from matheur.exact.spread import Probes, Span, widest_span
from matheur.exact.sweep import Sweep


def sweep_in_parallel(sweep: Sweep, ledger: Ledger, run: Run, journal: Journal) -> None:
    """Close all zones, or raise as a sweep in one process does."""
    crew: Crew[Span]
    with crew_for(sweep, ledger, run) as crew:
        sweep.begin(ledger, run, journal.save)
        if sweep.spread:
            sweep.survey(sweep.make_engine(), ledger, run, journal.save)
        probes = Probes(run.budget)
        while (zone := next(ledger.open_zones(), None)) is not None:
            run.budget.check()
            while crew.has_idle_worker():
                span = widest_span(ledger, probes, crew.tasks.values()) if sweep.spread else None
                span = span or _free_span(ledger, crew) or _split_span(ledger, crew)
                if span is None:
                    break
                crew.send(span, _piece(ledger, span))
            journal.show(zone)
            if crew.collect():
                journal.save()


@dataclass(frozen=True)
class _Downwards:
    span: Span

    def __call__(self, ledger: Ledger) -> Iterator[float]:
        top, bottom = self.span
        while (zone := next(ledger.open_zones(top), None)) and zone.bound > bottom:
            yield zone.bound


def _piece(ledger: Ledger, span: Span) -> Piece:
    # The best entry fixes the cutoff, and those within the span are the starts of its zones.
    within = [entry for entry in ledger.entries if span.bottom < entry.second <= span.top]
    last = ledger.best_within(span.bottom)
    entries = ledger.entries[:1] + within + ([] if last is None else [last])
    return Piece(entries, [(span.top, ledger.lower(span.top))], _Downwards(span))


def _free_span(ledger: Ledger, crew: Crew[Span]) -> Span | None:
    """The first open zone that nobody works on, down to the next known point."""
    taken = crew.tasks.values()
    for zone in ledger.open_zones():
        if not any(span.bottom < zone.bound <= span.top for span in taken):
            start = ledger.best_within(zone.bound)
            bottom = (ledger.space.floor if start is None else start.second) - 1
            below = [span.top for span in taken if span.top < zone.bound]
            return Span(zone.bound, max([bottom, *below]))
    return None


def _split_span(ledger: Ledger, crew: Crew[Span]) -> Span | None:
    """The lower half of the widest span in work, if that half is open."""
    spans = {f: s for f, s in crew.tasks.items() if math.isfinite(s.top - s.bottom)}
    for future, span in sorted(spans.items(), key=lambda item: item[1].bottom - item[1].top):
        middle = (span.top + span.bottom) // 2
        if middle > span.bottom and not ledger.zone_at(middle).is_closed:
            crew.tasks[future] = Span(span.top, middle)
            return Span(middle, span.bottom)
    return None
