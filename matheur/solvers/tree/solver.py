"""The tree behind the interface of all MIP solvers."""

import math

import numpy as np
from scipy.sparse import csr_array

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.runtime.tiers import Tier
from matheur.solvers import gateway
from matheur.solvers.program import MipAnswer, Program, row_maxima
from matheur.solvers.tree import search
from matheur.solvers.tree.bounds import EPSILON
from matheur.solvers.tree.nodes import SLOT, STATE, Model, Stack, Workspace

_WHOLE_FLOATS = 2.0**52
# How far a solution may break a row with continuous variables, once that is scaled.
_CONTINUOUS_MARGIN = 1e-8
# Costs of continuous variables are told apart to about this.
_CONTINUOUS_DECREMENT = 3e-7
_MAX_DEPTH, _MAX_SLOTS, _MAX_TABLEAU_ENTRIES = 2000, 5 * 10**6, 64 * 10**6
# Errors add up in the root's tableau, which starts afresh after this many pivots for each row.
_ROOT_PIVOTS_PER_ROW = 200
# The most that the perturbation of the costs adds up to, in their steps.
_PERTURBATION = 0.01
_GAP_GROWTH = 1.6  # from pass to pass
# The work between two looks at the clock, in plain Python and compiled.
_SLICES = (100_000, 20_000_000)
# Entries of the root's tableau: for a start in plain Python, and at all.
_MAX_TINY_ENTRIES, _MAX_ROOT_ENTRIES = 1000, 400_000
TIER = Tier(patience=2.0)


def fits(program: Program) -> bool:
    """Whether a dense tableau of the whole program is small enough."""
    return math.prod(program.matrix.shape) <= _MAX_ROOT_ENTRIES


def new_room(entries: int = _MAX_TABLEAU_ENTRIES) -> Floats:
    """For the tableaus of a search. Only the part that is used takes memory."""
    return np.empty(min(entries, _MAX_TABLEAU_ENTRIES))


class Gaps:
    """How far above the root's value the recent optima lay, and the ceilings that had none."""

    def __init__(self) -> None:
        self.first, self.single_pass = 0.0, 0.0
        self._optima, self._empty_gap, self._empty_share = 0, 0.0, 0.0

    def note(self, gap: float, is_empty: bool) -> None:
        self._empty_share += (is_empty - self._empty_share) / 20
        if is_empty:
            self._empty_gap += (gap - self._empty_gap) / 10
        else:
            self._optima += 1
            self.first += (1.2 * gap - self.first) / min(self._optima, 5)
        # Where most solves find nothing, passes below the ceiling are in vain.
        self.single_pass = 6 * self._empty_share**2 * self._empty_gap


class TreeSolver:
    """For a program whose variables all have finite bounds. Its answers rest on no tolerance if
    they are all integer.

    Costs of integer variables alone are told apart to the nearest whole number. `minimise` also
    stops when `work` reaches `max_work`, and goes on from there if it is asked the same again.
    """

    def __init__(
        self, program: Program, gaps: Gaps | None = None, room: Floats | None = None
    ) -> None:
        self.is_careful, self.max_work = False, math.inf
        self._program = program
        matrix, m, n = program.matrix, *program.matrix.shape
        TIER.is_compiled |= m * n > _MAX_TINY_ENTRIES
        self._reach = np.maximum(np.abs(program.lower), np.abs(program.upper))
        self._column_count = int(np.bincount(matrix.indices, minlength=1).max())
        self._scales, errors, margins = self._row_numbers(matrix)
        scaled = csr_array(matrix.multiply(self._scales[:, None]))
        middle, radius = (program.lower + program.upper) / 2, (program.upper - program.lower) / 2
        spread = abs(scaled) @ radius + margins
        self._least, self._most = scaled @ middle - spread, scaled @ middle + spread
        columns = scaled.tocsc()
        self._model = Model(
            columns.indptr.astype(np.uint32),
            columns.indices.astype(np.uint32),
            columns.data,
            np.zeros(n),
            np.zeros(n),
            np.r_[program.lower, np.maximum(self._least, self._scales * program.row_lower), 0],
            np.r_[program.upper, np.minimum(self._most, self._scales * program.row_upper), 0],
            np.r_[program.is_integer, np.zeros(m + 1, dtype=bool)],
            np.append(errors, 0),
            np.append(margins, 0),
        )
        depth = max(2, min(_MAX_DEPTH, _MAX_SLOTS // (n + m + 1)))
        self._stack = Stack(
            new_room(depth * (m + 1) * n) if room is None else room,
            np.zeros((depth, 5), dtype=np.int64),
            np.empty((depth, n + m + 1), SLOT),
            np.empty((depth, m + 1)),
        )
        sizes = (n, n, n + m + 1, 2 * m + 2, 2 * m + 2, n)
        self._space = Workspace(np.zeros(1, STATE), *map(np.zeros, sizes))
        self._state, self._scaled = self._space.state[0], scaled
        self._costs: Floats | None = None
        self._scale, self._is_open, self._gaps = 1.0, False, gaps or Gaps()
        self._restart_root()

    @property
    def work(self) -> int:
        """In about nanoseconds, and the same on every machine."""
        return int(self._state["work"])

    def set_row_upper(self, row: int, value: float) -> None:
        side, index = min(self._most[row], self._scales[row] * value), len(self._reach) + row
        self._is_open &= bool(self._model.upper[index] == side)
        self._model.upper[index] = side

    def minimise(self, costs: Floats, cutoff: float, budget: Budget) -> MipAnswer:
        """`bound` is a cost up to which nothing is left, and `cutoff` itself is still sought."""
        return gateway.call("the tree", lambda: self._minimise(costs, cutoff, budget), budget)

    def _minimise(self, costs: Floats, cutoff: float, budget: Budget) -> MipAnswer:
        state, model = self._state, self._model
        if costs is not self._costs:
            self._set_costs(costs)
        if (model.lower > model.upper).any():
            return MipAnswer("infeasible", bound=cutoff)
        ceiling = min(cutoff * self._scale, self._highest)
        if self._is_open and ceiling <= state["ceiling"]:
            state["limit"] = min(state["limit"], ceiling)
            if state["cost"] > ceiling:
                state["solutions"], state["cost"] = 0, math.inf
        else:
            self._begin()
        state["ceiling"], self._is_open = ceiling, True
        while (status := self._run(budget)) == search.EXHAUSTED:
            if state["solutions"] or state["limit"] >= ceiling:
                break
            self._proven = float(state["limit"])
            state["gap"] = _GAP_GROWTH * max(state["gap"], state["limit"] - state["root_value"])
        self._is_open = status == search.INTERRUPTED
        if status == search.FAILED:
            self._restart_root()
            return MipAnswer("stopped")
        solutions = (self._space.best.copy(),) if state["solutions"] else ()
        value = float(state["cost"]) / self._scale
        if self._is_open:
            return MipAnswer("stopped", solutions, value, self._proven / self._scale)
        if not math.isnan(root_value := float(state["root_value"])):
            gap = (float(state["cost"]) if solutions else ceiling) - root_value
            self._gaps.note(max(gap, float(state["decrement"])) / self._scale, not solutions)
        if not solutions:
            return MipAnswer("infeasible", bound=cutoff)
        return MipAnswer("optimal", solutions, value, float(state["limit"]) / self._scale)

    def _run(self, budget: Budget) -> int:
        while True:
            until = int(min(self.max_work, self.work + _SLICES[TIER.is_compiled]))
            status = TIER.call(search.search, self._model, self._stack, self._space, until)
            if status != search.INTERRUPTED or self.work >= self.max_work or budget.stop_reason:
                return status

    def _begin(self) -> None:
        state = self._state
        if state["root_pivots"] > _ROOT_PIVOTS_PER_ROW * (len(self._scales) + 10):
            self._restart_root()
        state["depth"], state["solutions"], state["cost"] = search.NEW_PROBLEM, 0, math.inf
        state["gap"] = self._scale * self._gaps.first or 0.01  # scaled costs are at most 1
        state["single_pass_gap"] = self._scale * self._gaps.single_pass
        state["root_value"] = math.nan
        self._proven = -math.inf

    def _restart_root(self) -> None:
        """Make every row's activity basic."""
        (m, n), stack = self._scaled.shape, self._stack
        stack.shapes[0] = (0, m + 1 + n, 0, m + 1, n)
        stack.tableaus[n : (m + 1) * n] = self._scaled.toarray()[::-1].ravel()
        stack.slots[0]["variable"] = np.roll(np.arange(n + m + 1), m + 1)
        stack.slots[0]["direction"], stack.fixed[0], self._state["root_pivots"] = 1.0, 0.0, 0

    def _set_costs(self, costs: Floats) -> None:
        model, state = self._model, self._state
        scales, errors, margins = self._row_numbers(csr_array(costs[None]), is_objective=True)
        self._scale = scale = float(scales[0])
        model.costs[:], model.errors[-1], model.margins[-1] = scale * costs, errors[0], margins[0]
        self._highest = float(np.abs(model.costs) @ self._reach + margins[0])
        if costs[~self._program.is_integer].any():
            state["grid"], state["decrement"] = 0.0, scale * _CONTINUOUS_DECREMENT
        else:
            state["grid"], state["decrement"] = scale, scale if margins[0] == 0 else scale / 2
        shares = np.random.default_rng(0).uniform(0.5, 1, len(costs)) / (self._reach + 1)
        model.perturbed_costs[:] = model.costs + _PERTURBATION * state["grid"] * shares / len(costs)
        self._gaps = self._gaps if self._costs is None else Gaps()
        self._costs, self._is_open = costs, False

    def _row_numbers(
        self, matrix: csr_array, is_objective: bool = False
    ) -> tuple[Floats, Floats, Floats]:
        """The factor of each row, a power of two, and then its `errors` and `margins`."""
        sizes, is_integer = abs(matrix), self._program.is_integer
        is_continuous = ~is_integer[matrix.indices]
        largest = row_maxima(matrix, sizes.data)
        continuous = row_maxima(matrix, sizes.data * is_continuous)
        is_mixed = continuous > 0
        scales = 2.0 ** -np.frexp(np.where(is_mixed & (not is_objective), continuous, largest))[1]
        magnitudes, counts = sizes @ self._reach, np.diff(matrix.indptr) + 4
        is_whole = (
            ~is_mixed & (row_maxima(matrix, sizes.data % 1) == 0) & (magnitudes < _WHOLE_FLOATS)
        )
        # Continuous variables are dropped at 0 alone, so they add no error to the fixed activity.
        fixed = np.where(is_whole, 0.0, counts * (sizes @ (self._reach * is_integer)))
        errors = EPSILON * scales * ((self._column_count + 4) * magnitudes + fixed)
        margins = np.where(is_whole, 0.0, EPSILON * scales * counts * magnitudes)
        if not is_objective:
            margins += _CONTINUOUS_MARGIN * is_mixed
        return scales, errors, margins
