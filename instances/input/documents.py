"""Reading and writing a `PlainProblem` as JSON. Other formats build theirs from such data."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol, TypeVar

from matheur.core.errors import InputError
from matheur.core.result import to_data
from matheur.instances.input.fields import built, tidied
from matheur.instances.input.writing import write_by_suffix
from matheur.io.json_text import check_values, is_json, read_json
from matheur.io.names import key_of
from matheur.io.places import Place, PlacedError
from matheur.io.text import read_text, stem_of
from matheur.models.plain import PlainProblem

_Problem = TypeVar("_Problem", bound=PlainProblem)


class Source(Protocol):
    """A row or a line of a file."""

    def error(self, fault: str) -> InputError: ...


def has_keys(path: Path, *keys: str) -> bool:
    """Whether a file is JSON with most of the keys. "a.b" is a key of the first item under a."""
    data = read_json(path) if is_json(path) else None
    found = set()
    for key, value in data.items() if isinstance(data, dict) else ():
        found.add(key_of(key))
        if isinstance(value, list) and value and isinstance(value[0], dict):
            found |= {f"{key_of(key)}.{key_of(inner)}" for inner in value[0]}
    return 2 * len(found.intersection(keys)) > len(keys)


def read_document(problem_type: type[_Problem], path: Path, **options: Any) -> _Problem:
    check_values(path, read_text(path))
    return problem_from(problem_type, path, read_json(path), **options)


def problem_from(
    problem_type: type[_Problem],
    path: Path,
    data: Any,
    sources: Mapping[Place, Source] | None = None,
    **options: Any,
) -> _Problem:
    """The problem in the data of its JSON format. `sources` tell where each place came from.

    Options that are None keep their defaults.
    """
    given = {name: value for name, value in options.items() if value is not None}
    try:
        members = {"name": stem_of(path, problem_type.kind)} | _members(problem_type, data)
        problem: _Problem = built(members | given, problem_type)
    except PlacedError as error:
        if error.place and error.place[0] in problem_type.option_names:
            is_named = error.fault.startswith(str(error.place[0]))
            raise InputError(error.fault if is_named else str(error)) from None
        for size in range(len(error.place), 0, -1):
            if (source := (sources or {}).get(error.place[:size])) is not None:
                raise source.error(error.fault) from None
        raise InputError.at(path, None, str(error)) from None
    return problem


def write_document(problem: PlainProblem, path: Path) -> None:
    write_by_suffix(problem, path, {".json": document_text})


def document_text(problem: PlainProblem) -> str:
    """JSON with one line for each item of a list. Options are not stored."""
    members = []
    for key, value in ({"problem": problem.kind, "name": problem.name} | to_data(problem)).items():
        if key in problem.option_names:
            continue
        text = json.dumps(value, ensure_ascii=False)
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            lines = ",\n".join(f"    {json.dumps(each, ensure_ascii=False)}" for each in value)
            text = f"[\n{lines}\n  ]"
        members.append(f'  "{key}": {text}')
    return "{\n" + ",\n".join(members) + "\n}\n"


def _members(problem_type: type[PlainProblem], data: Any) -> dict[str, Any]:
    kind = problem_type.kind
    if not isinstance(data, dict):
        raise PlacedError((), f"holds no {kind} problem. Give one JSON object.")
    members = {}
    for key, value in data.items():
        if key_of(key) in problem_type.option_names:
            flag = key_of(key).replace("_", "-")
            raise PlacedError((), f"{key!r} is an option, not a key. Use --{flag}.")
        if key_of(key) != "problem":
            members[key] = value
        elif key_of(value) != kind:
            raise PlacedError((key,), f"the problem is {value!r:.40}. This reader takes {kind!r}.")
    return dict(tidied(members, problem_type, ()))
