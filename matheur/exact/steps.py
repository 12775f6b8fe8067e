"""The steps that the exact drivers share, in this process or in a worker."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from matheur.core.errors import InvalidSolutionError, SolverError
from matheur.core.events import Notice
from matheur.core.method import Run
from matheur.core.problem import Problem
from matheur.exact.book import Book
from matheur.exact.incumbents import IncumbentRequest, IncumbentSource
from matheur.exact.survey import Survey, Surveyor
from matheur.exact.zone import Box, Zone
from matheur.runtime.reserve import hold_time

# Under a time limit, a heuristic leaves most of the time to the proofs.
_INCUMBENT_SHARE = 0.5


class Steps:
    """The base of the dataclasses that say what a driver searches."""

    if TYPE_CHECKING:
        problem: Problem
        make_engine: Callable[[], Any]
        incumbents: IncumbentSource | None

    def new_ledger(self) -> Book:
        raise NotImplementedError

    def record(self, ledger: Book, solution: Any, now: float) -> tuple[int, ...]:
        """Value a solution by the problem's own rules, and enter it."""
        return ledger.enter(self.problem.evaluate(solution), solution, now)

    def hold_time(self, ledger: Book, sample: Any, run: Run) -> None:
        """Leave time to look at every solution once more, and to write it."""
        hold_time(run.budget, len(ledger.entries), lambda: (self.problem.evaluate(sample), sample))

    def begin(self, ledger: Book, run: Run, save: Callable[[], None]) -> None:
        """Start a run that is not resumed with the heuristic's front."""
        if run.previous is None:
            self.inject(ledger, run)
            save()

    def survey(self, engine: object, ledger: Book, run: Run, save: Callable[[], None]) -> None:
        """Let an engine that can do so find the ends of the front."""
        if isinstance(engine, Surveyor) and ledger.unexplored():
            try:
                engine.survey(Survey(ledger, self._recorder(ledger, run)), run)
            except InvalidSolutionError as error:
                raise _infeasible(error) from error
            save()

    def inject(self, ledger: Book, run: Run, zone: Zone | Box | None = None) -> None:
        """Ask the heuristic for a whole front, or for the best solution of one zone."""
        if self.incumbents is None:
            return
        bounds, start = None, None
        if zone is not None:
            pairs = zip(ledger.scales[1:], zone.bounds, strict=True)
            bounds, start = (None, *(scale.limit(level) for scale, level in pairs)), zone.start
        request = IncumbentRequest(self.problem, run.inner(_INCUMBENT_SHARE), bounds, start)
        for solution in self.incumbents(request):
            try:
                self.record(ledger, solution, run.budget.elapsed)
            except InvalidSolutionError as error:
                run.emit(Notice(f"An incumbent was left out: {error}."))

    def settle(
        self,
        bound: Any,
        engine: Any,
        ledger: Book,
        run: Run,
        on_change: Callable[[Any], None] | None = None,
    ) -> None:
        """Close the zone at a bound, or raise. The ledger keeps what was learnt either way."""
        run.budget.check()
        if self.incumbents is not None:
            self.inject(ledger, run, ledger.zone_at(bound))
        zone = ledger.zone_at(bound)
        zone._record, zone._on_change = self._recorder(ledger, run), on_change
        try:
            if on_change is not None:
                on_change(zone)
            if not zone.is_closed:
                engine.minimise(zone, run)
        except InvalidSolutionError as error:
            raise _infeasible(error) from error
        finally:
            ledger.add_zone(zone)
        if not zone.is_closed:
            run.budget.check()
            raise SolverError("the solver returned without a proof")
        run.budget.spend(1)

    def _recorder(self, ledger: Book, run: Run) -> Callable[[Any], tuple[int, ...]]:
        def record(solution: Any) -> tuple[int, ...]:
            levels = self.record(ledger, solution, run.budget.elapsed)
            self.hold_time(ledger, solution, run)
            return levels

        return record


def _infeasible(error: InvalidSolutionError) -> SolverError:
    return SolverError(f"the solver returned an infeasible solution: {error}")
