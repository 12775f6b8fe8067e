"""No separator cuts off a feasible plan, and each finds the cuts that it is for."""

import functools
import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import matheur
from matheur.cuts.families import FAMILIES
from matheur.cuts.held_karp import new_workspace, routes_needed
from matheur.cuts.integral import read_flow
from matheur.cuts.separator import Separator
from tests.routing.tiny import all_plans, route_values, tiny_problem

SEEDS = range(72)


def flow_of(plan, nodes):
    flow = np.zeros((nodes, nodes))
    for route in plan:
        for tail, head in itertools.pairwise((0, *route, 0)):
            flow[tail, head] += 1
    return flow + flow.T


@functools.cache
def case(seed):
    """A problem, with the flow and the longest route of each plan, in the network's units."""
    problem = tiny_problem(seed, customers=6)
    plans = all_plans(problem)
    flows = np.array([flow_of(plan, 7) for plan in plans]).reshape(-1, 7, 7)
    longest = [max(route_values(problem, route)[1] for route in plan) for plan in plans]
    return problem, flows, np.array(longest) // int(problem._scale.step)


def degree_vertices(network, rng, count):
    """Mixtures of vertices of the degree polytope: flows as an LP without cuts has them."""
    nodes = len(network.demand)
    tails, heads = np.triu_indices(nodes, 1)
    incidence = np.array([(tails == node) | (heads == node) for node in range(nodes)])
    degrees = [2 * min(network.min_routes, nodes - 1), *[2] * (nodes - 1)]
    bounds = [(0, 1 + (tail == 0)) for tail in tails]
    vertices = np.zeros((count, nodes, nodes))
    for vertex in vertices:
        costs = network.distance[tails, heads] * rng.uniform(0.2, 2, len(tails)) + rng.random(
            len(tails)
        )
        vertex[tails, heads] = linprog(costs, A_eq=incidence, b_eq=degrees, bounds=bounds).x
        vertex += vertex.T
    return [*vertices, *(np.tensordot(rng.dirichlet([0.4] * count), vertices, 1) for _ in range(8))]


def assert_valid(cut, flows, longest):
    sums = flows[longest <= cut.bound][:, cut.tails, cut.heads] @ cut.coefficients
    assert (sums <= cut.upper + 1e-9).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_a_separator_cuts_off_its_flow_and_no_feasible_plan(family):
    families = {family, "capacity"} if family == "distance-capacity" else {family}
    count = 0
    for seed in SEEDS:
        problem, flows, longest = case(seed)
        if len(flows) == 0:
            continue
        rng = np.random.default_rng(seed)
        separator = Separator(problem._network, families, rng, matheur.Budget())
        for flow in degree_vertices(problem._network, rng, 4):
            for bound in np.quantile(longest, [0, 0.03, 0.3], method="lower"):
                for cut in separator.separate(flow, int(bound)):
                    assert cut.violation(flow) > 0
                    assert cut.bound >= bound
                    assert_valid(cut, flows, longest)
                    count += family != "distance-capacity" or cut.bound == bound
    assert count >= 10


def test_a_whole_flow_is_a_feasible_plan_or_is_cut_off():
    for seed in SEEDS[:36]:
        problem, flows, longest = case(seed)
        if len(flows) == 0:
            continue
        rng, bound = np.random.default_rng(seed), int(np.median(longest))
        whole = [f for f in degree_vertices(problem._network, rng, 6) if (f == f.round()).all()]
        for flow in [*whole, *flows[rng.integers(len(flows), size=20)]]:
            reading = read_flow(problem._network, flow, bound)
            is_feasible = (flows[longest <= bound] == flow).all(axis=(1, 2)).any()
            assert is_feasible == (not reading.cuts)
            for cut in reading.cuts:
                assert cut.violation(flow) > 0.99
                assert_valid(cut, flows, longest)


def test_no_plan_serves_a_set_with_fewer_routes_than_the_bound_says():
    raised = 0
    for seed in SEEDS:
        problem, flows, longest = case(seed)
        workspace = new_workspace(problem._network)
        for bound in np.unique(longest)[:6][::-1]:
            for pattern in itertools.product([False, True], repeat=6):
                members = np.array([False, *pattern])
                if members.any():
                    needed = routes_needed(problem._network, workspace, members, int(bound), 1)
                    crossings = flows[longest <= bound][:, members][:, :, ~members].sum(axis=(1, 2))
                    assert crossings.min() >= 2 * needed
                    raised += needed > 1
    assert raised > 1000


@pytest.mark.parametrize(("bound", "needed"), [(80, 1), (79, 2), (40, 2), (39, 3), (20, 4)])
def test_the_routes_needed_for_a_star(bound, needed):
    # Four customers, 10 from the depot and 20 from each other: any plan travels 80.
    distances = np.full((5, 5), 20)
    distances[0] = distances[:, 0] = 10
    distances[1, 2] = distances[2, 1] = 21  # keeps the unit at 1
    network = matheur.RoutingProblem(distances, [0] * 5, 1)._network
    assert routes_needed(network, new_workspace(network), np.arange(5) > 0, bound, 1) == needed
