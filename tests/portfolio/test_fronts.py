from dataclasses import replace

import numpy as np
import pytest

import matheur
from matheur.models.portfolio import tree
from matheur.models.portfolio.lp import StaffingLP
from tests.portfolio.cases import brute_front, small, solo

SHAPES = [{}, {"benefits": 2}, {"benefits": 3}, {"benefits": 2, "profiles": 0}]


@pytest.mark.parametrize(
    ("seed", "shape"), [(seed, {}) for seed in range(6)] + list(enumerate(SHAPES[1:] * 2))
)
def test_the_exact_masters_give_the_front_of_the_full_lp(seed, shape):
    problem = small(seed, **shape)
    for method, options in (("auto", {}), ("benders", {"incumbents": "none"}), ("enumerate", {})):
        result = matheur.solve(problem, method, **options)
        matheur.verify(problem, result)
        assert result.status == "complete"
        np.testing.assert_allclose(result.values, brute_front(problem), atol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_a_tree_that_forgets_cuts_equals_enumeration(seed, monkeypatch):
    monkeypatch.setattr(tree, "_MAX_CUTS", 8)
    problem = small(seed, projects=10, periods=7, **SHAPES[seed])
    expected = matheur.solve(problem, "enumerate").values
    np.testing.assert_allclose(
        matheur.solve(problem, incumbents="none").values, expected, atol=1e-9
    )


@pytest.mark.parametrize("seed", [111, 141])
def test_tiny_efficiencies_do_not_spoil_the_proof(seed):
    problem = small(seed, projects=8, benefits=2, periods=6)
    employees = [
        replace(each, efficiency={name: x or 1e-5 for name, x in each.efficiency.items()})
        for each in problem.employees
    ]
    problem = replace(problem, employees=employees)
    first, second = matheur.solve(problem, incumbents="none"), matheur.solve(problem, "enumerate")
    assert first.status == second.status == "complete"
    np.testing.assert_allclose(first.values, second.values, atol=1e-8)


def test_a_wrong_optimum_from_the_solver_is_not_believed(monkeypatch):
    solve = StaffingLP.solve

    def overpriced(*arguments):
        cost, duals = solve(*arguments)
        return cost, duals * 1.5

    monkeypatch.setattr(StaffingLP, "solve", overpriced)
    result = matheur.solve(matheur.example("portfolio"))
    assert result.status == "partial" and "proof does not hold" in result.message


def test_the_values_do_not_depend_on_the_seed():
    problem = matheur.generate("portfolio", projects=8, employees=5, competencies=6, periods=10)
    first, second = (matheur.solve(problem, seed=seed).values.tolist() for seed in (1, 2))
    assert first == second and len(first) > 2


def test_decimal_benefits_tie_exactly():
    problem = solo(work=0.25, projects=3, efficiency=0.5)
    first, second, third = problem.projects
    large = (replace(third.tasks[0], work={"a": 0.5}),)
    projects = [
        replace(first, benefits={"profit": 0.1}),
        replace(second, benefits={"profit": 0.2}),
        replace(third, benefits={"profit": 0.3}, tasks=large),
    ]
    assert matheur.solve(replace(problem, projects=projects)).values.tolist() == [[0.3, 0.2]]


@pytest.mark.parametrize("method", ["benders", "enumerate"])
def test_no_failed_solver_call_leaves_a_front_complete(method, solver_calls):
    problem = solo(work=0.2, projects=3, efficiency=0.5)
    matheur.solve(problem, method)
    assert solver_calls.count > 2
    for call in range(1, solver_calls.count + 1):
        solver_calls.count, solver_calls.fail_at = 0, call
        result = matheur.solve(problem, method)
        assert (result.status, result.stop_reason) == ("partial", "solver_failure")
        assert result.unexplored
        for point in result.points:
            assert not point.proven or np.allclose(point.values, brute_front(problem))


@pytest.mark.parametrize("limit", [{"evaluations": 3}, {"time_limit": 0}])
def test_a_stopped_run_is_partial_and_resumes(limit, tmp_path):
    problem, path = small(2), tmp_path / "front.json"
    result = matheur.solve(problem, output=path, **limit)
    matheur.verify(problem, matheur.load(path))
    assert result.status == "partial" and not any(point.proven for point in result.points)
    result = matheur.solve(problem, output=path, resume=True)
    assert result.status == "complete"
    np.testing.assert_allclose(result.values, brute_front(problem), atol=1e-8)


@pytest.mark.parametrize("method", ["nsga2", "paco"])
def test_the_heuristics_find_a_small_front(method):
    result = matheur.solve(small(2), method, evaluations=1500)
    assert result.status == "approximate"
    np.testing.assert_allclose(result.values, brute_front(small(2)), atol=1e-8)


@pytest.mark.parametrize("method", ["benders", "enumerate", "nsga2", "paco"])
def test_several_profiles_give_a_sample_that_reaches_each_optimum(method):
    problem = small(2, profiles=2)
    result = matheur.solve(problem, method, evaluations=1500)
    matheur.verify(problem, result)
    assert result.status == "approximate" and not any(point.proven for point in result.points)
    for column, name in enumerate(problem.profiles, start=1):
        best = brute_front(replace(problem, profiles={name: problem.profiles[name]}))[:, 1].max()
        assert result.values[:, column].max() == pytest.approx(best, rel=1e-2, abs=1e-9)
