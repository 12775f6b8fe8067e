"""Recognising, reading and writing routing problems: TSPLIB files and tables of stops."""

from pathlib import Path

from matheur.core.checks import check_flag
from matheur.core.errors import InputError
from matheur.instances.input import TABLE_SUFFIXES
from matheur.instances.input.writing import write_by_suffix
from matheur.instances.routing.stops import has_stops, read_stops
from matheur.instances.routing.tsplib import is_tsplib
from matheur.instances.routing.vrp import read_vrp
from matheur.instances.routing.writer import vrp_text
from matheur.io.files import PathLike
from matheur.io.text import suffix_of
from matheur.models.routing.data import Fleet
from matheur.models.routing.problem import RoutingProblem


def is_routing(path: Path) -> bool:
    return is_tsplib(path) or has_stops(path)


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
    depot: str | None = None,
) -> RoutingProblem:
    """Read a TSPLIB file, or a table of stops. Options count before what the file says."""
    check_flag("metric_closure", metric_closure)
    limits = {"capacity": capacity, "length_limit": length_limit}
    given = {name: value for name, value in limits.items() if value is not None}
    options = {"vehicles": vehicles, "fleet": fleet, "metric_closure": metric_closure} | given
    if _is_table(path):
        return read_stops(path, matrix, depot, precision, options)
    if matrix is not None or depot is not None:
        message = "has its own distances and depot. Use --matrix and --depot with a table of stops."
        raise InputError.at(path, None, message)
    problem = read_vrp(path, options | {"precision": precision})
    return problem._read_with(given)


def write_routing(problem: RoutingProblem, path: Path) -> None:
    write_by_suffix(problem, path, {".vrp": vrp_text})


def _is_table(path: Path) -> bool:
    return not is_tsplib(path) and (suffix_of(path) in TABLE_SUFFIXES or has_stops(path))
