"""Which rows of a table of stops are depots."""

import re
from collections.abc import Sequence

from matheur.core.checks import suggest
from matheur.core.errors import InputError
from matheur.instances.input.headings import text_of
from matheur.instances.input.rows import Row, Table
from matheur.io.faults import Faults
from matheur.io.names import key_of, tidy
from matheur.io.units import words_of

KINDS = {"type", "kind", "role", "category", "typ"}

_DEPOT = re.compile(r"depot|dépôt|warehouse|hub|dc|wh|\w*lager")
# Customers have these in their names too.
_PERHAPS = re.compile(r"distribution|garage|yard|base|plant")
_LETTER_D = re.compile(r"(?i)d\W?(\d*|north|south|east|west)")
_YES, _NO = {"yes", "y", "x", "1", "true", "ja"}, {"no", "n", "0", "false", "nein"}


def find_depots(
    table: Table,
    names: list[str],
    given: str | Sequence[str] | None,
    homes: Sequence[str],
    faults: Faults,
) -> list[int]:
    """Those that the user names. Else those that are marked, have vehicles or are called so."""
    idle = [index for index, row in enumerate(table.rows) if _is_idle(row)]
    is_idle = set(idle).__contains__
    marked = {i for i, row in enumerate(table.rows) if _is_marked(table, row, is_idle(i))}
    marked |= {index for index in idle if key_of(names[index]) in map(key_of, homes)}
    if given is not None:
        found = _named(table, names, given)
    else:
        found = {index for index, name in enumerate(names) if name.lower() == "depot"} | marked
        if not found and not is_idle(0) and len(idle) > 1:
            found = {index for index in idle if _words(names[index], _DEPOT)}
        elif not found:
            found = set(idle[:1])
    if not found:
        cure = "Put it first with a demand of 0, or name it with --depot."
        raise table.header.error(f"it is not clear which stop is the depot. {cure}")
    first = names[min(found)]
    for index in sorted({*idle, *marked} - found):
        name = names[index]
        is_twin = all(map(_LETTER_D.fullmatch, (name, first)))
        is_alike = is_twin or _words(name, _PERHAPS) & _words(first, _PERHAPS)
        if given is None and (_words(name, _DEPOT) or is_alike):
            found.add(index)
        elif index in marked or is_alike or _words(name, _DEPOT) or _words(name, _PERHAPS):
            fault = f"{name!r} looks like a second depot, beside {first!r}."
            cure = "Name all depots with --depot A,B, or give it a demand or another name."
            faults.add(table.rows[index].error(f"{fault} {cure}"))
    return sorted(found)


def is_depot_flag(table: Table, heading: str) -> bool:
    """Whether a column says yes to depots alone. One that assigns stops to depots does not."""
    if "_".join(words_of(heading)) not in ("depot", "is_depot"):
        return False
    cells = [(key_of(text_of(x.cells[heading])), x) for x in table.rows if heading in x.cells]
    return all(word in _NO or (word in _YES and _is_idle(row)) for word, row in cells)


def _named(table: Table, names: list[str], given: str | Sequence[str]) -> set[int]:
    if not isinstance(given, list | tuple):
        given = [str(given)] if tidy(str(given)) in names else str(given).split(",")
    for name in (wanted := [tidy(str(each)) for each in given]):
        if name not in names:
            raise table.header.error(f"--depot {name!r} is no stop. {suggest(name, names)}")
    return set(map(names.index, wanted))


def _is_idle(row: Row) -> bool:
    try:
        return row.is_blank("demand") or not row.number("demand")
    except InputError:  # reported with the demands
        return False


def _is_marked(table: Table, row: Row, is_idle: bool) -> bool:
    """Whether a column such as Type calls the stop a depot. A warehouse may be a customer."""
    for heading in table.others:
        word = key_of(text_of(row.cells.get(heading, "")))
        is_alike = is_idle and (_DEPOT.fullmatch(word) or _PERHAPS.fullmatch(word))
        is_called = (word == "depot" or is_alike) and KINDS.intersection(words_of(heading))
        if is_called or (is_idle and word in _YES and is_depot_flag(table, heading)):
            return True
    return False


def _words(name: str, pattern: re.Pattern[str]) -> set[str]:
    return set(filter(pattern.fullmatch, (word.rstrip("0123456789") for word in words_of(name))))
