"""The search tree of branch-cut-and-price, and what it carries from zone to zone."""

import heapq
import itertools
import math
from dataclasses import replace

import numpy as np

from matheur.core.arrays import Array
from matheur.core.errors import SolverError
from matheur.core.method import Run
from matheur.cuts.network import Network, usable_arcs
from matheur.cuts.separator import Separator
from matheur.exact.zone import Zone
from matheur.models.routing.annealer import Annealer
from matheur.models.routing.bounds import length_bound
from matheur.models.routing.price.branching import Brancher
from matheur.models.routing.price.columns import STOP, Row, as_routes, lengths, stacked
from matheur.models.routing.price.node import DEBUG, Node, NodeSolver, Workshop
from matheur.models.routing.price.pricer import Pricer
from matheur.models.routing.price.tuning import Tuning

_FAMILIES = ("capacity", "distance-capacity", "distance-components", "distance-greedy")


class PricingEngine:
    def __init__(self, network: Network, is_annealing: bool, tuning: Tuning | None = None) -> None:
        self._network, self._tuning = network, tuning or Tuning()
        self._is_annealing = is_annealing
        self._pricer = Pricer(network, self._tuning)
        self._brancher = Brancher(network, self._tuning)
        self._separator: Separator | None = None
        self._routes: Array = np.zeros((0, 1), STOP)
        self._rows: list[Row] = []

    def minimise(self, zone: Zone, run: Run) -> None:
        import time
        t0, lim0 = time.process_time(), zone.limit
        network, bound = self._network, length_bound(self._network, zone.bound)
        if self._separator is None:
            self._separator = Separator(network, _FAMILIES, run.rng, run.budget)
        shop = Workshop(network, bound, zone, self._pricer, self._separator, self._tuning, run.budget)
        order = itertools.count()
        queue = [(-math.inf, next(order), self._root(zone, bound))]
        count = 0
        try:
          while queue and not zone.is_closed:
            node = heapq.heappop(queue)[2]
            if node.lower > shop.limit:
                continue
            count += 1
            solver = NodeSolver(shop, node)
            solution = solver.solve()
            master = solver.master
            if node.depth == 0:
                root = node.lower
                self._routes, self._rows = (master.routes, master.rows) if node.pool is None else (node.routes, node.rows)
            if solution is not None:
                master.drop_idle_rows()
                master.drop_dear_routes(solution.prices, self._tuning.max_columns)
                solution = master.solve(run.budget)
                branches = self._brancher.choose(master, solution, zone.limit, run.budget)
                if not branches:
                    raise SolverError("no branch")
                if DEBUG > 1:
                    print("  branch", node.depth, round(solution.value, 2), [round(b.estimate, 2) for b in branches], int(abs(branches[0].row.arcs).sum()))
                for branch in branches:
                    child = replace(node, routes=master.routes, rows=master.rows, basis=master.basis, branch=branch.row, depth=node.depth + 1)
                    key = -1e9 - child.depth if child.pool is not None else node.lower
                    heapq.heappush(queue, (key, next(order), child))
                if self._is_annealing and count & (count - 1) == 0:
                    annealer = Annealer(network, run.rng)
                    for k in range(2):
                        annealer.search(bound, 20000 * int(count ** 0.5 + 1), run.budget, zone.start if k else None)
                    for plan in annealer.take_new_plans():
                        zone.offer(plan)
            lower = min((each.lower for *_, each in queue), default=math.inf)
            zone.raise_lower(lower if math.isinf(lower) else math.ceil(lower - shop.noise))
          zone.close()
        finally:
            if DEBUG:
                print(f" D {bound} limit {lim0}->{zone.limit} root {locals().get('root', node.lower):.1f} lower {zone.lower} nodes {count} labels {self._pricer.label_count} t {time.process_time() - t0:.2f}", flush=True)

    def _root(self, zone: Zone, bound: int) -> Node:
        routes = self._routes
        if zone.start is not None:
            routes = stacked(as_routes(list(zone.start.routes)), routes)
        rows = [row for row in self._rows if row.bound >= bound and row.members is None]
        routes = routes[lengths(self._network, routes) <= bound]
        return Node(zone.lower, usable_arcs(self._network, bound), routes, rows)
