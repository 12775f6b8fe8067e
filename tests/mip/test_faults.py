"""Solvers that fail, or whose answers are a little off."""

import itertools

import numpy as np
import pytest

import matheur
from matheur.solvers.highs import HighsMip
from matheur.solvers.scip import ScipMip
from tests.mip.cases import SOLVERS, mixed_case, random_case
from tests.oracles import assert_honest, values_of

pytestmark = pytest.mark.parametrize("solver", SOLVERS)


@pytest.fixture
def spoil(monkeypatch):
    """Pass the answers of the chosen calls through a function, and count all calls."""
    originals = {kind: kind.minimise for kind in (HighsMip, ScipMip)}

    def install(change, is_chosen):
        calls = itertools.count()

        def minimise(self, *arguments):
            answer = originals[type(self)](self, *arguments)
            return change(answer) if is_chosen(next(calls)) else answer

        for kind in originals:
            monkeypatch.setattr(kind, "minimise", minimise)
        return calls

    return install


def noise(size):
    rng = np.random.default_rng(0)

    def change(answer):
        solutions = tuple(x + rng.uniform(-size, size, len(x)) for x in answer.solutions)
        value, bound = np.array([answer.value, answer.bound]) + rng.uniform(-size, size, 2)
        return answer._replace(solutions=solutions, value=value, bound=bound)

    return change


@pytest.mark.parametrize(("count", "size"), [(2, 6), (3, 4), (4, 3), (5, 3)])
def test_solvers_that_fail_from_any_call_on_give_an_honest_partial_result(
    solver, count, size, solver_calls
):
    problem, front = random_case(2, count, size)
    matheur.solve(problem, solver=solver, local_search=False)
    for call in range(1, solver_calls.count + 1):
        solver_calls.count, solver_calls.fail_from = 0, call
        result = matheur.solve(problem, solver=solver, local_search=False)
        assert (result.status, result.stop_reason) == ("partial", "solver_failure")
        assert_honest(result, front)


@pytest.mark.parametrize("case", [random_case, mixed_case])
def test_the_other_solver_goes_on_after_a_failure_of_any_call(solver, case, solver_calls):
    problem, front = case(2)
    matheur.solve(problem, solver=solver, local_search=False)
    for call in range(1, min(solver_calls.count, 12) + 1):
        solver_calls.count, solver_calls.fail_at = 0, call
        result = matheur.solve(problem, solver=solver, local_search=False)
        assert result.status == "complete"
        assert f"where {solver} failed" in result.message
        np.testing.assert_allclose(result.values, front, atol=1e-6)


@pytest.mark.parametrize("method", ["lexicographic", "payoff-table", "weighted-sum"])
def test_a_failure_leaves_chosen_points_honest(solver, method, solver_calls):
    problem, front = random_case(2)
    matheur.solve(problem, method, solver=solver)
    for call in range(1, solver_calls.count + 1):
        solver_calls.count, solver_calls.fail_from = 0, call
        result = matheur.solve(problem, method, solver=solver)
        assert (result.status, result.stop_reason) == ("partial", "solver_failure")
        assert_honest(result, front)


@pytest.mark.parametrize(("count", "size"), [(2, 6), (3, 4)])
@pytest.mark.parametrize("amount", [1e-6, 0.9])
def test_noise_in_any_one_call_changes_nothing(solver, count, size, amount, spoil):
    problem, front = random_case(2, count, size)
    calls = spoil(None, lambda _: False)
    matheur.solve(problem, solver=solver, local_search=False)
    for chosen in range(next(calls)):
        spoil(noise(amount), chosen.__eq__)
        result = matheur.solve(problem, solver=solver, local_search=False)
        assert (result.status, values_of(result)) == ("complete", front)


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_small_noise_in_every_call_changes_nothing(solver, count, spoil):
    problem, front = random_case(0, count, size=4, large=10**6)
    spoil(noise(1e-6), lambda _: True)
    result = matheur.solve(problem, solver=solver, local_search=False)
    assert (result.status, values_of(result)) == ("complete", front)


def test_noise_in_continuous_variables_adds_no_point(solver, spoil):
    problem, front = mixed_case(0)
    spoil(noise(1e-8), lambda _: True)
    result = matheur.solve(problem, solver=solver)
    assert result.status == "complete"
    np.testing.assert_allclose(result.values, front, atol=1e-6)


def test_answers_that_never_hold_end_in_a_partial_result(solver, spoil):
    problem, front = random_case(2)
    wrong = {"status": "optimal", "value": -1e3}
    spoil(lambda answer: answer._replace(**wrong), lambda call: call > 2)
    result = matheur.solve(problem, solver=solver, local_search=False)
    assert (result.status, result.stop_reason) == ("partial", "solver_failure")
    assert_honest(result, front)
