"""A table of stops: names, places and demands."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.checks import check_path, suggest
from matheur.core.errors import InputError
from matheur.instances.input.rows import Layout, Row, Table
from matheur.instances.input.tables import has_columns, read_table
from matheur.instances.routing import MAX_NUMBER
from matheur.instances.routing.matrix import read_matrix
from matheur.io.files import PathLike
from matheur.io.names import key_of, tidy
from matheur.io.text import stem_of
from matheur.models.routing.problem import MAX_NODES, RoutingProblem
from matheur.models.routing.units import digits_of, euclidean, great_circle

_PLANE, _GLOBE = ("x", "y"), ("latitude", "longitude")
_ALIASES = {"stop": "name", "lat": "latitude", "service": "service_time"}
_ALIASES |= dict.fromkeys(("lon", "lng", "long"), "longitude")
_LAYOUT = Layout(
    ("name", "demand"), (*_PLANE, *_GLOBE, "service_time"), aliases=_ALIASES, is_open=True
)
# Columns that would change the problem, and so must not be passed over.
_NOT_MODELLED = re.compile(
    r"window|(?<![a-z])(tw|ready|due|earliest|latest|deadline|open|close|pick_?up|prize|capacity"
    r"|depot|service)"
)
# Kilometres are kept to the metre, and so is a matrix that has more decimals.
_FINE_DIGITS = 3


def has_stops(path: Path) -> bool:
    return has_columns(path, Layout(("name", "demand", "x"), aliases=_ALIASES)) or any(
        has_columns(path, Layout(pair, aliases=_ALIASES)) for pair in (_PLANE, _GLOBE)
    )


def read_stops(
    path: Path,
    matrix: PathLike | None,
    depot: str | None,
    precision: int | None,
    options: Mapping[str, Any],
) -> RoutingProblem:
    """The depot becomes node 0, and the customers keep their order."""
    table = read_table(path, _LAYOUT)
    _check_columns(table)
    if "capacity" not in options:
        raise InputError.at(path, None, "does not say what a vehicle holds. Add --capacity.")
    names = _names(table)
    first = _depot(table, names, depot)
    order = [first, *(index for index in range(len(names)) if index != first)]
    rows, axes = [table.rows[index] for index in order], _axes(table, matrix is not None)
    coordinates = np.array([_place(row, axes) for row in rows]) if axes else None
    demands, service_times = _amounts(rows, "demand"), _amounts(rows, "service_time")
    reading = {key: options[key] for key in ("capacity", "length_limit") if key in options}
    if matrix is not None:
        check_path("matrix", matrix)
        matrix = _located(Path(matrix), path)
        distances = read_matrix(matrix, names)[np.ix_(order, order)]
        digits = min(digits_of(distances), _FINE_DIGITS)
        reading["matrix"] = _seen_from(matrix, path)
    else:
        assert coordinates is not None
        distances = (great_circle if axes == _GLOBE else euclidean)(coordinates)
        digits = _FINE_DIGITS if axes == _GLOBE else 0
    try:
        problem = RoutingProblem(
            distances,
            demands,
            service_times=service_times,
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
    if matrix is None and axes == _GLOBE:
        notes.append("Distances are kilometres along great circles. For roads, add --matrix.")
    if table.others:
        notes.append(f"These columns are not used: {', '.join(map(repr, table.others))}.")
    return problem._read_with(reading | ({} if depot is None else {"depot": depot}), notes)


def _check_columns(table: Table) -> None:
    for heading in table.others:
        missing = [each for each in _LAYOUT.optional if each not in table.header.cells]
        if close := get_close_matches(key_of(heading), missing, n=1, cutoff=0.8):
            fault = f"the column {heading!r} is unknown. Head it {close[0]!r}, or 'notes'."
            raise table.header.error(fault)
        if _NOT_MODELLED.search(key_of(heading)):
            fault = f"the column {heading!r} is not modelled. Head it 'notes' to solve without."
            raise table.header.error(fault)


def _names(table: Table) -> list[str]:
    if not 2 <= len(table.rows) <= MAX_NODES:
        fault = f"there are {len(table.rows)} stops. Give a depot and 1 to {MAX_NODES - 1} more."
        raise table.header.error(fault)
    rows: dict[str, Row] = {}
    for row in table.rows:
        if (name := row.text("name")) in rows:
            earlier = rows[name].place.rpartition(", ")[2]
            raise row.error(f"{name!r} already stands on {earlier}. Rename or remove one.")
        rows[name] = row
    return list(rows)


def _depot(table: Table, names: list[str], given: str | None) -> int:
    if given is not None:
        if (name := tidy(str(given))) not in names:
            raise table.header.error(f"--depot {name!r} is no stop. {suggest(name, names)}")
        return names.index(name)
    called = [index for index, name in enumerate(names) if name.lower() == "depot"]
    idle = [i for i, row in enumerate(table.rows) if not row.numbers("demand").get("demand")]
    if len(found := called or ([0] if 0 in idle else idle)) != 1:
        cure = "Put it first with a demand of 0, or name it with --depot."
        raise table.header.error(f"it is not clear which stop is the depot. {cure}")
    return found[0]


def _axes(table: Table, has_matrix: bool) -> tuple[str, ...]:
    axes = tuple(name for name in (*_PLANE, *_GLOBE) if name in table.header.cells)
    if axes not in (_PLANE, _GLOBE) and (axes or not has_matrix):
        given = f"the columns {', '.join(axes)} do" if axes else "the columns do"
        cure = "Give x and y, or latitude and longitude, or only --matrix."
        raise table.header.error(f"{given} not give one place a stop. {cure}")
    return axes


def _place(row: Row, axes: tuple[str, ...]) -> list[float]:
    place = [row.number(axis) for axis in axes]
    for axis, value, most in zip(axes, place, (90, 180), strict=True):
        if abs(value) > (most if axes == _GLOBE else MAX_NUMBER):
            cure = f"Give degrees from -{most} to {most}." if axes == _GLOBE else "Give less."
            raise row.error(f"{axis} is {value:g}. {cure}")
    return place


def _amounts(rows: Sequence[Row], column: str) -> Floats:
    """The depot comes first. Its cell may be empty, and so may a service time."""
    amounts = np.zeros(len(rows))
    for node, row in enumerate(rows):
        if column in row.cells or (node > 0 and column == "demand"):
            amounts[node] = amount = row.number(column)
            if not 0 <= amount <= (MAX_NUMBER if node else 0):
                span = f"Give from 0 to {MAX_NUMBER:g}."
                cure = span if node else "Give the depot 0, or name it with --depot."
                raise row.error(f"{row.text('name')!r} has the {column} {amount:g}. {cure}")
    return amounts


def _located(matrix: Path, stops: Path) -> Path:
    """A result names the matrix as seen from the stops, so that the two can move together."""
    beside = stops.parent / matrix
    return beside if os.path.lexists(beside) and not os.path.lexists(matrix) else matrix


def _seen_from(matrix: Path, stops: Path) -> str:
    with suppress(ValueError):  # on another drive
        matrix = Path(os.path.relpath(matrix.resolve(), stops.parent.resolve()))
    return matrix.as_posix()
