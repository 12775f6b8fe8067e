from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import matheur
from tests.exact.test_region import Vectors


def routing(capacity=3):
    places = np.random.default_rng(0).integers(0, 50, (7, 2))
    return matheur.RoutingProblem.from_coordinates(places, [0] + [1] * 6, capacity)


def knapsack():
    costs, weights = [[1, 2, 4], [4, 2, 1]], [[1, 1, 1]]
    return matheur.MipProblem.from_matrices(costs, weights, senses="max", row_upper=1, upper=1)


def test_the_general_sweep_solves_routing():
    result = matheur.solve(routing(), matheur.EpsilonConstraint())
    expected = matheur.solve(routing(), "branch-and-cut")
    assert (result.status, result.values.tolist()) == ("complete", expected.values.tolist())
    assert matheur.solve(routing(0.5), matheur.EpsilonConstraint()).status == "infeasible"


@pytest.mark.parametrize("method", [matheur.EpsilonConstraint(), matheur.SearchRegion()])
def test_a_general_method_solves_a_mip_also_inside_another_method(method):
    assert matheur.solve(knapsack(), method).values.tolist() == [[4, 1], [2, 2], [1, 4]]
    outcome = method.solve(knapsack(), matheur.Run(matheur.Budget(), np.random.default_rng(0)))
    assert (outcome.status, len(outcome.points)) == ("complete", 3)


def test_only_a_problem_that_opts_in_is_asked_for_hooks():
    class Own(Vectors):
        _record = _presented = to_instance_data = "its own business"

        def present_solution(self, solution):
            return f"row {solution}"

    class Hooked(Own, matheur.ProblemHooks):
        to_instance_data = matheur.ProblemHooks.to_instance_data

    assert matheur.solve(Own(0, 2, size=1)).points[0].solution == 0
    assert matheur.solve(Hooked(0, 2, size=1)).points[0].solution == "row 0"


@pytest.mark.parametrize(
    ("method", "count"),
    [("nsga2", 2), ("lexicographic", 2), ("search-region", 0), ("epsilon-constraint", 0)],
)
def test_a_method_says_so_when_it_cannot_use_workers_or_an_executor(method, count):
    events = []
    with ThreadPoolExecutor(2) as executor:
        matheur.solve(
            knapsack(), method, evaluations=50, workers=2, executor=executor, on_event=events.append
        )
    assert sum("cannot use" in getattr(each, "text", "") for each in events) == count
