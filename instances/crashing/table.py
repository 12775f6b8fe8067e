"""A crashing problem as a table with one row a mode."""

from pathlib import Path
from typing import Any

from matheur.core.errors import InputError
from matheur.instances.crashing.names import AmbiguousNamesError, Names
from matheur.instances.input.rows import Layout, Row
from matheur.instances.input.tables import read_table
from matheur.instances.input.workbook import workbook_bytes
from matheur.io.files import csv_text
from matheur.io.names import is_total, key_of, tidy
from matheur.io.places import Place
from matheur.models.crashing.problem import CrashingProblem
from matheur.models.crashing.validation import MAX_COSTS

LAYOUT = Layout(
    ("activity", "predecessors", "duration"),
    optional=("mode",),
    aliases={"task": "activity", "predecessor": "predecessors"},
    is_open=True,
    texts=("activity", "predecessors", "mode"),
)


def read_modes(path: Path) -> tuple[dict[str, Any], dict[Place, Row]]:
    """The data of the JSON format, and the row that each place came from."""
    header, costs, rows = read_table(path, LAYOUT)
    if not costs:
        raise header.error("there is no cost. Add a column for each, after the duration.")
    if len(costs) > MAX_COSTS:
        raise header.error(
            f"there are {len(costs)} costs, over the limit of {MAX_COSTS}. Give fewer."
        )
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row.text("activity"), []).append(row)
    names, activities = Names(groups), []
    sources: dict[Place, Row] = {("costs",): header}
    for index, (name, group) in enumerate(groups.items()):
        sources["activities", index] = group[0]
        sources |= {("activities", index, "modes", at): row for at, row in enumerate(group)}
        modes = [_mode(row, costs) for row in group]
        activities.append({"name": name, "modes": modes, "predecessors": _earlier(group, names)})
    return {"costs": list(costs), "activities": activities}, sources


def _mode(row: Row, costs: tuple[str, ...]) -> dict[str, Any]:
    name = row.text("mode") if "mode" in row.cells else ""
    paid = {cost: amount for cost, amount in row.numbers(*costs).items() if amount}
    return {"duration": row.number("duration"), "costs": paid, "name": name}


def _earlier(group: list[Row], names: Names) -> list[str]:
    def listed(row: Row) -> list[str]:
        try:
            return names.split(row.text("predecessors")) if "predecessors" in row.cells else []
        except AmbiguousNamesError as error:
            raise row.error(str(error)) from None

    first = listed(group[0])
    for row in group[1:]:
        if (again := listed(row)) and set(again) != set(first):
            fault = f"the predecessors of {row.text('activity')!r} differ from its first row's."
            raise row.error(f"{fault} Give them there, and repeat them or leave them empty here.")
    return first


def modes_text(problem: CrashingProblem) -> str:
    return csv_text(_rows(problem))


def modes_bytes(problem: CrashingProblem) -> bytes:
    header, *rows = _rows(problem)
    return workbook_bytes({"modes": Layout(tuple(map(str, header)))}, {"modes": rows})


def _rows(problem: CrashingProblem) -> list[list[object]]:
    """The header and the rows. What a table would lose or garble is refused."""
    names = Names([each.name for each in problem.activities])
    if (loss := _loss(problem)) is not None:
        raise InputError(f"cannot hold {loss}. Write a .json file.")
    has_names = any(mode.name for each in problem.activities for mode in each.modes)
    rows: list[list[object]] = [[*LAYOUT.columns, *problem.costs, *["mode"] * has_names]]
    for activity in problem.activities:
        for index, mode in enumerate(activity.modes):
            amounts = [mode.duration, *(mode.costs.get(name, 0) for name in problem.costs)]
            numbers = [int(each) if each == int(each) else float(each) for each in amounts]
            earlier = "" if index else names.join(activity.predecessors)
            rows.append([activity.name, earlier, *numbers, *[mode.name] * has_names])
    return rows


def _loss(problem: CrashingProblem) -> str | None:
    if problem.options():
        return "a due date or budgets"
    for activity in problem.activities:
        if ";" in activity.name or is_total(activity.name):
            return f"an activity called {activity.name!r}"
    modes = (mode.name for each in problem.activities for mode in each.modes)
    for name in (*problem.costs, *(each.name for each in problem.activities), *modes):
        if name != tidy(name) or "\r" in name:
            return f"the name {name!r}"
    taken = {*LAYOUT.columns, *LAYOUT.optional, "notes"}
    for name in problem.costs:
        if (key := key_of(LAYOUT.column(name))) in taken:
            return f"a cost called {name!r}"
        taken.add(key)
    return None
