"""A sample of a front, on a grid over all objectives but the first."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from matheur.core.budget import StopReason
from matheur.core.errors import BudgetSpentError
from matheur.core.events import ignore
from matheur.core.front import Point, Region, Scale
from matheur.core.method import Outcome, Run, Status
from matheur.exact.error_bound import max_error
from matheur.exact.incumbents import IncumbentSource
from matheur.exact.payoff_table import PayoffTable
from matheur.exact.region_search import RegionSearch, search_region
from matheur.exact.zone import Box
from matheur.models.mip.claims import DOUBT, TOLERANCES, is_tame, of_options, qualified
from matheur.models.mip.criteria import Criterion
from matheur.models.mip.oracle import Oracle, lexicographic
from matheur.models.mip.picking import Picks, nondominated, payoff_rows
from matheur.models.mip.problem import MipProblem
from matheur.models.mip.reordering import Reordered
from matheur.solvers.registry import SolverEntry

# The default resolutions of two objectives, of three, and of more.
_RESOLUTIONS = (0.01, 0.05, 0.1)
# A front of integer variables is finite, so a fine grid costs no more than its points.
_FINITE_RESOLUTION = 1e-6
# A cell of a continuous objective has at least this many levels, to be well above tolerances.
_MIN_CELL = 100


@dataclass(frozen=True)
class _Axis:
    """Cell k of an objective holds the levels up to `ideal + k * width`."""

    ideal: int
    width: int

    def scale(self, criterion: Criterion) -> Scale:
        # A solution on the edge of a cell, give or take a tolerance, must round into it.
        margin = Fraction(1, 2) if criterion.is_discrete else Fraction(self.width, 10)
        centre = self.ideal + margin - Fraction(self.width, 2)
        fine = criterion.scale
        return Scale(fine.step * self.width, fine.offset + fine.step * centre)


class _Sampler:
    """The engine that gives each box one Pareto-optimal point."""

    def __init__(
        self, view: Reordered, solver: SolverEntry, axes: list[_Axis], ends: list[Point]
    ) -> None:
        self._view, self._axes, self._ends = view, axes, ends
        self._oracle = Oracle(view.problem, solver, confirm=False)

    def fill_payoff_table(self, table: PayoffTable, run: Run) -> None:
        for end in self._ends:
            table.offer(end.solution)
        for place in range(1, len(self._view.order)):
            table.raise_floor(place, 0)

    def minimise(self, zone: Box, run: Run) -> None:
        pairs = zip(self._axes, zone.bound, strict=True)
        edges = [axis.ideal + cell * axis.width for axis, cell in pairs]
        bounds = self._view.restored([zone.limit, *edges])
        solved = lexicographic(self._oracle, self._view.order, bounds, run.budget)
        if not solved.is_final:
            raise BudgetSpentError
        if solved.best is not None:
            zone.offer(self._view.problem.solution(solved.best))
        zone.close()


def sample_front(
    view: Reordered,
    solver: SolverEntry,
    resolution: float | None,
    source: IncumbentSource | None,
    run: Run,
) -> Outcome:
    """The grid follows from the payoff table, which a resumed run computes again."""
    problem, criteria = view.problem, view.arranged(view.problem.criteria)
    share = resolution or _default_resolution(view)
    with Picks(problem, run.inner()) as picks:
        rows = list(payoff_rows(Oracle(problem, solver), picks))

    def finish(outcome: Outcome) -> Outcome:
        is_done = outcome.status == Status.COMPLETE
        points = [replace(each, proven=False) for each in (*picks.points, *outcome.points)]
        text = f"this is a sample at a resolution of {share:g} of each objective's range"
        outcome = replace(
            outcome,
            status=Status.APPROXIMATE,
            stop_reason=StopReason.FINISHED if is_done else outcome.stop_reason,
            points=nondominated(points, problem.objectives),
            message=outcome.message or (text if is_done else f"{text}, and is not finished"),
            checkpoint={**(outcome.checkpoint or {}), "evidence": [TOLERANCES]},
            details={"resolution": share},
        )
        return qualified(problem, outcome, of_options(solver)) if solver.voiding else outcome

    if picks.stop is not None:
        cut = picks.outcome("")
        if cut.status == Status.INFEASIBLE:
            return cut
        earlier = run.previous or replace(cut, checkpoint={"proofs": []})
        return finish(replace(cut, points=earlier.points, checkpoint=earlier.checkpoint))
    axes = [_axis(each, [each.linear.level(row) for row in rows], share) for each in criteria[1:]]
    scales = (criteria[0].scale, *map(_Axis.scale, axes, criteria[1:]))
    engine = partial(_Sampler, view, solver, axes, picks.points)
    cells = view.restored([0.0, *(float(each.step) for each in scales[1:])])
    # No second solver confirms a sample.
    evidence = {TOLERANCES, *of_options(solver)} | (set() if is_tame(problem) else {DOUBT})

    def bounded(outcome: Outcome) -> Outcome:
        outcome = _with_error(problem, finish(view.restored_outcome(outcome)), cells)
        claims = qualified(problem, outcome, evidence)
        return replace(outcome, unexplored=claims.unexplored, max_error=claims.max_error)

    inner = run if run.save is ignore else replace(run, save=lambda x: run.save(bounded(x)))
    search = RegionSearch(view, scales, engine, source, is_strict=False)
    return bounded(search_region(search, inner))


def _with_error(problem: MipProblem, outcome: Outcome, cells: Sequence[float]) -> Outcome:
    """The search knows only the cell of a value, so a true point may be a cell from its place."""

    def moved(values: Sequence[float | None], count: int) -> tuple[float | None, ...]:
        return tuple(x if x is None else x + count * y for x, y in zip(values, cells, strict=True))

    regions = tuple(Region(moved(x.best, -1), moved(x.worst, 1)) for x in outcome.unexplored)
    covered = [Region(moved(x.values, -1), x.values) for x in outcome.points]
    signs = [each.sign for each in problem.objectives]
    error = max_error(outcome.points, [*regions, *covered], signs)
    return replace(outcome, unexplored=regions, max_error=error)


def _default_resolution(view: Reordered) -> float:
    if all(each.is_discrete for each in view.problem.criteria):
        return _FINITE_RESOLUTION
    return _RESOLUTIONS[min(len(view.order) - 2, len(_RESOLUTIONS) - 1)]


def _axis(criterion: Criterion, levels: list[float], share: float) -> _Axis:
    span = float(np.ptp(np.array(levels, dtype=np.float64)))
    least = 1 if criterion.is_discrete else _MIN_CELL
    if span < least:
        # With three objectives or more, the front may still be wide where the table is not.
        span = max(abs(levels[0]), 1 / criterion.linear.grain)
    return _Axis(math.ceil(min(levels) - 1e-3), max(least, round(share * span)))
