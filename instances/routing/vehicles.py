"""The table of vehicles that goes with a table of stops."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matheur.core.checks import suggest
from matheur.instances.input.headings import NOTES, Layout, text_of
from matheur.instances.input.rows import Row, Table, table_of
from matheur.instances.input.tables import read_table
from matheur.instances.input.workbook import grids_of, is_workbook
from matheur.instances.routing import MAX_NUMBER
from matheur.io.faults import Faults
from matheur.io.names import key_of
from matheur.io.units import CURRENCIES, LENGTHS, unit_named, words_of

SHEETS = ("vehicles", "vehicle_types", "fleet", "trucks", "fahrzeuge")

_VEHICLE = "(vehicle|truck|van|lorry|fahrzeug)"
_LENGTH = "(km|kilomet(re|er)|mi|mile|m|met(re|er)|(unit_)?(of_)?distance|unit)"
_LAYOUT = Layout(
    ("capacity",),
    ("name", "number", "fixed_cost", "distance_cost", "depot"),
    aliases={
        "capacity": (
            "((max|maximum|load|weight)_)?(capacity|payload|load|weight)|kapazität|nutzlast",
        ),
        "name": (f"({_VEHICLE}_?)?(type|class|kind|typ)", f"{_VEHICLE}(_(name|id))?", "id"),
        "number": (
            f"count|{_VEHICLE}s|quantity|qty|available|units|how_many|anzahl|(number|num|no)_(of_)?({_VEHICLE}s|available)",
        ),
        "fixed_cost": (
            r"fix(ed)?(_?costs?)?(_per_(day|use|route|trip|vehicle))?|(costs?|rate|\W|eur|usd)_per_(day|use|route|trip|vehicle)|(day|daily)_(rate|cost)|fixkosten",
        ),
        "distance_cost": (
            rf"((variable|running)_)?(costs?|rate|price|kosten|\W|eur|usd)_(per_|pro_)?{_LENGTH}|per_{_LENGTH}"
            "|(variable|running|unit_distance|km)_costs?",
        ),
        "depot": ("(home|start)_depot|base|home|warehouse|location|standort",),
    },
    is_open=True,
    texts=("depot",),
)
_HARMLESS = re.compile(r"driver|(licen[cs]e_|number_)?plate|registration|make|model|colou?r|id")
_UNLIMITED = re.compile(r"(?i)any|many|unlimited|inf|∞|as needed")


def vehicle_table(stops: Path, given: Path | None, faults: Faults) -> Table | None:
    """In its own file, or else on a sheet beside the stops."""
    path = given or stops
    sheets = grids_of(path) if is_workbook(path) else {}
    filled = {title: x for title, x in sheets.items() if x.lines and key_of(title) not in NOTES}
    grids = [x for title, x in filled.items() if key_of(title) in SHEETS and len(filled) > 1]
    if not grids and given is None:
        return None
    table = table_of(grids[0], _LAYOUT, faults) if grids else read_table(path, _LAYOUT, faults)
    for heading in table.others:
        if not _HARMLESS.fullmatch(key_of(heading)) and table.cells(heading):
            known = "a name, capacity, number, fixed cost, cost per distance and depot"
            fault = f"the column {heading!r} is not modelled: vehicles have {known}."
            faults.add(table.header.error(f"{fault} Head it 'notes' to solve without."))
    return table


def read_vehicles(
    table: Table, units: Mapping[str, str], depots: Sequence[str], faults: Faults
) -> list[dict[str, Any]]:
    """The arguments of `add_vehicles` for each row. `units` are those of the stops."""
    load, rate = table.unit("capacity"), _heading(table, "distance_cost")
    per = next((x for x in map(unit_named, words_of(rate)) if x in LENGTHS), "")
    stated = ("capacities", load, "load"), ("costs per distance", per, "distance")
    for what, own, theirs in stated:
        if own and units.get(theirs, own) != own:
            fault = f"the {what} go by {own}, and each {theirs} by {units[theirs]}."
            faults.add(table.header.error(f"{fault} Give them one unit."))
    if len(currencies := _currencies(table)) > 1:
        listed = " and ".join(sorted(currencies))
        faults.add(table.header.error(f"costs are in {listed}. Give one."))
    counts = [text_of(x) for x in table.cells("number")]
    if "name" not in table.columns and counts[:3] == ["1", "2", "3"]:
        fault = f"{_heading(table, 'number')!r} may count the vehicles, or name them."
        faults.add(table.header.error(f"{fault} Add a column 'name', or head this one so."))
    is_listed = _is_listed(table)
    rows = (faults.attempt(_vehicles, row, is_listed, depots) for row in table.rows)
    return [each for each in rows if each is not None]


def cost_unit(table: Table) -> str:
    return min(_currencies(table), default="")


def describe_vehicles(table: Table) -> list[str]:
    notes = table.describe({x: x.replace("_", " ") for x in _LAYOUT.columns + _LAYOUT.optional})
    if "number" not in table.columns:
        each = "one vehicle" if _is_listed(table) else "as many vehicles as needed"
        notes.append(f"No column gives a number, so each row stands for {each}.")
    if "fixed_cost" in table.columns and "distance_cost" not in table.columns:
        notes.append("No column gives a cost per distance, so it is 1.")
    return notes


def _heading(table: Table, column: str) -> str:
    return table.columns[column].heading if column in table.columns else ""


def _is_listed(table: Table) -> bool:
    """Whether rows are single vehicles, and not types."""
    is_type = re.search("(?i)typ|class|kind", _heading(table, "name"))
    return "number" not in table.columns and not is_type


def _currencies(table: Table) -> set[str]:
    costs = ("fixed_cost", "distance_cost")
    named = (unit_named(word) for x in costs for word in words_of(_heading(table, x)))
    return {x for x in (*map(table.unit, costs), *named) if x in CURRENCIES}


def _vehicles(row: Row, is_listed: bool, depots: Sequence[str]) -> dict[str, Any]:
    vehicles: dict[str, Any] = {x: row.text(x) for x in ("name", "depot") if not row.is_blank(x)}
    if depots and (home := vehicles.get("depot")) not in (None, *depots):
        alike = [x for x in depots if key_of(x) == key_of(home)]
        if len(alike) != 1:
            raise row.error(f"there is no depot {home!r}. {suggest(str(home), depots)}")
        vehicles["depot"] = alike[0]
    for column in ("capacity", "fixed_cost", "distance_cost"):
        # An empty cost per distance among filled ones may mean 0 as well as 1.
        if column in row.columns and (column != "fixed_cost" or not row.is_blank(column)):
            vehicles[column] = value = row.number(column)
            if not 0 <= value <= MAX_NUMBER or (column == "capacity" and not value):
                raise row.error(f"{column} is {value:g}. Give a positive number.")
    if not row.is_blank("number") and not _UNLIMITED.fullmatch(row.text("number")):
        vehicles["number"] = row.whole("number", 0, 1_000_000)
    return vehicles | ({"number": 1} if is_listed else {})
