"""The time windows and service times in a table of stops, and the unit that they share."""

import datetime
import re
from contextlib import suppress
from typing import Any, NamedTuple

from matheur.instances.input.rows import Row, Table
from matheur.instances.routing import MAX_NUMBER
from matheur.io.clock import DAY, Window, is_open_end, minutes_of, split_date, window_of
from matheur.io.columns import CellError, Column
from matheur.io.faults import Faults
from matheur.io.units import LENGTHS, TIMES, is_date, split_heading

MINUTES_IN = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
# What messages call a length whose unit is not stated.
NO_UNITS = ("distances", "x and y")

_ABOUT = "(time|zeit|window|tw|delivery|deliver|service|slot|arrival|arrive|visit|hours?|at|of)"
_ENDS = {
    "earliest": "earliest|from|start|begin|open|opens|opening|ready|after|not_before|von|ab|early",
    "latest": "latest|to|until|till|end|close|closes|closing|due|due_date"
    "|deadline|before|by|bis|late",
}
_HEADINGS = {
    "window": "((time|delivery|service|arrival)_?)*(windows?|slot)|tw|(zeit|liefer)fenster"
    "|öffnungszeiten|(opening|business|delivery|receiving)_(hours|times)",
} | {end: f"({_ABOUT}_?)*({words})(_?{_ABOUT})*" for end, words in _ENDS.items()}
# These head windows only if every cell has two ends.
_OVER_SPANS = "open(ing)?|hours|times?|(delivery|arrival|liefer)_?(times?|zeit)"
_SPAN = re.compile(r"(\S+?) ?(?:[-\u2013]|to) ?(\S+)")
# A service time of 15:00 is rather minutes and seconds than hours and minutes.
_MAX_SERVICE_HOURS = 5


class Travel(NamedTuple):
    """The units of the distances and of a matrix of times, and whether there is a speed."""

    distance: str
    time: str | None
    has_speed: bool


def window_columns(table: Table) -> dict[str, str]:
    """The heading of "window", "earliest" and "latest". From may as well hold a supplier's name."""
    columns: dict[str, str] = {}
    for heading in table.others:
        # The last word of "opening hours" is no unit.
        bare = split_heading(heading)[0]
        forms = bare, f"{bare}_{table.unit(heading)}"
        roles = [x for x in _HEADINGS if any(re.fullmatch(_HEADINGS[x], f) for f in forms)]
        cells = [x for x in table.cells(heading) if not is_open_end(x)]
        has_times = any(re.search(r"\d", str(x)) or _is_clock(x) for x in cells)
        has_spans = has_times and all(_SPAN.match(str(x)) and not is_date(x) for x in cells)
        if has_spans and re.fullmatch(_OVER_SPANS, bare):
            roles = ["window"]
        if roles and (has_times or not cells or roles[0] == "window"):
            columns.setdefault(roles[0], heading)
    if "window" in columns:  # any others are then refused as unknown times
        return {"window": columns["window"]}
    return columns


def service_unit(table: Table) -> str:
    has_clock = any(map(_is_clock, table.cells("service_time")))
    return "minutes" if has_clock else table.unit("service_time")


def is_in_minutes(table: Table, travel: Travel, has_service: bool) -> bool:
    """Whether times are minutes, or else numbers in the unit of the distances.

    Raises:
        InputError: If the table has times, and nothing says how long travel takes.
    """
    headings, service = window_columns(table).values(), service_unit(table) * has_service
    cells = [x for heading in headings for x in table.cells(heading) if not is_open_end(x)]
    has_clock = any(map(_is_clock, cells)) or any(table.unit(x) in TIMES for x in headings if cells)
    if travel.has_speed or travel.time is not None:
        return bool(has_clock or service or travel.time or travel.distance in (*LENGTHS, *TIMES))
    if travel.distance in MINUTES_IN:
        return bool(cells) or service not in ("", travel.distance)
    is_length, is_other_unit = travel.distance in LENGTHS, travel.distance not in ("", service)
    if has_clock or (cells and is_length):
        given = f"the time windows in {' and '.join(map(repr, headings))} cannot be kept with"
    elif has_service and is_other_unit and (service or is_length):
        given = f"service times{f' in {service}' * bool(service)} cannot be added to"
    else:
        return False
    cure = "Add --speed, or --travel-times with a matrix, or head the column 'notes'."
    raise table.header.error(f"{given} travel in {travel.distance or 'distances'}. {cure}")


def service_time(row: Row) -> float:
    """In the unit of its column. 0:15 is a quarter of an hour."""
    if not _is_clock(cell := row.cells.get("service_time", "")):
        return 0 if row.is_blank("service_time") else row.number("service_time")
    is_plain = row.columns["service_time"].unit not in ("seconds", "hours")
    with suppress(CellError):
        if is_plain and (minutes := minutes_of(cell)) < 60 * _MAX_SERVICE_HOURS:
            return minutes
    raise row.error(f"service_time is {str(cell)!r:.40}. Give a number in the column's unit.")


def read_windows(table: Table, in_minutes: bool, faults: Faults) -> list[Window]:
    columns = window_columns(table)
    cells = [(table.columns[h], cell) for h in columns.values() for cell in table.cells(h)]
    if len(dates := {split_date(cell)[0] for _, cell in cells} - {""}) > 1:
        days = " and ".join(sorted(dates)[:2])
        faults.add(table.header.error(f"the windows lie on {days}. Give one day's stops."))
    # A spreadsheet's time is a share of the day, which shows when the cell loses its format.
    numbers = [x for column, cell in cells if (x := _number(column, cell))]
    are_shares = bool(numbers) and min(numbers) < 1 >= max(numbers)

    def time(column: Column, cell: Any) -> float | None:
        if is_open_end(cell):
            return None
        return _minutes(column, cell, are_shares) if in_minutes else column.number(cell)

    def window(row: Row) -> Window:
        ends: dict[str, float | None] = {}
        for role, heading in columns.items():
            column, cell = table.columns[heading], row.cells.get(heading, "")
            try:
                if role != "window":
                    ends[role] = time(column, cell)
                elif (span := _SPAN.fullmatch(str(cell))) and not _is_clock(cell):
                    ends = {"earliest": time(column, span[1]), "latest": time(column, span[2])}
                else:
                    ends = dict(zip(_ENDS, window_of(cell), strict=True))
            except CellError as error:
                raise row.error(f"{heading!r} has {error}") from None
        opens, closes = ends.get("earliest"), ends.get("latest")
        closes = DAY if in_minutes and closes == 0 else closes
        if not 0 <= (opens or 0) <= (MAX_NUMBER if closes is None else closes):
            clock = "Write 5 pm as 17:00, and 2 am of the next day as 26:00."
            cure = clock if in_minutes else "Correct it."
            raise row.error(f"the window closes before it opens. {cure}")
        return opens, closes

    return [faults.attempt(window, row) or (None, None) for row in table.rows]


def _minutes(column: Column, cell: Any, are_shares: bool) -> float:
    if (number := _number(column, cell)) is None or re.fullmatch(r"0\d\d\d", str(cell)):
        return minutes_of(split_date(cell)[1])
    if column.unit in ("minutes", "seconds"):
        return round(number * MINUTES_IN[column.unit], 3)
    if are_shares and not column.unit:
        return round(number * DAY)
    # 8.30 may be half past eight, and 830 that or a count of minutes.
    if number > 24 or not re.fullmatch(r"\d+([.,](0+|5|75))?", str(cell)):
        raise CellError(f"{cell!r}. Write a time as in 14:30, or head the column with '(min)'.")
    return 60 * number


def _is_clock(cell: object) -> bool:
    if isinstance(cell, datetime.time | datetime.timedelta | datetime.datetime):
        return True
    return re.search(r"(?i)\d:\d|\dh\d|\d ?([ap]\.? ?m|uhr)|noon|midnight", str(cell)) is not None


def _number(column: Column, cell: object) -> float | None:
    try:
        return column.number(cell)
    except CellError:
        return None
