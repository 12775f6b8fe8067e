"""What a dispatcher takes away from a plan: tables, a timeline and GeoJSON."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from matheur.core.schedule import Bar, Schedule
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.referee import Trip, trips
from matheur.models.routing.units import LOAD_DIGITS, exact

if TYPE_CHECKING:
    from matheur.models.routing.problem import RoutingProblem

Record = dict[str, object]


class _Visit(NamedTuple):
    """Of a customer, or of the depot at the end. `load` is on board when the vehicle leaves."""

    node: int
    leg: float
    load: float
    set_off: float
    arrival: float
    waiting: float
    start: float
    end: float


class Dispatch:
    """A feasible plan in the user's units. Each route leaves at its best time."""

    def __init__(self, problem: "RoutingProblem", plan: RoutingPlan) -> None:
        self._problem, self._routes = problem, plan.routes
        self.trips = trips(problem, plan)
        self.names = problem.names or tuple(
            str(node) if node >= problem.depots else "depot" + f" {node}" * (problem.depots > 1)
            for node in range(len(problem.demands))
        )
        self._visits = [list(self._along(*x)) for x in zip(plan.routes, self.trips, strict=True)]
        self._types = plan.vehicle_types or (0,) * len(plan.routes)
        self.routes = [self._route(index) for index in range(len(plan.routes))]
        self.stops = [
            self._stop(index, order, visit)
            for index, visits in enumerate(self._visits)
            for order, visit in enumerate(visits[:-1], start=1)
        ]

    def tables(self) -> dict[str, list[list[object]]]:
        units = self._problem._units
        # The routes of a plain problem have had their headings since the first release.
        return {
            "routes": _table(self.routes, units if self._problem._features else {}),
            "stops": _table(self.stops, units),
        }

    def timeline(self) -> Schedule | None:
        """One row a visit, so that the windows of a route do not hide each other."""
        problem = self._problem
        if problem.time_windows is None and problem.travel_times is None:
            return None
        per = 60 if problem._has_clock else 1
        first = min(visits[0].set_off for visits in self._visits)
        last = max(visits[-1].arrival for visits in self._visits)
        bars, windows = [], []
        for number, visits in enumerate(self._visits, start=1):
            for visit in visits:
                is_back = visit.node < problem.depots
                row = f"route {number}: {'back at ' * is_back}{self.names[visit.node]}"
                times = visit.set_off, visit.arrival, visit.start, visit.end
                for k, group in enumerate(("driving", "waiting", "service")):
                    if times[k] < times[k + 1] or (group == "service" and not is_back):
                        label = " to ".join(map(problem._clock, times[k : k + 2]))
                        bars.append(Bar(row, times[k] / per, times[k + 1] / per, group, label))
                if problem.time_windows is not None:
                    opens, closes = problem.time_windows[visit.node].tolist()
                    windows.append(
                        Bar(row, max(opens, first) / per, min(closes, last) / per, "service")
                    )
        label = "hour of the day" if problem._has_clock else _headed("time", problem._units["time"])
        return Schedule(bars=bars, windows=windows, time_label=label)

    def geojson(self) -> dict[str, Any] | None:
        """A line for each route, and a point for each depot and stop."""
        problem = self._problem
        if problem.coordinates is None:
            return None
        places = (
            problem.coordinates[:, ::-1] if problem.geographic else problem.coordinates
        ).tolist()
        shapes: list[tuple[str, object, Record]] = [
            ("LineString", [places[visits[-1].node], *(places[x.node] for x in visits)], record)
            for visits, record in zip(self._visits, self.routes, strict=True)
        ]
        shapes += [("Point", places[x], {"depot": self.names[x]}) for x in range(problem.depots)]
        nodes = (node for route in self._routes for node in route)
        shapes += [("Point", places[x], stop) for x, stop in zip(nodes, self.stops, strict=True)]
        features = [
            {"type": "Feature", "geometry": {"type": kind, "coordinates": at}, "properties": record}
            for kind, at, record in shapes
        ]
        return {"type": "FeatureCollection", "features": features}

    def _along(self, route: Sequence[int], trip: Trip) -> Iterator[_Visit]:
        problem, load, left = self._problem, trip.load, trip.departure
        nodes, digits = (*route, trip.vehicle.depot), problem._time_digits
        for node, leg, arrival, wait in zip(
            nodes, trip.legs, trip.arrivals, trip.waits, strict=True
        ):
            end = arrival + wait + round(problem.service_times[node] * 10**digits)
            load -= problem._loads[node]
            times = (_decimal(x, digits) for x in (left, arrival, wait, arrival + wait, end))
            yield _Visit(
                node, _decimal(leg, problem.precision), _decimal(load, LOAD_DIGITS), *times
            )
            left = end

    def _route(self, index: int) -> Record:
        problem, trip, visits = self._problem, self.trips[index], self._visits[index]
        vehicle, distance = trip.vehicle, _decimal(sum(trip.legs), problem.precision)
        record: Record = {"route": index + 1}
        if problem._features:
            cost = exact(vehicle.fixed_cost) + exact(vehicle.distance_cost) * exact(distance)
            record |= self._vehicle(index) | {
                "depot": self.names[vehicle.depot],
                "departure": self._time(visits[0].set_off),
                "return": self._time(visits[-1].arrival),
                "cost": _plain(float(cost)),
            }
        return record | {
            "load": _decimal(trip.load, LOAD_DIGITS),
            "distance": distance,
            "length": _decimal(trip.duration, problem._time_digits),
            "stops": ", ".join(self.names[stop] for stop in self._routes[index]),
        }

    def _stop(self, index: int, order: int, visit: _Visit) -> Record:
        problem, node = self._problem, visit.node
        record: Record = {"vehicle": index + 1, **self._vehicle(index), "order": order}
        record |= {"stop": self.names[node], "arrival": self._time(visit.arrival)}
        record |= {"waiting": visit.waiting, "departure": self._time(visit.end)}
        if problem.time_windows is not None:
            opens, closes = problem.time_windows[node].tolist()
            record["earliest"] = self._time(opens) if opens else ""
            record["latest"] = self._time(closes) if closes < float("inf") else ""
        record |= {"leg": visit.leg, "demand": _plain(problem.demands[node]), "load": visit.load}
        if problem.coordinates is not None:
            axes = ("latitude", "longitude") if problem.geographic else ("x", "y")
            record |= dict(zip(axes, map(_plain, problem.coordinates[node]), strict=True))
        return record

    def _vehicle(self, index: int) -> Record:
        name = self.trips[index].vehicle.name or self._types[index]
        return {"vehicle type": name} if self._problem._has_own_types else {}

    def _time(self, time: float) -> object:
        return self._problem._clock(time) if self._problem._has_clock else _plain(time)


_QUANTITIES = {"cost": "cost", "load": "load", "demand": "load"}
_QUANTITIES |= dict.fromkeys(("distance", "leg"), "distance")
_QUANTITIES |= dict.fromkeys(("length", "waiting"), "time")
_QUANTITIES |= dict.fromkeys(("arrival", "departure", "return", "earliest", "latest"), "moment")


def _table(records: list[Record], units: dict[str, str]) -> list[list[object]]:
    header = [_headed(x, units.get(_QUANTITIES.get(x, ""), "")) for x in records[0]]
    return [[*header], *([*record.values()] for record in records)]


def _headed(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _decimal(units: int, digits: int) -> float:
    whole, rest = divmod(units, 10**digits)
    return float(units / 10**digits) if rest else int(whole)


def _plain(value: float) -> float:
    return int(value) if value == int(value) else float(value)
