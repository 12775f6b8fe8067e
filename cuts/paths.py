"""Paths that the flow almost follows, but no route can (Reiter, 2010, procedure 4)."""

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.cuts.inequality import MIN_VIOLATION
from matheur.cuts.network import Network
from matheur.runtime.jit import kernel

_MAX_STEPS = 2_000_000


@kernel
def infeasible_paths(network: Network, flow: Floats, bound: int, paths: Ints) -> int:
    """Fill rows of `paths`, padded with 0, and count them. None holds a shorter one at its ends."""
    nodes = len(flow)
    path, tried = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    length, missing = np.zeros(nodes, np.int64), np.zeros(nodes)
    is_on_path = np.zeros(nodes, np.bool_)
    count = steps = 0
    for start in range(1, nodes):
        depth = tried[0] = 0
        path[0], is_on_path[start], length[0] = start, True, network.service[start]
        while depth >= 0:
            tail = path[depth]
            tried[depth] = head = tried[depth] + 1
            steps += 1
            if count == len(paths) or steps > _MAX_STEPS:
                return count
            if head == nodes:
                is_on_path[tail], depth = False, depth - 1
                continue
            shortfall = missing[depth] + 1 - flow[tail, head]
            if is_on_path[head] or shortfall > 1 - MIN_VIOLATION:
                continue
            inner = length[depth] + network.distance[tail, head] + network.service[head]
            path[depth + 1] = head
            if network.outward[start] + inner + network.homeward[head] <= bound:
                depth += 1
                tried[depth], length[depth], missing[depth] = 0, inner, shortfall
                is_on_path[head] = True
                continue
            rest = inner - network.service[start] - network.distance[start, path[1]]
            if start < head and network.outward[path[1]] + rest + network.homeward[head] <= bound:
                for place in range(depth + 2):
                    paths[count, place] = path[place]
                count += 1
    return count
