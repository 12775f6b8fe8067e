"""The syntax of TSPLIB files: keys with values, and sections of numbers.

vrplib reads sections by position and keeps no line numbers, so it can give neither the checks
nor the messages that we need.
"""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from matheur.core.errors import InputError
from matheur.core.text import read_text

_HEADING = re.compile(r"([A-Za-z][A-Za-z0-9_]*)\s*[:=]?\s*(.*)")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_NOT_NUMBERS = ("NAN", "INF", "INFINITY", "NA", "NULL")


class Line(NamedTuple):
    number: int
    text: str


@dataclass
class Document:
    """A file's keys and sections by their upper-case names. A section starts with its heading."""

    path: Path
    keys: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, list[Line]] = field(default_factory=dict)

    def error(self, line: Line | None, message: str) -> InputError:
        return InputError.at(self.path, None if line is None else line.number, message)

    def key(self, name: str) -> Line:
        if name not in self.keys:
            raise self.error(None, f"{name} is missing. Add a line '{name} : ...'.")
        return self.keys[name]

    def word(self, name: str, default: str = "") -> str:
        return self.keys[name].text.upper() if name in self.keys else default

    def section(self, name: str) -> list[Line]:
        if name not in self.sections:
            raise self.error(None, f"{name} is missing. Add it.")
        return self.sections[name]

    def numbers(self, line: Line) -> list[float]:
        words = line.text.split()
        for word in words:
            if not _NUMBER.fullmatch(word) or not math.isfinite(float(word)):
                cure = "Write decimals with a point." if "," in word else "Correct it."
                raise self.error(line, f"{word[:30]!r} is not a finite number. {cure}")
        return [float(word) for word in words]

    def amount(self, name: str) -> float:
        """The value of a key that holds one number, which must not be negative."""
        values = self.numbers(line := self.key(name))
        if len(values) != 1 or values[0] < 0:
            raise self.error(line, f"{name} is {line.text!r}. Give one number of at least 0.")
        return values[0]

    def count(self, name: str, low: int, high: int) -> int:
        value = self.amount(name)
        if not value.is_integer() or not low <= value <= high:
            line = self.key(name)
            message = f"{name} is {line.text}. Give a whole number from {low} to {high}."
            raise self.error(line, message)
        return int(value)

    def node_rows(self, name: str, size: int, width: int) -> list[tuple[Line, list[float]]]:
        """A section with one line a node, in the order of the nodes' numbers."""
        heading, *lines = self.section(name)
        rows: dict[int, tuple[Line, list[float]]] = {}
        for line in lines:
            label, *values = self.numbers(line)
            if len(values) != width:
                message = f"{name} needs a node's number and {width} more, not {len(values)}."
                raise self.error(line, f"{message} Correct the line.")
            node = self.node(line, label, size)
            if node in rows:
                message = f"node {node + 1} already stands on line {rows[node][0].number}."
                raise self.error(line, f"{message} Remove or renumber one.")
            rows[node] = line, values
        if len(rows) < size:
            missing = next(node for node in range(size) if node not in rows)
            message = f"{name} lacks node {missing + 1}, and DIMENSION is {size}."
            raise self.error(heading, f"{message} Add the node or correct DIMENSION.")
        return [rows[node] for node in range(size)]

    def node(self, line: Line, label: float, size: int) -> int:
        """A node's number in the file, as an index from 0."""
        if not label.is_integer() or not 1 <= label <= size:
            message = f"there is no node {label:g}: DIMENSION numbers them from 1 to {size}."
            raise self.error(line, f"{message} Correct one of the two.")
        return int(label) - 1


def is_tsplib(path: Path) -> bool:
    try:
        return re.search(r"(?im)^\s*DEMAND_SECTION", read_text(path)) is not None
    except InputError:
        return False


def parse(path: Path) -> Document:
    document = Document(path)
    section: list[Line] | None = None
    has_ended = False
    for number, raw in enumerate(read_text(path).split("\n"), start=1):
        line = Line(number, raw.strip())
        if not line.text or line.text.startswith("#"):
            continue
        if has_ended:
            raise document.error(line, "there is text after EOF. Remove it, or move EOF.")
        heading = _HEADING.fullmatch(line.text)
        if heading is None or heading[1].upper() in _NOT_NUMBERS:
            if section is None:
                message = f"{line.text[:30]!r} belongs to no key or section. Is a heading missing?"
                raise document.error(line, message)
            section.append(line)
        elif heading[1].upper() == "EOF":
            has_ended = True
        else:
            section = _enter(document, heading[1].upper(), Line(number, heading[2]))
    return document


def _enter(document: Document, name: str, line: Line) -> list[Line] | None:
    """Enter a key, or begin a section and return it."""
    if name == "COMMENT" and name in document.keys:
        first = document.keys[name]
        document.keys[name] = Line(first.number, f"{first.text} {line.text}")
        return None
    if name in document.keys or name in document.sections:
        raise document.error(line, f"{name} stands twice. Remove one.")
    if not name.endswith("_SECTION"):
        document.keys[name] = Line(line.number, line.text.strip('"').strip())
        return None
    document.sections[name] = [Line(line.number, name), *([line] if line.text else [])]
    return document.sections[name]
