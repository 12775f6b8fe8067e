"""A table of stops: names, places and demands."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.checks import check_path, suggest
from matheur.core.errors import InputError
from matheur.instances.input.headings import ROW_NUMBER, Layout
from matheur.instances.input.rows import Row, Table
from matheur.instances.input.tables import has_columns, read_table
from matheur.instances.routing import MAX_NUMBER, unmodelled
from matheur.instances.routing.matrix import read_matrix
from matheur.io.faults import Faults
from matheur.io.files import PathLike
from matheur.io.names import tidy
from matheur.io.text import stem_of
from matheur.models.routing.problem import MAX_NODES, RoutingProblem
from matheur.models.routing.units import digits_of, euclidean, great_circle

_PLANE, _GLOBE = ("x", "y"), ("latitude", "longitude")
_STOP = "(stop|customer|cust|client|location|site|store|shop|place|node|company|destination)"
_ALIASES = {
    "name": (
        "stop",
        *(f"{x}(_name)?" for x in ("customer", "client")),
        f"{_STOP}_name",
        f"{_STOP}|kunde",
        f"{_STOP}_(id|no|nr|number|code|#)",
        "id",
        "city|town",
        "address",
        ROW_NUMBER,
    ),
    "demand": (
        "((total|daily|customer|order|delivery)_)?demands?|bedarf",
        "((total|order|delivery)_)?(quantity|qty|load|weight|volume|pallets|parcels|packages|boxes"
        "|crates|cases|units|kg|menge|gewicht)|order_size",
    ),
    "latitude": ("lat", "(gps|geo)_lat(itude)?|breitengrad"),
    "longitude": ("lon|lng|long", "(gps|geo)_(lon|lng|long|longitude)|längengrad"),
    "x": ("x_?(coord|coordinate|pos|position)|(coord|pos)_x|easting",),
    "y": ("y_?(coord|coordinate|pos|position)|(coord|pos)_y|northing",),
    "service_time": (
        "service",
        "(service|stop|unload(ing)?|handling|dwell|visit)_?(time|duration)|duration|unloading",
    ),
}
_LAYOUT = Layout(
    ("name", "demand"), (*_PLANE, *_GLOBE, "service_time"), aliases=_ALIASES, is_open=True
)
# Kilometres are kept to the metre, and so is a matrix that has more decimals.
_FINE_DIGITS = 3


def has_stops(path: Path) -> bool:
    # A project's activities have names too, and may have a weight.
    links = r"(\w+_)?(pred(ecessor)?s?|preced\w+|depend\w+|prerequisites?|vorgänger)(_\w+)?"
    project = Layout(("predecessors",), aliases={"predecessors": (links,)})
    signs = (("name", "demand", "x"), _PLANE, _GLOBE)
    is_similar = any(has_columns(path, Layout(each, aliases=_ALIASES)) for each in signs)
    return is_similar and not has_columns(path, project)


def read_stops(
    path: Path,
    matrix: PathLike | None,
    depot: str | None,
    precision: int | None,
    options: Mapping[str, Any],
) -> RoutingProblem:
    """The depot becomes node 0, and the customers keep their order."""
    reading = {key: options[key] for key in ("capacity", "length_limit") if key in options}
    with Faults() as faults:
        table = read_table(path, _LAYOUT, faults)
        for fault in unmodelled.column_faults(table, _LAYOUT):
            faults.add(table.header.error(fault))
        if "capacity" not in options:
            fault = "does not say what a vehicle holds. Add --capacity."
            faults.add(InputError.at(path, None, fault))
        axes = faults.attempt(_axes, table, matrix is not None) or ()
        if not table.columns.keys() >= set(_LAYOUT.columns):
            faults.stop_if_any()
        names = _names(table, faults)
        first = faults.attempt(_depot, table, names, depot, faults)
        places = [[faults.attempt(_coordinate, row, x) or 0 for x in axes] for row in table.rows]
        demands, service_times = (
            _amounts(table.rows, first, column, faults) for column in ("demand", "service_time")
        )
        travel = None
        if matrix is not None:
            check_path("matrix", matrix)
            matrix = _located(Path(matrix), path)
            reading["matrix"] = _seen_from(matrix, path)
            if len(set(names)) < len(names):
                faults.stop_if_any()
            distances, travel = read_matrix(matrix, names, faults)
        elif axes == _PLANE:
            faults.attempt(unmodelled.check_plane, table, np.array(places, float))
        if service_times.any():
            faults.attempt(unmodelled.check_service_unit, table, travel)
    assert first is not None
    order = [first, *(index for index in range(len(names)) if index != first)]
    coordinates = np.array(places, float)[order] if axes else None
    if matrix is not None:
        distances = distances[np.ix_(order, order)]
        digits = min(digits_of(distances), _FINE_DIGITS)
    else:
        assert coordinates is not None
        distances = (great_circle if axes == _GLOBE else euclidean)(coordinates)
        digits = _FINE_DIGITS if axes == _GLOBE else 0
    try:
        problem = RoutingProblem(
            distances,
            demands[order],
            service_times=service_times[order],
            coordinates=coordinates,
            geographic=axes == _GLOBE,
            names=[names[index] for index in order],
            precision=max(digits, min(digits_of(service_times), _FINE_DIGITS))
            if precision is None
            else precision,
            name=stem_of(path, "stops"),
            **options,
        )
    except InputError as error:
        raise InputError.at(path, None, str(error)) from error
    notes = [f"The depot is {names[first]!r}."]
    if idle := [repr(names[index]) for index in order[1:] if not demands[index]]:
        notes.append(f"These have no demand, and are visited as customers: {', '.join(idle)}.")
    if matrix is None and axes == _GLOBE:
        notes.append("Distances are kilometres along great circles. For roads, add --matrix.")
    notes += table.describe({x: x.replace("_", " ") for x in _LAYOUT.columns + _LAYOUT.optional})
    return problem._read_with(reading | ({} if depot is None else {"depot": depot}), notes)


def _names(table: Table, faults: Faults) -> list[str]:
    if not 2 <= len(table.rows) <= MAX_NODES:
        fault = f"there are {len(table.rows)} stops. Give a depot and 1 to {MAX_NODES - 1} more."
        raise table.header.error(fault)
    names = [faults.attempt(row.text, "name") or "" for row in table.rows]
    seen: dict[str, Row] = {}
    for name, row in zip(names, table.rows, strict=True):
        if name and seen.setdefault(name, row) is not row:
            earlier = seen[name].place.rpartition(", ")[2]
            faults.add(row.error(f"{name!r} already stands on {earlier}. Rename or remove one."))
    return names


def _depot(table: Table, names: list[str], given: str | None, faults: Faults) -> int:
    idle = [index for index, row in enumerate(table.rows) if _is_idle(row)]
    rows, is_idle = enumerate(table.rows), set(idle).__contains__
    marked = [i for i, row in rows if unmodelled.is_marked_depot(table, row, is_idle(i))]
    if given is not None:
        if (name := tidy(str(given))) not in names:
            raise table.header.error(f"--depot {name!r} is no stop. {suggest(name, names)}")
        found = [names.index(name)]
    else:
        called = [index for index, name in enumerate(names) if name.lower() == "depot"]
        found = called or marked[:1] or ([0] if 0 in idle else idle)
    for index in sorted({*idle, *marked} - set(found[:1])):
        if index in marked or unmodelled.is_depot_name(names[index], names[found[0]]):
            fault = f"{names[index]!r} looks like a second depot, beside {names[found[0]]!r}."
            cure = "Remove one, or give it a demand or another name if it is a customer."
            faults.add(table.rows[index].error(f"{fault} Only one depot is modelled. {cure}"))
    if len(found) != 1:
        cure = "Put it first with a demand of 0, or name it with --depot."
        raise table.header.error(f"it is not clear which stop is the depot. {cure}")
    return found[0]


def _is_idle(row: Row) -> bool:
    try:
        return row.is_blank("demand") or not row.number("demand")
    except InputError:  # reported with the demands
        return False


def _axes(table: Table, has_matrix: bool) -> tuple[str, ...]:
    axes = tuple(name for name in (*_PLANE, *_GLOBE) if name in table.columns)
    if axes not in (_PLANE, _GLOBE) and (axes or not has_matrix):
        given = f"the columns {', '.join(axes)} do" if axes else "the columns do"
        cure = "Give x and y, or latitude and longitude, or only --matrix."
        raise table.header.error(f"{given} not give one place a stop. {cure}")
    return axes


def _coordinate(row: Row, axis: str) -> float:
    most = {"latitude": 90, "longitude": 180}.get(axis, MAX_NUMBER)
    if axis in _GLOBE and re.fullmatch(r"-?\d{1,3}[.,]\d{3}", text := row.text(axis)):
        value = float(text.replace(",", "."))  # degrees have no thousands
    else:
        value = row.number(axis)
    if abs(value) > most:
        cure = f"Give degrees from -{most} to {most}." if axis in _GLOBE else "Give less."
        raise row.error(f"{axis} is {value:g}. {cure}")
    return value


def _amounts(rows: Sequence[Row], depot: int | None, column: str, faults: Faults) -> Floats:
    """The depot's cell may be empty, and so may a service time."""
    amounts = np.zeros(len(rows))
    for node, row in enumerate(rows):
        if not row.is_blank(column) or (depot not in (node, None) and column == "demand"):
            amounts[node] = amount = faults.attempt(row.number, column) or 0
            if not 0 <= amount <= (0 if node == depot else MAX_NUMBER):
                span = f"Give from 0 to {MAX_NUMBER:g}."
                cure = "Give the depot 0, or name it with --depot." if node == depot else span
                name = row.cells.get("name", "")
                faults.add(row.error(f"{name!r} has the {column} {amount:g}. {cure}"))
    return amounts


def _located(matrix: Path, stops: Path) -> Path:
    """A result names the matrix as seen from the stops, so that the two can move together."""
    beside = stops.parent / matrix
    return beside if os.path.lexists(beside) and not os.path.lexists(matrix) else matrix


def _seen_from(matrix: Path, stops: Path) -> str:
    with suppress(ValueError):  # on another drive
        matrix = Path(os.path.relpath(matrix.resolve(), stops.parent.resolve()))
    return matrix.as_posix()
