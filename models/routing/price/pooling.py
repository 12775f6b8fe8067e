"""Using the gap: fixing arcs, enumerating a pool of routes, and searching that pool.

Everything here follows an exact pricing, and takes the prices of that pricing.
"""

import math
from dataclasses import replace

import numpy as np

from matheur.core.arrays import Array
from matheur.models.routing.price.columns import arc_sums
from matheur.models.routing.price.partition import cheapest_partition
from matheur.models.routing.price.pricer import LabelOverflowError
from matheur.models.routing.price.prices import Prices, reduced_costs
from matheur.models.routing.price.relaxation import Relaxation
from matheur.models.routing.price.subsets import with_full_memory

# What has failed at one gap is tried again only when the gap has shrunk to this share.
_RETRY = 0.8
# The number of routes grows with about the fourth power of the gap. So a pilot at half the gap
# foretells an overflow at a small part of the cost.
_PILOT_SHARE = 14


def fix_arcs(relaxation: Relaxation, prices: Prices) -> bool:
    """Drop the arcs that no plan of interest uses. Say whether the labels sufficed for that."""
    shop, node, master = relaxation.shop, relaxation.node, relaxation.master
    try:
        node.arcs = shop.pricer.needed_arcs(prices, relaxation.gap(prices), shop.budget)
    except LabelOverflowError:
        return False
    shop.pricer.aim(shop.bound, node.arcs)
    master.keep_routes(arc_sums(master.routes, ~node.arcs) == 0)
    return True


def enumerate_pool(relaxation: Relaxation, prices: Prices) -> Array | None:
    """All routes that a plan of interest may need, unless they overflow. It follows `fix_arcs`."""
    shop, gap = relaxation.shop, relaxation.gap(prices)
    capacity = shop.tuning.enumeration_labels
    if shop.pricer.routes_below(prices, gap / 2, capacity // _PILOT_SHARE, shop.budget) is None:
        return None
    return shop.pricer.routes_below(prices, gap, capacity, shop.budget)


def sample_pool(relaxation: Relaxation, prices: Prices) -> Array | None:
    """The routes of least reduced cost: a pool that proves nothing, but often holds the optimum."""
    shop, gap = relaxation.shop, relaxation.gap(prices) / 2
    capacity = shop.tuning.enumeration_labels // _PILOT_SHARE
    try:
        shop.pricer.needed_arcs(prices, gap, shop.budget)
    except LabelOverflowError:
        return None
    for _ in range(6):
        if (pool := shop.pricer.routes_below(prices, gap, capacity, shop.budget)) is not None:
            return pool
        gap *= 0.6
    return None


def on_pool(relaxation: Relaxation, pool: Array, prices: Prices) -> Relaxation:
    """The same node with its routes from a pool, where subset cuts need not forget anything."""
    shop, costs = relaxation.shop, reduced_costs(pool, prices)
    cheapest = pool[np.argsort(costs)[: shop.tuning.max_columns // 2]]
    rows = [with_full_memory(row) for row in relaxation.master.rows]
    return Relaxation(
        shop, replace(relaxation.node, routes=cheapest, rows=rows, pool=pool, basis=None)
    )


def search_pool(relaxation: Relaxation, prices: Prices) -> None:
    """Shrink the pool, and raise the node's bound as far as a search without LPs gets."""
    shop, node, master = relaxation.shop, relaxation.node, relaxation.master
    assert node.pool is not None
    gap = relaxation.gap(prices)
    is_kept = relaxation.pool_costs <= gap
    node.pool, costs = node.pool[is_kept], relaxation.pool_costs[is_kept] - relaxation.least
    master.keep_routes(reduced_costs(master.routes, prices) <= gap)
    if gap >= _RETRY * node.unsearched_gap:
        return
    node.unsearched_gap = gap
    base = prices.base + shop.network.max_routes * relaxation.least
    # The work explodes with the limit. Low ones cost little, and find the optimum if it is there.
    for share in (0.25, 0.5, 1.0):
        cost = min(
            math.floor(base + share * (shop.limit - base)) if share < 1 else math.inf,
            shop.zone.limit,
        )
        if cost + shop.noise < node.lower:
            continue
        chosen, is_complete = cheapest_partition(
            shop.network,
            node.pool,
            costs,
            base,
            cost + shop.noise,
            shop.tuning.partition_work,
            shop.budget,
        )
        if len(chosen):
            shop.offer(node.pool[chosen])
        if not is_complete:
            return
        node.lower = max(node.lower, min(cost, shop.zone.limit) + 1)
