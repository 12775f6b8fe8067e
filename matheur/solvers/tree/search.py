"""The depth-first search: branching, and the check of solutions."""

import numpy as np

from matheur.runtime.tiers import kernel, step
from matheur.solvers.tree.bounds import (
    CUT_OFF,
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
_NEARLY_WHOLE = 1e-6
# The limit goes this share below the cost of a solution with continuous variables.
_RELATIVE_DECREMENT = 1e-10
# Propagation costs a credit of 8 and earns one of 24 by a change. Without credit, a node earns 1.
_PROPAGATION_COST, _PROPAGATION_GAIN, _MAX_CREDIT = 8, 16, 400


@kernel
def search(model: Model, stack: Stack, space: Workspace, max_work: int) -> int:
    """Make or go on with one pass from the root. After it, nothing is left up to the limit."""
    # A kernel would release the arrays of each `Node`, whose references a step has not counted.
    return _search(model, stack, space, max_work)


@step
def _search(model: Model, stack: Stack, space: Workspace, max_work: int) -> int:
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
        state["work"] += 60 + 6 * (node.shape[END] - node.shape[FIRST])
        state["root_pivots"] += state["pivots"] if depth == 0 else 0
        state["pivots"] = 0
        if status != PRUNED and depth == 0:
            _start_pass(space, node.slots[node.m]["value"])
            if not push(stack, node, depth):
                return FAILED
            state["depth"] = 1
            continue
        if status != PRUNED:
            status = _narrow(model, node, space, status)
        if status == CUT_OFF + PAUSED:
            continue
        if status != PRUNED:
            index, value, is_up_first = _choose_branch(model, node, space, status == SOLVED)
            if index == _AGAIN:
                continue
            if index >= 0:
                if not push(stack, node, depth):
                    return FAILED
                child, slot = node_at(stack, depth + 1), node.slots[index]
                lower, upper = slot["lower"], slot["upper"]
                restrict(node if is_up_first else child, index, lower, value)
                restrict(child if is_up_first else node, index, value + 1, upper)
                state["depth"] += 1
                state["nodes"] += 1
                state["work"] += (node.m + 1 - node.shape[FIRST]) * (
                    10 + (node.shape[END] - node.m) // 3
                )
                continue
            if index == _STUCK:
                return FAILED
        state["depth"] = max(depth - 1, 0)
        if depth <= 1:
            return EXHAUSTED


_LEAF, _AGAIN, _STUCK = -1, -2, -3


@step
def _start_pass(space: Workspace, value: float) -> None:
    """A low limit keeps the core small. If nothing is below it, the next pass has a higher."""
    state = space.state[0]
    state["root_value"] = value
    if value + 1.5 * state["gap"] < state["ceiling"]:
        limit = value + state["gap"]
        grid = state["grid"]
        state["limit"] = min(state["ceiling"], np.ceil(limit / grid) * grid if grid > 0 else limit)


@step
def _narrow(model: Model, node: Node, space: Workspace, status: int) -> int:
    state = space.state[0]
    gap = state["limit"] - safe_bound(model, node, space, node.m, 0.0, 1.0)
    if gap < 0:
        return PRUNED
    fix_by_reduced_cost(model, node, space, gap)
    if state["propagation_credit"] < 0 and status == SOLVED:
        state["propagation_credit"] += 1
        return status
    result = propagate(model, node, space)
    gain = 0 if result == UNCHANGED else _PROPAGATION_GAIN
    state["propagation_credit"] = min(
        state["propagation_credit"] + gain - _PROPAGATION_COST, _MAX_CREDIT
    )
    if result == INFEASIBLE:
        return PRUNED
    return CUT_OFF + PAUSED if result == CUT_OFF else status


@step
def _choose_branch(
    model: Model, node: Node, space: Workspace, is_solved: bool
) -> tuple[int, float, bool]:
    """The slot, the highest value of its lower branch, and whether the upper one comes first.

    The choice has the largest product of its two penalties (Driebeek, 1966).
    """
    state, costs, columns = space.state[0], node.tableau[0], node.slots[node.m + 1 :]
    inverses = space.inverses
    for column in range(column_count(node)):
        is_free = columns[column]["lower"] < columns[column]["upper"]
        inverses[column] = is_free / (max(costs[column], 0.0) + 1e-12)
    gap = state["limit"] - node.slots[node.m]["value"]
    floor_penalty = 1e-4 * max(gap, 1e-12)
    best, chosen, furthest = -1.0, -1, 0.0
    down_ratio = up_ratio = down_penalty = up_penalty = 0.0
    for row in range(node.shape[FIRST], node.m):
        slot = node.slots[row]
        if (
            not model.is_integer[slot["variable"]]
            or not slot["lower"] < slot["value"] < slot["upper"]
        ):
            continue
        fraction = slot["value"] - np.floor(slot["value"])
        if min(fraction, 1 - fraction) <= FEASIBILITY:
            continue
        furthest = max(furthest, min(fraction, 1 - fraction))
        entries, rise, fall = node.tableau[node.m - row], 1e-30, -1e-30
        for column in range(column_count(node)):
            slope = entries[column] * inverses[column]
            rise, fall = max(rise, slope), min(fall, slope)
        state["work"] += 20 + column_count(node)
        down, up = fraction / -fall, (1 - fraction) / rise
        score = (min(down, 2 * abs(gap)) + floor_penalty * fraction) * (
            min(up, 2 * abs(gap)) + floor_penalty * (1 - fraction)
        )
        if score > best:
            best, chosen = score, row
            down_ratio, up_ratio, down_penalty, up_penalty = -1 / fall, 1 / rise, down, up
    if (furthest < _NEARLY_WHOLE or not is_solved) and _take_solution(model, node, space):
        return _AGAIN, 0.0, False
    if chosen < 0:
        return _any_branch(model, node)
    slot = node.slots[chosen]
    value, lower, upper = np.floor(slot["value"]), slot["lower"], slot["upper"]
    is_up_first = up_penalty < down_penalty
    if max(down_penalty, up_penalty) > gap:
        # The worse branch can be pruned here, without a copy.
        slot["lower"], slot["upper"] = (lower, value) if is_up_first else (value + 1, upper)
        length = down_ratio if is_up_first else -up_ratio
        if safe_bound(model, node, space, chosen, length, 1.0) > state["limit"]:
            slot["lower"], slot["upper"] = (value + 1, upper) if is_up_first else (lower, value)
            return _AGAIN, 0.0, False
        slot["lower"], slot["upper"] = lower, upper
    return chosen, value, is_up_first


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
    return _STUCK if has_continuous else _LEAF, 0.0, False


@step
def _take_solution(model: Model, node: Node, space: Workspace) -> bool:
    """Round the LP's solution, and keep it if the model's own numbers show it to be better."""
    n, m, state, vector, activity = (
        len(model.costs),
        node.m,
        space.state[0],
        space.vector,
        space.least,
    )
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
    for variable in range(n):
        if vector[variable] != 0:
            activity[m] += vector[variable] * model.costs[variable]
            for entry in range(model.starts[variable], model.starts[variable + 1]):
                activity[model.rows[entry]] += vector[variable] * model.values[entry]
    state["work"] += 2 * n + len(model.values) // 2
    cost, grid = activity[m], state["grid"]
    if cost > state["limit"] + model.margins[m] or cost >= state["cost"]:
        return False
    for row in range(m):
        margin = model.margins[row]
        if not model.lower[n + row] - margin <= activity[row] <= model.upper[n + row] + margin:
            return False
    for variable in range(n):
        space.best[variable] = vector[variable]
    level = np.rint(cost / grid) * grid if grid > 0 else cost - _RELATIVE_DECREMENT * abs(cost)
    state["cost"], state["limit"] = cost, min(state["limit"], level - state["decrement"])
    state["solutions"] += 1
    return True
