"""The exact method for portfolios."""

from dataclasses import dataclass, replace
from typing import ClassVar

from matheur.core.budget import StopReason
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.core.events import Progress
from matheur.core.method import Outcome, Run
from matheur.core.problem import Problem
from matheur.heuristics.metaheuristic import Metaheuristic
from matheur.heuristics.named import metaheuristic_named
from matheur.models.portfolio.master import Master
from matheur.models.portfolio.outcomes import hold_time_for, outcome_of, stop_of
from matheur.models.portfolio.problem import PortfolioProblem
from matheur.models.portfolio.slave import slaves_of
from matheur.runtime.checkpoints import CheckpointTimer

# Coarse passes are quick, spread the points, and leave the exact pass little to improve.
_SLACKS = (0.05, 0.01, 0.0)
_SAVE_AFTER_SECONDS = 20


@dataclass(frozen=True, kw_only=True)
class Benders:
    """Proves the front by a tree search over portfolios, pruned by the staffing LP's cuts.

    `incumbents` is the metaheuristic that supplies the first portfolios: a name, an object or
    "none". With several profiles, the search runs for each of a lattice of weightings.
    """

    name: ClassVar[str] = "benders"

    incumbents: str | Metaheuristic = "nsga2"

    def __post_init__(self) -> None:
        self._heuristic()

    def misfit(self, problem: Problem) -> str | None:
        if not isinstance(problem, PortfolioProblem):
            return "it is written for portfolios"
        return "no cut bounds the expected overtime" if problem.stochastic else None

    def solve(self, problem: Problem, run: Run) -> Outcome:
        assert isinstance(problem, PortfolioProblem)
        masters: list[Master] = []

        def report() -> None:
            points = sum(len(master.archive) for master in masters)
            hold_time_for(problem, [master.archive for master in masters], run.budget)
            run.emit(Progress(points, evaluations=run.budget.evaluations))

        def outcome(reason: StopReason, message: str = "") -> Outcome:
            searches = [(master.slave, master.archive) for master in masters]
            # The points are all that a resumed run needs: it makes the proof anew.
            earlier = run.previous.points if run.previous else ()
            return replace(outcome_of(problem, searches, reason, message, earlier), checkpoint={})

        masters += [Master(slave, run, report) for slave in slaves_of(problem._arrays)]
        reached, timer = "", CheckpointTimer(run, outcome, _SAVE_AFTER_SECONDS)
        try:
            self._start(problem, masters, run)
            for slack in _SLACKS:
                for master in masters:
                    master.search(slack)
                if slack:
                    timer.save_if_due()
                if slack and len(masters) == 1:
                    reached = _guarantee(slack)
        except (BudgetSpentError, SolverError) as error:
            reason, message = stop_of(error, run.budget)
            return outcome(reason, message or reached)
        return outcome(StopReason.EXHAUSTED)

    def _start(self, problem: PortfolioProblem, masters: list[Master], run: Run) -> None:
        for point in run.previous.points if run.previous else ():
            for master in masters:
                master.restore(problem._arrays.mask(point.solution.projects))
        if (heuristic := self._heuristic()) is not None:
            for master in masters:
                master.seed(problem, heuristic)

    def _heuristic(self) -> Metaheuristic | None:
        if self.incumbents == "none":
            return None
        return metaheuristic_named("incumbents", self.incumbents)


def _guarantee(slack: float) -> str:
    return f"a point matches every portfolio to within {slack:.0%} of each objective's largest size"
