"""LP files with several objectives, as Gurobi writes them."""

import difflib
import math
from pathlib import Path

from matheur.core.errors import InputError
from matheur.instances.mip.lp_tokens import Tokens, sections
from matheur.io.text import MAX_LINES, over_limit
from matheur.models.mip.builder import ModelBuilder, Row, Variable
from matheur.models.mip.numbers import INFINITY

_SETTINGS = ("priority", "weight", "abstol", "reltol")
_LIST_TITLES = ("generals", "binaries", "binary", "integers", "bounds")
_NOTE = "The file's priorities, weights and tolerances do not change its front, and are not used."


class LpReader:
    def __init__(self, path: Path) -> None:
        self._path, self._builder = path, ModelBuilder(path.stem)
        self._labels: set[tuple[str, str]] = set()

    def read(self, text: str) -> ModelBuilder:
        binaries = []
        for key, tokens in sections(self._path, text, self._builder.columns):
            while tokens:
                if key in ("min", "max"):
                    self._read_objective(tokens, key)
                elif key == "rows":
                    self._read_row(tokens)
                elif key == "bounds":
                    self._read_bound(tokens)
                elif key == "refused":
                    raise InputError.at(
                        self._path,
                        tokens.peek().line,
                        "special ordered sets, semi-continuous variables, general constraints and "
                        "cuts cannot be used. State them in linear rows.",
                    )
                else:
                    self._check_is_known(tokens)
                    variable = self._variable(tokens)
                    variable.is_integer = True
                    binaries += [variable] if key == "binary" else []
        for variable in binaries:
            variable.lower, variable.upper = max(variable.lower, 0), min(variable.upper, 1)
        return self._builder

    def _read_objective(self, tokens: Tokens, sense: str) -> None:
        objectives = self._builder.objectives
        name = self._label(tokens, "objective")
        if name is None and objectives:
            raise tokens.unexpected("a sign, or the name of an objective with a colon")
        row = Row(name or "objective", sense=sense)
        while tokens.peek().text.lower() in _SETTINGS and tokens.peek(1).text == "=":
            setting, _, value = tokens.expect("name"), tokens.expect("relation"), tokens.number()
            if setting.lower() == "weight" and value < 0:
                row.sense = "max" if sense == "min" else "min"
            self._builder.notes = [_NOTE]
        row.constant = self._read_sum(tokens, row)
        objectives.append(row)

    def _read_row(self, tokens: Tokens) -> None:
        row = Row(self._label(tokens, "row") or f"row {len(self._builder.rows) + 1}")
        constant = self._read_sum(tokens, row)
        relation = tokens.expect("relation")
        if not row.terms and tokens.peek(_signs(tokens) + 1).line == tokens.peek().line:
            is_range = "name" in (tokens.peek(_signs(tokens) + k).kind for k in (0, 1))
            if is_range:  # side <= sum, which a second side may follow
                side, constant = constant, self._read_sum(tokens, row)
                _limit(row, relation, side - constant, is_reversed=True)
                if (relation := tokens.accept("relation") or "") == "":
                    self._builder.rows.append(row)
                    return
        line = tokens.peek().line
        _limit(row, relation, tokens.number() - constant)
        if tokens and tokens.peek().line == line and tokens.peek().kind != "label":
            raise tokens.unexpected("the end of the line")
        self._builder.rows.append(row)

    def _label(self, tokens: Tokens, noun: str) -> str | None:
        line = tokens.peek().line
        if (name := tokens.accept("label")) is not None:
            if (noun, name) in self._labels:
                message = f"more than one {noun} is called {name!r}. Give each its own name."
                raise InputError.at(self._path, line, message)
            self._labels.add((noun, name))
        return name

    def _read_bound(self, tokens: Tokens) -> None:
        first = tokens.peek()
        if first.kind == "name" and first.text.lower() not in ("inf", "infinity"):
            variable = self._variable(tokens)
            if tokens.peek().text.lower() == "free" and tokens.accept("name"):
                variable.lower, variable.upper = -math.inf, math.inf
            else:
                _limit(variable, tokens.expect("relation"), tokens.number())
            return
        side, relation, variable = (
            tokens.number(),
            tokens.expect("relation"),
            self._variable(tokens),
        )
        _limit(variable, relation, side, is_reversed=True)
        if second := tokens.accept("relation"):
            _limit(variable, second, tokens.number())

    def _read_sum(self, tokens: Tokens, row: Row) -> float:
        """Add the terms to the row, and give the constant."""
        constant, is_first = 0.0, True
        while tokens.peek().kind == "sign" or (
            is_first and tokens.peek().kind in ("number", "name")
        ):
            sign, token, is_first = tokens.sign(), tokens.peek(), False
            number = tokens.accept("number")
            if abs(value := sign * (1.0 if number is None else float(number))) >= INFINITY:
                message = f"{number:.40} is too large. Give a number below {INFINITY:g}."
                raise InputError.at(self._path, token.line, message)
            if number is None or tokens.peek().kind == "name":
                row.terms.append((self._column(tokens), value))
            else:
                constant += value
        return constant

    def _check_is_known(self, tokens: Tokens) -> None:
        """Writers list unused variables too, but a misspelt title must not pass for one."""
        token = tokens.peek()
        is_unknown = token.kind == "name" and token.text not in self._builder.columns
        if is_unknown and difflib.get_close_matches(token.text.lower(), _LIST_TITLES, cutoff=0.8):
            message = f"{token.text} is in no objective or row. If it is a title, correct it."
            raise InputError.at(self._path, token.line, message)

    def _variable(self, tokens: Tokens) -> Variable:
        return self._builder.variables[self._column(tokens)]

    def _column(self, tokens: Tokens) -> int:
        if tokens.peek().text.lower() == "nan":  # as programs write a missing number
            raise tokens.unexpected("a number or a variable")
        if (column := self._builder.column(tokens.expect("name"))) >= MAX_LINES:  # as in MPS
            raise over_limit(self._path, f"{MAX_LINES:,} variables")
        return column


def _signs(tokens: Tokens) -> int:
    return int(tokens.peek().kind == "sign")


def _limit(part: Row | Variable, relation: str, side: float, is_reversed: bool = False) -> None:
    """Apply `part relation side`, or `side relation part`."""
    above, below = (">", "<") if is_reversed else ("<", ">")
    if above not in relation:
        part.lower = side
    if below not in relation:
        part.upper = side
