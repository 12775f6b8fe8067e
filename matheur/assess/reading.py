"""Fronts that other tools wrote, as plain text or CSV."""

import csv
import math
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.checks import suggest
from matheur.core.errors import InputError
from matheur.core.files import PathLike
from matheur.core.text import read_text

# Neither a column named # nor a spreadsheet's error, such as #DIV/0!, starts a comment.
_COMMENT = re.compile(r"\s*(#(?![,;\t]|N/A|[A-Z/0]+[!?])|%|sep=)")
_MAX_PREAMBLE = 100
_RUN_COLUMNS = ("run", "seed", "set")
_INDEX_COLUMNS = ("", "#", "id", "index")
_OWN_COLUMNS = ["proven", "status", "solution"]


class Fronts(NamedTuple):
    """The runs in a file, and the names of their objectives if it gives them."""

    runs: list[Floats]
    names: tuple[str, ...] | None


class _Row(NamedTuple):
    line: int
    block: int
    cells: list[str]


def read_fronts(path: PathLike, columns: Sequence[str] | None = None) -> Fronts:
    """Read one point a line, split by spaces, tabs, commas or semicolons, with an optional header.

    A column named run, seed or set tells runs apart. Without a header, and outside .csv and .tsv
    files, an empty line or a comment does. `columns` are the objectives, by name or by number
    from 1. By default they are all that hold numbers, except an index.
    """
    rows = _rows(path)
    first = _first_point(rows)
    header, rows = (rows[first - 1].cells if first else []), rows[first:]
    if not rows and len(header) < 2:
        raise InputError.at(path, None, "holds no points. Give one line of numbers for each.")
    width = max(len(header), len(rows[0].cells) if rows else 0)
    if rows and len(header) < len(rows[0].cells):
        header = []  # a title
    for row in rows:
        if len(row.cells) > width:
            message = f"has {len(row.cells)} values, and the first row {width}. Make them equal."
            raise InputError.at(path, row.line, message)
        row.cells.extend([""] * (width - len(row.cells)))
    words = [cell.lower() for cell in header]
    chosen = _named(path, columns, header, width) if columns else _numeric(words, rows, width)
    label = next((k for k, w in enumerate(words) if w in _RUN_COLUMNS and k not in chosen), None)
    is_split = not header and not {".csv", ".tsv"} & set(Path(str(path).lower()).suffixes)
    runs: dict[object, list[list[float]]] = {}
    for row in rows:
        key = row.block * is_split if label is None else row.cells[label]
        runs.setdefault(key, []).append([_value(path, row, column) for column in chosen])
    arrays = [np.array(points) for points in runs.values()] or [np.empty((0, len(chosen)))]
    return Fronts(arrays, tuple(header[column] for column in chosen) if header else None)


def _rows(path: PathLike) -> list[_Row]:
    lines = read_text(path).split("\n")
    numbered = [x for x in lines if re.search(r"\d", x) and not _COMMENT.match(x)]
    delimiter = _delimiter((numbered or [x for x in lines if x.strip()])[-1])
    rows, block = [], 0
    for number, line in enumerate(lines, start=1):
        cells = [] if _COMMENT.match(line) else _cells(line, delimiter)
        if cells:
            rows.append(_Row(number, block, cells))
        block += not cells
    return rows


def _delimiter(line: str) -> str | None:
    """Read from a line of data. None stands for spaces."""
    line = re.sub(r'"[^"]*"', "0", line).strip()
    if re.fullmatch(r"[-+]?\d+(,\d+)?( +[-+]?\d+(,\d+)?)+", line):
        return None  # decimal commas
    return next((mark for mark in ";\t," if mark in line), None)


def _cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return line.split()
    # The long cell of a solution is of no use here, and may exceed what the csv module takes.
    line = re.sub(r'"[\[{].*', "text", line).strip(" []()")
    cells = [cell.strip() for cell in next(csv.reader([line[:100_000]], delimiter=delimiter), [])]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _first_point(rows: list[_Row]) -> int:
    """Where the data begins. A damaged point must count as data, or it would vanish as a title."""
    marks = [list(map(_looks_numeric, row.cells)) for row in rows[:_MAX_PREAMBLE]]
    if rows and rows[0].cells == ["", *map(str, range(len(rows[0].cells) - 1))]:
        return 1  # pandas numbers the columns that have no names
    first = next((k for k, each in enumerate(marks) if each[0] or sum(each) > 1), len(marks))
    while first and any(marks[first - 1]):
        first -= 1
    return first


def _looks_numeric(cell: str) -> bool:
    return re.match(r"\W{0,3}\d", cell) is not None


def _named(path: PathLike, columns: Sequence[str], header: list[str], width: int) -> list[int]:
    known = {str(k + 1): k for k in range(width)} | {name: k for k, name in enumerate(header)}
    for column in map(str, columns):
        if column not in known:
            raise InputError.at(path, None, f"has no column {column!r}. {suggest(column, known)}")
    return [known[str(column)] for column in columns]


def _numeric(words: list[str], rows: list[_Row], width: int) -> list[int]:
    if words[-3:] == _OWN_COLUMNS:
        return list(range(width - 3))
    return [
        column
        for column in range(width)
        if (not words or words[column] not in _RUN_COLUMNS + _INDEX_COLUMNS)
        and (not rows or any(_looks_numeric(row.cells[column]) for row in rows))
    ]


def _value(path: PathLike, row: _Row, column: int) -> float:
    cell = row.cells[column]
    if (value := _number(cell)) is None or not math.isfinite(value):
        cure = "Give a finite number such as 1234.5, or pick the objectives with --columns."
        raise InputError.at(path, row.line, f"column {column + 1} holds {cell!r:.40}. {cure}")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell):
        message = f"{cell} may be thousands or decimals. Write it with a point, or without a comma."
        raise InputError.at(path, row.line, message)
    return value


def _number(cell: str) -> float | None:
    try:
        return float(unicodedata.normalize("NFKC", cell).replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        return None
