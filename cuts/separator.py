"""All edge separators behind one call."""

from collections.abc import Collection

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Bools, Floats
from matheur.core.budget import Budget
from matheur.cuts.capacity import capacity_sets
from matheur.cuts.comb import comb_cut, find_combs
from matheur.cuts.distance import component_sets, greedy_sets
from matheur.cuts.held_karp import new_workspace, routes_needed
from matheur.cuts.inequality import ANY_BOUND, Inequality, path_cut, set_cut
from matheur.cuts.multistar import multistar_cut, multistar_sets
from matheur.cuts.network import Network, vehicles_for
from matheur.cuts.paths import infeasible_paths
from matheur.cuts.sets import Candidates, best_sets, new_growth, no_sets, seeds_for
from matheur.runtime.random_numbers import new_stream

_PER_FAMILY = 15
# Combs grow teeth in cubic time, which a deadline cannot wait for beyond this many nodes.
_MAX_COMB_NODES = 200


class Separator:
    """Finds violated inequalities of the chosen families. Its cache serves all bounds."""

    def __init__(
        self, network: Network, families: Collection[str], rng: Generator, budget: Budget
    ) -> None:
        self._network, self._families, self._rng = network, families, rng
        self._nodes = len(network.demand)
        self._growth = new_growth(self._nodes, new_stream(rng))
        self._workspace = new_workspace(network, budget)

    def separate(self, flow: Floats, bound: int) -> list[Inequality]:
        """Cuts that hold for all plans within the length bound, and that the flow breaks."""
        families = self._families
        cuts = self._capacity(flow, bound) if "capacity" in families else []
        if bound < self._network.max_length or self._network.has_length_limit:
            cuts += self._distance(flow, bound)
            cuts += self._paths(flow, bound) if "path" in families else []
        if not cuts and "multistar" in families:
            cuts += self._multistars(flow)
        if not cuts and "comb" in families and self._nodes <= _MAX_COMB_NODES:
            cuts += self._combs(flow)
        return cuts

    def _capacity(self, flow: Floats, bound: int) -> list[Inequality]:
        found, seeds = no_sets(self._nodes), seeds_for(self._nodes, self._rng)
        capacity_sets(self._network, flow, seeds, self._growth, found)
        return self._set_cuts(found, bound if "distance-capacity" in self._families else None)

    def _distance(self, flow: Floats, bound: int) -> list[Inequality]:
        network, workspace, found = self._network, self._workspace, no_sets(self._nodes)
        if "distance-components" in self._families:
            component_sets(network, workspace, flow, bound, found)
        if "distance-greedy" in self._families:
            seeds = seeds_for(self._nodes, self._rng)
            greedy_sets(network, workspace, flow, bound, seeds, self._growth, found)
        return self._set_cuts(found, bound)

    def _paths(self, flow: Floats, bound: int) -> list[Inequality]:
        paths = np.zeros((_PER_FAMILY, self._nodes), dtype=np.int64)
        cuts = []
        for padded in paths[: infeasible_paths(self._network, flow, bound, paths)]:
            path, members = padded[padded > 0], np.zeros(self._nodes, dtype=bool)
            members[path] = True
            # If no order of its stops is short enough, the set's cut says more than the path's.
            stronger = self._set_cut(members, bound)
            is_better = stronger.upper <= len(path) - 2
            cuts.append(stronger if is_better else path_cut(path, self._nodes, bound))
        return cuts

    def _multistars(self, flow: Floats) -> list[Inequality]:
        found, seeds = no_sets(self._nodes), seeds_for(self._nodes, self._rng)
        multistar_sets(self._network, flow, seeds, self._growth, found)
        return [multistar_cut(self._network, members) for members in best_sets(found, _PER_FAMILY)]

    def _combs(self, flow: Floats) -> list[Inequality]:
        shape = _PER_FAMILY, self._nodes
        handles, teeth = np.zeros(shape, dtype=bool), np.zeros(shape, dtype=np.int64)
        count = find_combs(self._network, flow, handles, teeth)
        return [comb_cut(self._network, handles[row], teeth[row]) for row in range(count)]

    def _set_cuts(self, found: Candidates, bound: int | None) -> list[Inequality]:
        return [self._set_cut(members, bound) for members in best_sets(found, _PER_FAMILY)]

    def _set_cut(self, members: Bools, bound: int | None) -> Inequality:
        """The cut for what the load needs, or for what the length bound needs if that is more."""
        network = self._network
        by_load = vehicles_for(network, members)
        if bound is None:
            return set_cut(members, by_load)
        needed = routes_needed(network, self._workspace, members, bound, by_load)
        return set_cut(members, needed, bound if needed > by_load else ANY_BOUND)
