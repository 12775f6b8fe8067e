"""The plan that ruin and recreate works on, with what it needs to undo a step."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.models.tours.routes import Graph, Routes, refresh
from matheur.runtime.jit import step

NEIGHBOURS = 100


class State(NamedTuple):
    """Where a route `is_touched`, `saved_stops` and `saved_size` have it as it was last accepted.

    Only the first `span[0]` routes are in use, and the last of them is empty if the fleet allows.
    `removed` lists the customers that await insertion, and `weights` are the penalties of a unit
    of excess load and length. `inward` is the transposed distance matrix, whose rows are far
    quicker to read than columns. `is_near`, `candidates` and `keys` are workspace.
    """

    routes: Routes
    saved_stops: Array
    saved_size: Ints
    is_touched: Bools
    span: Ints
    removed: Ints
    is_near: Bools
    candidates: Ints
    keys: Floats
    weights: Floats
    neighbours: Ints
    inward: Array
    stream: Array


def new_state(
    routes: Routes, weights: Floats, neighbours: Ints, inward: Array, stream: Array
) -> State:
    count, nodes = len(routes.size), len(inward)
    return State(
        routes,
        saved_stops=np.zeros(routes.stops.shape, routes.stops.dtype),
        saved_size=np.zeros(count, np.int64),
        is_touched=np.zeros(count, bool),
        span=np.array([count]),
        removed=np.zeros(2 * nodes, np.int64),
        is_near=np.zeros(count, bool),
        candidates=np.zeros(count + 1, np.int64),
        keys=np.zeros(nodes),
        weights=weights,
        neighbours=neighbours,
        inward=inward,
        stream=stream,
    )


@step
def keep_or_undo(graph: Graph, state: State, is_kept: bool) -> None:
    """Accept the touched routes, or put them back as they were."""
    routes = state.routes
    trial, saved = (routes.stops, routes.size), (state.saved_stops, state.saved_size)
    (stops, size), (new_stops, new_size) = (trial, saved) if is_kept else (saved, trial)
    for route in range(state.span[0]):
        if state.is_touched[route]:
            state.is_touched[route], new_size[route] = False, size[route]
            for position in range(1, size[route] + 1):
                new_stops[route, position] = stops[route, position]
            if not is_kept:
                refresh(graph, routes, route)
