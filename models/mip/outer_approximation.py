"""Solves with convex quadratic objectives, by outer approximation (Duran and Grossmann, 1986).

A quadratic part is a sum of squares `y ** 2`, and tangents stand for each (Hijazi, Bonami and
Ouorou, 2014). An LP gains tangents until its optimum is true. A MIP with those that mattered then
bounds the optimum and proposes an integer part, for which the LP does the same.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from matheur.core.arrays import Floats, Ints
from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, InputError
from matheur.models.mip import claims
from matheur.models.mip.checked import SolveResult, without_noise
from matheur.models.mip.criteria import LinearObjective
from matheur.models.mip.early_stop import GapOracle
from matheur.models.mip.logic import widened, with_rows
from matheur.models.mip.problem import MipProblem
from matheur.models.mip.scaling import with_objectives
from matheur.solvers.highs import HighsMip
from matheur.solvers.program import Program
from matheur.solvers.registry import SolverEntry

# No solve with integer variables is asked for a smaller relative gap.
LEAST_GAP = 1e-6
# In levels and relative: what an LP aims at, and what is accepted when it gets no further.
_AIM, _ACCEPTED = (0.01, 1e-10), (10, 1e-8)
_LP_TOLERANCE, _MAX_ROUNDS = 2e-9, 200
# Where the LP is unbounded, tangents are laid this far out.
_REACHES = (1e1, 1e2, 1e3, 1e4, 1e5)
_KEPT_BATCHES = 6


class QuadraticOracle:
    """As a `GapOracle`: a final result's `best` is within the gap of its `floor`."""

    def __init__(self, problem: MipProblem, solver: SolverEntry, gap: float) -> None:
        self.gap = gap
        self.start: Floats | None = None
        self._problem, self._solver = problem, solver
        self._objectives = [each.linear for each in problem.criteria]
        self._program = _with_squares(problem)
        counts = [each.factors.shape[0] for each in problem.quadratic]
        self._owners = np.repeat([each.objective for each in problem.quadratic], counts)
        self._width = len(problem.program.lower)
        self._padding = 0, 2 * len(self._owners)
        # Batches of tangents: the squares, and the values of y at which they touch.
        self._tangents: list[tuple[Ints, Floats]] = []

    def minimise(self, index: int, bounds: Sequence[float], budget: Budget) -> SolveResult:
        solved = SolveResult(evidence={claims.TOLERANCES, *claims.of_options(self._solver)})
        del self._tangents[:-_KEPT_BATCHES]
        try:
            if not self._program.has_crossed_bounds:
                solved.lower = self._cut(self._program, index, bounds, budget, solved)
                if self._program.is_integer.any() and solved.lower < math.inf:
                    self._try_integer_parts(index, bounds, budget, solved)
                solved.floor = math.floor(solved.lower) if solved.lower < math.inf else math.inf
        except BudgetSpentError:
            return solved
        solved.is_final = True
        return solved

    def _try_integer_parts(
        self, index: int, bounds: Sequence[float], budget: Budget, solved: SolveResult
    ) -> None:
        program, objective = self._program, self._objectives[index]
        seen, proposal = set(), self.start
        while True:
            if proposal is not None:
                whole = np.pad(proposal[: self._width], self._padding) + 0.0
                if (key := whole[program.is_integer].tobytes()) in seen:
                    return
                seen.add(key)
                lower = np.where(program.is_integer, whole, program.lower)
                upper = np.where(program.is_integer, whole, program.upper)
                fixed = replace(program, lower=lower, upper=upper)
                if (conditions := self._problem.open_conditions) is not None:
                    fixed = conditions.added_to(fixed, fixed)[0]
                self._cut(fixed, index, bounds, budget, solved)
            if self._is_within_gap(objective, solved):
                return
            oracle = GapOracle(self._master(), self._solver, self.gap / 2)
            master = oracle.minimise(index, bounds, budget)
            solved.evidence |= master.evidence
            if not master.is_final:
                solved.lower = max(solved.lower, master.lower)
                raise BudgetSpentError
            proposal = master.best
            level = math.inf if proposal is None else objective.level(proposal[: self._width])
            solved.lower = max(solved.lower, min(level, master.floor))
            if proposal is None or self._is_within_gap(objective, solved):
                return

    def _is_within_gap(self, objective: LinearObjective, solved: SolveResult) -> bool:
        if solved.best is None:
            return False
        level = objective.level(solved.best)
        return level - solved.lower <= max(self.gap, LEAST_GAP / 2) * abs(level) + 0.5

    def _cut(
        self,
        program: Program,
        index: int,
        bounds: Sequence[float],
        budget: Budget,
        solved: SolveResult,
    ) -> float:
        """Improve `solved` by a relaxation's optimum, if it is feasible. Give the lower bound."""
        objectives = [LinearObjective(np.pad(x.costs, self._padding)) for x in self._objectives]
        pairs = zip(self._objectives, bounds, strict=True)
        sides = [x.side(bound) if x.whole is None else x.cutoff(bound) for x, bound in pairs]
        program = self._with_tangents(with_objectives(program, objectives, sides))
        lp = HighsMip(replace(program, is_integer=np.zeros_like(program.is_integer)), False)
        squares = np.flatnonzero((self._owners == index) | np.isfinite(bounds)[self._owners])
        added: list[tuple[Ints, Floats]] = []
        reaches, lower, vector = iter(_REACHES), -math.inf, None
        for _ in range(_MAX_ROUNDS):
            answer = lp.minimise(objectives[index].costs, math.inf, budget)
            if answer.status == "stopped":
                raise BudgetSpentError
            if answer.status == "infeasible":
                self._tangents += [_joined(added)] if added else []
                return math.inf
            if answer.status == "unbounded":
                if (reach := next(reaches, None)) is None:
                    name = self._problem.objectives[index].name
                    raise InputError(f"the objective {name} has no bound. Bound its variables.")
                added.append((np.tile(squares, 2), np.repeat([reach, -reach], len(squares))))
            else:
                raw, lower = answer.solutions[0], answer.value / self._objectives[index].grain
                y, heights = raw[self._width :].reshape(2, -1)
                vector = without_noise(raw[: self._width]) + 0.0
                for part in self._problem.quadratic:
                    vector[part.column] = part.height(vector)
                short = squares[(y**2 - heights > _LP_TOLERANCE + 1e-12 * y**2)[squares]]
                limits = [lower if k == index else bound for k, bound in enumerate(bounds)]
                if not len(short) or self._keeps(vector, limits, *_AIM):
                    break
                added.append((short, y[short]))
            lp.add_rows(*self._rows(*added[-1]))
        if vector is None:
            return lower
        if added:  # those that bind give the same bound as all
            owners, points = _joined(added)
            distances = np.abs(y[owners] - points)
            nearest = np.full((2, len(y)), np.inf)
            places = (points > y[owners]).astype(int), owners
            np.minimum.at(nearest, places, distances)
            is_kept = distances == nearest[places]
            self._tangents.append((owners[is_kept], points[is_kept]))
        if self._problem.fault(vector) is None and self._keeps(vector, bounds, *_ACCEPTED):
            known = [vector] if solved.best is None else [solved.best, vector]
            solved.best = min(known, key=self._objectives[index].level)
        return lower

    def _keeps(self, vector: Floats, limits: Sequence[float], levels: float, share: float) -> bool:
        quadratic = (each.objective for each in self._problem.quadratic)
        return all(
            self._objectives[k].level(vector) <= limits[k] + levels + share * abs(limits[k])
            for k in quadratic
        )

    def _rows(self, squares: Ints, points: Floats) -> tuple[csr_array, Floats]:
        """`height - 2 * point * y >= -point ** 2`, and the lower sides."""
        count, first = len(squares), self._width + squares
        places = np.tile(np.arange(count), 2), np.append(first, first + len(self._owners))
        shape = count, len(self._program.lower)
        return csr_array((np.append(-2 * points, np.ones(count)), places), shape), -(points**2)

    def _with_tangents(self, program: Program) -> Program:
        if not self._tangents:
            return program
        matrix, lower = self._rows(*_joined(self._tangents))
        return with_rows(program, matrix, lower, np.full(len(lower), np.inf))

    def _master(self) -> MipProblem:
        problem, program = self._problem, self._with_tangents(self._program)
        names = ("a tangent",) * (len(program.row_lower) - len(problem.row_names))
        return replace(
            problem,
            program=program,
            costs=np.pad(problem.costs, ((0, 0), self._padding)),
            row_names=problem.row_names + names,
            quadratic=(),
        )


def _joined(batches: list[tuple[Ints, Floats]]) -> tuple[Ints, Floats]:
    return np.concatenate([x[0] for x in batches]), np.concatenate([x[1] for x in batches])


def _with_squares(problem: MipProblem) -> Program:
    """Columns for each `y = factors @ x`, and then for its square. A part is at least their sum."""
    program, parts = problem.rows.program, problem.quadratic
    width, counts = len(program.lower), [each.factors.shape[0] for each in parts]
    count, owners = sum(counts), np.repeat(np.arange(len(parts)), counts)
    total = width + 2 * count
    program = Program(
        widened(program.matrix, total),
        program.row_lower,
        program.row_upper,
        np.append(program.lower, np.repeat([-np.inf, 0], count)),
        np.append(program.upper, np.full(2 * count, np.inf)),
        np.pad(program.is_integer, (0, 2 * count)),
    )
    factors = vstack([widened(each.factors, width) for each in parts])
    definitions = csr_array(hstack([factors, -eye_array(count, 2 * count)]))
    program = with_rows(program, definitions, np.zeros(count), np.zeros(count))
    sums = np.zeros((len(parts), total))
    sums[owners, width + count + np.arange(count)] = -1
    sums[np.arange(len(parts)), [each.column for each in parts]] = 1
    return with_rows(program, csr_array(sums), np.zeros(len(parts)), np.full(len(parts), np.inf))
