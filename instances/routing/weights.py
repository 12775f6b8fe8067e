"""The distances of a TSPLIB file, before rounding to the chosen precision."""

from collections.abc import Callable

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.instances.routing.tsplib import Document
from matheur.models.routing.units import euclidean

# Which entries a format lists, in order. Read by columns, a triangle is the other one by rows.
_TRIANGLES: dict[str, Callable[[int], tuple[Ints, ...]]] = {
    "LOWER_ROW": lambda size: np.tril_indices(size, -1),
    "UPPER_COL": lambda size: np.tril_indices(size, -1),
    "LOWER_DIAG_ROW": np.tril_indices,
    "UPPER_DIAG_COL": np.tril_indices,
    "UPPER_ROW": lambda size: np.triu_indices(size, 1),
    "LOWER_COL": lambda size: np.triu_indices(size, 1),
    "UPPER_DIAG_ROW": np.triu_indices,
    "LOWER_DIAG_COL": np.triu_indices,
}


def _offsets(coordinates: Floats) -> Floats:
    return np.abs(coordinates[:, None] - coordinates[None, :])


_METRICS: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": euclidean,
    "CEIL_2D": lambda coordinates: np.ceil(euclidean(coordinates)),
    "FLOOR_2D": lambda coordinates: np.floor(euclidean(coordinates)),
    "ATT": lambda coordinates: np.ceil(np.sqrt((_offsets(coordinates) ** 2).sum(axis=2) / 10)),
    "MAN_2D": lambda coordinates: _offsets(coordinates).sum(axis=2),
    "MAX_2D": lambda coordinates: _offsets(coordinates).max(axis=2),
}


def read_geometry(document: Document, size: int) -> tuple[Floats, Floats | None]:
    """The distances, and the coordinates if there are any. A matrix counts before them."""
    line, kind = document.key("EDGE_WEIGHT_TYPE"), document.word("EDGE_WEIGHT_TYPE")
    if kind == "EXPLICIT":
        drawn = [
            n for n in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if n in document.sections
        ]
        return _matrix(document, size), _coordinates(document, drawn[0], size) if drawn else None
    if kind not in _METRICS:
        choices = ", ".join([*_METRICS, "EXPLICIT"])
        raise document.error(line, f"EDGE_WEIGHT_TYPE {kind} is not modelled. Use {choices}.")
    if "EDGE_WEIGHT_SECTION" in document.sections:
        message = f"EDGE_WEIGHT_TYPE is {kind}, but there is an EDGE_WEIGHT_SECTION too."
        raise document.error(line, f"{message} Write EXPLICIT, or remove the section.")
    coordinates = _coordinates(document, "NODE_COORD_SECTION", size)
    with np.errstate(over="ignore"):
        return _METRICS[kind](coordinates), coordinates


def _coordinates(document: Document, section: str, size: int) -> Floats:
    return np.array([values for _, values in document.node_rows(section, size, 2)])


def _matrix(document: Document, size: int) -> Floats:
    declared, layout = document.key("EDGE_WEIGHT_FORMAT"), document.word("EDGE_WEIGHT_FORMAT")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        choices = ", ".join(["FULL_MATRIX", *_TRIANGLES])
        raise document.error(declared, f"EDGE_WEIGHT_FORMAT {layout} is unknown. Use {choices}.")
    rows = [np.empty(0)]
    for line in document.section("EDGE_WEIGHT_SECTION")[1:]:
        rows.append(np.array(document.numbers(line)))
        if (rows[-1] < 0).any():
            raise document.error(line, f"a distance is {rows[-1].min():g}. Give at least 0.")
    numbers = np.concatenate(rows)
    triangle = size * (size - 1) // 2
    needed = size * size if layout == "FULL_MATRIX" else triangle + size * ("DIAG" in layout)
    if len(numbers) != needed:
        cure = "Correct the matrix, its format or DIMENSION."
        if len(numbers) == triangle:
            cure = (
                "That is a triangle with no diagonal, which gives different problems by rows and "
                "by columns. Write LOWER_ROW or LOWER_COL, whichever is meant."
            )
        message = f"{layout} needs {needed} numbers for {size} nodes, but there are {len(numbers)}."
        raise document.error(declared, f"{message} {cure}")
    if layout == "FULL_MATRIX":
        return numbers.reshape(size, size)
    matrix = np.zeros((size, size))
    entries = _TRIANGLES[layout](size)
    matrix[entries] = matrix[entries[::-1]] = numbers
    return matrix
