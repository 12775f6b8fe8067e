"""Reading a routing problem from the keys and sections of a TSPLIB `.vrp` file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.checks import suggest
from matheur.core.errors import InputError
from matheur.instances.routing.tsplib import Document, bounded_numbers, parse
from matheur.instances.routing.weights import read_geometry
from matheur.io.text import stem_of
from matheur.models.routing.data import Fleet
from matheur.models.routing.problem import MAX_NODES, RoutingProblem

_KEYS = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
)
_SECTIONS = (
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DEMAND_SECTION", "DEPOT_SECTION"),
    *("SERVICE_TIME_SECTION", "DISPLAY_DATA_SECTION"),
)
_TYPES = ("CVRP", "DCVRP", "ACVRP", "VRP")
_EXACT_DECIMALS = 3  # as LKH, which brought in EXACT_2D, keeps by default
_NOT_MODELLED = {
    "TIME_WINDOW_SECTION": "time windows",
    "RELEASE_TIME_SECTION": "release times",
    "BACKHAUL_SECTION": "backhauls",
    "PICKUP_AND_DELIVERY_SECTION": "pickups and deliveries",
    "PRIZE_SECTION": "optional customers",
    "CAPACITY_SECTION": "vehicles of different sizes",
    "FIXED_EDGES_SECTION": "fixed edges",
}


def read_vrp(path: Path, options: Mapping[str, Any]) -> RoutingProblem:
    """Read a TSPLIB routing file. The depot becomes node 0, and the customers keep their order."""
    document = parse(path)
    _refuse_what_is_not_modelled(document)
    size = document.count("DIMENSION", 2, MAX_NODES)
    depot = _depot(document, size)
    order = np.array([depot, *(node for node in range(size) if node != depot)])
    demands = _amounts(document, "DEMAND_SECTION", "demand", size, depot)
    capacity = options["capacity"] if "capacity" in options else document.amount("CAPACITY")
    if capacity == 0 and "capacity" not in options:
        raise document.key("CAPACITY").error("CAPACITY is 0. Give a positive number.")
    length_limit = document.amount("DISTANCE") if "DISTANCE" in document.keys else None
    if length_limit == 0:
        message = "DISTANCE is 0, which may or may not mean no limit. Remove the line for none."
        raise document.key("DISTANCE").error(message)
    service_times = _service_times(document, size, depot)
    name = (document.keys["NAME"].text if "NAME" in document.keys else "") or stem_of(
        path, "routing"
    )
    vehicles, fleet = _fleet(document, name, options["vehicles"], options["fleet"])
    distances, coordinates = read_geometry(document, order)
    if (precision := options["precision"]) is None:
        precision = _EXACT_DECIMALS if document.word("EDGE_WEIGHT_TYPE") == "EXACT_2D" else 0
    try:
        return RoutingProblem(
            distances,
            demands[order],
            capacity,
            vehicles=vehicles,
            fleet=fleet,
            length_limit=options.get("length_limit", length_limit),
            service_times=service_times[order],
            coordinates=coordinates,
            precision=precision,
            metric_closure=options["metric_closure"],
            name=name,
        )
    except InputError as error:
        raise InputError.at(path, None, str(error)) from error


def has_free_fleet(name: str) -> bool:
    """Whether a name is of the X set or its relatives, in which k is only a lower bound."""
    return re.fullmatch(r"X(L|ML)?-n\d+-k\d+", name, re.IGNORECASE) is not None


def _refuse_what_is_not_modelled(document: Document) -> None:
    lines = document.keys | {name: section[0] for name, section in document.sections.items()}
    for name, feature in _NOT_MODELLED.items():
        if name in lines:
            message = f"{feature} ({name}) are not modelled. Remove them to solve without."
            raise lines[name].error(message)
    if (kind := document.word("TYPE", "CVRP")) not in _TYPES:
        raise lines["TYPE"].error(f"TYPE {kind} is not modelled. Give a CVRP file.")
    for name, line in lines.items():
        if name not in _KEYS + _SECTIONS:
            message = f"{name} is unknown, and may change the problem. Remove or correct it."
            raise line.error(f"{message} {suggest(name, _KEYS + _SECTIONS)}")


def _depot(document: Document, size: int) -> int:
    if "DEPOT_SECTION" not in document.sections:
        return 0
    heading, *lines = document.sections["DEPOT_SECTION"]
    labels = [(line, label) for line in lines for label in line.numbers()]
    if labels and labels[-1][1] == -1:
        labels.pop()
    depots = [document.node(line, label, size) for line, label in labels]
    if not depots:
        raise heading.error("DEPOT_SECTION names no depot. Add its node's number.")
    if len(depots) > 1:
        message = f"several depots are not modelled, and there are {len(depots)}. Keep one."
        raise heading.error(message)
    return depots[0]


def _amounts(document: Document, section: str, noun: str, size: int, depot: int) -> Floats:
    rows = document.node_rows(section, size, 1)
    for node, (line, (value,)) in enumerate(rows):
        if value < 0:
            raise line.error(f"node {node + 1} has {noun} {value:g}. Give at least 0.")
        if value > 0 and node == depot:
            message = f"the depot, node {node + 1}, has {noun} {value:g}."
            raise line.error(f"{message} Give it 0, or correct DEPOT_SECTION.")
    return np.array([value for _, (value,) in rows])


def _service_times(document: Document, size: int, depot: int) -> Floats:
    has_key = "SERVICE_TIME" in document.keys
    if "SERVICE_TIME_SECTION" in document.sections:
        if has_key:
            message = "SERVICE_TIME and SERVICE_TIME_SECTION are both given. Remove one."
            raise document.key("SERVICE_TIME").error(message)
        return _amounts(document, "SERVICE_TIME_SECTION", "service time", size, depot)
    time = document.amount("SERVICE_TIME") if has_key else 0.0
    if time:
        bounded_numbers(document.key("SERVICE_TIME"))
    return np.where(np.arange(size) == depot, 0, time)


def _fleet(
    document: Document, name: str, vehicles: int | None, fleet: Fleet | None
) -> tuple[int | None, Fleet | None]:
    """The fleet that the options and the file state together. The options count first."""
    if fleet == "free":
        return vehicles, fleet
    if vehicles is not None:
        return vehicles, fleet or "exact"
    if "VEHICLES" in document.keys:
        return document.count("VEHICLES", 1, 1_000_000), fleet or "at-most"
    in_name = re.search(r"-k(\d{1,6})(?!\d)", name, re.IGNORECASE)
    in_comment = re.search(r"NO\.? OF TRUCKS\s*:\s*(\d{1,6})", document.word("COMMENT"))
    if fleet is None and has_free_fleet(name):
        return None, "free"
    stated = in_name or in_comment
    return (int(stated[1]), fleet or "exact") if stated else (None, fleet)
