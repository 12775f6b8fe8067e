"""Recognising, reading and writing routing problems: TSPLIB, classic texts and tables of stops."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from matheur.core.checks import check_count, check_flag, check_number
from matheur.core.errors import InputError
from matheur.instances.input import TABLE_SUFFIXES
from matheur.instances.input.writing import write_by_suffix
from matheur.instances.routing.classic import classic_reader
from matheur.instances.routing.stops import SIDE_TABLES, has_stops, read_stops
from matheur.instances.routing.tsplib import is_tsplib
from matheur.instances.routing.vrp import read_vrp
from matheur.instances.routing.writer import vrp_text
from matheur.io.files import PathLike
from matheur.io.text import stem_of, suffix_of
from matheur.models.routing.data import DEFAULT_OBJECTIVES, Fleet, Rounding
from matheur.models.routing.problem import RoutingProblem
from matheur.models.routing.validation import checked_objectives

# The options that a problem cannot tell from its own fields.
_RECORDED = ("capacity", "length_limit", "rounding", "speed", "customers", "depot")


def is_routing(path: Path) -> bool:
    return is_tsplib(path) or classic_reader(path) is not None or has_stops(path)


def read_routing(
    path: Path,
    *,
    vehicles: int | None = None,
    fleet: Fleet | None = None,
    precision: int | None = None,
    metric_closure: bool = False,
    capacity: float | None = None,
    length_limit: float | None = None,
    matrix: PathLike | None = None,
    depot: str | Sequence[str] | None = None,
    objectives: str | Sequence[str] = DEFAULT_OBJECTIVES,
    rounding: Rounding | None = None,
    speed: float | None = None,
    customers: int | None = None,
    travel_times: PathLike | None = None,
    vehicle_types: PathLike | None = None,
) -> RoutingProblem:
    """Read a routing file of any format. Options count before what the file says."""
    check_flag("metric_closure", metric_closure)
    if speed is not None:
        check_number("speed", speed, 1e-9, 1e15)
    options = {
        "vehicles": vehicles,
        "fleet": fleet,
        "precision": precision,
        "metric_closure": metric_closure,
        "capacity": capacity,
        "length_limit": length_limit,
        "objectives": checked_objectives(objectives),
        "rounding": rounding,
        "speed": speed,
        "customers": customers,
        "depot": depot,
        "matrix": matrix,
        "travel_times": travel_times,
        "vehicle_types": vehicle_types,
    }
    given = {name: value for name, value in options.items() if value is not None}
    recorded = {name: given[name] for name in _RECORDED if name in given}
    is_vrp = is_tsplib(path)
    reader = None if is_vrp else classic_reader(path)
    if not is_vrp and reader is None and (suffix_of(path) in TABLE_SUFFIXES or has_stops(path)):
        if customers is not None:
            raise InputError.at(path, None, "is a table. Remove rows instead of using --customers.")
        problem = read_stops(path, given)
        return problem._read_with(vars(problem)["_reading"] | recorded)
    for name in sorted(given.keys() & {"depot", *SIDE_TABLES}):
        cure = f"Use --{name.replace('_', '-')} with a table of stops."
        raise InputError.at(path, None, f"has its own distances, depots and vehicles. {cure}")
    stated = read_vrp(path, given) if reader is None else reader(path)
    type_of_vehicle = stated.pop("type_of_vehicle", None)
    try:
        problem = RoutingProblem(**_merged({"name": stem_of(path, "routing")} | stated, given))
    except InputError as error:
        raise InputError.at(path, None, str(error)) from error
    vars(problem)["_type_of_vehicle"] = type_of_vehicle
    return problem._read_with(recorded)


def write_routing(problem: RoutingProblem, path: Path) -> None:
    write_by_suffix(problem, path, {".vrp": vrp_text})


def _merged(stated: dict[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a problem, from those of its file and the user's options."""
    if "vehicles" in given or given.get("fleet") == "free":
        stated |= {"vehicles": None, "fleet": None}
    arguments = stated | dict(given)
    if (types := arguments.get("vehicle_types")) is None and "capacity" not in arguments:
        raise InputError("does not say what a vehicle holds. Add --capacity.")
    if types is not None and (capacity := arguments.pop("capacity", None)) is not None:
        if len({each.capacity for each in types}) > 1:
            raise InputError("its vehicles have different capacities. Leave out --capacity.")
        arguments["vehicle_types"] = [replace(each, capacity=capacity) for each in types]
    if (customers := arguments.pop("customers", None)) is not None:
        depots = arguments["depots"]
        check_count("customers", customers, 1, len(arguments["demands"]) - depots)
        kept = slice(depots + customers)
        for name in ("demands", "service_times", "time_windows", "coordinates", "names"):
            if arguments.get(name) is not None:
                arguments[name] = arguments[name][kept]
        for name in ("distances", "travel_times"):
            if arguments.get(name) is not None:
                arguments[name] = arguments[name][kept, kept]
    return arguments
