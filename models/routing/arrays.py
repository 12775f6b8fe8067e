"""A routing problem with all its features in exact integers, as the engines see it.

The nodes are the depots, 0 to `num_depots - 1`, and then the customers. A route of vehicle type k
leaves `depot[k]`, visits customers, and returns there. Every quantity is in levels of its scale:

- Its cost is `fixed_cost[k] + distance_cost[k] * (the sum of distance)`.
- Its load, the sum of `demand`, is at most `capacity[k]`.
- It leaves no sooner than the depot's `earliest`, and is back by the depot's `latest`. Service at a
  customer starts between its `earliest` and `latest`, after any waiting, and takes `service`.
- Its duration runs from leaving to returning, when it leaves at the best time, and is at most
  `max_duration`. Its return, for the makespan, is the earliest possible. One departure gives both.

A plan has `min_routes` to `max_routes` routes, none empty, and at most `number[k]` of type k.
Neither `distance` nor `travel_time` need be symmetric or obey the triangle inequality, and any of
the numbers may be 0. Limits that the problem leaves open are finite here, and bind nothing.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.core.errors import InputError
from matheur.core.front import Scale
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.units import MAX_UNITS, digits_of, exact, to_units

if TYPE_CHECKING:
    from matheur.models.routing.problem import RoutingProblem


class RoutingArrays(NamedTuple):
    """`problem._arrays`. It holds integers alone, so a kernel can take it."""

    num_depots: int
    # By node
    distance: Ints
    travel_time: Ints
    service: Ints
    earliest: Ints
    latest: Ints
    demand: Ints
    # By vehicle type
    depot: Ints
    number: Ints
    capacity: Ints
    fixed_cost: Ints
    distance_cost: Ints
    min_routes: int
    max_routes: int
    max_duration: int


def build_arrays(problem: "RoutingProblem") -> tuple[RoutingArrays, dict[str, Scale]]:
    """The arrays, and the scale of every objective by its name, whether it is chosen or not."""
    types, limit = problem.vehicle_types, problem.length_limit
    max_routes = min(problem.vehicles or problem.num_customers, problem.num_customers)
    number = np.array([min(max_routes, _or(each.number, max_routes)) for each in types])
    distance, fixed_cost, distance_cost, cost_step = _costs(problem)
    travel_time, service, earliest, latest, time_step = _times(problem)
    (demand,), load_step = _in_steps([problem.demands], digits_of(problem.demands))
    total, horizon = int(demand.sum()), int(latest.max())
    arrays = RoutingArrays(
        num_depots=problem.depots,
        distance=distance,
        travel_time=travel_time,
        service=service,
        earliest=earliest,
        latest=latest,
        demand=demand,
        depot=np.array([each.depot for each in types]),
        number=number,
        capacity=np.array([min(exact(each.capacity) // load_step, total) for each in types]),
        fixed_cost=fixed_cost,
        distance_cost=distance_cost,
        min_routes=int(problem.vehicles or 1) if problem.fleet == "exact" else 1,
        max_routes=int(min(max_routes, number.sum())),
        max_duration=horizon if limit is None else min(exact(limit) // time_step, horizon),
    )
    steps = {"cost": cost_step, "longest_route": time_step, "makespan": time_step}
    steps |= {"max_load": load_step, "vehicles": Fraction(1), "max_stops": Fraction(1)}
    return arrays, {name: Scale(step) for name, step in steps.items()}


def plan_of(arrays: RoutingArrays, routes: Iterable[tuple[int, Iterable[int]]]) -> RoutingPlan:
    """The plan of routes that are each a vehicle type and the nodes of its customers."""
    pairs = sorted((int(kind), tuple(map(int, route))) for kind, route in routes)
    types = tuple(kind for kind, _ in pairs) if len(arrays.depot) > 1 else None
    return RoutingPlan(tuple(route for _, route in pairs), vehicle_types=types)


def _costs(problem: "RoutingProblem") -> tuple[Ints, Ints, Ints, Fraction]:
    (distance,), distance_step = _in_steps([problem.distances], problem.precision)
    fixed = [exact(each.fixed_cost) for each in problem.vehicle_types]
    rates = [exact(each.distance_cost) * distance_step for each in problem.vehicle_types]
    denominator = math.lcm(*(each.denominator for each in fixed + rates))
    step = Fraction(math.gcd(*(int(x * denominator) for x in fixed + rates)) or 1, denominator)
    if max(*fixed, max(rates) * max(int(distance.max()), 1)) > MAX_UNITS * step:
        raise InputError(
            "the vehicles' costs have too many digits to add up exactly. Round them, or lower the "
            "precision."
        )
    fixed_cost, distance_cost = (np.array([x // step for x in each]) for each in (fixed, rates))
    return distance, fixed_cost, distance_cost, step


def _times(problem: "RoutingProblem") -> tuple[Ints, Ints, Ints, Ints, Fraction]:
    opens, closes = problem._windows.T
    # A window may close at 999999999 to mean never, which is too large to count in small steps.
    never = opens.max() + problem._travel_times.max(axis=1).sum() + problem.service_times.sum() + 1
    closes = np.where(closes > never, np.inf, closes)
    given = [problem._travel_times, problem.service_times, opens, np.nan_to_num(closes, posinf=0)]
    (travel_time, service, earliest, latest), step = _in_steps(given, problem._time_digits)
    # No route gains by leaving after the last window has opened, and from then on it never waits.
    horizon = earliest.max() + travel_time.max(axis=1).sum() + service.sum()
    latest = np.where(np.isinf(closes), horizon, np.minimum(latest, horizon))
    return travel_time, service, earliest, latest, step


def _in_steps(arrays: Sequence[Floats], digits: int) -> tuple[list[Ints], Fraction]:
    """Numbers with that many decimals, in steps of their greatest common divisor."""
    units = [to_units(each, digits) for each in arrays]
    divisor = math.gcd(*(int(np.gcd.reduce(each, axis=None)) for each in units)) or 1
    return [each // divisor for each in units], Fraction(divisor, 10**digits)


def _or(number: int | None, default: int) -> int:
    return default if number is None else number
