"""One table in a CSV file or a workbook, however its user saved it."""

import csv
import itertools
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from matheur.core.errors import InputError
from matheur.instances.input.headings import NOTES, Cells, Layout, header_index
from matheur.instances.input.rows import MAX_COLUMNS, MAX_ROWS, Grid, Table, table_of
from matheur.instances.input.workbook import grids_of, is_workbook
from matheur.io.faults import Faults
from matheur.io.json_text import is_json
from matheur.io.names import key_of, tidy
from matheur.io.text import over_limit, read_lines

_DELIMITERS = "\t;|,"
_SAMPLE_LINES = 110
_SAMPLE_CELLS = 20_000
# How `csv_text` and spreadsheets keep a text from being run as a formula.
_GUARD = re.compile(r"'(?='*[-=+@])")


def read_table(path: Path, layout: Layout, faults: Faults) -> Table:
    """The rows under the header. A title, empty rows and columns of notes are skipped."""
    table = table_of(read_grid(path, layout), layout, faults)
    if not table.rows:
        raise table.header.error("there are no rows under the header. Add them.")
    return table


def has_columns(path: Path, layout: Layout) -> bool:
    """Whether most columns of the layout are there, so that its reader has the best message."""
    if not is_workbook(path) and is_json(path):
        return False
    return 2 * _matches(read_grid(path, layout, is_sample=True), layout) > len(layout.columns)


def read_grid(path: Path, layout: Layout | None = None, is_sample: bool = False) -> Grid:
    """The filled cells. The layout, if there is one, helps to tell the delimiter."""
    if is_workbook(path):
        sheets = {x: y for x, y in grids_of(path).items() if key_of(x) not in NOTES and y.lines}
        skipped = layout.other_sheets if layout and len(sheets) > 1 else ()
        grids = [grid for title, grid in sheets.items() if key_of(title) not in skipped]
        if len(grids) != 1:
            cure = "Keep one, or name the others 'notes' or 'remarks'."
            raise InputError.at(path, None, f"has {len(grids)} filled sheets. {cure}")
        return grids[0]
    if len(text := read_lines(path)) > MAX_ROWS + 1:
        raise over_limit(path, f"{MAX_ROWS:,} rows")
    if stated := re.fullmatch(r'"?sep=([^"])\W*', text[0], re.IGNORECASE):
        text, delimiter = ["", *text[1:]], stated[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda each: _fit(path, text, each, layout))
    lines = _sample(path, text, delimiter) if is_sample else []
    if not (lines := lines or list(_lines(path, text, delimiter))):
        raise InputError.at(path, None, "has only empty cells. Check that it was saved.")
    # Semicolons are used where the comma is the decimal mark, so there 1.250 is in doubt.
    return Grid(f"{path}, line ", lines, None if delimiter == ";" else ".")


def _matches(grid: Grid, layout: Layout) -> int:
    return layout.matches(grid.lines[header_index(grid.lines, layout)][1])


def _fit(path: Path, text: list[str], delimiter: str, layout: Layout | None) -> int:
    """How well a delimiter splits the first lines. Without a layout, the first that does wins."""
    if not (sample := _sample(path, text, delimiter)):
        return -1
    return len(sample[-1][1]) > 1 if layout is None else _matches(Grid("", sample), layout)


def _sample(path: Path, text: list[str], delimiter: str) -> list[Cells]:
    sample: list[Cells] = []
    lines = _lines(path, text[:_SAMPLE_CELLS], delimiter)
    with suppress(InputError):  # reported when the whole file is read
        for line in itertools.islice(lines, _SAMPLE_LINES):
            sample.append(line)
            if len(sample) * len(line[1]) > _SAMPLE_CELLS:
                break
    return sample


def _lines(path: Path, text: list[str], delimiter: str) -> Iterator[Cells]:
    stream = (f"{line}\n" for line in text)
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for row in reader:
            if len(row) > MAX_COLUMNS:
                fault = f"there are {len(row)} columns, over the limit of {MAX_COLUMNS}."
                raise InputError.at(path, number, f"{fault} Give fewer.")
            cells = enumerate(map(tidy, row), start=1)
            if filled := {index: _unguarded(cell) for index, cell in cells if cell}:
                yield number, filled
            number = reader.line_num + 1
    except csv.Error as error:
        message = f"is not valid CSV ({error}). Check its quotation marks."
        raise InputError.at(path, number, message) from None


def _unguarded(cell: str) -> str:
    return cell[1:] if cell[0] == "'" and _GUARD.match(cell) else cell
