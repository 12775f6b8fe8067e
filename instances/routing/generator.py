"""Random routing instances."""

import math

import numpy as np
from numpy.random import Generator

from matheur.core.checks import check_count
from matheur.models.routing.problem import MAX_NODES, RoutingProblem

_SIDE = 100
_CLUSTER_SPREAD = 6
_MAX_DEMAND = 25
_FILL = 0.85


def generate_routing(
    rng: Generator, *, customers: int = 20, vehicles: int | None = None, clusters: int = 0
) -> RoutingProblem:
    """Customers in a square, with a fleet that is about 85% full and can always carry them."""
    check_count("customers", customers, 1, MAX_NODES - 1)
    vehicles = math.ceil(customers / 5) if vehicles is None else vehicles
    check_count("vehicles", vehicles, 1, customers)
    check_count("clusters", clusters, 0, customers)
    coordinates = rng.uniform(0, _SIDE, (customers + 1, 2))
    if clusters:
        centres = rng.uniform(0, _SIDE, (clusters, 2))[rng.integers(clusters, size=customers)]
        coordinates[1:] = rng.normal(centres, _CLUSTER_SPREAD)
    demands = rng.integers(1, _MAX_DEMAND + 1, customers)
    loads = np.zeros(vehicles)
    for demand in np.sort(demands)[::-1]:
        loads[loads.argmin()] += demand
    capacity = max(loads.max(), math.ceil(demands.sum() / vehicles / _FILL))
    return RoutingProblem.from_coordinates(
        coordinates.round() + 0.0,
        [0, *demands],
        capacity,
        vehicles=vehicles,
        name=f"random-n{customers + 1}-k{vehicles}",
    )
