"""The arrays of the search, and how a node is changed, shrunk and copied.

Variables 0 to n - 1 are the program's, and variable n + i is the activity of row i. Row m is the
objective. A node keeps each of its variables in a slot: basic ones from `first` to m - 1, the
objective at m, and nonbasic ones from m + 1 to `end` - 1. A nonbasic variable rests at one bound,
and its tableau column is for a step towards the other. The tableau row of a slot is m - slot.
"""

from typing import Any, NamedTuple

import numpy as np

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.runtime.tiers import inlined, step

# `value` is that of a basic variable. `direction` is 1 at the lower bound, and -1 at the upper.
SLOT = np.dtype(
    [("variable", "i8"), ("lower", "f8"), ("upper", "f8"), ("value", "f8"), ("direction", "f8")]
)
# The entries of a shape. The last three give the room of its tableau in the stack.
FIRST, END, _OFFSET, _ROWS, _COLUMNS = range(5)
STATE = np.dtype(
    [
        ("depth", "i8"),
        ("work", "i8"),  # in about nanoseconds
        ("nodes", "i8"),
        ("pivots", "i8"),  # at this node
        ("root_pivots", "i8"),
        ("solutions", "i8"),
        ("ceiling", "f8"),  # the highest cost of interest
        ("gap", "f8"),  # how far above the root's value this pass looks
        ("single_pass_gap", "f8"),  # a ceiling this near is not approached in passes
        ("root_value", "f8"),
        ("limit", "f8"),  # the highest cost that this pass still looks for
        ("cost", "f8"),  # of the best solution
        ("decrement", "f8"),  # how far the limit is set below a solution's cost
        ("grid", "f8"),  # to which that cost is rounded first, or 0
        ("propagation_credit", "i8"),
    ]
)


class Model(NamedTuple):
    """A program by columns, each row scaled by a power of two. All bounds are finite.

    For each row, `errors` bounds what rounding does to a Lagrangian bound for each unit of the
    row's multiplier, and `margins` what it does to the row's activity: 0 in whole numbers.
    """

    starts: Ints
    rows: Ints
    values: Floats
    costs: Floats
    perturbed_costs: Floats  # for the tableau alone, where ties would stall the simplex method
    lower: Floats
    upper: Floats
    is_integer: Bools
    errors: Floats
    margins: Floats


class Stack(NamedTuple):
    """The open nodes, one a depth. Node 0 is the root LP, which keeps all of its variables."""

    tableaus: Floats
    shapes: Ints
    slots: Array
    fixed: Floats


class Workspace(NamedTuple):
    """`vector` holds the values of the variables that the current node has dropped."""

    state: Array
    vector: Floats
    best: Floats
    reduced_costs: Floats  # by variable, so those of the rows are their duals
    least: Floats
    most: Floats
    inverses: Floats


class Node(NamedTuple):
    """`fixed` is the activity of the dropped variables in each row."""

    tableau: Floats
    shape: Ints
    slots: Array
    fixed: Floats
    m: int


@inlined
def node_at(stack: Stack, depth: int) -> Node:
    shape, fixed = stack.shapes[depth], stack.fixed[depth]
    entries = stack.tableaus[shape[_OFFSET] : shape[_OFFSET] + shape[_ROWS] * shape[_COLUMNS]]
    tableau = entries.reshape((shape[_ROWS], shape[_COLUMNS]))
    return Node(tableau, shape, stack.slots[depth], fixed, len(fixed) - 1)


@inlined
def column_count(node: Node) -> int:
    return int(node.shape[END] - node.m - 1)


@inlined
def resting_value(slot: Any) -> float:
    return slot["lower"] if slot["direction"] > 0 else slot["upper"]  # type: ignore[no-any-return]


@inlined
def shift(node: Node, column: int, distance: float, sign: float) -> None:
    """Move a nonbasic variable along its column, and multiply the column by `sign`."""
    for slot in range(node.shape[FIRST], node.m + 1):
        node.slots[slot]["value"] += distance * node.tableau[node.m - slot, column]
        node.tableau[node.m - slot, column] *= sign


@inlined
def flip(node: Node, column: int) -> None:
    slot = node.slots[node.m + 1 + column]
    shift(node, column, slot["upper"] - slot["lower"], -1.0)
    slot["direction"] = -slot["direction"]


@step
def restrict(node: Node, index: int, lower: float, upper: float) -> bool:
    """Narrow the bounds in a slot, and say whether that cuts the LP's solution off."""
    slot = node.slots[index]
    before = resting_value(slot)
    slot["lower"], slot["upper"] = lower, upper
    if index < node.m:
        return not lower - 1e-9 <= slot["value"] <= upper + 1e-9
    distance = abs(resting_value(slot) - before)
    if distance > 0:
        shift(node, index - node.m - 1, distance, 1.0)
    return distance > 0


@inlined
def drop(model: Model, node: Node, space: Workspace, index: int) -> None:
    """Remove a fixed variable or a needless row. The outermost slot takes its place."""
    shape, slot = node.shape, node.slots[index]
    variable, value = slot["variable"], slot["lower"]
    if variable < len(model.costs):
        space.vector[variable] = value
        if value != 0:
            node.fixed[node.m] += value * model.costs[variable]
            for entry in range(model.starts[variable], model.starts[variable + 1]):
                node.fixed[model.rows[entry]] += value * model.values[entry]
    if index < node.m:
        for column in range(column_count(node)):
            node.tableau[node.m - index, column] = node.tableau[node.m - shape[FIRST], column]
        node.slots[index] = node.slots[shape[FIRST]]
        shape[FIRST] += 1
    else:
        shape[END] -= 1
        source, target = column_count(node), index - node.m - 1
        for row in range(node.m + 1 - shape[FIRST]):
            node.tableau[row, target] = node.tableau[row, source]
        node.slots[index] = node.slots[shape[END]]


@inlined
def push(stack: Stack, node: Node, depth: int, state: Any) -> bool:
    """Go on with a copy of the node, one level down, if there is room."""
    first, end = node.shape[FIRST], node.shape[END]
    rows, columns = node.m + 1 - first, end - node.m - 1
    offset = node.shape[_OFFSET] + node.tableau.size
    if depth + 1 == len(stack.shapes) or offset + rows * columns > len(stack.tableaus):
        return False
    shape = stack.shapes[depth + 1]
    shape[FIRST], shape[END] = first, end
    shape[_OFFSET], shape[_ROWS], shape[_COLUMNS] = offset, rows, columns
    child = node_at(stack, depth + 1)
    for row in range(rows):
        for column in range(columns):
            child.tableau[row, column] = node.tableau[row, column]
    for slot in range(first, end):
        child.slots[slot] = node.slots[slot]
    for row in range(len(node.fixed)):
        child.fixed[row] = node.fixed[row]
    state["depth"] += 1
    state["nodes"] += 1
    state["work"] += rows * (10 + columns // 3)
    return True
