"""The acceptance rule and the cooling schedule of all simulated annealing.

Both work in kernels and in Python, where they also take arrays.
"""

from typing import TypeVar

import numpy as np
from numba.extending import register_jitable

from matheur.core.arrays import Floats

_Draws = TypeVar("_Draws", float, Floats)


@register_jitable  # type: ignore[untyped-decorator]
def tolerated_rise(temperature: float, draw: _Draws) -> _Draws:
    """The Metropolis rule, as the largest rise of the objective that a move may bring.

    With `draw` uniform in [0, 1), a rise is accepted with probability exp(-rise / temperature).
    As a threshold, the rule can reject a move by a bound, before it is evaluated in full.
    """
    rise: _Draws = -temperature * np.log(1 - draw)
    return rise


@register_jitable  # type: ignore[untyped-decorator]
def cooled(temperature: float, ratio: float, progress: float) -> float:
    """Geometric cooling: the temperature falls to `ratio` of itself in each unit of `progress`."""
    return float(temperature * ratio**progress)
