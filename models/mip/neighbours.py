"""The kernel of the local search: all ways to combine a few unit moves."""

from typing import NamedTuple

from matheur.core.arrays import Floats, Ints
from matheur.runtime.jit import kernel, step


class Columns(NamedTuple):
    """A program of whole numbers by columns. `costs` has one row a variable."""

    starts: Ints
    rows: Ints
    values: Floats
    row_lower: Floats
    row_upper: Floats
    costs: Floats


class Moves(NamedTuple):
    """Each adds its sign to its column."""

    columns: Ints
    signs: Floats


class Found(NamedTuple):
    """Room for new solutions: their levels, and their moves, which -1 ends."""

    levels: Floats
    moves: Ints


@kernel
def combine_moves(
    model: Columns, activity: Floats, moves: Moves, front: Floats, path: Found, found: Found
) -> int:
    """Find the feasible combinations that neither the front nor an earlier one dominates.

    `path` has one row of levels a depth, and the first is the solution's own. `activity` is
    changed and put back.
    """
    levels, chosen = path.levels, path.moves[0]
    last_depth, count, broken, rival = len(chosen) - 1, 0, 0, 0
    depth, move = 0, 0
    while depth > 0 or move < len(moves.columns):
        if move == len(moves.columns):
            depth -= 1
            move = chosen[depth]
        else:
            column, sign = moves.columns[move], moves.signs[move]
            is_beaten = True  # by the point that beat the last combination, as most are
            for k in range(levels.shape[1]):
                levels[depth + 1, k] = levels[depth, k] + sign * model.costs[column, k]
                is_beaten &= front[rival, k] <= levels[depth + 1, k]
            if is_beaten and depth == last_depth:
                move += 1
                continue
            broken += _shift(model, activity, column, sign)
            chosen[depth] = move
            if broken == 0 and not is_beaten and count < len(found.levels):
                other = _dominator(front, len(front), levels, depth + 1)
                if other >= 0:
                    rival = other
                elif _dominator(found.levels, count, levels, depth + 1) < 0:
                    for k in range(levels.shape[1]):
                        found.levels[count, k] = levels[depth + 1, k]
                    for k in range(len(chosen)):
                        found.moves[count, k] = chosen[k] if k <= depth else -1
                    count += 1
            if depth < last_depth:
                depth, move = depth + 1, move + 1
                continue
        broken += _shift(model, activity, moves.columns[move], -moves.signs[move])
        move += 1
    return count


@step
def _shift(model: Columns, activity: Floats, column: int, sign: float) -> int:
    """Move one variable, and give the change in the number of broken rows."""
    change = 0
    for entry in range(model.starts[column], model.starts[column + 1]):
        row = model.rows[entry]
        lower, upper, before = model.row_lower[row], model.row_upper[row], activity[row]
        activity[row] = after = before + sign * model.values[entry]
        change += int((after < lower) | (after > upper))
        change -= int((before < lower) | (before > upper))
    return change


@step
def _dominator(points: Floats, count: int, levels: Floats, row: int) -> int:
    for index in range(count):
        dominates = True
        for k in range(points.shape[1]):
            dominates &= points[index, k] <= levels[row, k]
        if dominates:
            return index
    return -1
