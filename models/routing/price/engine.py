"""Branch-cut-and-price (Pecin et al., 2017), for a length bound D.

y[r] chooses route r, among all that keep the capacity and D.

    minimise    sum of travel[r] y[r]
    subject to  sum of visits[i, r] y[r] = 1 for each customer i
                min_routes <= sum of y[r] <= max_routes

A node prices ng-routes by labelling, adds capacity, distance and subset-row cuts, and fixes arcs
by reduced cost. It enumerates the routes within the gap if they are few, and else it branches.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Array
from matheur.core.errors import SolverError
from matheur.core.method import Run
from matheur.cuts.network import Network, usable_arcs
from matheur.cuts.separator import Separator
from matheur.exact.zone import Zone
from matheur.models.routing.bounds import length_bound
from matheur.models.routing.incumbents import annealed
from matheur.models.routing.price.bounding import Stalled, bound_node, seek_plans
from matheur.models.routing.price.branching import Brancher, score
from matheur.models.routing.price.columns import STOP, Row, as_routes, lengths, stacked
from matheur.models.routing.price.node import Context, Node
from matheur.models.routing.price.pricer import Pricer
from matheur.models.routing.price.relaxation import Relaxation
from matheur.models.routing.price.tuning import Tuning

DEFAULT_TUNING = Tuning()
# Routes that keep the length bound already satisfy the path cuts and the multistars.
_FAMILIES = ("capacity", "distance-capacity", "distance-components", "distance-greedy")
_ANNEALING_ITERATIONS = 30_000
# Beyond this, the allowance for rounding errors in a bound nears a whole step.
_MAX_COST = 10**11
# Each open node may hold a few hundred rows of its own, of one byte an arc.
_OPEN_ROW_BYTES = 2**30 // 200


class PricingEngine:
    """Keeps the root's routes and cuts, the ng-neighbourhoods and the branching history."""

    def __init__(self, network: Network, is_annealing: bool) -> None:
        self._network, self._tuning, self._is_annealing = network, DEFAULT_TUNING, is_annealing
        self._pricer = Pricer(network, self._tuning)
        self._brancher = Brancher(network, self._tuning)
        self._separator: Separator | None = None
        self._routes: Array = np.zeros((0, 1), STOP)
        self._rows: list[Row] = []

    def minimise(self, zone: Zone, run: Run) -> None:
        network, bound = self._network, length_bound(self._network, zone.bound)
        if zone.limit > _MAX_COST:
            raise SolverError("costs are too large for branch-and-price. Lower the precision")
        if self._separator is None:
            self._separator = Separator(network, _FAMILIES, run.rng, run.budget)
        context = Context(
            network, bound, zone, self._pricer, self._separator, self._tuning, run.budget
        )
        most = min(self._tuning.max_open_nodes, _OPEN_ROW_BYTES // network.distance.size)
        tree = _Tree(self._root(zone, bound), most)
        branchings = 0
        while (node := tree.pop(context.limit)) is not None:
            first = Relaxation(context, node)
            stalled = bound_node(first, _reporter(context, tree.lower))
            if node.depth == 0:
                self._routes, self._rows = first.master.routes, first.master.rows
            if stalled is not None:
                branchings += 1
                if branchings.bit_count() == 1:  # ever more rarely, as the tree grows
                    self._seek_plans(stalled, run.rng)
                for child in [] if stalled.relaxation.is_closed else self._branch(stalled):
                    tree.push(child)
        zone.close()

    def _root(self, zone: Zone, bound: int) -> Node:
        routes = self._routes
        if zone.start is not None:
            routes = stacked(as_routes(list(zone.start.routes)), routes)
        routes = routes[lengths(self._network, routes) <= bound]
        rows = [row for row in self._rows if row.bound >= bound and row.members is None]
        return Node(max(zone.lower, 0), usable_arcs(self._network, bound), routes, rows)

    def _seek_plans(self, stalled: Stalled, rng: Generator) -> None:
        """A better plan narrows the gap, which pays back many times in a tree."""
        context = stalled.relaxation.context
        seek_plans(stalled)
        if self._is_annealing:
            budget = context.budget.part(evaluations=_ANNEALING_ITERATIONS)
            for plan in annealed(self._network, context.bound, context.zone.start, budget, rng):
                context.zone.offer(plan)

    def _branch(self, stalled: Stalled) -> list[Node]:
        relaxation = stalled.relaxation
        context = relaxation.context
        master = relaxation.master
        limit = relaxation.context.zone.limit
        if stalled.solution.is_artificial:  # a branch might leave such a solution as it is
            raise SolverError("a node has no feasible relaxation, and its labels overflow")
        solution = master.solve(context.budget)
        master.drop_idle_rows()
        master.drop_costly_routes(solution.duals, self._tuning.max_columns)
        master.solve(context.budget)
        parent = replace(relaxation.snapshot(), depth=relaxation.node.depth + 1)
        best, best_score = [], -1.0
        # In a pool, nodes are so cheap that a long search for the best branch does not pay.
        is_quick = parent.pool is not None
        for branch in self._brancher.finalists(
            master, stalled.solution, limit, is_quick, context.budget
        ):
            children = [Relaxation(context, replace(parent), row) for row in branch.rows]
            result = score([child.estimate() for child in children], solution.value, limit)
            self._brancher.record(branch, result)
            if result > best_score:
                best, best_score = [child.snapshot() for child in children], result
        if not best:
            cause = (
                "rounding errors hide the bound" if relaxation.is_exact else "its labels overflow"
            )
            raise SolverError(f"a node has nothing left to branch on, and {cause}")
        return best


class _Tree:
    """The open nodes, least bound first.

    Nodes with a pool go first, deepest first, as do all when there are many. That bounds memory.
    """

    def __init__(self, root: Node, most: int) -> None:
        self._heap: list[tuple[tuple[int, float], int, Node]] = []
        self._order, self._most = itertools.count(), most
        self.push(root)

    @property
    def lower(self) -> float:
        return min((node.lower for *_, node in self._heap), default=math.inf)

    def push(self, node: Node) -> None:
        is_urgent = node.pool is not None or len(self._heap) >= self._most
        heapq.heappush(self._heap, ((-node.depth * is_urgent, node.lower), next(self._order), node))

    def pop(self, limit: float) -> Node | None:
        while self._heap:
            if (node := heapq.heappop(self._heap)[2]).lower <= limit:
                return node
        return None


def _reporter(context: Context, lower_elsewhere: float) -> Callable[[float], None]:
    def report(lower_here: float) -> None:
        if math.isfinite(lower := min(lower_here, lower_elsewhere)):
            context.zone.raise_lower(math.ceil(lower - context.noise))

    return report
