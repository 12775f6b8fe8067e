"""The driver that the exact drivers share, in this process or in a worker."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from matheur.core.errors import InvalidSolutionError, SolverError
from matheur.core.events import Notice
from matheur.core.method import Run
from matheur.core.problem import Problem
from matheur.exact.bound_sets import BoundSets
from matheur.exact.incumbents import IncumbentRequest, IncumbentSource
from matheur.exact.payoff_table import PayoffTable, PayoffTableEngine
from matheur.exact.zone import Box, Zone
from matheur.runtime.checkpoints import hold_time

# Under a time limit, a heuristic leaves most of the time to the proofs.
_INCUMBENT_SHARE = 0.5


class Driver:
    """The base of the dataclasses that say what a driver searches."""

    if TYPE_CHECKING:
        problem: Problem
        make_engine: Callable[[], Any]
        incumbents: IncumbentSource | None

    def new_bound_sets(self) -> BoundSets:
        raise NotImplementedError

    def record(self, bound_sets: BoundSets, solution: Any, now: float) -> tuple[int, ...]:
        """Value a solution by the problem's own rules, and enter it."""
        return bound_sets.enter(self.problem.evaluate(solution), solution, now)

    def reserve_time(self, bound_sets: BoundSets, sample: Any, run: Run) -> None:
        """Leave time to look at every solution once more, and to write it."""
        hold_time(
            run.budget, len(bound_sets.entries), lambda: (self.problem.evaluate(sample), sample)
        )

    def begin(self, bound_sets: BoundSets, run: Run, save: Callable[[], None]) -> None:
        """Start a run that is not resumed with the heuristic's front."""
        if run.previous is None:
            self.inject(bound_sets, run)
            save()

    def fill_payoff_table(
        self, engine: object, bound_sets: BoundSets, run: Run, save: Callable[[], None]
    ) -> None:
        """Let an engine that can do so find the ends of the front."""
        if isinstance(engine, PayoffTableEngine) and bound_sets.unexplored():
            try:
                engine.fill_payoff_table(
                    PayoffTable(bound_sets, self._recorder(bound_sets, run)), run
                )
            except InvalidSolutionError as error:
                raise _infeasible(error) from error
            save()

    def inject(self, bound_sets: BoundSets, run: Run, zone: Zone | Box | None = None) -> None:
        """Ask the heuristic for a whole front, or for the best solution of one zone."""
        if self.incumbents is None:
            return
        bounds, start = None, None
        if zone is not None:
            pairs = zip(bound_sets.scales[1:], zone.bounds, strict=True)
            bounds, start = (None, *(scale.limit(level) for scale, level in pairs)), zone.start
        request = IncumbentRequest(self.problem, run.inner(_INCUMBENT_SHARE), bounds, start)
        for solution in self.incumbents(request):
            try:
                self.record(bound_sets, solution, run.budget.elapsed)
            except InvalidSolutionError as error:
                run.emit(Notice(f"An incumbent was left out: {error}."))

    def settle(
        self,
        bound: Any,
        engine: Any,
        bound_sets: BoundSets,
        run: Run,
        on_change: Callable[[Any], None] | None = None,
    ) -> None:
        """Close the zone at a bound, or raise. The bound_sets keeps what was learnt either way."""
        run.budget.check()
        if self.incumbents is not None:
            self.inject(bound_sets, run, bound_sets.zone_at(bound))
        zone = bound_sets.zone_at(bound)
        zone._record, zone._on_change = self._recorder(bound_sets, run), on_change
        try:
            if on_change is not None:
                on_change(zone)
            if not zone.is_closed:
                engine.minimise(zone, run)
        except InvalidSolutionError as error:
            raise _infeasible(error) from error
        finally:
            bound_sets.add_zone(zone)
        if not zone.is_closed:
            run.budget.check()
            raise SolverError("the solver returned without a proof")
        run.budget.spend(1)

    def _recorder(self, bound_sets: BoundSets, run: Run) -> Callable[[Any], tuple[int, ...]]:
        def record(solution: Any) -> tuple[int, ...]:
            levels = self.record(bound_sets, solution, run.budget.elapsed)
            self.reserve_time(bound_sets, solution, run)
            return levels

        return record


def _infeasible(error: InvalidSolutionError) -> SolverError:
    return SolverError(f"the solver returned an infeasible solution: {error}")
