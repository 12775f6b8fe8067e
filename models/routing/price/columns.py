"""Routes as columns, cuts as rows, and the coefficients where they meet."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.cuts.inequality import ANY_BOUND, Inequality
from matheur.cuts.network import Network
from matheur.runtime.jit import as_int, kernel

# Routes are the rows of an array of this type. Each ends with at least one 0, the depot.
STOP = np.uint16


@dataclass(frozen=True, eq=False)
class Row:
    """A constraint `sum(coefficient * route) <= upper`, valid under lengths up to `bound`.

    Without `members`, a route's coefficient is the sum of `arcs` along it. With them it is a
    subset-row cut (Jepsen et al., 2008): half the route's visits to members, rounded down. That
    count starts again after an arc that is 0 in `arcs`, the cut's memory (Pecin et al., 2017).
    A row that `is_parity` has the remainder instead: 1 for an odd number of visits.
    """

    arcs: Array
    upper: float
    members: Bools | None = None
    bound: int = ANY_BOUND
    is_branch: bool = False
    is_parity: bool = False

    @classmethod
    def from_inequality(cls, cut: Inequality, nodes: int) -> "Row":
        arcs = np.zeros((nodes, nodes), dtype=np.int8)
        arcs[cut.tails, cut.heads] = arcs[cut.heads, cut.tails] = cut.coefficients
        assert (arcs[cut.tails, cut.heads] == cut.coefficients).all()
        return cls(arcs, cut.upper, bound=cut.bound)


class RowTable(NamedTuple):
    """Rows side by side: the last axis counts them, so that one route updates all at once."""

    arcs: Array
    members: Array
    is_subset: Bools
    is_parity: Bools


def table_of(rows: list[Row], nodes: int) -> RowTable:
    table = RowTable(
        np.zeros((nodes, nodes, len(rows)), dtype=np.int8),
        np.zeros((nodes, len(rows)), dtype=np.int8),
        np.array([row.members is not None for row in rows], dtype=bool),
        np.array([row.is_parity for row in rows], dtype=bool),
    )
    for index, row in enumerate(rows):
        table.arcs[:, :, index] = row.arcs
        if row.members is not None:
            table.members[:, index] = row.members
    return table


def coefficients(routes: Array, table: RowTable) -> Array:
    """One line a route: its visits to each node, the depot first, then its entry in each row."""
    nodes, count = table.members.shape
    entries = np.zeros((len(routes), nodes + count), dtype=np.int32)
    _fill_coefficients(routes, table, np.zeros(count, dtype=np.int8), entries)
    return entries


def as_routes(stops: list[tuple[int, ...]]) -> Array:
    routes = np.zeros((len(stops), 1 + max(map(len, stops), default=0)), dtype=STOP)
    for padded, route in zip(routes, stops, strict=True):
        padded[: len(route)] = route
    return routes


def as_tuples(routes: Array) -> list[tuple[int, ...]]:
    return [tuple(route[: route.index(0)]) for route in routes.tolist()]


def stacked(first: Array, second: Array) -> Array:
    routes = np.zeros((len(first) + len(second), max(first.shape[1], second.shape[1])), dtype=STOP)
    routes[: len(first), : first.shape[1]], routes[len(first) :, : second.shape[1]] = first, second
    return routes


def arc_sums(routes: Array, weights: Array) -> Floats:
    """The sum of the weights along each route."""
    sums = np.zeros(len(routes))
    _add_arcs(routes, np.ascontiguousarray(weights, dtype=np.float64), sums)
    return sums


def lengths(network: Network, routes: Array) -> Floats:
    return arc_sums(routes, network.distance + network.service)


def arc_flow(routes: Array, weights: Floats, nodes: int) -> Floats:
    """How much of each directed arc the weighted routes use."""
    tails = np.roll(routes, 1, axis=1).astype(np.int64)
    amounts = np.repeat(weights, routes.shape[1])
    flow = np.bincount((tails * nodes + routes).ravel(), amounts, nodes**2).reshape(nodes, nodes)
    flow[0, 0] = 0
    return flow.astype(np.float64)


def visit_counts(routes: Array, nodes: int) -> Array:
    """One line a node, with the visits of each route. The depot's line is 0."""
    visits = np.zeros((nodes, len(routes)), dtype=np.int32)
    np.add.at(visits, (routes, np.arange(len(routes))[:, None]), 1)
    visits[0] = 0
    return visits


def is_elementary(routes: Array) -> Bools:
    ordered = np.sort(routes, axis=1)
    has_repeat: Bools = ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0)).any(axis=1)
    return ~has_repeat


@kernel
def _fill_coefficients(routes: Array, table: RowTable, is_odd: Array, entries: Ints) -> None:
    nodes, count = table.members.shape
    for index in range(len(routes)):
        tail, line = 0, entries[index, nodes:]
        for row in range(count):
            is_odd[row] = 0
        for head in routes[index]:
            entries[index, head] += 1
            on_arc, is_member = table.arcs[tail, head], table.members[head]
            for row in range(count):
                was_odd = is_odd[row] & on_arc[row]
                line[row] += (was_odd & is_member[row]) if table.is_subset[row] else on_arc[row]
                is_odd[row] = was_odd ^ is_member[row]
            if head == 0:
                break
            tail = as_int(head)
        for row in range(count):
            if table.is_parity[row]:
                line[row] = is_odd[row]


@kernel
def _add_arcs(routes: Array, weights: Floats, sums: Floats) -> None:
    for index in range(len(routes)):
        tail = 0
        for head in routes[index]:
            sums[index] += weights[tail, head]
            if head == 0:
                break
            tail = as_int(head)
