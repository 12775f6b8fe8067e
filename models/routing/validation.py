"""Checks of the arguments of a routing problem."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from matheur.core.arrays import Floats
from matheur.core.checks import check_choice, check_count
from matheur.core.errors import InputError
from matheur.io.places import unique_at
from matheur.models.routing.data import Fleet
from matheur.models.routing.units import amounts

# Rounding that moves the distances to the nearest neighbours by more than this earns a warning.
_COARSE_ROUNDING = 0.2


def per_customer(name: str, given: ArrayLike, size: int) -> Floats:
    array = amounts(name, given, (size,))
    if array[0] != 0:
        raise InputError(f"{name}[0] is {array[0]:g}, but node 0 is the depot. Put a 0 first.")
    return array


def checked_names(names: Sequence[str], size: int) -> tuple[str, ...]:
    if len(names) != size:
        raise InputError(f"there are {len(names)} names for {size} nodes. Give one a node.")
    unique_at(("names",), names)
    return tuple(map(str, names))


def checked_fleet(vehicles: int | None, fleet: Fleet | None) -> Fleet:
    if fleet is None:
        fleet = "free" if vehicles is None else "exact"
    check_choice("fleet", fleet, ("exact", "at-most", "free"))
    if fleet == "free" and vehicles is not None:
        raise InputError("a free fleet has no number of vehicles. Leave out one of the two.")
    if fleet != "free":
        if vehicles is None:
            raise InputError(f"the fleet is {fleet}, but has no size. Add --vehicles K.")
        check_count("vehicles", vehicles, 1, 1_000_000)
    return fleet


def is_too_coarse(given: Floats, rounded: Floats) -> bool:
    nodes = np.arange(len(given))
    nearest = np.where(given > 0, given, np.inf).argmin(axis=1)
    errors = np.abs(rounded[nodes, nearest] - given[nodes, nearest])
    return bool(errors.sum() > _COARSE_ROUNDING * given[nodes, nearest].sum())
