"""A plan on a map."""

import math
from typing import TYPE_CHECKING

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.maps import RouteMap
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.dispatch import Dispatch

if TYPE_CHECKING:
    from matheur.models.routing.problem import RoutingProblem

_LANDMARKS = 300
_KM_A_DEGREE = 111.195


def route_map(problem: "RoutingProblem", plan: RoutingPlan) -> RouteMap:
    dispatch, is_guessed = Dispatch(problem, plan), problem.coordinates is None
    return RouteMap(
        places=problem._places,
        names=dispatch.names,
        panels={"routes": plan.routes},
        tables=dispatch.tables(),
        notes=["The places are estimated from the distances."] if is_guessed else [],
        num_depots=problem.depots,
        route_depots=[each.vehicle.depot for each in dispatch.trips],
        scale_bar=None if is_guessed else _scale_bar(problem),
        timeline=dispatch.timeline(),
        geojson=dispatch.geojson(),
    )


def _scale_bar(problem: "RoutingProblem") -> tuple[float, str] | None:
    """A round length of up to a quarter of the map."""
    factor = _KM_A_DEGREE if problem.geographic else 1
    if not 0 < (most := np.ptp(problem._places, axis=0).max() * factor / 4) < math.inf:
        return None
    power = 10.0 ** math.floor(math.log10(most))
    length = max((x * power for x in (2, 5) if x * power <= most), default=power)
    unit = problem.units.get("distance", "") if problem._is_straight else ""
    return length / factor, f"{length:g} {'km' if problem.geographic else unit}".strip()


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
