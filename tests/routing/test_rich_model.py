import json
import pickle

import numpy as np
import pytest

import matheur
from matheur import InvalidSolutionError, RoutingPlan, RoutingProblem, VehicleType
from tests.routing.tiny_rich import CHOICES, exhaustive_plans, rich_problem, route_values

LINE = [(0, 0), (10, 0), (20, 0)]


def random_plan(problem, rng):
    order = rng.permutation(np.arange(problem.depots, len(problem.demands)))
    cuts = np.flatnonzero(rng.random(len(order) - 1) < 0.6) + 1
    routes = tuple(tuple(each.tolist()) for each in np.split(order, cuts))
    types = rng.integers(len(problem.vehicle_types), size=len(routes))
    return RoutingPlan(routes, vehicle_types=tuple(types.tolist()))


def test_the_referee_agrees_with_driving_each_route_from_every_start():
    verdicts = []
    for seed in range(192):
        problem, rng = rich_problem(seed, CHOICES[-1]), np.random.default_rng(seed)
        for plan in (random_plan(problem, rng) for _ in range(10)):
            pairs = zip(plan.vehicle_types, plan.routes, strict=True)
            routes = [route_values(problem, *pair) for pair in pairs]
            fits = all(
                plan.vehicle_types.count(kind) <= (each.number or 99)
                for kind, each in enumerate(problem.vehicle_types)
            )
            least = problem.vehicles if problem.fleet == "exact" else 1
            verdicts.append(
                all(routes) and fits and least <= len(routes) <= (problem.vehicles or 99)
            )
            if not verdicts[-1]:
                with pytest.raises(InvalidSolutionError):
                    problem.evaluate(plan)
                continue
            assert problem.evaluate(plan) == tuple(
                float((sum if name in ("cost", "vehicles") else max)(x[name] for x in routes))
                for name in CHOICES[-1]
            )
    assert 0.2 < np.mean(verdicts) < 0.8


def test_the_engines_integers_give_the_values_of_the_front():
    checked = 0
    for seed in range(64):
        problem = rich_problem(seed, ("cost", "makespan", "max_load"), customers=4)
        arrays = problem._arrays
        for values, plan in exhaustive_plans(problem).items():
            cost, returns, loads = 0, [], []
            for kind, route in zip(plan.vehicle_types, plan.routes, strict=True):
                here = depot = arrays.depot[kind]
                now, cost = arrays.earliest[depot], cost + arrays.fixed_cost[kind]
                for there in (*route, depot):
                    now += arrays.service[here] + arrays.travel_time[here, there]
                    now = max(now, arrays.earliest[there])
                    assert now <= arrays.latest[there]
                    cost += arrays.distance_cost[kind] * arrays.distance[here, there]
                    here = there
                returns.append(now)
                loads.append(arrays.demand[list(route)].sum())
                assert loads[-1] <= arrays.capacity[kind]
            levels = zip(problem._scales, (cost, max(returns), max(loads)), strict=True)
            assert tuple(scale.value(int(level)) for scale, level in levels) == values
            assert problem.evaluate(plan) == values
            checked += 1
    assert checked > 100


def test_a_route_leaves_as_late_as_its_windows_allow():
    windows = [(0, None), (0, 15.5), (50, 60)]
    problem = RoutingProblem.from_coordinates(
        LINE, [0, 1, 1], 2, time_windows=windows, objectives="cost,longest_route,makespan"
    )
    assert problem.evaluate(RoutingPlan(((1, 2),))) == (40, 64.5, 70)
    with pytest.raises(InvalidSolutionError, match=r"customer 1 at 60, after .* closes at 15\.5"):
        problem.evaluate(RoutingPlan(((2, 1),)))


def test_a_problem_survives_a_result_file_and_a_worker():
    for seed in range(64):
        problem = rich_problem(seed)
        record = json.loads(json.dumps(problem.to_instance_data(), allow_nan=False))
        copies = RoutingProblem.from_instance_data(record), pickle.loads(pickle.dumps(problem))
        assert {each.fingerprint() for each in copies} == {problem.fingerprint()}


VARIANTS = [
    {"capacity": 2, "time_windows": [(0, 99)] * 3},
    {"capacity": 2, "speed": 2},
    {"capacity": 2, "depots": 2},
    {"capacity": 2, "objectives": "cost,vehicles"},
    {"vehicle_types": [VehicleType(2, number=1)]},
    {"vehicle_types": [VehicleType(2, fixed_cost=1)]},
    {"vehicle_types": [VehicleType(2, distance_cost=2)]},
]


def test_each_feature_changes_the_hash():
    problems = [
        RoutingProblem.from_coordinates(LINE, [0, 0, 1], **x) for x in [*VARIANTS, {"capacity": 2}]
    ]
    assert len({each.fingerprint() for each in problems}) == len(problems)


@pytest.mark.parametrize("options", VARIANTS)
def test_methods_for_the_plain_problem_say_that_they_do_not_fit(options):
    problem = RoutingProblem.from_coordinates(LINE, [0, 0, 1], **options)
    for method in ("branch-and-cut", "nsga2"):
        with pytest.raises(
            matheur.InputError, match="does not fit this problem: it does not model"
        ):
            matheur.solve(problem, method)
