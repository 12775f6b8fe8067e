"""The bounded dual simplex method on a dense tableau, with bound flipping (Koberstein, 2005)."""

import numpy as np

from matheur.runtime.tiers import inlined, step
from matheur.solvers.tree.bounds import safe_bound
from matheur.solvers.tree.nodes import (
    END,
    FIRST,
    Model,
    Node,
    Workspace,
    column_count,
    flip,
    resting_value,
    shift,
)

PRUNED, SOLVED, UNSOLVED, PAUSED = 0, 1, 2, 3
FEASIBILITY = 1e-9
_LEAST_PIVOT, _ZERO = 1e-9, 1e-13
# Added to each reduced cost in the ratio test, so that of equal ratios the larger pivot wins.
_TIE_BREAK = 1e-12


@inlined
def solve_lp(model: Model, node: Node, space: Workspace, limit: float, max_work: int) -> int:
    """Pivot until the node is solved, or shown to hold nothing up to `limit`."""
    state, objective = space.state[0], node.slots[node.m]
    while state["work"] < max_work:
        row = _leaving_row(node)
        if row < 0:
            return SOLVED
        if state["pivots"] > 50 + 2 * (node.shape[END] - node.shape[FIRST]):
            return UNSOLVED  # it may be cycling
        state["pivots"] += 1
        slot, entries = node.slots[row], node.tableau[node.m - row]
        sign = 1.0 if slot["value"] < slot["lower"] else -1.0
        target = slot["lower"] if sign > 0 else slot["upper"]
        while True:
            column, ratio = _entering_column(node, row, sign)
            state["work"] += 20 + 2 * column_count(node)
            if column < 0:
                return PRUNED if safe_bound(model, node, space, row, -sign, 0.0) > 0 else UNSOLVED
            violation = sign * (target - slot["value"])
            is_hopeless = objective["value"] + ratio * violation > limit
            if is_hopeless and safe_bound(model, node, space, row, -sign * ratio, 1.0) > limit:
                return PRUNED
            entering = node.slots[node.m + 1 + column]
            reach = sign * entries[column] * (entering["upper"] - entering["lower"])
            if reach > violation - FEASIBILITY:
                break
            flip(node, column)
        state["work"] += pivot(node, row, column, sign)
    return PAUSED


@inlined
def _leaving_row(node: Node) -> int:
    """The row whose violation is largest. Steepest edges cost more than they save."""
    best, chosen = FEASIBILITY, -1
    for row in range(node.shape[FIRST], node.m):
        slot = node.slots[row]
        violation = max(slot["lower"] - slot["value"], slot["value"] - slot["upper"])
        if violation > best:
            best, chosen = violation, row
    return chosen


@inlined
def _entering_column(node: Node, row: int, sign: float) -> tuple[int, float]:
    """The ratio test, for a row whose value must move in the direction of `sign`."""
    costs, entries = node.tableau[0], node.tableau[node.m - row]
    columns, best, chosen = node.slots[node.m + 1 :], np.inf, -1
    for column in range(column_count(node)):
        entry, slot = sign * entries[column], columns[column]
        is_eligible = (entry > _LEAST_PIVOT) & (slot["lower"] < slot["upper"])
        # Without a branch, which would be mispredicted half of the time.
        ratio = (abs(costs[column]) + _TIE_BREAK) / (entry if is_eligible else np.float64(0))
        chosen, best = column if ratio < best else chosen, ratio if ratio < best else best
    return chosen, 0.0 if chosen < 0 else abs(costs[chosen]) / (sign * entries[chosen])


@inlined
def pivot(node: Node, row: int, column: int, sign: float) -> int:
    """Exchange two variables, and give the work. The leaving one rests as `sign` says."""
    leaving, entering = node.slots[row], node.slots[node.m + 1 + column]
    entries, work = node.tableau[node.m - row], 40 + 3 * (node.m - node.shape[FIRST])
    inverse = 1.0 / entries[column]
    leaving["direction"] = sign
    distance = (resting_value(leaving) - leaving["value"]) * inverse
    for other in range(node.shape[FIRST], node.m + 1):
        factor = node.tableau[node.m - other, column]
        if other != row and factor != 0:
            target = node.tableau[node.m - other]
            if abs(factor) < _ZERO:
                target[column] = 0.0
                continue
            node.slots[other]["value"] += factor * distance
            factor *= inverse
            for index in range(column_count(node)):
                target[index] -= factor * entries[index]
            target[column] = sign * factor
            work += 10 + column_count(node) // 3
    factor = -entering["direction"] * inverse
    for index in range(column_count(node)):
        entries[index] *= factor
    entries[column] = -sign * factor
    value = resting_value(entering) + entering["direction"] * distance
    leaving["variable"], entering["variable"] = entering["variable"], leaving["variable"]
    leaving["lower"], entering["lower"] = entering["lower"], leaving["lower"]
    leaving["upper"], entering["upper"] = entering["upper"], leaving["upper"]
    leaving["value"], entering["direction"] = value, sign
    return int(work)


@step
def reload_root(model: Model, node: Node, space: Workspace) -> None:
    """Fit the root's basis to the model's costs and bounds. Flips make any basis dual feasible."""
    n, m, costs = len(model.costs), node.m, node.tableau[0]
    columns, rests = node.slots[m + 1 :], space.inverses
    for index in range(node.shape[END]):
        slot = node.slots[index]
        slot["lower"], slot["upper"] = model.lower[slot["variable"]], model.upper[slot["variable"]]
    for column in range(n):
        slot = columns[column]
        costs[column] = (
            slot["direction"] * model.perturbed_costs[slot["variable"]]
            if slot["variable"] < n
            else 0
        )
        rests[column] = slot["direction"] * resting_value(slot)
    for row in range(m):
        variable, entries = node.slots[row]["variable"], node.tableau[node.m - row]
        if variable < n:
            for column in range(n):
                costs[column] += model.perturbed_costs[variable] * entries[column]
    for row in range(m + 1):
        node.slots[row]["value"] = 0.0
    for column in range(n):
        if rests[column] != 0:
            shift(node, column, rests[column], 1.0)
        if costs[column] < -_TIE_BREAK and columns[column]["lower"] < columns[column]["upper"]:
            flip(node, column)
    space.state[0]["work"] += m * n // 2 + 10 * n
