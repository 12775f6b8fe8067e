"""Bounds on objectives, weights, lexicographic tolerances and the nadir point, by enumeration."""

import numpy as np
import pytest

import matheur
from matheur import MipProblem
from tests.mip.cases import mixed_case, random_case
from tests.oracles import values_of

MODEL = """Minimize multi-objectives
 cost: 2 x + 3 y + 10
 risk: - x - 2 y
Subject To
 room: x + y <= 3
Generals
 x y
End
"""


def signs_of(problem):
    return np.array([each.sign for each in problem.objectives])


@pytest.mark.parametrize("seed", range(4))
def test_bounds_leave_the_part_of_the_front_within_them(seed):
    problem, front = random_case(seed, 3)
    limit = front[len(front) // 2]
    result = matheur.solve(problem.with_bounds({"f1": limit[0], "f3": limit[2]}))
    kept = [x for x in front if (signs_of(problem) * np.subtract(x, limit) <= 0)[[0, 2]].all()]
    assert (result.status, values_of(result)) == ("complete", kept)


def test_a_result_records_its_bounds_and_verifies(cli, tmp_path):
    (tmp_path / "m.lp").write_text(MODEL)
    cli("solve", "m.lp", "--bounds", "cost <= 16.5, risk<=-2", "-o", "r.json")
    result = matheur.load(tmp_path / "r.json")
    assert values_of(result) == [(13, -2), (15, -3), (16, -4)]
    assert result.options == {"bounds": "cost<=16.5,risk<=-2"}
    matheur.verify(matheur.read(tmp_path / "m.lp", **result.options), result)


def test_bounds_keep_the_indicators_of_a_model(tmp_path):
    rows = " off: b = 0 -> y <= 0\n on: b = 1 -> x <= 0\nBinaries\n b\nGenerals"
    text = MODEL.replace("Generals", rows)
    (tmp_path / "m.lp").write_text(text)
    result = matheur.solve(matheur.read(tmp_path / "m.lp", bounds={"cost": 16}))
    assert values_of(result) == [(10, 0), (12, -1), (13, -2), (16, -4)]


@pytest.mark.parametrize(
    "bounds", ["cost>=3", "price<=3", "cost<3", "cost<=many", 3, {"cost": None}]
)
def test_senseless_bounds_are_refused(bounds, tmp_path):
    (tmp_path / "m.lp").write_text(MODEL)
    with pytest.raises(matheur.InputError, match="bounds"):
        matheur.read(tmp_path / "m.lp", bounds=bounds)


@pytest.mark.parametrize("case", [random_case, mixed_case])
@pytest.mark.parametrize("weights", [(1, 2.5, 0.1), (0, 3, 0), (1 / 3, 0, 7)])
def test_weights_give_the_efficient_optimum_of_their_sum(case, weights):
    problem, front = case(2, 3)
    (point,) = matheur.solve(problem, "weighted-sum", weights=weights).points
    signed = signs_of(problem) * weights
    assert signed @ point.values == pytest.approx((np.array(front) @ signed).min())
    assert point.proven and np.isclose(front, point.values).all(axis=1).any()


@pytest.mark.parametrize("solver", ["scip", "highs"])
def test_a_tiny_weight_beside_a_continuous_objective_still_breaks_ties(solver):
    problem = MipProblem.from_matrices(
        [[1, 0, 0], [0, -1, -2]],
        [[-1, 1, 1], [0, 1, 1]],
        row_upper=1,
        upper=[10, 1, 1],
        integer=[False, True, True],
    )
    for weight in (1e-8, 1e-12):
        result = matheur.solve(problem, "weighted-sum", weights=[1, weight], solver=solver)
        assert values_of(result) == [(0, -2)]


def test_the_corners_of_very_skewed_ranges_are_efficient():
    problem = MipProblem.from_matrices(
        [[1e-8, 3e-8, *[0] * 6, 1], [-1, -1, -1, -0.4, -0.8, -1.3, -1.6, -1.5, 1]],
        [0, 0, 17, 7, 4, 8, 10, 16, 0],
        row_upper=30,
        upper=[1e7] * 2 + [1] * 7,
        integer=[False] * 2 + [True] * 6 + [False],
    )
    result = matheur.solve(problem, "weighted-sum", solver="highs")
    assert result.values[:, 0] == pytest.approx([0, 0.1, 0.4], abs=1e-5)
    # The best knapsack is worth 4.1, and costs nothing in the first objective.
    worths = [-problem.costs[1, 2:] @ problem.vector(x.solution)[2:] for x in result.points]
    assert worths == pytest.approx([4.1] * 3)


def test_several_sums_give_a_point_each():
    line = MipProblem.from_matrices([[0.01, 0], [0, 10]], [1, 1], row_lower=2)
    result = matheur.solve(line, "weighted-sum", weights="999,1; 1001,1")
    assert values_of(result) == [(0, 20), (0.02, 0)]
    for weights in ("1", "0,0", "1,-1", [[1, 2], [3]], 3):
        with pytest.raises(matheur.InputError, match="weights"):
            matheur.solve(line, "weighted-sum", weights=weights)


@pytest.mark.parametrize("case", [random_case, mixed_case])
@pytest.mark.parametrize("seed", range(3))
def test_each_objective_may_lose_its_tolerance_to_the_later_ones(case, seed):
    problem, front = case(seed, 3)
    left = np.array(front) * signs_of(problem)
    left = left[left[:, 1] <= left[:, 1].min() + 0.3 * abs(left[:, 1].min())]
    left = left[left[:, 0] <= left[:, 0].min() + 4 + 1e-9]
    best = min(left[:, ::-1].tolist())[::-1] * signs_of(problem)
    result = matheur.solve(problem, "lexicographic", order="f2", tolerances="f2=30%, f1=4")
    assert result.values == pytest.approx(best[None], abs=1e-5)
    assert result.points[0].proven


@pytest.mark.parametrize("case", [random_case, mixed_case])
@pytest.mark.parametrize(("seed", "count"), [(0, 2), (1, 3), (2, 3), (3, 3), (4, 4)])
def test_the_nadir_point_is_the_worst_of_the_front(case, seed, count):
    problem, front = case(seed, count)
    details, signs = matheur.solve(problem, "nadir").details, signs_of(problem)
    assert details["nadir"] == pytest.approx((front * signs).max(axis=0) * signs, abs=1e-5)
    assert details["ideal"] == pytest.approx((front * signs).min(axis=0) * signs, abs=1e-5)


@pytest.mark.parametrize("integer", [True, False])
def test_the_nadir_point_may_lie_beyond_the_payoff_table(integer):
    plans = np.array([[0, 5, 5], [5, 0, 5], [5, 5, 0], [1, 1, 9]])
    problem = MipProblem.from_matrices(plans.T, [1] * 4, row_lower=1, row_upper=1, integer=integer)
    assert matheur.solve(problem, "nadir").details["nadir"] == [5, 5, 9]
    assert matheur.solve(problem, "nadir", evaluations=3).details == {}


def test_no_nadir_point_is_given_for_values_that_floats_cannot_tell_apart():
    plans = np.array([[0, 9, 9], [5, 0, 6], [5, 6, 0], [20, 2, 2], [0, 0, 10**14 - 1]])
    problem = MipProblem.from_matrices(
        plans.T, [1, 1, 1, 1, 0], row_lower=1, row_upper=1, lower=[0, 0, 0, 0, 1000], upper=1001
    )
    result = matheur.solve(problem, "nadir")
    assert (result.status, result.details) == ("partial", {})
    assert "too large" in result.message
