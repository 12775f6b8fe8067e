"""The resources of a label (Irnich, 2008): how they extend, join and dominate.

Less of each is better, and two labels join if each sum, with the arc between, keeps its limit.
A resource that cannot bind stays at 0. A new one takes a field, a limit and a line in each rule.

    load     the demand served
    length   the least duration so far, with waiting, over all times of departure
    time     the earliest end of service here, counted from the depot's opening
    advance  how much earlier than `horizon - longest duration` the windows make the route leave
    stops    the customers visited

No route needs to leave later than that, so `advance` is 0 unless the duration is bounded.
Backward labels follow the same rules, on reversed arcs and mirrored windows.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from matheur.core.arrays import Array, Ints
from matheur.models.routing.price.prefilter import LEVELS
from matheur.runtime.jit import as_int, inlined

LOAD, LENGTH, TIME, ADVANCE, STOPS = range(5)
FIELDS = [
    *((name, np.int64) for name in ("load", "length", "time", "advance")),
    ("stops", np.int32),
]
# What a visit takes, the first and last time at which its service may end, and the most length
# with which a label there can still get home.
VISIT = np.dtype(
    [(name, np.int64) for name in ("load", "service", "stops", "ready", "due", "room")]
)

Amounts: TypeAlias = tuple[int, int, int, int, int]
Label: TypeAlias = Any  # a record with the `FIELDS`, and its `node`


class Resources(NamedTuple):
    """Labels grow in the order of the critical resource: the time if it binds, else the load.

    That one and the resource `second` make up a label's signature, by their `scales`.
    """

    travel: Ints
    visits: Array
    limits: Amounts
    scales: tuple[float, float]
    second: int
    has_windows: bool


@inlined
def used_by(label: Label) -> Amounts:
    return label.load, label.length, label.time, label.advance, as_int(label.stops)


@inlined
def assign(label: Label, used: Amounts) -> None:
    label.load, label.length, label.time, label.advance, label.stops = used


@inlined
def extended(resources: Resources, used: Amounts, tail: int, head: int) -> Amounts:
    load, length, time, advance, stops = used
    visit = resources.visits[head]
    taken = resources.travel[tail, head] + visit.service
    length += taken
    if resources.has_windows:
        latest_departure = resources.limits[ADVANCE]
        time = max(time + taken, visit.ready)
        advance = max(advance, latest_departure - (visit.due - length))
        length = max(length, time - (latest_departure - advance))
    return load + visit.load, length, time, advance, stops + visit.stops


@inlined
def is_feasible(resources: Resources, used: Amounts, node: int) -> bool:
    """False if a label at the node can be part of no route."""
    visit, limits = resources.visits[node], resources.limits
    return bool(
        (used[LOAD] <= limits[LOAD])
        & (used[LENGTH] <= visit.room)
        & (used[TIME] <= visit.due)
        & (used[STOPS] <= limits[STOPS])
    )


@inlined
def left_to_join(resources: Resources, label: Label, head: int) -> Amounts:
    """The most that a label of the other direction may use at `head`, to join this one."""
    limits, travel = resources.limits, resources.travel[label.node, head]
    return (
        limits[LOAD] - label.load,
        limits[LENGTH] - label.length - travel,
        limits[TIME] - label.time - travel * resources.has_windows,
        limits[ADVANCE] - label.advance,
        limits[STOPS] - label.stops,
    )


@inlined
def is_within(label: Label, most: Amounts) -> bool:
    """The test of both dominance and joining."""
    return bool(
        (label.load <= most[LOAD])
        & (label.length <= most[LENGTH])
        & (label.time <= most[TIME])
        & (label.advance <= most[ADVANCE])
        & (label.stops <= most[STOPS])
    )


@inlined
def critical(resources: Resources, used: Amounts) -> int:
    return used[TIME] if resources.has_windows else used[LOAD]


@inlined
def critical_alone(resources: Resources, used: Amounts) -> Amounts:
    """These amounts, with all but the critical one at their limits."""
    load, length, _, advance, stops = resources.limits
    return load if resources.has_windows else used[LOAD], length, used[TIME], advance, stops


@inlined
def coarse(resources: Resources, used: Amounts) -> tuple[int, int]:
    """The two levels of a signature."""
    first = int(critical(resources, used) * resources.scales[0])
    second = int(used[resources.second] * resources.scales[1])
    return min(first, LEVELS - 1), min(second, LEVELS - 1)
