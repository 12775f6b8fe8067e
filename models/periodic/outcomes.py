"""What the methods share in reporting a front."""

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.core.budget import StopReason
from matheur.core.dominance import nondominated
from matheur.core.method import Outcome, Status
from matheur.models.periodic.data import VALUE_TOLERANCE


def impossible(reason: str) -> Outcome:
    return Outcome(status=Status.INFEASIBLE, stop_reason=StopReason.EXHAUSTED, message=reason)


def front_rows(values: Floats) -> Ints:
    """The finite, nondominated rows by ascending cost. Rounding noise makes no step."""
    rows = np.flatnonzero(np.isfinite(values[:, 0]))
    rows = rows[nondominated(values[rows])]
    kept: list[int] = []
    for row in rows[np.argsort(values[rows, 0])]:
        if kept and values[row, 1] >= values[kept[-1], 1] * (1 - VALUE_TOLERANCE):
            continue
        if kept and values[row, 0] <= values[kept[-1], 0] * (1 + VALUE_TOLERANCE):
            kept.pop()
        kept.append(row)
    return np.array(kept, dtype=np.int64)
