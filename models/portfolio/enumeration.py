"""Complete enumeration (Reiter, 2010): the staffing LP of each portfolio, in lexicographic order.

Every part of a feasible portfolio is feasible, so no project is added to one that is not.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np

from matheur.core.arrays import Bools
from matheur.core.budget import Budget
from matheur.core.method import Outcome, Run
from matheur.exact.bound_sets import run_until_stopped
from matheur.exact.reporting import restoring
from matheur.heuristics.aps import final_outcome, front_rows
from matheur.io.fields import Within
from matheur.models.plain import OwnMethod
from matheur.models.portfolio.archive import HALF_LEVEL
from matheur.models.portfolio.arrays import Arrays
from matheur.models.portfolio.outcomes import ExactSearch
from matheur.models.portfolio.problem import PortfolioProblem
from matheur.models.portfolio.sampling import PortfolioSampler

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
        if not problem.stochastic:
            search = _Search(problem, run)
            visit_all = partial(search.cursor.visit_all, search.visit, run.budget)
            return search.outcome(*run_until_stopped(visit_all, run.budget))
        sampler, genomes, values = PortfolioSampler(problem), [], []
        sample = sampler.draw(self.samples, run.rng, ())

        def visit(chosen: Bools) -> bool:
            if sampler.slave.staff_afresh(chosen, run.budget) is None:
                return False
            genomes.append(tuple(chosen.astype(int).tolist()))
            values.append(sample.evaluate(genomes[-1]))
            return True

        visit_all = partial(_Cursor(problem._arrays).visit_all, visit, run.budget)
        end = run_until_stopped(visit_all, run.budget)
        kept = [(genomes[row], 0.0) for row in front_rows(problem, values)]
        return final_outcome(problem, sampler, kept, *end)


class _Search(ExactSearch):
    def __init__(self, problem: PortfolioProblem, run: Run) -> None:
        super().__init__(problem, run)
        self.cursor = _Cursor(problem._arrays)
        with restoring(run) as state:
            if (members := state.get("next", [])) is not None:
                members = sorted(set(map(range(len(problem.projects)).index, members)))
            self.cursor.members = members

    def visit(self, chosen: Bools) -> bool:
        for archive in self.archives:
            if (staffed := archive.slave.staff(chosen, self.run.budget)) is None:
                return False
            archive.add(staffed, self.run.budget.elapsed)
        self.poll()
        return True

    def progress(self) -> tuple[float, Mapping[str, Any]]:
        return self.cursor.ceiling(), {"next": self.cursor.members}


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
