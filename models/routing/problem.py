"""The routing problem and its plans."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from matheur.core.arrays import Floats
from matheur.core.checks import check_choice, check_count, check_number
from matheur.core.errors import InputError, InvalidSolutionError
from matheur.core.front import Objective, Scale, Values
from matheur.core.problem import Problem
from matheur.cuts.network import Network, build_network, shortest_paths
from matheur.models.routing.units import amounts, euclidean, exact, to_units, whole_loads

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from matheur.core.encoding import Encoding
    from matheur.core.method import Method

Fleet: TypeAlias = Literal["exact", "at-most", "free"]

MAX_NODES = 10_001
# Rounding that moves the distances to the nearest neighbours by more than this earns a warning.
_COARSE_ROUNDING = 0.2


@dataclass(frozen=True)
class RoutingPlan:
    """Routes as customers in the order of visit, numbered from 1. The depot is left out."""

    routes: tuple[tuple[int, ...], ...]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class RoutingProblem(Problem):
    """Serve every customer once, from one depot, with vehicles of one capacity.

    Arrays have one entry a node, with the depot first. Distances and service times are rounded
    half up to `precision` decimals. A route's length is its distance plus its service times; its
    cost is the distance alone. `fleet` says whether there are "exact"ly `vehicles` non-empty
    routes (the default), "at-most" that many, or any number ("free", the default without
    `vehicles`).
    """

    kind = "routing"
    solution_type = RoutingPlan

    distances: Floats
    demands: Floats
    capacity: float
    vehicles: int | None
    fleet: Fleet
    length_limit: float | None
    service_times: Floats
    coordinates: Floats | None
    precision: int
    metric_closure: bool
    name: str

    def __init__(
        self,
        distances: ArrayLike,
        demands: ArrayLike,
        capacity: float,
        *,
        vehicles: int | None = None,
        fleet: Fleet | None = None,
        length_limit: float | None = None,
        service_times: ArrayLike | None = None,
        coordinates: ArrayLike | None = None,
        precision: int = 0,
        metric_closure: bool = False,
        name: str = "routing",
    ) -> None:
        size = len(np.atleast_1d(np.asarray(demands, dtype=object)))
        check_count("the number of nodes", size, 2, MAX_NODES)
        check_number("capacity", capacity, 1e-6, 1e300)
        check_count("precision", precision, 0, 9)
        if length_limit is not None:
            check_number("length_limit", length_limit, 0, 1e300)
        given = amounts("distances", distances, (size, size))
        np.fill_diagonal(given, 0)
        travel = to_units(given, precision)
        is_coarse = _is_coarse(given, travel / 10**precision)
        if metric_closure:
            travel = shortest_paths(travel)
        service_times = np.zeros(size) if service_times is None else service_times
        service = to_units(_per_customer("service_times", service_times, size), precision)
        if coordinates is not None:
            coordinates = amounts("coordinates", coordinates, (size, 2), signed=True)
        vars(self).update(
            distances=travel / 10**precision,
            demands=_per_customer("demands", demands, size),
            capacity=capacity,
            vehicles=vehicles,
            fleet=_checked_fleet(vehicles, fleet),
            length_limit=length_limit,
            service_times=service / 10**precision,
            coordinates=coordinates,
            precision=int(precision),
            metric_closure=bool(metric_closure),
            name=name,
        )
        vars(self)["_is_coarse"] = is_coarse
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        whole_loads(self.demands, capacity)

    @classmethod
    def from_coordinates(
        cls, coordinates: ArrayLike, demands: ArrayLike, capacity: float, **options: Any
    ) -> Self:
        """A problem with Euclidean distances. The options are those of the constructor."""
        size = len(np.atleast_1d(np.asarray(demands, dtype=object)))
        places = amounts("coordinates", coordinates, (size, 2), signed=True)
        return cls(euclidean(places), demands, capacity, coordinates=places, **options)

    def with_length_limit(self, length_limit: float | None) -> Self:
        """The same problem with another limit on the length of a route."""
        return type(self)(
            self.distances,
            self.demands,
            self.capacity,
            vehicles=self.vehicles,
            fleet=self.fleet,
            length_limit=length_limit,
            service_times=self.service_times,
            coordinates=self.coordinates,
            precision=self.precision,
            metric_closure=self.metric_closure,
            name=self.name,
        )

    def __repr__(self) -> str:
        return f"<RoutingProblem {self.name}: {self.num_customers} customers>"

    @property
    def num_customers(self) -> int:
        return len(self.demands) - 1

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return Objective("cost"), Objective("longest_route")

    def evaluate(self, solution: RoutingPlan) -> Values:
        routes = solution.routes
        self._check_visits(routes)
        unit = 10**self.precision
        cost = longest = 0
        for number, route in enumerate(routes, start=1):
            load = sum(exact(round(self.demands[customer], 6)) for customer in route)
            if load > exact(self.capacity):
                message = f"route {number} carries {float(load):g}, over the capacity"
                raise InvalidSolutionError(message)
            travel = sum(round(self.distances[arc] * unit) for arc in pairwise([0, *route, 0]))
            length = travel + sum(round(self.service_times[stop] * unit) for stop in route)
            if self.length_limit is not None and length > exact(self.length_limit) * unit:
                message = f"route {number} is {length / unit:g} long, over the limit"
                raise InvalidSolutionError(message)
            cost, longest = cost + travel, max(longest, length)
        return (cost, longest) if unit == 1 else (cost / unit, longest / unit)

    def fingerprint(self) -> str:
        digest = hashlib.sha256()
        for array in (self.distances, self.demands, self.service_times):
            digest.update((array + 0.0).astype("<f8").tobytes())
        limit = None if self.length_limit is None else float(self.length_limit)
        fleet = self.fleet, self.vehicles and int(self.vehicles)
        digest.update(repr((float(self.capacity), *fleet, limit)).encode())
        return digest.hexdigest()

    def options(self) -> Mapping[str, Any]:
        names = ("vehicles", "fleet", "precision", "metric_closure")
        return {name: getattr(self, name) for name in names}

    def describe(self) -> list[str]:
        count = {"exact": "exactly", "at-most": "at most"}.get(self.fleet)
        fleet = f"{count} {self.vehicles} routes" if count else "any number of routes"
        limit = "" if self.length_limit is None else f" and length {self.length_limit:g}"
        digits = f"{self.precision} decimals" if self.precision else "integers"
        closure = ", then closed under shortest paths" if self.metric_closure else ""
        service = " Service counts towards length, not cost." if self.service_times.any() else ""
        lines = [
            f"{self.name}: {self.num_customers} customers, {fleet} of capacity "
            f"{self.capacity:g}{limit}. Distances are rounded to {digits}{closure}.{service}"
        ]
        if vars(self)["_is_coarse"]:
            lines.append("Warning: rounding wipes out the distances. Raise --precision.")
        return lines

    def default_method(self) -> "Method | None":
        from matheur.models.routing.methods import default_method

        return default_method(self)

    def encoding(self) -> "Encoding":
        from matheur.models.routing.encoding import GiantTours

        return GiantTours(self._network, self._scale)

    def draw(self, solution: RoutingPlan, axes: "Axes") -> None:
        from matheur.models.routing.drawing import draw_routes

        draw_routes(self.distances, self.coordinates, solution.routes, axes)

    @cached_property
    def _scale(self) -> Scale:
        """Both objectives are sums of these lengths, so they move in steps of their divisor."""
        lengths = np.append(self.distances, self.service_times)
        divisor = int(np.gcd.reduce(to_units(lengths, self.precision))) or 1
        return Scale(Fraction(divisor, 10**self.precision))

    @cached_property
    def _network(self) -> Network:
        """The problem as the kernels see it, with lengths in levels of the scale."""
        divisor = int(self._scale.step * 10**self.precision)
        limit = self.length_limit
        return build_network(
            to_units(self.distances, self.precision) // divisor,
            to_units(self.service_times, self.precision) // divisor,
            *whole_loads(self.demands, self.capacity),
            min_routes=self.vehicles if self.vehicles and self.fleet == "exact" else 1,
            max_routes=self.vehicles or self.num_customers,
            max_length=None if limit is None else math.floor(exact(limit) / self._scale.step),
        )

    def _check_visits(self, routes: tuple[tuple[int, ...], ...]) -> None:
        visits = [customer for route in routes for customer in route]
        is_whole = all(isinstance(customer, Integral) for customer in visits)
        if not is_whole or sorted(visits) != list(range(1, self.num_customers + 1)):
            raise InvalidSolutionError("the customers are not each visited once")
        if not all(len(route) for route in routes):
            raise InvalidSolutionError("a route is empty")
        if self.vehicles is not None and (
            len(routes) > self.vehicles or (self.fleet == "exact" and len(routes) < self.vehicles)
        ):
            raise InvalidSolutionError(
                f"there are {len(routes)} routes for {self.vehicles} vehicles"
            )


def _per_customer(name: str, given: ArrayLike, size: int) -> Floats:
    array = amounts(name, given, (size,))
    if array[0] != 0:
        raise InputError(f"{name}[0] is {array[0]:g}, but node 0 is the depot. Put a 0 first.")
    return array


def _checked_fleet(vehicles: int | None, fleet: Fleet | None) -> Fleet:
    if fleet is None:
        fleet = "free" if vehicles is None else "exact"
    check_choice("fleet", fleet, ("exact", "at-most", "free"))
    if fleet == "free" and vehicles is not None:
        raise InputError("a free fleet has no number of vehicles. Leave out one of the two.")
    if fleet != "free":
        if vehicles is None:
            raise InputError(f"the fleet is {fleet}, but has no size. Add --vehicles K.")
        check_count("vehicles", vehicles, 1, 1_000_000)
    return fleet


def _is_coarse(given: Floats, rounded: Floats) -> bool:
    nodes = np.arange(len(given))
    nearest = np.where(given > 0, given, np.inf).argmin(axis=1)
    errors = np.abs(rounded[nodes, nearest] - given[nodes, nearest])
    return bool(errors.sum() > _COARSE_ROUNDING * given[nodes, nearest].sum())
