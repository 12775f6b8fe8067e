"""The base class of the metaheuristics: their common parameters, and the run around their loop."""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar

from matheur.core.budget import StopReason
from matheur.core.checks import check_choice
from matheur.core.encoding import Encodable, Encoding
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.core.hooks import hooks_of
from matheur.core.kind import resolve
from matheur.core.method import Outcome, Run
from matheur.core.problem import Problem
from matheur.heuristics import METHODS
from matheur.heuristics.search import Search
from matheur.io.fields import Checked, Count, Within


@dataclass(frozen=True, kw_only=True)
class Metaheuristic(Checked, ABC):
    """A method that is given a `Search` to `explore`. Its result is the best of all it evaluated.

    Without `generations` the budget ends the run, or `default_generations` if there is none. A
    front of more than `max_points` is thinned. With `history`, the front is recorded in the
    result's details every so many evaluations.
    """

    name: ClassVar[str]
    is_heuristic: ClassVar[bool] = True
    default_generations: ClassVar[int] = 200

    generations: Annotated[int, Within(0)] | None = None
    max_points: Count | None = 1000
    history: Count | None = None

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
        limits = {"max_points": self.max_points, "history": self.history}
        return Search(problem, run, encoding, generations=generations, **limits)

    @abstractmethod
    def explore(self, search: Search) -> None:
        """Pass genomes to `search.evaluate` while `search.generations()` goes on."""


def metaheuristic_named(parameter: str, choice: object) -> Metaheuristic:
    """The metaheuristic itself, or the one of that name with its defaults."""
    if isinstance(choice, Metaheuristic):
        return choice
    check_choice(parameter, choice, METHODS)
    method: Metaheuristic = resolve(METHODS[str(choice)])()
    return method
