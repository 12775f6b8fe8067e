"""Progress events, checkpoints and the final outcome of a driver's bound sets."""

import math
import time
from collections.abc import Callable

from matheur.core.budget import StopReason
from matheur.core.errors import InputError
from matheur.core.events import Progress, ignore
from matheur.core.method import Outcome, Run
from matheur.exact.bound_sets import NO_CHECKPOINT, BoundSets, outcome_of, run_until_stopped
from matheur.exact.driver import Driver
from matheur.exact.zone import Box, Zone
from matheur.runtime.checkpoints import CheckpointTimer

# What a checkpoint after every solve may cost, where solves take seconds, or milliseconds.
_NEGLIGIBLE_SECONDS, _NEGLIGIBLE_AMONG_FAST_SOLVES = 0.02, 0.001
# Counting the proven points takes time in proportion to the front, so a pause follows it.
_SHOW_EVERY_SECONDS, _PAUSE_FACTOR = 0.05, 20


class Checkpointer:
    """Restores bound sets from the previous run, and saves and shows them during this one."""

    def __init__(self, bound_sets: BoundSets, run: Run, has_fast_solves: bool = False) -> None:
        self._bound_sets, self._run, self._next_show = bound_sets, run, 0.0
        negligible = _NEGLIGIBLE_AMONG_FAST_SOLVES if has_fast_solves else _NEGLIGIBLE_SECONDS
        self.save = CheckpointTimer(run, self.outcome, negligible=negligible).save_if_due

    def conclude(self, driver: Driver, drive: Callable[[], None]) -> Outcome:
        """Run a driver from where the previous run ended, and say what is known when it ends."""

        def search() -> None:
            self._restore(driver)
            drive()

        return self.outcome(*run_until_stopped(search, self._run.budget))

    def _restore(self, driver: Driver) -> None:
        """Enter what the previous run knew. Its solutions are evaluated again."""
        if (previous := self._run.previous) is None:
            return
        for point in previous.points:
            driver.record(self._bound_sets, point.solution, point.found_at)
        try:
            proofs = [
                [math.inf if level is None else int(level) for level in proof]
                for proof in (previous.checkpoint or {})["proofs"]
            ]
            if any(len(proof) != len(self._bound_sets.scales) for proof in proofs):
                raise ValueError("a proof has the wrong length")
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(NO_CHECKPOINT) from error
        for proof in proofs:
            self._bound_sets.add_proof_row(proof)

    def show(self, zone: Zone | Box) -> None:
        began = time.monotonic()
        if began < self._next_show or self._run.emit is ignore:
            return
        first, second = self._bound_sets.scales[:2]
        points = self._bound_sets.points()
        best, possible = first.limit(zone.limit + 1), first.limit(zone.lower)
        gap = abs((best - possible) / best) if best and possible is not None else None
        proven = sum(point.proven for point in points)
        self._run.emit(Progress(len(points), proven, second.limit(zone.bounds[0]), gap))
        took = time.monotonic() - began
        self._next_show = began + max(_SHOW_EVERY_SECONDS, _PAUSE_FACTOR * took)

    def outcome(self, reason: StopReason, message: str = "") -> Outcome:
        sets = self._bound_sets
        proofs = [[None if math.isinf(x) else int(x) for x in row] for row in sets.proof_rows()]
        fields = {"cutoff": sets.scales[0].limit(sets.cutoff), "checkpoint": {"proofs": proofs}}
        return outcome_of(sets.points(), sets.unexplored(), reason, message, **fields)
