"""The nondominated plans that the annealing has met, kept inside its kernel."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.models.periodic.data import VALUE_TOLERANCE
from matheur.models.periodic.walk import Instance, Plan, Walk, copy_touched, refresh
from matheur.runtime.jit import kernel, step


class Archive(NamedTuple):
    """The first `size[0]` of `slots` hold the front by ascending cost, and the others are free.

    All else is by slot. A tour lists every route of every day, each followed by a 0.
    """

    size: Ints
    slots: Ints
    cost: Floats
    stock_out: Floats
    found_at: Floats
    options: Ints
    tours: Array


def empty_archive(instance: Instance, capacity: int) -> Archive:
    slots, (nodes, days) = capacity + 1, instance.schedules.longest_gap.shape
    cost, stock_out, found_at = np.zeros((3, slots))
    options = np.zeros((slots, nodes), np.int64)
    tours = np.zeros((slots, nodes * days + len(instance.day_of)), np.uint16)
    return Archive(
        np.zeros(1, np.int64), np.arange(slots), cost, stock_out, found_at, options, tours
    )


@step
def offer(archive: Archive, plan: Plan, cost: float, stock_out: float, now: float) -> None:
    """Take in a feasible plan unless it is dominated."""
    slots, rank, high = archive.slots, 0, archive.size[0]
    while rank < high:
        middle = (rank + high) // 2
        if archive.cost[slots[middle]] <= cost * (1 + VALUE_TOLERANCE):
            rank = middle + 1
        else:
            high = middle
    if rank > 0 and archive.stock_out[slots[rank - 1]] <= stock_out * (1 + VALUE_TOLERANCE):
        return
    while rank > 0 and archive.cost[slots[rank - 1]] >= cost * (1 - VALUE_TOLERANCE):
        rank -= 1
    beaten = stock_out * (1 - VALUE_TOLERANCE)
    while rank < archive.size[0] and archive.stock_out[slots[rank]] >= beaten:
        _drop(archive, rank)
    slot = slots[archive.size[0]]
    for place in range(archive.size[0], rank, -1):
        slots[place] = slots[place - 1]
    slots[rank] = slot
    archive.size[0] += 1
    archive.cost[slot], archive.stock_out[slot], archive.found_at[slot] = cost, stock_out, now
    _store(archive, plan, slot)
    if archive.size[0] == len(slots):
        _drop(archive, _least_useful(archive))


@kernel
def restore(instance: Instance, archive: Archive, slot: int, walk: Walk) -> None:
    """Put the walk on a plan of the archive."""
    plan, index = walk.trial, 0
    for node in range(len(plan.option)):
        plan.option[node] = archive.options[slot, node]
    for route in range(len(plan.size)):
        size = 0
        while archive.tours[slot, index + size] != 0:
            plan.stops[route, size + 1] = archive.tours[slot, index + size]
            size += 1
        plan.size[route], walk.is_touched[route], index = size, True, index + size + 1
        refresh(instance, plan, route)
    copy_touched(instance, walk.is_touched, plan, walk.current)


@step
def _store(archive: Archive, plan: Plan, slot: int) -> None:
    for node in range(len(plan.option)):
        archive.options[slot, node] = plan.option[node]
    index = 0
    for route in range(len(plan.size)):
        for position in range(1, plan.size[route] + 2):
            archive.tours[slot, index] = plan.stops[route, position]
            index += 1


@step
def _drop(archive: Archive, rank: int) -> None:
    slots, slot = archive.slots, archive.slots[rank]
    archive.size[0] -= 1
    for place in range(rank, archive.size[0]):
        slots[place] = slots[place + 1]
    slots[archive.size[0]] = slot


@step
def _least_useful(archive: Archive) -> int:
    """The rank of the inner point that adds the least hypervolume."""
    slots, least, chosen = archive.slots, np.inf, 1
    for rank in range(1, archive.size[0] - 1):
        width = archive.cost[slots[rank + 1]] - archive.cost[slots[rank]]
        area = width * (archive.stock_out[slots[rank - 1]] - archive.stock_out[slots[rank]])
        if area < least:
            least, chosen = area, rank
    return chosen
