"""Signs that a table of stops means another problem than the one that we would solve."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches

import numpy as np

from matheur.core.arrays import Floats
from matheur.instances.input.headings import Layout
from matheur.instances.input.rows import Table
from matheur.instances.routing.depots import KINDS, is_depot_flag
from matheur.io.names import key_of
from matheur.io.units import LENGTHS, TIMES, has_clock_time, is_date, split_heading, words_of

_WINDOW = re.compile(r"window|(?<![a-z])(tw|ready|due|earliest|latest|deadline|open|close)")
# These are windows only above numbers: a column "From" may as well hold a supplier's name.
_WINDOW_WORDS = {"from", "to", "until", "till", "start", "end", "begin", "after", "before", "slot"}
_WINDOW_WORDS |= {"arrival", "arrive", "eta", "appointment", "von", "bis", "zeitfenster"}
_OTHER = re.compile(
    r"(?<![a-z])(pick_?up|prize|capacity|depot|service|speed|backhaul|frequency|predecessor)"
    r"|^(returns?|collect(ion)?s?|visits)(?![a-z])"
)
_DAY = re.compile(r"((delivery|visit)_)?(date|days?|weekday)")
_PART_OF_DAY = re.compile(
    r"(?i)morning|afternoon|evening|[ap]m|[01]?\d ?(-|\u2013|to) ?[012]?\d ?h?"
)
_TIMESTAMP = re.compile(r"creat|updat|modif|order(ed|_date)|stamp|last")
_OTHER_ANGLE = re.compile(r"[(\[]\W*(deg\w* )?(s|w|south|west|rad\w*)[)\]]")
_WINDOW_CURE = "A stop has one: head it 'window', 'earliest' or 'latest', or else 'notes'."


def column_faults(table: Table, layout: Layout, used: Collection[str]) -> Iterator[str]:
    """The columns that would change the problem, and so must not be passed over."""
    missing = [each for each in layout.optional if each not in table.columns]
    for heading in (x for x in table.others if x not in used and not is_depot_flag(table, x)):
        key, cells, (bare, unit) = key_of(heading), table.cells(heading), split_heading(heading)
        words, column = set(words_of(heading)), f"the column {heading!r}"
        has_digits = any(re.search(r"\d", str(cell)) for cell in cells)
        is_timed = bool(words & {"time", "minutes", "mins", "hours"}) or unit in TIMES
        if close := get_close_matches(key, missing, n=1, cutoff=0.8):
            yield f"{column} is unknown. Head it {close[0]!r}, or 'notes'."
        elif (
            _WINDOW.search(key)
            or (has_digits and words & _WINDOW_WORDS)
            or (_has_clock_times(cells) and not _TIMESTAMP.search(key))
        ):
            yield f"{column} may hold time windows. {_WINDOW_CURE}"
        elif _OTHER.search(key) or (words & KINDS and _has_pickups(cells)):
            yield f"{column} is not modelled. Head it 'notes' to solve without."
        elif _DAY.fullmatch(bare) and len(set(cells)) > 1:
            yield f"{column} has several days. Give one day's stops, or head it 'notes'."
        elif is_timed and has_digits and not any(map(is_date, cells)):
            yield f"{column} holds times. Head it 'service_time', or 'notes'."
    for axis in ("latitude", "longitude"):
        if axis in table.columns and _OTHER_ANGLE.search(table.columns[axis].heading.lower()):
            yield f"{axis} is not in degrees north or east. Give south and west a minus."


def _has_clock_times(cells: list[object]) -> bool:
    """One short cell such as "by 10:00" is enough. One 8-12 may be a house number."""
    texts = list(map(str, cells))
    count = sum(has_clock_time(x) or _PART_OF_DAY.fullmatch(x) is not None for x in texts)
    return 2 * count > len(texts) or any(has_clock_time(x) for x in texts if len(x) <= 16)


def _has_pickups(cells: list[object]) -> bool:
    kinds = set(map(key_of, cells))
    is_pickup = [bool(re.match("pick_?up|collect|return", kind)) for kind in kinds - {"depot"}]
    return any(is_pickup) and not all(is_pickup)


def check_plane(table: Table, places: Floats) -> None:
    """Refuse degrees that are headed x and y. A unit of length shows that they are none."""
    units = {table.unit("x"), table.unit("y")} - {""}
    if len(units) > 1:
        raise table.header.error(f"x and y are in {' and '.join(sorted(units))}. Give one unit.")
    if units & LENGTHS.keys() or not ("degrees" in units or _are_degrees(places)):
        return
    cure = "Head them lat and lon. If they are lengths, name their unit, as in 'x (km)'."
    raise table.header.error(f"x and y look like degrees of latitude and longitude. {cure}")


def _are_degrees(places: Floats) -> bool:
    """The stops of one region have many decimals, and lie close together, far from (0, 0)."""
    smaller, larger = np.sort(np.abs(places).max(axis=0))
    spread, offset = np.ptp(places, axis=0).max(), np.abs(places).min(axis=0).max()
    if smaller > 90 or larger > 180:
        return False
    fine, fractional = ((places != places.round(digits)).mean() > 0.5 for digits in (2, 0))
    is_country = fine and spread < 15 and offset > 2 * spread
    # A map gives 4 to 7 decimals, and a random number has many more.
    is_mapped = (places != places.round(3)).mean() > 0.5 and (places == places.round(7)).all()
    is_continent = is_mapped and offset > max(spread, 30)
    return bool(is_continent or is_country or (fractional and spread < 2 and offset > 5 * spread))
