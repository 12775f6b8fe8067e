"""Labels, the partial routes of the pricing, and the stores that hold them."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.core.jit import kernel, step
from matheur.models.routing.price.graph import Graph
from matheur.models.routing.price.prices import WORD, Prices, penalty_of

# `first` and `second` are the two resources, `memory` the remembered customers, and the two
# words `odd_low` and `odd_high` the subset cuts whose count of visits is odd.
LABEL = np.dtype(
    [
        ("cost", np.float64),
        *((name, np.int64) for name in ("first", "second", "memory", "odd_low", "odd_high")),
        ("node", np.int32),
        ("parent", np.int32),
        ("number", np.int64),
    ]
)
_GRID = 24


class Store(NamedTuple):
    """All labels of one direction by number, and for each node the undominated, cheapest first.

    `queue` is a heap of the labels that wait to be settled. `counts` are the numbers of labels
    and of waiting ones.
    """

    labels: Array
    settled: Array
    size: Ints
    queue: Ints
    counts: Ints


class Completions(NamedTuple):
    """A frozen copy of a store's settled labels, as the ways home for the other direction.

    A node's labels end at `end[node]`. `cheapest[node, a, b]` is the first of them that takes at
    most a and b cells of the two resources, so a search can skip those before it.
    """

    labels: Array
    end: Ints
    cheapest: Array
    cells: Floats


def new_store(nodes: int, capacity: int) -> Store:
    return Store(
        np.empty(capacity, LABEL),
        np.empty((nodes, max(2 * capacity // nodes, 2)), LABEL),
        np.zeros(nodes, np.int64),
        np.empty(capacity, np.int64),
        np.zeros(2, np.int64),
    )


def freeze(store: Store, graph: Graph) -> Completions:
    completions = Completions(
        np.empty(store.size.sum(), LABEL),
        np.cumsum(store.size),
        np.empty((len(store.size), _GRID, _GRID), np.int32),
        _GRID / (graph.limits + 1.0),
    )
    _index(store, completions)
    return completions


@kernel
def _index(store: Store, completions: Completions) -> None:
    for node in range(len(store.size)):
        end, grid = completions.end[node], completions.cheapest[node]
        for across in range(_GRID):
            for down in range(_GRID):
                grid[across, down] = end
        for place in range(store.size[node] - 1, -1, -1):
            label, index = store.settled[node, place], end - store.size[node] + place
            completions.labels[index] = label
            across, down = _cell(completions, label.first, label.second)
            grid[across, down] = index
        for across in range(_GRID):
            for down in range(_GRID):
                before = min(grid[max(across - 1, 0), down], grid[across, max(down - 1, 0)])
                grid[across, down] = min(grid[across, down], before)


@step
def _cell(completions: Completions, first: int, second: int) -> tuple[int, int]:
    across, down = int(first * completions.cells[0]), int(second * completions.cells[1])
    return min(across, _GRID - 1), min(down, _GRID - 1)


@step
def first_completion(
    graph: Graph, completions: Completions, label: Array, head: int, most: float
) -> int:
    """Where to look for a way home from `head` that costs less than `most`, or -1 if nowhere."""
    first, second = _left_for_completion(graph, label, head)
    if first < 0 or second < 0:
        return -1
    across, down = _cell(completions, first, second)
    index = int(completions.cheapest[head, across, down])
    return index if index < completions.end[head] and completions.labels[index].cost < most else -1


@step
def find_completion(
    graph: Graph,
    prices: Prices,
    completions: Completions,
    label: Array,
    head: int,
    remembered: int,
    index: int,
    most: float,
) -> tuple[int, float]:
    """The next way home from `index` on that fits the label and costs less than `most`.

    Return its index and its cost with the penalties of joining, or -1. `remembered` is what the
    label has visited, as bits of `head`.
    """
    first, second = _left_for_completion(graph, label, head)
    odd_low = label.odd_low & prices.remembered[label.node, head, 0]
    odd_high = label.odd_high & prices.remembered[label.node, head, 1]
    for place in range(index, completions.end[head]):
        other = completions.labels[place]
        if other.cost >= most:
            break
        if (other.first <= first) & (other.second <= second) & (other.memory & remembered == 0):
            cost = other.cost + penalty_of(prices.penalties, odd_low & other.odd_low, 0)
            cost += penalty_of(prices.penalties, odd_high & other.odd_high, WORD)
            if cost < most:
                return place, cost
    return -1, most


@step
def _left_for_completion(graph: Graph, label: Array, head: int) -> tuple[int, int]:
    """A completion counts its own node, so the arc's share of that is given back."""
    tail = label.node
    first = graph.limits[0] - label.first - graph.use[tail, head, 0] + graph.own[head, 0]
    second = graph.limits[1] - label.second - graph.use[tail, head, 1] + graph.own[head, 1]
    return first, second


@step
def extend(graph: Graph, prices: Prices, label: Array, head: int, child: Array) -> None:
    """Fill in the cost, resources and cut states of a label's extension, but not its memory."""
    tail = label.node
    odd_low = label.odd_low & prices.remembered[tail, head, 0]
    odd_high = label.odd_high & prices.remembered[tail, head, 1]
    child.cost = (
        label.cost
        + prices.arcs[tail, head]
        + penalty_of(prices.penalties, odd_low & prices.members[head, 0], 0)
        + penalty_of(prices.penalties, odd_high & prices.members[head, 1], WORD)
    )
    child.first = label.first + graph.use[tail, head, 0]
    child.second = label.second + graph.use[tail, head, 1]
    child.odd_low = odd_low ^ prices.members[head, 0]
    child.odd_high = odd_high ^ prices.members[head, 1]
    child.node, child.parent = head, label.number


@step
def fits(graph: Graph, label: Array, head: int) -> bool:
    return bool(
        (label.first + graph.use[label.node, head, 0] <= graph.room[head, 0])
        & (label.second + graph.use[label.node, head, 1] <= graph.room[head, 1])
    )


@step
def depth_of(labels: Array, number: int) -> int:
    depth = 0
    while number > 0:
        depth, number = depth + 1, np.int64(labels[number].parent)
    return depth
