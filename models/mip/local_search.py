"""Pareto local search around the solver's solutions.

A solve that starts from the optimum has only the proof left to do, which on knapsacks is a tenth
of the work. The search knows no structure: it tries each pair of unit moves, and deeper
combinations of the moves in which a solution differs from its neighbours on the front.
"""

import math
from collections.abc import Iterator, Sequence

import moocore
import numpy as np

from matheur.core.arrays import Floats
from matheur.core.budget import Budget, StopReason
from matheur.models.mip.neighbours import Columns, Found, Moves, combine_moves
from matheur.models.mip.problem import MipProblem

_MAX_MOVES_IN_PAIRS = 500
_NEIGHBOURS, _CORE_MOVES, _CORE_DEPTH = 40, 22, 4
_MAX_FOUND = 200
# Work is counted in combinations, so that a run is repeatable. This is the rest of one visit.
_WORK_PER_VISIT = 10_000
# What a new solution costs the driver. With many objectives it adds many boxes, and costs more.
_WORK_PER_NEW_SOLUTION = 50_000
# The rest of the time is for handing in what was found.
_VISIT_SHARE = 0.5


class LocalSearch:
    """An archive of nondominated vectors of a problem that is all in whole numbers."""

    def __init__(self, problem: MipProblem) -> None:
        self._program = program = problem.rows.program
        matrix = program.matrix.tocsc()
        costs = np.array([each.linear.costs for each in problem.criteria]).T.copy()
        starts, rows = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
        self._model = Columns(
            starts, rows, matrix.data, program.row_lower, program.row_upper, costs
        )
        self._levels: Floats = np.empty((0, costs.shape[1]))
        self._vectors: list[Floats] = []
        self._is_visited = self._is_given = self._is_told = np.empty(0, dtype=bool)

    def add(self, vectors: Sequence[Floats]) -> None:
        """Take in feasible vectors that the driver knows already."""
        if vectors:
            self._merge(list(vectors), np.array(vectors) @ self._model.costs, is_given=True)

    def improve(self, work: int, budget: Budget) -> Iterator[Floats]:
        """Visit solutions until all are visited or the work is done, and yield the new ones."""
        room = work // _WORK_PER_NEW_SOLUTION // max(1, self._levels.shape[1] - 2) ** 2
        visits = budget.part(_VISIT_SHARE)
        while work > 0 and (~self._is_told).sum() < room and not _must_stop(visits):
            if not len(unvisited := np.flatnonzero(~self._is_visited)):
                break
            # The solver's solutions come first: they are the best, and lie in new places.
            given = unvisited[self._is_given[unvisited]]
            index = given[-1] if len(given) else unvisited[work % len(unvisited)]
            self._is_visited[index] = True
            vector, levels = self._vectors[index], self._levels[index]
            core, every = self._core_moves(vector, levels), self._all_moves(vector)
            depth = 2 if len(every.columns) <= _MAX_MOVES_IN_PAIRS else 1
            work -= self._visit(vector, levels, every, depth)
            work -= self._visit(vector, levels, core, _CORE_DEPTH)
        for index in np.flatnonzero(~self._is_told):
            if _must_stop(budget):
                return
            self._is_told[index] = True
            yield self._vectors[index]

    def _all_moves(self, vector: Floats) -> Moves:
        down = np.flatnonzero(vector > self._program.lower)
        up = np.flatnonzero(vector < self._program.upper)
        return Moves(np.concatenate([down, up]), np.repeat([-1.0, 1.0], [len(down), len(up)]))

    def _core_moves(self, vector: Floats, levels: Floats) -> Moves:
        offsets = (self._levels - levels) / (np.ptp(self._levels, axis=0) + 1)
        nearest = np.argsort(np.abs(offsets).sum(axis=1), kind="stable")[:_NEIGHBOURS]
        differences = np.array([self._vectors[index] for index in nearest]) - vector
        columns = np.flatnonzero(differences.any(axis=0))
        first = (differences[:, columns] != 0).argmax(axis=0)
        kept = np.argsort(first, kind="stable")[:_CORE_MOVES]
        return Moves(columns[kept], np.sign(differences[first[kept], columns[kept]]))

    def _visit(self, vector: Floats, levels: Floats, moves: Moves, depth: int) -> int:
        path = Found(np.tile(levels, (depth + 1, 1)), np.zeros((1, depth), dtype=np.int64))
        found = Found(np.empty((_MAX_FOUND, len(levels))), np.empty((_MAX_FOUND, depth), np.int64))
        activity = self._program.matrix @ vector
        count = combine_moves(self._model, activity, moves, self._levels, path, found)
        vectors = []
        for chosen in found.moves[:count]:
            vectors.append(vector.copy())
            np.add.at(
                vectors[-1], moves.columns[chosen[chosen >= 0]], moves.signs[chosen[chosen >= 0]]
            )
        if vectors:
            self._merge(vectors, found.levels[:count], is_given=False)
        return (
            math.comb(len(moves.columns), depth) + _WORK_PER_VISIT + len(vector) + self._levels.size
        )

    def _merge(self, vectors: list[Floats], levels: Floats, is_given: bool) -> None:
        levels, vectors = np.vstack([self._levels, levels]), self._vectors + vectors
        added = len(vectors) - len(self._vectors)
        kept = np.flatnonzero(moocore.is_nondominated(levels, keep_weakly=False))
        self._levels, self._vectors = levels[kept], [vectors[index] for index in kept]
        self._is_visited = np.append(self._is_visited, np.zeros(added, dtype=bool))[kept]
        self._is_told = np.append(self._is_told, np.full(added, is_given))[kept]
        self._is_given = np.append(self._is_given, np.full(added, is_given))[kept]


def _must_stop(budget: Budget) -> bool:
    """The count of a budget is of solves, and the search makes none."""
    return budget.stop_reason in (StopReason.INTERRUPTED, StopReason.TIME_LIMIT)
