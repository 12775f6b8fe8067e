"""What the columns of another tool's front stand for."""

import re
from collections import Counter

import numpy as np

from matheur.core.errors import InputError
from matheur.io.numerals import is_ambiguous, number_in
from matheur.io.units import split_cell, words_of

_ROLES = {
    "run": r"(random_)?(run|seed|set|rep|replicate|replication|repetition|trial)"
    r"(_(id|no|nr|number|index|#))?",
    "method": r"(algorithm|algo?|method|solver|optimi[sz]er|approach|(meta)?heuristic|variant"
    r"|config(uration)?)(_(name|id))?",
    "instance": r"(instance|problem|dataset|benchmark)(_(name|id))?",
    "stage": "gen|generation|iter|iteration",
    "label": r"|#|id|index|idx|no|nr|row|unnamed_0|(point|solution)(_(id|no|nr|index|#))|point"
    r"|notes?|comments?|remarks|date|timestamp",
}
# Texts that describe a point, and do not tell whose it is.
_STATES = {"status", "proven", "optimal", "feasible", "solution", "supported"}


def role_of(heading: str) -> str | None:
    key = "_".join(words_of(heading))
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, key)), None)


def is_numeric(cells: list[str]) -> bool:
    """A damaged number such as 12pts counts, or its objective would vanish. 2-opt does not."""
    texts = (split_cell(cell)[0] for cell in cells)
    shape = r"\W{0,3}\d[\d.,:' ]*+([^\d\s-]*+| [^\d]*+)"
    return any(number_in(x) is not None or is_ambiguous(x) or re.fullmatch(shape, x) for x in texts)


def forms_groups(heading: str, cells: list[str]) -> bool:
    """Whether a column of texts splits the points, as the names of methods would."""
    counts = Counter(cells)
    is_flag = set(map(str.lower, counts)) <= {"true", "false", "yes", "no"}
    is_state = is_flag or _STATES.intersection(words_of(heading))
    return not is_state and "" not in counts and len(counts) > 1 and min(counts.values()) > 1


def is_pandas_header(first: list[str], rows: list[list[str]]) -> bool:
    """Whether a first line 0,1 numbers the columns, as pandas does, or is the point (0, 1)."""
    if len(first) < 2 or first != list(map(str, range(len(first)))) or not rows:
        return False
    try:
        points = np.array([[float(x.replace(",", ".")) for x in row] for row in rows])
        gaps = points - np.arange(len(first))
    except ValueError:
        return True  # only a header stands above texts
    # pandas writes all of a column as integers, or none.
    styles = [{cell.lstrip("-").isdigit() for cell in column} for column in zip(*rows, strict=True)]
    is_uniform, has_decimals = max(map(len, styles)) == 1, {False} in styles
    is_trade_off = (gaps < 0).any(axis=1) & (gaps > 0).any(axis=1)
    steps = np.diff(points, axis=0)
    if not is_trade_off.any():
        # With one objective maximised, all points of a front dominate one another like this.
        if has_decimals or ((steps < 0).any(axis=1) & (steps > 0).any(axis=1)).any():
            return True
    elif not is_uniform or (not has_decimals and points.min() >= 0 and is_trade_off.all()):
        return False
    elif has_decimals and not is_trade_off.all():
        return True
    cure = "Put a line of names in its place, or above it."
    raise InputError(f"this may be a point, or the header that pandas writes. {cure}")
