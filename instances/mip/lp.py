"""The parser of LP files, in the dialects of Gurobi, CPLEX, SCIP, HiGHS, GLPK, PuLP and Pyomo."""

import difflib
import math
import re
from collections import Counter
from pathlib import Path

from matheur.core.errors import InputError
from matheur.instances.mip.lp_names import quote_names
from matheur.instances.mip.lp_sections import Section, split_sections, writer_of
from matheur.instances.mip.lp_sets import Member, read_sets
from matheur.instances.mip.lp_tokens import Token, Tokens
from matheur.io.names import clipped
from matheur.io.text import MAX_LINES, over_limit
from matheur.models.mip.builder import ModelBuilder, Row, Variable
from matheur.models.mip.numbers import INFINITY

_SETTINGS = ("priority", "weight", "abstol", "reltol")
_LIST_TITLES = ("generals", "binaries", "binary", "integers", "bounds")
_TERM_STARTS = ("number", "name", "open")
_LP_SOLVE_TITLES = ("int", "sec", "sin", "free")
_NOTE = "The file's priorities, weights and tolerances do not change its front, and are not used."
# The format allows these in a name, but a person means arithmetic or punctuation.
_PUNCTUATION = re.compile(r"[,;]$|/[\d.]+$|[\\\u2212\u2013]")


class LpReader:
    def __init__(self, path: Path) -> None:
        self._path, self._builder = path, ModelBuilder(path.stem)
        self._writer: str | None = None
        self._first_lines: list[int] = []  # of each variable
        self._declared: set[tuple[str, str]] = set()

    def read(self, text: str) -> ModelBuilder:
        self._writer = writer_of(text)
        sections = split_sections(self._path, text, self._writer)
        sets = read_sets(self._path, [x for key, lines in sections if key == "sos" for x in lines])
        sections = [each for each in sections if each.key != "sos"]
        named = [(x.line, x.name) for *_, members in sets for x in members if " " not in x.name]
        notes = quote_names(self._path, [*sections, Section("sos", named)], self._writer)
        binaries = []
        for key, lines in sections:
            tokens = Tokens(self._path, lines)
            while tokens:
                if key in ("min", "max"):
                    self._read_objective(tokens, key)
                elif key == "rows":
                    self._read_row(tokens)
                elif key == "bounds":
                    self._read_bound(tokens)
                elif key == "general":
                    cure = "State them in linear rows, indicators or special ordered sets."
                    message = f"general constraints and piecewise objectives are not read. {cure}"
                    raise self._error(tokens.head.line, message)
                else:
                    variable = self._read_listed(tokens, key)
                    binaries += [variable] if key == "binary" else []
        for variable in binaries:
            variable.lower, variable.upper = max(variable.lower, 0), min(variable.upper, 1)
        self._check_punctuation()
        is_written = bool(self._writer) or text.startswith("\\* Source Pyomo")
        for name, order, members in sets:
            self._builder.add_set(name, order, (self._member(x, is_written) for x in members))
        self._builder.notes += notes
        return self._builder

    def _member(self, member: Member, is_written: bool) -> tuple[int, float]:
        """Programs list unused variables too. In a typed file, that is a slip."""
        if not is_written and member.name not in self._builder.columns:
            cure = "Correct its name, or give it a line in Bounds."
            raise self._error(member.line, f"{member.name} is in no objective or row. {cure}")
        return self._builder.column(member.name), member.weight

    def _read_objective(self, tokens: Tokens, sense: str) -> None:
        objectives = self._builder.objectives
        line, name = tokens.head.line, tokens.accept("label")
        if name is not None and ("objective", name) in self._declared:
            message = f"more than one objective is called {name!r}. Give each its own name."
            raise self._error(line, message)
        if name is None and objectives:
            raise tokens.unexpected("a sign, or the name of an objective with a colon")
        row = Row(name or "objective", sense=sense)
        self._declared.add(("objective", row.name))
        while tokens.head.text.lower() in _SETTINGS and tokens.peek(1).text == "=":
            setting, _, value = tokens.expect("name"), tokens.expect("relation"), tokens.number()
            if setting.lower() == "weight" and value < 0:
                row.sense = "max" if sense == "min" else "min"
            self._builder.notes = [_NOTE]
        row.constant = self._read_sum(tokens, row, is_objective=True)
        objectives.append(row)

    def _read_row(self, tokens: Tokens) -> None:
        row = Row(tokens.accept("label") or f"row {len(self._builder.rows) + 1}")
        if tokens.peek(1).kind == "relation" and tokens.peek(3).text == "->":
            column, relation, value = self._column(tokens), tokens.head.text, tokens.peek(1).text
            if relation not in ("=", "==") or not re.fullmatch(r"[01](\.0*)?", value):
                raise self._error(tokens.head.line, "an indicator needs = 0 or = 1. Correct it.")
            for kind in ("relation", "number", "other"):
                tokens.expect(kind)
            row.indicator = column, value[0] == "1"
        constant = self._read_sum(tokens, row)
        relation = tokens.expect("relation")
        if not row.terms and tokens.peek(_signs(tokens) + 1).line == tokens.head.line:
            is_range = "name" in (tokens.peek(_signs(tokens) + k).kind for k in (0, 1))
            if is_range:  # side <= sum, which a second side may follow
                side, constant = constant, self._read_sum(tokens, row)
                _limit(row, relation, side - constant, is_reversed=True)
                if (relation := tokens.accept("relation") or "") == "":
                    self._builder.rows.append(row)
                    return
        line = tokens.head.line
        _limit(row, relation, tokens.number() - constant)
        if tokens.head.line == line and tokens.head.kind not in ("label", "end"):
            raise tokens.unexpected("the end of the line")
        self._builder.rows.append(row)

    def _read_bound(self, tokens: Tokens) -> None:
        first, stated = tokens.head, Variable("", math.nan, math.nan)
        is_infinity = first.text.lower() in ("inf", "infinity") and tokens.peek(1).kind != "name"
        if first.kind == "name" and not (is_infinity and tokens.peek(2).kind == "name"):
            variable = self._variable(tokens)
            if tokens.head.text.lower() == "free" and tokens.accept("name"):
                stated.lower, stated.upper = -math.inf, math.inf
            else:
                _limit(stated, tokens.expect("relation"), tokens.number())
        else:
            side, relation = tokens.number(), tokens.expect("relation")
            variable = self._variable(tokens)
            _limit(stated, relation, side, is_reversed=True)
            if second := tokens.accept("relation"):
                _limit(stated, second, tokens.number())
        for key in ("lower", "upper"):
            if not math.isnan(value := getattr(stated, key)):
                self._declare(key, variable.name, first.line)
                setattr(variable, key, value)

    def _read_listed(self, tokens: Tokens, key: str) -> Variable:
        """Writers list unused variables too, but a misspelt title must not pass for one."""
        _, name, line = tokens.head
        if name not in self._builder.columns and (
            name.lower() in _LP_SOLVE_TITLES
            or difflib.get_close_matches(name.lower(), _LIST_TITLES, cutoff=0.8)
        ):
            message = f"{name} is in no objective or row. If it is a title, correct it."
            raise self._error(line, message)
        variable = self._variable(tokens)
        variable.is_integer |= key != "semi"
        variable.is_semi |= key.startswith("semi")
        self._declare(key, name, line)
        return variable

    def _read_sum(self, tokens: Tokens, row: Row, is_objective: bool = False) -> float:
        """Add the terms to the row, and give the constant."""
        constant, is_first, start = 0.0, True, tokens.head.line
        while tokens.head.kind == "sign" or (is_first and tokens.head.kind in _TERM_STARTS):
            sign, token, is_first = tokens.sign(), tokens.head, False
            if is_objective and tokens.accept("open"):
                row.products += self._read_bracket(tokens, sign)
                continue
            number = tokens.accept("number")
            if abs(value := sign * (1.0 if number is None else float(number))) >= INFINITY:
                message = f"{number:.40} is too large. Give a number below {INFINITY:g}."
                raise self._error(token.line, message)
            if number is None or tokens.head.kind == "name" or tokens.accept("times"):
                column = self._column(tokens)
                # Programs put products in brackets, and there u^2 may be a name.
                if is_objective and not self._writer and tokens.head.kind in ("times", "power"):
                    row.products.append((column, self._second_factor(tokens, column), value))
                else:
                    row.terms.append((column, value))
            else:
                constant += value
                self._check_constant(token, tokens, may_stand=is_objective or not row.terms)
        is_linear = tokens.head.kind not in ("times", "power", "rest")
        if self._writer == "gurobi" and is_linear and len(dict(row.terms)) < len(row.terms):
            ((column, _),) = Counter(column for column, _ in row.terms).most_common(1)
            raise self._shared_name(self._builder.variables[column].name, start)
        return constant

    def _read_bracket(self, tokens: Tokens, outer_sign: int) -> list[tuple[int, int, float]]:
        """The products up to `]`, divided by any number after that."""
        products: list[tuple[int, int, float]] = []
        while not tokens.accept("close"):
            if products and tokens.head.kind != "sign":
                raise tokens.unexpected("a sign or ]")
            value = outer_sign * tokens.sign() * float(tokens.accept("number") or 1)
            tokens.accept("times")
            column = self._column(tokens)
            products.append((column, self._second_factor(tokens, column), value))
        divisor = 1.0
        if tokens.head.kind == "name" and tokens.head.text[0] == "/":
            tokens.split(1)
            tokens.expect("name")
            if not 0 < (divisor := tokens.number()) < INFINITY:
                raise self._error(tokens.head.line, f"a bracket is divided by {divisor}. Write 2.")
        return [(first, second, value / divisor) for first, second, value in products]

    def _second_factor(self, tokens: Tokens, first: int) -> int:
        if tokens.accept("power"):
            if tokens.head.text not in ("2", "2.0"):
                raise tokens.unexpected("the power 2")
            tokens.number()
            return first
        if not tokens.accept("times"):
            raise tokens.unexpected("^ 2, or * and a variable,")
        if (name := tokens.head.text).count("]") > name.count("[") and name.rindex("]"):
            tokens.split(name.rindex("]"))
        return self._column(tokens)

    def _check_constant(self, token: Token, tokens: Tokens, may_stand: bool) -> None:
        """Gurobi writes no constant among the terms of a row, but it does write a name like 12."""
        is_name = self._writer == "gurobi" and not may_stand
        if is_name or (tokens.head.kind == "number" and self._writer):
            name = token.text if tokens.head.kind != "number" else tokens.head.text
            cure = "Rename the variable or write an MPS file. Move a constant to the right."
            raise self._error(token.line, f"{name} may be a number or a variable. {cure}")

    def _declare(self, key: str, name: str, line: int) -> None:
        """Gurobi and SCIP declare a variable once, but let several have one name."""
        if (key, name) in self._declared and self._writer in ("gurobi", "scip"):
            raise self._shared_name(name, line)
        self._declared.add((key, name))

    def _shared_name(self, name: str, line: int) -> InputError:
        cure = "Give each its own name, or state this one once."
        return self._error(line, f"{name} stands twice, so two variables may be called so. {cure}")

    def _check_punctuation(self) -> None:
        """Refuse `x/2`, `x,` and `(x` where `x` is a variable, unless they have bounds."""
        for name, column in (columns := self._builder.columns).items():
            bare = name if name.isidentifier() else _PUNCTUATION.split(name)[0]
            is_open = name[0] == "(" and name.count("(") > name.count(")")
            keys = ("lower", "upper", *(() if name[-1] in ",;" else ("binary", "integer")))
            is_doubtful = is_open or (bare != name and bare in columns)
            if is_doubtful and not any((key, name) in self._declared for key in keys):
                cure = "Write terms such as - 0.5 x, and no commas. Or give it a line in Bounds."
                raise self._error(self._first_lines[column], f"{name} may be no name. {cure}")

    def _variable(self, tokens: Tokens) -> Variable:
        return self._builder.variables[self._column(tokens)]

    def _column(self, tokens: Tokens) -> int:
        token = tokens.head
        if (column := self._builder.column(token.text)) == len(self._first_lines):
            if token.text.lower() == "nan":  # as programs write a missing number
                raise tokens.unexpected("a number or a variable")
            if column >= MAX_LINES:  # as in MPS
                raise over_limit(self._path, f"{MAX_LINES:,} variables")
            self._first_lines.append(token.line)
        tokens.expect("name")
        return column

    def _error(self, line: int, message: str) -> InputError:
        return InputError.at(self._path, line, clipped(message))


def _signs(tokens: Tokens) -> int:
    return int(tokens.head.kind == "sign")


def _limit(part: Row | Variable, relation: str, side: float, is_reversed: bool = False) -> None:
    """Apply `part relation side`, or `side relation part`."""
    above, below = (">", "<") if is_reversed else ("<", ">")
    if above not in relation:
        part.lower = side
    if below not in relation:
        part.upper = side
