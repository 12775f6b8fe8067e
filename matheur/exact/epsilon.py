"""The adaptive epsilon-constraint method (Laumanns, Thiele and Zitzler, 2006)."""

import math
from dataclasses import dataclass
from typing import ClassVar

from matheur.core.checks import check_number
from matheur.core.method import Method, Outcome, Run
from matheur.core.problem import Problem
from matheur.exact.biobjective import BiobjectiveBoundSets
from matheur.exact.checkpointer import Checkpointer
from matheur.exact.incumbents import IncumbentSource, as_source
from matheur.exact.spread import Probes, widest_span
from matheur.exact.sweep import Sweep
from matheur.exact.zone import Specialised, Sweepable


@dataclass(frozen=True, kw_only=True)
class EpsilonConstraint:
    """Proves the front of two objectives with the problem's own exact engine.

    `cutoff` ends the front at that factor of the best first objective. `incumbents` is a
    heuristic method or an `IncumbentSource`.
    """

    name: ClassVar[str] = "epsilon-constraint"

    cutoff: float | None = None
    incumbents: IncumbentSource | Method | None = None

    def __post_init__(self) -> None:
        check_cutoff(self.cutoff)

    def misfit(self, problem: Problem) -> str | None:
        if not isinstance(problem, Sweepable | Specialised):
            return "it needs a problem that offers objective_space() and subproblem()"
        return None if len(problem.objectives) == 2 else "it needs exactly two objectives"

    def solve(self, problem: Problem, run: Run) -> Outcome:
        if isinstance(problem, Specialised):
            return problem.own_version(self).solve(problem, run)
        assert isinstance(problem, Sweepable)
        space, source = problem.objective_space(), as_source(self.incumbents)
        return run_sweep(Sweep(problem, space, problem.subproblem, source, self.cutoff), run)


def check_cutoff(factor: float | None) -> None:
    if factor is not None:
        check_number("cutoff", factor, 1, 1_000_000)


def run_sweep(sweep: Sweep, run: Run) -> Outcome:
    """Close zones until none is open, the budget is spent, or a solver fails."""
    bound_sets = sweep.new_bound_sets()
    checkpointer = Checkpointer(bound_sets, run, has_fast_solves=sweep.spread)
    drive = _spread_here if sweep.spread else _sweep_here
    if run.workers > 1 or run.executor is not None:
        from matheur.exact.parallel import sweep_in_parallel

        drive = sweep_in_parallel
    return checkpointer.conclude(sweep, lambda: drive(sweep, bound_sets, run, checkpointer))


def _sweep_here(
    sweep: Sweep, bound_sets: BiobjectiveBoundSets, run: Run, checkpointer: Checkpointer
) -> None:
    sweep.begin(bound_sets, run, checkpointer.save)
    engine = sweep.make_engine()
    bound = math.inf
    # A closed zone stays closed, so the next open one lies at or below the last bound.
    while (zone := next(bound_sets.open_zones(bound), None)) is not None:
        bound = zone.bound
        sweep.settle(bound, engine, bound_sets, run, checkpointer.show)
        checkpointer.save()


def _spread_here(
    sweep: Sweep, bound_sets: BiobjectiveBoundSets, run: Run, checkpointer: Checkpointer
) -> None:
    sweep.begin(bound_sets, run, checkpointer.save)
    engine, probes = sweep.make_engine(), Probes(run.budget)
    sweep.fill_payoff_table(engine, bound_sets, run, checkpointer.save)
    while True:
        if (span := widest_span(bound_sets, probes)) is not None:
            bound = span.top
        elif (zone := next(bound_sets.open_zones(), None)) is not None:
            bound = zone.bound
        else:
            return
        sweep.settle(bound, engine, bound_sets, run, checkpointer.show)
        checkpointer.save()
