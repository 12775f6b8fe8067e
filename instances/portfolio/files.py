"""Reading and writing portfolios, as JSON or as a workbook."""

import dataclasses
import json
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from matheur.core.checks import suggest
from matheur.core.errors import InputError
from matheur.core.files import write_atomically
from matheur.core.result import to_data
from matheur.core.text import read_json
from matheur.instances.portfolio.sheets import LAYOUTS, Sheets, tables_of
from matheur.instances.workbook import Row, is_workbook, key_of, read_workbook, tidy, write_workbook
from matheur.models.portfolio import data as parts
from matheur.models.portfolio.problem import PortfolioProblem
from matheur.models.portfolio.validation import Place, PlacedError

# Below these, keys are the user's names.
_NAMED = ("efficiency", "benefits", "work", "max_per_period", "profiles")
_PARTS: dict[object, Any] = {
    "competencies": parts.Competency,
    "employees": parts.Employee,
    "projects": parts.Project,
    "tasks": parts.Task,
    "interactions": parts.Interaction,
    "logistic": parts.Logistic,
}


def read_portfolio(path: Path, *, stochastic: bool = False) -> PortfolioProblem:
    rows: dict[Place, Row] = {}
    if path.suffix.lower() == ".xlsx" or is_workbook(path):
        sheets = Sheets(read_workbook(path, LAYOUTS))
        data, rows = sheets.data, sheets.rows
    else:
        data = read_json(path)
    try:
        return _problem(_tidied(data, ()), path.name.split(".")[0] or "portfolio", stochastic)
    except PlacedError as error:
        for size in range(len(error.place), 0, -1):
            if (row := rows.get(error.place[:size])) is not None:
                raise row.error(error.fault) from None
        raise InputError.at(path, None, str(error)) from None


def write_portfolio(problem: PortfolioProblem, path: Path) -> None:
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, LAYOUTS, tables_of(problem))
        return
    data = {"problem": problem.kind, "name": problem.name} | to_data(problem)
    del data["stochastic"]
    members = []
    for key, value in data.items():
        text = json.dumps(value, ensure_ascii=False)
        if isinstance(value, list) and value:
            lines = ",\n".join(f"    {json.dumps(each, ensure_ascii=False)}" for each in value)
            text = f"[\n{lines}\n  ]"
        members.append(f'  "{key}": {text}')
    write_atomically(path, "{\n" + ",\n".join(members) + "\n}\n")


def _problem(data: Any, name: str, stochastic: bool) -> PortfolioProblem:
    if not isinstance(data, dict):
        raise PlacedError((), "is not a portfolio. Give one JSON object.")
    if key_of(kind := data.pop("problem", "portfolio")) != "portfolio":
        raise PlacedError(("problem",), f"the problem is {kind!r}. Give a portfolio.")
    if "stochastic" in data:
        raise PlacedError(("stochastic",), "this is an option, not a key. Use --stochastic.")
    try:
        given = {"name": name, **data, "stochastic": stochastic}
        return TypeAdapter(PortfolioProblem).validate_python(given)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the spelling is the cause.
        fault = min(error.errors(), key=lambda each: each["type"] != "unexpected_keyword_argument")
        raise _placed(fault) from None


def _placed(fault: Any) -> PlacedError:
    place = fault["loc"]
    if isinstance(cause := fault.get("ctx", {}).get("error"), PlacedError):
        return cause
    if fault["type"] == "unexpected_keyword_argument":
        owner = next((_PARTS[x] for x in place[-2::-1] if x in _PARTS), PortfolioProblem)
        keys = [each.name for each in dataclasses.fields(owner) if each.name != "stochastic"]
        return PlacedError(place, f"the key {place[-1]!r} is unknown. {suggest(place[-1], keys)}")
    if fault["type"] == "missing":
        return PlacedError(place, "this is missing. Add it.")
    if place[:1] == ("employees",) and place[2:3] == ("capacity",):
        return PlacedError(place[:3], "this is no capacity. Give a number, or one a period.")
    return PlacedError(place, f"{fault['msg']}, and is {fault['input']!r:.40}. Correct it.")


def _tidied(node: Any, place: Place) -> Any:
    """The data without stray spaces, null members, or capitals in the format's own keys."""
    if isinstance(node, bool) and place != ("stochastic",):
        raise PlacedError(place, f"{str(node).lower()} is no number or name. Correct it.")
    if isinstance(node, list):
        return [_tidied(each, (*place, index)) for index, each in enumerate(node)]
    if not isinstance(node, dict):
        return tidy(node) if isinstance(node, str) else node
    is_named, members = any(key in _NAMED for key in place), {}
    for given, value in node.items():
        if (key := tidy(given) if is_named else key_of(given)) in members:
            raise PlacedError((*place, key), f"the key {key!r} stands twice. Keep one.")
        if value is not None or is_named:
            members[key] = _tidied(value, (*place, key))
    return members
