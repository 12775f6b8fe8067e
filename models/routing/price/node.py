"""A node of the search tree, and the context that all nodes of one zone share."""

import math
from dataclasses import dataclass
from typing import Any

from matheur.core.arrays import Array, Bools
from matheur.core.budget import Budget
from matheur.cuts.network import Network
from matheur.cuts.separator import Separator
from matheur.exact.zone import Zone
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.price.columns import Row, as_tuples
from matheur.models.routing.price.pricer import Pricer
from matheur.models.routing.price.tuning import Tuning


@dataclass
class Node:
    """No plan at this node costs less than `lower`.

    The plans of interest use only `arcs`, and only routes of the `pool` once there is one.
    `routes`, `rows` and `basis` start its master. The gaps are those at which arcs were last
    fixed, and at which the search for a partition last gave up.
    """

    lower: float
    arcs: Bools
    routes: Array
    rows: list[Row]
    pool: Array | None = None
    basis: Any = None
    depth: int = 0
    fixed_gap: float = math.inf
    unsearched_gap: float = math.inf


@dataclass(frozen=True)
class Context:
    """`bound` is the zone's bound on the length of a route."""

    network: Network
    bound: int
    zone: Zone
    pricer: Pricer
    separator: Separator
    tuning: Tuning
    budget: Budget

    @property
    def noise(self) -> float:
        """Far more than the rounding error in any bound, and far less than a step in cost."""
        return 1e-6 + 1e-12 * abs(self.zone.limit)

    @property
    def limit(self) -> float:
        """A node whose bound is above this holds nothing of interest."""
        return self.zone.limit + self.noise

    def offer(self, routes: Array) -> None:
        self.zone.offer(RoutingPlan(tuple(as_tuples(routes))))
