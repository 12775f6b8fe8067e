"""Simulated annealing on a weighted sum of the objectives, with as few schedules as can be.

Defects and cost are sums over items, so a move's effect on them is known at once. Its effect on the
duration is estimated from the people's loads.
"""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Floats
from matheur.heuristics.annealing import tolerated_rise
from matheur.models.inspection.arrays import (
    AUTHOR,
    INSPECTORS,
    TEAM_SIZE,
    TEST_LEVEL,
    TESTER,
    USUAL_LEVEL,
    Arrays,
    Process,
)
from matheur.models.inspection.moves import ALL_KINDS, ASSIGNING_KINDS, is_swap, move
from matheur.models.inspection.simulation import BY_PRIORITY, Workspace, inspected, simulate, tested
from matheur.runtime.jit import as_int, inlined, kernel
from matheur.runtime.random_numbers import below, uniform

# The rows of the loads: hours before the tests, from the tests on, and all with any waiting.
_EARLY, _LATE, _TOTAL = range(3)
# Loads below this share of the largest add nothing to a norm, and would underflow slowly.
_LEAST_SHARE = 0.1


class Scalarisation(NamedTuple):
    """What a run minimises, and at which temperature.

    An inspected item is not tested before its author has coded everything. So the duration lies
    between the largest load and, roughly, the sum of the largest loads before and from the tests.
    `staging` is the share of the latter in the estimate. In place of the largest load stands the
    norm of order 2^`sharpness`, so that it also pays to relieve the runners-up.

    Small changes of the weights can make the defects leap. `pull` times their squared distance from
    a `target` is added, to reach the plans in between.
    """

    per_defect: float
    per_hour_of_duration: float
    per_hour_of_work: float
    target: float
    pull: float
    staging: float = 0.0
    sharpness: int = 0
    temperature: float = 0.0


class UndoLog(NamedTuple):
    """The people's `loads`. `kept` has them, and `saved` two items, as before the last move."""

    loads: Floats
    kept: Floats
    saved: Array


def new_undo_log(arrays: Arrays) -> UndoLog:
    loads, width = np.zeros((3, len(arrays.people))), arrays.shape[1]
    return UndoLog(loads, loads.copy(), np.zeros((2, width), dtype=np.int16))


@kernel
def anneal(
    process: Process,
    workspace: Workspace,
    undo: UndoLog,
    genome: Array,
    objective: Scalarisation,
    moves: int,
    schedules: int,
    stream: Array,
) -> int:
    """Change the genome by up to `moves` moves, and return how many schedules were built.

    With no `schedules`, the estimate decides. Otherwise it only picks the moves that get one.
    """
    items, built, is_timed = len(genome), 0, schedules > 0
    for person in range(len(workspace.people)):
        for row in range(3):
            undo.loads[row, person] = 0.0
    excess = -objective.target
    for item in range(items):
        excess += _add_item(process, undo, genome, item, item, 1.0)[0]
    if is_timed:
        _time(process, workspace, undo, genome)
        built += 1
    span = _span(undo, objective)
    _copy(undo.loads, undo.kept)
    for _ in range(moves):
        if is_timed and built >= schedules:
            break
        kind = below(stream, as_int(ALL_KINDS if is_timed else ASSIGNING_KINDS))
        item = below(stream, items)
        other = below(stream, items) if is_swap(kind) else item
        for column in range(genome.shape[1]):
            undo.saved[0, column] = genome[item, column]
            undo.saved[1, column] = genome[other, column]
        if not move(process, genome, kind, item, other, stream):
            continue
        defects = hours = 0.0
        for row in range(1 if other == item else 2):
            changed = other if row else item
            new = _add_item(process, undo, genome, changed, changed, 1.0)
            old = _add_item(process, undo, undo.saved, row, changed, -1.0)
            defects, hours = defects + new[0] - old[0], hours + new[1] - old[1]
        per_defect = objective.per_defect + objective.pull * (2 * excess + defects)
        change = per_defect * defects + objective.per_hour_of_work * hours
        allowed = tolerated_rise(objective.temperature, uniform(stream)) - change
        new_span = _span(undo, objective)
        if is_timed and objective.per_hour_of_duration * (new_span - span) <= allowed:
            _time(process, workspace, undo, genome)
            new_span, built = _span(undo, objective), built + 1
        if objective.per_hour_of_duration * (new_span - span) <= allowed:
            span, excess = new_span, excess + defects
            _copy(undo.loads, undo.kept)
        else:
            _copy(undo.kept, undo.loads)
            for column in range(genome.shape[1]):
                genome[item, column] = undo.saved[0, column]
                genome[other, column] = undo.saved[1, column]
    return built


@inlined
def _add_item(
    process: Process, undo: UndoLog, genes: Array, row: int, item: int, sign: float
) -> tuple[float, float]:
    """Add an item's hours to the loads, or take them off. Returns its defects and hours."""
    author, lines = genes[row, AUTHOR], process.lines[item]
    testing = process.usual_test_hours[item] * (genes[row, TEST_LEVEL] / USUAL_LEVEL)
    defects, rework = inspected(process, genes, row, item)
    defects, final_rework = tested(process, genes, row, item, defects, testing)
    early = lines / process.coding_pace[author] + rework
    hours = early + testing + final_rework
    _add(undo, as_int(_EARLY), author, sign * early)
    _add(undo, as_int(_LATE), author, sign * final_rework)
    _add(undo, as_int(_LATE), genes[row, TESTER], sign * testing)
    for column in range(INSPECTORS, INSPECTORS + genes[row, TEAM_SIZE]):
        reading = lines / process.inspection_pace[genes[row, column]]
        _add(undo, as_int(_EARLY), genes[row, column], sign * reading)
        hours += reading
    return defects, hours


@inlined
def _add(undo: UndoLog, part: int, person: int, hours: float) -> None:
    undo.loads[part, person] += hours
    undo.loads[_TOTAL, person] += hours


@inlined
def _time(process: Process, workspace: Workspace, undo: UndoLog, genome: Array) -> None:
    """Replace each total load by the time at which the person is really done."""
    for item in range(len(genome)):
        level = genome[item, TEST_LEVEL] / USUAL_LEVEL
        workspace.test_hours[item] = process.usual_test_hours[item] * level
    simulate(process, workspace, genome, as_int(BY_PRIORITY))
    for person in range(len(workspace.people)):
        undo.loads[_TOTAL, person] = workspace.last_ends[person]


@inlined
def _span(undo: UndoLog, objective: Scalarisation) -> float:
    span = (1 - objective.staging) * _norm(undo.loads[_TOTAL], objective.sharpness)
    if objective.staging > 0:
        for part in (_EARLY, _LATE):
            span += objective.staging * _norm(undo.loads[part], objective.sharpness)
    return span


@inlined
def _norm(loads: Floats, squarings: int) -> float:
    largest = 0.0
    for load in loads:
        largest = max(largest, load)
    if largest == 0:
        return 0.0
    scale, total = 1 / largest, 0.0
    for load in loads:
        power = max(load * scale, _LEAST_SHARE)
        for _ in range(squarings):
            power *= power
        total += power
    return float(largest * total ** (1 / (1 << squarings)))


@inlined
def _copy(source: Floats, target: Floats) -> None:
    for row in range(3):
        for person in range(source.shape[1]):
            target[row, person] = source[row, person]
