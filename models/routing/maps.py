"""A plan as a dispatcher reads it."""

from typing import TYPE_CHECKING

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.maps import RouteMap
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.referee import trips
from matheur.models.routing.units import LOAD_DIGITS

if TYPE_CHECKING:
    from matheur.models.routing.problem import RoutingProblem

_LANDMARKS = 300


def route_map(problem: "RoutingProblem", plan: RoutingPlan) -> RouteMap:
    names = problem.names or ("depot", *map(str, range(1, problem.num_customers + 1)))
    rows: list[list[object]] = [["route", "load", "distance", "length", "stops"]]
    for number, (route, trip) in enumerate(zip(plan.routes, trips(problem, plan), strict=True), 1):
        load, lengths = trip.load, (sum(trip.legs), trip.duration)
        figures = [_decimal(load, LOAD_DIGITS), *(_decimal(x, problem.precision) for x in lengths)]
        rows.append([number, *figures, ", ".join(names[stop] for stop in route)])
    is_guessed = problem.coordinates is None
    return RouteMap(
        places=problem._places,
        names=names,
        panels={"routes": plan.routes},
        tables={"routes": rows},
        notes=["The places are estimated from the distances."] if is_guessed else [],
    )


def places_of(problem: "RoutingProblem") -> Floats:
    if problem.coordinates is None:
        return estimated_places(problem.distances)
    return flattened(problem.coordinates) if problem.geographic else problem.coordinates


def flattened(degrees: Floats) -> Floats:
    """East and north, at one scale, from latitude and longitude."""
    north, east = degrees.T
    east = (east - east[0] + 180) % 360 - 180  # also across the date line
    return np.column_stack([east * np.cos(np.radians(north.mean())), north])


def estimated_places(distances: Floats) -> Floats:
    """Places that roughly keep the distances, by landmark multidimensional scaling."""
    marks = np.arange(0, len(distances), len(distances) // _LANDMARKS + 1)
    squares = ((distances[:, marks] + distances[marks].T) / 2) ** 2
    squares -= squares[marks].mean(axis=0)
    squares -= squares.mean(axis=1)[:, None]
    spreads, directions = np.linalg.eigh(-squares[marks] / 2)
    is_real = spreads[-2:] > 1e-9 * spreads[-1]
    scales = is_real / np.sqrt(np.where(is_real, spreads[-2:], 1))
    places: Floats = -squares / 2 @ directions[:, -2:] * scales
    return places[:, ::-1]


def _decimal(units: int, digits: int) -> float:
    whole, rest = divmod(units, 10**digits)
    return float(units / 10**digits) if rest else int(whole)
