"""The nadir point: the worst value of each objective on the front.

That of objective k belongs to a point that is also nondominated without k (Ehrgott and
Tenfelde-Podehl, 2003). So only fronts with one objective less are searched, which are far smaller.
The front of an LP takes its worst values at its corners.
"""

import math

import numpy as np

from matheur.core.errors import SolverError
from matheur.exact.local_upper_bounds import LocalUpperBounds
from matheur.models.mip.numbers import WHOLE_FLOATS
from matheur.models.mip.oracle import Oracle, lexicographic
from matheur.models.mip.picking import Picks, payoff_rows
from matheur.models.mip.supported import pick_supported


def pick_extremes(oracle: Oracle, picks: Picks) -> None:
    """Pick Pareto points, among them one with each objective's best and one with its worst."""
    objectives = oracle.objectives
    if len(objectives) > 2 and not oracle.problem.program.is_integer.any():
        pick_supported(oracle, picks)
        return
    list(payoff_rows(oracle, picks))
    # A continuous objective leads, so that no other solve needs a strict bound on it.
    order = sorted(range(len(objectives)), key=lambda k: objectives[k].whole is not None)
    for left_out in order if len(order) > 2 else ():
        _pick_front(oracle, picks, [k for k in order if k != left_out], left_out)


def _pick_front(oracle: Oracle, picks: Picks, order: list[int], last: int) -> None:
    region, objectives = LocalUpperBounds(np.full(len(order), np.inf)), oracle.objectives
    is_discrete = [objectives[k].whole is not None for k in order]
    while len(region):
        box, bounds = max(region.rows().tolist()), [math.inf] * len(objectives)
        for index, level in zip(order, box, strict=True):
            bounds[index] = level if level == math.inf else int(level) - 1
        solved = lexicographic(oracle, [*order, last], bounds, picks.run.budget)
        if solved.best is not None or not solved.is_final:
            best = picks.add(solved, is_efficient=True)
            levels = np.array([round(objectives[k].level(best)) for k in order], dtype=np.float64)
            if (np.abs(levels[is_discrete]) >= WHOLE_FLOATS).any():
                values = list(picks.points[-1].values)
                raise SolverError(f"the values {values} are too large to be told apart exactly")
            region.add(levels[None])
            box[0] = min(box[0], levels[0])
        region.exclude(np.array(box))
