"""Which line of a table is its header, and which column each heading stands for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from matheur.io.names import key_of
from matheur.io.units import split_heading, unit_named, words_of

# Sheets and columns of these names are the user's own.
NOTES = ("notes", "note", "remarks", "comments", "comment", "description", "read_me", "readme")
# Headings of a column that counts the rows. pandas writes the last two.
ROW_NUMBER = r"#|n[or°]|num|number|(row|line|s|sl|sr|serial)_?(no|number)|row|index|unnamed_0"
_MAX_TITLE_ROWS = 100

Cells: TypeAlias = tuple[int, dict[int, Any]]


@dataclass(frozen=True)
class Layout:
    """The columns of a table. A sheet that is not `required` may be left out.

    `aliases` are patterns of a column's other headings, the best first, with words joined by _.
    An `is_open` table keeps all further columns. `texts` are the columns in which a cell such as
    1,2 says nothing about the decimal mark. `shares` are those in which 80% is 0.8.
    `other_sheets` may stand beside the table in a workbook.
    """

    columns: tuple[str, ...]
    optional: tuple[str, ...] = ()
    required: bool = True
    aliases: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    is_open: bool = False
    texts: tuple[str, ...] = ()
    shares: tuple[str, ...] = ()
    other_sheets: tuple[str, ...] = ()

    def match(self, heading: object) -> tuple[tuple[int, int], str] | None:
        """How far a heading is from the closest column's name, and that column."""
        known = self.columns + self.optional
        if (key := key_of(heading)) in known:
            return (0, 0), key
        if not re.search(r"[^\d\s.,-]", key):
            return None
        for form, words in enumerate(("_".join(words_of(heading)), split_heading(heading)[0])):
            for column in known:
                for rank, pattern in enumerate((column, *self.aliases.get(column, ()))):
                    if re.fullmatch(pattern, words):
                        return (rank, form + 1), column
        return None

    def assign(self, headings: Mapping[int, Any]) -> dict[int, str]:
        """The column of each heading. Of several for one column, all but the best are others."""
        found = {index: self.match(heading) for index, heading in headings.items()}
        best = {x[1]: x for x in sorted(filter(None, found.values()), reverse=True)}
        columns = {}
        for index, heading in headings.items():
            if (match := found[index]) and best[match[1]] == match:
                columns[index] = match[1]
            elif key_of(heading) in NOTES:
                columns[index] = "notes"
            else:
                columns[index] = text_of(heading) if self.is_open else key_of(heading)
        return columns

    def matches(self, cells: Mapping[int, Any]) -> int:
        """How many of the required columns these headings name."""
        return len({x[1] for x in map(self.match, cells.values()) if x}.intersection(self.columns))


def header_index(lines: list[Cells], layout: Layout) -> int:
    """The first line that names the most columns. What stands above it is a title."""
    counts = []
    for _, cells in lines[:_MAX_TITLE_ROWS]:
        counts.append(layout.matches(cells))
        if counts[-1] == len(layout.columns):
            break
    return counts.index(max(counts))


def split_header(lines: list[Cells], layout: Layout) -> tuple[list[Cells], Cells, list[Cells]]:
    """The title, the header and the rows. A header may have a second line, or a line of units."""
    first = header_index(lines, layout)
    title, (number, headings), rows = lines[:first], lines[first], lines[first + 1 :]
    if title and _has_repeats(headings) and len(title[-1][1]) > 1:
        joined = _joined(title[-1][1], headings)
        if layout.matches(joined) >= layout.matches(headings):
            return title[:-1], (number, joined), rows
    below = rows[0][1] if rows else {}
    units = {at: str(x).strip("()[]") for at, x in below.items() if x != "-"}
    if units and all(map(unit_named, units.values())) and min(headings) not in units:
        with_units = {at: f"{x} ({units[at]})" if at in units else x for at, x in headings.items()}
        return title, (number, with_units), rows[1:]
    is_text = not any(re.match(r"\W*\d", str(x)) for x in below.values())
    if is_text and min(headings) not in below and _has_repeats(below):
        return title, (number, _joined(headings, below)), rows[1:]
    return title, (number, headings), rows


def _has_repeats(cells: Mapping[int, Any]) -> bool:
    keys = [split_heading(cell)[0] for cell in cells.values() if key_of(cell) not in NOTES]
    return len(set(keys)) < len(keys)


def _joined(upper: Mapping[int, Any], lower: Mapping[int, Any]) -> dict[int, Any]:
    """An upper heading spans the columns up to the next one, as a merged cell does."""
    joined, span = {}, ""
    for index in sorted({*upper, *lower}):
        span = upper.get(index, span)
        joined[index] = f"{lower.get(index, '')} {span}".strip()
    return joined


def text_of(cell: object) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
