"""Of labels with equal times, only those with nondominated costs are needed."""

import numpy as np

from matheur.core.arrays import Ints
from matheur.core.budget import Budget
from matheur.runtime.jit import kernel, step

_COMPARISONS_PER_CALL = 5_000_000


def undominated(times: Ints, costs: Ints, budget: Budget) -> Ints:
    """The rows to keep. One goes only if a kept one has the same times and no higher cost."""
    others = costs[:, 1:].sum(axis=1)
    # Dominating labels come first. Where floats blur that, a label too many is kept.
    order = np.argsort(costs[:, 0] + others / (others.max() + 1))
    newest, chains = np.full(2 << len(order).bit_length(), -1), np.full((len(order), 2), -2)
    done = 0
    while done < len(order):
        budget.check()
        done = _filter(times, costs, order, done, newest, chains)
    return np.flatnonzero(chains[:, 0] > -2)


@kernel
def _filter(times: Ints, costs: Ints, order: Ints, done: int, newest: Ints, chains: Ints) -> int:
    """Go on through the order for a while.

    `newest` is a hash table of the last label kept for each state. A kept label's row of `chains`
    has the one kept before it, or -1, and the least last cost of them all.
    """
    last, work = costs.shape[1] - 1, 0
    while done < len(order) and work < _COMPARISONS_PER_CALL:
        label, done, work = order[done], done + 1, work + times.shape[1]
        place = _place(times, label, newest)
        rival = older = newest[place]
        is_dominated, least = False, costs[label, last]
        while rival >= 0 and not is_dominated and chains[rival, 1] <= least:
            is_dominated = True
            for cost in range(last + 1):
                is_dominated &= costs[rival, cost] <= costs[label, cost]
            rival, work = chains[rival, 0], work + 1
        if not is_dominated:
            newest[place], chains[label, 0] = label, older
            chains[label, 1] = least if older < 0 else min(least, chains[older, 1])
    return done


@step
def _place(times: Ints, label: int, table: Ints) -> int:
    """Where the table has the label's times, or else a free place."""
    key = 0
    for slot in range(times.shape[1]):
        key = (key * 1_000_003 + times[label, slot]) & 0xFF_FFFF_FFFF
    place = (key ^ key >> 20) & (len(table) - 1)
    while table[place] >= 0:
        is_same = True
        for slot in range(times.shape[1]):
            is_same &= times[table[place], slot] == times[label, slot]
        if is_same:
            break
        place = (place + 1) & (len(table) - 1)
    return int(place)
