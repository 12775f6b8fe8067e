"""Lagrangian bounds on weighted sums of the costs that a partial plan has yet to pay.

The precedences are relaxed: each arc has a multiplier, or dual, that never falls with time. If an
activity pays the duals of its outgoing arcs at its end, and is paid those of its incoming arcs at
its start, no schedule pays more in all than it is paid. So each activity may be minimised on its
own, and the sum is a lower bound. It is computed in integers.
"""

import itertools
import math
from functools import cache
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.core.budget import Budget
from matheur.models.crashing.multipliers import Messages, exchange, first_end
from matheur.models.crashing.network import Network
from matheur.runtime.jit import kernel, step

# With these limits, and at most 2**17 arcs, every sum stays far within 64 bits.
_COST_BITS, _WEIGHTED_TOTAL, _MAX_DUAL = 28, 2**38, 2**42
_UNREACHED = 2**62
_MAX_TIMES, _MAX_CELLS = 2048, 2**22
_WEIGHTINGS = 16
_WORK_PER_CALL = 20_000_000


class Bounds(NamedTuple):
    """The last index is that of a weighting, which applies to costs shifted right by `shifts`.

    `alone[j]` is the least that activity j adds while none of its predecessors is planned.
    `ahead[origins[arc] + t // grain]` is that of the arc's head when it can start at t, once the
    arc's tail and all earlier stages are planned.
    """

    weights: Ints
    shifts: Ints
    grain: int
    origins: Ints
    alone: Ints
    ahead: Ints

    def weighted(self, costs: Ints) -> Ints:
        return (costs >> self.shifts) @ self.weights


class Relaxation:
    """Bounds for one network, which get better with every round. `work` is that of a round."""

    def __init__(self, network: Network, dearest: Ints) -> None:
        self._shifts = np.array([max(int(x).bit_length() - _COST_BITS, 0) for x in dearest])
        scales = _WEIGHTED_TOTAL / np.maximum(dearest >> self._shifts, 1)
        self._weights = np.ascontiguousarray((_shares(len(dearest)) * scales).T, np.int64)
        count = self._weights.shape[1]
        cells = int(network.spans.sum(dtype=np.float64)) * count
        self.grain = max(_widest(network) // _MAX_TIMES, cells // _MAX_CELLS) + 1
        self._network = network = network.coarsened(self.grain)
        self._charges = (network.costs >> self._shifts) @ self._weights
        ends = np.cumsum(network.spans)
        early, late = np.zeros((2, network.spans.sum(), count))
        self._messages = Messages(ends - 1 - network.last_start[network.heads], early, late)
        choices = np.diff(network.mode_starts) @ (network.last_start - network.first_start + 1)
        self.work = late.size + int(choices) * count // 4 + 1

    def improved(self, rounds: int, budget: Budget) -> Bounds:
        network, messages, widest = self._network, self._messages, _widest(self._network)
        charges, batch = self._charges.astype(np.float64), _WORK_PER_CALL // self.work + 1
        for done in range(0, rounds, batch):
            budget.check()
            exchange(network, charges, messages, widest, min(batch, rounds - done))
        duals = np.clip(messages.late, -_MAX_DUAL, 0).astype(np.int64)
        tables = _tables(network, self._charges, messages.origins, duals, widest)
        return Bounds(self._weights, self._shifts, self.grain, messages.origins, *tables)


def _widest(network: Network) -> int:
    """The most times at which one activity can start, or end."""
    starts, ends = network.last_start - network.first_start, network.last_end - network.first_end
    return int(max(starts.max(), ends.max())) + 1


@cache
def _shares(costs: int) -> Floats:
    """Evenly spread weightings, with each cost alone and all alike among them."""
    fitting = (x for x in range(1, _WEIGHTINGS) if math.comb(x + costs - 1, x) <= _WEIGHTINGS)
    parts = max(fitting, default=1)
    picks = itertools.combinations_with_replacement(range(costs), parts)
    shares = [np.bincount(each, minlength=costs) / parts for each in picks]
    return np.array(shares if parts % costs == 0 else [*shares, np.full(costs, 1 / costs)])


@kernel
def _tables(
    network: Network, charges: Ints, origins: Ints, duals: Ints, widest: int
) -> tuple[Ints, Ints]:
    """`alone` and `ahead`. The duals are first lowered where they would fall with time."""
    weights = range(duals.shape[1])
    for arc in range(len(origins)):
        first, last = first_end(network, network.tails[arc]), network.last_start[network.heads[arc]]
        for row in range(origins[arc] + last, origins[arc] + first, -1):
            for weight in weights:
                duals[row - 1, weight] = min(duals[row - 1, weight], duals[row, weight])
    alone = np.empty((len(network.activities), duals.shape[1]), dtype=np.int64)
    ahead, own = np.empty(duals.shape, dtype=np.int64), np.empty(widest, dtype=np.int64)
    for stage in range(len(network.activities)):
        first, last = network.first_start[stage], network.last_start[stage]
        for weight in weights:
            for start in range(first, last + 1):
                own[start - first] = _paid(network, charges, origins, duals, stage, start, weight)
            for arc in range(network.in_starts[stage + 1] - 1, network.in_starts[stage] - 1, -1):
                least = _UNREACHED
                for start in range(last, first - 1, -1):
                    least = ahead[origins[arc] + start, weight] = min(least, own[start - first])
                    own[start - first] -= duals[origins[arc] + start, weight]
            least = _UNREACHED
            for start in range(first, last + 1):
                least = min(least, own[start - first])
            alone[stage, weight] = least
    return alone, ahead


@step
def _paid(
    network: Network, charges: Ints, origins: Ints, duals: Ints, stage: int, start: int, weight: int
) -> int:
    """The least that an activity pays for a mode and its outgoing arcs. One mode always fits."""
    least = _UNREACHED
    for mode in range(network.mode_starts[stage], network.mode_starts[stage + 1]):
        end, total = start + network.durations[mode], charges[mode, weight]
        if end <= network.last_end[stage]:
            for index in range(network.out_starts[stage], network.out_starts[stage + 1]):
                total += duals[origins[network.outgoing[index]] + end, weight]
            least = min(least, total)
    return least
