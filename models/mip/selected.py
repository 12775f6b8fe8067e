"""Methods that compute chosen points of the front, and not all of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from matheur.core.checks import check_choice
from matheur.core.errors import InputError
from matheur.core.method import Outcome, Run
from matheur.core.problem import Problem
from matheur.models.mip.methods import MipMethod
from matheur.models.mip.picking import Picks, payoff_rows
from matheur.models.mip.problem import MipProblem
from matheur.models.mip.supported import pick_supported


@dataclass(frozen=True, kw_only=True)
class Lexicographic(MipMethod):
    """Optimises the objectives one after the other, each among the optima of those before it.

    `order` has their names, as a list or with commas. Those left out follow in the model's order.
    """

    name: ClassVar[str] = "lexicographic"

    order: Sequence[str] | str = ()

    def solve(self, problem: Problem, run: Run) -> Outcome:
        assert isinstance(problem, MipProblem)
        names = [each.name for each in problem.objectives]
        given = self.order.split(",") if isinstance(self.order, str) else self.order
        if not isinstance(given, Sequence):
            raise InputError(f"order is {given!r}. Give a list of the objectives' names.")
        for name in given:
            check_choice("order", str(name).strip(), names)
        order = list(dict.fromkeys([*(str(name).strip() for name in given), *names]))
        with Picks(problem, run) as picks:
            picks.lexicographic(picks.oracle(self._solver()), list(map(names.index, order)))
        return picks.outcome(f"this is the lexicographic optimum for {', '.join(order)}")


@dataclass(frozen=True, kw_only=True)
class PayoffTable(MipMethod):
    """For each objective, the lexicographic optimum that starts with it.

    The result's `details` hold the `table`, one row an objective, and the `ideal` point.
    """

    name: ClassVar[str] = "payoff-table"

    def solve(self, problem: Problem, run: Run) -> Outcome:
        assert isinstance(problem, MipProblem)
        table = []
        with Picks(problem, run) as picks:
            for vector in payoff_rows(picks.oracle(self._solver()), picks):
                table.append([each.value(vector) for each in problem.criteria])
        details = {"table": table, "ideal": [row[index] for index, row in enumerate(table)]}
        return picks.outcome("these are the rows of the payoff table", details)


@dataclass(frozen=True, kw_only=True)
class WeightedSum(MipMethod):
    """Finds every extreme supported point: the corners of the front's convex hull."""

    name: ClassVar[str] = "weighted-sum"

    def solve(self, problem: Problem, run: Run) -> Outcome:
        assert isinstance(problem, MipProblem)
        with Picks(problem, run) as picks:
            pick_supported(picks.oracle(self._solver()), picks)
        return picks.outcome("these are all the extreme supported points, and no others")
