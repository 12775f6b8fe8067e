"""Splitting an LP file into its sections, without the comments."""

import re
from pathlib import Path
from typing import NamedTuple

from matheur.core.errors import InputError
from matheur.instances.mip.lp_tokens import NAME, Line

_TITLES = {
    "min": r"min(imi[sz]e|imum)?(\s+multi-objectives?)?",
    "max": r"max(imi[sz]e|imum)?(\s+multi-objectives?)?",
    "rows": r"subject\s+to|such\s+that|s\.?t\.?|user\s+cuts|lazy\s+constraints(\s+\d+$)?",
    "sos": r"sos[12]?",
    "semi_integer": r"semi[-\s]integers?",
    "semi": r"semi(-continuous|\s+continuous|s)?",
    "general": r"general\s+constraints?|gencons|pwlobj",
    "bounds": r"bounds?",
    "binary": r"bin(ary|aries)?",
    "integer": r"gen(erals?)?|integers?",
    "end": r"end",
}
LISTS = ("binary", "integer", "semi", "semi_integer")  # of variables
TITLE = re.compile(
    r"\s*+(?:"
    + "|".join(f"(?P<{key}>{words})" for key, words in _TITLES.items())
    + r")(?:(?P<colon>\s*+:\s*+$)|(?=\s|$))",
    re.IGNORECASE,
)
# These programs write any name as it is. The others replace what the format forbids.
_WRITER = re.compile(
    r"^\\ (?P<gurobi>LP format - for model browsing)|^\\ (?P<scip>SCIP STATISTICS)"
    r"|^\\ (?P<highs>File written by HiGHS)|\A\s*+\\\*\s(?P<pulp>\S+)\s\*\\\s++M..imize",
    re.MULTILINE,
)
_GLPK_CONSTANT = re.compile(r"\\\* constant term = (\S+) \*\\")


class Section(NamedTuple):
    key: str
    lines: list[Line]


def writer_of(text: str) -> str | None:
    """The program that signed a file, if it is one that may write names such as `a-b`."""
    return found.lastgroup if (found := _WRITER.search(text, 0, 2000)) else None


def split_sections(path: Path, text: str, writer: str | None) -> list[Section]:
    """The sections before End, each with its key in `_TITLES`."""
    lines = _without_comments(text, writer)
    sections: list[Section] = []
    variables: set[str] = set()
    unsearched: list[str] = []
    key = ""
    for index, (number, line) in enumerate(lines):
        if key == "end":
            cure = "Remove it. If a variable or a row is called end, rename it."
            raise InputError.at(path, number, f"there is text after End. {cure}")
        title = TITLE.match(line)
        following = title and _section_of(title, line, key, writer)
        if following and key in LISTS and index + 1 < len(lines):
            words = " ".join(set(" ".join(unsearched).split()))
            variables.update(name for name in re.findall(f"{NAME}:?", words) if name[-1] != ":")
            unsearched.clear()
            is_variable = line.split()[0] in variables
            if is_variable and _is_listed(path, lines[index], lines[index + 1], writer):
                following = None
        if title and following:
            key, line = following, line[title.end() :]
            sections.append(Section(key, []))
        if not key:
            message = "an LP file starts with Minimize or Maximize. Add it."
            raise InputError.at(path, number, message)
        sections[-1].lines.append((number, line))
        if key not in LISTS:
            unsearched.append(line)
    if key != "end":
        raise InputError.at(path, None, "has no End line. Check that it is whole.")
    return sections[:-1]


def _without_comments(text: str, writer: str | None) -> list[Line]:
    text = _GLPK_CONSTANT.sub(r" + \1", text)  # GLPK keeps the objective's constant in a comment
    start = r"(?<!\S)" if writer else ""
    end = text.rfind("*\\") + 2  # no block that opens later is closed
    blocks = re.compile(rf"\\\*.*?\*\\|({start}\\[^\n]*)", re.DOTALL)
    text = (
        blocks.sub(lambda block: block[1] or "\n" * block[0].count("\n"), text[:end]) + text[end:]
    )
    lines = map(str.rstrip, re.sub(r"\\(?<!\S\\).*" if writer else r"\\.*", "", text).split("\n"))
    return [(number, line) for number, line in enumerate(lines, start=1) if line]


def _section_of(title: re.Match[str], line: str, current: str, writer: str | None) -> str | None:
    """A variable may be called `end` or `bin`. Writers indent it, or more follows on its line."""
    key = next(each for each in _TITLES if title[each])
    rest, is_indented = line[title.end() :].strip(), line[0].isspace()
    if key in ("min", "max"):
        return None if current else key
    if title["colon"] and (is_indented or (current in ("min", "max") and key != "rows")):
        return None  # a label
    if rest.startswith((":", "<", ">", "=", "+", "-")) or rest.lower() == "free":
        return None
    if not is_indented or " " in title[0].strip():
        return key
    is_objective = current in ("min", "max") and (writer or key not in ("rows", "bounds", "end"))
    return None if rest or (is_objective and line.startswith("   ")) else key


def _is_listed(path: Path, line: Line, following: Line, writer: str | None) -> bool:
    """Whether a line in a list of variables starts with one of them, or with a title."""
    word = line[1].split()[0]
    if line[1][0].isspace() or word.lower() == "end":
        return True
    if writer == "pulp":
        return word not in ("Generals", "Binaries") and following[1] not in ("S1::", "S2::")
    if writer or following[1][0].isspace():
        return False
    message = f"{word} may be a title or the variable. Indent the variables, and not the titles."
    raise InputError.at(path, line[0], message)
