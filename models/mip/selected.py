"""Methods that compute chosen points of the front, and not all of it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from matheur.core.checks import check_choice
from matheur.core.errors import InputError
from matheur.core.method import Outcome, Run
from matheur.core.problem import Problem
from matheur.models.mip.claims import under_options
from matheur.models.mip.methods import MipMethod
from matheur.models.mip.nadir import pick_extremes
from matheur.models.mip.numbers import common_step, rational
from matheur.models.mip.objective_bounds import as_number, by_objective
from matheur.models.mip.oracle import Oracle, lexicographic, make_efficient
from matheur.models.mip.picking import Picks, nondominated, payoff_rows
from matheur.models.mip.problem import MipProblem
from matheur.models.mip.supported import pick_supported
from matheur.solvers.registry import SolverEntry


def _picks(problem: MipProblem, solver: SolverEntry, run: Run) -> Picks:
    return Picks(problem, replace(run, previous=under_options(solver, run.previous)))


@dataclass(frozen=True, kw_only=True)
class Lexicographic(MipMethod):
    """Optimises the objectives one after the other, each among the optima of those before it.

    `order` has their names, as a list or with commas. Those left out follow in the model's order.
    `tolerances` say how much of its optimum an objective may lose to those after it, in its own
    units or in per cent: `{"cost": "2%", "time": 5}` or `"cost=2%,time=5"`.
    """

    name: ClassVar[str] = "lexicographic"

    order: Sequence[str] | str = ()
    tolerances: Mapping[str, float | str] | str = ""

    def solve(self, problem: Problem, run: Run) -> Outcome:
        assert isinstance(problem, MipProblem)
        names = [each.name for each in problem.objectives]
        given = self.order.split(",") if isinstance(self.order, str) else self.order
        if not isinstance(given, Sequence):
            raise InputError(f"order is {given!r}. Give a list of the objectives' names.")
        for name in given:
            check_choice("order", str(name).strip(), names)
        order = list(dict.fromkeys([*(str(name).strip() for name in given), *names]))
        tolerances = {
            index: (as_number("tolerances", str(x).removesuffix("%"), 0), str(x).endswith("%"))
            for index, _, x in by_objective(problem, "tolerances", self.tolerances, "cost=2%")
        }
        with _picks(problem, self._solver(), run) as picks:
            oracle, indices = picks.oracle(self._solver()), list(map(names.index, order))
            if tolerances:
                _pick_with_tolerances(oracle, picks, indices, tolerances)
            else:
                picks.lexicographic(oracle, indices)
        text = f"this is the lexicographic optimum for {', '.join(order)}"
        return picks.outcome(text + ", within the tolerances" * bool(tolerances))


def _pick_with_tolerances(
    oracle: Oracle, picks: Picks, order: list[int], tolerances: Mapping[int, tuple[float, bool]]
) -> None:
    """What the last objective leaves of the tolerances goes back, so the point is efficient."""
    bounds, budget = [math.inf] * len(order), picks.run.budget
    for index in order[:-1]:
        solved, criterion = oracle.minimise(index, bounds, budget), picks.problem.criteria[index]
        best = picks.add(solved, is_efficient=False)
        amount, is_per_cent = tolerances.get(index, (0.0, False))
        unit = abs(rational(float(criterion.value(best)))) / 100 if is_per_cent else 1
        levels = math.floor(rational(amount) * unit / abs(criterion.scale.step))
        bounds[index] = criterion.linear.level(best) + levels
    picks.add(lexicographic(oracle, [order[-1], *order[:-1]], bounds, budget), is_efficient=True)
    del picks.points[:-1]


@dataclass(frozen=True, kw_only=True)
class PayoffTable(MipMethod):
    """For each objective, the lexicographic optimum that starts with it.

    The result's `details` hold the `table`, one row an objective, and the `ideal` point.
    """

    name: ClassVar[str] = "payoff-table"

    def solve(self, problem: Problem, run: Run) -> Outcome:
        assert isinstance(problem, MipProblem)
        table = []
        with _picks(problem, self._solver(), run) as picks:
            for vector in payoff_rows(picks.oracle(self._solver()), picks):
                table.append([each.value(vector) for each in problem.criteria])
        details = {"table": table, "ideal": [row[index] for index, row in enumerate(table)]}
        return picks.outcome("these are the rows of the payoff table", details)


@dataclass(frozen=True, kw_only=True)
class Nadir(MipMethod):
    """The worst value of each objective on the front, which a payoff table only estimates.

    The result's `details` hold the `nadir` and the `ideal` point, and its points attain them.
    """

    name: ClassVar[str] = "nadir"

    def misfit(self, problem: Problem) -> str | None:
        if isinstance(problem, MipProblem) and problem.program.is_integer.any():
            continuous = sum(not each.is_discrete for each in problem.criteria)
            if len(problem.objectives) > 2 and continuous > 1:
                return "with integer variables and three objectives, only one may be continuous"
        return super().misfit(problem)

    def solve(self, problem: Problem, run: Run) -> Outcome:
        assert isinstance(problem, MipProblem)
        details: dict[str, list[float]] = {}
        with _picks(problem, self._solver(), run) as picks:
            pick_extremes(picks.oracle(self._solver()), picks)
            front, picks.points = nondominated(picks.points, problem.objectives), []
            for key, choose in (("ideal", min), ("nadir", max)):
                for index, goal in enumerate(problem.objectives):
                    values = [each.values[index] * goal.sign for each in front]
                    picks.points.append(point := front[values.index(choose(values))])
                    details.setdefault(key, []).append(point.values[index])
        return picks.outcome(f"the nadir point is {details.get('nadir')}", details)


@dataclass(frozen=True, kw_only=True)
class WeightedSum(MipMethod):
    """Finds every extreme supported point: the corners of the front's convex hull.

    With `weights`, one an objective and none negative, it finds the optimum of that sum alone.
    They apply to the objectives' own units, and a maximised objective is subtracted. Give a list
    of such lists, or `"1,2;2,1"`, for a point each.
    """

    name: ClassVar[str] = "weighted-sum"

    weights: Sequence[float] | Sequence[Sequence[float]] | str | None = None

    def solve(self, problem: Problem, run: Run) -> Outcome:
        assert isinstance(problem, MipProblem)
        if self.weights is None:
            with _picks(problem, self._solver(), run) as picks:
                pick_supported(picks.oracle(self._solver()), picks)
            return picks.outcome("these are all the extreme supported points, and no others")
        sums, count = list(_level_weights(problem, self.weights)), len(problem.objectives)
        with _picks(problem, self._solver(), run) as picks:
            for weights in sums:
                # Objectives without a weight break ties.
                order = [count, *(k for k, weight in enumerate(weights) if not weight)]
                oracle, free = picks.oracle(self._solver(), weights), [math.inf] * (count + 1)
                solved = lexicographic(oracle, order, free, run.budget)
                if oracle.objectives[count].whole is None:
                    make_efficient(oracle, solved, run.budget)
                picks.add(solved, is_efficient=True)
        return picks.outcome("these are the optima for the given weights")


def _level_weights(problem: MipProblem, given: Any) -> Iterator[list[int]]:
    """For each sum, whole weights of the objectives' levels."""
    rows = [row.split(",") for row in given.split(";")] if isinstance(given, str) else given
    for row in np.atleast_2d(np.array(rows, dtype=object)):
        if len(row) != len(problem.objectives):
            raise InputError(f"weights is {given!r}. Give one for each objective.")
        weights = [
            rational(as_number("weights", weight, 0)) * abs(each.scale.step)
            for weight, each in zip(row, problem.criteria, strict=True)
        ]
        if not any(weights):
            raise InputError(f"weights is {given!r}. At least one must be above 0.")
        step = common_step(weights)
        yield [int(weight / step) for weight in weights]
