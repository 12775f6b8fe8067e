"""Complete enumeration (Reiter, 2010): the staffing LP of each portfolio, in lexicographic order.

Every part of a feasible portfolio is feasible, so no project is added to one that is not.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from matheur.core.arrays import Bools
from matheur.core.budget import Budget, StopReason
from matheur.core.method import Outcome, Run
from matheur.exact.bound_sets import run_until_stopped
from matheur.exact.reporting import restoring
from matheur.heuristics.aps import final_outcome
from matheur.io.fields import Within
from matheur.models.plain import OwnMethod
from matheur.models.portfolio.archive import HALF_LEVEL
from matheur.models.portfolio.arrays import Arrays
from matheur.models.portfolio.outcomes import SAVE_EVERY_SECONDS, archives_of, outcome_of, show
from matheur.models.portfolio.problem import PortfolioProblem
from matheur.models.portfolio.sampling import PortfolioSampler, undominated
from matheur.runtime.checkpoints import CheckpointTimer

_MAX_PROJECTS = 24


@dataclass(frozen=True, kw_only=True)
class EnumeratePortfolios(OwnMethod[PortfolioProblem]):
    """Solves the LP of every portfolio that can be staffed.

    On a stochastic problem, all are compared on the same `samples` scenarios.
    """

    name = "enumerate"
    _problem_type = PortfolioProblem

    samples: Annotated[int, Within(1, 10**7)] = 10_000

    def _misfit(self, problem: PortfolioProblem) -> str | None:
        is_small = len(problem.projects) <= _MAX_PROJECTS
        return None if is_small else f"it takes at most {_MAX_PROJECTS} projects"

    def _solve(self, problem: PortfolioProblem, run: Run) -> Outcome:
        return (self._sampled if problem.stochastic else self._exact)(problem, run)

    def _exact(self, problem: PortfolioProblem, run: Run) -> Outcome:
        archives, cursor = archives_of(problem, run), _Cursor(problem._arrays)
        with restoring(run) as state:
            if (members := state.get("next", [])) is not None:
                members = sorted(set(map(range(len(problem.projects)).index, members)))
            cursor.members = members

        def outcome(reason: StopReason, message: str = "") -> Outcome:
            state = {"next": cursor.members}
            return outcome_of(problem, run, archives, cursor.ceiling(), state, reason, message)

        def visit(chosen: Bools) -> bool:
            for archive in archives:
                if (staffed := archive.slave.staff(chosen, run.budget)) is None:
                    return False
                archive.add(staffed, run.budget.elapsed)
            show(problem, run, archives)
            timer.save_if_due()
            return True

        timer = CheckpointTimer(run, outcome, SAVE_EVERY_SECONDS)
        return outcome(*run_until_stopped(lambda: cursor.visit_all(visit, run.budget), run.budget))

    def _sampled(self, problem: PortfolioProblem, run: Run) -> Outcome:
        sampler = PortfolioSampler(problem)
        sample = sampler.draw(self.samples, run.rng, ())
        found = []

        def visit(chosen: Bools) -> bool:
            if sampler.slave.staff_afresh(chosen, run.budget) is None:
                return False
            found.append((genome := tuple(chosen.astype(int).tolist()), sample.evaluate(genome)))
            return True

        cursor = _Cursor(problem._arrays)
        reason, message = run_until_stopped(lambda: cursor.visit_all(visit, run.budget), run.budget)
        return final_outcome(problem, sampler, undominated(found), reason, message)


class _Cursor:
    """`members` are the projects of the next portfolio, or None after the last."""

    def __init__(self, arrays: Arrays) -> None:
        self._arrays, self._count = arrays, len(arrays.project_names)
        self.members: list[int] | None = []

    def visit_all(self, visit: Callable[[Bools], bool], budget: Budget) -> None:
        """`visit` tells whether a portfolio can be staffed."""
        while (members := self.members) is not None:
            if members:
                budget.check()
            is_feasible = visit(np.bincount(members, minlength=self._count) > 0)
            budget.spend(int(is_feasible))
            if (following := max(members, default=-1) + 1) == self._count:
                members = members[:-1]
            elif is_feasible:
                self.members = [*members, following]
                continue
            self.members = [*members[:-1], members[-1] + 1] if members else None

    def ceiling(self) -> float:
        """A first benefit level that no portfolio from here on reaches."""
        if not self.members:
            return -math.inf if self.members is None else math.inf
        arrays, first = self._arrays, self.members[0]
        joint = arrays.interaction_levels[~arrays.interacting[:, :first].any(axis=1), 0]
        return float(np.r_[arrays.project_levels[first:, 0], joint].clip(0).sum()) + HALF_LEVEL
