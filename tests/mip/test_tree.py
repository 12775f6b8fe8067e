"""The compiled tree against enumeration, also when its tableau is wrong."""

import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.sparse import csr_array

import matheur
from matheur.core.budget import Budget
from matheur.models.mip import ties
from matheur.models.mip.effort import Allowance
from matheur.solvers.program import Program
from matheur.solvers.tree import solver as tree
from matheur.solvers.tree.core import CoreSolver
from tests.mip.badly_scaled import badly_scaled_case, judge
from tests.mip.cases import market_split, mixed_case, random_case
from tests.mip.tree_cases import EXACT, cores_only, noisy_tableaus, tree_alone, tree_case
from tests.oracles import assert_honest, values_of


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    monkeypatch.setattr(tree.TIER, "is_compiled", True)


def assert_proven_alone(problem, front):
    with tree_alone():
        result = matheur.solve(problem)
    assert values_of(result) == front
    assert result.status == ("complete" if front else "infeasible")
    assert EXACT in result.message


@pytest.mark.parametrize("seed", range(100))
def test_the_tree_alone_gives_the_front_of_enumeration(seed):
    assert_proven_alone(*tree_case(seed))


@pytest.mark.parametrize("amount", [1e-10, 1e-5, 0.1])
@pytest.mark.parametrize("seed", range(100, 112))
def test_noise_after_every_pivot_changes_no_front(seed, amount):
    with noisy_tableaus(amount):
        assert_proven_alone(*tree_case(seed))


@pytest.mark.parametrize("seed", range(201, 213))
def test_the_cores_of_a_large_model_give_the_same_front(seed):
    with cores_only():
        assert_proven_alone(*tree_case(seed))


@pytest.mark.parametrize("seed", range(4))
def test_plain_python_finds_the_same_solutions_as_the_kernel(seed, monkeypatch):
    problem, _ = random_case(seed, 2 + seed % 2, size=5)
    first = matheur.solve(problem, evaluations=1000)
    monkeypatch.setattr(tree, "TIER", tree.Tier(patience=np.inf))
    monkeypatch.setattr(tree.TIER, "_seconds", -np.inf)
    second = matheur.solve(problem, evaluations=1000)
    assert not tree.TIER.is_compiled
    assert [p.solution for p in first.points] == [p.solution for p in second.points]


def test_a_tiny_model_does_not_wait_for_the_compiler():
    code = (
        "import matheur\nfrom matheur.runtime import jit, cache\n"
        "cache.KernelCache.is_stored = lambda _: False\njit.Kernel.compile = None\n"
        "problem = matheur.MipProblem.from_matrices([[1, 0], [0, 1]], [1, 1], row_lower=3,"
        "upper=3)\n"
        f"assert {EXACT!r} in matheur.solve(problem).message"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("seed", range(12))
def test_continuous_variables_leave_the_front_right_and_its_tolerance_stated(seed):
    problem, front = mixed_case(seed, 2 + seed % 2, seed % 2)
    with tree_alone():
        result = matheur.solve(problem)
    np.testing.assert_allclose(result.values, front, rtol=0, atol=1e-6)
    assert result.status == "complete"
    assert EXACT not in result.message


@pytest.mark.parametrize("seed", [*range(40), 56, 276, 620])
def test_a_badly_scaled_model_gives_the_front_of_enumeration(seed, capfd):
    problem, front = badly_scaled_case(seed)
    result = matheur.solve(problem)
    assert (result.status, judge(result, front)) == ("complete", (True, True))
    assert capfd.readouterr() == ("", "")


def test_variables_beyond_a_solvers_tolerances_are_exact():
    problem = matheur.MipProblem.from_matrices(
        np.eye(2), [1, 1], row_lower=2e10 + 5, lower=1e10, upper=2e10
    )
    assert_proven_alone(problem, [(10**10 + k, 10**10 + 5 - k) for k in range(6)])


@pytest.mark.parametrize("seconds", [1e-9, 1e-6])
def test_a_solver_finishes_what_the_tree_leaves_and_the_result_says_so(seconds, monkeypatch):
    monkeypatch.setattr(Allowance, "seconds", lambda _: seconds)
    problem, front = random_case(1, 2, size=9)
    result = matheur.solve(problem)
    assert (result.status, values_of(result)) == ("complete", front)
    assert "rests on the solver's tolerances" in result.message


@pytest.mark.parametrize("seed", range(6))
def test_a_paused_tree_forgets_its_solution_when_a_solver_has_a_better(seed, monkeypatch):
    problem, front = mixed_case(seed)
    for first in (1e-6, 2e-6, 4e-6, 8e-6):
        allowances = itertools.cycle([first, 1.0])
        monkeypatch.setattr(Allowance, "seconds", lambda _, left=allowances: next(left))
        np.testing.assert_allclose(matheur.solve(problem).values, front, rtol=0, atol=1e-6)


def test_the_tree_makes_no_claim_about_costs_that_floats_cannot_tell_apart():
    costs = np.array([2.0**60, 3, 2, 1])
    ones = np.ones(4)
    rows = csr_array([[0, 1.0, 1, 1]]), ones[:1], ones[:1]
    program = Program(*rows, np.array([1.0, 0, 0, 0]), ones, ones > 0)
    assert tree.TreeSolver(program).minimise(costs, np.inf, matheur.Budget()).status == "stopped"


@pytest.mark.parametrize("seed", range(4))
def test_ties_are_broken_for_the_solver_without_changing_the_front(seed, monkeypatch):
    monkeypatch.setattr(ties, "_MIN_TIES", 0)
    monkeypatch.setattr(ties, "_MIN_TIE_SHARE", 0)
    allowances = itertools.cycle([0.0, 0.0, 1.0])
    monkeypatch.setattr(Allowance, "seconds", lambda _: next(allowances))
    problem, front = random_case(seed, size=8)
    result = matheur.solve(problem)
    assert (result.status, values_of(result)) == ("complete", front)


def test_a_tree_that_runs_out_of_depth_claims_nothing(monkeypatch):
    monkeypatch.setattr(tree, "_MAX_DEPTH", 2)
    problem, front = random_case(1, 2, size=9)
    result = matheur.solve(problem)
    assert (values_of(result), EXACT in result.message) == (front, False)


def test_a_failure_of_the_tree_hands_over_to_a_solver(solver_calls):
    problem, front = random_case(2)
    solver_calls.fail_at = 3
    result = matheur.solve(problem)
    assert (result.status, values_of(result)) == ("complete", front)
    assert "where the tree failed" in result.message


def test_a_time_limit_stops_the_tree_without_a_claim():
    with tree_alone():
        result = matheur.solve(market_split(), time_limit=0.3)
    assert (result.status, result.stop_reason) == ("partial", "time_limit")


@pytest.mark.parametrize("seed", range(6))
def test_a_stop_at_any_moment_of_the_tree_is_honest(seed, monkeypatch):
    problem, front = random_case(seed, 2 + seed % 2, size=8)
    monkeypatch.setattr(tree, "_SLICES", (2000, 2000))
    call, left = tree.TIER.call, [0]

    def counted(*arguments):
        left[0] -= 1
        return call(*arguments)

    def reason(budget):
        return matheur.StopReason.TIME_LIMIT if left[0] <= 0 else None

    monkeypatch.setattr(tree.TIER, "call", counted)
    monkeypatch.setattr(matheur.Budget, "stop_reason", property(reason))
    for slices in range(1, 120, 7):
        left[0] = slices
        assert_honest(matheur.solve(problem), front)


def test_a_front_stays_exact_through_a_resume_on_workers(tmp_path):
    problem, front = random_case(0, 3)
    options = {"output": tmp_path / "r.json", "resume": True}
    assert matheur.solve(problem, evaluations=6, **options).status == "partial"
    with ThreadPoolExecutor(2) as executor:
        result = matheur.solve(problem, executor=executor, **options)
    assert (values_of(result), EXACT in result.message) == (front, True)


def test_a_core_tells_fractional_costs_apart_when_its_continuous_variables_are_0():
    weights, gains = [17, 13, 11, 7, 8, 3, 4, 3], np.array([5, 16, 14, 18, 11, 13, 19, 15]) / 100
    costs, choices = np.append(-gains, 1), np.array(list(itertools.product((0, 1), repeat=8)))
    problem = matheur.MipProblem.from_matrices(
        [costs, costs], [*weights, 0], row_upper=40, upper=[1] * 8 + [0], integer=costs < 0
    )
    solver = CoreSolver(problem.program, 0)
    solver.max_work = 1e12
    answer = solver.minimise(costs, np.inf, Budget())
    assert -answer.value == pytest.approx((choices @ gains)[choices @ weights <= 40].max())
