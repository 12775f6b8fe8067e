"""The capacitated vehicle routing problem with two objectives (Reiter, 2010, chapter 4).

Partition the customers into routes from and to the depot, each with a load of at most the capacity
and a length of at most the limit. Minimise the total distance, and the length of the longest route,
which is its distance plus its service times.
"""

import hashlib
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from matheur.core.arrays import Floats
from matheur.core.checks import check_count, check_number
from matheur.core.errors import InputError
from matheur.core.front import Objective, Scale, Values
from matheur.core.hooks import ProblemHooks
from matheur.core.problem import Problem
from matheur.core.result import to_data
from matheur.cuts.network import Network, build_network, shortest_paths
from matheur.models.routing import maps, referee
from matheur.models.routing.data import Fleet, RoutingPlan
from matheur.models.routing.units import (
    LOAD_DIGITS,
    amounts,
    euclidean,
    exact,
    great_circle,
    to_units,
    whole_loads,
)
from matheur.models.routing.validation import (
    checked_fleet,
    checked_names,
    is_too_coarse,
    per_customer,
)

if TYPE_CHECKING:
    from matheur.core.encoding import Encoding
    from matheur.core.maps import RouteMap
    from matheur.core.method import Method
    from matheur.exact.zone import ObjectiveSpace, Subproblem

MAX_NODES = 10_001
_COARSE_WARNING = "Warning: rounding wipes out the distances. Raise --precision."
# Up to here, most whole fronts are proven within minutes.
_MAX_PROVABLE_CUSTOMERS = 70
_MAX_RECORDED_NODES = 2000


@dataclass(frozen=True, init=False, eq=False, repr=False)
class RoutingProblem(Problem, ProblemHooks):
    """Serve every customer once, from one depot, with vehicles of one capacity.

    Arrays have one entry a node, with the depot first. Distances and service times are rounded
    half up to `precision` decimals. A route's length is its distance plus its service times; its
    cost is the distance alone. `fleet` says whether there are "exact"ly `vehicles` non-empty
    routes (the default), "at-most" that many, or any number ("free", the default without
    `vehicles`). `geographic` coordinates are latitude and longitude, in degrees.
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
    geographic: bool
    names: tuple[str, ...] | None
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
        geographic: bool = False,
        names: Sequence[str] | None = None,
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
        is_coarse = is_too_coarse(given, travel / 10**precision)
        if metric_closure:
            travel = shortest_paths(travel)
        service_times = np.zeros(size) if service_times is None else service_times
        service = to_units(per_customer("service_times", service_times, size), precision)
        if coordinates is not None:
            coordinates = amounts("coordinates", coordinates, (size, 2), signed=True)
        vars(self).update(
            distances=travel / 10**precision,
            demands=per_customer("demands", demands, size),
            capacity=capacity,
            vehicles=vehicles,
            fleet=checked_fleet(vehicles, fleet),
            length_limit=length_limit,
            service_times=service / 10**precision,
            coordinates=coordinates,
            geographic=bool(geographic),
            names=None if names is None else checked_names(names, size),
            precision=int(precision),
            metric_closure=bool(metric_closure),
            name=name,
        )
        self._read_with({}, [_COARSE_WARNING] * is_coarse)
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        whole_loads(self.demands, capacity)

    @classmethod
    def from_coordinates(
        cls, coordinates: ArrayLike, demands: ArrayLike, capacity: float, **options: Any
    ) -> Self:
        """A problem with straight distances. The options are those of the constructor.

        Between `geographic` coordinates they are kilometres, by default with three decimals.
        """
        size = len(np.atleast_1d(np.asarray(demands, dtype=object)))
        check_count("the number of nodes", size, 2, MAX_NODES)
        places = amounts("coordinates", coordinates, (size, 2), signed=True)
        if options.get("geographic"):
            options = {"precision": 3} | options
        distances = (great_circle if options.get("geographic") else euclidean)(places)
        return cls(distances, demands, capacity, coordinates=places, **options)

    def with_length_limit(self, length_limit: float | None) -> Self:
        """The same problem with another limit on the length of a route."""
        arguments: dict[str, Any] = self._arguments() | {"length_limit": length_limit}
        problem = type(self)(**arguments)
        return problem._read_with(vars(self)["_reading"] | {"length_limit": length_limit})

    def __repr__(self) -> str:
        return f"<RoutingProblem {self.name}: {self.num_customers} customers>"

    @property
    def num_customers(self) -> int:
        return len(self.demands) - 1

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return Objective("cost"), Objective("longest_route")

    def evaluate(self, solution: RoutingPlan) -> Values:
        return referee.values(self, solution)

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
        return {name: getattr(self, name) for name in names} | dict(vars(self)["_reading"])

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
        return [*lines, *vars(self)["_notes"]]

    def default_method(self) -> "Method":
        from matheur.models.routing.anytime import Anytime

        is_provable = self.num_customers <= _MAX_PROVABLE_CUSTOMERS
        return (self.reference_method() if is_provable else None) or Anytime()

    def reference_method(self) -> "Method | None":
        from matheur.models.routing.methods import engine_for

        return engine_for(self)

    def objective_space(self) -> "ObjectiveSpace":
        from matheur.models.routing.bounds import objective_space

        return objective_space(self)

    def subproblem(self) -> "Subproblem":
        from matheur.models.routing.methods import subproblem

        return subproblem(self)

    def encoding(self) -> "Encoding":
        from matheur.models.routing.encoding import GiantTours

        return GiantTours(self._network, self._scale)

    def route_map(self, solution: RoutingPlan) -> "RouteMap":
        return maps.route_map(self, solution)

    def present_solution(self, solution: RoutingPlan) -> RoutingPlan:
        if (names := self.names) is None:
            return RoutingPlan(solution.routes) if solution.stops else solution
        stops = tuple(tuple(names[stop] for stop in route) for route in solution.routes)
        return RoutingPlan(solution.routes, stops)

    def _read_with(self, options: Mapping[str, Any], notes: Sequence[str] = ()) -> Self:
        """Keep the further options of the reader, and what it has to tell the user."""
        vars(self).update(_reading=dict(options), _notes=[*vars(self).get("_notes", ()), *notes])
        return self

    def _arguments(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def to_instance_data(self) -> Any:
        if len(self.demands) > _MAX_RECORDED_NODES:
            return None
        record = self._arguments() | {"metric_closure": False}  # the matrix is closed already
        if self._is_straight():
            del record["distances"]
        return to_data(record)

    def _is_straight(self) -> bool:
        """Whether the distances follow from the coordinates."""
        if self.coordinates is None:
            return False
        with suppress(InputError), np.errstate(over="ignore"):
            straight = (great_circle if self.geographic else euclidean)(self.coordinates)
            rounded = to_units(straight, self.precision) / 10**self.precision
            return np.array_equal(rounded, self.distances)
        return False

    @classmethod
    def from_instance_data(cls, record: Any) -> Self:
        return cls(**record) if "distances" in record else cls.from_coordinates(**record)

    @cached_property
    def _places(self) -> list[list[float]]:
        return list(maps.places_of(self).tolist())

    @cached_property
    def _loads(self) -> list[int]:
        return [int(exact(round(x, LOAD_DIGITS)) * 10**LOAD_DIGITS) for x in self.demands.tolist()]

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
