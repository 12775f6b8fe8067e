"""Equations (2.11) to (2.20), for an `item` whose genes are in a `row`."""

import math

from matheur.core.arrays import Array
from matheur.models.inspection.arrays import AUTHOR, INSPECTORS, TEAM_SIZE, TESTER, Process
from matheur.runtime.jit import inlined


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
