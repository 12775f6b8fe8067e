"""The compiled schedule of a genome, from one end of a task to the next.

An item waits in one list at a time, but for its inspections, so all lists share their links. Where
tasks go to whoever is free, the choices are written into the genome, which then gives the same
schedule by priority.
"""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.models.inspection.arrays import (
    AUTHOR,
    CODING_RANK,
    INSPECTORS,
    TEAM_SIZE,
    TEST_RANK,
    TESTER,
    Process,
)
from matheur.models.inspection.data import SAME_TIME
from matheur.models.inspection.formulas import inspected, tested
from matheur.runtime.jit import as_int, inlined, kernel

# The stages, in the order in which a person prefers them. Inspections stand apart.
_CODING, _REWORK, _TEST, _FINAL_REWORK = range(4)
_NONE = -1
# What goes to whoever is free: nothing, the tests, or all.
BY_PRIORITY, MIXED, FIRST_COME = range(3)

ITEM = np.dtype(
    [("hours", "f8"), ("defects", "f8"), ("stage", "i8"), ("readers", "i8"), ("next", "i8")]
)
DESK = np.dtype(
    [
        ("task", "i8"),  # the item in hand, which may be put aside for an inspection
        ("reading", "i8"),  # the item under inspection
        ("read", "i8"),  # inspections begun
        ("due", "i8"),  # inspections handed over
        ("booked_until", "f8"),  # when they will all be done
        ("is_alerted", "i8"),
    ]
)
CLOCK = np.dtype(
    [
        ("now", "f8"),
        ("hours", "f8"),
        ("mode", "i8"),
        ("alerts", "i8"),
        ("coded", "i8"),  # items handed out for coding
        ("tested", "i8"),  # tests handed out
        ("pooled", "i8"),  # tests that wait for anybody
    ]
)


class Office(NamedTuple):
    """Room for one simulation. Afterwards, `last_ends` tells when each person was done."""

    clock: Array
    items: Array
    desks: Array
    test_hours: Floats
    ends: Floats
    last_ends: Floats
    heads: Ints
    inspections: Ints
    alerted: Ints
    pool: Ints


def new_office(process: Process) -> Office:
    items, people = len(process.lines), len(process.coding_pace)
    return Office(
        clock=np.zeros(1, CLOCK),
        items=np.zeros(items, ITEM),
        desks=np.zeros(people, DESK),
        test_hours=np.zeros(items),
        ends=np.zeros(people),
        last_ends=np.zeros(people),
        heads=np.zeros((people, _FINAL_REWORK + 1), dtype=np.int64),
        inspections=np.zeros((people, items), dtype=np.int64),
        alerted=np.zeros(people, dtype=np.int64),
        pool=np.zeros(items, dtype=np.int64),
    )


@kernel
def simulate_all(
    process: Process, office: Office, genomes: Array, test_hours: Floats, mode: int, values: Floats
) -> None:
    for row in range(len(genomes)):
        for item in range(len(process.lines)):
            office.test_hours[item] = test_hours[row, item]
        found = simulate(process, office, genomes[row], mode)
        values[row, 0], values[row, 1], values[row, 2] = found


@inlined
def simulate(
    process: Process, office: Office, genome: Array, mode: int
) -> tuple[float, float, float]:
    """Defects, duration and cost, with the `test_hours` of the office."""
    clock, ends = office.clock[0], office.ends
    _open(process, office, genome, mode)
    while True:
        for place in range(clock.alerts):
            _take_up_work(process, office, genome, office.alerted[place])
        clock.alerts = 0
        first, soonest, runner_up = 0, np.inf, np.inf
        for person in range(len(ends)):
            end = ends[person]
            first = person if end < soonest else first
            runner_up = min(runner_up, max(soonest, end))
            soonest = min(soonest, end)
        if soonest == np.inf:
            break
        clock.now, limit = soonest, soonest * (1 + SAME_TIME)
        low, high = (0, len(ends)) if runner_up <= limit else (first, first + 1)
        for person in range(low, high):
            if ends[person] <= limit:
                office.last_ends[person] = soonest
        for person in range(low, high):
            if ends[person] <= limit:
                _finish(process, office, genome, person)
    defects = 0.0
    for item in range(len(genome)):
        defects += office.items[item].defects
    return defects, clock.now, clock.hours * process.hourly_cost


@inlined
def _open(process: Process, office: Office, genome: Array, mode: int) -> None:
    clock = office.clock[0]
    clock.now = clock.hours = 0.0
    clock.mode, clock.alerts = mode, len(office.desks)
    clock.coded = clock.tested = clock.pooled = 0
    for person in range(len(office.desks)):
        desk = office.desks[person]
        desk.task = desk.reading = _NONE
        desk.read = desk.due = 0
        desk.booked_until, desk.is_alerted = 0.0, 1
        office.ends[person], office.last_ends[person], office.alerted[person] = np.inf, 0.0, person
        for stage in range(_FINAL_REWORK + 1):
            office.heads[person, stage] = _NONE
    if mode != FIRST_COME:
        for item in range(len(genome)):
            hours = process.lines[item] / process.coding_pace[genome[item, AUTHOR]]
            _enlist(office, genome, item, as_int(_CODING), hours)


@inlined
def _take_up_work(process: Process, office: Office, genome: Array, person: int) -> None:
    desk, clock = office.desks[person], office.clock[0]
    desk.is_alerted = 0
    if desk.reading != _NONE:
        return
    is_working = office.ends[person] < np.inf
    if desk.read < desk.due:
        if is_working:
            office.items[desk.task].hours = office.ends[person] - clock.now
        desk.reading = office.inspections[person, desk.read]
        desk.read += 1
        hours = process.lines[desk.reading] / process.inspection_pace[person]
        office.ends[person] = clock.now + hours
    elif not is_working:
        if desk.task == _NONE:
            desk.task = _next_task(process, office, genome, person)
        if desk.task != _NONE:
            office.ends[person] = clock.now + office.items[desk.task].hours


@inlined
def _next_task(process: Process, office: Office, genome: Array, person: int) -> int:
    clock = office.clock[0]
    if clock.mode == FIRST_COME and clock.coded < len(genome):
        item = clock.coded
        clock.coded += 1
        genome[item, AUTHOR], genome[item, CODING_RANK] = person, item
        genome[item, TESTER] = (person + 1) % len(office.desks)  # stays if there is no test
        hours = process.lines[item] / process.coding_pace[person]
        _enlist(office, genome, item, as_int(_CODING), hours)
    for stage in range(_FINAL_REWORK + 1):
        item = office.heads[person, stage]
        if item != _NONE:
            office.heads[person, stage] = office.items[item].next
            return as_int(item)
        if stage == _TEST:
            for place in range(clock.pooled):
                if genome[office.pool[place], AUTHOR] != person:
                    return _take_test(office, genome, person, place)
    return _NONE


@inlined
def _take_test(office: Office, genome: Array, person: int, place: int) -> int:
    clock, item = office.clock[0], office.pool[place]
    clock.pooled -= 1
    for later in range(place, clock.pooled):
        office.pool[later] = office.pool[later + 1]
    genome[item, TESTER], genome[item, TEST_RANK] = person, clock.tested
    clock.tested += 1
    return as_int(item)


@inlined
def _finish(process: Process, office: Office, genome: Array, person: int) -> None:
    """End a person's task, and hand out the item's next stage that takes any time."""
    desk = office.desks[person]
    office.ends[person] = np.inf
    _alert(office, person)
    if desk.reading != _NONE:
        item, desk.reading = desk.reading, _NONE
        office.items[item].readers -= 1
    else:
        item, desk.task = desk.task, _NONE
        if office.items[item].stage == _CODING:
            _call_inspectors(process, office, genome, item)
    state = office.items[item]
    if state.readers > 0:
        return
    for stage in range(state.stage + 1, _FINAL_REWORK + 1):
        hours = office.test_hours[item]
        if stage == _REWORK:
            state.defects, hours = inspected(process, genome, item, item)
        elif stage == _FINAL_REWORK:
            state.defects, hours = tested(process, genome, item, item, state.defects, hours)
        if hours > 0:
            _enlist(office, genome, item, stage, hours)
            return


@inlined
def _call_inspectors(process: Process, office: Office, genome: Array, item: int) -> None:
    clock = office.clock[0]
    office.items[item].readers = genome[item, TEAM_SIZE]
    for column in range(INSPECTORS, INSPECTORS + genome[item, TEAM_SIZE]):
        if clock.mode == FIRST_COME:
            genome[item, column] = _first_free_inspector(office, genome, item)
        person = as_int(genome[item, column])
        desk, hours = office.desks[person], process.lines[item] / process.inspection_pace[person]
        office.inspections[person, desk.due] = item
        desk.due += 1
        desk.booked_until = max(desk.booked_until, clock.now) + hours
        clock.hours += hours
        _alert(office, person)


@inlined
def _first_free_inspector(office: Office, genome: Array, item: int) -> int:
    """Somebody idle if there is one, and of several the one whose inspections end first."""
    best, best_is_busy, best_time = _NONE, True, np.inf
    for person in range(len(office.desks)):
        desk = office.desks[person]
        is_called = desk.due > 0 and office.inspections[person, desk.due - 1] == item
        if is_called or person == genome[item, AUTHOR]:
            continue
        is_busy = office.ends[person] < np.inf or desk.is_alerted == 1
        if is_busy < best_is_busy or (is_busy == best_is_busy and desk.booked_until < best_time):
            best, best_is_busy, best_time = person, is_busy, desk.booked_until
    return best


@inlined
def _enlist(office: Office, genome: Array, item: int, stage: int, hours: float) -> None:
    clock, state = office.clock[0], office.items[item]
    state.stage, state.hours = stage, hours
    clock.hours += hours
    if stage == _TEST and clock.mode != BY_PRIORITY:
        office.pool[clock.pooled] = item
        clock.pooled += 1
        for person in range(len(office.desks)):
            if office.ends[person] == np.inf:
                _alert(office, person)
        return
    role, column = (TESTER, TEST_RANK) if stage == _TEST else (AUTHOR, CODING_RANK)
    person, rank = as_int(genome[item, role]), genome[item, column]
    before, after = _NONE, office.heads[person, stage]
    while after != _NONE and (
        genome[after, column] < rank or (genome[after, column] == rank and after < item)
    ):
        before, after = after, office.items[after].next
    state.next = after
    if before == _NONE:
        office.heads[person, stage] = item
    else:
        office.items[before].next = item
    if stage != _CODING:
        _alert(office, person)


@inlined
def _alert(office: Office, person: int) -> None:
    """Have a person look for work. Those who have been free the longest look first."""
    if office.desks[person].is_alerted:
        return
    office.desks[person].is_alerted = 1
    place, since = office.clock[0].alerts, office.last_ends[person]
    office.clock[0].alerts += 1
    while place > 0 and office.clock[0].mode != BY_PRIORITY:
        other = office.alerted[place - 1]
        if office.last_ends[other] < since or (office.last_ends[other] == since and other < person):
            break
        office.alerted[place] = other
        place -= 1
    office.alerted[place] = person
