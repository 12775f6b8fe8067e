"""The depth-first search: branching, and the check of solutions."""

from typing import Any

import numpy as np

from matheur.runtime.tiers import inlined, kernel, step
from matheur.solvers.tree.bounds import (
    CUT_OFF,
    EPSILON,
    INFEASIBLE,
    UNCHANGED,
    fix_by_reduced_cost,
    propagate,
    safe_bound,
)
from matheur.solvers.tree.nodes import (
    END,
    FIRST,
    Model,
    Node,
    Stack,
    Workspace,
    column_count,
    node_at,
    push,
    resting_value,
    restrict,
)
from matheur.solvers.tree.simplex import FEASIBILITY, PAUSED, PRUNED, SOLVED, reload_root, solve_lp

EXHAUSTED, INTERRUPTED, FAILED = 0, 1, 2
NEW_PROBLEM = -1  # as a depth
# In place of a slot to branch on: the node is closed, has changed, or can be neither.
_CLOSED, _CHANGED, _STUCK = -1, -2, -3
_NEARLY_WHOLE = 1e-6
# The limit goes this share below the cost of a solution with continuous variables.
_RELATIVE_DECREMENT = 1e-10
# Propagation runs while it has credit, which it earns by changes. A node without it earns 1.
_PROPAGATION_COST, _PROPAGATION_GAIN, _MAX_CREDIT = 16, 32, 800


@kernel
def search(model: Model, stack: Stack, space: Workspace, max_work: int) -> int:
    """Make or go on with one pass from the root. After it, nothing is left up to the limit."""
    # A kernel would release the arrays of each `Node`, whose references a step has not counted.
    return _search(model, stack, space, max_work)


@step
def _search(model: Model, stack: Stack, space: Workspace, max_work: int) -> int:
    """A node's first branch is a copy one level down. The node itself becomes the second."""
    state = space.state[0]
    if state["depth"] == NEW_PROBLEM:
        reload_root(model, node_at(stack, 0), space)
        state["depth"] = state["pivots"] = 0
    while True:
        depth = state["depth"]
        node = node_at(stack, depth)
        if depth == 0:
            state["limit"] = state["ceiling"]
        status = solve_lp(model, node, space, state["limit"], max_work)
        if status == PAUSED:
            return INTERRUPTED
        state["work"] += 100 + 8 * (node.shape[END] - node.shape[FIRST])
        state["root_pivots"] += state["pivots"] if depth == 0 else 0
        state["pivots"] = 0
        index, value, is_up_first = _CLOSED, 0.0, False
        if status != PRUNED:
            index = 0 if depth == 0 else _narrow(model, node, space, status == SOLVED)
        if index == 0 and depth > 0:
            index, value, is_up_first = _choose_branch(model, node, space, status == SOLVED)
        if index == _STUCK or (index >= 0 and not push(stack, node, depth, state)):
            return FAILED
        if index == _CLOSED:
            state["depth"] = max(depth - 1, 0)
            if depth <= 1:
                return EXHAUSTED
        elif depth == 0:
            _set_limit(state, node.slots[node.m]["value"])
        elif index >= 0:
            child, slot = node_at(stack, depth + 1), node.slots[index]
            lower, upper = slot["lower"], slot["upper"]
            restrict(node if is_up_first else child, index, lower, value)
            restrict(child if is_up_first else node, index, value + 1, upper)


@inlined
def _set_limit(state: Any, root_value: float) -> None:
    """A low limit keeps the core small. If nothing is below it, the next pass has a higher."""
    state["root_value"] = root_value
    if root_value + max(1.5 * state["gap"], state["single_pass_gap"]) < state["ceiling"]:
        limit, grid = root_value + state["gap"], state["grid"]
        state["limit"] = min(state["ceiling"], np.ceil(limit / grid) * grid if grid > 0 else limit)


@inlined
def _narrow(model: Model, node: Node, space: Workspace, is_solved: bool) -> int:
    """Prune the node or fix variables. 0 means that it is left to branch."""
    state = space.state[0]
    gap = state["limit"] - safe_bound(model, node, space, node.m, 0.0, 1.0)
    if gap < 0:
        return _CLOSED
    fix_by_reduced_cost(model, node, space, gap)
    if state["propagation_credit"] < 0 and is_solved:
        state["propagation_credit"] += 1
        return 0
    result = propagate(model, node, space)
    change = _PROPAGATION_GAIN * (result != UNCHANGED) - _PROPAGATION_COST
    state["propagation_credit"] = min(state["propagation_credit"] + change, _MAX_CREDIT)
    return _CLOSED if result == INFEASIBLE else _CHANGED if result == CUT_OFF else 0


@inlined
def _choose_branch(
    model: Model, node: Node, space: Workspace, is_solved: bool
) -> tuple[int, float, bool]:
    """The slot, the highest value of its lower branch, and whether the upper one comes first."""
    limit = space.state[0]["limit"]
    gap = limit - node.slots[node.m]["value"]
    index, down_ratio, up_ratio, is_whole = _highest_penalties(model, node, space, gap)
    result = _take_solution(model, node, space) if is_whole or not is_solved else 0
    if result != 0:
        return result, 0.0, False
    if index < 0:
        return _any_branch(model, node)
    slot = node.slots[index]
    value, lower, upper = np.floor(slot["value"]), slot["lower"], slot["upper"]
    down, up = down_ratio * (slot["value"] - value), up_ratio * (value + 1 - slot["value"])
    if max(down, up) > gap:
        # The worse branch can be pruned here, without a copy.
        slot["lower"], slot["upper"] = (lower, value) if up < down else (value + 1, upper)
        length = down_ratio if up < down else -up_ratio
        if safe_bound(model, node, space, index, length, 1.0) > limit:
            slot["lower"], slot["upper"] = (value + 1, upper) if up < down else (lower, value)
            return _CHANGED, 0.0, False
        slot["lower"], slot["upper"] = lower, upper
    return index, value, up < down


@inlined
def _highest_penalties(
    model: Model, node: Node, space: Workspace, gap: float
) -> tuple[int, float, float, bool]:
    """The fractional variable with the largest product of penalties (Driebeek, 1966), or -1.

    With it come its penalties for a unit down and up, and whether all are nearly whole.
    """
    costs, columns, inverses = node.tableau[0], node.slots[node.m + 1 :], space.inverses
    for column in range(column_count(node)):
        is_free = columns[column]["lower"] < columns[column]["upper"]
        inverses[column] = is_free / (max(costs[column], 0.0) + 1e-12)
    most, least = 2 * abs(gap), 1e-4 * max(gap, 1e-12)
    best, chosen, down_ratio, up_ratio, furthest = -1.0, -1, 0.0, 0.0, 0.0
    for index in range(node.shape[FIRST], node.m):
        slot = node.slots[index]
        below = slot["value"] - np.floor(slot["value"])
        is_inside = slot["lower"] < slot["value"] < slot["upper"]
        if not (is_inside and model.is_integer[slot["variable"]]):
            continue
        if min(below, 1 - below) <= FEASIBILITY:
            continue
        furthest = max(furthest, min(below, 1 - below))
        entries, rise, fall = node.tableau[node.m - index], 1e-30, -1e-30
        for column in range(column_count(node)):
            slope = entries[column] * inverses[column]
            rise, fall = max(rise, slope), min(fall, slope)
        space.state[0]["work"] += 20 + column_count(node)
        down = min(below / -fall, most) + least * below
        up = min((1 - below) / rise, most) + least * (1 - below)
        if down * up > best:
            best, chosen, down_ratio, up_ratio = down * up, index, -1 / fall, 1 / rise
    return chosen, down_ratio, up_ratio, furthest < _NEARLY_WHOLE


@step
def _any_branch(model: Model, node: Node) -> tuple[int, float, bool]:
    """Where rounding leaves a node with neither a bound nor a fraction, enumeration goes on."""
    has_continuous = False
    for index in range(node.shape[FIRST], node.shape[END]):
        slot = node.slots[index]
        if slot["variable"] < len(model.costs) and slot["lower"] < slot["upper"]:
            if model.is_integer[slot["variable"]]:
                return index, np.floor((slot["lower"] + slot["upper"]) / 2), False
            has_continuous = True
    return _STUCK if has_continuous else _CLOSED, 0.0, False


@step
def _take_solution(model: Model, node: Node, space: Workspace) -> int:
    """Round the LP's solution, and keep it if the model's own numbers show it to be better.

    0 means that it is not.
    """
    n, m, state = len(model.costs), node.m, space.state[0]
    vector, activity = space.vector, space.least
    for index in range(node.shape[FIRST], node.shape[END]):
        slot = node.slots[index]
        if slot["variable"] < n:
            value = slot["value"] if index < m else resting_value(slot)
            value = np.rint(value) if model.is_integer[slot["variable"]] else value
            is_inside = slot["lower"] <= value <= slot["upper"]
            nearest = slot["upper"] if value > slot["upper"] else slot["lower"]
            vector[slot["variable"]] = value if is_inside else nearest
    for row in range(m + 1):
        activity[row] = 0.0
    size = terms = 0.0
    for variable in range(n):
        if vector[variable] != 0:
            activity[m] += vector[variable] * model.costs[variable]
            size, terms = size + abs(vector[variable] * model.costs[variable]), terms + 1
            for entry in range(model.starts[variable], model.starts[variable + 1]):
                activity[model.rows[entry]] += vector[variable] * model.values[entry]
    state["work"] += 2 * n + len(model.values) // 2
    cost, grid = activity[m], state["grid"]
    if cost > state["limit"] + min(model.margins[m], EPSILON * (terms + 4) * size):
        return 0
    for row in range(m):
        margin = model.margins[row]
        if not model.lower[n + row] - margin <= activity[row] <= model.upper[n + row] + margin:
            return 0
    if cost >= state["cost"]:
        return _STUCK  # floats cannot tell whether it is better
    for variable in range(n):
        space.best[variable] = vector[variable]
    level = np.rint(cost / grid) * grid if grid > 0 else cost - _RELATIVE_DECREMENT * abs(cost)
    state["cost"], state["limit"] = cost, min(state["limit"], level - state["decrement"])
    state["solutions"] += 1
    return _CHANGED
