"""Progress events, checkpoints and the final outcome of a driver's bound sets."""

import math
import time

from matheur.core.budget import StopReason
from matheur.core.events import Progress, ignore
from matheur.core.front import ends_of
from matheur.core.method import Outcome, Run
from matheur.exact.bound_sets import BoundSets, outcome_of
from matheur.exact.error_bound import max_error
from matheur.exact.zone import Box, Zone
from matheur.runtime.checkpoints import CheckpointTimer

# What a checkpoint after every solve may cost, where solves take seconds, or milliseconds.
_NEGLIGIBLE_SECONDS, _NEGLIGIBLE_AMONG_FAST_SOLVES = 0.02, 0.001
# Counting the proven points takes time in proportion to the front, so a pause follows it.
_SHOW_EVERY_SECONDS, _PAUSE_FACTOR = 0.05, 20


class Checkpointer:
    """Saves and shows bound sets during a run, as often as that costs little."""

    def __init__(self, bound_sets: BoundSets, run: Run, has_fast_solves: bool = False) -> None:
        self._bound_sets, self._run, self._next_show = bound_sets, run, 0.0
        self._signs = [1 if scale.step > 0 else -1 for scale in bound_sets.scales]
        negligible = _NEGLIGIBLE_AMONG_FAST_SOLVES if has_fast_solves else _NEGLIGIBLE_SECONDS
        self.save = CheckpointTimer(run, self.outcome, negligible=negligible).save_if_due

    def show(self, zone: Zone | Box) -> None:
        began = time.monotonic()
        if began < self._next_show or self._run.emit is ignore:
            return
        first, second = self._bound_sets.scales[:2]
        points = self._bound_sets.points()
        best, possible = first.limit(zone.limit + 1), first.limit(zone.lower)
        gap = abs((best - possible) / best) if best and possible is not None else None
        proven = sum(point.proven for point in points)
        error = max_error(points, regions := self._bound_sets.unexplored(), self._signs)
        bound = second.limit(zone.bounds[0])
        has_ends = all(None not in region.best for region in regions)
        ends = ends_of([point.values for point in points], self._signs) if has_ends else ()
        self._run.emit(Progress(len(points), proven, bound, gap, max_error=error, ends=ends))
        took = time.monotonic() - began
        self._next_show = began + max(_SHOW_EVERY_SECONDS, _PAUSE_FACTOR * took)

    def outcome(self, reason: StopReason, message: str = "") -> Outcome:
        sets = self._bound_sets
        proofs = [[None if math.isinf(x) else int(x) for x in row] for row in sets.proof_rows()]
        fields = {"cutoff": sets.scales[0].limit(sets.cutoff), "checkpoint": {"proofs": proofs}}
        points, regions = sets.points(), sets.unexplored()
        error = max_error(points, regions, self._signs)
        return outcome_of(points, regions, reason, message, max_error=error, **fields)
