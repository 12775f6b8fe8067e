"""Column generation at one node."""

import math
from dataclasses import replace

import numpy as np

from matheur.core.arrays import Array, Floats
from matheur.models.routing.price.columns import Row
from matheur.models.routing.price.duals import Duals, reduced_costs
from matheur.models.routing.price.labelling import BY_COST, BY_RESOURCES, EXACT
from matheur.models.routing.price.master import Master, Solution
from matheur.models.routing.price.node import Context, Node
from matheur.models.routing.price.pricer import LabelOverflowError

# The cheapest pricing is left for a stricter one once it finds fewer routes than this.
_FEW_ROUTES = 10


class Relaxation:
    """A node's master, with routes from labelling or from its pool.

    After each pricing, no route has a reduced cost below `least`, which is minus infinity unless
    the pricing was exact. `pool_costs` are then the reduced costs of the pool.
    """

    def __init__(self, context: Context, node: Node, branch: Row | None = None) -> None:
        self.context, self.node = context, node
        self.master = Master(context.formulation, node.routes, node.rows, context.max_cost + 1.0)
        if node.basis is not None:
            self.master.basis = node.basis
        if branch is not None:
            self.master.add_rows([branch])
        if node.pool is None:
            context.pricer.set_arcs(node.arcs)
        self.least = -math.inf
        self.pool_costs: Floats = np.zeros(0)

    @property
    def is_closed(self) -> bool:
        return self.node.lower > self.context.limit

    @property
    def is_exact(self) -> bool:
        return self.least > -math.inf

    def gap(self, duals: Duals) -> float:
        """The most reduced cost of any route in a plan of interest, at the last pricing."""
        # The plan's other routes may take back a little.
        return self.context.limit - duals.base - (self.context.network.max_routes - 1) * self.least

    def optimise(self, strictest: int = EXACT) -> Solution:
        """Add routes until the strictest pricing finds none, or the node is closed."""
        master, tuning = self.master, self.context.tuning
        dominance = BY_COST if self.node.pool is None else strictest
        while True:
            solution = master.solve(self.context.budget)
            if len(master.routes) > 1.5 * tuning.max_columns:
                master.drop_costly_routes(solution.duals, tuning.max_columns // 2)
            added = self._price(solution.duals, dominance)
            while not (added or self.is_closed) and dominance < strictest:
                dominance += 1
                added = self._price(solution.duals, dominance)
            if self.is_closed or not (added or (solution.is_artificial and self.is_exact)):
                return solution
            if not added:
                master.raise_artificial_cost()
            if dominance != BY_COST or added < _FEW_ROUTES:
                dominance = BY_RESOURCES

    def estimate(self) -> float:
        """The value after a few rounds of heuristic pricing."""
        for _ in range(self.context.tuning.finalist_rounds):
            solution = self.master.solve(self.context.budget)
            if not self._price(solution.duals, BY_RESOURCES):
                return solution.value
        return self.master.solve(self.context.budget).value

    def snapshot(self) -> Node:
        """The node with all that its master has learnt."""
        master = self.master
        return replace(self.node, routes=master.routes, rows=master.rows, basis=master.basis)

    def _price(self, duals: Duals, dominance: int) -> int:
        """Add improving routes and count them. Raise the node's bound if the pricing is exact."""
        context, node = self.context, self.node
        routes, self.least = self._improving_routes(duals, dominance, context.noise / 100)
        node.lower = max(node.lower, duals.base + context.network.max_routes * self.least)
        return self.master.add_routes(routes, context.tuning.columns_per_round)

    def _improving_routes(
        self, duals: Duals, dominance: int, tolerance: float
    ) -> tuple[Array, float]:
        context, pool = self.context, self.node.pool
        if pool is None:
            try:
                return context.pricer.price(duals, dominance, tolerance, context.budget)
            except LabelOverflowError:
                return self.master.routes[:0], -math.inf
        self.pool_costs = costs = reduced_costs(pool, duals)
        better = np.flatnonzero(costs < -tolerance)
        best = better[np.argsort(costs[better])[: 2 * context.tuning.columns_per_round]]
        return pool[best], float(costs.min(initial=0.0))
