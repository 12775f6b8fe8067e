"""The loop that a user would write, for two minimised objectives over binary equations."""

from collections.abc import Callable

import highspy
import numpy as np
import pyscipopt

from matheur.core.arrays import Array
from matheur.models.mip.problem import MipProblem

_NO_BOUND = 1e9


def _sweep(problem: MipProblem, solve: Callable[[float], list[float] | None]) -> list[Array]:
    points: list[Array] = []
    while (vector := solve(points[-1][1] - 1 if points else _NO_BOUND)) is not None:
        point = problem.costs @ np.rint(vector)
        points = [*(each for each in points if each[0] < point[0]), point]
    return points


def scip_loop(problem: MipProblem) -> list[Array]:
    model = pyscipopt.Model()
    model.hideOutput()
    x = model.addMatrixVar(problem.costs.shape[1], vtype="B")
    for row, side in zip(problem.program.matrix.toarray(), problem.program.row_upper, strict=True):
        model.addCons(pyscipopt.quicksum(row[j] * x[j] for j in np.flatnonzero(row)) == side)
    model.setObjective((problem.costs[0] * x).sum())
    second = model.addCons((problem.costs[1] * x).sum() <= _NO_BOUND)

    def solve(bound: float) -> list[float] | None:
        model.freeTransform()
        model.chgRhs(second, bound)
        model.optimize()
        return [model.getVal(each) for each in x] if model.getStatus() == "optimal" else None

    return _sweep(problem, solve)


def highs_loop(problem: MipProblem) -> list[Array]:
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    model.addBinaries(problem.costs.shape[1], obj=problem.costs[0].tolist())
    rows = [*problem.program.matrix.toarray(), problem.costs[1]]
    for row, side in zip(rows, [*problem.program.row_upper, 0], strict=True):
        columns = np.flatnonzero(row)
        model.addRow(side, side, len(columns), columns, row[columns])

    def solve(bound: float) -> list[float] | None:
        model.changeRowBounds(len(rows) - 1, -highspy.kHighsInf, bound)
        model.run()
        is_solved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return model.getSolution().col_value if is_solved else None

    return _sweep(problem, solve)


LOOPS = {"scip": scip_loop, "highs": highs_loop}
