"""An order of zones that spreads the points over the front, in case the run is cut short."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

from matheur.core.budget import Budget
from matheur.exact.biobjective import BiobjectiveBoundSets

_MAX_PROBES = 32
_SOLVES_PER_PROBE = 10
# With no more solves than this left in the budget, spread matters more than their number.
_FEW_SOLVES = 64


class Probes:
    """Rations the solves in the middle of unexplored space, as a complete front needs none."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._made = 0

    def take(self) -> bool:
        """Whether the next solve may be a probe. If so, it is counted."""
        budget = self._budget
        pace = max(budget.elapsed, 1e-9) / max(budget.evaluations, 1)
        is_short = min(budget.evaluations_left, budget.seconds_left / pace) <= _FEW_SOLVES
        is_due = is_short or self._made <= (budget.evaluations - 4) // _SOLVES_PER_PROBE
        if is_due and self._made < _MAX_PROBES:
            self._made += 1
            return True
        return False


class Span(NamedTuple):
    """The bounds above `bottom` and up to `top`."""

    top: float
    bottom: float

    def bounds(self, bound_sets: BiobjectiveBoundSets) -> Iterator[float]:
        """That of the highest zone in the span, for as long as one is open."""
        top = self.top
        while (zone := next(bound_sets.open_zones(top), None)) and zone.bound > self.bottom:
            yield (top := zone.bound)


def widest_span(
    bound_sets: BiobjectiveBoundSets, probes: Probes, taken: Collection[Span] = ()
) -> Span | None:
    """The widest stretch without proofs that nobody works on, or now and then its lower half."""
    free = [
        span
        for span in _open_spans(bound_sets)
        if not any(other.bottom < span.top <= other.top for other in taken)
    ]
    if not free:
        return None
    top, bottom = max(free, key=lambda span: span.top - span.bottom)
    bottom = max([bottom, *(other.top for other in taken if other.top < top)])
    if math.isfinite(top - bottom) and (middle := (top + bottom) // 2) > bottom:
        is_open = not bound_sets.zone_at(middle).is_closed
        if is_open and probes.take():
            return Span(middle, bottom)
    return Span(top, bottom)


def _open_spans(bound_sets: BiobjectiveBoundSets) -> Iterator[Span]:
    top = math.inf
    for proof in reversed(bound_sets.proofs):
        start = bound_sets.best_within(proof.bound)
        if proof.lower >= (math.inf if start is None else start.first):
            if top > proof.bound:
                yield from _if_open(bound_sets, top, proof.bound)
            top = min(top, -math.inf if start is None else start.second - 1)
    yield from _if_open(bound_sets, top, bound_sets.space.floor - 1)


def _if_open(bound_sets: BiobjectiveBoundSets, top: float, bottom: float) -> Iterator[Span]:
    if top > bottom and not bound_sets.zone_at(top).is_closed:
        yield Span(top, bottom)
