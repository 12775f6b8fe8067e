"""A problem as a driver sees it, with its objectives in another order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from matheur.core.front import Objective, Region, Values
from matheur.core.method import Outcome
from matheur.core.problem import Problem
from matheur.exact.incumbents import IncumbentRequest, IncumbentSource
from matheur.models.mip.problem import MipProblem, MipSolution

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Reordered(Problem):
    """The drivers minimise the first objective and bound the others, so a continuous one leads."""

    problem: MipProblem
    order: tuple[int, ...]

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return self.arranged(self.problem.objectives)

    def evaluate(self, solution: MipSolution) -> Values:
        return self.arranged(self.problem.evaluate(solution))

    def arranged(self, items: Sequence[_Item]) -> tuple[_Item, ...]:
        return tuple(items[index] for index in self.order)

    def restored(self, items: Sequence[_Item]) -> tuple[_Item, ...]:
        """From the driver's order to the user's."""
        return tuple(items[self.order.index(index)] for index in range(len(items)))

    def restored_outcome(self, outcome: Outcome) -> Outcome:
        if self.order[0] == 0:
            return outcome
        points = (replace(each, values=self.restored(each.values)) for each in outcome.points)
        regions = (
            Region(self.restored(r.best), self.restored(r.worst)) for r in outcome.unexplored
        )
        return replace(outcome, points=tuple(points), unexplored=tuple(regions))


@dataclass(frozen=True)
class ReorderedSource:
    """A user's source of incumbents, which is asked in the user's terms."""

    view: Reordered
    source: IncumbentSource

    def __call__(self, request: IncumbentRequest) -> Iterable[Any]:
        bounds = None if request.bounds is None else self.view.restored(request.bounds)
        for solution in self.source(replace(request, problem=self.view.problem, bounds=bounds)):
            variables = solution.variables if isinstance(solution, MipSolution) else solution
            if isinstance(variables, Mapping):
                # A copy, since the source may go on to change its own.
                plain = {name: _plain(value) for name, value in variables.items() if value != 0}
                yield MipSolution(plain)
            else:
                yield solution


def _plain(value: Any) -> Any:
    number = value.item() if hasattr(value, "item") else value
    return int(number) if isinstance(number, bool) else number
