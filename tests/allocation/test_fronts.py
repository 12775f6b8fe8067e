"""Exact fronts against brute force, and the searches against exact fronts."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import matheur
from matheur.allocation import Employee, Project, Task
from matheur.assess import hypervolume
from matheur.core import budget
from matheur.core.dominance import nondominated
from matheur.models.allocation import enumeration, proof
from matheur.models.allocation.problem import AllocationProblem
from tests.allocation.cases import brute_force, choices, small
from tests.oracles import assert_honest, values_of


@pytest.fixture
def unaided(monkeypatch):
    """No search before the proof, so that the tree must find the points itself."""
    monkeypatch.setattr(enumeration, "_MAX_STEPS", 0)
    monkeypatch.setattr("matheur.models.allocation.front._SPARE_ROWS", 1)


@cache
def case(seed):
    return (problem := small(seed)), brute_force(problem)


def scored_front(problem):
    """Brute force through the compiled simulation, which reaches further than the referee."""
    genomes = np.zeros((1, 0), dtype=bool)
    for teams in choices(problem):
        own = np.array(list(itertools.product([False, True], repeat=len(teams[-1])))[1:])
        genomes = np.hstack([genomes.repeat(len(own), 0), np.tile(own, (len(genomes), 1))])
    values = problem.encoding().score(genomes)[0]
    return sorted(map(tuple, values[nondominated(values)].tolist()))


def share(result, exact):
    point = exact.values.max(axis=0) + 0.1 * np.ptp(exact.values, axis=0)
    return hypervolume(result.values, point) / hypervolume(exact.values, point)


@pytest.mark.parametrize("seed", range(60))
def test_the_default_equals_brute_force_through_the_referee(seed, unaided):
    problem, front = case(seed)
    result = matheur.solve(problem)
    assert (result.status, values_of(result)) == ("complete", front)
    matheur.verify(problem, result)


@pytest.mark.parametrize("is_sum", [False, True])
@pytest.mark.parametrize(
    ("projects", "tasks", "employees"), [(2, 2, 5), (3, 2, 3), (1, 6, 3), (4, 1, 4), (1, 1, 8)]
)
def test_the_bounds_lose_nothing_among_many_plans(projects, tasks, employees, is_sum, unaided):
    sizes = {"projects": projects, "tasks": tasks, "employees": employees}
    problem = matheur.generate("allocation", **sizes, shape="branching", seed=tasks)
    problem = replace(problem, sum_of_times=is_sum)
    assert values_of(matheur.solve(problem)) == scored_front(problem)


@pytest.mark.parametrize("size", [0.01, 1, 100, 1e12])
def test_any_duals_give_the_same_front(size, unaided, monkeypatch):
    rng = np.random.default_rng(0)
    monkeypatch.setattr(
        proof, "capacity_duals_for", lambda x, *_: size * rng.random(x.num_employees)
    )
    for problem, front in map(case, range(20)):
        assert values_of(matheur.solve(problem)) == front


def test_a_failed_lp_costs_no_point(solver_calls, unaided):
    problem = matheur.generate("allocation", tasks=2, employees=4)
    solver_calls.fail_at = 1
    result = matheur.solve(problem)
    assert solver_calls.count >= solver_calls.fail_at
    assert (result.status, values_of(result)) == ("complete", scored_front(problem))


def test_a_team_that_is_slower_and_dearer_can_give_the_shortest_plan(unaided):
    # Quick ends `a` on day 1.5, so `b` holds up `d` until 11.5, and `e` ends on day 22.5. Together
    # with Slow, all is half a day sooner. Slow alone takes 3 days: `d` is first, and the end is 13.
    problem = AllocationProblem(
        extension=4,
        employees=[
            Employee("Quick", 1, {"x": 2}),
            Employee("Slow", 1, {"x": 1}),
            *(Employee(name, 0, {name: 1}) for name in "yz"),
        ],
        projects=[
            Project("P", (Task("a", 1.5, {"x": 2}), Task("b", 10, {"y": 1}, ("a",)))),
            Project(
                "Q",
                (
                    Task("c", 2, {"z": 1}),
                    Task("d", 1, {"y": 1}, ("c",)),
                    Task("e", 10, {"z": 1}, ("d",)),
                ),
            ),
        ],
    )
    assert values_of(matheur.solve(problem)) == [(1.5, 22), (3, 13)]


def test_a_stopped_run_claims_only_what_is_true(monkeypatch):
    monkeypatch.setattr(enumeration, "_MAX_STEPS", 10)
    monkeypatch.setattr(proof, "_LEAST_STEPS_PER_BAND", 2)
    with_proven_points = 0
    for problem, front in map(case, range(16)):
        total = matheur.solve(problem).evaluations
        for evaluations in {1, total // 3 + 1, 2 * total // 3 + 1, total}:
            result = matheur.solve(problem, evaluations=evaluations)
            assert_honest(result, front)
            matheur.verify(problem, result)
            assert result.points
            with_proven_points += result.status == "partial" and result.points[-1].proven
    assert with_proven_points > 3


@pytest.mark.parametrize("seed", range(6))
def test_a_run_may_end_at_any_look_at_the_clock(seed, unaided, monkeypatch):
    problem, front = case(seed)
    monkeypatch.setattr("matheur.core.clock.CLOCK.now", itertools.count().__next__)
    for limit in range(0, 60, 5):
        assert_honest(matheur.solve(problem, time_limit=limit), front)


@pytest.mark.parametrize("method", ["enumerate", "anneal"])
def test_ctrl_c_leaves_a_result_that_verifies(method):
    problem, limits = matheur.generate("allocation"), budget.Budget()
    run = matheur.Run(limits, np.random.default_rng(0), emit=lambda _: limits.interrupt())
    outcome = matheur.methods(problem)[method].solve(problem, run)
    assert outcome.stop_reason == "interrupted"
    assert outcome.points
    assert all(problem.evaluate(x.solution) == x.values and not x.proven for x in outcome.points)


@pytest.mark.parametrize("seed", range(3))
def test_mopso_comes_within_one_percent_of_the_exact_hypervolume(seed):
    problem = matheur.example("allocation")  # 127^4 plans
    result = matheur.solve(problem, "mopso", seed=seed)
    matheur.verify(problem, result)
    assert 0.99 <= share(result, matheur.solve(problem)) <= 1 + 1e-12


def test_annealing_comes_close_to_the_exact_front_with_queues():
    problem = matheur.generate("allocation", tasks=3, employees=5)
    result = matheur.solve(problem, "anneal", evaluations=100_000)
    assert 0.995 <= share(result, matheur.solve(problem)) <= 1 + 1e-12


def test_a_large_problem_is_searched_and_one_seed_gives_one_result(monkeypatch):
    monkeypatch.setattr("matheur.models.allocation.front._SPARE_ROWS", 1)
    problem = matheur.generate("allocation", projects=3, tasks=8, employees=10, shape="branching")
    first, second = (matheur.solve(problem, evaluations=20_000, max_points=9) for _ in range(2))
    assert (first.method.name, first.status, first.evaluations) == ("anneal", "approximate", 20_000)
    assert len(first.points) == 9
    assert [x.solution for x in first.points] == [x.solution for x in second.points]
    matheur.verify(problem, first)
