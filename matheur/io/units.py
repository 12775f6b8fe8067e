"""Units and currencies, in a table's headings and in its cells."""

import re
import unicodedata

from matheur.io.names import key_of

# Each unit under the name that messages use, with its other spellings.
TIMES = {
    "seconds": "s|secs?|seconds?",
    "minutes": "mins?|minutes?|minuten",
    "hours": "h|hrs?|hours?|std|stunden",
    "days": "d|dys?|days?|(work(ing)?|business) ?days?|tage?",
    "elapsed days": "ed|edays?|calendar days?",
    "weeks": "w|wks?|weeks?|wochen?",
    "months": "mos?|mons?|mths?|months?",
    "years": "yrs?|years?",
}
LENGTHS = {"m": "m|met(re|er)s?", "km": "kms?|kilomet(re|er)s?", "miles": "mi|miles?", "ft": "ft"}
CURRENCIES = {
    "$": r"(us)?\$|usd|dollars?",
    "€": "€|eur|euros?",
    "£": "£|gbp",
    "¥": "¥|jpy|cny|yen",
    "₹": "₹|rs|inr",
    "R$": r"r\$|brl",
    "zł": "zł|pln",
} | {code: code.lower() for code in ("CHF", "CAD", "AUD", "SEK", "NOK", "DKK", "CZK", "kr")}
_OTHERS = {
    "%": "%|percent|pct",
    "degrees": "[°º] ?[nsew]?|deg|degrees?",
    "g": "g|grams?",
    "kg": "kgs?|kilos?|kilograms?",
    "t": "t|tons?|tonnes?",
    "lb": "lbs?",
    "litres": "l|ltr|lit(re|er)s?",
    "m3": "m3|m³|cbm",
    "pieces": "pcs?|pieces?|units?|items?",
    "pallets": "pallets?",
    "boxes": "box(es)?",
    "crates": "crates?",
    "cases": "cases?",
    "parcels": "parcels?",
}
_UNITS = {x: re.compile(y) for x, y in (TIMES | LENGTHS | CURRENCIES | _OTHERS).items()}
# MS Project puts a question mark after an estimate.
_AMOUNT = re.compile(
    r"([-+\u2212]?)(Rs\.|[^\d.,+\u2212-]*+)([-+\u2212]?[\d.,][\d.,'\u2019\s]*+)(.*?)\??"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_DATE = re.compile(
    r"([a-z]{2,9}[.,]* )?(\d{1,4}([-/.])\d\d?\3\d{1,4}|\d\d?[-. ]+[a-z]{3,9}[-., ]+\d{2,4}"
    r"|\d\d?, \d{4})([ t].*)?",
    re.IGNORECASE,
)
_CLOCK = re.compile(
    r"(?<![\w:])([01]?\d|2[0-4])(:[0-5]\d(?!\d)|h[0-5]\d\b|([.:]\d\d)? ?([ap]\.?m|uhr)\b)"
    r"|^[012]?\d(\.[0-5][05]|[0-5][05]) ?(-|\u2013|to) ?[012]?\d\.?[0-5][05]$",
    re.IGNORECASE,
)
_MAX_LENGTH = 200


def unit_named(text: str) -> str | None:
    word = text.strip().lower().removeprefix("in ").rstrip(".")
    return next((name for name, spellings in _UNITS.items() if spellings.fullmatch(word)), None)


def split_cell(text: str) -> tuple[str, str]:
    """The number and the unit in a cell such as $1,200 or 5 days. Other cells stay whole."""
    if (text[:1].isdigit() and text[-1].isdigit() and "m" not in text) or len(text) > _MAX_LENGTH:
        return text, ""
    is_debit = text.startswith("(") and text.endswith(")")  # as accountants write it
    if not (parts := _AMOUNT.fullmatch(f"-{text[1:-1]}" if is_debit else text)):
        return text, ""
    sign, before, digits, after = map(str.strip, parts.groups())
    unit = None if before and after else unit_named(before or after)
    if unit is None or ((before or is_debit) and unit not in CURRENCIES):
        return text, ""
    is_south_or_west = re.fullmatch("[°º] ?[sw]", after.lower())
    return f"{'-' if is_south_or_west else ''}{sign}{digits}", unit


def split_heading(heading: object) -> tuple[str, str]:
    """A heading's words, joined by _, and its unit. Brackets may hold an unknown unit."""
    text = unicodedata.normalize("NFKC", str(heading)[:_MAX_LENGTH])
    text = re.sub(r"(?i)(?<=[a-z])(?<!time)\(s\)", "s", text)  # a plural, and not seconds
    if inside := _BRACKETS.search(text):
        unit = unit_named(inside[1]) or inside[1].strip().lower()
        return "_".join(words_of(_BRACKETS.sub(" ", text))), unit
    words = words_of(text)
    if len(words) > 1 and words[-2] != "per" and (last := unit_named(words[-1])):
        return "_".join(words[:-1]).removesuffix("_in"), last
    return "_".join(words), ""


def words_of(heading: object) -> list[str]:
    """In lower case. CamelCase is split, and a slash is the word "per"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-zD])", " ", str(heading)[:_MAX_LENGTH])
    return re.findall(r"[^\W_]+|[#%$€£¥₹°]", key_of(text).replace("/", " per "))


def is_date(cell: object) -> bool:
    return _DATE.fullmatch(str(cell)[:_MAX_LENGTH]) is not None


def has_clock_time(cell: object) -> bool:
    """Midnight does not count after a date, since a workbook's dates all have it."""
    return _CLOCK.search(str(cell)[:_MAX_LENGTH].removesuffix(" 00:00:00")) is not None
