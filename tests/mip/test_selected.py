import numpy as np
import pytest
from scipy.optimize import linprog

import matheur
from matheur.models.mip.problem import MipProblem
from tests.mip.cases import SOLVERS, random_case
from tests.oracles import values_of

pytestmark = pytest.mark.parametrize("solver", SOLVERS)


def best(problem, front, order):
    return min(front, key=lambda point: [problem.objectives[k].sign * point[k] for k in order])


@pytest.mark.parametrize("seed", range(3))
def test_the_lexicographic_optimum_follows_the_order(solver, seed):
    problem, front = random_case(seed, 3)
    result = matheur.solve(problem, "lexicographic", solver=solver, order="f3, f1")
    assert values_of(result) == [best(problem, front, [2, 0, 1])]
    assert (result.status, result.points[0].proven) == ("approximate", True)


@pytest.mark.parametrize("seed", range(3))
def test_the_payoff_table_has_a_row_for_each_objective(solver, seed):
    problem, front = random_case(seed, 3)
    details = matheur.solve(problem, "payoff-table", solver=solver).details
    rows = [list(best(problem, front, np.roll(range(3), -k))) for k in range(3)]
    assert details == {"table": rows, "ideal": np.diag(rows).tolist()}


@pytest.mark.parametrize(("count", "large"), [(2, 0), (3, 0), (4, 0)])
@pytest.mark.parametrize("seed", range(2))
def test_weighted_sums_find_the_points_that_no_mix_of_others_matches(solver, seed, count, large):
    problem, front = random_case(seed, count, size=8 - count, large=large)
    points = np.array(front) * [each.sign for each in problem.objectives]

    def is_extreme(index):
        others = np.delete(points, index, axis=0)
        ones = np.ones(len(others))
        return not len(others) or linprog(ones, others.T, points[index], [ones], [1]).status == 2

    result = matheur.solve(problem, "weighted-sum", solver=solver)
    assert values_of(result) == [point for k, point in enumerate(front) if is_extreme(k)]
    assert all(point.proven for point in result.points)


def test_weighted_sums_find_the_corners_of_a_continuous_front(solver):
    problem = MipProblem.from_matrices(np.eye(2), [[1, 2], [2, 1]], row_lower=1, integer=False)
    result = matheur.solve(problem, "weighted-sum", solver=solver)
    np.testing.assert_allclose(result.values, [(0, 1), (1 / 3, 1 / 3), (1, 0)], atol=1e-6)
