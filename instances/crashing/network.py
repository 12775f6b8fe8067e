"""The activities of a crashing table, and their predecessors."""

import re
from itertools import pairwise

from matheur.core.checks import suggest
from matheur.instances.crashing.columns import is_label, key_in
from matheur.instances.crashing.names import AmbiguousNamesError, Names
from matheur.instances.input.rows import Row, Table
from matheur.io.faults import Faults

# As MS Project writes a link: 2FS+1 day, 3SS, or 4FF-50%.
_LINK = re.compile(
    r"(?i)(.+?)[ (:]*+(?:(FS|SS|FF|SF) ?([-+] ?[\d.]++ ?[a-z%?]*)?|(\+ ?[\d.]++ ?[a-z%?]*))\)?"
)
_MAX_LINK = 200
_WAIT = "For a wait, add an activity of that duration and no cost. For an overlap, split one."


class Network:
    """`groups` has each activity's rows. Predecessors name the cells of the column `key`."""

    def __init__(self, table: Table, faults: Faults) -> None:
        self._faults = faults
        rows = [row for row in table.rows if faults.attempt(row.text, "activity")]
        _refuse_summaries(table, faults)
        self.key = _key_column(table, rows)
        by_key: dict[str, list[Row]] = {}
        for row in rows:
            by_key.setdefault(row.text(self.key), []).append(row)
        self._keys, self._names = Names(by_key), dict.fromkeys(by_key, "")
        self.groups: dict[str, list[Row]] = {}
        for key, group in by_key.items():
            name = group[0].text("activity")
            for row in group:
                if row.text("activity") != name:
                    fault = f"{self.key} {key!r} is that of {name!r}. Give each its own."
                    faults.add(row.error(fault))
            if name in self.groups:
                links = (x.cells.get("predecessors") for x in self.groups[name])
                if group[0].cells.get("predecessors") in (None, *links):
                    cure = f"Give modes one {self.key}, and activities different names."
                    faults.add(group[0].error(f"{name!r} may be a mode or an activity. {cure}"))
                name = f"{name} ({key})"
            self._names[key], self.groups[name] = name, group

    def predecessors(self, name: str) -> list[str]:
        first, *others = (self._faults.attempt(self._listed, x) for x in self.groups[name])
        for row, again in zip(self.groups[name][1:], others, strict=True):
            if first is not None and again and set(again) != set(first):
                fault = f"the predecessors of {name!r} differ from its first row's."
                cure = "Give them there, and repeat them or leave them empty here."
                self._faults.add(row.error(f"{fault} {cure}"))
        return first or []

    def _listed(self, row: Row) -> list[str]:
        try:
            links = _links(row, self._keys)
        except AmbiguousNamesError as error:
            raise row.error(str(error)) from None
        for key, link in links:
            if link:
                fault = f"{link!r} has a lag or is not finish-to-start, which is not modelled."
                self._faults.add(row.error(f"{fault} {_WAIT}"))
            elif key not in self._names:
                cure = suggest(key, self._names)
                if key.isdigit() and self.key == "activity":
                    cure += " For row numbers, add a column 'ID'."
                self._faults.add(row.error(f"{key!r:.100} is unknown. {cure}"))
        return [self._names[key] for key, _ in links if key in self._names]


def _links(row: Row, keys: Names) -> list[tuple[str, str]]:
    """Each predecessor, with the text of its link unless that is plain finish-to-start."""
    text = row.text("predecessors") if "predecessors" in row.cells else ""
    if all(part in keys for part in keys.split(text)):
        return [(part, "") for part in keys.split(text)]
    links = []
    for part in map(str.strip, re.split("[,;]", text)):
        if part not in keys and len(part) < _MAX_LINK and (link := _LINK.fullmatch(part)):
            is_lagged = re.search("[1-9]", link[3] or link[4] or "") is not None
            if link[1] in keys:
                is_plain = (link[2] or "FS").upper() == "FS" and not is_lagged
                links.append((link[1], "" if is_plain else part))
                continue
        for word in keys.split(part):
            # pandas writes 1.0 in a column of numbers that has gaps.
            key = word.removesuffix(".0") if word not in keys and word[0].isdigit() else word
            if key in keys or key.lower() not in ("and", "&"):
                links.append((key, ""))
    return links


def _key_column(table: Table, rows: list[Row]) -> str:
    """Predecessors may name the activities or, as in MS Project, their IDs."""

    def unknown(column: str) -> int:
        keys = Names({row.text(column) for row in rows})
        try:
            return sum(key not in keys for row in rows for key, _ in _links(row, keys))
        except AmbiguousNamesError:
            return 0

    labels = [x for x in table.others if is_label(x) and all(x in row.cells for row in rows)]
    labels.sort(key=lambda heading: not re.fullmatch("((task|activity)_)?id", key_in(heading)))
    return min(["activity", *labels], key=unknown) if labels else "activity"


def _refuse_summaries(table: Table, faults: Faults) -> None:
    """A summary task repeats the time and the costs of the tasks under it."""
    for heading in table.others:
        key = key_in(heading)
        for row, below in pairwise(table.rows):
            mine, next_ = (x.text(heading) if heading in x.cells else "" for x in (row, below))
            is_level = key in ("outline_level", "level") and mine.isdigit() and next_.isdigit()
            is_level &= row.cells.get("activity") != below.cells.get("activity")  # not of modes
            if (
                (is_level and (len(mine), mine) < (len(next_), next_))
                or (key == "summary" and mine.lower() in ("yes", "true"))
                or (key.startswith(("wbs", "outline_n")) and next_.startswith(f"{mine}."))
            ):
                cure = "Remove its row, and give its links to the tasks under it."
                faults.add(row.error(f"{row.cells.get('activity')!r} is a summary task. {cure}"))
