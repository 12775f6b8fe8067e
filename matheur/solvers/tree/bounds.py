"""What may prune a node or narrow a variable. Nothing here relies on the tableau being right."""

import numpy as np

from matheur.runtime.tiers import inlined, step
from matheur.solvers.tree.nodes import (
    END,
    FIRST,
    Model,
    Node,
    Workspace,
    column_count,
    drop,
    restrict,
)

EPSILON = 2.0**-52  # twice the relative error of one operation
INFEASIBLE, UNCHANGED, NARROWED, CUT_OFF = 0, 1, 2, 3


@step
def safe_bound(
    model: Model, node: Node, space: Workspace, row: int, length: float, weight: float
) -> float:
    """A lower bound on `weight * costs @ x` in the node, whatever the tableau holds.

    For any y, that sum is `y @ (A x) + (weight * costs - y A) @ x`, and each term has its least
    value at a bound. y is read from the objective's row, plus `length` times another row. With a
    weight of 0, a positive bound shows that the node is empty.
    """
    n, m, slots, reduced = len(model.costs), node.m, node.slots, space.reduced_costs
    duals, costs, entries = reduced[n:], node.tableau[0], node.tableau[node.m - row]
    for index in range(m + 1):
        duals[index] = 0.0
    for column in range(column_count(node)):
        slot = slots[m + 1 + column]
        if slot["variable"] >= n:
            dual = weight * costs[column] + length * entries[column]
            reduced[slot["variable"]] = slot["direction"] * dual
    if slots[row]["variable"] >= n:
        reduced[slots[row]["variable"]] = -length
    total = weight * node.fixed[m]
    size, error, nonzeros = abs(total), weight * model.errors[m], 0
    for index in range(node.shape[FIRST], node.shape[END]):
        slot = slots[index]
        variable, origin = slot["variable"], 0.0
        if variable < n:
            cost = weight * model.costs[variable]
            for entry in range(model.starts[variable], model.starts[variable + 1]):
                cost -= duals[model.rows[entry]] * model.values[entry]
                nonzeros += 1
            reduced[variable] = cost
        else:
            cost, origin = reduced[variable], node.fixed[variable - n]
            error += abs(cost) * model.errors[variable - n]
        term = min(cost * (slot["lower"] - origin), cost * (slot["upper"] - origin))
        total += term
        size += abs(term)
    count = node.shape[END] - node.shape[FIRST]
    space.state[0]["work"] += 60 + 4 * count + 2 * nonzeros + m // 4
    bound: float = total - error - EPSILON * (count + 4) * size
    return bound if bound < np.inf else -np.inf  # an overflow proves nothing


@inlined
def fix_by_reduced_cost(model: Model, node: Node, space: Workspace, gap: float) -> None:
    """Narrow the nonbasic integer variables, by the reduced costs of the last `safe_bound`."""
    gap *= 1 + 4 * EPSILON
    for index in range(node.shape[END] - 1, node.m, -1):
        slot = node.slots[index]
        variable, width = slot["variable"], slot["upper"] - slot["lower"]
        if variable >= len(model.costs):
            continue
        cost = slot["direction"] * space.reduced_costs[variable]
        if cost * width > gap and model.is_integer[variable]:
            width = np.floor(gap / cost)
            if slot["direction"] > 0:
                slot["upper"] = slot["lower"] + width
            else:
                slot["lower"] = slot["upper"] - width
        if width == 0:
            drop(model, node, space, index)


@step
def propagate(model: Model, node: Node, space: Workspace) -> int:
    """Narrow variables by the room that each row leaves them, and drop rows that cannot bind."""
    n, shape, slots, least, most = len(model.costs), node.shape, node.slots, space.least, space.most
    _add_up_activities(model, node, space)
    # The room that is left above the least activity, and below the most, takes their place.
    above, below, result = least[node.m + 1 :], most[node.m + 1 :], UNCHANGED
    for row in range(node.m):
        above[row] = below[row] = np.inf
    for index in range(shape[FIRST], shape[END]):
        row = slots[index]["variable"] - n
        if 0 <= row < node.m:
            above[row] = slots[index]["upper"] - least[row]
            below[row] = most[row] - slots[index]["lower"]
            if min(above[row], below[row]) < -model.margins[row]:
                return INFEASIBLE
    for index in range(shape[FIRST], shape[END]):
        slot = slots[index]
        variable, width = slot["variable"], slot["upper"] - slot["lower"]
        if variable >= n or width == 0:
            continue
        rise = fall = width
        for entry in range(model.starts[variable], model.starts[variable + 1]):
            row, size = model.rows[entry], abs(model.values[entry])
            if size * width > min(above[row], below[row]):
                margin = model.margins[row] if model.is_integer[variable] else 0.0
                up, down = (above[row] + margin) / size, (below[row] + margin) / size
                rise = min(rise, up if model.values[entry] > 0 else down)
                fall = min(fall, down if model.values[entry] > 0 else up)
        lower, upper = slot["upper"] - np.floor(fall), slot["lower"] + np.floor(rise)
        if not model.is_integer[variable]:
            # Only a switch that is off is worth it, and that needs no rounding.
            if rise <= 0 and slot["lower"] == 0:
                result = max(result, NARROWED + int(restrict(node, index, 0.0, 0.0)))
        elif lower > upper:
            return INFEASIBLE
        elif upper - lower < width:
            result = max(result, NARROWED + int(restrict(node, index, lower, upper)))
    has_shrunk = _drop_needless(model, node, space)
    return max(result, NARROWED) if has_shrunk else result


@step
def _add_up_activities(model: Model, node: Node, space: Workspace) -> None:
    for row in range(node.m):
        space.least[row] = space.most[row] = node.fixed[row]
    for index in range(node.shape[FIRST], node.shape[END]):
        slot = node.slots[index]
        if slot["variable"] < len(model.costs):
            for entry in range(model.starts[slot["variable"]], model.starts[slot["variable"] + 1]):
                low, high = model.values[entry] * slot["lower"], model.values[entry] * slot["upper"]
                space.least[model.rows[entry]] += min(low, high)
                space.most[model.rows[entry]] += max(low, high)
    count = node.shape[END] - node.shape[FIRST]
    space.state[0]["work"] += (
        10 * count + 4 * count * len(model.values) // len(model.costs) + node.m
    )


@step
def _drop_needless(model: Model, node: Node, space: Workspace) -> bool:
    """Dropping a row only relaxes the node, so a mistake here would do no harm."""
    n, shape = len(model.costs), node.shape
    before = shape[END] - shape[FIRST]
    for index in range(shape[END] - 1, node.m, -1):
        slot = node.slots[index]
        row = slot["variable"] - n
        # A nonbasic row carries a dual, which is needed while the row has a free variable.
        if slot["lower"] == slot["upper"] and (row < 0 or space.least[row] == space.most[row]):
            drop(model, node, space, index)
    for index in range(shape[FIRST], node.m):
        slot = node.slots[index]
        row = slot["variable"] - n
        if row >= 0:
            is_needless = slot["lower"] <= space.least[row] and space.most[row] <= slot["upper"]
        else:
            is_needless = slot["lower"] == slot["upper"] and _is_constant(node, index)
        if is_needless:
            drop(model, node, space, index)
    return bool(shape[END] - shape[FIRST] < before)


@step
def _is_constant(node: Node, index: int) -> bool:
    """Whether a fixed basic variable has its value, and no other variable can move it."""
    entries = node.tableau[node.m - index]
    for column in range(column_count(node)):
        if abs(entries[column]) > 1e-11:
            return False
    return bool(abs(node.slots[index]["value"] - node.slots[index]["lower"]) < 1e-9)
