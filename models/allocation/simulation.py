"""The compiled simulation.

Queues are first come, first served, and a task joins all of its queues at once. So it is enough to
take the tasks in the order of arrival, and to note when each employee is free again.
"""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Ints
from matheur.models.allocation.arrays import Arrays
from matheur.models.allocation.data import TICKS_PER_DAY
from matheur.runtime.jit import as_int, kernel, step


class Staffing(NamedTuple):
    """The teams of one plan, and room to simulate it. A team is packed from its first gene on."""

    members: Ints
    shares: Ints
    size: Ints
    cost: Ints
    longest: Ints
    lacking: Ints
    free: Ints
    ready: Ints
    awaited: Ints
    arrivals: Ints


def new_staffing(arrays: Arrays) -> Staffing:
    genes, (tasks, skills) = len(arrays.employee), arrays.required.shape
    sizes = genes, genes, tasks, tasks, tasks, skills, arrays.num_employees, tasks, tasks, tasks
    return Staffing(*(np.zeros(size, dtype=np.int64) for size in sizes))


@step
def staff(arrays: Arrays, staffing: Staffing, genome: Array, task: int) -> None:
    """Work out the shares and the cost of a task, whose team must not be empty."""
    first, lacking = arrays.first_gene[task], staffing.lacking
    for skill in range(len(lacking)):
        lacking[skill] = arrays.required[task, skill]
    end, total = first, 0
    for gene in range(first, arrays.first_gene[task + 1]):
        if genome[gene]:
            staffing.members[end] = gene
            end += 1
            total += arrays.relevant[gene]
            for skill in range(len(lacking)):
                lacking[skill] -= arrays.levels[gene, skill]
    lack = 0
    for skill in range(len(lacking)):
        lack += max(lacking[skill], 0)
    work = arrays.work[task, lack]
    levels = given = longest = coins = fractions = 0
    for slot in range(first, end):
        gene = staffing.members[slot]
        levels += arrays.relevant[gene]
        cut = work * levels // total
        share = max(cut - given, 1)
        given, longest = cut, max(longest, share)
        # In two parts, since rate x share may not fit 64 bits.
        coins += arrays.rate[gene] // TICKS_PER_DAY * share
        fractions += arrays.rate[gene] % TICKS_PER_DAY * share
        staffing.members[slot], staffing.shares[slot] = arrays.employee[gene], share
    staffing.size[task], staffing.longest[task] = end - first, longest
    staffing.cost[task] = coins + (fractions + TICKS_PER_DAY // 2) // TICKS_PER_DAY


@step
def _arrive(staffing: Staffing, task: int, count: int) -> None:
    """Insert a task among the first `count` arrivals: by time, and then by the file's order."""
    arrivals, ready = staffing.arrivals, staffing.ready
    while count > 0:
        other = arrivals[count - 1]
        if ready[other] < ready[task] or (ready[other] == ready[task] and other < task):
            break
        arrivals[count] = other
        count -= 1
    arrivals[count] = task


@step
def simulate(arrays: Arrays, staffing: Staffing) -> tuple[int, int]:
    """The cost and the duration, once all tasks are staffed."""
    free, ready, awaited = staffing.free, staffing.ready, staffing.awaited
    for employee in range(len(free)):
        free[employee] = 0
    count = cost = duration = as_int(0)
    for task in range(len(ready)):
        ready[task], awaited[task] = arrays.release[task], arrays.num_predecessors[task]
        if awaited[task] == 0:
            _arrive(staffing, task, count)
            count += 1
    for turn in range(len(ready)):
        task = staffing.arrivals[turn]
        now = end = ready[task]
        for slot in range(arrays.first_gene[task], arrays.first_gene[task] + staffing.size[task]):
            employee = staffing.members[slot]
            free[employee] = max(free[employee], now) + staffing.shares[slot]
            end = max(end, free[employee])
        cost += staffing.cost[task]
        duration = duration + end - now if arrays.is_sum else max(duration, end)
        for arc in range(arrays.first_successor[task], arrays.first_successor[task + 1]):
            after = arrays.successors[arc]
            ready[after] = max(ready[after], end)
            awaited[after] -= 1
            if awaited[after] == 0:
                _arrive(staffing, after, count)
                count += 1
    return cost, duration


@kernel
def _score(arrays: Arrays, staffing: Staffing, genomes: Array, scores: Ints) -> None:
    for row in range(len(genomes)):
        for task in range(len(arrays.release)):
            staff(arrays, staffing, genomes[row], task)
        scores[row, 0], scores[row, 1] = simulate(arrays, staffing)


def score(arrays: Arrays, genomes: Array) -> Ints:
    """The coins and ticks of each genome."""
    scores = np.empty((len(genomes), 2), dtype=np.int64)
    _score(arrays, new_staffing(arrays), np.ascontiguousarray(genomes, dtype=np.bool_), scores)
    return scores
