"""Reading a routing problem from the keys and sections of a `.vrp` file: TSPLIB's and PyVRP's."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.checks import suggest
from matheur.instances.input.lines import Line
from matheur.instances.routing import MAX_NUMBER
from matheur.instances.routing.tsplib import Document, bounded_numbers, parse
from matheur.instances.routing.weights import read_geometry
from matheur.io.text import stem_of
from matheur.models.routing.data import VehicleType
from matheur.models.routing.problem import MAX_NODES

# Each is a key for all vehicles, or a section with one line a vehicle.
_OF_VEHICLES = ("CAPACITY", "VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_DEPOT")
_DURATION = "VEHICLES_MAX_DURATION"
_KEYS = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "DISTANCE", "SERVICE_TIME"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *(*_OF_VEHICLES, _DURATION),
)
_SECTIONS = (
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DEMAND_SECTION", "DEPOT_SECTION"),
    *("SERVICE_TIME_SECTION", "DISPLAY_DATA_SECTION", "TIME_WINDOW_SECTION", "TRAVEL_TIME_SECTION"),
    *(f"{name}_SECTION" for name in (*_OF_VEHICLES, _DURATION)),
)
_TYPE = re.compile(r"(MD|HF?|FSM)*[AD]?C?VRP(TW)?")
_EXACT_DECIMALS = 3  # as LKH, which brought in EXACT_2D, keeps by default
_MAX_LISTED_VEHICLES = 100_000
_NOT_MODELLED = {
    "RELEASE_TIME": "release times",
    "BACKHAUL": "backhauls",
    "PICKUP_AND_DELIVERY": "pickups and deliveries",
    "PRIZE": "optional customers",
    "MUTUALLY_EXCLUSIVE_GROUP": "groups of customers",
    "FIXED_EDGES": "fixed edges",
    "VEHICLES_ALLOWED_CLIENTS": "customers for certain vehicles",
    "VEHICLES_MAX_DISTANCE": "limits on the distance alone",
    "VEHICLES_RELOAD_DEPOT": "several trips a vehicle",
    "VEHICLES_MAX_RELOADS": "several trips a vehicle",
}


def read_vrp(path: Path, options: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a problem. The depots come first, and the customers keep their order."""
    document = parse(path)
    _refuse_what_is_not_modelled(document)
    size = document.count("DIMENSION", 2, MAX_NODES)
    depots = _depots(document, size)
    order = np.array([*depots, *sorted(set(range(size)) - set(depots))])
    name = document.keys["NAME"].text if "NAME" in document.keys else ""
    arguments = {
        "name": name or stem_of(path, "routing"),
        "depots": len(depots),
        "demands": _amounts(document, "DEMAND_SECTION", "demand", size, depots)[order],
        "length_limit": _length_limit(document),
        "service_times": _service_times(document, size, depots)[order],
        "precision": _EXACT_DECIMALS if document.word("EDGE_WEIGHT_TYPE") == "EXACT_2D" else 0,
    }
    arguments |= _vehicles(document, depots, size, options)
    if "vehicle_types" not in arguments:
        arguments |= _fleet(document, str(arguments["name"]), options)
    arguments["distances"], arguments["coordinates"] = read_geometry(document, order)
    if "TIME_WINDOW_SECTION" in document.sections:
        arguments["time_windows"] = _windows(document, size)[order]
    if "TRAVEL_TIME_SECTION" in document.sections:
        rows = document.node_rows("TRAVEL_TIME_SECTION", size, size)
        arguments["travel_times"] = np.array([x for _, x in rows])[np.ix_(order, order)]
    return arguments


def has_free_fleet(name: str) -> bool:
    """Whether a name is of the X set or its relatives, in which k is only a lower bound."""
    return re.fullmatch(r"X(L|ML)?-n\d+-k\d+", name, re.IGNORECASE) is not None


def _refuse_what_is_not_modelled(document: Document) -> None:
    lines = document.keys | {name: section[0] for name, section in document.sections.items()}
    for name, line in lines.items():
        if feature := _NOT_MODELLED.get(name.removesuffix("_SECTION")):
            raise line.error(f"{feature} ({name}) are not modelled. Remove them to solve without.")
    if not _TYPE.fullmatch(kind := document.word("TYPE", "CVRP")):
        raise lines["TYPE"].error(f"TYPE {kind} is not modelled. Give a CVRP file.")
    if kind.endswith("TW") and "TIME_WINDOW_SECTION" not in lines:
        cure = "Add it, or write CVRP."
        raise lines["TYPE"].error(f"TYPE {kind} needs a TIME_WINDOW_SECTION. {cure}")
    for name in document.keys:
        if f"{name}_SECTION" in lines:
            raise lines[name].error(f"{name} and {name}_SECTION are both given. Remove one.")
    for name, line in lines.items():
        if name not in _KEYS + _SECTIONS:
            message = f"{name} is unknown, and may change the problem. Remove or correct it."
            raise line.error(f"{message} {suggest(name, _KEYS + _SECTIONS)}")


def _depots(document: Document, size: int) -> list[int]:
    if "DEPOT_SECTION" not in document.sections:
        return [0]
    heading, *lines = document.sections["DEPOT_SECTION"]
    labels = [(line, label) for line in lines for label in line.numbers()]
    if labels and labels[-1][1] == -1:
        labels.pop()
    depots = [document.node(line, label, size) for line, label in labels]
    if not depots:
        raise heading.error("DEPOT_SECTION names no depot. Add its node's number.")
    if len(set(depots)) < len(depots):
        raise heading.error("DEPOT_SECTION names a node twice. Remove one.")
    return depots


def _amounts(document: Document, section: str, noun: str, size: int, depots: list[int]) -> Floats:
    rows = document.node_rows(section, size, 1)
    for node, (line, (value,)) in enumerate(rows):
        if value < 0:
            raise line.error(f"node {node + 1} has {noun} {value:g}. Give at least 0.")
        if value > 0 and node in depots:
            message = f"the depot, node {node + 1}, has {noun} {value:g}."
            raise line.error(f"{message} Give it 0, or correct DEPOT_SECTION.")
    return np.array([value for _, (value,) in rows])


def _service_times(document: Document, size: int, depots: list[int]) -> Floats:
    if "SERVICE_TIME_SECTION" in document.sections:
        return _amounts(document, "SERVICE_TIME_SECTION", "service time", size, depots)
    time = document.amount("SERVICE_TIME") if "SERVICE_TIME" in document.keys else 0.0
    if time:
        bounded_numbers(document.key("SERVICE_TIME"))
    return np.where(np.isin(np.arange(size), depots), 0, time)


def _windows(document: Document, size: int) -> Floats:
    rows = document.node_rows("TIME_WINDOW_SECTION", size, 2)
    for line, (opens, closes) in rows:
        if not 0 <= opens <= closes:
            raise line.error(f"the window is {opens:g} to {closes:g}. Give 0 <= start <= end.")
    windows = np.array([ends for _, ends in rows], dtype=float)
    windows[windows[:, 1] == MAX_NUMBER, 1] = np.inf
    return windows


def _length_limit(document: Document) -> float | None:
    limits = _by_vehicle(document, _DURATION)
    if "DISTANCE" in document.keys:
        line = document.key("DISTANCE")
        if document.sections.keys() & {"TIME_WINDOW_SECTION", "TRAVEL_TIME_SECTION"}:
            cure = f"Write {_DURATION} if it does."
            raise line.error(f"DISTANCE may or may not count waiting. {cure}")
        if (limit := document.amount("DISTANCE")) == 0:
            cure = "Remove the line for none."
            raise line.error(f"DISTANCE is 0, which may or may not mean no limit. {cure}")
        limits.append((line, limit))
    for line, limit in limits:
        if limit != limits[0][1]:
            cure = "Give all routes one."
            raise line.error(f"different limits on the length are not modelled. {cure}")
    return limits[0][1] if limits else None


def _by_vehicle(document: Document, name: str) -> list[tuple[Line, float]]:
    """One value for all vehicles, one for each, or none."""
    if name in document.keys:
        return [(document.key(name), document.amount(name))]
    if f"{name}_SECTION" not in document.sections:
        return []
    count = document.count("VEHICLES", 1, _MAX_LISTED_VEHICLES)
    rows = document.node_rows(f"{name}_SECTION", count, 1, "vehicle")
    for line, (value,) in rows:
        if value < 0:
            raise line.error(f"{name} is {value:g}. Give at least 0.")
    return [(line, value) for line, (value,) in rows]


def _vehicles(
    document: Document, depots: list[int], size: int, options: Mapping[str, Any]
) -> dict[str, Any]:
    """The capacity, or the types if the file says more about its vehicles."""
    has_own = "capacity" not in options or "CAPACITY_SECTION" in document.sections
    capacities = _by_vehicle(document, "CAPACITY") if has_own else []
    for line, capacity in capacities:
        if capacity == 0:
            raise line.error("CAPACITY is 0. Give a positive number.")
    holds = [x for _, x in capacities] or [
        options["capacity"] if "capacity" in options else document.amount("CAPACITY")
    ]
    fixed, rates, homes = (_by_vehicle(document, name) for name in _OF_VEHICLES[1:])
    if len(holds) == 1 and not (fixed or rates or homes or "CAPACITY_SECTION" in document.sections):
        return {"capacity": holds[0]}
    if len(depots) > 1 and not homes:
        message = "there are several depots. Add a VEHICLES_DEPOT_SECTION with each vehicle's."
        raise document.section("DEPOT_SECTION")[0].error(message)
    for line, label in homes:
        if document.node(line, label, size) not in depots:
            raise line.error(f"node {label:g} is no depot. Correct it, or DEPOT_SECTION.")
    has_count = "VEHICLES" in document.keys
    count = document.count("VEHICLES", 1, _MAX_LISTED_VEHICLES) if has_count else 0
    columns: list[list[Any]] = [
        holds,
        [x for _, x in fixed] or [0],
        [x for _, x in rates] or [1],
        [depots.index(int(x) - 1) for _, x in homes] or [0],
    ]
    vehicles = [tuple(each[index % len(each)] for each in columns) for index in range(count or 1)]
    numbers = Counter(vehicles)
    indices = {vehicle: index for index, vehicle in enumerate(numbers)}
    types = [VehicleType(x[0], n if count else None, *x[1:]) for x, n in numbers.items()]
    type_of_vehicle = [indices[each] for each in vehicles] if count else None
    return {"vehicle_types": types, "type_of_vehicle": type_of_vehicle}


def _fleet(document: Document, name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The fleet that the file states. A name's is no limit when the vehicles are minimised."""
    if "vehicles" in options or options.get("fleet") == "free":
        return {}
    if "VEHICLES" in document.keys:
        return {"vehicles": document.count("VEHICLES", 1, 1_000_000), "fleet": "at-most"}
    in_name = re.search(r"-k(\d{1,6})(?!\d)", name, re.IGNORECASE)
    in_comment = re.search(r"NO\.? OF TRUCKS\s*:\s*(\d{1,6})", document.word("COMMENT"))
    if "fleet" not in options and (has_free_fleet(name) or "vehicles" in options["objectives"]):
        return {}
    stated = in_name or in_comment
    return {"vehicles": int(stated[1]), "fleet": "exact"} if stated else {}
