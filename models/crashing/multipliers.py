"""Lagrangian multipliers of the precedences, by sequential message passing (Kolmogorov, 2006).

They affect only the bound's strength: `bounds` derives a valid one from any multipliers.
"""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.models.crashing.network import Network
from matheur.runtime.jit import kernel, step


class Messages(NamedTuple):
    """An arc has the row `origins[arc] + t` for time t, and a column for each weighting.

    `early` tells its head what it costs to start by then, and `late` its tail what it costs to
    end then.
    """

    origins: Ints
    early: Floats
    late: Floats


class _Sums(NamedTuple):
    """For one activity, by time since its first start or end."""

    before: Floats
    after: Floats
    beliefs: Floats


@kernel
def exchange(
    network: Network, charges: Floats, messages: Messages, widest: int, rounds: int
) -> None:
    """Pass forwards and backwards. `charges` are the weighted costs of the modes."""
    shape, count = (widest, charges.shape[1]), len(network.activities)
    sums = _Sums(np.empty(shape), np.empty(shape), np.empty(shape))
    for turn in range(2 * count * rounds):
        is_forward = turn // count % 2 == 0
        stage = turn % count if is_forward else count - 1 - turn % count
        ins = network.in_starts[stage + 1] - network.in_starts[stage]
        outs = network.out_starts[stage + 1] - network.out_starts[stage]
        if (outs if is_forward else ins) == 0:
            continue
        _gather(network, stage, messages, sums)
        _marginalise(network, stage, charges, is_forward, sums)
        if is_forward:
            _send_to_heads(network, stage, sums.beliefs, 1 / max(ins, outs), messages)
        else:
            _send_to_tails(network, stage, sums.beliefs, 1 / max(ins, outs), messages)


@step
def first_end(network: Network, stage: int) -> int:
    return int(network.first_start[stage] + network.durations[network.mode_starts[stage + 1] - 1])


@step
def _gather(network: Network, stage: int, messages: Messages, sums: _Sums) -> None:
    """Add up the messages to an activity, and forget the last one's beliefs."""
    first, soonest = network.first_start[stage], first_end(network, stage)
    starts, ends = network.last_start[stage] - first + 1, network.last_end[stage] - soonest + 1
    weights = range(sums.beliefs.shape[1])
    for time in range(max(starts, ends)):
        for weight in weights:
            sums.before[time, weight] = sums.after[time, weight] = 0.0
            sums.beliefs[time, weight] = np.inf
    for arc in range(network.in_starts[stage], network.in_starts[stage + 1]):
        row = messages.origins[arc] + first
        for time in range(starts):
            for weight in weights:
                sums.before[time, weight] += messages.early[row + time, weight]
    for index in range(network.out_starts[stage], network.out_starts[stage + 1]):
        row = messages.origins[network.outgoing[index]] + soonest
        for time in range(ends):
            for weight in weights:
                sums.after[time, weight] += messages.late[row + time, weight]


@step
def _marginalise(network: Network, stage: int, charges: Floats, by_end: bool, sums: _Sums) -> None:
    """The least cost of an activity and its messages, for each end or for each start."""
    first, soonest = network.first_start[stage], first_end(network, stage)
    for mode in range(network.mode_starts[stage], network.mode_starts[stage + 1]):
        duration = network.durations[mode]
        last = min(network.last_start[stage], network.last_end[stage] - duration)
        for start in range(last - first + 1):
            end = first + start + duration - soonest
            time = end if by_end else start
            for weight in range(charges.shape[1]):
                total = sums.before[start, weight] + charges[mode, weight] + sums.after[end, weight]
                sums.beliefs[time, weight] = min(sums.beliefs[time, weight], total)


@step
def _send_to_heads(
    network: Network, stage: int, beliefs: Floats, share: float, messages: Messages
) -> None:
    first, last = first_end(network, stage), network.last_end[stage]
    for index in range(network.out_starts[stage], network.out_starts[stage + 1]):
        arc = network.outgoing[index]
        row = messages.origins[arc] + first
        for weight in range(beliefs.shape[1]):
            least, base = 0.0, share * beliefs[0, weight] - messages.late[row, weight]
            for time in range(network.last_start[network.heads[arc]] - first + 1):
                if time <= last - first:
                    offer = share * beliefs[time, weight] - messages.late[row + time, weight]
                    least = min(least, offer - base)
                messages.early[row + time, weight] = least


@step
def _send_to_tails(
    network: Network, stage: int, beliefs: Floats, share: float, messages: Messages
) -> None:
    first = network.first_start[stage]
    last = network.last_start[stage] - first
    for arc in range(network.in_starts[stage], network.in_starts[stage + 1]):
        row = messages.origins[arc] + first
        for weight in range(beliefs.shape[1]):
            least, base = 0.0, share * beliefs[last, weight] - messages.early[row + last, weight]
            for time in range(last, first_end(network, network.tails[arc]) - first - 1, -1):
                if time >= 0:
                    offer = share * beliefs[time, weight] - messages.early[row + time, weight]
                    least = min(least, offer - base)
                messages.late[row + time, weight] = least
