"""MPS files in which every N row is an objective."""

import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from matheur.core.errors import InputError
from matheur.io.names import clipped
from matheur.io.numerals import DECIMAL
from matheur.models.mip.builder import ModelBuilder, Row
from matheur.models.mip.numbers import INFINITY

_NUMBER = re.compile(rf"[+-]?({DECIMAL}([ed][+-]?\d++)?|inf(inity)?)", re.IGNORECASE | re.ASCII)
# The six fields of the fixed format.
_FIXED = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})")
_FIXED_WIDTH = 61
_SPACES = "Spaces in names need the fixed columns."
_READ = ("OBJSENSE", "ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
_REFUSED = ("SOS", "INDICATORS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "GENCONS", "PWLOBJ")
_SENSES = {"MIN": "min", "MINIMIZE": "min", "MAX": "max", "MAXIMIZE": "max"}
_BOUNDS_WITH_VALUE, _BOUNDS_WITHOUT = ("UP", "LO", "FX", "LI", "UI"), ("FR", "MI", "PL", "BV")


def read_mps(path: Path, text: str) -> ModelBuilder:
    """Spaces separate the fields. If that fails, names may hold spaces, in the fixed columns."""
    failures = []
    for split in (str.split, _fixed_fields):
        reader = _Reader(path, split)
        try:
            return reader.read(text)
        except InputError as error:
            failures.append((reader.line, str(error)))
    # The reading that got further is the one that was meant.
    raise InputError(max(failures, key=lambda failure: failure[0])[1])


def _fixed_fields(line: str) -> list[str]:
    if (fields := _FIXED.fullmatch(line.rstrip().ljust(_FIXED_WIDTH))) is None:
        return line.split()
    return [field.strip() for field in fields.groups() if not field.isspace()]


class _Reader:
    def __init__(self, path: Path, split: Callable[[str], list[str]]) -> None:
        self._path, self._split, self.line = path, split, 0
        self._builder = ModelBuilder(path.stem)
        self._rows: dict[str, tuple[str, Row]] = {}
        self._sense, self._is_integer = "min", False
        self._flipped: set[str] = set()
        self._sides: dict[str, float] = {}
        self._ranges: dict[str, float] = {}
        self._sets: dict[str, str] = {}
        self._entries: set[tuple[int, str]] = set()
        self._bounded: set[int] = set()
        self._has_lower: set[int] = set()

    def read(self, text: str) -> ModelBuilder:
        section = ""
        for self.line, line in enumerate(text.split("\n"), start=1):
            fields = self._split(line)
            if not fields or fields[0].startswith("*"):
                continue
            if section == "ENDATA":
                raise self._error("there is text after ENDATA. Remove it, or move ENDATA.")
            word = fields[0].upper().removesuffix(":")
            is_title = len(fields) == 1 or not line[0].isspace()
            if word in _REFUSED and is_title:
                raise self._error(f"a {word} section is not linear. State it in linear rows.")
            if word == "NAME" and section in ("", "OBJSENSE"):
                continue
            if word == "OBJSENSE" and (is_title or not section):
                section, fields = word, fields[1:]
            elif word in (*_READ, "ENDATA") and len(fields) == 1:
                section, fields = word, []
            elif not section or (len(fields) == 1 and section != "OBJSENSE"):
                raise self._error(f"{fields[0]!r:.40} is no section of an MPS file. Correct it.")
            if fields:
                self._read_line(section, fields)
        if section != "ENDATA":
            raise InputError.at(self._path, None, "has no ENDATA line. Check that it is whole.")
        return self._finished()

    def _read_line(self, section: str, fields: list[str]) -> None:
        if section == "OBJSENSE":
            if len(fields) != 1 or fields[0].upper() not in _SENSES:
                raise self._error(f"the sense is {' '.join(fields)!r}. Write MIN or MAX.")
            self._sense = _SENSES[fields[0].upper()]
        elif section in ("ROWS", "LAZYCONS"):
            self._read_row(fields)
        elif section == "COLUMNS":
            self._read_column(fields)
        elif section == "BOUNDS":
            self._read_bound(fields)
        else:
            values = self._sides if section == "RHS" else self._ranges
            for name, value in self._pairs(
                self._without_set(section, fields, len(fields) % 2 == 1)
            ):
                if name in values:
                    raise self._error(f"{section} has a second value for {name}. Keep one.")
                values[name] = value

    def _read_row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        # Gurobi adds an objective's priority, weight and two tolerances.
        has_weight = kind == "N" and len(fields) == 6
        if kind not in ("N", "L", "G", "E") or not (len(fields) == 2 or has_weight):
            raise self._error(f"this is no row. Write N, L, G or E, and a name. {_SPACES}")
        if (name := fields[1]) in self._rows:
            raise self._error(f"the row {name} stands twice. Rename one.")
        if has_weight and self._number(fields[3]) < 0:
            self._flipped.add(name)
        self._rows[name] = kind, Row(name)
        (self._builder.objectives if kind == "N" else self._builder.rows).append(
            self._rows[name][1]
        )

    def _read_column(self, fields: list[str]) -> None:
        words = [field.strip("'\"").upper() for field in fields[1:]]
        if words in (["MARKER", "INTORG"], ["MARKER", "INTEND"]):
            self._is_integer = words[1] == "INTORG"
            return
        column = self._builder.column(fields[0])
        self._builder.variables[column].is_integer |= self._is_integer
        for name, value in self._pairs(fields[1:]):
            if (column, name) in self._entries:
                raise self._error(f"{fields[0]} has a second entry in the row {name}. Keep one.")
            if abs(value) >= INFINITY:
                raise self._error(f"{value:g} is too large. Give a number below {INFINITY:g}.")
            self._entries.add((column, name))
            self._rows[name][1].terms.append((column, value))

    def _read_bound(self, fields: list[str]) -> None:
        kind, *rest = fields[0].upper(), *fields[1:]
        if kind not in _BOUNDS_WITH_VALUE + _BOUNDS_WITHOUT:
            known = ", ".join(_BOUNDS_WITH_VALUE + _BOUNDS_WITHOUT)
            raise self._error(f"a bound of type {kind} cannot be used. Choose from: {known}.")
        needed = 2 if kind in _BOUNDS_WITH_VALUE else 1
        has_set = len(rest) > 2 or (len(rest) > needed and rest[1] in self._builder.columns)
        rest = self._without_set("BOUNDS", rest, has_set)
        if not needed <= len(rest) <= 2 or rest[0] not in self._builder.columns:
            raise self._error("this bound lacks its value, or a variable of COLUMNS. Correct it.")
        column = self._builder.columns[rest[0]]
        variable, value = (
            self._builder.variables[column],
            self._number(rest[1]) if needed > 1 else 0,
        )
        if kind in ("UP", "UI") and value < 0 and column not in self._has_lower:
            variable.lower = -math.inf
        lowers = {"LO": value, "LI": value, "FX": value, "FR": -math.inf, "MI": -math.inf, "BV": 0}
        uppers = {"UP": value, "UI": value, "FX": value, "FR": math.inf, "PL": math.inf, "BV": 1}
        variable.lower = lowers.get(kind, variable.lower)
        variable.upper = uppers.get(kind, variable.upper)
        variable.is_integer |= kind in ("LI", "UI", "BV")
        self._bounded.add(column)
        if kind in lowers:
            self._has_lower.add(column)

    def _without_set(self, section: str, fields: list[str], has_set: bool) -> list[str]:
        if has_set and self._sets.setdefault(section, fields[0]) != fields[0]:
            raise self._error(f"{section} has a second set, {fields[0]}. Keep one.")
        return fields[has_set:]

    def _pairs(self, fields: list[str]) -> Iterator[tuple[str, float]]:
        if not fields or len(fields) % 2:
            raise self._error(f"a field is missing or too many. Correct it. {_SPACES}")
        for name, value in zip(fields[::2], fields[1::2], strict=True):
            if name not in self._rows:
                raise self._error(f"there is no row {name}. Add it to ROWS.")
            yield name, self._number(value)

    def _number(self, text: str) -> float:
        if not _NUMBER.fullmatch(text):
            raise self._error(f"{text!r:.40} is not a number. Write one such as -1.5.")
        return float(text.lower().replace("d", "e"))

    def _finished(self) -> ModelBuilder:
        for name, (kind, row) in self._rows.items():
            side = self._sides.get(name, 0.0)
            width = self._ranges.get(name, 0.0 if kind == "E" else math.inf)
            if kind == "N":
                is_minimised = (self._sense == "min") != (name in self._flipped)
                row.sense, row.constant = "min" if is_minimised else "max", 0 - side
            elif kind == "L" or (kind == "E" and width < 0):
                row.lower, row.upper = -math.inf if math.isinf(width) else side - abs(width), side
            else:
                row.lower, row.upper = side, math.inf if math.isinf(width) else side + abs(width)
        variables = enumerate(self._builder.variables)
        if binary := [v for j, v in variables if v.is_integer and j not in self._bounded]:
            for variable in binary:
                variable.upper = 1.0
            note = f"{len(binary)} integer variables have no line in BOUNDS, so they are binary."
            self._builder.notes.append(note)
        return self._builder

    def _error(self, message: str) -> InputError:
        return InputError.at(self._path, self.line, clipped(message))
