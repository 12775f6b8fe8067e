"""The customers that PyVRP's moves try to put next to each other, numbered from 0."""

import numpy as np

from matheur.core.arrays import Floats
from matheur.models.routing.arrays import RoutingArrays

_NEIGHBOURS, _WAITING_WEIGHT = 50, 0.2


def nearest_clients(arrays: RoutingArrays) -> list[list[int]]:
    """By distance, waiting and lateness in the better order (Vidal et al., 2013).

    PyVRP's own function holds the GIL, and takes a level of time for one of distance.
    """
    own = slice(arrays.num_depots, None)
    distance, time = arrays.distance[own, own], arrays.travel_time[own, own]
    service, earliest, latest = arrays.service[own], arrays.earliest[own], arrays.latest[own]
    speed = max(distance.mean(), 1) / max(time.mean(), 1)

    def proximity(first: int | slice, second: int | slice) -> Floats:
        busy = service[first] + time[first, second]
        waiting = np.maximum(earliest[second] - busy - latest[first], 0)
        lateness = np.maximum(earliest[first] + busy - latest[second], 0)
        return np.asarray(distance[first, second] + speed * (_WAITING_WEIGHT * waiting + lateness))

    nearest = []
    for client in range(len(service)):
        either = np.minimum(proximity(client, slice(None)), proximity(slice(None), client))
        either[client] = -1
        nearest.append(np.argsort(either, kind="stable")[1 : _NEIGHBOURS + 1].tolist())
    return nearest
