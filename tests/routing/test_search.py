"""The heuristic, and the anytime method around it."""

import numpy as np
import pytest

import matheur
from matheur.models.routing.search.partition import cheapest_partition
from matheur.models.routing.search.pool import Pool
from matheur.models.tours.routes import nearest_customers, tour_of
from tests.oracles import values_of
from tests.routing.tiny import all_plans, exhaustive_front, route_values, tiny_problem


@pytest.mark.parametrize("asymmetric", [False, True])
@pytest.mark.parametrize("seed", range(24))
def test_the_heuristic_finds_the_whole_front_of_a_tiny_instance(seed, asymmetric):
    problem = tiny_problem(seed, asymmetric=asymmetric)
    result = matheur.solve(problem, "heuristic", evaluations=30_000)
    matheur.verify(problem, result)
    assert values_of(result) == exhaustive_front(problem)
    assert result.status != "complete"
    assert not any(point.proven for point in result.points)


@pytest.mark.parametrize("seed", [0, 1, 2, 8, 9, 10])
def test_recombination_finds_the_cheapest_plan_of_the_pooled_routes(seed):
    problem = tiny_problem(seed, customers=6)
    rng, plans = np.random.default_rng(seed), all_plans(problem)
    plans = [plan for plan in plans if len(plan) == len(plans[len(plans) // 2])]
    seen = [plans[index] for index in rng.integers(len(plans), size=40)]
    routes = {route for plan in seen for route in plan}
    costs = [
        sum(route_values(problem, route)[0] for route in plan)
        for plan in all_plans(problem)
        if routes.issuperset(plan) and len(plan) >= len(seen[0])
    ]
    pool = Pool(problem._network, rng, 1000)
    pool.add(tour_of(plan, 6) for plan in seen)
    columns = pool.within(10**6)
    chosen = cheapest_partition(problem._network, columns, 10**6, len(seen[0]), matheur.Budget())
    assert sum(route_values(problem, column.stops)[0] for column in chosen) == min(costs)


def test_neighbours_are_those_of_a_full_sort():
    network = matheur.generate("routing", customers=300, clusters=3)._network
    both_ways = (network.distance + network.distance.T)[:, 1:]
    np.fill_diagonal(both_ways[1:], -1)
    expected = np.argsort(both_ways, axis=1, kind="stable")[:, :12] + 1
    assert np.array_equal(nearest_customers(network, 12), expected)


def test_a_free_fleet_reaches_the_shortest_conceivable_longest_route():
    places = np.random.default_rng(1).integers(0, 1000, (151, 2))
    problem = matheur.RoutingProblem.from_coordinates(places, [0] + [1] * 150, 25, precision=1)
    result = matheur.solve(problem, "heuristic", evaluations=60_000, recombine=False)
    assert result.values[-1, 1] == pytest.approx(2 * problem.distances[0].max(), abs=0.5)


def test_a_count_gives_one_front_and_threads_share_it():
    problem = matheur.generate("routing", customers=60, seed=3)
    first, second = (matheur.solve(problem, "heuristic", evaluations=20_000) for _ in range(2))
    assert [x.solution for x in first.points] == [x.solution for x in second.points]
    assert (first.evaluations, first.stop_reason) == (20_000, "evaluations")
    shared = matheur.solve(problem, "heuristic", evaluations=20_000, workers=2)
    matheur.verify(problem, shared)
    assert shared.points


def test_a_failing_solver_only_weakens_the_heuristic(solver_calls):
    solver_calls.fail_at = 1
    problem = tiny_problem(0)
    result = matheur.solve(problem, "heuristic", evaluations=30_000)
    assert solver_calls.count > 1
    assert values_of(result) == exhaustive_front(problem)


def test_a_resumed_search_keeps_all_that_the_first_found(tmp_path):
    problem, path = matheur.generate("routing", customers=60), tmp_path / "front.json"
    first = matheur.solve(problem, "heuristic", evaluations=20_000, output=path)
    second = matheur.solve(problem, "heuristic", evaluations=1, output=path, resume=True, seed=1)
    assert all((second.values <= point).all(axis=1).any() for point in first.values)


def test_a_cutoff_ends_the_heuristic_front():
    problem = matheur.example("routing")
    front = values_of(matheur.solve(problem))
    result = matheur.solve(problem, "heuristic", evaluations=50_000, cutoff=1.05)
    assert values_of(result) == [point for point in front if point[0] <= 1.05 * front[0][0]]
    assert len(result.points) < len(front)


@pytest.mark.parametrize("seed", range(12))
def test_the_anytime_method_proves_tiny_fronts(seed, monkeypatch):
    monkeypatch.setattr("matheur.models.routing.anytime.sensible_seconds", lambda _: 0.01)
    problem = tiny_problem(seed, asymmetric=seed % 2)
    result, front = matheur.solve(problem, "anytime"), exhaustive_front(problem)
    matheur.verify(problem, result)
    assert (result.status, values_of(result)) == ("complete" if front else "infeasible", front)


def test_an_anytime_run_whose_proof_fails_claims_nothing(solver_calls, monkeypatch):
    monkeypatch.setattr("matheur.models.routing.anytime.sensible_seconds", lambda _: 0.01)
    monkeypatch.setattr("matheur.models.routing.search.sweeper._WASTED_SHARE", 0)
    solver_calls.fail_at, events = 1, []
    problem = matheur.example("routing")
    result = matheur.solve(problem, "anytime", time_limit=1, on_event=events.append)
    assert (result.status, result.stop_reason) == ("partial", "time_limit")
    assert result.unexplored
    assert "failure on cue" in result.message
    assert not any(point.proven for point in result.points)
    assert any("proofs end here" in getattr(event, "text", "") for event in events)


def test_a_large_instance_with_no_limit_is_given_one_and_told(monkeypatch):
    monkeypatch.setattr("matheur.models.routing.anytime._LEAST_SECONDS", 1)
    monkeypatch.setattr("matheur.models.routing.anytime.sensible_seconds", lambda _: 1)
    problem, events = matheur.generate("routing", customers=150, vehicles=12), []
    result = matheur.solve(problem, on_event=events.append)
    matheur.verify(problem, result)
    assert (result.method.name, result.status) == ("anytime", "partial")
    assert result.stop_reason == "time_limit"
    assert any("at most 1 s" in getattr(event, "text", "") for event in events)


def test_a_plan_of_the_heuristic_refutes_a_false_proof_of_an_earlier_run():
    problem = matheur.example("routing")
    no_plan_at_all = {"proofs": [[None, None]]}
    lie = matheur.Outcome(status="partial", stop_reason="time_limit", checkpoint=no_plan_at_all)
    run = matheur.Run(matheur.Budget(evaluations=2000), np.random.default_rng(0), previous=lie)
    outcome = matheur.Anytime().solve(problem, run)
    assert (outcome.status, outcome.stop_reason) == ("partial", "solver_failure")
    assert outcome.points
    assert not any(point.proven for point in outcome.points)
    assert outcome.checkpoint == {"proofs": []}
