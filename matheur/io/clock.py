"""Times of day as people and spreadsheets write them, in minutes after midnight."""

import datetime
import re

from matheur.io.columns import CellError

Window = tuple[float | None, float | None]

DAY = 24 * 60
_TIME = re.compile(
    r"(?P<hours>\d\d?)(?:(?P<mark>[:h.]) ?(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?)?"
    r" ?(?P<suffix>[ap]\.? ?m\.?|h|hrs|uhr|o'clock)?"
)
_DATED = re.compile(r"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[ t]+(\d.*)")
_RANGE = re.compile(
    r"(?:from |von |between )?(.+?) ?(?:[-\u2013\u2014]|to|until|till|bis|and) ?(.+)"
)
_ONE_END = re.compile(r"(?:(after|from|ab|not before|>=?)|before|by|until|till|bis|<=?) ?(.+)")
_ALWAYS = re.compile(r"any( ?time)?|all day|none|n/?a|24/7|24 ?h|[-\u2013\u2014]?")
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_MAX_LENGTH = 60


def is_open_end(cell: object) -> bool:
    return cell is None or _ALWAYS.fullmatch(_text(cell)) is not None


def split_date(cell: object) -> tuple[str, object]:
    """The date, if there is one, and the time. A spreadsheet counts plain times from 1900."""
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:
        return "", cell - datetime.datetime(1899, 12, 31 if cell.year == 1900 else cell.day)
    if isinstance(cell, datetime.datetime) and cell.time() != datetime.time():
        return str(cell.date()), cell.time()
    found = _DATED.fullmatch(_text(cell)) if isinstance(cell, str) else None
    return (found[1], found[2]) if found else ("", cell)


def minutes_of(cell: object) -> float:
    """Of 8:00, 14h30, 2 pm, a whole hour, or a time. Hours beyond 24 are in the next day."""
    if isinstance(cell, datetime.time):
        cell = datetime.timedelta(0, cell.second, cell.microsecond, 0, cell.minute, cell.hour)
    if isinstance(cell, datetime.timedelta):
        return round(round(cell.total_seconds()) / 60, 3)
    text = _WORDS.get(_text(cell), _text(cell))
    found = _TIME.fullmatch(re.sub(r"^(0\d)([0-5]\d)$", r"\1:\2", text))
    if found is None:
        raise CellError(f"{str(cell)!r:.60}. Give a time such as 8:00 or 2 pm.")
    hours, minutes, seconds = (int(found[x] or 0) for x in ("hours", "minutes", "seconds"))
    if found["mark"] == "." and minutes and not found["suffix"]:
        raise CellError(f"{cell!r}, which may be decimal hours. Write it as in 8:30.")
    half = (found["suffix"] or " ")[0]
    if hours > (12 if half in "ap" else 47 if found["minutes"] else 24):
        raise CellError(f"{cell!r}, which is no time of day. Write it as in 14:30.")
    if half in "ap":
        hours = hours % 12 + 12 * (half == "p")
    return round(60 * hours + minutes + seconds / 60, 3)


def window_of(cell: object) -> Window:
    """Of 08:00-12:00, 2-4 pm, before 10:00 or any. None is an open end."""
    text = _text(cell)
    if is_open_end(text):
        return None, None
    if len(re.findall(r"\d ?[a-z]{0,3} ?[-\u2013] ?\d", text)) > 1 and re.search(
        r"[,;&+/]|and", text
    ):
        raise CellError(f"{cell!r:.60}, and several windows a stop are not modelled. Keep one.")
    if found := _RANGE.fullmatch(text):
        opens, closes = map(minutes_of, found.groups())
        is_afternoon = re.search(r"p\.? ?m", found[2]) and not re.search("[a-z]", found[1])
        if is_afternoon and opens + DAY / 2 < closes:  # 2-4 pm
            opens += DAY / 2
        return opens, closes or DAY
    if found := _ONE_END.fullmatch(text):
        time = minutes_of(found[2])
        return (time, None) if found[1] else (None, time or DAY)
    raise CellError(f"{str(cell)!r:.60}. Give both ends, as in 08:00-12:00, or 'before 10:00'.")


def clock_text(minutes: float) -> str:
    whole, seconds = divmod(round(minutes * 60), 60)
    return f"{whole // 60:02}:{whole % 60:02}" + (f":{seconds:02}" if seconds else "")


def _text(cell: object) -> str:
    return " ".join(str(cell)[:_MAX_LENGTH].lower().split())
