"""Workbooks with one table a sheet, however their users keep them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from matheur.core.checks import suggest
from matheur.core.errors import InputError
from matheur.instances.input.headings import NOTES, Layout
from matheur.instances.input.rows import MAX_ROWS, Grid, Table, table_of
from matheur.io.columns import Percentage
from matheur.io.faults import Faults
from matheur.io.files import PathLike
from matheur.io.names import key_of, tidy
from matheur.io.text import MAX_VALUES, once, over_limit, read_bytes, suffix_of

_MAX_UNPACKED_BYTES = 50 * 2**20
_FORMULA = re.compile(rb"[<:]f[\s/>]")


def is_workbook(path: Path) -> bool:
    return suffix_of(path) == ".xlsx" or read_bytes(path).startswith(b"PK\x03\x04")


def read_workbook(path: Path, layouts: Mapping[str, Layout], faults: Faults) -> dict[str, Table]:
    """The table of each sheet. Empty ones, and sheets or columns of notes, are skipped."""
    tables: dict[str, Table] = {}
    for title, grid in grids_of(path).items():
        name, place = key_of(title), f"{path}, sheet {title!r}"
        if name in NOTES or not grid.lines:
            continue
        if name in tables:
            faults.add(InputError(f"{place}: there are two sheets of this name. Merge them."))
        elif name not in layouts:
            cure = suggest(name, [*layouts, "notes"])
            faults.add(InputError(f"{place}: the sheet is unknown. {cure}"))
        else:
            tables[name] = table_of(grid, layouts[name], faults)
    for name, layout in layouts.items():
        if layout.required and name not in tables:
            cure = f"Add one with: {', '.join(layout.columns)}."
            faults.add(InputError.at(path, None, f"has no sheet {name!r}. {cure}"))
    return tables


def workbook_bytes(
    layouts: Mapping[str, Layout], tables: Mapping[str, Iterable[Sequence[object]]]
) -> bytes:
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
                    raise InputError(f"cannot hold {value!r}. Rename it.") from None
                if isinstance(value, str):
                    cell.data_type = "s"  # never a formula
                if number == 1:
                    sheet.column_dimensions[cell.column_letter].width = max(14, len(str(value)) + 3)
    stream = io.BytesIO()
    book.save(stream)
    if _swells(zipfile.ZipFile(stream)):
        raise InputError("would be too large a workbook to read again. Write a .json file.")
    return stream.getvalue()


@once
def grids_of(path: PathLike) -> dict[str, Grid]:
    """The filled cells by sheet, row and column. A formula gives its last computed value."""
    data, grids = read_bytes(path), {}
    try:
        has_formulas = _has_formulas(path, data)
        values = _cells(path, data, computed=True)
        formulas = _cells(path, data, computed=False) if has_formulas else values
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in many ways
        message = f"is not a readable workbook ({error!s:.200}). Save it again as .xlsx."
        raise InputError.at(path, None, message) from error
    for title, cells in values.items():
        for row, column in sorted(formulas[title].keys() - cells.keys()):
            if key_of(title) not in NOTES:
                fault = f"the formula in column {column} has no value. Save it from a spreadsheet."
                raise InputError(f"{path}, sheet {title!r}, row {row}: {fault}")
        grid: dict[int, dict[int, Any]] = {}
        for (row, column), value in cells.items():
            if (content := tidy(value) if isinstance(value, str) else value) != "":
                grid.setdefault(row, {})[column] = content
        # A number typed as text shows nothing of its locale, so 1.250 is in doubt.
        grids[title] = Grid(f"{path}, sheet {title!r}, row ", list(grid.items()), None)
    return grids


def _swells(archive: zipfile.ZipFile) -> bool:
    return sum(each.file_size for each in archive.infolist()) > _MAX_UNPACKED_BYTES


def _has_formulas(path: PathLike, data: bytes) -> bool:
    """Also refuses an archive that would swell, before openpyxl unpacks it."""
    if _swells(archive := zipfile.ZipFile(io.BytesIO(data))):
        raise over_limit(path, f"{_MAX_UNPACKED_BYTES >> 20} MiB when unpacked")
    parts = [archive.open(each).read(each.file_size + 1) for each in archive.infolist()]
    if any(b"<!ENTITY" in part for part in parts):
        raise ValueError("it defines XML entities")
    return any(map(_FORMULA.search, parts))


def _cells(path: PathLike, data: bytes, computed: bool) -> dict[str, dict[tuple[int, int], Any]]:
    import openpyxl

    sheets: dict[str, dict[tuple[int, int], Any]] = {}
    count = 0
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            sheets[sheet.title] = {}
            for number, row in enumerate(sheet.iter_rows(), start=1):
                # openpyxl fills all gaps, so a few cells far apart make many.
                if (count := count + len(row) + 1) > MAX_VALUES or number > MAX_ROWS:
                    raise over_limit(path, f"{MAX_ROWS:,} rows or {MAX_VALUES:,} cells")
                sheets[sheet.title] |= {
                    # A formula that gave an empty text has no value, but has the type "str".
                    (cell.row, cell.column): _value(cell)
                    for cell in row
                    if cell.value is not None or cell.data_type == "str"
                }
    return sheets


def _value(cell: Any) -> Any:
    if type(cell.value) in (int, float) and cell.number_format.endswith("%"):
        return Percentage(cell.value)
    return "" if cell.value is None else cell.value
