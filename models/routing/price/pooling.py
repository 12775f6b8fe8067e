"""Reduced-cost fixing of arcs, enumeration of a pool of routes, and the search of that pool.

Everything here follows an exact pricing, and takes the duals of that pricing.
"""

import math
from dataclasses import replace

import numpy as np

from matheur.core.arrays import Array
from matheur.models.routing.price.columns import arc_sums
from matheur.models.routing.price.duals import Duals, reduced_costs
from matheur.models.routing.price.partition import cheapest_partition
from matheur.models.routing.price.pricer import LabelOverflowError
from matheur.models.routing.price.relaxation import Relaxation
from matheur.models.routing.price.subsets import with_full_memory

# What has failed at one gap is tried again only when the gap has shrunk to this share.
_RETRY = 0.8
# The number of routes grows with about the fourth power of the gap. So a pilot at half the gap
# foretells an overflow at a small part of the cost.
_PILOT_SHARE = 14


def fix_arcs(relaxation: Relaxation, duals: Duals) -> bool:
    """Drop the arcs that no plan of interest uses. Say whether the labels sufficed for that."""
    context, node, master = relaxation.context, relaxation.node, relaxation.master
    try:
        node.arcs = context.pricer.needed_arcs(duals, relaxation.gap(duals), context.budget)
    except LabelOverflowError:
        return False
    context.pricer.set_arcs(node.arcs)
    master.keep_routes(arc_sums(master.routes, ~node.arcs) == 0)
    return True


def enumerate_pool(relaxation: Relaxation, duals: Duals) -> Array | None:
    """All routes that a plan of interest may need, unless they overflow. It follows `fix_arcs`."""
    context, gap = relaxation.context, relaxation.gap(duals)
    capacity = context.tuning.enumeration_labels
    if (
        context.pricer.routes_below(duals, gap / 2, capacity // _PILOT_SHARE, context.budget)
        is None
    ):
        return None
    return context.pricer.routes_below(duals, gap, capacity, context.budget)


def sample_pool(relaxation: Relaxation, duals: Duals) -> Array | None:
    """The routes of least reduced cost: a pool that proves nothing, but often holds the optimum."""
    context, gap = relaxation.context, relaxation.gap(duals) / 2
    capacity = context.tuning.enumeration_labels // _PILOT_SHARE
    try:
        context.pricer.needed_arcs(duals, gap, context.budget)
    except LabelOverflowError:
        return None
    for _ in range(6):
        if (pool := context.pricer.routes_below(duals, gap, capacity, context.budget)) is not None:
            return pool
        gap *= 0.6
    return None


def on_pool(relaxation: Relaxation, pool: Array, duals: Duals) -> Relaxation:
    """The same node with its routes from a pool, where subset cuts need not forget anything."""
    context, costs = relaxation.context, reduced_costs(pool, duals)
    cheapest = pool[np.argsort(costs)[: context.tuning.max_columns // 2]]
    rows = [with_full_memory(row) for row in relaxation.master.rows]
    return Relaxation(
        context, replace(relaxation.node, routes=cheapest, rows=rows, pool=pool, basis=None)
    )


def search_pool(relaxation: Relaxation, duals: Duals) -> None:
    """Shrink the pool, and raise the node's bound as far as a search without LPs gets."""
    context, node, master = relaxation.context, relaxation.node, relaxation.master
    assert node.pool is not None
    gap = relaxation.gap(duals)
    is_kept = relaxation.pool_costs <= gap
    node.pool, costs = node.pool[is_kept], relaxation.pool_costs[is_kept] - relaxation.least
    master.keep_routes(reduced_costs(master.routes, duals) <= gap)
    if gap >= _RETRY * node.unsearched_gap:
        return
    node.unsearched_gap = gap
    base = duals.base + context.network.max_routes * relaxation.least
    # The work explodes with the limit. Low ones cost little, and find the optimum if it is there.
    for share in (0.25, 0.5, 1.0):
        cost = min(
            math.floor(base + share * (context.limit - base)) if share < 1 else math.inf,
            context.max_cost,
        )
        if cost + context.noise < node.lower:
            continue
        chosen, is_complete = cheapest_partition(
            context.formulation,
            node.pool,
            costs,
            base,
            cost + context.noise,
            context.tuning.partition_work,
            context.budget,
        )
        if len(chosen):
            context.offer(node.pool[chosen])
        if not is_complete:
            return
        node.lower = max(node.lower, min(cost, context.max_cost) + 1)
