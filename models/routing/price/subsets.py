"""Separation of subset-row cuts on three and five customers."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.models.routing.price.columns import Row, visit_counts
from matheur.runtime.jit import kernel, step

_MIN_VIOLATION = 0.03
_MAX_CANDIDATES = 4000
_CUTS_PER_CUSTOMER = 8
# Triples this close to violation are tried with two more customers.
_PROMISING = -0.1
_MAX_FIVES = 300


class _Candidates(NamedTuple):
    """Sets of customers, padded with the depot."""

    size: Ints
    customers: Ints
    violations: Floats


def subset_cuts(
    routes: Array, weights: Floats, nodes: int, count: int, has_full_memory: bool
) -> list[Row]:
    """The most violated cuts, spread over the customers."""
    visits = visit_counts(routes, nodes)
    together = (visits * weights) @ visits.T
    found = _Candidates(
        np.zeros(1, np.int64), np.zeros((_MAX_CANDIDATES, 5), np.int64), np.zeros(_MAX_CANDIDATES)
    )
    _triples(visits, weights, together, found)
    triples = np.argsort(-found.violations[: found.size[0]], kind="stable")
    if (found.violations > _MIN_VIOLATION).sum() < 4 * count:
        _fives(visits, weights, together, triples[:_MAX_FIVES], found)
    cuts: list[Row] = []
    seen, uses = set(), np.zeros(nodes, dtype=np.int64)
    for index in np.argsort(-found.violations[: found.size[0]], kind="stable"):
        if found.violations[index] < _MIN_VIOLATION or len(cuts) == count:
            break
        customers = found.customers[index][found.customers[index] > 0]
        if (key := frozenset(customers)) in seen or uses[customers].max() >= _CUTS_PER_CUSTOMER:
            continue
        seen.add(key)
        uses[customers] += 1
        members = np.zeros(nodes, dtype=bool)
        members[customers] = True
        memory = np.full((nodes, nodes), has_full_memory, dtype=np.int8)
        if not has_full_memory:
            _mark_memory(routes, members, memory)
        cuts.append(Row(memory, len(customers) // 2, members))
    return cuts


def with_full_memory(row: Row) -> Row:
    """The strongest form of a row, for a pool in which no labels need to forget."""
    return row if row.members is None else replace(row, arcs=np.ones_like(row.arcs))


@kernel
def _triples(visits: Array, weights: Floats, together: Floats, found: _Candidates) -> None:
    nodes = len(visits)
    for first in range(1, nodes):
        for second in range(first + 1, nodes):
            if together[first, second] == 0:
                continue
            for third in range(second + 1, nodes):
                pairs = together[first, second] + together[first, third] + together[second, third]
                if pairs > 1 + _PROMISING and together[first, third] * together[second, third] > 0:
                    total = 0.0
                    for route in range(len(weights)):
                        met = visits[first, route] + visits[second, route] + visits[third, route]
                        total += (met >> 1) * weights[route]
                    if total > 1 + _PROMISING and found.size[0] < _MAX_CANDIDATES - _MAX_FIVES:
                        _add(found, (first, second, third, 0, 0), total - 1)


@kernel
def _fives(
    visits: Array, weights: Floats, together: Floats, triples: Ints, found: _Candidates
) -> None:
    """Extend each triple by the best pair of customers that share routes with it."""
    for index in triples:
        first = found.customers[index, 0]
        second = found.customers[index, 1]
        third = found.customers[index, 2]
        best, best_pair = max(found.violations[index], 0.0) + _MIN_VIOLATION, (0, 0)
        for fourth in range(1, len(visits)):
            near = together[first, fourth] + together[second, fourth] + together[third, fourth]
            if near < 0.3 or fourth in (first, second, third):
                continue
            for fifth in range(1, len(visits)):
                if together[fourth, fifth] < 0.1 or fifth in (first, second, third, fourth):
                    continue
                total = -2.0
                for route in range(len(weights)):
                    met = visits[first, route] + visits[second, route] + visits[third, route]
                    total += ((met + visits[fourth, route] + visits[fifth, route]) >> 1) * weights[
                        route
                    ]
                if total > best:
                    best, best_pair = total, (fourth, fifth)
        if best_pair[0]:
            _add(found, (first, second, third, best_pair[0], best_pair[1]), best)


@step
def _add(found: _Candidates, customers: tuple[int, int, int, int, int], violation: float) -> None:
    for place in range(5):
        found.customers[found.size[0], place] = customers[place]
    found.violations[found.size[0]] = violation
    found.size[0] += 1


@kernel
def _mark_memory(routes: Array, members: Bools, memory: Array) -> None:
    """Remember the edges among members, and those between two visits that a route pairs up."""
    for first in range(len(members)):
        for second in range(len(members)):
            memory[first, second] = members[first] and members[second]
    for route in routes:
        opened = -1
        for place in range(1, len(route)):
            if members[route[place]]:
                if opened >= 0:
                    for before in range(opened, place):
                        tail, head = route[before], route[before + 1]
                        memory[tail, head] = memory[head, tail] = 1
                opened = -1 if opened >= 0 else place
