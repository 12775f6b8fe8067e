"""Numbers as people type them, with decimal commas and marks between thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable

# With no sign. It never backtracks, so a long run of digits takes linear time.
DECIMAL = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)"
_PLAIN = re.compile(rf"[-+]?{DECIMAL}([eE][-+]?[0-9]++)?")
_NO_DIGIT = re.compile(r"[^-+.0-9eE\s]")
# One mark before three digits may set off decimals, or thousands.
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_SPACED = re.compile(r"[-+]?[1-9]\d{0,2}([ ']\d{3})+([.,]\d*)?", re.ASCII)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?", re.ASCII),
}


def number_in(text: str, mark: str | None = ".") -> float | None:
    """The number in a text, or None. `mark` sets off decimals, and None leaves that open."""
    if not (mark == "." and _PLAIN.fullmatch(text)):
        text = _plain_digits(text)
        if _EITHER.fullmatch(text):
            # Grouping needs more evidence than the absence of other decimals.
            return float(text.replace(",", ".")) if mark and mark in text else None
        if (own := _mark_of(text)) is None:
            return float(text) if _PLAIN.fullmatch(text) else None
        text = text.replace("," if own == "." else ".", "").replace(",", ".")
    return float(text)


def plain_numbers(text: str) -> list[float] | None:
    """The words of a line, if all are finite numbers as programs write them."""
    if _NO_DIGIT.search(text):
        return None
    try:
        numbers = list(map(float, text.split()))
    except ValueError:
        return None
    return numbers if all(map(math.isfinite, numbers)) else None


def decimal_mark(cells: Iterable[object], default: str | None) -> str | None:
    """The mark that the numbers of one table agree on, or None if they show both."""
    texts = (x for x in cells if isinstance(x, str) and ("," in x or "." in x))
    marks = {_mark_of(_plain_digits(x)) for x in set(texts)} - {None}
    return default if not marks else marks.pop() if len(marks) == 1 else None


def is_ambiguous(text: str) -> bool:
    return _EITHER.fullmatch(_plain_digits(text)) is not None


def _plain_digits(text: str) -> str:
    if not text.isascii():
        # Wide digits and no-break spaces become plain ones. Powers and fractions must not.
        text = re.sub(r"[\uff0b-\uff19\s]", lambda x: unicodedata.normalize("NFKC", x[0]), text)
        text = text.replace("\u2212", "-").replace("\u2019", "'")
    return re.sub("[ ']", "", text) if _SPACED.fullmatch(text) else text


def _mark_of(text: str) -> str | None:
    """The decimal mark that a number shows on its own."""
    if _EITHER.fullmatch(text):
        return None
    for mark in ".,":
        is_plain = mark in text and _PLAIN.fullmatch(text.replace(mark, ".", 1))
        if is_plain or _GROUPED[mark].fullmatch(text):
            return mark
    return None
