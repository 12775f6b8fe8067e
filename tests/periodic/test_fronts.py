from dataclasses import replace

import numpy as np
import pytest

import matheur
from matheur.core.budget import Budget
from matheur.models.periodic import enumeration
from matheur.models.periodic.crossover import periodic_crossover
from matheur.periodic import Customer, Depot
from tests.oracles import values_of
from tests.periodic.cases import assert_front, brute_front, tiny

SEEDS = range(30)


def test_the_tiny_cases_include_long_and_empty_fronts():
    sizes = [len(brute_front(tiny(seed))) for seed in SEEDS]
    assert min(sizes) == 0
    assert sum(size >= 3 for size in sizes) >= 8


@pytest.mark.parametrize("seed", SEEDS)
def test_enumeration_proves_the_front_of_brute_force(seed, monkeypatch):
    monkeypatch.setattr(enumeration, "_BATCH", 100)
    problem = tiny(seed)
    result = matheur.solve(problem)
    assert_front(result, front := brute_front(problem))
    assert result.status == ("complete" if front else "infeasible")
    matheur.verify(problem, result)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_heuristic_finds_the_front_of_brute_force(seed):
    problem = tiny(seed)
    # A fifth of the usual run is enough, unless distances break the triangle inequality.
    result = matheur.solve(problem, "heuristic", evaluations=None if problem.distances else 8000)
    assert_front(result, brute_front(problem))
    assert not any(point.proven for point in result.points)


@pytest.mark.parametrize("seed", [1, 5])
def test_aps_finds_the_front_of_brute_force(seed):
    problem = tiny(seed)
    result = matheur.solve(problem, "aps", iterations=2, sifting_samples=20_000)
    assert_front(result, brute_front(problem))


def test_an_enumeration_cut_short_proves_nothing():
    result = matheur.solve(problem := tiny(1), "enumerate", evaluations=50)
    assert (result.status, result.stop_reason) == ("partial", "evaluations")
    assert result.unexplored
    assert not any(point.proven for point in result.points)
    matheur.verify(problem, result)


@pytest.mark.parametrize("method", ["heuristic", "enumerate", "aps"])
@pytest.mark.parametrize(
    ("vehicles", "reason"), [((1, 1, 1), "the fleet carries 12"), ((9, 0, 0), "no schedule of 'a'")]
)
def test_a_fleet_that_is_plainly_too_small_is_named(method, vehicles, reason):
    customers = [Customer("a", 1, 0, demand=3), Customer("b", 0, 1, demand=3)]
    problem = matheur.PeriodicProblem(
        days=3, vehicles=vehicles, capacity=4, depot=Depot(0, 0), customers=customers
    )
    result = matheur.solve(problem, method)
    assert result.status == "infeasible"
    assert reason in result.message


@pytest.mark.parametrize("method", ["heuristic", "enumerate", "aps", "nsga2"])
@pytest.mark.parametrize("demand", [0, 0.1])
def test_a_full_vehicle_a_closed_day_and_no_distance_are_no_obstacles(method, demand):
    customers = [Customer("a", 0, 0, demand)]
    problem = matheur.PeriodicProblem(
        days=3, vehicles=(0, 1, 0), capacity=0.3, depot=Depot(0, 0), customers=customers
    )
    (point,) = matheur.solve(problem, method, evaluations=120).points
    assert point.solution.days == ((), (("a",),), ())


@pytest.mark.parametrize(("method", "count"), [("heuristic", 6000), ("aps", 150), ("spea2", 150)])
def test_one_seed_gives_one_result_that_verifies(method, count):
    example = matheur.example("periodic")
    history = Customer("fair", 20, 20, history=(0, 0, 1, 5.5), frequency=2)
    problem = replace(example, customers=[*example.customers, history], capacity=60)
    first, second = (matheur.solve(problem, method, evaluations=count, seed=3) for _ in range(2))
    assert values_of(first) == values_of(second) != []
    assert first.evaluations == count
    matheur.verify(problem, first)


@pytest.mark.parametrize("method", ["heuristic", "enumerate", "aps", "nsga2"])
def test_no_time_gives_an_empty_result(method):
    result = matheur.solve(tiny(1), method, time_limit=0)
    assert (result.points, result.stop_reason) == ((), "time_limit")


def test_a_thinned_front_keeps_its_ends():
    problem = matheur.example("periodic")
    whole, thinned = (matheur.solve(problem, evaluations=20_000, max_points=x) for x in (100, 2))
    assert len(whole.points) > 2
    assert values_of(thinned) == [whole.points[0].values, whole.points[-1].values]


def test_the_cheap_end_of_p02_is_near_the_published_cost(data):
    result = matheur.solve(matheur.read(data / "pvrp" / "p02.txt"), evaluations=40_000)
    assert result.values[0, 0] <= 1.03 * 1322.87


def test_the_crossover_keeps_the_mothers_piece_and_the_fathers_order():
    customers = [Customer(name, 0, 0, 1, frequency=2) for name in "abc"]
    problem = matheur.PeriodicProblem(
        days=3, vehicles=1, capacity=9, depot=Depot(0, 0), customers=customers
    )
    mother = np.array([[1, 2, 0, 0], [3, 1, 0, 0], [2, 3, 0, 0]], np.int16)
    father = np.array([[3, 1, 0, 0], [2, 0, 0, 0], [3, 2, 1, 0]], np.int16)
    periodic_crossover(problem._arrays.schedules, mother, father, 1, 3, child := 0 * mother)
    assert child.tolist() == [[2, 3, 1, 0], [3, 2, 0, 0], [1, 0, 0, 0]]


def test_children_and_mutants_keep_allowed_schedules():
    problem = replace(matheur.example("periodic"), capacity=1000, length_limit=None)
    encoding, rng = problem.encoding(), np.random.default_rng(0)
    genomes = encoding.sample(20, rng, Budget())
    for _ in range(3):
        children = encoding.mutate(encoding.cross(genomes, rng.permutation(genomes), rng), rng)
        genomes, values, _ = encoding.evaluate(children, rng, Budget())
        np.testing.assert_allclose([problem.evaluate(encoding.decode(x)) for x in genomes], values)
