"""The tokens of an LP file, and a stream of them for the parser."""

import math
import re
from collections import deque
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypeAlias

from matheur.core.errors import InputError
from matheur.io.numerals import DECIMAL

NUMBER = rf"{DECIMAL}(?:[eE][+-]?[0-9]++)?+(?![.,0-9])"
RELATION = r"(?:<=|=<|>=|=>|==|[<>=])"
NAME = (
    r"[^\s\d.+\-*^<>=:\[\]\\]"
    r"(?:[^\s+\-*^<>=:\\\[(]++|\[[^\s\[\]\\]*+\]|\([^\s()\\]*+\)|[\[(])*+"
)
# Encloses a name that would otherwise fall apart. No text file holds this character.
QUOTE = "\0"
# Without a limit, the search for a colon would be quadratic on a-b-c-...
_MAX_LABEL = 1000
TOKEN = re.compile(
    rf"(?P<number>{NUMBER})|(?P<other><?->)|(?P<sign>[+-])|(?P<relation>{RELATION})"
    rf"|(?P<label>\0[^\0]*+\0|[^\s+*^<>=:\0]{{1,{_MAX_LABEL}}}+)\s*+:"
    rf"|(?P<name>\0[^\0]*+\0|{NAME})|(?P<times>\*)|(?P<power>\^)"
    r"|(?P<open>\[)|(?P<close>\])|(?P<rest>\S+)"
)

Line: TypeAlias = tuple[int, str]  # its number and its text


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Tokens:
    """The tokens of a section. They are made as needed, since each takes much memory."""

    def __init__(self, path: Path, lines: list[Line]) -> None:
        self._path, self._line = path, lines[0][0]
        self._ahead: deque[Token] = deque()
        self._coming = (
            Token(kind := str(match.lastgroup), match[kind].strip(QUOTE), number)
            for number, line in lines
            for match in TOKEN.finditer(line)
        )
        self.head = self._take()

    def __bool__(self) -> bool:
        return self.head.kind != "end"

    def _take(self) -> Token:
        token = self._ahead.popleft() if self._ahead else next(self._coming, None)
        return token or Token("end", "", self._line)

    def peek(self, ahead: int) -> Token:
        """The token so many places after `head`."""
        self._ahead.extend(islice(self._coming, max(ahead - len(self._ahead), 0)))
        tokens = (self.head, *self._ahead)
        return tokens[ahead] if ahead < len(tokens) else Token("end", "", self._line)

    def accept(self, kind: str) -> str | None:
        """The text of `head`, which is taken, if it is of this kind."""
        if (token := self.head).kind != kind:
            return None
        self._line = token.line
        self.head = self._take()
        return token.text

    def split(self, length: int) -> None:
        """Read `head` as a name of this length, and further tokens."""
        _, text, line = self.head
        rest = [Token(str(each.lastgroup), each[0], line) for each in TOKEN.finditer(text[length:])]
        self._ahead.extendleft(reversed(rest))
        self.head = Token("name", text[:length], line)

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
        if self.head.text.lower() in ("inf", "infinity") and self.accept("name"):
            return sign * math.inf
        return sign * float(self.expect("number"))

    def unexpected(self, wanted: str) -> InputError:
        token = self.head
        if token.kind in ("open", "times", "power"):
            cure = "State this in linear rows. If it is part of a name, declare that in Bounds."
            message = f"only objectives may be quadratic, as in [ x ^ 2 + x * y ] / 2. {cure}"
        elif token.kind == "other":
            message = "an indicator constraint has the form b = 1 -> x + y <= 3. Write it so."
        elif token.text in ("S1", "S2"):
            message = "special ordered sets need a section SOS, with lines like S1:: x:1 y:2."
        elif token.kind == "number" and wanted == "a name":
            message = f"a name is needed here, and {token.text:.40} is a number. Rename it."
        else:
            found = repr(token.text[:40]) if token.text else "the end of the section"
            message = f"{wanted} is needed here, but there is {found}. Correct it."
        return InputError.at(self._path, token.line, message)
