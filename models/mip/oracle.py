"""Minimising one objective within bounds on all, by whichever solver can be believed.

Where a big-M lets tolerances decide, it is shrunk with the bounds of each solve. If that is not
enough, two solvers must agree. A solver that fails is replaced by the other. Conditions that have
no big-M get one from the bounds of each solve, or else are branched on.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.models.mip import claims
from matheur.models.mip.checked import BranchError, CheckedSolver, SolveResult
from matheur.models.mip.criteria import LinearObjective
from matheur.models.mip.effort import Allowance, Stopwatch
from matheur.models.mip.problem import MipProblem
from matheur.models.mip.rows import Rows
from matheur.models.mip.scaling import (
    has_big_costs,
    is_badly_scaled,
    with_conditions,
    with_least_big_m,
)
from matheur.models.mip.tree_oracle import TreeOracle, suits_tree
from matheur.solvers.registry import AUTO, SolverEntry, find_solver, with_fallbacks

# Branching that one solve may take to get rid of solutions which exist only within tolerances.
_MAX_BRANCHES = 300
# Continuous columns stay in the tree's tableau. Beyond so many entries, SCIP's sparse LP is faster.
_MAX_CONTINUOUS_ENTRIES = 150_000


class Oracle:
    """Its objectives are the problem's, and then `extra`. Bounds are in their levels.

    One that serves a sample need not `confirm` an answer with a second solver.
    """

    def __init__(
        self,
        problem: MipProblem,
        solver: str | SolverEntry,
        extra: LinearObjective | None = None,
        confirm: bool = True,
    ) -> None:
        self.problem, self.solver, self._confirm = problem, find_solver(solver), confirm
        self.objectives = [each.linear for each in problem.criteria]
        self.objectives += [] if extra is None else [extra]
        self._entries = with_fallbacks(self.solver)
        self._rows = problem.tightened_rows
        self._has_big_m = bool(is_badly_scaled(self._rows.program.matrix).any())
        self._has_big_costs = any(map(has_big_costs, self.objectives))
        self._solvers: dict[str, CheckedSolver] = {}
        is_sampled = sum(each.whole is None for each in self.objectives) > 1
        entries = len(problem.program.row_lower) * int((~problem.program.is_integer).sum())
        has_tree = self.solver == AUTO and not is_sampled and entries <= _MAX_CONTINUOUS_ENTRIES
        has_tree = has_tree and suits_tree(problem)
        self._tree = TreeOracle(problem, self.objectives) if has_tree else None
        self._allowance = Allowance(problem.program.matrix.nnz)

    def minimise(self, index: int, bounds: Sequence[float], budget: Budget) -> SolveResult:
        """Raises `SolverError`, or `InputError` if the objective is unbounded."""
        solved = SolveResult()
        try:
            if self._tree is None:
                self._ask_solvers(index, bounds, budget, solved)
            elif not self._ask_tree(self._tree, index, bounds, budget, solved):
                with (watch := Stopwatch()).running(budget, self._allowance.solver_seconds):
                    self._ask_solvers(index, bounds, budget, solved)
                self._allowance.note_solver(watch.seconds)
                # With the optimum known, the tree may yet make the proof its own.
                again = SolveResult(solved.vectors, solved.best)
                with suppress(BudgetSpentError):
                    if self._ask_tree(self._tree, index, bounds, budget, again):
                        solved = again
        except BudgetSpentError:
            if self._has_big_m or self._has_big_costs:
                solved.lower = -math.inf  # nobody has confirmed it
        else:
            solved.is_final = True
        return solved

    def _open(self, rows: Rows, entry: SolverEntry) -> CheckedSolver:
        return CheckedSolver(self.problem, rows, self.objectives, entry)

    def _ask_tree(
        self,
        tree: TreeOracle,
        index: int,
        bounds: Sequence[float],
        budget: Budget,
        solved: SolveResult,
    ) -> bool:
        if not (seconds := self._allowance.seconds()):
            return False
        before = tree.work
        is_closed = tree.minimise(index, bounds, budget, solved, 1e9 * seconds)
        self._allowance.note_tree((tree.work - before) / 1e9, is_closed)
        return is_closed

    def _ask_solvers(
        self, index: int, bounds: Sequence[float], budget: Budget, solved: SolveResult
    ) -> None:
        objective, queue, votes, failure = self.objectives[index], list(self._entries), 0, None
        solved.evidence |= {claims.TOLERANCES, *claims.of_options(self.solver)}
        while queue:
            entry, before = queue.pop(0), solved.best
            try:
                is_doubtful = self._branch(entry, index, bounds, budget, solved)
            except SolverError as error:
                failure, solved.lower = failure or error, -math.inf
                solved.evidence.add(claims.FAILURE + entry.name)
                self._entries.sort(key=entry.__eq__)
                continue
            if not is_doubtful or not self._confirm:
                return
            known, best = math.inf if before is None else objective.level(before), solved.best
            if votes and best is not None and objective.level(best) < known - objective.drift(best):
                # The other solver was wrong. It may still confirm the better solution.
                votes, queue = 0, [each for each in self._entries if each != entry]
            if (votes := votes + 1) == 2:
                solved.evidence.add(claims.AGREEMENT)
                return
        if not votes:
            raise SolverError(f"{failure}. No other solver did better: rescale the model")
        solved.evidence.add(claims.DOUBT)

    def _branch(
        self,
        entry: SolverEntry,
        index: int,
        bounds: Sequence[float],
        budget: Budget,
        solved: SolveResult,
    ) -> bool:
        """Get one solver's answer, and say whether it came from badly scaled rows."""
        nodes, branches, is_doubtful = [self._rows], 0, self._has_big_costs
        conditions, has_branched = self.problem.open_conditions, False
        while nodes:
            limits = list(bounds)
            if solved.best is not None:
                limits[index] = min(limits[index], self.objectives[index].level(solved.best) - 1)
            rows = node = nodes.pop()
            if rows.program.has_crossed_bounds:
                continue
            if self._has_big_m and conditions is None:
                rows = node = with_least_big_m(rows, self.objectives, limits)
            elif conditions is not None:
                rows = with_conditions(rows, conditions, self.objectives, limits)
            if rows.program.has_crossed_bounds:
                continue
            is_doubtful |= self._has_big_m and bool(is_badly_scaled(rows.program.matrix).any())
            # A solver that has raised may be spoilt, or still running, and is not put back.
            kept = self._solvers.pop(entry.name, None) if rows is self._rows else None
            solver = kept or self._open(rows, entry)
            try:
                solver.minimise(index, limits, budget, solved)
            except BranchError as error:
                if (branches := branches + error.is_tolerance) > _MAX_BRANCHES:
                    raise
                nodes, has_branched = nodes + _split(node, error.column, error.value), True
            except BudgetSpentError:
                solved.lower = -math.inf if has_branched else solved.lower
                raise
            if rows is self._rows:
                self._solvers[entry.name] = solver
        return is_doubtful


def _split(rows: Rows, column: int, value: float) -> list[Rows]:
    """Below, above and at the value."""
    program, parts = rows.program, []
    for low, high in ((-np.inf, value - 1), (value + 1, np.inf), (value, value)):
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[column], upper[column] = max(low, lower[column]), min(high, upper[column])
        parts.append(replace(rows, program=replace(program, lower=lower, upper=upper)))
    return parts


def lexicographic(
    oracle: Oracle, order: Sequence[int], bounds: Sequence[float], budget: Budget
) -> SolveResult:
    """Minimise objectives in turn, each within the optima of those before it."""
    bounds, found = list(bounds), SolveResult()
    for index in order:
        objective = oracle.objectives[index]
        if found.best is not None:
            bounds[index] = min(bounds[index], objective.level(found.best) - 1)
        solved = oracle.minimise(index, bounds, budget)
        found.vectors += solved.vectors
        found.evidence |= solved.evidence
        known = [each for each in (found.best, solved.best) if each is not None]
        found.best, found.is_final = min(known, key=objective.level, default=None), solved.is_final
        if found.best is None or not found.is_final:
            break
        bounds[index] = objective.level(found.best)
    return found


def make_efficient(oracle: Oracle, solved: SolveResult, budget: Budget) -> None:
    """In a continuous sum, an objective with a small weight is lost in the tolerances."""
    if solved.best is None or not solved.is_final:
        return
    levels = [each.level(solved.best) for each in oracle.objectives[:-1]]
    with suppress(SolverError):  # the bounds leave no room, so tolerances may decide
        better = lexicographic(oracle, range(len(levels)), [*levels, math.inf], budget)
        solved.best = solved.best if better.best is None else better.best
        solved.is_final = better.is_final
        solved.evidence |= better.evidence
