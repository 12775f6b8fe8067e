"""The steps of an epsilon-constraint sweep, in this process or in a worker."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from matheur.core.errors import InvalidSolutionError, SolverError
from matheur.core.events import Notice
from matheur.core.method import Run
from matheur.core.problem import Problem
from matheur.exact.incumbents import IncumbentRequest, IncumbentSource
from matheur.exact.ledger import Entry, Ledger
from matheur.exact.zone import ObjectiveSpace, Subproblem, Zone

# Under a time limit, a heuristic leaves most of the time to the proofs.
_INCUMBENT_SHARE = 0.5


@dataclass(frozen=True)
class Sweep:
    """What to sweep, and with which engine. It is sent to workers, so it holds no solver."""

    problem: Problem
    space: ObjectiveSpace
    make_engine: Callable[[], Subproblem]
    incumbents: IncumbentSource | None = None
    cutoff: float | None = None

    def record(self, ledger: Ledger, solution: Any, now: float) -> tuple[int, int]:
        """Value a solution by the problem's own rules, and enter it."""
        values = self.problem.evaluate(solution)
        first, second = (s.level(v) for s, v in zip(self.space.scales, values, strict=True))
        ledger.add_entry(Entry(first, second, values, solution, now))
        return first, second

    def inject(self, ledger: Ledger, run: Run, zone: Zone | None = None) -> None:
        """Ask the heuristic for a whole front, or for the best solution of one zone."""
        if self.incumbents is None:
            return
        bounds = None if zone is None else (None, self.space.scales[1].limit(zone.bound))
        start = None if zone is None else zone.start
        request = IncumbentRequest(self.problem, run.inner(_INCUMBENT_SHARE), bounds, start)
        for solution in self.incumbents(request):
            try:
                self.record(ledger, solution, run.budget.elapsed)
            except InvalidSolutionError as error:
                run.emit(Notice(f"An incumbent was left out: {error}."))

    def settle(
        self,
        bound: float,
        engine: Subproblem,
        ledger: Ledger,
        run: Run,
        on_change: Callable[[Zone], None] | None = None,
    ) -> None:
        """Close the zone at a bound, or raise. The ledger keeps what was learnt either way."""
        run.budget.check()
        self.inject(ledger, run, ledger.zone_at(bound))
        zone = ledger.zone_at(bound)
        zone._record = lambda solution: self.record(ledger, solution, run.budget.elapsed)
        zone._on_change = on_change
        try:
            if on_change is not None:
                on_change(zone)
            if not zone.is_closed:
                engine.minimise(zone, run)
        except InvalidSolutionError as error:
            raise SolverError(f"the solver returned an infeasible solution: {error}") from error
        finally:
            ledger.add_zone(zone)
        if not zone.is_closed:
            run.budget.check()
            raise SolverError("the solver returned without a proof")
        run.budget.spend(1)
