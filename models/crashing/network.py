"""The network under one deadline: time windows, binding precedences and the order of the stages.

No activity need start before the deadline less its longest way to the end, since from there no
modes can miss the deadline. Letting each wait that long keeps the same plans feasible, narrows
the times at which it can start, and makes most precedences hold by themselves.
"""

import heapq
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Ints
from matheur.models.crashing.arrays import Modes
from matheur.models.precedence import Precedences
from matheur.runtime.jit import kernel


class Network(NamedTuple):
    """Activities are numbered by their stage, so every arc leads to a higher number.

    Arcs are sorted by head and tail. Those into j are `in_starts[j] : in_starts[j + 1]`, and
    those out of it are `outgoing[out_starts[j] : out_starts[j + 1]]`.
    """

    activities: Ints
    mode_starts: Ints
    durations: Ints
    costs: Ints
    first_start: Ints
    last_start: Ints
    last_end: Ints
    tails: Ints
    heads: Ints
    in_starts: Ints
    out_starts: Ints
    outgoing: Ints

    @property
    def first_end(self) -> Ints:
        return self.first_start + self.durations[self.mode_starts[1:] - 1]

    @property
    def spans(self) -> Ints:
        """The number of times from the first end of an arc's tail to the last start of its head."""
        return self.last_start[self.heads] - self.first_end[self.tails] + 1

    def coarsened(self, grain: int) -> "Network":
        """With times in units of `grain`. Rounding all down keeps every schedule feasible."""
        times = ("durations", "first_start", "last_start", "last_end")
        return self._replace(**{name: getattr(self, name) // grain for name in times})


def network_for(graph: Precedences, modes: Modes, deadline: int) -> Network:
    """The deadline must be one that the shortest modes can meet."""
    first_start, last_start, last_end = _windows(graph, modes.shortest, modes.longest, deadline)
    may_bind = last_end[graph.predecessors] > first_start[graph.heads]
    tails, heads = graph.predecessors[may_bind], graph.heads[may_bind]
    order = _narrow_order(tails, heads, last_start - first_start + 1)
    stages = np.argsort(order)
    arcs = np.lexsort((stages[tails], stages[heads]))
    tails, heads = stages[tails[arcs]], stages[heads[arcs]]
    sizes = np.diff(modes.starts)[order]
    mode_starts = np.append(0, np.cumsum(sizes))
    rows = np.repeat(modes.starts[order] - mode_starts[:-1], sizes) + np.arange(mode_starts[-1])
    outgoing, limits = np.argsort(tails, kind="stable"), np.arange(len(order) + 1)
    in_starts, out_starts = np.searchsorted(heads, limits), np.searchsorted(tails[outgoing], limits)
    by_mode = mode_starts, modes.durations[rows], modes.costs[rows]
    windows = first_start[order], last_start[order], last_end[order]
    return Network(order, *by_mode, *windows, tails, heads, in_starts, out_starts, outgoing)


@kernel
def _windows(
    graph: Precedences, shortest: Ints, longest: Ints, deadline: int
) -> tuple[Ints, Ints, Ints]:
    count = len(graph.order)
    safe_end, last_end = np.full(count, deadline), np.full(count, deadline)
    for activity in graph.order[::-1]:
        for earlier in graph.predecessors[graph.starts[activity] : graph.starts[activity + 1]]:
            safe_end[earlier] = min(safe_end[earlier], safe_end[activity] - longest[activity])
            last_end[earlier] = min(last_end[earlier], last_end[activity] - shortest[activity])
    first_start, last_start = np.full(count, deadline), np.full(count, deadline)
    for activity in graph.order:
        first = last = max(safe_end[activity] - longest[activity], 0)
        for earlier in graph.predecessors[graph.starts[activity] : graph.starts[activity + 1]]:
            first = max(first, first_start[earlier] + shortest[earlier])
            last = max(last, last_end[earlier])
        first_start[activity], last_start[activity] = first, last
        last_end[activity] = min(last_end[activity], last + longest[activity])
    return first_start, last_start, last_end


def _narrow_order(tails: Ints, heads: Ints, starts: Ints) -> Ints:
    """A topological order in which few combinations of start times are open at once.

    Activities without arcs come last, where they multiply no states.
    """
    sizes = np.log(starts)
    growth = (np.bincount(tails, sizes[heads], len(sizes)) - sizes).tolist()
    waiting = np.bincount(heads, minlength=len(sizes)).tolist()
    successors, unopened = defaultdict(list), defaultdict(list)
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        successors[tail].append(head)
        unopened[head].append(tail)
    ready = sorted((growth[tail], tail) for tail in successors if not waiting[tail])
    order: dict[int, None] = {}
    while ready:
        if (activity := heapq.heappop(ready)[1]) in order:
            continue
        order[activity] = None
        for head in successors[activity]:
            waiting[head] -= 1
            changed = unopened.pop(head, [])
            for tail in changed:
                growth[tail] -= sizes[head]
            for each in (head, *changed):
                if not waiting[each]:
                    heapq.heappush(ready, (growth[each], each))
    return np.array([*(order | dict.fromkeys(range(len(sizes))))])
