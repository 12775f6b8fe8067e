"""The values of a plan, from the problem's own arrays and in integers."""

from collections.abc import Sequence
from numbers import Integral
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from matheur.core.errors import InvalidSolutionError
from matheur.core.front import Values
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.units import LOAD_DIGITS, exact

if TYPE_CHECKING:
    from matheur.models.routing.problem import RoutingProblem


class Measures(NamedTuple):
    """Of one route, in units of the last kept decimal."""

    load: int
    travel: int
    length: int


def values(problem: "RoutingProblem", plan: RoutingPlan) -> Values:
    _check_visits(problem, plan)
    unit, limit = 10**problem.precision, problem.length_limit
    room = exact(problem.capacity) * 10**LOAD_DIGITS
    reach = None if limit is None else exact(limit) * unit
    routes = [measures(problem, route) for route in plan.routes]
    for number, (load, _, length) in enumerate(routes, start=1):
        if load > room:
            message = f"route {number} carries {load / 10**LOAD_DIGITS:g}, over the capacity"
            raise InvalidSolutionError(message)
        if reach is not None and length > reach:
            raise InvalidSolutionError(f"route {number} is {length / unit:g} long, over the limit")
    cost, longest = sum(each.travel for each in routes), max(each.length for each in routes)
    return (cost, longest) if unit == 1 else (cost / unit, longest / unit)


def measures(problem: "RoutingProblem", route: Sequence[int]) -> Measures:
    unit, nodes = 10**problem.precision, np.array([0, *route, 0])
    travel = int(np.rint(problem.distances[nodes[:-1], nodes[1:]] * unit).sum())
    service = int(np.rint(problem.service_times[nodes] * unit).sum())
    return Measures(sum(problem._loads[stop] for stop in route), travel, travel + service)


def _check_visits(problem: "RoutingProblem", plan: RoutingPlan) -> None:
    if not isinstance(plan, RoutingPlan):
        raise InvalidSolutionError("it is no RoutingPlan")
    routes, vehicles = plan.routes, problem.vehicles
    visits = [customer for route in routes for customer in route]
    is_whole = all(issubclass(each, Integral) for each in set(map(type, visits)))
    if not is_whole or sorted(visits) != list(range(1, problem.num_customers + 1)):
        raise InvalidSolutionError("the customers are not each visited once")
    if not all(len(route) for route in routes):
        raise InvalidSolutionError("a route is empty")
    if vehicles is not None and (
        len(routes) > vehicles or (problem.fleet == "exact" and len(routes) < vehicles)
    ):
        raise InvalidSolutionError(f"there are {len(routes)} routes for {vehicles} vehicles")
    if plan.stops is not None and problem.present_solution(plan).stops != plan.stops:
        raise InvalidSolutionError("the names of the stops are not those of the routes")
