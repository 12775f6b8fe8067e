"""A dynamic k-d tree (Bentley, 1975) for dominance queries, with a bounding box at each node.

A row is a point followed by one tag, such as its number or priority. A query asks for the rows
with `sign * point <= sign * corner`: BELOW a corner, or ABOVE it. The bounding boxes alone decide
what a query skips, so the shape of the tree affects speed and never an answer.
"""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.runtime.tiers import Tier, kernel, step

BELOW, ABOVE = 1, -1
_LEAF_SIZE = 16
# The columns of `Tree.links`. The right child follows the left, and a leaf's left child is 0.
_LEFT, _PARENT, _AXIS, _COUNT, _STACK = range(5)
# The entries of `Tree.counts`. Credit is the steps that insertions may take until a rebuild.
_NODES, _SIZE, _CREDIT = range(3)
_CREDIT_PER_ROW, _LEAST_CREDIT = 64, 4096
TIER = Tier(patience=0.5)


class Tree(NamedTuple):
    """`rows[leaf]` are a leaf's rows. `least[node, 0]` are the least values in a subtree, and
    `least[node, 1]` the least negated values. Queries put their answers into `found`."""

    rows: Floats
    least: Floats
    links: Ints
    counts: Ints
    found: Floats


@kernel
def find(tree: Tree, corner: Floats, sign: int, most: int, removes: bool) -> int:
    """Copy up to `most` matching rows into `found`, remove them if asked, and count them."""
    rows, least, links, counts, found = tree
    size, side, count, depth = rows.shape[2] - 1, (1 - sign) // 2, 0, 1
    links[0, _STACK] = 0
    while depth > 0 and count < most:
        depth -= 1
        node, matches = links[depth, _STACK], True
        for axis in range(size):
            matches &= least[node, side, axis] <= sign * corner[axis]
        if not matches:
            continue
        if links[node, _LEFT] > 0:
            links[depth, _STACK] = links[node, _LEFT]
            links[depth + 1, _STACK] = links[node, _LEFT] + 1
            depth += 2
            continue
        before = count
        for slot in range(links[node, _COUNT] - 1, -1, -1):
            matches = count < most
            for axis in range(size):
                matches &= sign * rows[node, slot, axis] <= sign * corner[axis]
            if matches:
                links[node, _COUNT] -= removes
                for column in range(size + 1):
                    found[count, column] = rows[node, slot, column]
                    if removes:
                        rows[node, slot, column] = rows[node, links[node, _COUNT], column]
                count += 1
        if removes and count > before:
            counts[_SIZE] -= count - before
            refit(tree, node)
    return count


@kernel
def find_best(tree: Tree, corner: Floats, sign: int, column: int) -> bool:
    """Copy the matching row with the least `sign * row[column]` into `found`, if there is one."""
    rows, least, links, _, found = tree
    size, side, depth = rows.shape[2] - 1, (1 - sign) // 2, 1
    links[0, _STACK], best, is_found = 0, np.inf, False
    while depth > 0:
        depth -= 1
        node = links[depth, _STACK]
        left, matches = links[node, _LEFT], (least[node, side, column] < best) | (not is_found)
        for axis in range(size):
            matches &= least[node, side, axis] <= sign * corner[axis]
        if not matches:
            continue
        if left > 0:
            first = int(least[left + 1, side, column] < least[left, side, column])
            links[depth, _STACK], links[depth + 1, _STACK] = left + 1 - first, left + first
            depth += 2
        for slot in range(links[node, _COUNT]):
            matches = (sign * rows[node, slot, column] < best) | (not is_found)
            for axis in range(size):
                matches &= sign * rows[node, slot, axis] <= sign * corner[axis]
            if matches:
                best, is_found = sign * rows[node, slot, column], True
                for each in range(size + 1):
                    found[0, each] = rows[node, slot, each]
    return is_found


@kernel
def insert(tree: Tree, new: Floats) -> int:
    """Insert rows until the tree must be rebuilt, for room or for balance, and count them."""
    rows, least, links, counts, _ = tree
    for row in range(len(new)):
        if counts[_NODES] + 2 > len(links) or counts[_CREDIT] < 0:
            return row
        node = 0
        while True:
            for column in range(new.shape[1]):
                if new[row, column] < least[node, 0, column]:
                    least[node, 0, column] = new[row, column]
                if -new[row, column] < least[node, 1, column]:
                    least[node, 1, column] = -new[row, column]
            left, axis = links[node, _LEFT], links[node, _AXIS]
            if left == 0:
                break
            node = left if -new[row, axis] >= least[left, 1, axis] else left + 1
            counts[_CREDIT] -= 1
        for column in range(new.shape[1]):
            rows[node, links[node, _COUNT], column] = new[row, column]
        links[node, _COUNT] += 1
        counts[_SIZE] += 1
        if links[node, _COUNT] == _LEAF_SIZE:
            split_leaf(tree, node)
    return len(new)


@step
def split_leaf(tree: Tree, node: int) -> None:
    """Halve a full leaf. The axes take turns, since their scales cannot be compared."""
    rows, _, links, counts, _ = tree
    left, axis = counts[_NODES], links[node, _AXIS]
    counts[_NODES] += 2
    for slot in range(_LEAF_SIZE):
        rank, value = 0, rows[node, slot, axis]
        for other in range(_LEAF_SIZE):
            rival = rows[node, other, axis]
            rank += rival <= value if other < slot else rival < value
        child, place = left + rank // (_LEAF_SIZE // 2), rank % (_LEAF_SIZE // 2)
        for column in range(rows.shape[2]):
            rows[child, place, column] = rows[node, slot, column]
    for child in range(left, left + 2):
        links[child, _COUNT] = _LEAF_SIZE // 2
        links[child, _AXIS] = (axis + 1) % (rows.shape[2] - 1)
        links[child, _PARENT] = -1  # the parent's box stays as it is
        refit(tree, child)
        links[child, _PARENT] = node
    links[node, _LEFT], links[node, _COUNT] = left, 0


@step
def refit(tree: Tree, node: int) -> None:
    """Make the bounding boxes of a node and its ancestors tight."""
    rows, least, links, _, _ = tree
    has_changed = True
    while has_changed and node >= 0:
        has_changed, left = False, links[node, _LEFT]
        for side in range(2):
            for column in range(rows.shape[2]):
                value = np.inf
                if left > 0:
                    value = min(least[left, side, column], least[left + 1, side, column])
                for slot in range(links[node, _COUNT]):
                    value = min(value, (1 - 2 * side) * rows[node, slot, column])
                has_changed |= value != least[node, side, column]
                least[node, side, column] = value
        node = links[node, _PARENT]


class KdTree:
    """A `Tree` for Python, which grows and is rebuilt as needed.

    An answer is a view that the next query overwrites.
    """

    def __init__(self, size: int) -> None:
        self.rebuild(np.empty((0, size + 1)))

    def __len__(self) -> int:
        return int(self.tree.counts[_SIZE])

    def rows(self) -> Floats:
        counts = self.tree.links[: self.tree.counts[_NODES], _COUNT]
        return self.tree.rows[: len(counts)][np.arange(_LEAF_SIZE) < counts[:, None]]

    def ranges(self) -> tuple[Floats, Floats]:
        """The least and the greatest value of each column."""
        return self.tree.least[0, 0].copy(), -self.tree.least[0, 1]

    def has(self, corner: Floats, sign: int) -> bool:
        return TIER.call(find, self.tree, corner, sign, 1, False) > 0

    def pop(self, corner: Floats, sign: int) -> Floats:
        found = self.tree.found
        return found[: TIER.call(find, self.tree, corner, sign, len(found), True)]

    def best(self, corner: Floats, sign: int, column: int) -> Floats | None:
        return self.tree.found[0] if TIER.call(find_best, self.tree, corner, sign, column) else None

    def insert(self, rows: Floats) -> None:
        if len(rows) and (count := TIER.call(insert, self.tree, rows)) < len(rows):
            self.rebuild(np.vstack([self.rows(), rows[count:]]))

    def rebuild(self, rows: Floats) -> None:
        """Hold these rows alone. Inserting them in a random order balances the tree."""
        count, width = rows.shape
        nodes = 8 * count // _LEAF_SIZE + 64  # twice what half-full leaves need
        links = np.zeros((nodes, 5), dtype=np.int64)
        links[0, _PARENT] = -1
        self.tree = Tree(
            np.empty((nodes, _LEAF_SIZE, width)),
            np.full((nodes, 2, width), np.inf),
            links,
            np.array([1, 0, 2**62]),
            np.empty((nodes * _LEAF_SIZE // 2, width)),
        )
        if count:
            order = np.random.default_rng(0).permutation(count) if count > 1 else [0]
            TIER.call(insert, self.tree, rows[order])
        self.tree.counts[_CREDIT] = _CREDIT_PER_ROW * count + _LEAST_CREDIT
