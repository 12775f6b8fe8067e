"""Tiny routing instances with every mix of features, and their fronts by exhaustive search."""

import functools
import itertools
import math
from fractions import Fraction

import numpy as np

from matheur import RoutingPlan, RoutingProblem, VehicleType
from tests.oracles import pareto

FEATURES = ("windows", "times", "depots", "types", "non-metric", "limit")
OTHERS = ("longest_route", "makespan", "vehicles", "max_load", "max_stops")
# All 31 choices, pairs first. Their number is prime to that of the 64 mixes.
CHOICES = [("cost", *rest) for n in range(1, 6) for rest in itertools.combinations(OTHERS, n)]


def rich_problem(seed, objectives=None, features=None, customers=None):
    """By default the seed's bits choose the features, and its remainder the objectives."""
    rng = np.random.default_rng(seed)
    if features is None:
        features = [each for bit, each in enumerate(FEATURES) if seed >> bit & 1]
    customers = customers or int(rng.integers(1, 4) if seed % 17 == 0 else rng.integers(4, 7))
    depots = int(rng.integers(2, 4)) if "depots" in features else 1
    size = depots + customers

    def matrix():
        if "non-metric" in features:
            lengths = rng.integers(0, 7, (size, size)) ** 2
            return lengths if rng.random() < 0.5 else np.triu(lengths) + np.triu(lengths).T
        places = rng.integers(0, rng.choice([4, 30, 30, 30]), (size, 2))
        return np.linalg.norm(places[:, None] - places, axis=2)

    demands = rng.integers(1, 10, customers) * (rng.random(customers) < rng.choice([0.5, 1, 1]))
    capacity = int(max(demands.max(), 1, demands.sum() * rng.uniform(0.3, 1.1)))
    options = {"capacity": capacity, "precision": int(rng.random() < 0.2)}
    if rng.random() < 0.6:
        options["service_times"] = [0] * depots + [*rng.integers(0, 10, customers)]
    if rng.random() < 0.4:
        options |= {
            "vehicles": int(rng.integers(2, 5)),
            "fleet": str(rng.choice(["exact", "at-most"])),
        }
    if "windows" in features:
        opens = [*rng.choice([0, 0, 7, 15], depots), *rng.integers(0, 90, customers)]
        widths = [*rng.integers(110, 220, depots), *rng.choice([0, 15, 30, 40, 60, 90], customers)]
        options["time_windows"] = [
            (start, None if rng.random() < 0.15 else start + width)
            for start, width in zip(opens, widths, strict=True)
        ]
    if "times" in features:
        is_speed = rng.random() < 0.3
        options |= {"speed": rng.choice([0.8, 1.5, 2])} if is_speed else {"travel_times": matrix()}
    if "types" in features:
        del options["capacity"]
        options["vehicle_types"] = [
            VehicleType(
                capacity if kind == 0 else int(rng.integers(3, capacity + 10)),
                number=None if rng.random() < 0.3 else int(rng.integers(1, 4)),
                fixed_cost=float(rng.choice([0, 0, 5, 12.5, 40])),
                distance_cost=float(rng.choice([1, 1, 1, 2, 1.5, 0.7, 0])),
                depot=int(rng.integers(depots)),
            )
            for kind in range(rng.choice([1, 2, 2, 3, 3]))
        ]
    if "limit" in features:
        options["length_limit"] = int(rng.integers(50, 120))
    return RoutingProblem(
        matrix(),
        [0] * depots + [*demands],
        depots=depots,
        rounding=str(rng.choice(["nearest", "down"])),
        objectives=objectives or CHOICES[seed % len(CHOICES)],
        **options,
    )


@functools.lru_cache(maxsize=4)
def _in_tenths(problem):
    times = problem.distances if problem.travel_times is None else problem.travel_times
    windows = problem.time_windows
    windows = np.array([(0, math.inf)] * len(times)) if windows is None else windows
    arrays = problem.distances, times, problem.service_times, windows
    return [np.rint(each * 10).tolist() for each in arrays]


def route_values(problem, kind, route):
    """What a route adds to each objective, by name, or None if it is infeasible.

    It is driven from every time at which it could meet the end of a window without waiting.
    """
    vehicle = problem.vehicle_types[kind]
    distance, time, service, windows = _in_tenths(problem)
    arcs = list(itertools.pairwise((vehicle.depot, *route, vehicle.depot)))

    def back_at(now):
        for here, there in arcs:
            now = max(now + service[here] + time[here][there], windows[there][0])
            if now > windows[there][1]:
                return math.inf
        return now

    opens, load = windows[vehicle.depot][0], sum(problem.demands[stop] for stop in route)
    if load > vehicle.capacity or (first := back_at(opens)) == math.inf:
        return None
    busy = itertools.accumulate(service[here] + time[here][there] for here, there in arcs)
    starts = {end - gone for (_, at), gone in zip(arcs, busy, strict=True) for end in windows[at]}
    duration = min(back_at(t) - t for t in {opens, *starts} if opens <= t < math.inf)
    if problem.length_limit is not None and duration > 10 * problem.length_limit:
        return None
    driven = Fraction(int(sum(distance[here][there] for here, there in arcs)), 10)
    cost = Fraction(str(vehicle.fixed_cost)) + Fraction(str(vehicle.distance_cost)) * driven
    figures = cost, duration / 10, first / 10, 1, float(load), len(route)
    return dict(zip(("cost", *OTHERS), figures, strict=True))


def exhaustive_plans(problem):
    """A plan for each point of the front, from every order of every set with every vehicle."""
    names, types = problem.objective_names, problem.vehicle_types
    customers = range(problem.depots, len(problem.demands))

    def best(plans):
        return {values: plans[values] for values in pareto(plans)}

    @functools.cache
    def routes(kind, group):
        found = {
            order: route_values(problem, kind, order) for order in itertools.permutations(group)
        }
        return best({tuple(x[n] for n in names): order for order, x in found.items() if x})

    def joined(first, second):
        triples = zip(names, first, second, strict=True)
        return tuple(a + b if name in ("cost", "vehicles") else max(a, b) for name, a, b in triples)

    @functools.cache
    def front(rest, used):
        if not rest:
            is_short = problem.fleet == "exact" and sum(used) < problem.vehicles
            return {} if is_short else {(0,) * len(names): ()}
        plans = {}
        for kind, vehicle in enumerate(types):
            if used[kind] == vehicle.number or sum(used) == problem.vehicles:
                continue
            now_used = tuple(count + (each == kind) for each, count in enumerate(used))
            for count in range(len(rest)):
                for company in itertools.combinations(rest[1:], count):
                    left = tuple(stop for stop in rest[1:] if stop not in company)
                    for own, order in routes(kind, (rest[0], *company)).items():
                        for others, tail in front(left, now_used).items():
                            plans[joined(own, others)] = ((order, kind), *tail)
        return best(plans)

    return {
        tuple(map(float, values)): RoutingPlan(
            tuple(order for order, _ in plan), vehicle_types=tuple(kind for _, kind in plan)
        )
        for values, plan in front(tuple(customers), (0,) * len(types)).items()
    }


def exhaustive_front(problem):
    return list(exhaustive_plans(problem))
