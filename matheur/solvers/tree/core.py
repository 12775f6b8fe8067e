"""The tree on a large program: a warm LP in HiGHS fixes what it can, and the tree gets the core."""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from matheur.core.arrays import Bools, Floats, Ints
from matheur.core.budget import Budget
from matheur.solvers.highs_session import NoOptimumError
from matheur.solvers.lp import DUAL, LinearProgram
from matheur.solvers.program import MipAnswer, Program
from matheur.solvers.tree.bounds import EPSILON
from matheur.solvers.tree.solver import Gaps, TreeSolver, new_room

MAX_CORE_ENTRIES = 2_000_000
# The first core is for a gap this many times the usual one, and each later one for as many more.
_GAP_GROWTH = 1.6
# Work, in the tree's units: of a solve and of a core, for each nonzero, and for each iteration.
_SETUP_WORK, _NONZERO_WORK, _ITERATION_WORK = 1_000_000, 50, 20_000


class CoreSolver:
    """As `TreeSolver`. The last `soft_rows` are those whose sides change.

    The LP may break those at a price, so it always has duals. Any duals give a valid bound.
    """

    def __init__(self, program: Program, soft_rows: int) -> None:
        self.is_careful, self.work, self.max_work = False, 0, math.inf
        self._program = replace(program, row_upper=program.row_upper.copy())
        self._columns, self._sizes = program.matrix.tocsc(), abs(program.matrix)
        self._reach = np.maximum(np.abs(program.lower), np.abs(program.upper))
        self._origin = program.matrix @ program.lower  # the LP's variables start at 0
        self._soft_rows, self._lp = soft_rows, LinearProgram(simplex_strategy=DUAL)
        m, n = program.matrix.shape
        self._lp.add_rows(program.row_lower - self._origin, program.row_upper - self._origin)
        self._lp.add_columns(np.zeros(n), csr_array(self._columns.T))
        self._lp.add_columns(np.zeros(soft_rows), -np.eye(soft_rows, m, m - soft_rows))
        self._lp.set_upper_bounds(program.upper - program.lower)
        self._costs: Floats | None = None
        self._gaps, self._room = Gaps(), new_room()

    def set_row_upper(self, row: int, value: float) -> None:
        self._program.row_upper[row] = value
        self._lp.set_row_bounds(row, -math.inf, value - self._origin[row])

    def minimise(self, costs: Floats, cutoff: float, budget: Budget) -> MipAnswer:
        highest = float(np.abs(costs) @ self._reach) + 1
        if costs is not self._costs:
            prices = np.append(costs, np.full(self._soft_rows, 1000 * np.abs(costs).max() + 1))
            self._lp.set_costs(np.arange(len(prices)), prices)
            self._costs, self._gaps = costs, Gaps()
        try:
            duals = self._lp.solve(budget).duals
        except NoOptimumError:
            return MipAnswer("stopped")
        finally:
            self._charge(self._program.matrix.nnz, self._lp.iterations)
        bound, reduced_costs = self._safe_bound(costs, duals)
        ceiling, proven = min(cutoff, highest), -math.inf
        gap = _GAP_GROWTH * (self._gaps.first or 0.01 * np.abs(costs).max()) or 1.0
        while bound <= ceiling and proven < ceiling:
            limit = ceiling if bound + 1.2 * gap > ceiling else math.ceil(bound + gap)
            core, columns = self._core(reduced_costs, limit - bound)
            if self.work >= self.max_work or math.prod(core.matrix.shape) > MAX_CORE_ENTRIES:
                return MipAnswer("stopped", bound=proven)
            tree = TreeSolver(core, self._gaps, self._room)
            tree.max_work = self.max_work - self.work
            answer = tree.minimise(costs[columns], limit, budget)
            self.work += tree.work
            self._charge(math.prod(core.matrix.shape) // 20, 0)
            if answer.status != "infeasible":
                vectors = tuple(_spread(each, columns, len(costs)) for each in answer.solutions)
                return answer._replace(solutions=vectors, bound=max(proven, answer.bound))
            proven, gap = limit, _GAP_GROWTH * (limit - bound)
        return MipAnswer("infeasible", bound=cutoff)

    def _safe_bound(self, costs: Floats, duals: Floats) -> tuple[float, Floats]:
        """As `bounds.safe_bound`, with the reduced costs that go with it."""
        program = self._program
        sides = np.where(duals > 0, program.row_lower, program.row_upper)
        is_used = np.isfinite(sides) & np.isfinite(duals)
        duals, sides = np.where(is_used, duals, 0.0), np.where(is_used, sides, 0.0)
        reduced = costs - duals @ program.matrix
        total = duals @ sides + np.minimum(reduced * program.lower, reduced * program.upper).sum()
        size = np.abs(duals) @ (np.abs(sides) + self._sizes @ self._reach)
        size += np.abs(costs) @ self._reach
        return float(total - EPSILON * 2 * sum(program.matrix.shape) * size), reduced

    def _core(self, reduced_costs: Floats, gap: float) -> tuple[Program, Ints]:
        """Without the integer columns that are 0 within a gap, and the rows that cannot bind."""
        program = self._program
        with np.errstate(divide="ignore", invalid="ignore"):
            steps = np.floor(gap * (1 + 4 * EPSILON) / np.abs(reduced_costs))
        steps = np.where(program.is_integer & (reduced_costs != 0), steps, np.inf)
        upper = np.minimum(
            program.upper, np.where(reduced_costs > 0, program.lower + steps, np.inf)
        )
        lower = np.maximum(
            program.lower, np.where(reduced_costs < 0, program.upper - steps, -np.inf)
        )
        # Without its continuous columns, the tree would take fractional costs for whole ones.
        is_kept: Bools = (lower != 0) | (upper != 0) | ~program.is_integer
        is_kept[0] = True  # a program needs a column
        columns = np.flatnonzero(is_kept)
        matrix, lower, upper = csr_array(self._columns[:, columns]), lower[columns], upper[columns]
        middle, radius = matrix @ (lower + upper) / 2, abs(matrix) @ (upper - lower) / 2
        can_bind = (middle - radius < program.row_lower) | (middle + radius > program.row_upper)
        can_bind[-1] = True
        rows = np.flatnonzero(can_bind)
        sides = program.row_lower[rows], program.row_upper[rows]
        return Program(matrix[rows], *sides, lower, upper, program.is_integer[columns]), columns

    def _charge(self, nonzeros: int, iterations: int) -> None:
        self.work += _SETUP_WORK + _NONZERO_WORK * nonzeros + _ITERATION_WORK * iterations


def _spread(values: Floats, columns: Ints, size: int) -> Floats:
    vector = np.zeros(size)
    vector[columns] = values
    return vector
