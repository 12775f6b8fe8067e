"""Tiny routing instances of every awkward sort, and their plans by exhaustive search."""

import functools
import itertools

import numpy as np

from matheur import RoutingProblem
from tests.oracles import pareto

SORTS = (
    "plane",
    "clustered",
    "non-metric",
    "coincident",
    "zero demands",
    "one vehicle",
    "one customer each",
    "tight",
    "at most",
    "free",
    "service and limit",
    "common divisor",
)


def tiny_problem(seed, customers=None, asymmetric=False):
    rng = np.random.default_rng(seed)
    sort = SORTS[seed % len(SORTS)]
    customers = customers or int(rng.integers(1, 4) if seed % 17 == 0 else rng.integers(5, 9))
    places = rng.integers(0, 4 if sort == "coincident" else 40, (customers + 1, 2))
    if sort == "clustered":
        places[1:] = places[rng.integers(1, 3, customers) % (customers + 1)] + places[1:] // 8
    distances = np.linalg.norm(places[:, None] - places, axis=2).round()
    if sort == "non-metric":
        distances = np.triu(rng.integers(0, 7, distances.shape) ** 2, 1)
        distances = distances + distances.T
    if asymmetric:
        distances = distances + rng.integers(0, 12, distances.shape)
    demands = rng.integers(1, 10, customers)
    if sort in ("zero demands", "coincident"):
        demands *= rng.random(customers) < rng.choice([0, 0.5, 0.7])
    vehicles = {"one vehicle": 1, "one customer each": customers}.get(sort, int(rng.integers(2, 5)))
    slack = rng.uniform(0.95, 1.15) if sort == "tight" else rng.uniform(1.1, 2.2)
    capacity = max(demands.max(), 1, int(demands.sum() / vehicles * slack))
    options = {"vehicles": vehicles}
    if sort == "at most":
        options["fleet"] = "at-most"
    if sort == "free":
        options = {}
    if sort == "service and limit":
        options["service_times"] = [0, *rng.integers(0, 15, customers)]
        options["length_limit"] = int(rng.integers(70, 150))
    if sort == "common divisor":
        distances = distances * 6
    return RoutingProblem(distances, [0, *demands], capacity, **options)


def route_values(problem, route):
    """The cost and the length of a route."""
    cost = sum(problem.distances[a, b] for a, b in itertools.pairwise((0, *route, 0)))
    return int(cost), int(cost + sum(problem.service_times[stop] for stop in route))


def fleet_sizes(problem):
    most = problem.vehicles or problem.num_customers
    return range(most if problem.fleet == "exact" else 1, most + 1)


def exhaustive_front(problem):
    """The front, from the shortest order of every set of customers and every split into sets."""
    size = problem.num_customers
    distance = problem.distances.astype(int).tolist()

    @functools.cache
    def shortest(at, rest):
        stops = [stop for stop in range(1, size + 1) if rest >> stop & 1]
        ways = (distance[at][stop] + shortest(stop, rest ^ 1 << stop) for stop in stops)
        return min(ways, default=distance[at][0])

    routes = {}
    for group in range(2, 2 << size, 2):
        stops = [stop for stop in range(1, size + 1) if group >> stop & 1]
        if sum(problem.demands[stops]) <= problem.capacity:
            length = shortest(0, group) + int(sum(problem.service_times[stops]))
            if problem.length_limit is None or length <= problem.length_limit:
                routes[group] = shortest(0, group), length

    @functools.cache
    def front(rest, count):
        if rest == 0 or count == 0:
            return [(0, 0)] if rest == count == 0 else []
        return pareto(
            (cost + more, max(length, longest))
            for group, (cost, length) in routes.items()
            if group & rest == group and group & rest & -rest
            for more, longest in front(rest ^ group, count - 1)
        )

    everyone = (2 << size) - 2
    return pareto(pair for count in fleet_sizes(problem) for pair in front(everyone, count))


def all_plans(problem):
    """Every plan within the capacity and the fleet, up to the direction of its routes."""

    def plans(rest):
        if not rest:
            yield ()
            return
        first, *others = rest
        for count in range(len(rest)):
            for company in itertools.combinations(others, count):
                if sum(problem.demands[[first, *company]]) <= problem.capacity:
                    orders = [r for r in itertools.permutations((first, *company)) if r[0] <= r[-1]]
                    for tail in plans([stop for stop in others if stop not in company]):
                        yield from ((route, *tail) for route in orders)

    everyone = list(range(1, problem.num_customers + 1))
    return [plan for plan in plans(everyone) if len(plan) in fleet_sizes(problem)]
