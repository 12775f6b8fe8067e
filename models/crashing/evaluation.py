"""The compiled evaluation of many plans."""

import numpy as np

from matheur.core.arrays import Array, Ints
from matheur.models.crashing.arrays import Modes
from matheur.models.precedence import Precedences
from matheur.runtime.jit import kernel


@kernel
def levels_of(graph: Precedences, modes: Modes, floors: Ints, choices: Array) -> Ints:
    """For each row of choices, the level of each objective, raised to its floor."""
    levels = np.zeros((len(choices), len(floors)), dtype=np.int64)
    ends = np.zeros(len(graph.order), dtype=np.int64)
    for plan in range(len(choices)):
        for activity in graph.order:
            mode, start = modes.starts[activity] + choices[plan, activity], 0
            for arc in range(graph.starts[activity], graph.starts[activity + 1]):
                start = max(start, ends[graph.predecessors[arc]])
            ends[activity] = start + modes.durations[mode]
            levels[plan, 0] = max(levels[plan, 0], ends[activity])
            for cost in range(1, len(floors)):
                levels[plan, cost] += modes.costs[mode, cost - 1]
        for objective in range(len(floors)):
            levels[plan, objective] = max(levels[plan, objective], floors[objective])
    return levels
