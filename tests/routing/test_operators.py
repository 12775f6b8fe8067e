import itertools

import numpy as np
import pytest

import matheur
from matheur.models.routing.data import RoutingPlan
from matheur.models.tours import operators
from matheur.models.tours.local_search import descend
from matheur.models.tours.routes import empty_routes, nearest_customers, routes_in
from matheur.runtime.random_numbers import new_stream
from tests.oracles import values_of
from tests.routing.tiny import exhaustive_front, route_values, tiny_problem

WEIGHTS = np.array([7.0, 3.0])


def penalised(problem, routes, bound):
    """For problems whose demands and distances have no common divisor."""
    total = 0
    for route in routes:
        cost, length = route_values(problem, route)
        excess = max(problem.demands[list(route)].sum() - problem.capacity, 0)
        total += cost + WEIGHTS @ [excess, max(length - bound, 0)]
    return total


def test_order_crossover_on_the_example_of_prins_2004():
    mother, father = np.array([1, 3, 2, 6, 4, 5, 9, 7, 8]), np.array([3, 7, 8, 1, 4, 9, 2, 5, 6])
    child = np.zeros(9, dtype=np.int64)
    operators.order_crossover(mother, father, 3, 6, child)
    assert child.tolist() == [8, 1, 9, 6, 4, 5, 2, 3, 7]


@pytest.mark.parametrize("seed", range(0, 120, 12))
def test_split_finds_the_best_cuts(seed):
    problem = tiny_problem(seed, 8, asymmetric=True)
    order, tour = np.random.default_rng(seed).permutation(8) + 1, np.zeros(16, dtype=np.int64)
    operators.split(problem._network, order, 90, WEIGHTS, problem.vehicles, tour)
    best = min(
        penalised(problem, np.split(order, cuts), 90)
        for cuts in itertools.combinations(range(1, 8), problem.vehicles - 1)
    )
    assert tour[tour > 0].tolist() == order.tolist()
    assert penalised(problem, RoutingPlan(routes_in(tour)).routes, 90) == best


@pytest.mark.parametrize("seed", range(0, 120, 12))
def test_no_swap_improves_on_the_local_search(seed):
    problem, rng = tiny_problem(seed, 9, asymmetric=seed % 24 == 0), np.random.default_rng(seed)
    network, tour = problem._network, np.zeros(18, dtype=np.int64)
    operators.split(network, rng.permutation(9) + 1, 90, WEIGHTS, problem.vehicles, tour)
    routes, neighbours = empty_routes(network, problem.vehicles), nearest_customers(network, 9)
    descend(network, routes, neighbours, 90, WEIGHTS, new_stream(rng), tour)
    plan = RoutingPlan(routes_in(tour)).routes
    assert sorted(itertools.chain(*plan)) == list(range(1, 10)) and len(plan) == problem.vehicles
    for mine, theirs in itertools.combinations([route for route in plan if len(route) > 1], 2):
        for one, other in itertools.product(mine, theirs):
            swapped = [[{one: other, other: one}.get(s, s) for s in route] for route in plan]
            assert penalised(problem, swapped, 90) >= penalised(problem, plan, 90)


def test_the_heuristics_find_most_of_tiny_fronts():
    total = annealed = evolved = 0
    for seed in range(36):
        problem = tiny_problem(seed)
        if front := set(exhaustive_front(problem)):
            found = matheur.solve(problem, "heuristic", evaluations=5000)
            result = matheur.solve(problem, "nsga2", evaluations=400)
            assert result.status == "approximate"
            matheur.verify(problem, result)
            total += len(front)
            annealed += len(front & set(values_of(found)))
            evolved += len(front & set(values_of(result)))
    assert min(annealed, evolved) >= 0.9 * total
