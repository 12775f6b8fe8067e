"""Pareto dominance between rows of minimised values."""

import moocore
import numpy as np

from matheur.core.arrays import Floats, Ints


def nondominated(values: Floats) -> Ints:
    """The rows that no other dominates, in order. Of equal rows, the first."""
    if len(values) == 0:
        return np.empty(0, dtype=np.int64)
    if values.shape[1] == 1:
        return values.argmin(axis=0)  # type: ignore[no-any-return]
    rows = np.flatnonzero(moocore.is_nondominated(values, keep_weakly=True))
    order = np.lexsort(values[rows].T)
    ordered = values[rows[order]]
    is_new = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    return np.sort(rows[order[is_new]])
