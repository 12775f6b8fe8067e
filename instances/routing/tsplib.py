"""The syntax of TSPLIB files: keys with values, and sections of numbers.

vrplib reads sections by position and keeps no line numbers, so it can give neither the checks
nor the messages that we need.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

from matheur.core.errors import InputError
from matheur.instances.input.lines import Line, filled_lines
from matheur.instances.input.workbook import is_workbook
from matheur.instances.routing import MAX_NUMBER
from matheur.io.text import read_text

_HEADING = re.compile(r"([A-Za-z][A-Za-z0-9_]*)\s*[:=]?\s*(.*)")
_DEMANDS = re.compile(r"^[ \t]*+DEMAND_SECTION", re.IGNORECASE | re.MULTILINE)
_COUNTS = {"node": "DIMENSION", "vehicle": "VEHICLES"}
_NOT_NUMBERS = ("NAN", "INF", "INFINITY", "NA", "NULL")


@dataclass
class Document:
    """A file's keys and sections by their upper-case names. A section starts with its heading."""

    path: Path
    keys: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, list[Line]] = field(default_factory=dict)

    def key(self, name: str) -> Line:
        if name not in self.keys:
            raise InputError.at(self.path, None, f"{name} is missing. Add a line '{name} : ...'.")
        return self.keys[name]

    def word(self, name: str, default: str = "") -> str:
        return self.keys[name].text.upper() if name in self.keys else default

    def section(self, name: str) -> list[Line]:
        if name not in self.sections:
            raise InputError.at(self.path, None, f"{name} is missing. Add it.")
        return self.sections[name]

    def amount(self, name: str) -> float:
        """The value of a key that holds one number, which must not be negative."""
        values = (line := self.key(name)).numbers()
        if len(values) != 1 or values[0] < 0:
            raise line.error(f"{name} is {line.text!r:.40}. Give one number of at least 0.")
        return values[0]

    def count(self, name: str, low: int, high: int) -> int:
        value = self.amount(name)
        if not value.is_integer() or not low <= value <= high:
            line = self.key(name)
            message = f"{name} is {line.text:.40}. Give a whole number from {low} to {high}."
            raise line.error(message)
        return int(value)

    def node_rows(
        self, name: str, size: int, width: int, noun: str = "node"
    ) -> list[tuple[Line, list[float]]]:
        """A section with one line a node or a vehicle, in the order of their numbers."""
        heading, *lines = self.section(name)
        rows: dict[int, tuple[Line, list[float]]] = {}
        for line in lines:
            label, *values = bounded_numbers(line)
            if len(values) != width:
                message = f"{name} needs a {noun}'s number and {width} more, not {len(values)}."
                raise line.error(f"{message} Correct the line.")
            node = self.node(line, label, size, noun)
            if node in rows:
                message = f"{noun} {node + 1} already stands on line {rows[node][0].number}."
                raise line.error(f"{message} Remove or renumber one.")
            rows[node] = line, values
        if len(rows) < size:
            missing = next(node for node in range(size) if node not in rows)
            message = f"{name} lacks {noun} {missing + 1}, and {_COUNTS[noun]} is {size}."
            raise heading.error(f"{message} Add the {noun} or correct {_COUNTS[noun]}.")
        return [rows[node] for node in range(size)]

    def node(self, line: Line, label: float, size: int, noun: str = "node") -> int:
        """A node's number in the file, as an index from 0."""
        if not label.is_integer() or not 1 <= label <= size:
            cause = f"{_COUNTS[noun]} numbers them from 1 to {size}"
            raise line.error(f"there is no {noun} {label:g}: {cause}. Correct one of the two.")
        return int(label) - 1


def bounded_numbers(line: Line) -> list[float]:
    if (largest := max(map(abs, numbers := line.numbers()))) > MAX_NUMBER:
        raise line.error(f"{largest:g} is over the limit of {MAX_NUMBER:g}. Use larger units.")
    return numbers


def is_tsplib(path: Path) -> bool:
    return not is_workbook(path) and _DEMANDS.search(read_text(path)) is not None


def parse(path: Path) -> Document:
    document = Document(path)
    section: list[Line] | None = None
    comments: list[Line] = []
    has_ended = False
    for line in filled_lines(path):
        if line.text.startswith("#"):
            continue
        if has_ended:
            raise line.error("there is text after EOF. Remove it, or move EOF.")
        heading = _HEADING.fullmatch(line.text)
        if heading is None or heading[1].upper() in _NOT_NUMBERS:
            if section is None:
                message = f"{line.text[:30]!r} belongs to no key or section. Is a heading missing?"
                raise line.error(message)
            section.append(line)
        elif heading[1].upper() == "EOF":
            has_ended = True
        elif heading[1].upper() == "COMMENT":
            comments.append(line._replace(text=heading[2]))
            section = None
        else:
            section = _enter(document, heading[1].upper(), line._replace(text=heading[2]))
    if comments:
        document.keys["COMMENT"] = comments[0]._replace(text=" ".join(x.text for x in comments))
    return document


def _enter(document: Document, name: str, line: Line) -> list[Line] | None:
    """Enter a key, or begin a section and return it."""
    if name in document.keys or name in document.sections:
        raise line.error(f"{name} stands twice. Remove one.")
    if not name.endswith("_SECTION"):
        document.keys[name] = line._replace(text=line.text.strip('"').strip())
        return None
    document.sections[name] = [line._replace(text=name), *([line] if line.text else [])]
    return document.sections[name]
