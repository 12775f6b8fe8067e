"""Lower bounds on the cost of the tasks that are left, under a deadline.

The tasks are split into chains of precedences. Whatever happens in the queues, a task lasts at
least its longest share, so a chain's longest shares fit between its start and the deadline. A
table holds the least cost at which they do.

Two more constraints enter by Lagrangian relaxation. For the makespan, each employee's shares fit
before the deadline (`capacity_duals`). For the sum of times, the longest shares of all chains
together do (`time_duals`). A bound is the penalised cost less the duals times the time that is
left. None assumes that a shorter task makes a shorter schedule.
"""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.models.allocation.arrays import Arrays
from matheur.models.allocation.teams import Teams
from matheur.runtime.jit import kernel

# More than any plan costs, and few enough that one for each task adds up within 64 bits.
UNREACHABLE = 2**55
# Penalised sums of floats are rounded to the safe side by this share, far more than their error.
SLACK = 1e-9
_MAX_WORTH = 2**52
_TABLE_BITS = 11


class Chains(NamedTuple):
    """By task. The number of tasks stands for no task."""

    before: Ints
    after: Ints
    shortest: Ints  # the least longest share of any team
    tail: Ints  # the least time from its end to the end of all
    rest: Ints  # the sum of `shortest` from here to the end of its chain


class Bounds(NamedTuple):
    """Relaxations for deadlines up to `top`."""

    teams: Teams
    chains: Chains
    top: int
    capacity_duals: Floats  # by relaxation and employee
    time_duals: Floats  # by relaxation
    penalised: Ints  # by relaxation and team
    ranked: Ints  # by relaxation, each task's teams by rising penalised cost
    shift: int
    tables: Ints  # by relaxation, first task of the rest of a chain, and ticks left >> shift


def chains_of(arrays: Arrays, teams: Teams) -> Chains:
    """Take the longest path as a chain, then the longest among the other tasks, and so on."""
    count = len(arrays.release)
    shortest = np.minimum.reduceat(teams.longest, teams.first[:-1])
    successors = [x.tolist() for x in np.split(arrays.successors, arrays.first_successor[1:-1])]
    before, after = np.full((2, count), count)
    tail, rest = np.zeros((2, count + 1), dtype=np.int64)
    left = arrays.order[::-1].tolist()
    for task in left:
        tail[task] = max((shortest[each] + tail[each] for each in successors[task]), default=0)
    while left:
        for task in left:
            later = [each for each in successors[task] if each in left]
            after[task] = max(later, key=lambda each: rest[each], default=count)
            rest[task] = shortest[task] + rest[after[task]]
        task, previous = max(left, key=lambda each: rest[each]), count
        while task != count:
            left.remove(task)
            before[task], previous, task = previous, task, after[task]
    return Chains(before, after, shortest, np.zeros_like(tail) if arrays.is_sum else tail, rest)


def bounds_of(
    arrays: Arrays, teams: Teams, chains: Chains, top: int, duals: tuple[Floats, Floats]
) -> Bounds:
    capacity_duals, time_duals = duals
    worth = (capacity_duals.sum(axis=1) + time_duals) * top
    scale = _MAX_WORTH / np.maximum(worth, _MAX_WORTH)
    capacity_duals, time_duals = capacity_duals * scale[:, None], time_duals * scale
    extra = time_duals[:, None] * teams.longest
    for task in range(len(arrays.release)):
        employees = arrays.employee[arrays.first_gene[task] : arrays.first_gene[task + 1]]
        shares = teams.shares[teams.of(task), : len(employees)]
        extra[:, teams.of(task)] += capacity_duals[:, employees] @ shares.T
    penalised = teams.cost + np.minimum(extra * (1 - SLACK), UNREACHABLE).astype(np.int64)
    shift = max(top.bit_length() - _TABLE_BITS - 1, 0)
    tables = np.full((len(time_duals), len(arrays.release) + 1, (top >> shift) + 1), UNREACHABLE)
    tables[:, -1] = 0
    by_length = np.lexsort((teams.longest, teams.tasks))
    for costs, table in zip(penalised, tables, strict=True):
        _tabulate(arrays.order, teams, chains, by_length, costs, shift, table)
    ranked = np.array([np.lexsort((costs, teams.tasks)) for costs in penalised])
    return Bounds(teams, chains, top, capacity_duals, time_duals, penalised, ranked, shift, tables)


@kernel
def _tabulate(
    order: Ints, teams: Teams, chains: Chains, by_length: Ints, costs: Ints, shift: int, table: Ints
) -> None:
    """Lengths are rounded down, so that all that fits in truth fits here."""
    for turn in range(len(order) - 1, -1, -1):
        task, cheapest = order[turn], UNREACHABLE
        own, later = table[task], table[chains.after[task]]
        for rank in range(teams.first[task], teams.first[task + 1]):
            team = by_length[rank]
            if costs[team] < cheapest:
                cheapest, length = costs[team], teams.longest[team] >> shift
                for time in range((teams.longest[team] + chains.tail[task]) >> shift, len(own)):
                    own[time] = min(own[time], cheapest + later[time - length])
