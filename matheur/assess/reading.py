"""Fronts that other tools wrote, as plain text or CSV."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from matheur.assess.columns import forms_groups, is_numeric, is_pandas_header, role_of
from matheur.assess.segments import PiecewiseFront
from matheur.core.arrays import Floats
from matheur.core.checks import suggest
from matheur.core.errors import InputError
from matheur.io.columns import CellError, Column, columns_of
from matheur.io.faults import Faults
from matheur.io.files import PathLike
from matheur.io.names import is_total, key_of, tidy
from matheur.io.numerals import is_ambiguous
from matheur.io.text import MAX_VALUES, over_limit, read_lines, suffix_of

# Neither a column named # nor a spreadsheet's error, such as #DIV/0!, starts a comment.
_COMMENT = re.compile(r"\s*(#(?![,;\t]|N/A|[A-Z/0]+[!?])|%|//|sep=)")
_UNIT = re.compile(r"\W*|[(\[].*[)\]]|k?[gmt]|m?s|h|min|d|days|hours|eur|usd|gbp", re.IGNORECASE)
_MAX_PREAMBLE = 100
_MAX_LINE = 100_000
# Borg and the MOEA Framework write the variables before the objectives, and count both.
_COUNT = re.compile(r"#\s*(?:NumberOf)?(Variables|Objectives)\s*=\s*(\d{1,9})\s*")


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

    Columns such as run, seed or algorithm tell runs apart. Without a header, and outside .csv and
    .tsv files, an empty line or a comment does. `columns` are the objectives, by name or by number
    from 1. By default they are all that hold numbers, except an index. The segments in a CSV of
    ours become places along them.
    """
    methods, names = read_methods(path, lines := read_lines(path), columns)
    fronts = [with_segments(path, lines, run) for runs in methods.values() for run in runs]
    return Fronts(list(map(np.asarray, fronts)), names)


def with_segments(path: PathLike, lines: list[str], values: Floats) -> PiecewiseFront:
    """A run that was read from these lines, with the segments that our own CSV may give it."""
    roles = []
    if values.shape[1] == 2 and any("segment" in key_of(x[:999]) for x in lines[:_MAX_PREAMBLE]):
        rows = _rows(path, lines)[0]
        keys = list(map(key_of, _header(rows[: (first := _first_point(rows))])))
        if {"proven", "segment"} <= set(keys):
            column = keys.index("segment")
            roles = [key_of("".join(row.cells[column : column + 1])) for row in rows[first:]]
    if len(roles) != len(values):
        return PiecewiseFront.sampled(values, np.empty((0, 2, 2)))
    # A spreadsheet may have sorted or dropped rows, and then a start has no end after it.
    starts = [k for k, role in enumerate(roles) if role.endswith(("start", "corner"))]
    ends = [k - 1 for k, role in enumerate(roles) if role.endswith(("end", "corner"))]
    if starts != ends:
        raise InputError.at(path, None, "has a segment that lacks an end. Restore its rows.")
    segments = np.reshape([values[k : k + 2] for k in starts], (-1, 2, 2))
    return PiecewiseFront.sampled(values[[not x.startswith("open") for x in roles]], segments)


def read_methods(
    path: PathLike, lines: list[str], columns: Sequence[str] | None
) -> tuple[dict[str, list[Floats]], tuple[str, ...] | None]:
    """The runs of each method, which is "" if the file names none, and the objectives' names."""
    rows, delimiter = _rows(path, lines)
    first = _first_point(rows)
    above, rows = rows[:first], rows[first:]
    try:
        is_plain = above or delimiter is None or not rows
        if not is_plain and is_pandas_header(rows[0].cells, [row.cells for row in rows[1:]]):
            del rows[0]
    except InputError as error:
        raise InputError.at(path, rows[0].line, str(error)) from None
    header = _header(above)
    if not columns and (count := _own_objectives(header)):
        header, rows = header[:count], [row._replace(cells=row.cells[:count]) for row in rows]
        columns = [str(k + 1) for k in range(count)] if len(set(header)) < count else header
    if not rows and len(header) < 2:
        raise InputError.at(path, None, "holds no points. Give one line of numbers for each.")
    width = max(len(header), len(rows[0].cells) if rows else 0)
    if rows and len(header) < len(rows[0].cells):
        header = []  # a title
    if len(rows) * width > MAX_VALUES:
        raise over_limit(path, f"{MAX_VALUES:,} values")
    with Faults() as faults:
        if len(rows) > 1 and any(map(is_total, rows[-1].cells)):
            fault = "this looks like a row of totals. Remove it."
            faults.add(InputError.at(path, rows.pop().line, fault))
        for row in rows:
            if len(row.cells) > width:
                fault = f"has {len(row.cells)} values, and the first row {width}. Make them equal."
                faults.add(InputError.at(path, row.line, fault))
            row.cells.extend([""] * (width - len(row.cells)))
        cells = [[row.cells[column] for row in rows] for column in range(width)]
        roles = list(map(role_of, header)) or [None] * width
        if columns:
            chosen = _named(path, columns, header, width)
        else:
            chosen = _stated(lines, width) or _numeric(roles, cells)
        names = [tidy(header[column]) for column in chosen] if header else []
        if not columns and len(set(names)) < len(names):
            cure = "Rename one, or pick the objectives by number with --columns."
            faults.add(InputError.at(path, above[-1].line, f"two columns have one name. {cure}"))
        others = [column for column in range(width) if column not in chosen]
        for column in others:
            heading = header[column] if header else f"column {column + 1}"
            if mixture := _mixture(heading, roles[column], cells[column], bool(columns)):
                faults.add(InputError.at(path, None, mixture))
        # Semicolons are used where the comma is the decimal mark, so there 1.250 is in doubt.
        mark = None if delimiter == ";" else "."
        styles = columns_of(dict(enumerate(header)), {k: cells[k] for k in chosen}, mark)
        points = [[_value(path, row, k, styles[k], faults) for k in chosen] for row in rows]
    is_split = not header and suffix_of(path) not in (".csv", ".tsv")
    by_method, by_run = ([k for k in others if roles[k] == role] for role in ("method", "run"))
    runs: dict[str, dict[object, list[list[float]]]] = {}
    method, spellings = "", dict[str, str]()
    for row, point in zip(rows, points, strict=True):
        # A merged cell has its text in the first row alone.
        if name := " ".join(row.cells[k] for k in by_method).strip():
            method = spellings.setdefault(key_of(name).rstrip("."), tidy(name))
        key = (row.block * is_split, *(row.cells[k] for k in by_run))
        runs.setdefault(method, {}).setdefault(key, []).append(point)
    methods = {name: [np.array(run) for run in each.values()] for name, each in runs.items()}
    return methods or {"": [np.empty((0, len(chosen)))]}, tuple(names) if header else None


def _mixture(heading: str, role: str | None, cells: list[str], is_picked: bool) -> str | None:
    """Why the points may not be runs on one instance, going by a column that is no objective."""
    if role == "instance" and len(set(cells)) > 1:
        return f"{heading!r} names several instances. Give each its own file."
    is_grouping = role == "stage" or (role is None and forms_groups(heading, cells))
    if is_grouping and not is_picked and len(set(cells)) > 1:
        cure = "Head it 'method' or 'run', or pick the objectives with --columns to join them."
        return f"{heading!r} splits the points into groups. {cure}"
    return None


def _rows(path: PathLike, lines: list[str]) -> tuple[list[_Row], str | None]:
    numbered = (x for x in reversed(lines) if re.search(r"\d", x) and not _COMMENT.match(x))
    delimiter = _delimiter(next(numbered, None) or next(filter(str.strip, reversed(lines))))
    rows, block = [], 0
    for number, line in enumerate(lines, start=1):
        if len(line) > _MAX_LINE and len(line := _without_solution(line)) > _MAX_LINE:
            fault = f"has more than the limit of {_MAX_LINE:,} characters. Give one point a line."
            raise InputError.at(path, number, fault)
        cells = [] if _COMMENT.match(line) else _cells(line, delimiter)
        if cells and line.count('"') % 2 and re.search(r'(^|[,;\t])"[^"\[{][^"]*+$', line):
            raise InputError.at(path, number, "a cell goes on in the next line. Join the lines.")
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
    """The delimiter of a line of data, or None for spaces."""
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
    if rows and len(unnamed := [x for x in rows[0].cells if not role_of(x)]) < len(rows[0].cells):
        is_numbered = unnamed == list(map(str, range(len(unnamed))))
        if is_numbered and unnamed:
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


def _stated(lines: list[str], width: int) -> list[int]:
    counts = {x[1]: int(x[2]) for x in map(_COUNT.fullmatch, lines[:_MAX_PREAMBLE]) if x}
    is_whole = len(counts) == 2 and sum(counts.values()) == width
    return list(range(counts["Variables"], width)) if is_whole else []


def _own_objectives(header: list[str]) -> int:
    """How many objectives stand before the other columns of our own CSV, or 0 in any other."""
    keys = list(map(key_of, header))
    places = range(1 if keys[-1:] == ["solution"] else 2, len(keys))
    return next((k for k in places if keys[k : k + 2] == ["proven", "status"]), 0)


def _numeric(roles: list[str | None], cells: list[list[str]]) -> list[int]:
    return [k for k, each in enumerate(cells) if not roles[k] and (not each or is_numeric(each))]


def _value(path: PathLike, row: _Row, column: int, style: Column, faults: Faults) -> float:
    try:
        return style.number(row.cells[column])
    except CellError as error:
        fault = f"column {column + 1} holds {error} Or pick the objectives with --columns."
        if is_ambiguous(cell := row.cells[column]):
            cure = "Drop the mark from thousands, or add a 0 to decimals."
            fault = f"{cell} may be thousands or decimals. {cure}"
        faults.add(InputError.at(path, row.line, fault))
        return 0
