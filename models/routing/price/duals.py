"""Dual values, in the form in which routes are priced."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from matheur.core.arrays import Array, Floats, Ints
from matheur.models.routing.price.columns import ANY_KIND, RowTable
from matheur.runtime.jit import as_int, kernel, step

WORD = 64
# A label tracks this many subset cuts, in two words. A pool of whole routes has no limit.
MAX_TRACKED = 2 * WORD


class Duals(NamedTuple):
    """A route's reduced cost is the sum of its type's `arcs`, plus the subset cuts' penalties.

    Bit k of `members[node]` and `remembered[tail, head]` belongs to `penalties[k]`. It is due at
    every second visit, or if it is set in `at_end`, once for a route that ends odd. Every plan
    that satisfies the rows costs at least `base` plus the reduced costs of its routes. That
    holds for any duals of the right sign, so no bound rests on the LP solver being right.
    """

    arcs: Floats
    members: Ints
    remembered: Ints
    at_end: Ints
    penalties: Floats
    base: float

    def of_kind(self, kind: int) -> "Duals":
        """As labels take them: with the arcs of one vehicle type."""
        return self._replace(arcs=self.arcs[kind])

    def reversed(self) -> "Duals":
        return self._replace(
            arcs=np.ascontiguousarray(self.arcs.T),
            remembered=np.ascontiguousarray(self.remembered.transpose(1, 0, 2)),
        )


def make_duals(
    costs: Floats, node_duals: Floats, weights: Floats, table: RowTable, base: float
) -> Duals:
    """`weights` are the rows' duals, negated. Nodes' duals are shared by the arcs in and out."""
    nodes = len(node_duals)
    subsets = np.flatnonzero(table.is_subset & (weights > 0))
    words = max(2, -(-len(subsets) // WORD))
    duals = Duals(
        costs - (node_duals[:, None] + node_duals[None, :]) / 2,
        np.zeros((nodes, words), dtype=np.int64),
        np.zeros((nodes, nodes, words), dtype=np.int64),
        np.zeros(words, dtype=np.int64),
        np.append(weights[subsets], 0.0),
        base,
    )
    applies = (table.kinds == ANY_KIND) | (table.kinds == np.arange(len(costs))[:, None])
    _spread(
        table, weights * applies, np.flatnonzero(~table.is_subset & (weights > 0)), subsets, duals
    )
    return duals


def reduced_costs(routes: Array, duals: Duals) -> Floats:
    costs = np.zeros(len(routes))
    _price_routes(routes, duals, costs)
    return costs


@step
def penalty_of(penalties: Floats, bits: int, first: int) -> float:
    """The sum of the penalties whose bits are set, in a word that starts at cut `first`."""
    total = 0.0
    while bits:
        total += penalties[first + trailing_zeros(bits)]
        bits &= bits - 1
    return total


@step
def due_at_join(duals: Duals, word: int, mine: int, theirs: int) -> float:
    """The penalties for putting two halves together, given the cuts in which each is odd."""
    at_end = duals.at_end[word]
    due = mine & theirs & ~at_end | (mine ^ theirs) & at_end
    return penalty_of(duals.penalties, due, WORD * word)


@step
def at_risk(duals: Duals, word: int, mine: int, theirs: int) -> int:
    """The cuts that some completion would charge to my label, and not to theirs."""
    return int(mine & ~theirs | (mine ^ theirs) & duals.at_end[word])


@kernel
def _spread(table: RowTable, weights: Floats, sums: Ints, subsets: Ints, duals: Duals) -> None:
    for bit in range(len(subsets)):
        duals.at_end[bit >> 6] |= as_int(table.is_parity[subsets[bit]]) << (bit & 63)
    for tail in range(len(duals.members)):
        for bit in range(len(subsets)):
            is_member = as_int(table.members[tail, subsets[bit]])
            duals.members[tail, bit // WORD] |= is_member << bit % WORD
        for head in range(len(duals.members)):
            on_arc = table.arcs[tail, head]
            for kind in range(len(weights)):
                for row in sums:
                    duals.arcs[kind, tail, head] += weights[kind, row] * on_arc[row]
            for bit in range(len(subsets)):
                is_kept = as_int(on_arc[subsets[bit]])
                duals.remembered[tail, head, bit >> 6] |= is_kept << (bit & 63)


@kernel
def _price_routes(routes: Array, duals: Duals, costs: Floats) -> None:
    words = (len(duals.penalties) + WORD - 2) // WORD
    for index in range(len(routes)):
        cost = 0.0
        for word in range(max(words, 1)):
            tail = odd = 0
            for head in routes[index, 1:]:
                if word == 0:
                    cost += duals.arcs[routes[index, 0], tail, head]
                if head == 0:
                    break
                odd &= duals.remembered[tail, head, word]
                due = odd & duals.members[head, word] & ~duals.at_end[word]
                cost += penalty_of(duals.penalties, due, WORD * word)
                odd ^= duals.members[head, word]
                tail = as_int(head)
            cost += penalty_of(duals.penalties, odd & duals.at_end[word], WORD * word)
        costs[index] = cost
