"""The corners, facets and rays of linear programs."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

import matheur
from matheur import MipProblem
from matheur.models.mip.continuous.sums import SumLp
from tests.mip.envelopes import plain, tiny_arrays, units_of, vertices_by_part

MODELS = Path(__file__).with_name("models")


def linear(costs, matrix=None, **options):
    return MipProblem.from_matrices(costs, matrix, integer=False, **options)


def true_corners(vertices):
    """Those that no mixture of the others weakly dominates."""
    for k, vertex in enumerate(vertices):
        others = np.delete(vertices, k, axis=0)
        ones = np.ones((1, len(others)))
        if not len(others) or linprog(ones[0], others.T, vertex + 1e-9, ones, [1]).status == 2:
            yield vertex


def true_weights(corners):
    """The normals of the facets, from the hull of the corners and of far points behind them."""
    count = corners.shape[1]
    behind = corners[:, None] + 50 * np.array(list(itertools.product((0, 1), repeat=count)))
    hull = ConvexHull(points := behind.reshape(-1, count))
    # Noise can make a facet of points that span too few dimensions.
    spans = points[hull.simplices[:, 1:]] - points[hull.simplices[:, :1]]
    normals = -hull.equations[np.linalg.matrix_rank(spans, tol=1e-7) == count - 1, :-1]
    return rows_of(normals[(normals > -1e-9).all(axis=1)], is_scaled=True)


def rows_of(array, is_scaled=False):
    array = array / array.sum(axis=1, keepdims=True) if is_scaled else array
    return sorted(set(map(tuple, np.round(np.add(array, 1.23456e-6), 4).tolist())))


def check_linear_front(seed, count):
    arrays = tiny_arrays(seed, integers=0, count=count, continuous=5)
    result = matheur.solve(problem := MipProblem.from_matrices(**arrays))
    matheur.verify(problem, result)
    vertices = next(vertices_by_part(arrays), None)
    assert result.status == ("infeasible" if vertices is None else "complete")
    if vertices is not None:
        corners, facets = np.array(list(true_corners(vertices))), result.details["facets"]
        assert len(result.points) == len(corners)
        assert rows_of(plain(arrays, result.values)) == rows_of(corners)
        weights = np.array([each["weights"] for each in facets]) * units_of(arrays)
        assert rows_of(weights, is_scaled=True) == true_weights(corners)
        assert len(facets) == len(true_weights(corners))
        for facet, row in zip(facets, weights, strict=True):
            sums = (result.values @ facet["weights"] - facet["value"]) / row.sum()
            assert np.flatnonzero(sums < 1e-5).tolist() == facet["points"]
            assert sums.min() > -1e-5 and facet["proven"]


@pytest.mark.parametrize("count", [3, 4])
@pytest.mark.parametrize("seed", range(6))
def test_corners_and_facets_are_those_of_the_hull_of_all_vertices(seed, count):
    check_linear_front(seed, count)


def test_a_typed_model_gets_its_six_corners():
    result = matheur.solve(matheur.read(MODELS / "lp_corners.lp"))
    first = [18005.91, 25381.71, 31737.29, 32406.29, 35557.79, 36911.59]
    second = [345.085, 262.321, 191.019, 183.519, 155.244, 153.284]
    assert (result.status, result.values.T.tolist()) == ("complete", [first, second])
    assert [x.values for x in result.segments] == [
        *itertools.pairwise(zip(first, second, strict=True))
    ]


def test_both_ends_come_first_and_are_not_dominated():
    problem = linear(np.eye(2), [[1, 2], [2, 1]], row_lower=6, upper=50)
    result = matheur.solve(problem, evaluations=2)
    assert (result.status, result.values.tolist()) == ("partial", [[0, 6], [6, 0]])
    assert all(point.proven for point in result.points) and not result.segments[0].proven


def test_a_stopped_run_of_three_objectives_is_within_its_error_and_resumes(tmp_path):
    costs = np.random.default_rng(0).integers(-9, 10, (3, 7))
    corners = np.array(list(itertools.product((0, 1), repeat=7))) @ costs.T
    problem, options = linear(costs, upper=1), {"output": tmp_path / "r.json", "resume": True}
    front = np.array(list(true_corners(np.unique(corners, axis=0))))
    first = matheur.solve(problem, evaluations=12, **options)
    shortfalls = (first.values - front[:, None]) / np.ptp(front, axis=0)
    assert 0 < shortfalls.max(axis=2).min(axis=1).max() <= first.max_error
    result = matheur.solve(problem, **options)
    assert (result.status, rows_of(result.values)) == ("complete", rows_of(front))
    assert result.evaluations < 1.3 * matheur.solve(problem).evaluations


def test_a_false_optimum_that_a_later_corner_refutes_drops_the_proofs(monkeypatch):
    minimise = SumLp.minimise

    def deny(self, weights, budget):
        answer = minimise(self, weights, budget)
        return answer._replace(solutions=(np.array([3.0, 5.0]),)) if weights[0] > 0.9 else answer

    monkeypatch.setattr(SumLp, "minimise", deny)
    result = matheur.solve(linear(np.eye(2), [[1, 2], [2, 1]], row_lower=6))
    assert (result.status, result.stop_reason) == ("partial", "solver_failure")
    assert [2, 2] in result.values.tolist() and not any(x.proven for x in result.points)


def rays_of(result):
    rays = result.details["rays"]
    return sorted(
        (*x["start"], *np.divide(x["direction"], max(map(abs, x["direction"])))) for x in rays
    )


@pytest.mark.parametrize("evaluations", [2, 100])
def test_a_front_that_goes_on_for_ever_ends_in_a_ray(evaluations, tmp_path):
    # Output costs 1 a unit up to 4, and 2 beyond that.
    problem = linear([[1, 2], [1, 1]], senses=["min", "max"], upper=[4, np.inf])
    matheur.solve(problem, evaluations=evaluations, output=tmp_path / "r.json")
    result = matheur.solve(problem, output=tmp_path / "r.json", resume=True)
    assert (result.status, result.values.tolist()) == ("complete", [[0, 0], [4, 4]])
    assert rays_of(result) == [(4, 4, 1, 0.5)]
    assert result.details["rays"][0]["variables"] == {"x2": 1}
    assert "rays" in result.message


def test_a_front_may_be_a_whole_line():
    result = matheur.solve(linear([[3], [-1]], lower=-np.inf))
    assert result.status == "complete"
    assert rays_of(result) == [(0, 0, -1, pytest.approx(1 / 3)), (0, 0, 1, pytest.approx(-1 / 3))]


def test_a_front_of_three_objectives_may_have_rays():
    result = matheur.solve(linear([[1, 0], [0, 1], [-1, -2]]))
    assert (result.status, result.values.tolist()) == ("complete", [[0, 0, 0]])
    assert rays_of(result) == [(0, 0, 0, 0, 0.5, -1), (0, 0, 0, 1, 0, -1)]


@pytest.mark.parametrize("costs", [[[1, 0], [0, -1]], [[1, -2], [-2, 1]]])
def test_where_every_solution_is_dominated_the_model_is_called_unbounded(costs):
    with pytest.raises(matheur.InputError, match="unbounded"):
        matheur.solve(linear(costs))


def test_an_infeasible_model_with_an_unbounded_direction_is_infeasible():
    problem = linear([[-1, 0], [1, 1]], [[0, 1], [0, 1]], row_lower=[2, 0], row_upper=[3, 1])
    assert matheur.solve(problem).status == "infeasible"


def test_badly_scaled_rows_need_two_solvers():
    result = matheur.solve(linear(np.eye(2), [[1, 1], [1e7, 1]], row_lower=[2, 1e7]))
    assert result.status == "complete" and "two solvers agree" in result.message


def test_a_front_that_is_not_proven_has_no_proven_facet():
    result = matheur.solve(linear(np.eye(3), [[1, 1, 1]], row_lower=1e9))
    assert (result.status, "not proven" in result.message) == ("approximate", True)
    assert [each["proven"] for each in result.details["facets"]] == [False] * 4
