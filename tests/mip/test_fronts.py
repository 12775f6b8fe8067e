import numpy as np
import pytest

import matheur
from benchmarks.mip_data import cases
from matheur.models.mip import ties
from matheur.models.mip.problem import MipProblem
from matheur.solvers import scip as scip_mip
from tests.mip.cases import SOLVERS, front_of, mixed_case, random_case
from tests.oracles import values_of

pytestmark = pytest.mark.parametrize("solver", SOLVERS)
build = MipProblem.from_matrices


@pytest.mark.parametrize("count", [2, 3, 4, 5])
@pytest.mark.parametrize("seed", range(4))
def test_the_front_is_that_of_enumeration(solver, seed, count):
    problem, front = random_case(seed, count, size=7 if count < 4 else 5)
    result = matheur.solve(problem, solver=solver, local_search=seed < 2)
    assert (result.status, values_of(result)) == ("complete", front)
    matheur.verify(problem, result)


@pytest.mark.parametrize("large", [40_000, 10**6, 10**11 + 7])
@pytest.mark.parametrize("seed", range(4))
def test_large_values_that_lie_one_apart_are_neither_lost_nor_invented(solver, seed, large):
    problem, front = random_case(seed, 2 + (seed == 0), large=large)
    result = matheur.solve(problem, solver=solver, local_search=False)
    assert (result.status, values_of(result)) == ("complete", front)


def test_large_variables_give_every_point(solver):
    problem = build([[1, 0], [0, 1]], [1, 1], row_lower=4_000_005, lower=2_000_000)
    result = matheur.solve(problem, solver=solver, local_search=False)
    assert result.status == "complete"
    assert values_of(result) == [(2_000_000 + k, 2_000_005 - k) for k in range(6)]


def test_variables_beyond_the_tolerances_give_no_proof(solver):
    problem = build([[1, 0], [0, 1]], [1, 1], row_lower=2e10 + 5, lower=1e10)
    result = matheur.solve(problem, solver=solver)
    assert result.status != "complete"
    assert "Rescale" in result.message
    assert not any(point.proven for point in result.points)


def test_decimals_and_fractions_are_exact(solver):
    costs = [[0.1, 0.2, 0.1 + 0.2], [1 / 3, 1 / 3, 2 / 3]]
    problem = build(costs, [0.1, 0.2, 0.3], senses=["min", "max"], row_upper=0.3, upper=1)
    result = matheur.solve(problem, solver=solver)
    assert (result.status, values_of(result)) == ("complete", [(0, 0), (0.1, 1 / 3), (0.3, 2 / 3)])


@pytest.mark.parametrize("fine", [1, 2])
def test_coefficients_with_too_many_digits_give_the_front_and_its_tolerance(solver, fine):
    costs = np.random.default_rng(0).random((2, 6)) * 10
    costs[fine:] = costs[fine:].round()
    values = np.array(list(np.ndindex(*[2] * 6))) @ costs.T
    result = matheur.solve(build(costs, senses=["min", "max"], upper=1), solver=solver)
    assert result.status == "complete"
    assert "values of f1 that round to the same 1e-08 count as equal" in result.message
    np.testing.assert_allclose(result.values, front_of(values.tolist(), ["min", "max"]), rtol=1e-12)


@pytest.mark.parametrize(
    ("count", "place", "large"), [(2, 0, 0), (2, 1, 0), (3, 1, 0), (3, 2, 0), (2, 1, 10**6)]
)
def test_one_continuous_objective_still_gives_an_exact_front(solver, count, place, large):
    problem, front = mixed_case(count + place, count, place, large)
    result = matheur.solve(problem, solver=solver)
    assert result.status == "complete"
    np.testing.assert_allclose(result.values, front, rtol=0, atol=1e-6)
    matheur.verify(problem, result)


def test_continuous_variables_that_name_integer_sums_keep_the_front_exact(solver):
    matrix = [[0.5, 1.5, -1, 0], [3, 1, 2, -2]]
    problem = build(
        [[0, 0, 1, 0], [0, 0, 0, 1]],
        matrix,
        senses=["min", "max"],
        row_lower=0,
        row_upper=0,
        upper=[1, 1, 9, 9],
        integer=[1, 1, 0, 0],
    )
    result = matheur.solve(problem, solver=solver)
    assert (result.status, values_of(result)) == ("complete", [(0, 0), (0.5, 2), (2, 4)])


def test_a_large_big_m_lets_nothing_through(solver):
    problem = build([[1, 0], [0, -1]], [-1e7, 1], row_upper=0, upper=[1, 5], integer=[1, 0])
    assert values_of(matheur.solve(problem, solver=solver)) == [(0, 0), (1, -5)]


def test_a_continuous_front_is_sampled_at_the_resolution(solver):
    problem = build(np.eye(2), [[1, 2], [2, 1]], row_lower=6, integer=False)
    result = matheur.solve(problem, solver=solver, resolution=0.1)
    assert (result.status, result.stop_reason) == ("approximate", "finished")
    assert "resolution of 0.1" in result.message
    second = np.linspace(6, 0, 11)
    first = np.maximum(6 - 2 * second, (6 - second) / 2)
    np.testing.assert_allclose(result.values, np.column_stack([first, second]), atol=1e-5)
    matheur.verify(problem, result)


def test_a_continuous_front_of_three_objectives_is_sampled_on_its_grid(solver):
    problem = build(np.eye(3), [1, 1, 1], row_lower=1, integer=False)
    result = matheur.solve(problem, solver=solver, resolution=0.25)
    grid = [each for each in np.ndindex(5, 5, 5) if sum(each) == 4]
    assert sorted(map(tuple, (4 * result.values).round(4))) == grid


@pytest.mark.parametrize(
    "constraints",
    [
        {"matrix": [2, -2], "row_lower": 1, "row_upper": 1, "upper": 9},
        {"matrix": [[1, -1], [1, -1]], "row_lower": [2, -np.inf], "row_upper": [np.inf, 1]},
        {"matrix": [1, 1], "row_upper": -1, "integer": False},
        {"lower": 0.2, "upper": 0.8},
    ],
)
def test_an_infeasible_model_is_named(solver, constraints):
    problem = build(-np.eye(2), **constraints)
    for method in ("epsilon-constraint", "search-region", "weighted-sum"):
        assert matheur.solve(problem, method, solver=solver).status == "infeasible"


@pytest.mark.parametrize("integer", [True, False])
@pytest.mark.parametrize("method", ["auto", "search-region", "payoff-table"])
def test_an_unbounded_model_is_named(solver, method, integer):
    problem = build(np.eye(2), [1, -1], senses=["min", "max"], row_lower=0, integer=integer)
    # The whole front of the linear program is a ray, but a sample needs its range.
    options = {} if integer or method == "payoff-table" else {"resolution": 0.1}
    with pytest.raises(
        matheur.InputError, match="unbounded: its objective f2 can be made as large"
    ):
        matheur.solve(problem, method, solver=solver, **options)


@pytest.mark.parametrize(
    ("costs", "front"),
    [([[1, 2], [1, 2]], (1, 1)), ([[0, 0], [2, 3]], (0, 2)), ([[0, 0]] * 3, (0, 0, 0))],
)
def test_equal_and_constant_objectives_give_one_point(solver, costs, front):
    result = matheur.solve(build(costs, [1, 1], row_lower=1), solver=solver)
    assert (result.status, values_of(result)) == ("complete", [front])


def test_a_huge_constant_only_shifts_the_front(solver):
    problem = build([[1], [-1]], constants=[10**18 + 1, 0], upper=2)
    result = matheur.solve(problem, solver=solver)
    assert (result.status, values_of(result)) == (
        "complete",
        [(10**18 + 1 + k, -k) for k in range(3)],
    )


def test_the_solvers_defaults_take_over_without_changing_the_front(solver, monkeypatch):
    monkeypatch.setattr(scip_mip, "_LEAN_NODES", (1, 1))
    monkeypatch.setattr(scip_mip, "_NODE_ADVANTAGE", 0)
    problem, front = random_case(0, size=9)
    assert values_of(matheur.solve(problem, solver=solver, local_search=False)) == front


@pytest.mark.parametrize(
    "name",
    [
        "kirlik/KP_p-3_n-10_ins-1",
        "kirlik/KP_p-4_n-10_ins-1",
        "kirlik/AP_p-3_n-5_ins-1",
        "tuyttens/Tuyttens00_AP_n10",
        "voptlib/2KP50-92",
        "voptlib/biosppnw41",
        "mobkp/random_2D_25_1",
        "aira/3AP05",
        "aira/4KP10",
    ],
)
def test_published_fronts_are_reproduced(solver, name, data):
    problem, front = cases(data)[name]()
    result = matheur.solve(problem, solver=solver)
    assert result.status == "complete"
    assert sorted(values_of(result)) == sorted(map(tuple, front))


@pytest.mark.parametrize("seed", range(4))
def test_breaking_ties_keeps_the_front_also_where_its_gaps_are_wide(solver, seed, monkeypatch):
    monkeypatch.setattr(ties, "_MIN_TIES", 0)
    monkeypatch.setattr(ties, "_MIN_TIE_SHARE", 0)
    rng = np.random.default_rng(seed)
    costs = np.array([rng.integers(1, 5, 8), rng.integers(1, 9, 8) ** 3])
    values = np.array(list(np.ndindex(*[2] * 8))) @ costs.T
    problem = build(costs, senses=["min", "max"], upper=1)
    result = matheur.solve(problem, solver=solver, local_search=False)
    assert (result.status, values_of(result)) == (
        "complete",
        front_of(values.tolist(), ["min", "max"]),
    )


def test_a_badly_scaled_mixed_model_loses_no_point(solver):
    problem, front = mixed_case(54, large=30_000)
    result = matheur.solve(problem, solver=solver)
    assert result.status == "complete"
    np.testing.assert_allclose(result.values, front, rtol=0, atol=1e-6)
