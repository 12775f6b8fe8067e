"""The heuristic for windows, depots, fleets and other objectives, and the methods that use it."""

import subprocess
import sys
import threading

import numpy as np
import pytest

import matheur
from matheur.core.events import Progress
from matheur.exact.incumbents import IncumbentRequest
from matheur.models.routing.incumbents import source_named
from matheur.models.routing.search import iterated
from tests.oracles import values_of
from tests.routing.tiny_rich import OTHERS, exhaustive_front, rich_problem


def windowed(customers=30, **options):
    rng = np.random.default_rng(0)
    opens = rng.integers(100, 400, customers)
    return matheur.RoutingProblem.from_coordinates(
        rng.integers(0, 60, (customers + 2, 2)),
        [0, 0, *rng.integers(1, 10, customers)],
        40,
        depots=2,
        time_windows=[(0, 700)] * 2 + [(each, each + 120) for each in opens],
        **options,
    )


@pytest.mark.parametrize("seed", range(1, 96, 3))
def test_the_heuristic_finds_the_whole_front_of_two_objectives(seed):
    problem = rich_problem(seed, ("cost", OTHERS[seed % 5]))
    result = matheur.solve(problem, "heuristic", evaluations=800)
    matheur.verify(problem, result)
    assert values_of(result) == exhaustive_front(problem)
    assert not any(point.proven for point in result.points)


def test_the_heuristic_finds_most_points_of_more_objectives():
    found = total = 0
    for problem in map(rich_problem, range(5, 31, 2)):
        front = set(exhaustive_front(problem))
        found += len(front & set(values_of(matheur.solve(problem, "heuristic", evaluations=1500))))
        total += len(front)
    assert found > 0.75 * total


@pytest.mark.parametrize("objective", OTHERS)
def test_incumbents_reach_the_cheapest_plan_within_each_bound(objective):
    problem = rich_problem(3, ("cost", objective), ("windows", "types"), customers=6)
    front, source = exhaustive_front(problem), source_named("anneal", None, 1)
    run = matheur.Run(matheur.Budget(), np.random.default_rng(0))
    start = None
    for point in front:
        for _ in range(20):
            plans = source(IncumbentRequest(problem, run, (None, point[1]), start))
            within = [plan for plan in plans if problem.evaluate(plan)[1] <= point[1]]
            start = min(within, key=problem.evaluate, default=start)
            if start is not None and problem.evaluate(start) == point:
                break
        assert problem.evaluate(start) == point
    assert front


def test_a_fleet_that_is_larger_than_needed_is_used_in_full():
    problem = windowed(vehicles=12, objectives="cost,max_load")
    result = matheur.solve(problem, "heuristic", evaluations=100)
    assert {len(point.solution.routes) for point in result.points} == {12}


def test_a_count_gives_one_front_and_threads_share_it():
    problem = windowed()
    first, second = (matheur.solve(problem, "heuristic", evaluations=400) for _ in range(2))
    assert [x.solution for x in first.points] == [x.solution for x in second.points]
    assert (first.evaluations, first.stop_reason) == (400, "evaluations")
    shared = matheur.solve(problem, "heuristic", evaluations=400, workers=2)
    matheur.verify(problem, shared)
    assert shared.points


@pytest.mark.parametrize(("cutoff", "count"), [(1.1, 1), (1.2, 2)])
def test_a_cutoff_ends_the_front(cutoff, count):
    problem = rich_problem(3, ("cost", "longest_route"), ("windows", "types"), customers=6)
    front = exhaustive_front(problem)
    result = matheur.solve(problem, "heuristic", evaluations=2000, cutoff=cutoff)
    assert values_of(result) == [point for point in front if point[0] <= cutoff * front[0][0]]
    assert len(result.points) == count


@pytest.mark.parametrize("method", ["heuristic", "anytime"])
@pytest.mark.parametrize("objectives", ["cost,makespan", "cost,vehicles,max_stops"])
def test_a_resumed_search_keeps_all_that_the_first_found(tmp_path, method, objectives):
    problem, path = windowed(objectives=objectives), tmp_path / "front.json"
    first = matheur.solve(problem, method, evaluations=200, output=path)
    second = matheur.solve(problem, method, evaluations=1, output=path, resume=True, seed=1)
    matheur.verify(problem, second)
    assert len(first.points) > 1
    assert all((second.values <= point).all(axis=1).any() for point in first.values)


def test_an_interrupted_search_has_saved_and_returns_its_front(monkeypatch):
    monkeypatch.setattr("matheur.models.routing.heuristic._SAVE_EVERY_SECONDS", 0)
    budget, saved = matheur.Budget(evaluations=10**9), []

    def interrupt(event):
        if isinstance(event, Progress) and saved:
            budget.interrupt()

    run = matheur.Run(budget, np.random.default_rng(0), interrupt, workers=2, save=saved.append)
    outcome = matheur.RoutingHeuristic().solve(windowed(), run)
    assert outcome.stop_reason == "interrupted"
    assert outcome.points
    assert saved[0].points


def test_a_step_that_outlasts_the_time_limit_is_left_behind(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(iterated, "_MAX_UNWATCHED_NODES", 0)
    monkeypatch.setattr(iterated, "nearest_clients", lambda _: release.wait(60))
    result = matheur.solve(windowed(), "heuristic", time_limit=0.01)
    release.set()
    assert (result.stop_reason, result.points) == ("time_limit", ())


def test_a_search_that_finds_no_plan_says_so_and_prints_nothing(capfd, recwarn):
    windows = [(0, 9), (1, 1), (1, 1), (1, 2), (1, 2), (1, 2)]  # a vehicle serves two at most
    problem = matheur.RoutingProblem(np.ones((6, 6)), [0] * 6, 1, vehicles=2, time_windows=windows)
    result = matheur.solve(problem, "heuristic", evaluations=2000)
    assert (result.status, result.points) == ("approximate", ())
    assert "no plan was found" in result.message
    assert capfd.readouterr() == ("", "")
    assert not recwarn


@pytest.mark.parametrize("objectives", [("cost", "makespan"), ("cost", "vehicles", "max_load")])
def test_the_anytime_method_proves_tiny_fronts(objectives, monkeypatch):
    monkeypatch.setattr("matheur.models.routing.anytime.sensible_seconds", lambda _: 0.01)
    problem = rich_problem(13, objectives)
    result = matheur.solve(problem, "anytime")
    assert (result.status, values_of(result)) == ("complete", exhaustive_front(problem))


def test_the_plain_problem_does_not_import_pyvrp():
    program = (
        "import matheur, sys\n"
        "matheur.solve(matheur.example('routing'), 'anytime', evaluations=10)\n"
        "sys.exit('pyvrp' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
