"""From the cells of a sheet or a CSV file to rows with named columns."""

import math
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from matheur.core.checks import suggest
from matheur.core.errors import InputError
from matheur.io.names import clipped, is_total, key_of
from matheur.io.numerals import decimal_mark, is_ambiguous, number_in

# Sheets and columns of these names are the user's own.
NOTES = ("notes", "note", "remarks", "comments", "comment", "description", "read_me", "readme")
_MAX_TITLE_ROWS = 100
_LARGEST = sys.float_info.max
# As in a spreadsheet.
MAX_ROWS, MAX_COLUMNS = 2**20, 2**14

Cells: TypeAlias = tuple[int, dict[int, Any]]


class Grid(NamedTuple):
    """Filled cells by line and column. `place` lacks only a line's number.

    `mark` sets off decimals, unless the numbers themselves show another.
    """

    place: str
    lines: list[Cells]
    mark: str | None = "."


@dataclass(frozen=True)
class Layout:
    """The columns of a table. A sheet that is not `required` may be left out.

    `aliases` are other headings for them. An `is_open` table keeps all further columns.
    `texts` are the columns in which a cell such as 1,2 says nothing about the decimal mark.
    """

    columns: tuple[str, ...]
    optional: tuple[str, ...] = ()
    required: bool = True
    aliases: Mapping[str, str] = field(default_factory=dict)
    is_open: bool = False
    texts: tuple[str, ...] = ()

    def column(self, heading: object) -> str:
        key = self.aliases.get(key_of(heading), key_of(heading))
        if key in self.columns + self.optional:
            return key
        return "notes" if key in NOTES else text_of(heading) if self.is_open else key

    def matches(self, cells: Mapping[int, Any]) -> int:
        """How many of the required columns these headings name."""
        return len({self.column(cell) for cell in cells.values()}.intersection(self.columns))


@dataclass(frozen=True, slots=True)
class Row:
    """The filled cells of a row, by column. `place` names the file, sheet and row."""

    place: str
    cells: Mapping[str, Any]
    mark: str | None = "."

    def error(self, fault: str) -> InputError:
        return InputError(f"{self.place}: {clipped(fault)}")

    def text(self, column: str) -> str:
        return text_of(self._filled(column))

    def number(self, column: str) -> float:
        try:
            return number_of(self._filled(column), self.mark)
        except CellError as error:
            raise self.error(f"{column} is {error}") from None

    def whole(self, column: str, low: int, high: int) -> int:
        if not (low <= (value := self.number(column)) <= high and value == int(value)):
            raise self.error(f"{column} is {value:.15g}. Give a whole number from {low} to {high}.")
        return int(value)

    def numbers(self, *columns: str) -> dict[str, float]:
        """Those of the columns that are filled."""
        return {column: self.number(column) for column in columns if column in self.cells}

    def _filled(self, column: str) -> Any:
        if column not in self.cells:
            raise self.error(f"{column} is empty. Fill it in.")
        return self.cells[column]


class Table(NamedTuple):
    """`header` has the place of the header, and `others` are an open table's further columns."""

    header: Row
    others: tuple[str, ...]
    rows: list[Row]


class CellError(ValueError):
    """A cell holds no number. The message gives the cell and the cure."""


def number_of(cell: Any, mark: str | None) -> float:
    value = number_in(cell, mark) if isinstance(cell, str) else cell
    if value is None and is_ambiguous(cell):
        cure = "Drop the mark from thousands, or add a 0 to decimals."
        raise CellError(f"{cell!r}, which may be thousands or decimals. {cure}")
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= _LARGEST:
        raise CellError(f"{str(cell)!r:.60}. Give a number, such as 1250.5.")
    return value


def header_index(grid: Grid, layout: Layout) -> int:
    """The first line that names the most columns. What stands above it is a title."""
    counts = [layout.matches(cells) for _, cells in grid.lines[:_MAX_TITLE_ROWS]]
    return counts.index(max(counts))


def table_of(grid: Grid, layout: Layout) -> Table:
    first = header_index(grid, layout)
    (number, headings), *lines = grid.lines[first:]
    columns = {index: layout.column(heading) for index, heading in headings.items()}
    header = Row(f"{grid.place}{number}", dict.fromkeys(columns.values()))
    others = _other_columns(header, list(columns.values()), layout)
    for above, cells in grid.lines[:first]:
        # Sorting a sheet moves its header among the rows, which must not pass for a title.
        if len(cells) >= max(len(layout.columns), 3):
            raise InputError(f"{grid.place}{above}: data stand above the header. Move it up.")
    texts = {index for index, name in columns.items() if name in (*layout.texts, "name", "notes")}
    numbers = (cell for _, cells in lines for index, cell in cells.items() if index not in texts)
    body = Grid(grid.place, lines, decimal_mark(numbers, grid.mark))
    rows = list(_rows(body, columns, headings))
    _refuse_totals(rows, layout)
    return Table(header, others, rows)


def _refuse_totals(rows: list[Row], layout: Layout) -> None:
    """A stop may well be called Total. So it must add up the others, or be last and lack a cell."""
    first = layout.columns[0]
    called = {label for label in {row.cells.get(first, "") for row in rows} if is_total(label)}
    if len(found := [row for row in rows if row.cells.get(first) in called]) != 1:
        return
    total, others = found[0], [row for row in rows if row is not found[0]]
    is_bare = total is rows[-1] and not total.cells.keys() >= set(layout.columns)
    if is_bare or any(_adds_up(total, others, column) for column in total.cells):
        raise total.error("this looks like a row of totals. Remove it, or rename it.")


def _adds_up(total: Row, others: list[Row], column: str) -> bool:
    try:
        parts = [float(row.number(column)) for row in others if column in row.cells]
        return any(parts) and math.isclose(sum(parts), total.number(column), rel_tol=1e-3)
    except InputError:
        return False


def _other_columns(header: Row, names: list[str], layout: Layout) -> tuple[str, ...]:
    known = [*layout.columns, *layout.optional, "notes"]
    others = tuple(name for name in names if name not in known)
    if others and not layout.is_open:
        raise header.error(f"the column {others[0]!r} is unknown. {suggest(others[0], known)}")
    for name in layout.columns:
        if name not in names:
            raise header.error(f"no column is headed {name!r}. Give: {', '.join(layout.columns)}.")
    seen = set()
    for key in map(key_of, names):
        if key in seen and key != "notes":
            raise header.error(f"there are two columns {key!r}. Give one.")
        seen.add(key)
    return others


def _rows(grid: Grid, columns: Mapping[int, str], headings: Mapping[int, Any]) -> Iterator[Row]:
    for number, cells in grid.lines:
        named = {columns.get(index, ""): cell for index, cell in cells.items()}
        row = Row(f"{grid.place}{number}", named, grid.mark)
        if "" in named:
            raise row.error(f"{named['']!r:.60} has no heading. Head its column 'notes'.")
        if named.keys() != {"notes"} and cells != headings:
            yield row


def text_of(cell: object) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
