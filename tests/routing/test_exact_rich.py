"""Branch-and-price against exhaustive search, with windows, depots, fleets and any objectives.

MATHEUR_SEEDS multiplies the number of instances.
"""

import functools
import os

import pytest

import matheur
from matheur.models.routing.price import engine
from tests.oracles import assert_honest, values_of
from tests.routing.test_exact import HANDICAPS
from tests.routing.tiny_rich import CHOICES, exhaustive_front, rich_problem

MORE = int(os.environ.get("MATHEUR_SEEDS", "1"))


@functools.cache
def case(seed, objectives=None, features=None, customers=None):
    problem = rich_problem(seed, objectives, features, customers)
    return problem, sorted(exhaustive_front(problem))


def assert_exact(problem, front, method="branch-and-price", incumbents="none", **parameters):
    result = matheur.solve(problem, method, incumbents=incumbents, **parameters)
    assert result.status == ("complete" if front else "infeasible"), result.message
    assert sorted(values_of(result)) == front
    matheur.verify(problem, result)


def test_fronts_equal_exhaustive_search_for_each_mix_and_each_choice():
    for seed in range(64 * MORE):
        assert_exact(*case(seed))


@pytest.mark.parametrize(("first", "handicap"), list(enumerate(HANDICAPS)))
def test_fronts_stay_exact_with_a_handicap(first, handicap, monkeypatch):
    monkeypatch.setattr(engine, "DEFAULT_TUNING", HANDICAPS[handicap])
    for seed in range(first, 64 * MORE, len(HANDICAPS)):
        assert_exact(*case(seed))


@pytest.mark.parametrize("objectives", CHOICES[:5])
def test_a_cutoff_and_the_epsilon_driver_take_any_second_objective(objectives):
    for problem, front in (case(seed, objectives) for seed in range(1, 64, 21)):
        assert_exact(problem, front, "epsilon-constraint", incumbents=None)
        assert_exact(problem, front[:1], cutoff=1)


@pytest.mark.parametrize("shift", [(0, 20), (10**10, 10**10 + 20)])
def test_a_window_far_outside_the_shift_of_one_depot_does_not_stall_the_labels(shift):
    distances = [[0, 9, 2, 3], [9, 0, 4, 5], [2, 4, 0, 1], [3, 5, 1, 0]]
    windows = [(0, None), shift, (0, 30), (10**10, None)]
    problem = matheur.RoutingProblem(distances, [0, 0, 1, 1], 2, depots=2, time_windows=windows)
    assert_exact(problem, sorted(exhaustive_front(problem)))


def test_a_cutoff_is_refused_for_three_objectives():
    with pytest.raises(matheur.InputError, match="a cutoff needs exactly two objectives"):
        matheur.solve(rich_problem(1, CHOICES[5]), "branch-and-price", cutoff=1.1)


@pytest.mark.parametrize("objectives", [CHOICES[0], CHOICES[-1]])
def test_stopped_runs_resume_to_the_front_and_workers_prove_it_too(objectives, tmp_path):
    cases = (case(seed, objectives, ("windows", "depots", "types"), 5) for seed in range(99))
    problem, front = next(each for each in cases if len(each[1]) >= 4)
    solve = functools.partial(matheur.solve, problem, "branch-and-price", incumbents="none")
    result = solve(evaluations=1, output=tmp_path / "front.json")
    assert result.status == "partial"
    while result.status == "partial":
        assert_honest(result, front)
        result = solve(evaluations=2, output=tmp_path / "front.json", resume=True)
    assert (result.status, sorted(values_of(result))) == ("complete", front)
    assert_exact(problem, front, workers=2)
