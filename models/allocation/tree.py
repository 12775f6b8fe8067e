"""Branch-and-bound that follows the simulation: each level gives the next arrival a team.

Later tasks queue behind earlier ones, so the times of a staffed task are final. A node is dropped
only if, for each gap between two steps of the front, a bound shows that it cannot get below it.
"""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Bools, Ints
from matheur.heuristics.biobjective import Archive2D, count_up_to
from matheur.models.allocation.arrays import Arrays
from matheur.models.allocation.bounds import SLACK, UNREACHABLE, Bounds, Chains
from matheur.models.allocation.front import offer
from matheur.models.allocation.teams import Teams
from matheur.runtime.jit import as_int, kernel, step

_STAFFED = -1
# More than any plan costs, but well below what a table answers for a chain that does not fit.
_ANY_COST = UNREACHABLE // 4


class Tree(NamedTuple):
    """The path to the present node, a row for each depth. It seeks durations over `floor`."""

    floor: int
    depth: Ints  # -1 when the search has ended
    genome: Bools
    free: Ints
    ready: Ints
    awaited: Ints
    allowance: Ints  # by relaxation: the chain of `task` must have a lower penalised cost
    length: Ints  # by team, as noted at the last node at which its task was still to staff
    others: Ints  # by relaxation, for the present node alone
    head: Ints  # by task, for the present node alone: where the time of its chain begins
    fronts: Ints  # for the present node alone: the first task that is left of each chain
    cost: Ints
    duration: Ints
    task: Ints  # the next to arrive
    cursor: Ints  # the rank of its next team, or -1 before the node is opened
    deadline: Ints  # the longest duration that may still give a new point
    room: Ints  # the time that this leaves to the chain of `task`


def new_tree(arrays: Arrays, bounds: Bounds, floor: int) -> Tree:
    levels, (relaxations, teams) = len(arrays.release) + 1, bounds.penalised.shape
    paths = (levels, arrays.num_employees), (levels, levels - 1), (levels, levels - 1)
    shapes = [*paths, (levels, relaxations), teams, relaxations, *[levels] * 8]
    depth, genome = np.zeros(1, dtype=np.int64), np.zeros(len(arrays.employee), dtype=np.bool_)
    tree = Tree(floor, depth, genome, *(np.zeros(shape, dtype=np.int64) for shape in shapes))
    tree.ready[0], tree.awaited[0] = arrays.release, arrays.num_predecessors
    tree.deadline[0], tree.cursor[0] = bounds.top, -1
    return tree


@step
def _dispatch(arrays: Arrays, teams: Teams, tree: Tree, depth: int, team: int) -> None:
    """Make the child in which the next arrival gets this team."""
    task, child = tree.task[depth], depth + 1
    now = end = tree.ready[depth, task]
    for employee in range(arrays.num_employees):
        tree.free[child, employee] = tree.free[depth, employee]
    first = arrays.first_gene[task]
    for gene in range(first, arrays.first_gene[task + 1]):
        share, employee = teams.shares[team, gene - first], arrays.employee[gene]
        tree.genome[gene] = share > 0
        if share > 0:
            tree.free[child, employee] = max(tree.free[depth, employee], now) + share
            end = max(end, tree.free[child, employee])
    for other in range(len(arrays.release)):
        tree.ready[child, other] = tree.ready[depth, other]
        tree.awaited[child, other] = tree.awaited[depth, other]
    tree.awaited[child, task] = _STAFFED
    for arc in range(arrays.first_successor[task], arrays.first_successor[task + 1]):
        after = arrays.successors[arc]
        tree.ready[child, after] = max(tree.ready[child, after], end)
        tree.awaited[child, after] -= 1
    so_far = tree.duration[depth]
    tree.duration[child] = so_far + end - now if arrays.is_sum else max(so_far, end)
    tree.cost[child] = tree.cost[depth] + teams.cost[team]
    tree.deadline[child], tree.cursor[child] = tree.deadline[depth], -1


@step
def _find_heads(arrays: Arrays, chains: Chains, tree: Tree, depth: int) -> int:
    """Find the next arrival, and the fronts of the chains with their heads. Returns their count."""
    ready, awaited, head = tree.ready[depth], tree.awaited[depth], tree.head
    none = len(chains.after)
    arrival, count, least = none, 0, tree.duration[depth]
    for task in range(none):
        head[task] = ready[task]
        if awaited[task] == 0 and (arrival == none or ready[task] < ready[arrival]):
            arrival = task
        before = chains.before[task]
        if awaited[task] != _STAFFED and (before == none or awaited[before] == _STAFFED):
            tree.fronts[count] = task
            count += 1
            least += chains.rest[task]
    tree.task[depth] = arrival
    if arrays.is_sum:
        for index in range(count):
            head[tree.fronts[index]] = least - chains.rest[tree.fronts[index]]
        return count
    for task in arrays.order:
        if awaited[task] != _STAFFED:
            for arc in range(arrays.first_successor[task], arrays.first_successor[task + 1]):
                after = arrays.successors[arc]
                head[after] = max(head[after], head[task] + chains.shortest[task])
    return count


@step
def _note_lengths(arrays: Arrays, teams: Teams, tree: Tree, depth: int, task: int) -> None:
    """Note how long each team takes from the task's head on, behind the work that is queued."""
    first, count = arrays.first_gene[task], arrays.first_gene[task + 1] - arrays.first_gene[task]
    start = tree.ready[depth, task] if arrays.is_sum else tree.head[task]
    # In the sum of times, a task that arrives later than we know waits less.
    is_known = not arrays.is_sum or tree.awaited[depth, task] == 0
    for team in range(teams.first[task], teams.first[task + 1]):
        tree.length[team] = teams.longest[team]
    for candidate in range(count):
        wait = tree.free[depth, arrays.employee[first + candidate]] - start
        for team in range(teams.first[task], teams.first[task + 1] if is_known and wait > 0 else 0):
            share = teams.shares[team, candidate]
            tree.length[team] = max(tree.length[team], wait + share if share > 0 else 0)


@step
def _constant_term(bounds: Bounds, tree: Tree, depth: int, relaxation: int, deadline: int) -> int:
    """The cost so far, less the duals times the time that is left."""
    now, free = tree.ready[depth, tree.task[depth]], tree.free[depth]
    worth = bounds.time_duals[relaxation] * (deadline - tree.duration[depth])
    for employee in range(len(free)):
        left = max(deadline - max(free[employee], now), 0)
        worth += bounds.capacity_duals[relaxation, employee] * left
    return as_int(tree.cost[depth] - as_int(np.ceil(worth * (1 + SLACK))))


@step
def _chain_with(
    bounds: Bounds, tree: Tree, relaxation: int, team: int, task: int, room: int
) -> int:
    """The least penalised cost of the chain from `task` on, if that gets this team."""
    left = room - tree.length[team]
    if left < bounds.chains.tail[task]:
        return UNREACHABLE
    queueing = bounds.time_duals[relaxation] * (tree.length[team] - bounds.teams.longest[team])
    later = bounds.tables[relaxation, bounds.chains.after[task], left >> bounds.shift]
    return as_int(bounds.penalised[relaxation, team] + as_int(queueing * (1 - SLACK)) + later)


@step
def _chain(bounds: Bounds, tree: Tree, relaxation: int, task: int, room: int) -> int:
    """The same for the best team."""
    best = UNREACHABLE
    later = bounds.tables[relaxation, bounds.chains.after[task], room >> bounds.shift]
    for rank in range(bounds.teams.first[task], bounds.teams.first[task + 1]):
        team = bounds.ranked[relaxation, rank]
        if bounds.penalised[relaxation, team] + later >= best:
            break
        best = min(best, _chain_with(bounds, tree, relaxation, team, task, room))
    return best


@step
def _table_bound(
    bounds: Bounds, tree: Tree, depth: int, count: int, deadline: int, enough: int
) -> int:
    """No plan below this node that meets the deadline costs less. Queues are left out."""
    best = as_int(0)
    for relaxation in range(len(bounds.time_duals)):
        total = _constant_term(bounds, tree, depth, relaxation, deadline)
        for task in tree.fronts[:count]:
            if deadline < tree.head[task]:
                return UNREACHABLE
            total += bounds.tables[relaxation, task, (deadline - tree.head[task]) >> bounds.shift]
        best = max(best, total)
        if best >= enough:
            break
    return best


@step
def _queue_bound(
    bounds: Bounds, tree: Tree, depth: int, count: int, deadline: int, enough: int
) -> int:
    """The same with the present queues. It leaves in `others` all but the arrival's own chain."""
    best = as_int(0)
    for relaxation in range(len(bounds.time_duals)):
        total = tree.others[relaxation] = _constant_term(bounds, tree, depth, relaxation, deadline)
        for task in tree.fronts[:count]:
            cost = _chain(bounds, tree, relaxation, task, deadline - tree.head[task])
            total += cost
            tree.others[relaxation] += cost if task != tree.task[depth] else 0
        best = max(best, total)
        if best >= enough:
            break
    return best


@step
def _open(arrays: Arrays, bounds: Bounds, archive: Archive2D, tree: Tree, depth: int) -> bool:
    """Whether a new point may lie below this node. If so, note what its chain may spend."""
    count, deadline = _find_heads(arrays, bounds.chains, tree, depth), tree.deadline[depth]
    gap, least, is_queued, is_open = count_up_to(archive, deadline), as_int(0), False, False
    # Gaps are taken by falling deadline, so the bound of one holds for all that follow.
    while deadline > tree.floor and deadline >= tree.duration[depth]:
        upper_bound = archive.second[gap - 1] if gap > 0 else _ANY_COST
        if least < upper_bound:
            least = max(least, _table_bound(bounds, tree, depth, count, deadline, upper_bound))
        if least < upper_bound:
            for task in tree.fronts[: 0 if is_queued else count]:
                _note_lengths(arrays, bounds.teams, tree, depth, task)
            is_queued = True
            least = max(least, _queue_bound(bounds, tree, depth, count, deadline, upper_bound))
        if least < upper_bound:
            if not is_open:
                tree.deadline[depth] = deadline
                tree.room[depth] = deadline - tree.head[tree.task[depth]]
            for relaxation in range(len(bounds.time_duals)):
                spare = upper_bound - tree.others[relaxation]
                earlier = tree.allowance[depth, relaxation]
                tree.allowance[depth, relaxation] = max(spare, earlier) if is_open else spare
            is_open = True
        if gap == 0:
            break
        gap -= 1
        deadline = archive.first[gap] - 1
    return is_open


@step
def _next_team(bounds: Bounds, tree: Tree, depth: int) -> int:
    """The next team with which the arrival's own chain keeps to its allowances, or -1."""
    task, room, allowance = tree.task[depth], tree.room[depth], tree.allowance[depth]
    later = bounds.tables[0, bounds.chains.after[task], room >> bounds.shift]
    for rank in range(tree.cursor[depth], bounds.teams.first[task + 1]):
        team, relaxation = bounds.ranked[0, rank], as_int(0)
        if bounds.penalised[0, team] + later >= allowance[0]:
            break
        while _chain_with(bounds, tree, relaxation, team, task, room) < allowance[relaxation]:
            relaxation += 1
            if relaxation == len(allowance):
                tree.cursor[depth] = rank + 1
                return as_int(team)
    return -1


@kernel
def branch(arrays: Arrays, bounds: Bounds, archive: Archive2D, tree: Tree, nodes: int) -> int:
    """Go on for so many nodes, or to the end or a full archive. Returns how many it made."""
    depth, made = tree.depth[0], 0
    while depth >= 0 and made < nodes and archive.size[0] < len(archive.slots):
        if depth == len(arrays.release):
            offer(archive, tree.cost[depth], tree.duration[depth], tree.genome)
            depth -= 1
            continue
        if tree.cursor[depth] < 0:
            if not _open(arrays, bounds, archive, tree, depth):
                depth -= 1
                continue
            tree.cursor[depth] = bounds.teams.first[tree.task[depth]]
        team = _next_team(bounds, tree, depth)
        if team < 0:
            depth -= 1
        else:
            _dispatch(arrays, bounds.teams, tree, depth, team)
            depth, made = depth + 1, made + 1
    tree.depth[0] = depth
    return made
