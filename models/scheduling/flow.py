"""Shares of the staff that keep everybody busy from the first day to the last.

Let a flow of 1 pass through the precedence graph, and give each task the share of every employee
that flows through it. A path meets at most one of the tasks that run at once, so nobody is ever
overworked, however the times are rounded. The duration is least, and equal to the total effort,
when all used paths are equally long. That flow maximises the sum of effort x log(share), and is
found as a traffic equilibrium is: by shifting flow from short paths to long ones.
"""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.core.budget import Budget
from matheur.models.scheduling.arrays import Arrays
from matheur.runtime.jit import kernel, step

_PRECISION = 1e-9
_SWEEPS_AT_ONCE = 5
_MAX_SWEEPS = 10_000


class _Network(NamedTuple):
    """Nodes in topological order, from the source to the sink. Arcs are sorted by their heads."""

    effort: Floats
    starts: Ints
    tails: Ints
    flow: Floats
    share: Floats


def balanced_shares(arrays: Arrays, budget: Budget) -> Floats:
    """Each task's share. If the budget ends first, they give a longer plan that is as feasible."""
    if not arrays.effort.any():
        return np.zeros(len(arrays.effort))
    nodes = 1 + np.argsort(arrays.graph.order)
    network = _network(arrays, nodes)
    for _ in range(_MAX_SWEEPS // _SWEEPS_AT_ONCE):
        if _balance(network) <= 1 + _PRECISION or budget.stop_reason is not None:
            break
    return np.maximum(network.share[nodes], 0)


def _network(arrays: Arrays, nodes: Ints) -> _Network:
    """The first flow sends each task's part of the effort from it to both ends."""
    graph, sink = arrays.graph, len(nodes) + 1
    first, last = nodes[np.diff(graph.starts) == 0], nodes[np.diff(arrays.followers.starts) == 0]
    tails = np.concatenate([nodes[graph.predecessors], np.zeros_like(first), last])
    heads = np.concatenate([nodes[graph.heads], first, np.full_like(last, sink)])
    effort, flow = np.zeros(sink + 1), np.zeros(len(tails))
    effort[nodes] = arrays.effort / arrays.effort.sum()
    order = np.argsort(heads, kind="stable")
    tails, heads = tails[order], heads[order]
    for near, far, direction in ((tails, heads, 1), (heads, tails, -1)):
        load, by_near = effort.copy(), np.argsort(near, kind="stable")
        for arcs in np.split(by_near, 1 + np.flatnonzero(np.diff(near[by_near])))[::direction]:
            part = load[near[arcs[0]]] / len(arcs)
            flow[arcs] += part
            load[far[arcs]] += part
    starts = np.searchsorted(heads, np.arange(sink + 2))
    return _Network(effort, starts, tails, flow, np.bincount(heads, flow).astype(float))


@kernel
def _balance(network: _Network) -> float:
    """Make a few sweeps. Returns the duration before the last one, over the least possible."""
    count, sink = len(network.effort), len(network.effort) - 1
    latest, earliest = np.empty(count), np.empty(count)
    long, short = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int64)
    for _ in range(_SWEEPS_AT_ONCE):
        _trees(network, latest, earliest, long, short)
        for node in range(sink, 0, -1):
            if short[node] >= 0 and short[node] != long[node]:
                _shift(network, node, long, short)
        # All last tasks meet at the sink, where one shift a sweep would be far too few.
        for arc in range(network.starts[sink], network.starts[sink + 1]):
            if arc != long[sink] and earliest[network.tails[arc]] < np.inf:
                short[sink] = arc
                _shift(network, sink, long, short)
    return float(latest[-1])


@step
def _trees(network: _Network, latest: Floats, earliest: Floats, long: Ints, short: Ints) -> None:
    """The last arc of the longest path to each node, and of the shortest that has flow."""
    latest[0] = earliest[0] = 0
    for node in range(1, len(latest)):
        latest[node], earliest[node], short[node] = -1, np.inf, -1
        for arc in range(network.starts[node], network.starts[node + 1]):
            tail = network.tails[arc]
            if latest[tail] > latest[node]:
                latest[node], long[node] = latest[tail], arc
            if network.flow[arc] > 0 and earliest[tail] < earliest[node]:
                earliest[node], short[node] = earliest[tail], arc
        if network.effort[node] > 0:
            latest[node] += network.effort[node] / network.share[node]
            earliest[node] += network.effort[node] / network.share[node]


@step
def _shift(network: _Network, node: int, long: Ints, short: Ints) -> None:
    """A Newton step towards equal lengths of the two paths, from where they fork to the node."""
    effort, _, tails, flow, share = network
    on_long, on_short = tails[long[node]], tails[short[node]]
    difference, slope, room = 0.0, 0.0, flow[short[node]]
    while on_long != on_short:
        inner = max(on_long, on_short)
        duration = effort[inner] / share[inner] if effort[inner] > 0 else 0.0
        slope += duration / share[inner] if duration > 0 else 0.0
        if inner == on_long:
            difference, on_long = difference + duration, tails[long[inner]]
        else:
            difference, on_short = difference - duration, tails[short[inner]]
            room = min(room, flow[short[inner]], share[inner] / 2 if duration > 0 else room)
    if difference > 0:
        amount = min(difference / slope, room)
        _push(network, node, on_long, long, amount)
        _push(network, node, on_long, short, -amount)


@step
def _push(network: _Network, node: int, fork: int, arcs: Ints, amount: float) -> None:
    while node != fork:
        network.flow[arcs[node]] += amount
        node = network.tails[arcs[node]]
        if node != fork:
            network.share[node] += amount
