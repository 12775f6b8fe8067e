"""The work at one node: price, fix, enumerate and cut, until it closes or stalls."""

import math
from collections.abc import Callable
from typing import NamedTuple

from matheur.core.events import ignore
from matheur.models.routing.price import cutting, pooling
from matheur.models.routing.price.master import Solution
from matheur.models.routing.price.relaxation import Relaxation

# Arcs are fixed again when the gap has shrunk to this share.
_REFIX = 0.8


class Stalled(NamedTuple):
    """A node that needs branching, with the solution of its last pricing."""

    relaxation: Relaxation
    solution: Solution


def bound_node(relaxation: Relaxation, report: Callable[[float], None]) -> Stalled | None:
    """Close a node and return None, or stall. Each new bound is reported."""
    node, before = relaxation.node, -math.inf
    while True:
        if node.pool is None:
            cutting.cut_edges_early(relaxation)
        solution = relaxation.optimise()
        duals = solution.duals
        report(node.lower)
        if not relaxation.is_closed and cutting.cut_whole_flow(relaxation, solution):
            continue
        if relaxation.is_closed:
            return None
        if not relaxation.is_exact:
            return Stalled(relaxation, solution)
        if node.pool is not None:
            pooling.search_pool(relaxation, duals)
            if relaxation.is_closed:
                return None
        elif relaxation.gap(duals) < _REFIX * node.fixed_gap:
            node.fixed_gap = relaxation.gap(duals)
            if pooling.fix_arcs(relaxation, duals):
                pool = pooling.enumerate_pool(relaxation, duals)
                if pool is not None:
                    return bound_node(pooling.on_pool(relaxation, pool, duals), report)
        gain, before = solution.value - before, solution.value
        if gain < _least_gain(relaxation, solution) or not cutting.tighten(relaxation, solution):
            return Stalled(relaxation, solution)


def seek_plans(stalled: Stalled) -> None:
    """Solve a copy of the node on its most promising routes, only for the plans that it offers."""
    relaxation, duals = stalled.relaxation, stalled.solution.duals
    if relaxation.node.pool is None and relaxation.is_exact:
        pool = pooling.sample_pool(relaxation, duals)
        if pool is not None:
            bound_node(pooling.on_pool(relaxation, pool, duals), ignore)


def _least_gain(relaxation: Relaxation, solution: Solution) -> float:
    context, tuning = relaxation.context, relaxation.context.tuning
    share = tuning.tailing_off
    if relaxation.node.pool is None:
        share += tuning.hard_tailing_off * context.pricer.label_count / tuning.hard_pricing
    return share * max(context.limit + 1 - solution.value, 1.0)
