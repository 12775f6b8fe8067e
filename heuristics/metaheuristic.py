"""The base class of the metaheuristics: their common parameters, and the run around their loop."""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import ClassVar

from matheur.core.budget import StopReason
from matheur.core.checks import check_count
from matheur.core.encoding import Encodable, Encoding
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.core.hooks import hooks_of
from matheur.core.method import Outcome, Run
from matheur.core.problem import Problem
from matheur.heuristics.search import Search


@dataclass(frozen=True, kw_only=True)
class Metaheuristic(ABC):
    """A method that is given a `Search` to `explore`. Its result is the best of all it evaluated.

    Without `generations` the budget ends the run, or `default_generations` if there is none. A
    front of more than `max_points` is thinned. With `history`, the front is recorded in the
    result's details every so many evaluations.
    """

    name: ClassVar[str]
    is_heuristic: ClassVar[bool] = True
    default_generations: ClassVar[int] = 200

    generations: int | None = None
    max_points: int | None = 1000
    history: int | None = None

    def __post_init__(self) -> None:
        for name, least in (("generations", 0), ("max_points", 1), ("history", 1)):
            if getattr(self, name) is not None:
                check_count(name, getattr(self, name), least)

    def misfit(self, problem: Problem) -> str | None:
        if not isinstance(problem, Encodable):
            return "it needs a problem with encoding()"
        return hooks_of(problem)._lacks("encoding")

    def solve(self, problem: Problem, run: Run) -> Outcome:
        search = self._begin(problem, run, None)
        try:
            with suppress(BudgetSpentError):
                self.explore(search)
        except SolverError as error:  # from an encoding that evaluates with a solver
            reason = StopReason.SOLVER_FAILURE
            return replace(search.outcome(), stop_reason=reason, message=str(error))
        return search.outcome()

    def search(self, problem: Problem, run: Run, encoding: Encoding | None = None) -> Search:
        """Run on the problem's encoding or on another, and leave the genomes in the archive."""
        search = self._begin(problem, run, encoding)
        with suppress(BudgetSpentError):
            self.explore(search)
        return search

    def _begin(self, problem: Problem, run: Run, encoding: Encoding | None) -> Search:
        generations = self.generations
        if generations is None and not run.budget.is_limited:
            generations = self.default_generations
        return Search(
            problem,
            run,
            encoding,
            generations=generations,
            max_points=self.max_points,
            history=self.history,
        )

    @abstractmethod
    def explore(self, search: Search) -> None:
        """Pass genomes to `search.evaluate` while `search.generations()` goes on."""
