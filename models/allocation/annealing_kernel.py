"""Short annealing runs that start on the front, and offer it every plan that they meet."""

import math
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.heuristics.annealing import cooled, tolerated_rise
from matheur.heuristics.biobjective import Archive2D
from matheur.models.allocation.arrays import Arrays
from matheur.models.allocation.front import offer
from matheur.models.allocation.simulation import Staffing, simulate, staff
from matheur.runtime.jit import as_int, kernel, step
from matheur.runtime.random_numbers import below, uniform

_STEPS_PER_TASK = 25
_MAX_TEMPERATURE = 0.04  # the hottest start, as a share of the mean task's weighted value
_COOLING = 0.05  # the last temperature of a run, as a share of the first
_BORROWED, _ANEW = 0.15, 0.05  # shares of the moves
_AT_AN_END = 0.1  # the share of runs that try to lengthen the front


class State(NamedTuple):
    """A run that can be paused. It minimises the cost plus `weight` times the duration."""

    genome: Bools
    flipped: Ints  # the genes of the last move, with their tasks
    steps_left: Ints
    weight: Floats
    value: Floats
    temperature: Floats
    cooling: Floats  # the factor of one step
    stream: Array


def new_state(arrays: Arrays, stream: Array) -> State:
    genome = np.zeros(len(arrays.employee), dtype=np.bool_)
    flipped = np.zeros((2 * np.diff(arrays.first_gene).max(), 2), np.int64)
    weight, value, temperature, cooling = np.ones((4, 1))
    steps_left = np.zeros(1, np.int64)
    return State(genome, flipped, steps_left, weight, value, temperature, cooling, stream)


@step
def _begin(arrays: Arrays, staffing: Staffing, archive: Archive2D, state: State) -> None:
    """Start at a random point, and weigh the objectives by the slope of the front around it."""
    stream, size, num_tasks = state.stream, archive.size[0], len(arrays.release)
    start = below(stream, size)
    reach = 1 + below(stream, 1 + size // 4)
    fast, slow = max(start - reach, 0), min(start + reach, size - 1)
    saving = archive.second[fast] - archive.second[slow]
    weight = saving / (archive.first[slow] - archive.first[fast] + 1)
    weight *= math.exp(2 * uniform(stream) - 1)
    if size == 1 or uniform(stream) < _AT_AN_END:
        is_fast = uniform(stream) < 0.7
        start = 0 if is_fast else size - 1
        weight = (archive.second[start] + 1) / archive.first[start]
        weight *= math.exp(4 * uniform(stream) if is_fast else -2 - 6 * uniform(stream))
    for gene in range(len(state.genome)):
        state.genome[gene] = archive.solutions[archive.slots[start], gene]
    for task in range(num_tasks):
        staff(arrays, staffing, state.genome, task)
    state.weight[0] = weight
    state.value[0] = archive.second[start] + weight * archive.first[start]
    state.steps_left[0] = 1 + int(_STEPS_PER_TASK * num_tasks * math.exp(4 * uniform(stream) - 2))
    hottest = _MAX_TEMPERATURE * state.value[0] / num_tasks
    state.temperature[0] = hottest * math.exp(-3 * uniform(stream))
    state.cooling[0] = cooled(1.0, _COOLING, 1 / state.steps_left[0])


@step
def _flip(state: State, count: int, gene: int, task: int) -> int:
    state.genome[gene] = not state.genome[gene]
    state.flipped[count, 0], state.flipped[count, 1] = gene, task
    return count + 1


@step
def _pick(arrays: Arrays, state: State, task: int, is_member: bool, among: int) -> int:
    """The gene of a random one of the `among` members of a team, or of its other candidates."""
    left = below(state.stream, among)
    for gene in range(arrays.first_gene[task], arrays.first_gene[task + 1]):
        left -= state.genome[gene] == is_member
        if left < 0:
            return gene
    return -1


@step
def _change_one(arrays: Arrays, state: State, task: int, members: int, count: int) -> int:
    """Add, drop or replace a member."""
    others = arrays.first_gene[task + 1] - arrays.first_gene[task] - members
    kind = uniform(state.stream)
    joins = others > 0 and (kind < 0.7 or members == 1)
    leaves = members + joins > 1 and (kind > 0.3 or not joins)
    newcomer = _pick(arrays, state, task, not joins, others) if joins else -1
    if leaves:
        count = _flip(state, count, _pick(arrays, state, task, leaves, members), task)
    return _flip(state, count, newcomer, task) if joins else count


@step
def _move(arrays: Arrays, staffing: Staffing, archive: Archive2D, state: State, count: int) -> int:
    """Change a random team. Returns the new count of flips.

    Members make up for each other's gaps, so good teams can be many single changes apart. Some
    moves therefore take the team from another plan of the front, or begin anew with one person.
    """
    task, kind = below(state.stream, len(arrays.release)), uniform(state.stream)
    first, end = arrays.first_gene[task], arrays.first_gene[task + 1]
    if kind < _BORROWED + _ANEW:
        donor = archive.solutions[archive.slots[below(state.stream, archive.size[0])]]
        single = first + below(state.stream, end - first)
        for gene in range(first, end):
            if state.genome[gene] != (donor[gene] if kind < _BORROWED else gene == single):
                count = _flip(state, count, gene, task)
    else:
        count = _change_one(arrays, state, task, staffing.size[task], count)
    staff(arrays, staffing, state.genome, task)
    return count


@kernel
def advance(
    arrays: Arrays, staffing: Staffing, archive: Archive2D, state: State, steps: int
) -> int:
    """Take so many steps, or fewer if the archive fills up. Returns how many."""
    for taken in range(steps):
        if archive.size[0] == len(archive.slots):
            return taken
        if state.steps_left[0] == 0:
            _begin(arrays, staffing, archive, state)
        count = as_int(0)
        for _ in range(2 if uniform(state.stream) < 0.2 else 1):
            count = _move(arrays, staffing, archive, state, count)
        cost, duration = simulate(arrays, staffing)
        offer(archive, cost, duration, state.genome)
        value = cost + state.weight[0] * duration
        state.temperature[0] *= state.cooling[0]
        state.steps_left[0] -= 1
        if value - state.value[0] <= tolerated_rise(state.temperature[0], uniform(state.stream)):
            state.value[0] = value
            continue
        for index in range(count):
            state.genome[state.flipped[index, 0]] ^= True
        for index in range(count):
            if index == 0 or state.flipped[index, 1] != state.flipped[index - 1, 1]:
                staff(arrays, staffing, state.genome, state.flipped[index, 1])
    return steps
