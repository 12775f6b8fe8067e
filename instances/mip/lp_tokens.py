"""The sections of an LP file, each as a stream of tokens."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from matheur.core.errors import InputError

NAME = r"[^\s\d.+\-*^<>=:\[\]\\](?:\[[^\s\[\]\\]*\]|[^\s+\-*^<>=:\\])*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?![.,0-9]))"
    r"|(?P<other>->)|(?P<sign>[+-])|(?P<relation><=|=<|>=|=>|==|[<>=])"
    rf"|(?P<label>[^\s+*^<>=:]+(?=\s*:))\s*:|(?P<name>{NAME})|(?P<rest>\S+)"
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
    r"\s*(?:" + "|".join(f"(?P<{key}>{words})" for key, words in _TITLES.items()) + r")(?=\s|$)",
    re.IGNORECASE,
)


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Tokens:
    def __init__(self, path: Path, line: int) -> None:
        self.items: list[Token] = []
        self._path, self._line, self._next = path, line, 0

    def __bool__(self) -> bool:
        return self._next < len(self.items)

    def peek(self, ahead: int = 0) -> Token:
        index = self._next + ahead
        return self.items[index] if index < len(self.items) else Token("end", "", self._line)

    def accept(self, kind: str) -> str | None:
        """The text of the next token, which is taken, if it is of this kind."""
        if (token := self.peek()).kind != kind:
            return None
        self._next, self._line = self._next + 1, token.line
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


def sections(path: Path, text: str) -> Iterator[tuple[str, Tokens]]:
    """Each section by its key in `_TITLES`."""
    key, tokens = "", Tokens(path, 1)
    text = re.sub(r"\\\*.*?\*\\", lambda block: "\n" * block[0].count("\n"), text, flags=re.DOTALL)
    for number, whole_line in enumerate(text.split("\n"), start=1):
        line = whole_line.partition("\\")[0]
        if (title := _TITLE.match(line)) and _is_title(title, line, key):
            if key:
                yield key, tokens
            key, tokens, line = str(title.lastgroup), Tokens(path, number), line[title.end() :]
            if key == "end":
                return
        if not key and line.strip():
            raise InputError.at(
                path, number, "an LP file starts with Minimize or Maximize. Add it."
            )
        for match in _TOKEN.finditer(line):
            kind = str(match.lastgroup)
            tokens.items.append(Token(kind, match[kind], number))
    raise InputError.at(path, None, "has no End line. Check that it is whole.")


def _is_title(title: re.Match[str], line: str, key: str) -> bool:
    """A variable may be called `end` or `bin`. Writers indent it, or more follows on its line."""
    rest, is_indented = line[title.end() :].strip(), line[0].isspace()
    if title.lastgroup in ("min", "max"):
        return not key
    if rest.startswith((":", "<", ">", "=", "+", "-")) or rest.lower() == "free":
        return False
    return not rest or not is_indented or " " in title[0].strip()
