"""Twenty points of a model, beside a plain warm-started epsilon-constraint loop on HiGHS.

python -m benchmarks.mip_points MODEL[:GAP]... [--points 20]
"""

import argparse
import time

import highspy
import numpy as np

import matheur
from matheur.core.arrays import Floats
from matheur.models.mip.problem import MipProblem
from matheur.solvers.highs import _as_lp


def plain_loop(problem: MipProblem, count: int, gap: float) -> Floats:
    """Each objective alone, and then the first under evenly spaced bounds on the second.

    One model is changed and solved again. An LP keeps its basis. A MIP starts from the last
    solution, which stays feasible as the bound loosens. No ties are broken, and nothing is checked.
    """
    costs = problem.costs * np.array([[each.sign] for each in problem.objectives])
    columns, highs = np.arange(costs.shape[1], dtype=np.int32), highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": gap}.items():
        highs.setOptionValue(name, value)
    highs.passModel(_as_lp(problem.program))

    def solve(objective: Floats, start: Floats | None = None) -> Floats:
        highs.changeColsCost(len(columns), columns, objective)
        if start is not None and problem.program.is_integer.any():
            highs.setSolution(len(columns), columns, start)
        highs.run()
        return np.array(highs.getSolution().col_value)

    first = solve(costs[0])
    highs.clearSolver()  # the other end is nearer from scratch than from this basis
    found = [solve(costs[1])]
    highs.addRow(-np.inf, np.inf, len(columns), columns, costs[1])
    bounds = np.linspace(costs[1] @ found[0], costs[1] @ first, count)[1:-1]
    if not problem.program.is_integer.any():
        highs.clearSolver()  # its first bound is nearer from scratch, too
    for bound in bounds:
        highs.changeRowBounds(highs.getNumRow() - 1, -np.inf, bound)
        found.append(solve(costs[0], found[-1]))
    return np.array([*found, first]) @ costs.T


def largest_step(values: Floats) -> float:
    """Between neighbours, as a share of the range, in the objective in which it is smaller."""
    steps = np.abs(np.diff(values[np.argsort(values[:, 0])], axis=0)) / np.ptp(values, axis=0)
    return float(steps.min(axis=1).max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+")
    parser.add_argument("--points", type=int, default=20)
    options = parser.parse_args()
    matheur.solve(matheur.example("mip"), points=3, solver="highs")  # imports are not timed
    print("| Model | Gap | Loop, s | Its step | matheur, s | Our step | `max_error` | Speed-up |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |")
    for model in options.models:
        path, _, share = model.partition(":")
        problem, gap = matheur.read(path), float(share or 0)
        assert isinstance(problem, MipProblem)
        began = time.perf_counter()
        result = matheur.solve(problem, points=options.points, gap=gap)
        middle = time.perf_counter()
        values = plain_loop(problem, options.points, gap)
        ours, theirs = middle - began, time.perf_counter() - middle
        matheur.verify(problem, result)
        assert len(result.points) == options.points
        print(
            f"| {problem.name} | {gap:g} | {theirs:.2f} | {largest_step(values):.3f} | {ours:.2f} "
            f"| {largest_step(result.values):.3f} | {result.max_error:.3f} | {theirs / ours:.1f} |"
        )


if __name__ == "__main__":
    main()
