"""The sections of an LP file, each as a stream of tokens."""

import math
import re
from collections import deque
from collections.abc import Container, Iterator
from pathlib import Path
from typing import NamedTuple

from matheur.core.errors import InputError
from matheur.io.numerals import DECIMAL

NAME = r"[^\s\d.+\-*^<>=:\[\]\\](?:\[[^\s\[\]\\]*+\]|[^\s+\-*^<>=:\\])*+"
# Without a limit, the search for a colon would be quadratic on a-b-c-...
_MAX_LABEL = 1000
_TOKEN = re.compile(
    rf"(?P<number>{DECIMAL}(?:[eE][+-]?[0-9]++)?+(?![.,0-9]))"
    r"|(?P<other>->)|(?P<sign>[+-])|(?P<relation><=|=<|>=|=>|==|[<>=])"
    rf"|(?P<label>[^\s+*^<>=:]{{1,{_MAX_LABEL}}}+)\s*+:|(?P<name>{NAME})|(?P<rest>\S+)"
)
_TITLES = {
    "min": r"min(imi[sz]e|imum)?(\s+multi-objectives?)?",
    "max": r"max(imi[sz]e|imum)?(\s+multi-objectives?)?",
    "rows": r"subject\s+to|such\s+that|s\.?t\.?|lazy\s+constraints",
    "refused": r"sos|semi(s|-continuous)?|general\s+constraints?|gencons|pwlobj|user\s+cuts",
    "bounds": r"bounds?",
    "binary": r"bin(ary|aries)?",
    "integer": r"gen(erals?)?|integers?",
    "end": r"end",
}
_TITLE = re.compile(
    r"\s*+(?:"
    + "|".join(f"(?P<{key}>{words})" for key, words in _TITLES.items())
    + r")(?:(?P<colon>\s*+:\s*+$)|(?=\s|$))",
    re.IGNORECASE,
)
_BLOCK = re.compile(r"\\\*.*?\*\\", re.DOTALL)


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Tokens:
    """Made as they are needed, since a token takes fifty times the memory of its text."""

    def __init__(self, path: Path, lines: list[tuple[int, str]]) -> None:
        self._path, self._line = path, lines[0][0]
        self._ahead: deque[Token] = deque()
        self._coming = (
            Token(kind := str(match.lastgroup), match[kind], number)
            for number, line in lines
            for match in _TOKEN.finditer(line)
        )

    def __bool__(self) -> bool:
        return self.peek().kind != "end"

    def peek(self, ahead: int = 0) -> Token:
        while len(self._ahead) <= ahead:
            if (token := next(self._coming, None)) is None:
                return Token("end", "", self._line)
            self._ahead.append(token)
        return self._ahead[ahead]

    def accept(self, kind: str) -> str | None:
        """The text of the next token, which is taken, if it is of this kind."""
        if (token := self.peek()).kind != kind:
            return None
        self._line = self._ahead.popleft().line
        return token.text

    def expect(self, kind: str) -> str:
        if (text := self.accept(kind)) is None:
            raise self.unexpected(f"a {kind}")
        return text

    def sign(self) -> int:
        sign = 1
        while text := self.accept("sign"):
            sign *= -1 if text == "-" else 1
        return sign

    def number(self) -> float:
        sign = self.sign()
        if self.peek().text.lower() in ("inf", "infinity") and self.accept("name"):
            return sign * math.inf
        return sign * float(self.expect("number"))

    def unexpected(self, wanted: str) -> InputError:
        token = self.peek()
        if token.text.startswith(("[", "*", "^", "->")):
            message = "quadratic terms and indicators are not linear. State them in linear rows."
        else:
            found = repr(token.text[:40]) if token.text else "the end of the section"
            message = f"{wanted} is needed here, but there is {found}. Correct it."
        return InputError.at(self._path, token.line, message)


def sections(path: Path, text: str, variables: Container[str]) -> Iterator[tuple[str, Tokens]]:
    """Each section by its key in `_TITLES`. `variables` are those of the sections so far."""
    key = ""
    lines: list[tuple[int, str]] = []
    for number, whole_line in enumerate(_without_blocks(text).split("\n"), start=1):
        if not (line := whole_line.partition("\\")[0].rstrip()):
            continue
        if key == "end":
            cure = "Remove it. If a variable or a row is called end, rename it."
            raise InputError.at(path, number, f"there is text after End. {cure}")
        is_listed = key in ("binary", "integer") and line[0].isspace() and line.strip() in variables
        title = None if is_listed else _TITLE.match(line)
        if title and (following := _section_of(title, line, key)):
            if key:
                yield key, Tokens(path, lines)
            key, lines, line = following, [], line[title.end() :]
        if not key:
            message = "an LP file starts with Minimize or Maximize. Add it."
            raise InputError.at(path, number, message)
        lines.append((number, line))
    if key != "end":
        raise InputError.at(path, None, "has no End line. Check that it is whole.")


def _without_blocks(text: str) -> str:
    """Comments from \\* to *\\ go, and their line ends stay."""
    end = text.rfind("*\\") + 2  # no block that opens later is closed
    return _BLOCK.sub(lambda block: "\n" * block[0].count("\n"), text[:end]) + text[end:]


def _section_of(title: re.Match[str], line: str, current: str) -> str | None:
    """A variable may be called `end` or `bin`. Writers indent it, or more follows on its line."""
    key = next(each for each in _TITLES if title[each])
    rest, is_indented = line[title.end() :].strip(), line[0].isspace()
    if key in ("min", "max"):
        return None if current else key
    if title["colon"] and (is_indented or (current in ("min", "max") and key != "rows")):
        return None  # a label
    if rest.startswith((":", "<", ">", "=", "+", "-")) or rest.lower() == "free":
        return None
    return key if not rest or not is_indented or " " in title[0].strip() else None
