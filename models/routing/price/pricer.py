"""Pricing by bidirectional labelling, and what follows from its labels."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Bools, Ints
from matheur.core.budget import Budget
from matheur.cuts.network import Network
from matheur.models.routing.price import enumeration, joining, labelling
from matheur.models.routing.price.columns import STOP
from matheur.models.routing.price.duals import MAX_TRACKED, WORD, Duals
from matheur.models.routing.price.graph import (
    Graph,
    build_graph,
    nearest_neighbourhoods,
    reversed_network,
    with_arcs,
)
from matheur.models.routing.price.labelling import BY_COST, EXACT, FULL, PAUSED, Rules
from matheur.models.routing.price.labels import Completions, enlarged, freeze, new_store
from matheur.models.routing.price.tuning import Tuning

_FIRST_CAPACITY = 2**14
_HEURISTIC_ARCS = 8


class LabelOverflowError(Exception):
    """A buffer is full at its largest size, so the labels at hand prove nothing."""


class Priced(NamedTuple):
    """Routes that improve the master, and a reduced cost that no route goes below."""

    routes: Array
    least: float


class Pricer:
    """Holds the buffers and neighbourhoods for all zones. `set_graph` sets the graph to work on.

    With symmetric distances a backward label is a forward one, so one direction serves as both.
    """

    def __init__(self, network: Network, tuning: Tuning) -> None:
        self._tuning, self._nodes = tuning, len(network.demand)
        self._networks = [network] if network.is_symmetric else [network, reversed_network(network)]
        capacity = min(_FIRST_CAPACITY, tuning.max_labels)
        self._stores = [new_store(self._nodes, capacity) for _ in self._networks]
        self._weights = enumeration.make_weights(network.distance, network.is_symmetric)
        self._no_ends = freeze(new_store(self._nodes, 0))
        self.memory = nearest_neighbourhoods(network, tuning.first_memory)
        self.label_count = 0  # of the last exact pricing
        self._batch = labelling.new_batch()

    def set_graph(self, bound: int, is_usable: Bools) -> None:
        self._is_usable = is_usable
        self._graphs = [
            build_graph(network, bound, arcs, self.memory)
            for network, arcs in zip(self._networks, [is_usable, is_usable.T], strict=False)
        ]
        self._half = int(self._graphs[0].limits[0]) // 2

    def price(self, duals: Duals, dominance: int, tolerance: float, budget: Budget) -> Priced:
        """`least` is minus infinity unless the dominance is exact."""
        if duals.members.shape[1] * WORD > MAX_TRACKED:
            raise LabelOverflowError
        graphs = self._graphs if dominance != BY_COST else self._sparse_graphs(duals)
        both = self._both_ways(duals)
        rules = Rules(dominance, self._half, -np.inf)
        for side, graph in enumerate(graphs):
            labelling.restart(self._stores[side])
            self._extend(side, graph, both[side], rules, self._no_ends, budget)
        self._frozen = frozen = self._freeze()
        starts, ends = frozen[0], frozen[-1]
        costs, partners = np.full(len(starts.labels), -tolerance), np.full(len(starts.labels), -1)
        arguments = graphs[0], duals, starts, ends, self._half
        _in_steps(lambda at: joining.join(*arguments, at, costs, partners), len(costs), budget)
        found = np.flatnonzero(partners >= 0)
        found = found[np.argsort(costs[found])]
        best = found[: 2 * self._tuning.columns_per_round]
        forward, backward = self._stores[0].labels, self._stores[-1].labels
        routes = _trace(forward, backward, starts.labels["number"][best], partners[best])
        if dominance != EXACT:
            return Priced(routes, -np.inf)
        self.label_count = len(costs)
        return Priced(routes, float(costs.min()))

    def needed_arcs(self, duals: Duals, most: float, budget: Budget) -> Bools:
        """The arcs of the routes below `most`. It goes on from an exact pricing at these duals."""
        both, halves = self._both_ways(duals), self._frozen
        for side, graph in enumerate(self._graphs):
            labelling.rewind(self._stores[side])
            rules = Rules(EXACT, self._half, most)
            self._extend(side, graph, both[side], rules, halves[-1 - side], budget)
        self._frozen = frozen = self._freeze()
        is_needed = np.zeros_like(self._is_usable)
        arguments = self._graphs[0], duals, frozen[0], frozen[-1], most
        count = len(frozen[0].labels)
        _in_steps(lambda at: joining.mark_arcs(*arguments, at, is_needed), count, budget)
        # Rounding may tell an arc from its mirror image.
        return is_needed | is_needed.T if len(self._graphs) == 1 else is_needed

    def routes_below(
        self, duals: Duals, most: float, capacity: int, budget: Budget
    ) -> Array | None:
        """All useful routes below `most`, or None if they overflow. It follows `needed_arcs`."""
        paths = enumeration.new_paths(self._nodes, capacity + self._nodes)
        arguments = self._graphs[0], duals, self._frozen[-1], self._weights, most, paths
        while (state := enumeration.enumerate_paths(*arguments)) == PAUSED:
            budget.check()
        if state == FULL:
            return None
        labels = paths.labels[1 : paths.counts[0]]
        last_stops = labels["parent"][labels["node"] == 0].astype(np.int64)
        return _trace(paths.labels, paths.labels, last_stops, np.zeros_like(last_stops))

    def _both_ways(self, duals: Duals) -> list[Duals]:
        return [duals] if len(self._networks) == 1 else [duals, duals.reversed()]

    def _freeze(self) -> list[Completions]:
        return [freeze(store) for store in self._stores]

    def _sparse_graphs(self, duals: Duals) -> list[Graph]:
        """Only each node's cheapest arcs, and those of the depot."""
        costs = np.where(self._is_usable, duals.arcs, np.inf)
        place = min(_HEURISTIC_ARCS, self._nodes - 1)
        is_cheap = costs <= np.partition(costs, place, axis=1)[:, place, None]
        is_cheap[0] = True
        arcs = (is_cheap | is_cheap.T) & self._is_usable
        return [
            with_arcs(graph, side)
            for graph, side in zip(self._graphs, [arcs, arcs.T], strict=False)
        ]

    def _extend(
        self, side: int, graph: Graph, duals: Duals, rules: Rules, ends: Completions, budget: Budget
    ) -> None:
        while state := labelling.extend_labels(
            graph, duals, self._stores[side], rules, ends, self._batch
        ):
            budget.check()
            if state == FULL:
                if 2 * len(self._stores[side].labels) > self._tuning.max_labels:
                    raise LabelOverflowError
                self._stores[side] = enlarged(self._stores[side])


def _in_steps(go_on: Callable[[int], int], count: int, budget: Budget) -> None:
    done = 0
    while (done := go_on(done)) < count:
        budget.check()


def _trace(forward: Array, backward: Array, starts: Ints, ends: Ints) -> Array:
    width = joining.trace(forward, backward, starts, ends, np.zeros((0, 0), STOP))
    routes = np.zeros((len(starts), max(width, 1)), STOP)
    joining.trace(forward, backward, starts, ends, routes)
    return routes
