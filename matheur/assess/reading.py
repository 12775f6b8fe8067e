"""Fronts that other tools wrote, as plain text or CSV."""

import csv
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.checks import suggest
from matheur.core.errors import InputError
from matheur.io.files import PathLike
from matheur.io.names import is_total, key_of, tidy
from matheur.io.numerals import decimal_mark, is_ambiguous, number_in
from matheur.io.text import MAX_VALUES, over_limit, read_lines, suffix_of

# Neither a column named # nor a spreadsheet's error, such as #DIV/0!, starts a comment.
_COMMENT = re.compile(r"\s*(#(?![,;\t]|N/A|[A-Z/0]+[!?])|%|sep=)")
_UNIT = re.compile(r"\W*|[(\[].*[)\]]|k?[gmt]|m?s|h|min|d|days|hours|eur|usd|gbp", re.IGNORECASE)
_MAX_PREAMBLE = 100
_MAX_LINE = 100_000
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
    rows, delimiter = _rows(path)
    first = _first_point(rows)
    above, rows = rows[:first], rows[first:]
    header = _header(above)
    if not rows and len(header) < 2:
        raise InputError.at(path, None, "holds no points. Give one line of numbers for each.")
    width = max(len(header), len(rows[0].cells) if rows else 0)
    if rows and len(header) < len(rows[0].cells):
        header = []  # a title
    if len(rows) * width > MAX_VALUES:
        raise over_limit(path, f"{MAX_VALUES:,} values")
    if len(rows) > 1 and any(map(is_total, rows[-1].cells)):
        raise InputError.at(path, rows[-1].line, "this looks like a row of totals. Remove it.")
    for row in rows:
        if len(row.cells) > width:
            message = f"has {len(row.cells)} values, and the first row {width}. Make them equal."
            raise InputError.at(path, row.line, message)
        row.cells.extend([""] * (width - len(row.cells)))
    words = [cell.lower() for cell in header]
    chosen = _named(path, columns, header, width) if columns else _numeric(words, rows, width)
    names = [tidy(header[column]) for column in chosen] if header else []
    if not columns and len(set(names)) < len(names):
        cure = "Rename one, or pick the objectives by number with --columns."
        raise InputError.at(path, above[-1].line, f"two columns have one name. {cure}")
    label = next((k for k, w in enumerate(words) if w in _RUN_COLUMNS and k not in chosen), None)
    is_split = not header and suffix_of(path) not in (".csv", ".tsv")
    # Semicolons are used where the comma is the decimal mark, so there 1.250 is in doubt.
    cells = (row.cells[column] for row in rows for column in chosen)
    mark = decimal_mark(cells, None if delimiter == ";" else ".")
    runs: dict[object, list[list[float]]] = {}
    for row in rows:
        key = row.block * is_split if label is None else row.cells[label]
        runs.setdefault(key, []).append([_value(path, row, column, mark) for column in chosen])
    arrays = [np.array(points) for points in runs.values()] or [np.empty((0, len(chosen)))]
    return Fronts(arrays, tuple(names) if header else None)


def _rows(path: PathLike) -> tuple[list[_Row], str | None]:
    lines = read_lines(path)
    numbered = (x for x in reversed(lines) if re.search(r"\d", x) and not _COMMENT.match(x))
    delimiter = _delimiter(next(numbered, None) or next(filter(str.strip, reversed(lines))))
    rows, block = [], 0
    for number, line in enumerate(lines, start=1):
        if len(line) > _MAX_LINE and len(line := _without_solution(line)) > _MAX_LINE:
            fault = f"has more than the limit of {_MAX_LINE:,} characters. Give one point a line."
            raise InputError.at(path, number, fault)
        cells = [] if _COMMENT.match(line) else _cells(line, delimiter)
        if cells:
            rows.append(_Row(number, block, cells))
        block += not cells
    return rows, delimiter


def _header(above: list[_Row]) -> list[str]:
    """The last row above the points, unless that gives the units of the row before it."""
    if len(above) > 1 and len(names := above[-2].cells) >= len(units := above[-1].cells):
        is_named = len(names) > 1 and all(re.search(r"\w", name) for name in names[1:])
        if is_named and all(map(_UNIT.fullmatch, units)):
            return names
    return above[-1].cells if above else []


def _without_solution(line: str) -> str:
    """The long cell of a solution is of no use here, and may exceed what the csv module takes."""
    return re.sub(r'"[\[{].*', "text", line)


def _delimiter(line: str) -> str | None:
    """Read from a line of data. None stands for spaces."""
    line = re.sub(r'"[^"]*"', "0", line)[:_MAX_LINE].strip()
    if re.fullmatch(r"[-+]?\d+(,\d+)?( +[-+]?\d+(,\d+)?)+", line):
        return None  # decimal commas
    return next((mark for mark in ";\t," if mark in line), None)


def _cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return line.split()
    line = _without_solution(line).strip(" ")
    if line.startswith(("[", "(")) and _looks_numeric(line):
        line = line.strip("[](), ")
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter), [])]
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
    loose = {key_of(name): k for name, k in known.items()}
    for column in map(str, columns):
        if key_of(column) not in loose:
            raise InputError.at(path, None, f"has no column {column!r}. {suggest(column, known)}")
    return [known.get(str(column), loose[key_of(column)]) for column in columns]


def _numeric(words: list[str], rows: list[_Row], width: int) -> list[int]:
    if words[-3:] == _OWN_COLUMNS:
        return list(range(width - 3))
    return [
        column
        for column in range(width)
        if (not words or words[column] not in _RUN_COLUMNS + _INDEX_COLUMNS)
        and (not rows or any(_looks_numeric(row.cells[column]) for row in rows))
    ]


def _value(path: PathLike, row: _Row, column: int, mark: str | None) -> float:
    cell = row.cells[column]
    if (value := number_in(cell, mark)) is None and is_ambiguous(cell):
        cure = "Drop the mark from thousands, or add a 0 to decimals."
        raise InputError.at(path, row.line, f"{cell} may be thousands or decimals. {cure}")
    if value is None or not math.isfinite(value):
        cure = "Give a finite number such as 1234.5, or pick the objectives with --columns."
        raise InputError.at(path, row.line, f"column {column + 1} holds {cell!r:.40}. {cure}")
    return value
