"""The SOS section of an LP file, as in `name: S2:: x:1 y:2`."""

import re
from pathlib import Path
from typing import NamedTuple

from matheur.core.errors import InputError
from matheur.instances.mip.lp_tokens import NUMBER, Line

_HEAD = re.compile(r"\s*+(?:(\S.{0,1000}?):\s*+)??[Ss](\d++)\s*+::")
# A name may hold colons and spaces, so it runs to the first weight.
_MEMBER = re.compile(rf"\s*+(\S.{{0,1000}}?):\s*+([+-]?{NUMBER})(?!\S)")
_CURE = "Write a set as s1: S1:: x:1 y:2, with no commas."


class Member(NamedTuple):
    name: str
    weight: float
    line: int


def read_sets(path: Path, lines: list[Line]) -> list[tuple[str, int, list[Member]]]:
    """The name, the type and the members of each set."""
    sets: list[tuple[str, int, list[Member]]] = []
    for number, line in lines:
        start = 0
        if head := _HEAD.match(line):
            sets.append(((head[1] or f"set {len(sets) + 1}").strip(), int(head[2][:9]), []))
            start = head.end()
        while start < len(line):
            if not sets or (member := _MEMBER.match(line, start)) is None:
                message = f"{line[start:].strip()!r:.40} is no part of a special ordered set."
                raise InputError.at(path, number, f"{message} {_CURE}")
            sets[-1][2].append(Member(member[1].strip(), float(member[2]), number))
            start = member.end()
    return sets
