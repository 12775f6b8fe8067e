"""The work at one node of the tree: price, fix, enumerate and cut, until it closes or stalls."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from matheur.core.arrays import Array, Bools
from matheur.core.budget import Budget
from matheur.cuts.integral import read_flow
from matheur.cuts.network import Network
from matheur.cuts.separator import Separator
from matheur.exact.zone import Zone
from matheur.models.routing.price import subsets
from matheur.models.routing.price.branching import WHOLE
from matheur.models.routing.price.columns import Row, arc_sums, as_tuples, is_elementary
from matheur.models.routing.price.graph import forbid_cycles, is_ng_route
from matheur.models.routing.price.labelling import BY_COST, BY_RESOURCES, EXACT
from matheur.models.routing.price.master import Master, Solution
from matheur.models.routing.price.partition import cheapest_partition
from matheur.models.routing.price.pricer import LabelOverflowError, Pricer
from matheur.models.routing.price.prices import MAX_TRACKED, Prices, reduced_costs
from matheur.models.routing.price.tuning import Tuning
from matheur.models.routing.problem import RoutingPlan

import os
DEBUG = int(os.environ.get("DEBUG", 0))


@dataclass
class Node:
    """No plan at this node costs less than `lower`.

    The plans of interest use only `arcs`, and only routes of the `pool` once there is one.
    `routes`, `rows` and `basis` start its master. The two gaps are those at which enumeration and
    the search for a partition last gave up.
    """

    lower: float
    arcs: Bools
    routes: Array
    rows: list[Row]
    pool: Array | None = None
    basis: Any = None
    branch: Row | None = None
    depth: int = 0
    overflow_gap: float = math.inf
    unsearched_gap: float = math.inf


@dataclass
class Workshop:
    """What all nodes of one zone work with."""

    network: Network
    bound: int
    zone: Zone
    pricer: Pricer
    separator: Separator
    tuning: Tuning
    budget: Budget
    on_bound: Any = field(default=None)

    @property
    def noise(self) -> float:
        """Far more than the rounding error in any bound, and far less than a step in cost."""
        return 1e-6 + 1e-9 * abs(self.zone.limit)

    @property
    def limit(self) -> float:
        return self.zone.limit + self.noise


class NodeSolver:
    def __init__(self, shop: Workshop, node: Node) -> None:
        self._shop, self._node, self._tuning = shop, node, shop.tuning
        self.master = Master(shop.network, node.routes, node.rows, shop.zone.limit + 1.0)
        if node.basis is not None:
            self.master.basis = node.basis
        if node.branch is not None:
            self.master.add_rows([node.branch])
        if node.pool is None:
            shop.pricer.aim(shop.bound, node.arcs)
        self._fixed_gap = math.inf
        self._least = -math.inf

    @property
    def is_closed(self) -> bool:
        return self._node.lower > self._shop.limit

    def solve(self) -> Solution | None:
        """The fractional solution to branch on, or None if the node is closed."""
        node, shop = self._node, self._shop
        stalls, before = 0, -math.inf
        while True:
            solution = self._generate_columns()
            if DEBUG > 1:
                import time
                print(f"   d{node.depth} lp {solution.value:.2f} lim {shop.zone.limit} rows {len(self.master.rows)} sr {sum(r.members is not None for r in self.master.rows)} cols {len(self.master.routes)} arcs {node.arcs.sum()} labels {shop.pricer.label_count} pool {None if node.pool is None else len(node.pool)} t {time.process_time():.2f}")
            if self.is_closed:
                return None
            if self._cut_whole_flow(solution):
                continue
            if self.is_closed:
                return None
            had_pool = node.pool is not None
            if self._least > -math.inf:
                self._reduce(solution.prices)
            if self.is_closed:
                return None
            if node.pool is not None and not had_pool:
                stalls, before = 0, -math.inf
                continue
            gain, before = solution.value - before, solution.value
            stalls += gain < self._tuning.tailing_off * (shop.limit + 1 - solution.value)
            if stalls >= 2 or self._least == -math.inf or not self._separate(solution):
                return self.master.solve(shop.budget)

    def _generate_columns(self) -> Solution:
        """Solve the relaxation over all routes, and raise the node's bound on the way."""
        shop, master, node = self._shop, self.master, self._node
        dominance = BY_COST
        while True:
            solution = master.solve(shop.budget)
            prices = solution.prices
            if len(master.routes) > self._tuning.max_columns * 1.5:
                master.drop_dear_routes(prices, self._tuning.max_columns // 2)
            added = 0
            for dominance in range(dominance, EXACT + 1):
                routes = self._price(prices, dominance)
                if self.is_closed:
                    return solution
                added += master.add_routes(routes, self._tuning.columns_per_round)
                if added:
                    break
            dominance = BY_COST if added > 10 and dominance == BY_COST else min(dominance, BY_RESOURCES)
            if added:
                continue
            if not solution.is_artificial or self._least == -math.inf:
                return solution
            master.raise_artificial_cost()

    def _price(self, prices: Prices, dominance: int) -> Array:
        shop, node = self._shop, self._node
        tolerance = shop.noise / 10
        if node.pool is not None:
            self._pool_costs = costs = reduced_costs(node.pool, prices)
            better = np.flatnonzero(costs < -tolerance)
            routes = node.pool[better[np.argsort(costs[better])[: 2 * self._tuning.columns_per_round]]]
            self._least = float(costs.min(initial=0.0))
        else:
            try:
                routes, self._least = shop.pricer.price(prices, dominance, tolerance, shop.budget)
            except LabelOverflowError:
                routes, self._least = node.routes[:0], -math.inf
        node.lower = max(node.lower, prices.base + shop.network.max_routes * self._least)
        return routes

    def _cut_whole_flow(self, solution: Solution) -> bool:
        """Offer the plan of a whole flow. If it is none, cut it off and say so."""
        shop, flow = self._shop, solution.flow
        if solution.is_artificial:
            return False
        if solution.weights.min() > 1 - WHOLE and is_elementary(solution.routes).all():
            shop.zone.offer(RoutingPlan(tuple(as_tuples(solution.routes))))
            return False
        both_ways = flow + flow.T
        if not shop.network.is_symmetric or np.abs(both_ways - both_ways.round()).max() > WHOLE:
            return False
        reading = read_flow(shop.network, both_ways, shop.bound)
        if reading is None:
            return False
        if not reading.cuts:
            shop.zone.offer(RoutingPlan(reading.routes))
        self.master.add_rows([Row.from_inequality(cut, len(flow)) for cut in reading.cuts])
        return bool(reading.cuts)

    def _reduce(self, prices: Prices) -> None:
        """Drop what no plan within the limit can use. The last pricing was exact and at `prices`."""
        shop, node = self._shop, self._node
        # The other routes of a plan may take back this much.
        most = shop.limit - prices.base - (shop.network.max_routes - 1) * self._least
        if node.pool is None and most < 0.85 * self._fixed_gap:
            self._fixed_gap = most
            try:
                node.arcs = shop.pricer.needed_arcs(prices, most, shop.budget)
            except LabelOverflowError:
                return
            shop.pricer.aim(shop.bound, node.arcs)
            self.master.keep_routes(arc_sums(self.master.routes, ~node.arcs) == 0)
            if most < 0.8 * node.overflow_gap:
                capacity = self._tuning.enumeration_labels
                node.pool = shop.pricer.routes_below(prices, most, capacity, shop.budget)
                node.overflow_gap = most
                if node.pool is not None:
                    self._pool_costs = reduced_costs(node.pool, prices)
                    self._search_pool(prices, most)
                    if not self.is_closed:
                        self._restart_on_pool()
        elif node.pool is not None:
            self._search_pool(prices, most)
            self.master.keep_routes(reduced_costs(self.master.routes, prices) <= most)

    def _search_pool(self, prices: Prices, most: float) -> None:
        shop, node = self._shop, self._node
        assert node.pool is not None
        is_kept = self._pool_costs <= most
        node.pool, self._pool_costs = node.pool[is_kept], self._pool_costs[is_kept]
        if most > 0.8 * node.unsearched_gap:
            return
        least = float(self._pool_costs.min(initial=0.0))
        base = prices.base + shop.network.max_routes * least
        partition = cheapest_partition(
            shop.network,
            node.pool,
            self._pool_costs - least,
            base,
            shop.limit,
            self._tuning.partition_work,
            shop.budget,
        )
        if DEBUG > 1:
            print("    partition", len(node.pool), most, partition.is_complete)
        if len(partition.chosen):
            shop.zone.offer(RoutingPlan(tuple(as_tuples(node.pool[partition.chosen]))))
        node.unsearched_gap = most
        if partition.is_complete:
            node.lower = math.inf

    def _restart_on_pool(self) -> None:
        shop, node = self._shop, self._node
        assert node.pool is not None
        node.routes, node.rows = self.master.routes, self.master.rows
        cheapest = node.pool[np.argsort(self._pool_costs)[: self._tuning.max_columns // 2]]
        rows = [subsets.with_full_memory(row) for row in self.master.rows]
        self.master = Master(shop.network, cheapest, rows, shop.zone.limit + 1.0)

    def _separate(self, solution: Solution) -> bool:
        """Tighten the relaxation, and say whether anything was found."""
        shop, master, tuning = self._shop, self.master, self._tuning
        is_pooled, nodes = self._node.pool is not None, len(shop.network.demand)
        flow = solution.flow
        master.drop_idle_rows()
        cuts = shop.separator.separate(flow + flow.T, shop.bound)
        rows = [Row.from_inequality(cut, nodes) for cut in cuts]
        has_grown = False
        if not is_pooled and shop.pricer.label_count < tuning.hard_pricing:
            cyclic = as_tuples(solution.routes[~is_elementary(solution.routes)])
            if has_grown := forbid_cycles(shop.pricer.memory, cyclic, tuning.max_memory):
                is_kept = is_elementary(master.routes)
                for index in np.flatnonzero(~is_kept):
                    (route,) = as_tuples(master.routes[index : index + 1])
                    is_kept[index] = is_ng_route(shop.pricer.memory, route)
                master.keep_routes(is_kept)
        if len(rows) < 5 and (is_pooled or shop.pricer.label_count < tuning.hard_pricing):
            most = tuning.max_pool_cuts if is_pooled else min(tuning.max_subset_cuts, MAX_TRACKED)
            room = most - sum(row.members is not None for row in master.rows)
            if (count := min(room, tuning.subset_cuts_per_round)) > 0:
                rows += subsets.subset_cuts(solution.routes, solution.weights, nodes, count, is_pooled)
        master.add_rows(rows)
        return bool(rows) or has_grown
