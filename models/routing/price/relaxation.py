"""Column generation at one node."""

import math
from dataclasses import replace

import numpy as np

from matheur.core.arrays import Array, Floats
from matheur.models.routing.price.columns import Row
from matheur.models.routing.price.labelling import BY_COST, BY_RESOURCES, EXACT
from matheur.models.routing.price.master import Master, Solution
from matheur.models.routing.price.node import Node, Workshop
from matheur.models.routing.price.pricer import LabelOverflowError
from matheur.models.routing.price.prices import Prices, reduced_costs

# The cheapest pricing is left for a stricter one once it finds fewer routes than this.
_FEW_ROUTES = 10


class Relaxation:
    """A node's master, with routes from labelling or from its pool.

    After each pricing, no route has a reduced cost below `least`, which is minus infinity unless
    the pricing was exact. `pool_costs` are then the reduced costs of the pool.
    """

    def __init__(self, shop: Workshop, node: Node, branch: Row | None = None) -> None:
        self.shop, self.node = shop, node
        self.master = Master(shop.network, node.routes, node.rows, shop.zone.limit + 1.0)
        if node.basis is not None:
            self.master.basis = node.basis
        if branch is not None:
            self.master.add_rows([branch])
        if node.pool is None:
            shop.pricer.aim(shop.bound, node.arcs)
        self.least = -math.inf
        self.pool_costs: Floats = np.zeros(0)

    @property
    def is_closed(self) -> bool:
        return self.node.lower > self.shop.limit

    @property
    def is_exact(self) -> bool:
        return self.least > -math.inf

    def gap(self, prices: Prices) -> float:
        """The most reduced cost of any route in a plan of interest, at the last pricing."""
        # The plan's other routes may take back a little.
        return self.shop.limit - prices.base - (self.shop.network.max_routes - 1) * self.least

    def optimise(self, strictest: int = EXACT) -> Solution:
        """Add routes until the strictest pricing finds none, or the node is closed."""
        master, tuning = self.master, self.shop.tuning
        dominance = BY_COST if self.node.pool is None else strictest
        while True:
            solution = master.solve(self.shop.budget)
            if len(master.routes) > 1.5 * tuning.max_columns:
                master.drop_dear_routes(solution.prices, tuning.max_columns // 2)
            added = self._price(solution.prices, dominance)
            while not (added or self.is_closed) and dominance < strictest:
                dominance += 1
                added = self._price(solution.prices, dominance)
            if self.is_closed or not (added or (solution.is_artificial and self.is_exact)):
                return solution
            if not added:
                master.raise_artificial_cost()
            if dominance != BY_COST or added < _FEW_ROUTES:
                dominance = BY_RESOURCES

    def estimate(self) -> float:
        """The value after a few rounds of heuristic pricing."""
        for _ in range(self.shop.tuning.finalist_rounds):
            solution = self.master.solve(self.shop.budget)
            if not self._price(solution.prices, BY_RESOURCES):
                return solution.value
        return self.master.solve(self.shop.budget).value

    def snapshot(self) -> Node:
        """The node with all that its master has learnt."""
        master = self.master
        return replace(self.node, routes=master.routes, rows=master.rows, basis=master.basis)

    def _price(self, prices: Prices, dominance: int) -> int:
        """Add improving routes and count them. Raise the node's bound if the pricing is exact."""
        shop, node = self.shop, self.node
        routes, self.least = self._improving_routes(prices, dominance, shop.noise / 100)
        node.lower = max(node.lower, prices.base + shop.network.max_routes * self.least)
        return self.master.add_routes(routes, shop.tuning.columns_per_round)

    def _improving_routes(
        self, prices: Prices, dominance: int, tolerance: float
    ) -> tuple[Array, float]:
        shop, pool = self.shop, self.node.pool
        if pool is None:
            try:
                return shop.pricer.price(prices, dominance, tolerance, shop.budget)
            except LabelOverflowError:
                return self.master.routes[:0], -math.inf
        self.pool_costs = costs = reduced_costs(pool, prices)
        better = np.flatnonzero(costs < -tolerance)
        best = better[np.argsort(costs[better])[: 2 * shop.tuning.columns_per_round]]
        return pool[best], float(costs.min(initial=0.0))
