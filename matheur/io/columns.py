"""The numbers of one column, whose cells settle each other's commas and units."""

import re
import sys
from collections import Counter
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from matheur.io.numerals import decimal_mark, is_ambiguous, number_in
from matheur.io.units import CURRENCIES, split_cell, split_heading, unit_named

# Most large tables are written by programs, and need no look at commas and units.
_PLAIN = re.compile(r"[^\d]*+|-?\d++\.?\d*+([eE][-+]?\d++)?")


class CellError(ValueError):
    """A cell holds no number. The message gives the cell and the cure."""


class Percentage(float):
    """A workbook's 0.8 that is shown as 80%."""


class Column(NamedTuple):
    """How a column writes its numbers.

    `mark` sets off decimals and `thousands` groups digits, where a number does not show which.
    `unit` is that of the heading, or else of the cells. `allowed` are those that a cell may have,
    with "" for none. With `is_percent`, 80 means 80%.
    """

    heading: str = ""
    mark: str | None = "."
    thousands: str | None = None
    unit: str = ""
    allowed: tuple[str, ...] = ("",)
    is_percent: bool = False

    def number(self, cell: Any) -> float:
        value, unit = cell, ""
        if isinstance(cell, str):
            text, unit = split_cell(cell)
            if (value := number_in(text, self.mark)) is None and is_ambiguous(text):
                if self.thousands is None or self.thousands not in text:
                    cure = "Drop the mark from thousands, or add a 0 to decimals."
                    raise CellError(f"{cell!r}, which may be thousands or decimals. {cure}")
                value = number_in(text.replace(self.thousands, ""))
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if not is_number or not abs(value) <= sys.float_info.max:
            raise CellError(f"{str(cell)!r:.60}. Give a number, such as 1250.5.")
        if isinstance(cell, Percentage):
            return float(cell)
        if value and unit not in self.allowed:
            usual = f"the column is in {self.unit}" if self.unit else "the column has no unit"
            raise CellError(f"{str(cell)!r:.60}, but {usual}. Give all its cells one unit.")
        number: float = value
        return float(Decimal(repr(number)) / 100) if unit == "%" or self.is_percent else number


def columns_of(
    headings: Mapping[int, str], cells: Mapping[int, Collection[Any]], mark: str | None
) -> dict[int, Column]:
    """The columns of numbers in one table. `mark` is the decimal mark if no number shows one."""
    given = (x for each in cells.values() for x in each if isinstance(x, str))
    if mark == "." and all(map(_PLAIN.fullmatch, given)):
        return {at: _column(headings.get(at, ""), (), mark, "") for at in cells}
    texts = {
        index: {split_cell(x)[0] for x in each if isinstance(x, str) and ("," in x or "." in x)}
        for index, each in cells.items()
    }
    shown = decimal_mark((text for each in texts.values() for text in each), "")
    columns = {at: _column(headings.get(at, ""), x, mark, shown) for at, x in cells.items()}
    # Once one column has grouped its thousands, a 1,800 in the next is grouped too.
    grouping = {column.thousands for column in columns.values()} - {None}
    if len(grouping) == 1 and shown is not None and shown not in grouping:
        for index in (at for at in columns if any(map(is_ambiguous, texts[at]))):
            column = columns[index]
            is_round = all(text.endswith("0") for text in filter(is_ambiguous, texts[index]))
            if column.thousands is None and (is_round or grouping == {","}):
                columns[index] = column._replace(mark=None, thousands=next(iter(grouping)))
    return columns


def _column(heading: str, cells: Collection[Any], mark: str | None, shown: str | None) -> Column:
    """`shown` is the mark that the table's numbers show: "" for none, and None for both."""
    distinct = dict.fromkeys(x for x in cells if isinstance(x, str))
    parts = [split_cell(cell) for cell in distinct]
    units = Counter(unit for text, unit in parts if unit and text.strip("0.,"))
    usual, stated = max(units, key=units.__getitem__, default=""), split_heading(heading)[1]
    unit = unit_named(stated) or usual
    # Books print the currency in the first row alone. A bare 3 among "2 weeks" may be days.
    may_be_bare = bool(stated) or not unit or unit in (*CURRENCIES, "degrees")
    allowed = (unit, "") if may_be_bare else (unit,)
    column = Column(heading, mark if shown == "" else shown, None, stated or unit, allowed)
    if not (doubtful := [text for text, _ in parts if is_ambiguous(text)]):
        return column
    if (own := decimal_mark((text for text, _ in parts), "")) != "":
        return column._replace(mark=own, thousands={".": ",", ",": ".", None: None}[own])
    if len(separators := {text[-4] for text in doubtful}) > 1:
        return column
    separator = separators.pop()
    if usual in CURRENCIES:
        # Money has no three decimals, except for prices such as $1.250 a litre.
        is_clear = separator != shown and (separator == "," or usual not in "$£")
        return column._replace(mark=None, thousands=separator if is_clear else None)
    # A format that pads 1,200 with zeros would pad 900 as well. So these are thousands.
    is_padded = any(text.endswith("0") for text in doubtful)
    has_hundreds = any(len(text) == 3 and text.isdigit() for text, _ in parts)
    is_grouped = unit in CURRENCIES or (is_padded and has_hundreds)
    is_usual = separator == ("," if column.mark == "." else ".") or unit in ("$", "£")
    return column._replace(thousands=separator) if is_grouped and is_usual else column
