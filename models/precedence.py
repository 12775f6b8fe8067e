"""Which task must end before which other starts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Ints
from matheur.io.places import Place, PlacedError, known_at, unique_at


class Precedences(NamedTuple):
    """An acyclic graph for kernels. `order` lists each task after its predecessors.

    The predecessors of task j are `predecessors[starts[j] : starts[j + 1]]`.
    """

    order: Ints
    starts: Ints
    predecessors: Ints

    @property
    def heads(self) -> Ints:
        """The task that each entry of `predecessors` precedes."""
        return np.repeat(np.arange(len(self.order)), np.diff(self.starts))

    def arcs(self) -> list[tuple[int, int]]:
        """All pairs (before, after)."""
        return list(zip(self.predecessors.tolist(), self.heads.tolist(), strict=True))

    def reversed(self) -> "Precedences":
        """The graph with every arc turned round."""
        arcs = np.argsort(self.predecessors, kind="stable")
        starts = np.searchsorted(self.predecessors[arcs], np.arange(len(self.starts)))
        return Precedences(self.order[::-1].copy(), starts, self.heads[arcs])


def precedences(
    place: Place, names: Sequence[str], predecessors: Sequence[Sequence[str]]
) -> Precedences:
    """The graph of the tasks at `place`. Repeated or unknown names and cycles are refused."""
    import networkx as nx

    unique_at(place, names)
    number = {name: index for index, name in enumerate(names)}
    graph = nx.DiGraph()
    graph.add_nodes_from(range(len(names)))
    for task, earlier in enumerate(predecessors):
        for name in earlier:
            known_at((*place, task, "predecessors"), name, number)
            graph.add_edge(number[name], task)
    try:
        order = list(nx.lexicographical_topological_sort(graph))
    except nx.NetworkXUnfeasible:
        cycle = [arc[0] for arc in nx.find_cycle(graph)]
        members = " -> ".join(repr(names[task]) for task in [*cycle, cycle[0]])
        fault = f"the precedences form a cycle: {members}. Remove one of them."
        raise PlacedError((*place, cycle[0], "predecessors"), fault) from None
    lists = [sorted(graph.predecessors(task)) for task in range(len(names))]
    return Precedences(
        np.array(order, dtype=np.int64),
        np.cumsum([0, *map(len, lists)], dtype=np.int64),
        np.array([task for each in lists for task in each], dtype=np.int64),
    )


def earliest_starts(graph: Precedences, durations: Sequence[float]) -> list[float]:
    """When each task can start, in the type of the durations: exact for integers or fractions."""
    starts: list[float] = [0] * len(durations)
    for task in graph.order.tolist():
        earlier = graph.predecessors[graph.starts[task] : graph.starts[task + 1]].tolist()
        starts[task] = max((starts[each] + durations[each] for each in earlier), default=0)
    return starts
