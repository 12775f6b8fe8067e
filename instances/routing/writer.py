"""Writing a routing problem as a `.vrp` file."""

import re
from collections.abc import Iterable, Iterator

from matheur.core.errors import InputError
from matheur.instances.routing import MAX_NUMBER
from matheur.instances.routing.sol import vehicle_types_of
from matheur.instances.routing.vrp import has_free_fleet
from matheur.models.routing.maps import places_of
from matheur.models.routing.problem import RoutingProblem


def vrp_text(problem: RoutingProblem) -> str:
    """A file that gives the same problem when it is read with the same options.

    The format has no names for stops, and no place for latitude and longitude. Precision,
    rounding and objectives are options.
    """
    return "".join(f"{line}\n" for line in _lines(problem))


def _lines(problem: RoutingProblem) -> Iterator[str]:
    # A -kN in the name counts as the fleet, so it must not contradict the real one.
    fleet = f"-k{problem.vehicles}" if problem.fleet == "exact" else ""
    name = re.sub(r"(?i)-k\d+", fleet, " ".join(problem.name.split()))
    yield f"NAME : {name}{'-exact' if fleet and has_free_fleet(name) else ''}"
    if problem.fleet == "exact":
        yield f"COMMENT : No of trucks: {problem.vehicles}"
    kind = "MD" * (problem.depots > 1) + "HF" * problem._has_own_types or "C"
    yield f"TYPE : {kind}VRP{'TW' * (problem.time_windows is not None)}"
    yield f"DIMENSION : {len(problem.demands)}"
    indices = vehicle_types_of(problem) if problem._has_own_types else []
    vehicles = [problem.vehicle_types[x] for x in indices]
    if vehicles and problem.vehicles is not None:
        raise InputError(
            "a .vrp file cannot limit the routes of several vehicle types together. "
            "Write it with a free fleet, and read it with --vehicles."
        )
    yield f"VEHICLES : {len(vehicles)}" if vehicles else f"CAPACITY : {_words([problem.capacity])}"
    if problem.fleet == "at-most":
        yield f"VEHICLES : {problem.vehicles}"
    if problem.length_limit is not None:
        key = "VEHICLES_MAX_DURATION" if problem._features else "DISTANCE"
        yield f"{key} : {_words([problem.length_limit])}"
    if problem._is_straight and not problem.geographic:
        yield "EDGE_WEIGHT_TYPE : EUC_2D"
    else:
        yield "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION"
        yield from map(_words, problem.distances)
    if problem.coordinates is not None:
        yield from _section("NODE_COORD_SECTION", places_of(problem))
    yield from _section("DEMAND_SECTION", problem.demands[:, None])
    if problem.service_times.any():
        yield from _section("SERVICE_TIME_SECTION", problem.service_times[:, None])
    if problem.time_windows is not None:
        yield from _section("TIME_WINDOW_SECTION", problem.time_windows.clip(max=MAX_NUMBER))
    if problem.travel_times is not None:
        yield from _section("TRAVEL_TIME_SECTION", problem.travel_times)
    if vehicles:
        yield from _section("CAPACITY_SECTION", ([x.capacity] for x in vehicles))
        yield from _section("VEHICLES_FIXED_COST_SECTION", ([x.fixed_cost] for x in vehicles))
        rates = ([x.distance_cost] for x in vehicles)
        yield from _section("VEHICLES_UNIT_DISTANCE_COST_SECTION", rates)
        yield from _section("VEHICLES_DEPOT_SECTION", ([x.depot + 1] for x in vehicles))
    yield from ("DEPOT_SECTION", *map(str, range(1, problem.depots + 1)), "-1", "EOF")


def _section(name: str, rows: Iterable[Iterable[float]]) -> Iterator[str]:
    yield name
    yield from (f"{node} {_words(row)}" for node, row in enumerate(rows, start=1))


def _words(values: Iterable[float]) -> str:
    return " ".join(repr(float(value)).removesuffix(".0") for value in values)
