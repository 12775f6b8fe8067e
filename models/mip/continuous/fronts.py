"""Which continuous fronts are computed whole, and by which search."""

from matheur.core.events import Notice
from matheur.core.method import Outcome, Run
from matheur.exact.incumbents import IncumbentSource
from matheur.models.mip.continuous.linear import LinearSearch
from matheur.models.mip.continuous.mixed import MixedSearch
from matheur.models.mip.continuous.sums import is_linear
from matheur.models.mip.problem import MipProblem
from matheur.solvers.registry import SolverEntry


def has_exact_front(problem: MipProblem, solver: SolverEntry, previous: Outcome | None) -> bool:
    """A checkpoint of a sample goes on as one, also if no resolution was asked for."""
    was_sample = previous is not None and "proofs" in (previous.checkpoint or {})
    return not (was_sample or solver.voiding) and (
        len(problem.objectives) == 2 or is_linear(problem)
    )


def exact_front(
    problem: MipProblem, solver: SolverEntry, incumbents: IncumbentSource | None, run: Run
) -> Outcome:
    if not is_linear(problem):
        return MixedSearch(problem, solver, run).solve(incumbents)
    if run.workers > 1 or run.executor is not None:
        run.emit(Notice("A linear program runs on one worker, each solve from the last basis."))
    return LinearSearch(problem, solver, run).solve()
