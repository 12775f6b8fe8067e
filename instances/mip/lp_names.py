"""Deciding whether a word of an LP file, such as `a-b` or `2y`, is a name or arithmetic.

Gurobi, SCIP and PuLP write such names as they are, and put spaces around every operator.
People leave the spaces out. So a word that the tokeniser would split is judged by the whole
file: who wrote it, where the word stands, and whether its parts are variables elsewhere.
"""

import re
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from matheur.core.errors import InputError
from matheur.instances.mip.lp_sections import LISTS, Section
from matheur.instances.mip.lp_tokens import NAME, NUMBER, QUOTE, RELATION, TOKEN
from matheur.io.names import clipped

_SUMS, _LISTS = ("min", "max", "rows"), (*LISTS, "sos")
_BEFORE_NAME, _AFTER_FACTOR = ("+", "-", "->", "[", "*"), ("*", "^", "^2", "]", "]/2")
_VALUE = rf"[+-]?(?:{NUMBER}|(?i:inf(?:inity)?))"
_IS_VALUE, _IS_RELATION = re.compile(_VALUE).fullmatch, re.compile(RELATION).fullmatch
_IS_TOKEN = re.compile(
    rf"(?i:priority|weight|abstol|reltol)=\S*|{NAME}|{_VALUE}|{RELATION}|[-+*^\[\]]|<?->|.*:"
    r"|\^2|\]/2"
).fullmatch
_IS_TERM = re.compile(rf"[+-]?(?:{NUMBER}\*?)?{NAME}").fullmatch
_TERM = rf"(?>{NUMBER}\*?{NAME}|{NUMBER}|{NAME})"
_IS_SUM = re.compile(rf"[+-]?{_TERM}(?:[+-]{_TERM})*+").fullmatch
_IS_BOUND = re.compile(
    rf"\s*+(?:{_VALUE}\s*+{RELATION}\s*+)?{NAME}\s*+(?:{RELATION}\s*+{_VALUE}|(?i:free))?"
).fullmatch
_SPACED_BOUND = re.compile(
    rf"\s*+(?:{_VALUE}\s++{RELATION}\s++)?(\S++)(?:\s++{RELATION}\s++{_VALUE}|\s++(?i:free))?"
)
_WITH_SIDE = re.compile(rf"([^<>=]++)({RELATION}(?:{_VALUE})?)")
_NONLINEAR = re.compile(r"[^\d.]\*|\^|^[+-]?\[")
# An arrow, a date or a leading star: nobody types a sum like that.
_NO_SUM = re.compile(r"\w->\w|\w-0\d|\w-\d+-\d+$|^\*[^\W\d]")
_COEFFICIENTS = re.compile(
    r"^[+-]?[\d.]++[^\W\d]\w*+[+-][\d.]*+[^\W\d]|\+[\d.]++[^\W\d]"
)  # 2x-y, x+2y
_LABEL = re.compile(r"\s*+(\S+):(?=\s|$)|\s*+([^\s:]++)\s*+:")
_SPACED_LABEL = re.compile(r"\s*+([^\s+-](?:(?!\s[<>=])[^:])*+):(?=\s|$)")
_SCIP_NAME = re.compile(rf"(?<!\S)[+-]{NUMBER} ((?:(?! [+-]{NUMBER}(?: |$)| [<>]?= ).)++)")
_MAX_SPACES = 50  # in one name, which keeps the search for it linear
_SPACE = "\1"  # stands for a space within a name, so that the name stays one word


@dataclass
class _Word:
    """What the places of one word in the objectives and rows show."""

    line: int
    count: int = 0
    fits: bool = True  # a variable could stand in each of them
    is_spaced: bool = False  # somewhere it has a coefficient or a sign, with a space between
    is_forced: bool = False  # somewhere its coefficient rules arithmetic out


def quote_names(path: Path, sections: list[Section], writer: str | None) -> list[str]:
    """Put the labels and the unusual names of the sections in quotes. Return notes on that."""
    _quote_labels(sections)
    if writer == "scip":
        _join_spaced_names(sections)
    words = {word for _, lines in sections for _, line in lines for word in line.split()}
    unusual = {
        word for word in words if not _IS_TOKEN(word) or (_SPACE in word and word[-1] != ":")
    }
    quoted: dict[str, str] = {}
    undeclared: list[str] = []
    if unusual:
        quoted, undeclared = _Evidence(path, sections, unusual, writer).quoted_words()
    for _, lines in sections:
        for index, (number, line) in enumerate(lines):
            text = " ".join(quoted.get(word, word) for word in line.split()) if quoted else line
            lines[index] = number, text.replace(_SPACE, " ")
    examples = ", ".join(undeclared[:3]).replace(_SPACE, " ")
    return [clipped(f"Words such as {examples} are read as names.")] if undeclared else []


def _quote_labels(sections: list[Section]) -> None:
    for key, lines in sections:
        for index, (number, line) in enumerate(lines):
            if key in _SUMS and ":" in line:
                label = (key == "rows" and _SPACED_LABEL.match(line)) or _LABEL.match(line)
                if label:
                    name = _SPACE.join((label[1] or label[2]).split())
                    lines[index] = number, f"{QUOTE}{name}{QUOTE}: {line[label.end() :]}"


def _join_spaced_names(sections: list[Section]) -> None:
    """In SCIP's files, a name runs from its coefficient to the next one, spaces and all."""
    names = set()
    for key, lines in sections:
        for _, line in lines:
            if key in _SUMS and not re.search(r" (\[|->) ", line):
                names.update(_SCIP_NAME.findall(line))
            elif key == "bounds":
                names.update(re.findall(r"^ (?:\S+ <= )?+([^<>=]*?)(?: <= \S+| free)?$", line))
    spaced = {
        x
        for x in names
        if 0 < x.count(" ") < _MAX_SPACES and not re.search(r" [+-](?![^\[(]*[\])])", x)
    }
    longest = max((name.count(" ") + 1 for name in spaced), default=0)
    for _, lines in sections if spaced else ():
        for index, (number, line) in enumerate(lines):
            words, joined, start = line.split(" "), [], 0
            while start < len(words):
                ends = range(min(start + longest, len(words)), start, -1)
                end = next((x for x in ends if " ".join(words[start:x]) in spaced), start + 1)
                joined.append(_SPACE.join(words[start:end]))
                start = end
            lines[index] = number, " ".join(joined)


def _parts(word: str) -> list[str]:
    """The variables of a word that is read as arithmetic."""
    return (
        re.findall(r"[^\W\d]\w*", word)
        if "^" in word or word[0] == "["
        else [token["name"] for token in TOKEN.finditer(word) if token["name"]]
    )


def _runs(word: str) -> Iterator[tuple[str, ...]]:
    """Each two and three tokens in a row."""
    tokens = [token[0] for token in TOKEN.finditer(word)]
    return (tuple(tokens[k : k + size]) for k in range(len(tokens) - 1) for size in (3, 2))


class _Evidence:
    """What a whole file shows about its unusual words."""

    def __init__(
        self, path: Path, sections: list[Section], unusual: set[str], writer: str | None
    ) -> None:
        self._path, self._writer = path, writer
        self._words: dict[str, _Word] = {}
        self._variables: set[str] = set()  # those that are beyond doubt
        self._listed: set[str] = set()
        self._bounded: set[str] = set()
        for key, lines in sections:
            if key in _SUMS:
                self._scan_sums(Section(key, lines), unusual)
            for number, line in lines if key in (*_LISTS, "bounds") else ():
                self._scan_declaration(key, number, line, unusual)
        self._names = self._listed | self._bounded
        self._has_such_names = any(not _IS_TERM(name) for name in self._names)
        self._typed_lines = self._find_typed_lines()

    def _find_typed_lines(self) -> set[int]:
        """Lines with arithmetic that is beyond doubt. Its variables become known."""
        forced = {text for text, word in self._words.items() if self._writer and word.is_forced}
        rest = [text for text in self._words if text not in self._names and text not in forced]
        # 2x beside 3x is arithmetic, unless the file shows names that start with a digit.
        has_digit_names = any(text[0].isdigit() for text in self._names | forced)
        uses = Counter(_parts(text)[0] for text in rest if _IS_TERM(text) and not has_digit_names)
        lines = set()
        for text in rest:
            word, parts = self._words[text], _parts(text)
            if _IS_TERM(text):
                is_known = parts[0] in self._variables or uses[parts[0]] > 1
                is_typed = is_known or not self._writer or bool(re.match(r"-?\d*\.", text))
            else:
                is_typed = bool(_IS_SUM(text) and _COEFFICIENTS.search(text))
            if is_typed or not word.fits:
                lines.add(word.line)
                self._variables.update(parts if not _WITH_SIDE.fullmatch(text) else ())
        return lines

    def _scan_sums(self, section: Section, unusual: set[str]) -> None:
        edge = (0, ":")  # a section starts and ends as if at a label
        words = ((number, word) for number, line in section.lines for word in line.split())
        window = deque([edge] * 3, maxlen=4)
        for place in chain(words, [edge]):
            window.append(place)
            (_, earlier), (line_before, before), (line, text), (line_after, after) = window
            if text[-1] == ":":
                continue
            if text not in unusual:
                self._variables.add(text)
                continue
            word = self._words.setdefault(text, _Word(line))
            is_side = earlier[-1] in "<>=" and earlier != "->"
            has_coefficient = bool(_IS_VALUE(before) and not is_side)
            is_signed_term = (
                self._writer in ("scip", "highs") and has_coefficient and before[0] in "+-"
            )
            opens_row = line_before != line and (is_side or "=" in before)
            is_preceded = (
                before in _BEFORE_NAME or before[-1] == ":" or has_coefficient or opens_row
            )
            is_followed = (
                after in ("+", "-")
                or (section.key != "rows" and after in _AFTER_FACTOR)
                or _IS_RELATION(after)
                or (is_signed_term and _IS_VALUE(after))
                or (section.key != "rows" and after[-1] == ":")
            )
            ends_row = not self._writer and line_after != line and _WITH_SIDE.fullmatch(text)
            fits = bool(is_preceded and is_followed and not ends_row)
            word.count += 1
            word.fits &= fits
            word.is_spaced |= has_coefficient or before in ("+", "-") or after in ("+", "-")
            word.is_forced |= fits and (is_signed_term or (has_coefficient and text[0].isdigit()))

    def _scan_declaration(self, key: str, number: int, line: str, unusual: set[str]) -> None:
        words = line.split()
        self._variables.update(word for word in words if word not in unusual)
        bound = _SPACED_BOUND.fullmatch(line) if len(words) > 1 else None
        name = bound[1] if bound and bound[1] in unusual else ""
        is_term = name in self._words and self._words[name].fits
        if key in _LISTS:
            self._listed.update(unusual.intersection(words))
        elif _IS_BOUND(line) and not is_term and _SPACE not in line:
            self._variables.update(_parts(line))
        elif name:
            self._bounded.add(name)
            self._words.setdefault(name, _Word(number))
        else:
            for word in unusual.intersection(words):
                self._words.setdefault(word, _Word(number)).fits = False

    def quoted_words(self) -> tuple[dict[str, str], list[str]]:
        """The words that hold a name, each with its quoted form, and the undeclared names."""
        for name in self._bounded - self._listed:  # such as a row that strayed into Bounds
            is_term = _IS_SUM(name) and self._variables.issuperset(_parts(name))
            if is_term and (not self._writer or self._typed_lines):
                raise self._ambiguous(name, "Put a row under Subject To, or rename the variable.")
        undeclared = [x for x in self._words if x not in self._names and self._is_name(x)]
        names = self._names.union(undeclared)
        quoted = {name: f"{QUOTE}{name}{QUOTE}" for name in names}
        starts = {next(_runs(name), ()) for name in names}
        for text in [x for x in self._words if x not in names] if names else ():
            side = _WITH_SIDE.fullmatch(text)
            if side and side[1] in names and not self._variables.issuperset(_parts(side[1])):
                quoted[text] = f"{quoted[side[1]]} {side[2]}"
            elif not starts.isdisjoint(_runs(text)):
                raise self._ambiguous(text, "Put spaces around its operators, and not in a name.")
        return quoted, undeclared

    def _is_name(self, text: str) -> bool:
        word, known = self._words[text], [part in self._variables for part in _parts(text)]
        if self._writer and word.is_forced:
            return True
        # SCIP and HiGHS give every name a coefficient, so any other word was typed.
        is_written = self._writer in ("gurobi", "pulp") and word.line not in self._typed_lines
        if not word.fits or (_NONLINEAR.search(text) and (all(known) or not is_written)):
            return False
        if not any(known) and _NO_SUM.search(text):
            return True
        if not _IS_SUM(text):
            if is_written and _WITH_SIDE.fullmatch(text) and any(known):
                raise self._ambiguous(text, "Put spaces around its relation, or rename it.")
            return is_written and not (self._typed_lines and any(known))
        verdict = (self._if_written if is_written else self._if_typed)(text, word, known)
        if verdict is None:
            cure = f"Put spaces around its operators, or declare the name in Bounds: {text} >= 0."
            raise self._ambiguous(text, cure)
        return verdict

    def _if_written(self, text: str, word: _Word, known: list[bool]) -> bool | None:
        """Whether a sum is a name in a program's file, which a person may have edited."""
        if not any(known):
            return None if self._typed_lines and not self._has_such_names else True
        if _IS_TERM(text):
            return False
        if not word.is_spaced:  # a variable would share no row with another
            is_difference = not self._typed_lines and "+" not in text and text[0].isalpha()
            return False if all(known) and not is_difference else None
        return True if not self._typed_lines and (word.count > 1 or not all(known)) else None

    def _if_typed(self, text: str, word: _Word, known: list[bool]) -> bool | None:
        """Whether a sum is a name in a file that no program signed."""
        if _IS_TERM(text) or (all(known) and not word.is_spaced):
            return False
        if self._has_such_names:
            return None if any(known) else True
        is_sum = all(known) or text[0] in "+-.0123456789"
        is_sum = is_sum or (any(known) and ("+" in text or bool(self._typed_lines)))
        return None if word.is_spaced and not is_sum else False

    def _ambiguous(self, text: str, cure: str) -> InputError:
        message = clipped(f"{text} may be a name or arithmetic. {cure}")
        return InputError.at(self._path, self._words[text].line, message)
