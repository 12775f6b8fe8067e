"""Workbooks with one table a sheet, however their users keep them."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from matheur.core.checks import suggest
from matheur.core.errors import InputError
from matheur.core.files import write_atomically
from matheur.core.text import MAX_FILE_BYTES, read_bytes

_Line: TypeAlias = tuple[int, dict[int, Any]]

# With a comma before three digits, nobody can tell a decimal from a thousand.
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+|0,\d+|\d+,(\d{1,2}|\d{4,}))([eE][-+]?\d+)?")
# Sheets and columns of these names are the user's own.
_NOTES = ("notes", "remarks", "comments", "description", "read_me", "readme")


class Layout(NamedTuple):
    """The columns of a sheet. A sheet that is not `required` may be left out."""

    columns: tuple[str, ...]
    optional: tuple[str, ...] = ()
    required: bool = True


@dataclass(frozen=True)
class Row:
    """The filled cells of a row, by column. `place` names the file, sheet and row."""

    place: str
    cells: Mapping[str, Any]

    def error(self, fault: str) -> InputError:
        return InputError(f"{self.place}: {fault}")

    def text(self, column: str) -> str:
        value = self._filled(column)
        return str(int(value) if isinstance(value, float) and value.is_integer() else value)

    def number(self, column: str) -> float:
        value = self._filled(column)
        if isinstance(value, str) and _NUMBER.fullmatch(value):
            return float(value.replace(",", "."))
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self.error(f"{column} is {str(value)!r}. Give a number, such as 1250.5.")
        return value

    def numbers(self, *columns: str) -> dict[str, float]:
        """Those of the columns that are filled."""
        return {column: self.number(column) for column in columns if column in self.cells}

    def _filled(self, column: str) -> Any:
        if column not in self.cells:
            raise self.error(f"{column} is empty. Fill it in.")
        return self.cells[column]


def is_workbook(path: Path) -> bool:
    return read_bytes(path).startswith(b"PK\x03\x04")


def read_workbook(path: Path, layouts: Mapping[str, Layout]) -> dict[str, list[Row]]:
    """The rows of each sheet. Empty ones, and sheets or columns of notes, are skipped."""
    tables: dict[str, list[Row]] = {}
    for title, grid in _grids(path).items():
        name, place = key_of(title), f"{path}, sheet {title!r}"
        if name in _NOTES or not grid:
            continue
        if name in tables:
            raise InputError(f"{place}: there are two sheets of this name. Merge them.")
        if name not in layouts:
            raise InputError(f"{place}: the sheet is unknown. {suggest(name, [*layouts, 'notes'])}")
        tables[name] = list(_rows(place, grid, layouts[name]))
    for name, layout in layouts.items():
        if layout.required and name not in tables:
            columns = ", ".join(layout.columns)
            raise InputError.at(path, None, f"has no sheet {name!r}. Add one with: {columns}.")
    return {name: tables.get(name, []) for name in layouts}


def write_workbook(
    path: Path, layouts: Mapping[str, Layout], tables: Mapping[str, Iterable[Sequence[object]]]
) -> None:
    import openpyxl
    from openpyxl.utils.exceptions import IllegalCharacterError

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, layout in layouts.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, row in enumerate([layout.columns + layout.optional, *tables[name]], start=1):
            for column, value in enumerate(row, start=1):
                try:
                    cell = sheet.cell(number, column, value)
                except IllegalCharacterError:
                    raise InputError.at(path, None, f"cannot hold {value!r}. Rename it.") from None
                if isinstance(value, str):
                    cell.data_type = "s"  # never a formula
                if number == 1:
                    sheet.column_dimensions[cell.column_letter].width = max(14, len(str(value)) + 3)
    stream = io.BytesIO()
    book.save(stream)
    write_atomically(path, stream.getvalue())


def tidy(text: str) -> str:
    """A name without stray spaces, and with one encoding of its accents."""
    return unicodedata.normalize("NFC", text).strip()


def key_of(heading: object) -> str:
    """A key or heading, whatever its case and spacing."""
    return re.sub(r"[\s_-]+", "_", str(heading).strip().lower())


def _rows(place: str, grid: dict[int, dict[int, Any]], layout: Layout) -> Iterator[Row]:
    (first, headings), *lines = _without_title(list(grid.items()), layout)
    header = {x: "notes" if key_of(y) in _NOTES else key_of(y) for x, y in headings.items()}
    names, known = list(header.values()), [*layout.columns, *layout.optional, "notes"]
    for name in names:
        if name not in known:
            fault = f"the column {name!r} is unknown. {suggest(name, known)}"
            raise InputError(f"{place}, row {first}: {fault}")
    for name in (*layout.columns, *layout.optional):
        if names.count(name) > 1 or (name in layout.columns and name not in names):
            fault = f"there are {names.count(name)} columns {name!r}. Give one."
            raise InputError(f"{place}, row {first}: {fault}")
    for number, cells in lines:
        row = Row(f"{place}, row {number}", {header.get(x, ""): cell for x, cell in cells.items()})
        if "" in row.cells:
            raise row.error(f"{row.cells['']!r} has no heading. Head its column 'notes'.")
        if row.cells.keys() != {"notes"}:
            yield row


def _without_title(lines: list[_Line], layout: Layout) -> list[_Line]:
    """From the header on, if only short lines stand above it."""
    for index, (_, cells) in enumerate(lines):
        if set(layout.columns) <= set(map(key_of, cells.values())):
            return lines[index:]
        if len(cells) > 2:
            break
    return lines


def _grids(path: Path) -> dict[str, dict[int, dict[int, Any]]]:
    """The filled cells by sheet, row and column. A formula gives its last computed value."""
    data, grids = read_bytes(path), {}
    try:
        values, formulas = _cells(data, computed=True), _cells(data, computed=False)
    except Exception as error:  # a damaged archive fails in many ways
        message = f"is not a readable workbook ({error}). Save it again as .xlsx."
        raise InputError.at(path, None, message) from error
    for title, cells in values.items():
        for row, column in sorted(formulas[title].keys() - cells.keys()):
            if key_of(title) not in _NOTES:
                fault = f"the formula in column {column} has no value. Save it from a spreadsheet."
                raise InputError(f"{path}, sheet {title!r}, row {row}: {fault}")
        grid: dict[int, dict[int, Any]] = {}
        for (row, column), value in cells.items():
            if (content := tidy(value) if isinstance(value, str) else value) != "":
                grid.setdefault(row, {})[column] = content
        grids[title] = grid
    return grids


def _cells(data: bytes, computed: bool) -> dict[str, dict[tuple[int, int], Any]]:
    import openpyxl

    if (
        sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist())
        > MAX_FILE_BYTES
    ):
        raise ValueError(f"it unpacks to more than {MAX_FILE_BYTES >> 20} MiB")
    sheets = {}
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            sheets[sheet.title] = {
                # A formula that gave an empty text has no value, but has the type "str".
                (cell.row, cell.column): "" if cell.value is None else cell.value
                for row in sheet.iter_rows()
                for cell in row
                if cell.value is not None or cell.data_type == "str"
            }
    return sheets
