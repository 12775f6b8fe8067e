"""Iterated local search with PyVRP's moves (Wouda, Lan and Kool, 2024), for one set of bounds.

An iteration perturbs the plan and descends to a local optimum, both in PyVRP. Load and time may be
exceeded at penalties that adapt, and annealing decides which optimum is kept. PyVRP's own loop
would take thousands of iterations to settle its penalties, which is more than most runs have.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pyvrp
from numpy.random import Generator
from pyvrp.search import OPERATORS, LocalSearch, PerturbationManager

from matheur.core.arrays import Floats, Ints
from matheur.core.budget import Budget
from matheur.core.dominance import nondominated
from matheur.heuristics.annealing import cooled, tolerated_rise
from matheur.models.routing.arrays import RoutingArrays, plan_of
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.search.fleet import TypedRoute, fit_fleet
from matheur.models.routing.search.proximity import nearest_clients
from matheur.solvers import gateway

Bounds: TypeAlias = Mapping[str, int]
_Answer = TypeVar("_Answer")

# The first temperature as a share of the cost per customer, and the last as one of the first.
_HEAT, _COOLING = 0.3, 0.05
# These balance when a limit is kept by two local optima in three.
_PENALTY_RISE, _PENALTY_FALL = 1.1, 0.955
# PyVRP adds up penalised costs in 64 bits.
_MAX_PENALISED_COST = 2.0**60
_BATCH_ITERATIONS = 200
_RETYPE_SHARE, _RESTART_CUSTOMERS = 0.1, 3
_MAX_UNWATCHED_NODES = 600


class IteratedSearch:
    """A problem as PyVRP sees it. Bounds are the highest levels of objectives, by their names."""

    def __init__(self, arrays: RoutingArrays, objectives: Sequence[str], whole: Budget) -> None:
        self._arrays, self._objectives, self._whole = arrays, objectives, whole
        self._longest_leg = int(arrays.travel_time.max())

    def run(
        self, bounds: Bounds, start: RoutingPlan | None, budget: Budget, rng: Generator
    ) -> Iterator[list[RoutingPlan]]:
        """Spend a limited budget, and yield the nondominated plans of each batch of iterations.

        The start may break the bounds. Even a spent budget allows one iteration.
        """
        arrays = self._arrays
        if min(bounds.values(), default=0) < 0 or bounds.get("vehicles") == 0:
            return
        most_routes = min(bounds.get("vehicles", arrays.max_routes), arrays.max_routes)
        number, routes = fit_fleet(arrays, most_routes, start, rng)
        data = self.watched(self._data, bounds, number, self._seeds(routes, rng))
        kinds, descend = np.flatnonzero(number).tolist(), self._local_search(data, rng)
        penalties, ceilings = self._penalties(data, has_start=start is not None)
        current = self._solution(data, kinds, routes)
        batch: list[pyvrp.Solution] = []
        is_first, has_met_bounds = True, False
        while is_first or budget.stop_reason is None:
            evaluator = pyvrp.CostEvaluator(penalties[1:].tolist(), penalties[0], 0)
            origin = current if is_first else _own_perturbation(data, current, rng)
            # An exhaustive descent looks at every customer, and perturbs none.
            candidate = self.watched(descend, origin or current, evaluator, origin is not None)
            is_broken = np.array([candidate.time_warp(), *candidate.excess_load()]) > 0
            has_met_bounds |= not is_broken.any()
            penalties *= np.where(is_broken, _PENALTY_RISE if has_met_bounds else 2, _PENALTY_FALL)
            np.clip(penalties, 1 / _MAX_PENALISED_COST, ceilings, out=penalties)
            if candidate.is_feasible() and candidate.num_routes() <= arrays.max_routes:
                batch.append(candidate)
            heat = _HEAT * _cost(current) / data.num_clients
            allowed = tolerated_rise(cooled(heat, _COOLING, budget.spent_share), rng.random())
            rise = evaluator.penalised_cost(candidate) - evaluator.penalised_cost(current)
            if is_first or (rise <= allowed and candidate.num_routes() <= most_routes):
                current = candidate
            is_first = False
            budget.spend(1)
            if budget.evaluations % _BATCH_ITERATIONS == 0:
                yield self._nondominated(batch, kinds)
                batch.clear()
        yield self._nondominated(batch, kinds)

    def watched(self, step: Callable[..., _Answer], *arguments: object) -> _Answer:
        """A step sees no clock, so a long one gets a thread that the whole run can leave behind."""
        if len(self._arrays.demand) <= _MAX_UNWATCHED_NODES:
            return step(*arguments)
        return gateway.watch(lambda: step(*arguments), lambda: None, self._whole, may_abandon=True)

    def _local_search(self, data: pyvrp.ProblemData, rng: Generator) -> LocalSearch:
        search = LocalSearch(data, _random(rng), self._neighbours, PerturbationManager())
        for operator in OPERATORS:
            if operator.supports(data):
                search.add_operator(operator(data))
        return search

    @cached_property
    def _neighbours(self) -> dict[pyvrp.Activity, list[pyvrp.Activity]]:
        nearest = self.watched(nearest_clients, self._arrays)
        clients = [pyvrp.Activity(pyvrp.ActivityType.CLIENT, x) for x in range(len(nearest))]
        return {clients[x]: [clients[y] for y in row] for x, row in enumerate(nearest)}

    def _data(self, bounds: Bounds, number: Ints, seeds: Sequence[int]) -> pyvrp.ProblemData:
        """Stops and seeds are further kinds of load. Types without a vehicle are left out."""
        arrays, size = self._arrays, len(self._arrays.demand)
        loads, rooms = [arrays.demand], []
        if "max_stops" in bounds:
            loads.append(np.ones(size, dtype=np.int64))
            rooms.append(bounds["max_stops"])
        if seeds:
            loads.append(np.bincount(seeds, minlength=size))
            rooms.append(1)
        columns = arrays.service, arrays.earliest, arrays.latest
        rows = zip(np.transpose(loads).tolist(), *(x.tolist() for x in columns), strict=True)
        clients = [
            pyvrp.Client(node, load, [], service, earliest, latest)
            for node, (load, service, earliest, latest) in enumerate(rows)
            if node >= arrays.num_depots
        ]
        types = []
        for kind in np.flatnonzero(number).tolist():
            depot, capacity = int(arrays.depot[kind]), int(arrays.capacity[kind])
            opens, closes = int(arrays.earliest[depot]), int(arrays.latest[depot])
            duration = bounds.get("longest_route", arrays.max_duration)
            vehicle = pyvrp.VehicleType(
                int(number[kind]),
                [min(bounds.get("max_load", capacity), capacity), *rooms],
                start_depot=depot,
                end_depot=depot,
                fixed_cost=int(arrays.fixed_cost[kind]),
                tw_early=opens,
                tw_late=max(min(bounds.get("makespan", closes), closes), opens),
                shift_duration=min(duration, arrays.max_duration),
                unit_distance_cost=int(arrays.distance_cost[kind]),
            )
            types.append(vehicle)
        depots = [pyvrp.Depot(node) for node in range(arrays.num_depots)]
        places = [pyvrp.Location(0, 0)] * size
        matrices: list[Any] = [[arrays.distance], [arrays.travel_time]]
        return pyvrp.ProblemData(places, clients, depots, types, *matrices)

    def _seeds(self, routes: Sequence[TypedRoute], rng: Generator) -> list[int]:
        """Customers that must not share a route, since PyVRP knows no least number of routes."""
        arrays = self._arrays
        fewer = arrays.min_routes - 1
        if not fewer or fewer * int(arrays.capacity.max()) < arrays.demand.sum():
            return []
        seeds = [int(rng.choice(stops)) for _, stops in routes]
        others = rng.permutation(np.arange(arrays.num_depots, len(arrays.demand))).tolist()
        return list(dict.fromkeys(seeds + others))[: arrays.min_routes]

    def _penalties(self, data: pyvrp.ProblemData, has_start: bool) -> tuple[Floats, Floats]:
        """The first and the highest penalties: for time, and then for each kind of load."""
        arrays, further = self._arrays, data.num_load_dimensions - 1
        sample = slice(None, None, 1 + len(arrays.demand) // 100)
        distance, time = (
            2 * np.partition(each[sample], 1, axis=1)[:, 1].mean()
            for each in (arrays.distance, arrays.travel_time)
        )
        usual = [time + arrays.service.mean(), arrays.demand.mean(), *[1] * further]
        latest = arrays.latest.max() + self._longest_leg + arrays.service.max()
        most = [3.0 * data.num_clients * latest, arrays.demand.sum(), *[data.num_clients] * further]
        ceilings = _MAX_PENALISED_COST / len(most) / np.maximum(most, 1)
        leg_cost = max(distance * arrays.distance_cost.mean(), 1)
        # A first plan should be feasible, whatever it costs.
        price = 10 * leg_cost if has_start else 1000 * (leg_cost + arrays.fixed_cost.max())
        return np.minimum(price / np.maximum(usual, 1), ceilings), ceilings

    def _solution(
        self, data: pyvrp.ProblemData, kinds: list[int], routes: Sequence[TypedRoute]
    ) -> pyvrp.Solution:
        first = self._arrays.num_depots
        own = [pyvrp.Route(data, [x - first for x in stops], kinds.index(k)) for k, stops in routes]
        return pyvrp.Solution(data, own)

    def _nondominated(self, batch: list[pyvrp.Solution], kinds: list[int]) -> list[RoutingPlan]:
        """PyVRP's own figures spare the referee most plans."""
        rows = [[_level(each, name) for name in self._objectives] for each in batch]
        first = self._arrays.num_depots
        return [
            plan_of(
                self._arrays,
                (
                    (kinds[route.vehicle_type()], [x + first for x in _clients(route)])
                    for route in batch[row].routes()
                ),
            )
            for row in nondominated(np.array(rows, dtype=np.float64)).tolist()
        ]


def _own_perturbation(
    data: pyvrp.ProblemData, solution: pyvrp.Solution, rng: Generator
) -> pyvrp.Solution | None:
    """None leaves it to PyVRP's, which among few customers keeps leading to the same optimum."""
    if rng.random() < min((_RESTART_CUSTOMERS / data.num_clients) ** 2, 0.5):
        return pyvrp.Solution.make_random(data, _random(rng))
    if data.num_vehicle_types > 1 and rng.random() < _RETYPE_SHARE:
        return _retyped(data, solution, rng)
    return None


def _random(rng: Generator) -> pyvrp.RandomNumberGenerator:
    return pyvrp.RandomNumberGenerator(seed=int(rng.integers(2**31)))


def _retyped(data: pyvrp.ProblemData, solution: pyvrp.Solution, rng: Generator) -> pyvrp.Solution:
    """A route gets another type of vehicle, by an exchange if need be. PyVRP has no such move."""
    routes = solution.routes()
    index, kind = int(rng.integers(len(routes))), int(rng.integers(data.num_vehicle_types))
    changes = {index: kind}
    users = [other for other, route in enumerate(routes) if route.vehicle_type() == kind]
    if len(users) == data.vehicle_type(kind).num_available:
        changes = {int(rng.choice(users)): routes[index].vehicle_type()} | changes
    for index, kind in changes.items():
        routes[index] = pyvrp.Route(data, _clients(routes[index]), kind)
    return pyvrp.Solution(data, routes)


def _clients(route: pyvrp.Route) -> list[int]:
    return [activity.idx for activity in route if activity.is_client()]


def _cost(solution: pyvrp.Solution) -> int:
    return solution.distance_cost() + solution.fixed_vehicle_cost()


def _level(solution: pyvrp.Solution, objective: str) -> int:
    if objective == "cost":
        return _cost(solution)
    if objective == "vehicles":
        return solution.num_routes()
    return max(map(_ROUTE_LEVELS[objective], solution.routes()))


_ROUTE_LEVELS: dict[str, Callable[[pyvrp.Route], int]] = {
    "longest_route": pyvrp.Route.duration,
    "makespan": pyvrp.Route.end_time,
    "max_load": lambda route: route.delivery()[0],
    "max_stops": pyvrp.Route.num_clients,
}
