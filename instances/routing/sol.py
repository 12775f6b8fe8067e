"""CVRPLIB's `.sol` files: one plan, with customers by their nodes, counted from 0."""

import re

from matheur.core.errors import InputError
from matheur.instances.input.lines import filled_lines
from matheur.io.files import PathLike, write_atomically
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.problem import RoutingProblem

_ROUTE = re.compile(r"route\s*+#?\s*+(\d{1,9})\s*:((?:\s*+\d{1,9}\b)*+)", re.IGNORECASE)
_FIGURE = re.compile(r"(cost|time)\s*+:?\s*+[\d.,]+", re.IGNORECASE)


def read_sol(path: PathLike, problem: RoutingProblem | None = None) -> RoutingPlan:
    """The plan in a file. Its stated cost is not used: `problem.evaluate(plan)` gives it.

    Give the `problem` if it has several vehicle types. Route i is then that of its i-th vehicle.
    """
    routes: dict[int, tuple[int, ...]] = {}
    for line in filled_lines(path):
        if route := _ROUTE.fullmatch(line.text):
            if int(route[1]) in routes:
                raise line.error(f"route {route[1]} stands twice. Keep one plan in a file.")
            routes[int(route[1])] = tuple(map(int, route[2].split()))
        elif not _FIGURE.fullmatch(line.text):
            message = f"{line.text[:30]!r} is neither 'Route #1: 3 1 2' nor 'Cost 784'. Correct it."
            raise line.error(message)
    if not any(routes.values()):
        raise InputError.at(path, None, "holds no route. Add lines such as 'Route #1: 3 1 2'.")
    routes = {number: route for number, route in routes.items() if route}
    if problem is None or len(problem.vehicle_types) == 1:
        return RoutingPlan(tuple(routes.values()))
    types = dict(enumerate(vehicle_types_of(problem), start=1))
    for number in routes.keys() - types.keys():
        fault = f"route {number} has no vehicle. Number the routes from 1 to {len(types)}."
        raise InputError.at(path, None, fault)
    return RoutingPlan(tuple(routes.values()), vehicle_types=tuple(types[x] for x in routes))


def write_sol(problem: RoutingProblem, plan: RoutingPlan, path: PathLike) -> None:
    """Write a feasible plan with its cost."""
    cost, routes = problem.evaluate(plan)[0], list(plan.routes)
    if plan.vehicle_types is not None and len(problem.vehicle_types) > 1:
        left = {
            kind: [r for r, x in zip(routes, plan.vehicle_types, strict=True) if x == kind]
            for kind in plan.vehicle_types
        }
        routes = [left[x].pop(0) if left.get(x) else () for x in vehicle_types_of(problem)]
    lines = [f"Route #{n}: {' '.join(map(str, r))}" for n, r in enumerate(routes, start=1)]
    write_atomically(path, "\n".join([*lines, f"Cost {cost}", ""]))


def vehicle_types_of(problem: RoutingProblem) -> list[int]:
    """The type of each vehicle, in the order of the problem's file."""
    most = problem.num_customers
    numbers = [most if x.number is None else x.number for x in problem.vehicle_types]
    listed: list[int] | None = vars(problem).get("_type_of_vehicle")
    return listed or [kind for kind, number in enumerate(numbers) for _ in range(number)]
