"""Benders decomposition (Benders, 1962) of the master and slave problems of Reiter (2010).

1. A metaheuristic searches the cuts, and the slave staffs the portfolios that it proposes.
2. Branch-and-bound finds each portfolio that may, by the cuts, lie in an open search zone.
3. The slave's LP staffs it. Its duals give an optimality cut, or else a feasibility cut.

Steps 2 and 3 run to within 5%, then 1%, and then exactly, by falling first benefit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from matheur.core.budget import StopReason
from matheur.core.method import Outcome, Run
from matheur.exact.bound_sets import run_until_stopped
from matheur.exact.reporting import restoring
from matheur.heuristics.metaheuristic import Metaheuristic, metaheuristic_named
from matheur.models.plain import OwnMethod
from matheur.models.portfolio.master import Master
from matheur.models.portfolio.outcomes import SAVE_EVERY_SECONDS, archives_of, outcome_of, show
from matheur.models.portfolio.problem import PortfolioProblem
from matheur.runtime.checkpoints import CheckpointTimer

# Coarse passes are quick, spread the points, and leave the exact pass little to improve.
_SLACKS = (0.05, 0.01)


@dataclass(frozen=True, kw_only=True)
class Benders(OwnMethod[PortfolioProblem]):
    """Proves the front by a tree search over portfolios, pruned by the staffing LP's cuts.

    `incumbents` is the metaheuristic that supplies the first portfolios: a name, an object or
    "none". With several profiles, the search runs for each of a lattice of weightings.
    """

    name = "benders"
    _problem_type = PortfolioProblem

    incumbents: str | Metaheuristic = "nsga2"

    def __post_init__(self) -> None:
        self._heuristic()

    def _misfit(self, problem: PortfolioProblem) -> str | None:
        return "no cut bounds the expected overtime" if problem.stochastic else None

    def _solve(self, problem: PortfolioProblem, run: Run) -> Outcome:
        archives, heuristic = archives_of(problem, run), self._heuristic()
        knapsacks, done = archives[0].slave.known.knapsacks, 0

        def outcome(reason: StopReason, message: str = "") -> Outcome:
            if len(masters) == 1 and 1 < done < len(phases):
                message = message or _guarantee(_SLACKS[done - 2])
            state = {
                "phases": done,
                "knapsacks": knapsacks.rows.tolist() if done < len(phases) else [],
                "masters": [master.state() for master in masters],
            }
            return outcome_of(problem, run, archives, masters[0].ceiling, state, reason, message)

        def poll() -> None:
            show(problem, run, archives)
            timer.save_if_due()

        def seed(master: Master) -> None:
            if heuristic is not None:
                master.seed(problem, heuristic)

        def search() -> None:
            nonlocal done
            for phase in phases[done:]:
                for master in masters:
                    phase(master)
                done += 1

        coarse = (partial(Master.approximate, slack=slack) for slack in _SLACKS)
        phases: list[Callable[[Master], None]] = [seed, *coarse, Master.prove]
        masters = [Master(archive, run, poll) for archive in archives]
        timer = CheckpointTimer(run, outcome, SAVE_EVERY_SECONDS)
        with restoring(run) as state:
            if state:  # it is empty where only the points are known
                done = range(len(phases) + 1).index(state["phases"])
                knapsacks.restore(state["knapsacks"])
                for master, own in zip(masters, state["masters"], strict=True):
                    master.restore(own)
        return outcome(*run_until_stopped(search, run.budget))

    def _heuristic(self) -> Metaheuristic | None:
        if self.incumbents == "none":
            return None
        return metaheuristic_named("incumbents", self.incumbents)


def _guarantee(slack: float) -> str:
    return f"a point matches every portfolio to within {slack:.0%} of each objective's largest size"
