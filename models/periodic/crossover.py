"""The periodic linear order crossover (Lacomme et al., 2005), for free frequencies."""

import numpy as np

from matheur.core.arrays import Array, Ints
from matheur.models.periodic.arrays import Schedules
from matheur.runtime.jit import kernel, step


@kernel
def periodic_crossover(
    schedules: Schedules, mother: Array, father: Array, begin: int, end: int, child: Array
) -> None:
    """Keep the mother's visits `begin:end` on their days, and add others in the father's order.

    All three have one giant tour a day. The child starts as zeros, and gets no delimiters.
    """
    days, nodes = len(child), len(schedules.longest_gap)
    filled, missing = np.zeros(days, np.int64), np.zeros(nodes, np.int64)
    copied, fathers = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    index = 0
    for day in range(days):
        for place in range(mother.shape[1]):
            node = mother[day, place]
            fathers[father[day, place]] |= 1 << day
            if node != 0 and begin <= index < end:
                child[day, filled[day]] = node
                filled[day] += 1
                copied[node] |= 1 << day
            index += node != 0
    for node in range(1, nodes):
        missing[node] = _inherited(schedules, node, copied[node], fathers[node]) & ~copied[node]
    for day in range(days):
        for node in father[day]:
            # A visit keeps its day, or else takes the earliest that none of the father's will.
            own = missing[node] & 1 << day
            spare = missing[node] & ~fathers[node]
            _append(child, filled, missing, node, own if own else spare & -spare)
    for node in range(1, nodes):
        _append(child, filled, missing, node, missing[node])


@step
def _inherited(schedules: Schedules, node: int, copied: int, fathers: int) -> int:
    """The father's days, or of the shortest schedules with the copied days the closest to them."""
    if copied == 0:
        return fathers
    best, best_shared, visits = 0, -1, 0
    for option in range(schedules.first[node], schedules.first[node + 1]):
        schedule = schedules.of_option[option]
        mask = schedules.mask[schedule]
        if best and schedules.visits[schedule] > visits:
            break
        if mask & copied == copied:
            common, shared = mask & fathers, 0
            while common:
                common, shared = common & (common - 1), shared + 1
            if shared > best_shared:
                best, best_shared, visits = mask, shared, schedules.visits[schedule]
    return best


@step
def _append(child: Array, filled: Ints, missing: Ints, node: int, days: int) -> None:
    missing[node] &= ~days
    for day in range(len(child)):
        if days >> day & 1:
            child[day, filled[day]] = node
            filled[day] += 1
