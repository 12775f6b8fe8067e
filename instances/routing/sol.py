"""CVRPLIB's `.sol` files: one plan, with customers numbered from 1."""

import re

from matheur.core.errors import InputError
from matheur.instances.input.lines import filled_lines
from matheur.io.files import PathLike, write_atomically
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.problem import RoutingProblem

_ROUTE = re.compile(r"route\s*+#?\s*+(\d{1,9})\s*:((?:\s*+\d{1,9}\b)*+)", re.IGNORECASE)
_FIGURE = re.compile(r"(cost|time)\s*+:?\s*+[\d.,]+", re.IGNORECASE)


def read_sol(path: PathLike) -> RoutingPlan:
    """The plan in a file. Its stated cost is not used: `problem.evaluate(plan)` gives it."""
    routes: dict[int, tuple[int, ...]] = {}
    for line in filled_lines(path):
        if route := _ROUTE.fullmatch(line.text):
            if int(route[1]) in routes:
                message = f"route {route[1]} stands twice. Keep one plan in a file."
                raise line.error(message)
            routes[int(route[1])] = tuple(map(int, route[2].split()))
        elif not _FIGURE.fullmatch(line.text):
            message = f"{line.text[:30]!r} is neither 'Route #1: 3 1 2' nor 'Cost 784'. Correct it."
            raise line.error(message)
    if not any(routes.values()):
        raise InputError.at(path, None, "holds no route. Add lines such as 'Route #1: 3 1 2'.")
    return RoutingPlan(tuple(route for route in routes.values() if route))


def write_sol(problem: RoutingProblem, plan: RoutingPlan, path: PathLike) -> None:
    """Write a feasible plan with its cost."""
    lines = [f"Route #{n}: {' '.join(map(str, r))}" for n, r in enumerate(plan.routes, start=1)]
    write_atomically(path, "\n".join([*lines, f"Cost {problem.evaluate(plan)[0]}", ""]))
