"""Names, keys and headings as people type them."""

import re
import unicodedata

_TOTAL = re.compile(
    r"(grand_|sub_?)?(totals?|totale|totaal|totalt|sum|summe?|summa|suma|somme|gesamt(summe)?"
    r"|razem|celkem|toplam|итого|合計|合计|합계)"
)


def tidy(text: str) -> str:
    """A name without stray spaces, and with one encoding of its accents."""
    return unicodedata.normalize("NFC", text).strip().strip("\u200b\ufeff")


def key_of(heading: object) -> str:
    """A key or heading, whatever its case and spacing."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", tidy(str(heading))).lower())


def is_total(label: object) -> bool:
    """Whether this is what spreadsheets and their users call a row of totals."""
    return _TOTAL.fullmatch(key_of(label).strip(":_")) is not None


def clipped(message: str) -> str:
    """A message that quotes a file, without the rest of any overlong word."""
    return re.sub(r"(\S{200})\S+", r"\1...", message)
