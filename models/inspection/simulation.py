"""The discrete-event simulation of a genome, from one end of a task to the next.

An item waits in one list at a time, but for its inspections, so all lists share their links. Where
tasks go to whoever is free, the choices are written into the genome, which then gives the same
schedule by priority.
"""

import math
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
from matheur.models.inspection.data import SAME_TIME, SCHEDULINGS
from matheur.runtime.jit import as_int, inlined, kernel

# The stages, in the order in which a person prefers them. Inspections stand apart.
_CODING, _REWORK, _TEST, _FINAL_REWORK = range(4)
_NONE = -1
# What goes to whoever is free: nothing, the tests, or all.
BY_PRIORITY, MIXED, FIRST_COME = map(SCHEDULINGS.index, ("priority", "mixed", "fcfs"))

ITEM = np.dtype(
    [("hours", "f8"), ("defects", "f8"), ("stage", "i8"), ("readers", "i8"), ("next", "i8")]
)
PERSON = np.dtype(
    [
        ("task", "i8"),  # the item in hand, which may be put aside for an inspection
        ("reading", "i8"),  # the item under inspection
        ("read", "i8"),  # inspections begun
        ("due", "i8"),  # inspections handed over
        ("busy_until", "f8"),  # when they will all be done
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


class Workspace(NamedTuple):
    """The arrays of one simulation. Afterwards, `last_ends` tells when each person was done."""

    clock: Array
    items: Array
    people: Array
    test_hours: Floats
    ends: Floats
    last_ends: Floats
    heads: Ints
    inspections: Ints
    alerted: Ints
    pool: Ints


def new_workspace(process: Process) -> Workspace:
    items, people = len(process.lines), len(process.coding_pace)
    return Workspace(
        clock=np.zeros(1, CLOCK),
        items=np.zeros(items, ITEM),
        people=np.zeros(people, PERSON),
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
    process: Process, workspace: Workspace, genomes: Array, test_hours: Floats, mode: int
) -> Floats:
    values = np.empty((len(genomes), 3))
    for row in range(len(genomes)):
        for item in range(len(process.lines)):
            workspace.test_hours[item] = test_hours[row, item]
        found = simulate(process, workspace, genomes[row], mode)
        values[row, 0], values[row, 1], values[row, 2] = found
    return values


@inlined
def simulate(
    process: Process, workspace: Workspace, genome: Array, mode: int
) -> tuple[float, float, float]:
    """Defects, duration and cost, with the `test_hours` of the workspace."""
    clock, ends = workspace.clock[0], workspace.ends
    _reset(process, workspace, genome, mode)
    while True:
        for place in range(clock.alerts):
            _take_up_work(process, workspace, genome, workspace.alerted[place])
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
                workspace.last_ends[person] = soonest
        for person in range(low, high):
            if ends[person] <= limit:
                _finish(process, workspace, genome, person)
    defects = 0.0
    for item in range(len(genome)):
        defects += workspace.items[item].defects
    return defects, clock.now, clock.hours * process.hourly_cost


@inlined
def _reset(process: Process, workspace: Workspace, genome: Array, mode: int) -> None:
    clock = workspace.clock[0]
    clock.now = clock.hours = 0.0
    clock.mode, clock.alerts = mode, len(workspace.people)
    clock.coded = clock.tested = clock.pooled = 0
    for person in range(len(workspace.people)):
        worker = workspace.people[person]
        worker.task = worker.reading = _NONE
        worker.read = worker.due = 0
        worker.busy_until, worker.is_alerted = 0.0, 1
        workspace.ends[person] = np.inf
        workspace.last_ends[person] = 0.0
        workspace.alerted[person] = person
        for stage in range(_FINAL_REWORK + 1):
            workspace.heads[person, stage] = _NONE
    if mode != FIRST_COME:
        for item in range(len(genome)):
            hours = process.lines[item] / process.coding_pace[genome[item, AUTHOR]]
            _enqueue(workspace, genome, item, as_int(_CODING), hours)


@inlined
def _take_up_work(process: Process, workspace: Workspace, genome: Array, person: int) -> None:
    worker, clock = workspace.people[person], workspace.clock[0]
    worker.is_alerted = 0
    if worker.reading != _NONE:
        return
    is_working = workspace.ends[person] < np.inf
    if worker.read < worker.due:
        if is_working:
            workspace.items[worker.task].hours = workspace.ends[person] - clock.now
        worker.reading = workspace.inspections[person, worker.read]
        worker.read += 1
        hours = process.lines[worker.reading] / process.inspection_pace[person]
        workspace.ends[person] = clock.now + hours
    elif not is_working:
        if worker.task == _NONE:
            worker.task = _next_task(process, workspace, genome, person)
        if worker.task != _NONE:
            workspace.ends[person] = clock.now + workspace.items[worker.task].hours


@inlined
def _next_task(process: Process, workspace: Workspace, genome: Array, person: int) -> int:
    clock = workspace.clock[0]
    if clock.mode == FIRST_COME and clock.coded < len(genome):
        item = clock.coded
        clock.coded += 1
        genome[item, AUTHOR], genome[item, CODING_RANK] = person, item
        genome[item, TESTER] = (person + 1) % len(workspace.people)  # stays if there is no test
        hours = process.lines[item] / process.coding_pace[person]
        _enqueue(workspace, genome, item, as_int(_CODING), hours)
    for stage in range(_FINAL_REWORK + 1):
        item = workspace.heads[person, stage]
        if item != _NONE:
            workspace.heads[person, stage] = workspace.items[item].next
            return as_int(item)
        if stage == _TEST:
            for place in range(clock.pooled):
                if genome[workspace.pool[place], AUTHOR] != person:
                    return _take_test(workspace, genome, person, place)
    return _NONE


@inlined
def _take_test(workspace: Workspace, genome: Array, person: int, place: int) -> int:
    clock, item = workspace.clock[0], workspace.pool[place]
    clock.pooled -= 1
    for later in range(place, clock.pooled):
        workspace.pool[later] = workspace.pool[later + 1]
    genome[item, TESTER], genome[item, TEST_RANK] = person, clock.tested
    clock.tested += 1
    return as_int(item)


@inlined
def _finish(process: Process, workspace: Workspace, genome: Array, person: int) -> None:
    """End a person's task, and hand out the item's next stage that takes any time."""
    worker = workspace.people[person]
    workspace.ends[person] = np.inf
    _alert(workspace, person)
    if worker.reading != _NONE:
        item, worker.reading = worker.reading, _NONE
        workspace.items[item].readers -= 1
    else:
        item, worker.task = worker.task, _NONE
        if workspace.items[item].stage == _CODING:
            _call_inspectors(process, workspace, genome, item)
    state = workspace.items[item]
    if state.readers > 0:
        return
    for stage in range(state.stage + 1, _FINAL_REWORK + 1):
        hours = workspace.test_hours[item]
        if stage == _REWORK:
            state.defects, hours = inspected(process, genome, item, item)
        elif stage == _FINAL_REWORK:
            state.defects, hours = tested(process, genome, item, item, state.defects, hours)
        if hours > 0:
            _enqueue(workspace, genome, item, stage, hours)
            return


@inlined
def _call_inspectors(process: Process, workspace: Workspace, genome: Array, item: int) -> None:
    clock = workspace.clock[0]
    workspace.items[item].readers = genome[item, TEAM_SIZE]
    for column in range(INSPECTORS, INSPECTORS + genome[item, TEAM_SIZE]):
        if clock.mode == FIRST_COME:
            genome[item, column] = _first_free_inspector(workspace, genome, item)
        person = as_int(genome[item, column])
        worker = workspace.people[person]
        hours = process.lines[item] / process.inspection_pace[person]
        workspace.inspections[person, worker.due] = item
        worker.due += 1
        worker.busy_until = max(worker.busy_until, clock.now) + hours
        clock.hours += hours
        _alert(workspace, person)


@inlined
def _first_free_inspector(workspace: Workspace, genome: Array, item: int) -> int:
    """Somebody idle if there is one, and of several the one whose inspections end first."""
    best, best_is_busy, best_time = _NONE, True, np.inf
    for person in range(len(workspace.people)):
        worker = workspace.people[person]
        is_called = worker.due > 0 and workspace.inspections[person, worker.due - 1] == item
        if is_called or person == genome[item, AUTHOR]:
            continue
        is_busy = workspace.ends[person] < np.inf or worker.is_alerted == 1
        if is_busy < best_is_busy or (is_busy == best_is_busy and worker.busy_until < best_time):
            best, best_is_busy, best_time = person, is_busy, worker.busy_until
    return best


@inlined
def _enqueue(workspace: Workspace, genome: Array, item: int, stage: int, hours: float) -> None:
    clock, state = workspace.clock[0], workspace.items[item]
    state.stage, state.hours = stage, hours
    clock.hours += hours
    if stage == _TEST and clock.mode != BY_PRIORITY:
        workspace.pool[clock.pooled] = item
        clock.pooled += 1
        for person in range(len(workspace.people)):
            if workspace.ends[person] == np.inf:
                _alert(workspace, person)
        return
    role, column = (TESTER, TEST_RANK) if stage == _TEST else (AUTHOR, CODING_RANK)
    person, rank = as_int(genome[item, role]), genome[item, column]
    before, after = _NONE, workspace.heads[person, stage]
    while after != _NONE and (genome[after, column], after) < (rank, item):
        before, after = after, workspace.items[after].next
    state.next = after
    if before == _NONE:
        workspace.heads[person, stage] = item
    else:
        workspace.items[before].next = item
    if stage != _CODING:
        _alert(workspace, person)


@inlined
def _alert(workspace: Workspace, person: int) -> None:
    """Have a person look for work. Those who have been free the longest look first."""
    if workspace.people[person].is_alerted:
        return
    workspace.people[person].is_alerted = 1
    place, since = workspace.clock[0].alerts, workspace.last_ends[person]
    workspace.clock[0].alerts += 1
    while place > 0 and workspace.clock[0].mode != BY_PRIORITY:
        other = workspace.alerted[place - 1]
        if (workspace.last_ends[other], other) < (since, person):
            break
        workspace.alerted[place] = other
        place -= 1
    workspace.alerted[place] = person


# Equations (2.11) to (2.20), for an `item` whose genes are in a `row`.
@inlined
def inspected(process: Process, genes: Array, row: int, item: int) -> tuple[float, float]:
    """The defects that are left after inspection and rework, and the hours of that rework."""
    missed = 1.0
    for column in range(INSPECTORS, INSPECTORS + genes[row, TEAM_SIZE]):
        missed *= process.oversight[genes[row, column]]
    defects = process.lines[item] * process.defect_density[genes[row, AUTHOR]]
    return _reworked(process, genes, row, item, defects, missed)


@inlined
def tested(
    process: Process, genes: Array, row: int, item: int, defects: float, hours: float
) -> tuple[float, float]:
    """The defects that are left after a test and rework, and the hours of that rework."""
    missed = math.exp(-process.find_rate[genes[row, TESTER]] * hours)
    return _reworked(process, genes, row, item, defects, missed)


@inlined
def _reworked(
    process: Process, genes: Array, row: int, item: int, defects: float, missed: float
) -> tuple[float, float]:
    found = defects * (1 - missed)
    hours = found * process.lines_per_defect[item] / process.coding_pace[genes[row, AUTHOR]]
    return defects - found * process.removal, hours
