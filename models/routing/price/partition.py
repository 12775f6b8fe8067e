"""The cheapest plan in a pool of routes, by depth-first search without any LP.

The reduced costs of a plan's routes add up to at most the gap. Most routes use up nearly all of it,
so few combinations survive, and each level filters a list that is sorted by reduced cost.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from matheur.core.arrays import Array, Floats, Ints
from matheur.core.budget import Budget
from matheur.cuts.network import Network
from matheur.models.routing.price.columns import arc_sums
from matheur.models.routing.price.duals import WORD
from matheur.models.routing.price.formulation import Formulation
from matheur.models.routing.price.labelling import DONE, FULL, PAUSED, WORK
from matheur.runtime.jit import as_int, kernel, step

_MAX_LISTED = 30_000_000
_SEEN_SLOTS = 2**15
# Sums of the same reduced costs in another order differ by less than this.
_ROUNDING = 1e-10


class _Pool(NamedTuple):
    """A route draws on one of the `stocks` of scarce vehicles, unless its `stock` is -1."""

    customers: Ints
    stock: Ints
    stocks: Ints
    reduced_cost: Floats
    cost: Floats
    load: Floats


class _Search(NamedTuple):
    """One entry a level: its list of routes in `listed`, and the state when it was made.

    The level tries each listed route that visits `customer`, and has got as far as `cursor`.
    `spent` is the bound, the cost and the load so far. `covered` has the customers as bits, and
    then the vehicles taken from each stock. `seen` caches searched states by hash.
    """

    listed: Array
    begin: Ints
    cursor: Ints
    customer: Ints
    covered: Ints
    spent: Floats
    chosen: Ints
    counts: Ints
    best: Ints
    limit: Floats
    progress: Ints
    seen: Ints
    seen_spent: Floats


class Partition(NamedTuple):
    """The rows of the pool that form the best plan found, and whether the search was complete."""

    chosen: Ints
    is_complete: bool


def cheapest_partition(
    formulation: Formulation,
    routes: Array,
    costs: Floats,
    base: float,
    limit: float,
    work: int,
    budget: Budget,
) -> Partition:
    """Search for plans that cost at most `limit`, given that each costs `base` plus its `costs`.

    The costs must not be negative. The search ends early when it has done about `work` steps.
    """
    network, scarce = formulation.network, formulation.scarce_kinds
    nodes, levels = len(network.demand), network.max_routes + 2
    stock = np.full(len(formulation.costs), -1)
    stock[scarce] = np.arange(len(scarce))
    width = 1 + nodes // WORD + len(scarce)
    order = np.argsort(costs, kind="stable")
    routes = routes[order]
    pool = _Pool(
        np.zeros((len(routes), 1 + nodes // WORD), np.int64),
        stock[routes[:, 0]],
        formulation.arrays.number[scarce],
        costs[order],
        arc_sums(routes, formulation.costs),
        network.demand[routes[:, 1:]].sum(axis=1).astype(np.float64),
    )
    _set_bits(routes, pool.customers)
    begin, cursor, customer, chosen, best = np.zeros((5, levels), np.int64)
    search = _Search(
        np.empty(len(routes) + min(levels * len(routes), _MAX_LISTED) + 1, np.int32),
        begin,
        cursor,
        customer,
        np.zeros((levels, width), np.int64),
        np.zeros((levels, 3)),
        chosen,
        np.zeros(nodes, np.int64),
        best - 1,
        np.array([limit]),
        np.zeros(2, np.int64),
        np.zeros((_SEEN_SLOTS, 1 + width), np.int64),
        np.empty((_SEEN_SLOTS, 2)),
    )
    search.listed[: len(routes)], begin[1] = np.arange(len(routes)), len(routes)
    search.spent[0, 0] = base
    while (state := _descend(network, pool, search, work)) == PAUSED and search.progress[1] < work:
        budget.check()
    return Partition(order[search.best[search.best >= 0]], state == DONE)


@kernel
def _set_bits(routes: Array, customers: Ints) -> None:
    for index in range(len(routes)):
        for stop in routes[index, 1:]:
            customers[index, stop >> 6] |= as_int(stop > 0) << (stop & 63)


@kernel
def _descend(network: Network, pool: _Pool, search: _Search, work: int) -> int:
    level, words, total_load = search.progress[0], pool.customers.shape[1], 0
    for demand in network.demand:
        total_load += demand
    pause_at = min(search.progress[1] + WORK, work)
    while level >= 0:
        if search.progress[1] > pause_at:
            search.progress[0] = level
            return PAUSED
        if search.customer[level] == 0:
            _choose_customer(pool, search, level)
        route = _next_route(pool, search, level)
        if route < 0:
            level -= 1
            continue
        search.chosen[level] = route
        spent, covered = search.spent[level + 1], search.covered[level + 1]
        spent[0] = search.spent[level, 0] + pool.reduced_cost[route]
        spent[1] = search.spent[level, 1] + pool.cost[route]
        spent[2] = search.spent[level, 2] + pool.load[route]
        for word in range(words):
            covered[word] = search.covered[level, word] | pool.customers[route, word]
        for word in range(words, len(covered)):
            covered[word] = search.covered[level, word] + (pool.stock[route] == word - words)
        if _is_all(covered[:words], len(network.demand)):
            if level + 1 >= network.min_routes and spent[1] <= search.limit[0]:
                search.limit[0] -= np.floor(search.limit[0] - spent[1]) + 1
                for depth in range(len(search.best)):
                    search.best[depth] = search.chosen[depth] if depth <= level else -1
        elif level + 1 < network.max_routes and _is_unseen(search, level + 1):
            if 2 * search.begin[level + 1] - search.begin[level] > len(search.listed):
                return FULL
            # The routes after the next one cannot carry more than their capacity.
            room = (network.max_routes - level - 2) * float(network.capacity)
            _filter(pool, search, level, total_load - spent[2] - room)
            level += 1
    return DONE


@step
def _is_unseen(search: _Search, level: int) -> bool:
    """False if as many routes have covered the same customers before, at no more of either cost."""
    covered, spent, slot = search.covered[level], search.spent[level], level
    for word in covered:
        slot = (slot ^ word ^ (word >> 31)) * 0x2545F4914F6CDD1D
    slot = (slot >> 40) & (_SEEN_SLOTS - 1)
    seen, before = search.seen[slot], search.seen_spent[slot]
    is_same = seen[-1] == level
    for index in range(len(covered)):
        is_same &= seen[index] == covered[index]
        seen[index] = covered[index]
    if is_same and before[0] <= spent[0] + _ROUNDING and before[1] <= spent[1]:
        return False
    seen[-1], before[0], before[1] = level, spent[0], spent[1]
    return True


@step
def _choose_customer(pool: _Pool, search: _Search, level: int) -> None:
    """The uncovered customer with the fewest routes left."""
    counts = search.counts
    for node in range(len(counts)):
        counts[node] = 0
    for place in range(search.begin[level], search.begin[level + 1]):
        for word in range(pool.customers.shape[1]):
            bits = pool.customers[search.listed[place], word]
            while bits:
                counts[WORD * word + trailing_zeros(bits)] += 1
                bits &= bits - 1
    search.progress[1] += len(counts) + 8 * (search.begin[level + 1] - search.begin[level])
    best = 0
    for node in range(1, len(counts)):
        is_open = not search.covered[level, node >> 6] >> (node & 63) & 1
        if is_open and (best == 0 or counts[node] < counts[best]):
            best = node
    search.customer[level] = best
    search.cursor[level] = search.begin[level + (counts[best] == 0)]


@step
def _next_route(pool: _Pool, search: _Search, level: int) -> int:
    customer, left = search.customer[level], search.limit[0] - search.spent[level, 0]
    for place in range(search.cursor[level], search.begin[level + 1]):
        route = as_int(search.listed[place])
        if pool.reduced_cost[route] > left:
            break
        if pool.customers[route, customer >> 6] >> (customer & 63) & 1:
            search.cursor[level] = place + 1
            return int(route)
    return -1


@step
def _filter(pool: _Pool, search: _Search, level: int, least_load: float) -> None:
    """List for the next level the routes that still fit."""
    covered, left = search.covered[level + 1], search.limit[0] - search.spent[level + 1, 0]
    end, words = search.begin[level + 1], pool.customers.shape[1]
    for place in range(search.begin[level], search.begin[level + 1]):
        route = search.listed[place]
        if pool.reduced_cost[route] > left:
            break
        stock = pool.stock[route] if len(pool.stocks) else -1
        shared = as_int(stock >= 0 and covered[words + stock] == pool.stocks[stock])
        for word in range(words):
            shared |= covered[word] & pool.customers[route, word]
        search.listed[end] = route
        end += (shared == 0) & (pool.load[route] >= least_load)
        search.progress[1] += 1
    search.begin[level + 2], search.customer[level + 1] = end, 0


@step
def _is_all(covered: Ints, nodes: int) -> bool:
    for word in range(len(covered)):
        wanted = (1 << (nodes & 63)) - 1 if word == nodes >> 6 else -1
        if covered[word] | (word == 0) != wanted:
            return False
    return True
