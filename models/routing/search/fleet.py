"""The vehicles that one run may use. PyVRP limits those of each type, but not their sum."""

from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Ints
from matheur.models.routing.arrays import RoutingArrays
from matheur.models.routing.data import RoutingPlan

TypedRoute: TypeAlias = tuple[int, tuple[int, ...]]


def fit_fleet(
    arrays: RoutingArrays, most_routes: int, start: RoutingPlan | None, rng: Generator
) -> tuple[Ints, list[TypedRoute]]:
    """The number of vehicles of each type, and the routes of the start that get one.

    If the limit on routes may bind, the fleet has just so many vehicles: those of the start's
    longest routes, with some drawn at random.
    """
    routes: list[TypedRoute] = []
    if start is not None:
        types = start.vehicle_types or (0,) * len(start.routes)
        routes = sorted(zip(types, start.routes, strict=True), key=lambda each: -len(each[1]))
    is_slack = most_routes >= min(arrays.number.sum(), len(arrays.demand) - arrays.num_depots)
    if is_slack or (0 < len(routes) <= most_routes and rng.random() < 0.5):
        return np.minimum(arrays.number, most_routes), routes
    kinds = np.array([kind for kind, _ in routes[:most_routes]], dtype=np.int64)

    def spare() -> Ints:
        return np.flatnonzero(np.bincount(kinds, minlength=len(arrays.number)) < arrays.number)

    while len(kinds) < most_routes:
        kinds = np.append(kinds, rng.choice(spare()))
    for _ in range(rng.integers(3)):
        kinds[rng.integers(most_routes)] = rng.choice(spare())
    while arrays.capacity[kinds].sum() < arrays.demand.sum():
        smallest, options = arrays.capacity[kinds].argmin(), spare()
        larger = options[arrays.capacity[options] > arrays.capacity[kinds[smallest]]]
        if not len(larger):
            break
        kinds[smallest] = rng.choice(larger)
    kept = [(int(kind), stops) for kind, (_, stops) in zip(kinds, routes, strict=False)]
    return np.bincount(kinds, minlength=len(arrays.number)), kept
