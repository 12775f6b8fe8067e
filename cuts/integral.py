"""A flow in whole numbers: either a plan, or the cuts that it breaks. This check is exact."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Floats
from matheur.cuts.inequality import Inequality, route_cut, set_cut
from matheur.cuts.network import Network, vehicles_for


class DecodedFlow(NamedTuple):
    """`routes` are a feasible plan if there are no `cuts`."""

    routes: tuple[tuple[int, ...], ...]
    cuts: list[Inequality]


def read_flow(network: Network, flow: Floats, bound: int) -> DecodedFlow | None:
    """Follow a symmetric flow. None if it does not round to two edges at each customer."""
    uses = np.rint(flow).astype(np.int64)
    size = len(uses)
    if (uses < 0).any() or (uses[1:].sum(axis=1) != 2).any():
        return None
    tails, heads = np.nonzero(uses[1:])
    ends = np.repeat(heads, uses[1:][tails, heads]).reshape(-1, 2).tolist()
    routes, cuts, seen = [], [], {0}
    for first in [*np.flatnonzero(uses[0]).tolist(), *range(1, size)]:
        stops, previous, stop = [], 0, first
        while stop not in seen:
            seen.add(stop)
            stops.append(stop)
            one, other = ends[stop - 1]
            previous, stop = stop, other if one == previous else one
        if not stops:
            continue
        needed = vehicles_for(network, stops)
        if stop != 0 or needed > 1:
            cuts.append(set_cut(np.isin(np.arange(size), stops), needed))
        elif route_length(network, stops) > bound:
            cuts.append(route_cut(np.array(stops), size, bound))
        routes.append(tuple(stops))
    return DecodedFlow(tuple(routes), cuts)


def route_length(network: Network, stops: list[int]) -> int:
    travel = sum(int(network.distance[arc]) for arc in pairwise([0, *stops, 0]))
    return travel + int(network.service[stops].sum())
