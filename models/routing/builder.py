"""A routing problem, put together from named depots, stops and vehicles."""

from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from matheur.core.checks import check_number, suggest
from matheur.core.errors import InputError
from matheur.io.clock import DAY, Window, minutes_of, window_of
from matheur.io.columns import CellError
from matheur.models.routing.data import VehicleType
from matheur.models.routing.problem import RoutingProblem
from matheur.models.routing.units import amounts, euclidean, great_circle

# Kilometres are kept to the metre, and minutes as finely.
FINE_DIGITS = 3


class _Node(NamedTuple):
    name: str
    place: Any
    window: Window
    demand: float
    service_time: float
    is_depot: bool


class RoutingBuilder:
    """Depots, stops and vehicles by name, in any order.

    A `place` is (x, y), or (latitude, longitude) if `geographic`, and then distances are in km. A
    `window` is a text such as "08:00-12:00", or a pair of times, numbers or None. With clock times
    or on the globe, all times are minutes and a speed is per hour.

    Examples:
        >>> builder = RoutingBuilder()
        >>> builder.add_depot("Yard", (0, 0), window="7:00-18:00")
        >>> builder.add_stop("Mill", (30, 40), demand=5, window=("9:00", "2 pm"), service_time=10)
        >>> builder.add_vehicles("van", capacity=8, number=2, fixed_cost=40)
        >>> builder.build(speed=60, objectives="cost,makespan")
        <RoutingProblem routing: 1 customers>
    """

    def __init__(self, *, geographic: bool = False) -> None:
        self._geographic = self._is_in_minutes = geographic
        self._nodes: dict[str, _Node] = {}
        self._vehicles: list[tuple[VehicleType, str | None]] = []

    def add_depot(self, name: str, place: ArrayLike | None = None, *, window: Any = None) -> None:
        """Its vehicles leave and return within its window."""
        self._add(_Node(name, place, self._window(name, window), 0, 0, True))

    def add_stop(
        self,
        name: str,
        place: ArrayLike | None = None,
        *,
        demand: float = 0,
        window: Any = None,
        service_time: float = 0,
    ) -> None:
        """Service starts within its window."""
        check_number(f"the demand of {name!r}", demand, 0, 1e15)
        check_number(f"the service time of {name!r}", service_time, 0, 1e15)
        self._add(_Node(name, place, self._window(name, window), demand, service_time, False))

    def add_vehicles(
        self,
        name: str = "",
        *,
        capacity: float,
        number: int | None = None,
        fixed_cost: float = 0,
        distance_cost: float = 1,
        depot: str | None = None,
    ) -> None:
        """One type. With no `number` there are as many as needed, with no `depot` at each one."""
        vehicles = VehicleType(capacity, number, fixed_cost, distance_cost, name=name)
        self._vehicles.append((vehicles, depot))

    def build(
        self,
        *,
        distances: ArrayLike | None = None,
        travel_times: ArrayLike | None = None,
        speed: float | None = None,
        **options: Any,
    ) -> RoutingProblem:
        """The problem, whose depots come first. The options are those of `RoutingProblem`.

        Matrices are in the order in which depots and stops were added. With `distances`, no places
        are needed.
        """
        added = list(self._nodes.values())
        order = np.argsort([not each.is_depot for each in added], kind="stable")
        nodes, depots = [added[x] for x in order], [x.name for x in added if x.is_depot]
        if not 0 < len(depots) < len(nodes):
            raise InputError("a problem needs a depot and a stop. Use add_depot and add_stop.")
        units = {"distance": "km"} if self._geographic and distances is None else {}
        windows = [each.window for each in nodes]
        is_timed = any(x.service_time for x in nodes) or set(windows) != {(None, None)}
        if speed is not None or travel_times is not None:
            units |= {"time": "min"} if self._is_in_minutes else {}
        elif self._is_in_minutes and is_timed and "time" not in options.get("units", ()):
            raise InputError("times of day and of service need a speed or travel_times. Give one.")
        units |= options.pop("units", None) or {}
        if speed is not None:
            check_number("speed", speed, 1e-9, 1e15)
        places = None
        if distances is None or any(each.place is not None for each in nodes):
            if missing := [each.name for each in nodes if each.place is None]:
                raise InputError(f"{missing[0]!r} has no place. Give all one, or only distances.")
            places = np.array([each.place for each in nodes])

        def ordered(name: str, matrix: ArrayLike) -> ArrayLike:
            return amounts(name, matrix, (len(nodes), len(nodes)))[np.ix_(order, order)]

        if distances is None:
            assert places is not None
            distances = (great_circle if self._geographic else euclidean)(places)
        else:
            distances = ordered("distances", distances)
        is_in_minutes = units.get("time") == "min"
        options.setdefault("precision", FINE_DIGITS if self._geographic or is_in_minutes else 0)
        if self._vehicles:
            options["vehicle_types"] = self._types(depots)
        return RoutingProblem(
            distances,
            [each.demand for each in nodes],
            service_times=[each.service_time for each in nodes],
            time_windows=np.array(windows),
            coordinates=places,
            geographic=self._geographic,
            names=[each.name for each in nodes],
            depots=len(depots),
            travel_times=None if travel_times is None else ordered("travel_times", travel_times),
            speed=speed / 60 if speed and is_in_minutes else speed,
            units=units,
            **options,
        )

    def _add(self, node: _Node) -> None:
        if node.name in self._nodes:
            raise InputError(f"{node.name!r} is there already. Give each place its own name.")
        if node.place is not None:
            place = amounts(f"the place of {node.name!r}", node.place, (2,), signed=True)
            node = node._replace(place=place)
        self._nodes[node.name] = node

    def _window(self, name: str, given: Any) -> Window:
        if not isinstance(given, str | None) and np.shape(np.array(given, dtype=object)) != (2,):
            raise InputError(f"the window of {name!r} is {given!r}. Give a text or a pair.")
        try:
            if isinstance(given, str):
                opens, closes = window_of(given)
            else:
                opens, closes = (None, None) if given is None else given
            is_clock = [not isinstance(x, Real | None) for x in (opens, closes)]
            opens = minutes_of(opens) if is_clock[0] else opens
            closes = minutes_of(closes) or DAY if is_clock[1] else closes
        except CellError as error:
            raise InputError(f"the window of {name!r} has {error}") from None
        if opens is not None and closes is not None and opens > closes:
            raise InputError(f"the window of {name!r} closes before it opens. Correct it.")
        self._is_in_minutes |= isinstance(given, str) or any(is_clock)
        return opens, closes

    def _types(self, depots: list[str]) -> list[VehicleType]:
        """Vehicles that differ in name alone are one type, which spares the search."""
        types: dict[VehicleType, list[VehicleType]] = {}
        for vehicles, depot in self._vehicles:
            called = f"the vehicles {vehicles.name!r}" if vehicles.name else "some vehicles"
            if depot is None and vehicles.number is not None and len(depots) > 1:
                raise InputError(f"{called} have no depot, and there are several. Name theirs.")
            if depot is not None and depot not in depots:
                raise InputError(
                    f"{called} have the unknown depot {depot!r}. {suggest(depot, depots)}"
                )
            for node in range(len(depots)) if depot is None else [depots.index(depot)]:
                kind = replace(vehicles, number=None, name="", depot=node)
                types.setdefault(kind, []).append(vehicles)
        return [
            replace(
                kind,
                number=None
                if any(x.number is None for x in alike)
                else sum(x.number or 0 for x in alike),
                name=" / ".join(dict.fromkeys(x.name for x in alike if x.name and x.number != 0)),
            )
            for kind, alike in types.items()
        ]
