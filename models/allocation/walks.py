"""Short annealing walks that start on the front, and offer it every plan that they meet."""

import math
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.models.allocation.arrays import Arrays
from matheur.models.allocation.simulation import Staffing, simulate, staff
from matheur.models.allocation.staircase import Staircase, offer
from matheur.runtime.jit import as_int, kernel, step
from matheur.runtime.random_numbers import below, uniform

_STEPS_PER_TASK = 25
_HEAT = 0.03  # the hottest start, as a share of the mean task's weighted value
_BORROWED, _ANEW = 0.15, 0.05  # shares of the moves
_AT_AN_END = 0.1  # the share of walks that try to lengthen the front


class Walk(NamedTuple):
    """A walk that can be paused. It minimises the cost plus `price` times the duration."""

    genome: Bools
    flipped: Ints  # the genes of the last move, with their tasks
    steps_left: Ints
    price: Floats
    value: Floats
    cooling: Floats  # the temperature is this times the steps left
    stream: Array


def new_walk(arrays: Arrays, stream: Array) -> Walk:
    most_flips = 2 * np.diff(arrays.first_gene).max()
    genome, flipped = (
        np.zeros(len(arrays.employee), dtype=np.bool_),
        np.zeros((most_flips, 2), np.int64),
    )
    return Walk(genome, flipped, np.zeros(1, np.int64), np.ones(1), np.ones(1), np.ones(1), stream)


@step
def _begin(arrays: Arrays, staffing: Staffing, stairs: Staircase, walk: Walk) -> None:
    """Start at a random step, and weigh the objectives by the slope of the front around it."""
    stream, size, num_tasks = walk.stream, stairs.size[0], len(arrays.release)
    start = below(stream, size)
    reach = 1 + below(stream, 1 + size // 4)
    fast, slow = max(start - reach, 0), min(start + reach, size - 1)
    price = (stairs.costs[fast] - stairs.costs[slow]) / (
        stairs.durations[slow] - stairs.durations[fast] + 1
    )
    price *= math.exp(2 * uniform(stream) - 1)
    if size == 1 or uniform(stream) < _AT_AN_END:
        is_fast = uniform(stream) < 0.7
        start = 0 if is_fast else size - 1
        price = (stairs.costs[start] + 1) / stairs.durations[start]
        price *= math.exp(4 * uniform(stream) if is_fast else -2 - 6 * uniform(stream))
    for gene in range(len(walk.genome)):
        walk.genome[gene] = stairs.genomes[stairs.slots[start], gene]
    for task in range(num_tasks):
        staff(arrays, staffing, walk.genome, task)
    walk.price[0] = price
    walk.value[0] = stairs.costs[start] + price * stairs.durations[start]
    walk.steps_left[0] = 1 + int(_STEPS_PER_TASK * num_tasks * math.exp(4 * uniform(stream) - 2))
    temperature = _HEAT * walk.value[0] / num_tasks * math.exp(-3 * uniform(stream))
    walk.cooling[0] = temperature / walk.steps_left[0]


@step
def _flip(walk: Walk, count: int, gene: int, task: int) -> int:
    walk.genome[gene] = not walk.genome[gene]
    walk.flipped[count, 0], walk.flipped[count, 1] = gene, task
    return count + 1


@step
def _pick(arrays: Arrays, walk: Walk, task: int, is_member: bool, among: int) -> int:
    """The gene of a random one of the `among` members of a team, or of its other candidates."""
    left = below(walk.stream, among)
    for gene in range(arrays.first_gene[task], arrays.first_gene[task + 1]):
        left -= walk.genome[gene] == is_member
        if left < 0:
            return gene
    return -1


@step
def _change_one(arrays: Arrays, walk: Walk, task: int, members: int, count: int) -> int:
    """Add, drop or replace a member."""
    others = arrays.first_gene[task + 1] - arrays.first_gene[task] - members
    kind = uniform(walk.stream)
    joins = others > 0 and (kind < 0.7 or members == 1)
    leaves = members + joins > 1 and (kind > 0.3 or not joins)
    newcomer = _pick(arrays, walk, task, not joins, others) if joins else -1
    if leaves:
        count = _flip(walk, count, _pick(arrays, walk, task, leaves, members), task)
    return _flip(walk, count, newcomer, task) if joins else count


@step
def _move(arrays: Arrays, staffing: Staffing, stairs: Staircase, walk: Walk, count: int) -> int:
    """Change a random team. Returns the new count of flips.

    Members make up for each other's gaps, so good teams can be many single changes apart. Some
    moves therefore take the team from another plan of the front, or begin anew with one person.
    """
    task, kind = below(walk.stream, len(arrays.release)), uniform(walk.stream)
    first, end = arrays.first_gene[task], arrays.first_gene[task + 1]
    if kind < _BORROWED + _ANEW:
        lender = stairs.genomes[stairs.slots[below(walk.stream, stairs.size[0])]]
        single = first + below(walk.stream, end - first)
        for gene in range(first, end):
            if walk.genome[gene] != (lender[gene] if kind < _BORROWED else gene == single):
                count = _flip(walk, count, gene, task)
    else:
        count = _change_one(arrays, walk, task, staffing.size[task], count)
    staff(arrays, staffing, walk.genome, task)
    return count


@kernel
def wander(arrays: Arrays, staffing: Staffing, stairs: Staircase, walk: Walk, steps: int) -> int:
    """Take so many steps, or fewer if the staircase fills up. Returns how many."""
    for taken in range(steps):
        if stairs.size[0] == len(stairs.slots):
            return taken
        if walk.steps_left[0] == 0:
            _begin(arrays, staffing, stairs, walk)
        count = as_int(0)
        for _ in range(2 if uniform(walk.stream) < 0.2 else 1):
            count = _move(arrays, staffing, stairs, walk, count)
        cost, duration = simulate(arrays, staffing)
        offer(stairs, cost, duration, walk.genome)
        value = cost + walk.price[0] * duration
        temperature = walk.cooling[0] * walk.steps_left[0]
        walk.steps_left[0] -= 1
        if value <= walk.value[0] - temperature * math.log(1 - uniform(walk.stream)):
            walk.value[0] = value
            continue
        for index in range(count):
            walk.genome[walk.flipped[index, 0]] ^= True
        for index in range(count):
            if index == 0 or walk.flipped[index, 1] != walk.flipped[index - 1, 1]:
                staff(arrays, staffing, walk.genome, walk.flipped[index, 1])
    return steps
