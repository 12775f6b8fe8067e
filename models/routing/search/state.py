"""What the kernels of a walk work on."""

from typing import NamedTuple

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.models.routing.routes import Routes


class AnnealingState(NamedTuple):
    """`trial` is the plan in work. `current` has the stops to go back to, where it `is_touched`.

    Only the first `span[0]` routes are in use, and the last of them is empty if the fleet allows.
    `weights` are the prices of excess load and length. `inward` is the transposed distance
    matrix, so that the ways to a customer lie in one row.
    """

    current: Routes
    trial: Routes
    span: Ints
    is_touched: Bools
    is_near: Bools
    candidates: Ints
    removed: Ints
    keys: Floats
    weights: Floats
    neighbours: Ints
    inward: Ints
    stream: Array


class Front(NamedTuple):
    """The nondominated plans that a walk has met, in no order."""

    size: Ints
    cost: Ints
    longest: Ints
    tours: Ints
