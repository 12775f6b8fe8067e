"""The data in a JSON file, within limits, and the line of any fault."""

import json
import re
from typing import Any

from matheur.core.errors import InputError
from matheur.io.files import PathLike
from matheur.io.text import once, over_limit, read_text, suffix_of

_MAX_DEPTH = 100
TOO_DEEP = f"is nested too deeply, past the limit of {_MAX_DEPTH} levels"
_MAX_VALUES = 20_000_000
# Fewer than a result may have, since checking an instance copies them several times.
_MAX_INSTANCE_VALUES = 5_000_000
_MAX_CONTAINERS = 4_000_000

_START = re.compile(r'\s*+(\{|\[\s*+[\[\]{"\d-])')
_TOKEN = re.compile(
    r'(?P<text>"(?:[^"\\]++|\\.)*+")(?P<colon>\s*+:)?|(?P<open>[\[{])|(?P<close>[\]}])'
    r"|(?P<word>NaN|-?Infinity)|(?P<digits>\d{400,}+)|\d++"
)


def is_json(path: PathLike) -> bool:
    """Whether a file is meant to be JSON, valid or not."""
    return suffix_of(path) == ".json" or _START.match(read_text(path)) is not None


@once
def read_json(path: PathLike) -> Any:
    """A key given twice is refused, since one value would be lost."""
    text = read_text(path)
    check_values(path, text, _MAX_VALUES)
    try:
        data = json.loads(text, object_pairs_hook=_unique, parse_constant=_refuse)
    except json.JSONDecodeError as error:
        message = f"is not valid JSON ({error.msg}, column {error.colno}). Correct it there."
        raise InputError.at(path, error.lineno, message) from error
    except (RecursionError, ValueError):
        raise _first_fault(path, text) from None
    if is_too_deep(data):
        raise _first_fault(path, text)
    return data


def check_values(path: PathLike, text: str, most: int = _MAX_INSTANCE_VALUES) -> None:
    """Count by the punctuation, before anything is built."""
    if (containers := text.count("[") + text.count("{")) > _MAX_CONTAINERS:
        raise over_limit(path, f"{_MAX_CONTAINERS:,} lists and objects")
    if containers + text.count(",") + text.count(":") > most:
        raise over_limit(path, f"{most:,} keys and values")


def is_too_deep(data: Any) -> bool:
    level = [data] if isinstance(data, list | dict) else []
    for _ in range(_MAX_DEPTH):
        groups = (node.values() if isinstance(node, dict) else node for node in level)
        level = [each for group in groups for each in group if type(each) in (list, dict)]
    return bool(level)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members := dict(pairs)) < len(pairs):
        raise ValueError
    return members


def _refuse(word: str) -> None:
    raise ValueError


def _first_fault(path: PathLike, text: str) -> InputError:
    """The json module gives no place for these."""
    keys: list[set[str]] = []
    for token in _TOKEN.finditer(text):
        fault = None
        if token["open"]:
            keys.append(set())
            fault = TOO_DEEP if len(keys) > _MAX_DEPTH else None
        elif token["close"]:
            keys.pop()
        elif token["colon"]:
            key = json.loads(token["text"])
            fault = f"the key {key!r:.60} stands twice in one object" if key in keys[-1] else None
            keys[-1].add(key)
        elif token["word"]:
            fault = f"{token[0]} is not a finite number"
        elif token["digits"]:
            fault = f"a number has {len(token[0])} digits"
        if fault:
            line = text.count("\n", 0, token.start()) + 1
            return InputError.at(path, line, f"{fault}. Correct it.")
    return InputError.at(path, None, f"{TOO_DEEP}. Correct it.")
