"""A routing problem as branch-and-price sees it, within the bounds of one zone.

Node 0 is the depot of whichever vehicle type drives a route, and the customers follow from 1. Each
objective after the cost bounds a resource or the number of routes.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Bools, Floats, Ints
from matheur.cuts.network import Network, build_network
from matheur.models.routing.arrays import RoutingArrays


class Schedule(NamedTuple):
    """The times of one vehicle type, counted from the opening of its depot.

    Service at a node ends between `ready` and `due`. A route is back by the `horizon`, and lasts at
    most `longest`. Times need not be metric, so `outward` and `homeward` are shortest paths.
    """

    travel: Ints
    service: Ints
    ready: Ints
    due: Ints
    outward: Ints
    homeward: Ints
    horizon: int
    longest: int

    def mirrored(self) -> "Schedule":
        """With time running back from the horizon."""
        return self._replace(
            travel=self.travel.T,
            ready=self.horizon - self.due + self.service,
            due=self.horizon - self.ready + self.service,
            outward=self.homeward,
            homeward=self.outward,
        )

    def usable_arcs(self) -> Bools:
        ready, due, taken = self.ready, self.due, self.travel + self.service
        with_waiting = np.maximum(taken, ready - due[:, None])
        length = (self.outward + self.service)[:, None] + with_waiting + self.homeward
        is_usable: Bools = (ready[:, None] + taken <= due) & (length <= self.longest)
        return is_usable & np.outer(ready <= due, ready <= due)


@dataclass(frozen=True, eq=False)
class Formulation:
    """`costs[kind, tail, head]` add up to a route's cost: each depot arc has half the fixed one.

    `networks` has the travel times of each type. `network` relaxes them all, with the least times
    and the largest capacity, so its cuts hold for every type. It `is_symmetric` if any route can be
    reversed at no loss.
    """

    arrays: RoutingArrays
    costs: Floats
    networks: list[Network]
    network: Network
    has_windows: bool
    max_stops: int
    makespan: int

    @classmethod
    def from_arrays(cls, arrays: RoutingArrays) -> "Formulation":
        first, routes = arrays.num_depots, (arrays.min_routes, arrays.max_routes)
        service, demand = (np.append(0, each[first:]) for each in (arrays.service, arrays.demand))

        def network_of(times: Ints) -> Network:
            return build_network(times, service, demand, int(arrays.capacity.max()), *routes, None)

        arcs = [np.ix_(nodes, nodes) for nodes in _nodes(arrays)]
        times = [arrays.travel_time[each] for each in arcs]
        costs = np.array([arrays.distance[each] for each in arcs], dtype=np.float64)
        costs *= arrays.distance_cost[:, None, None]
        costs[:, 0, 1:] += arrays.fixed_cost[:, None] / 2
        costs[:, 1:, 0] += arrays.fixed_cost[:, None] / 2
        has_windows = bool(
            arrays.earliest[first:].max() > arrays.earliest[arrays.depot].min()
            or arrays.latest[first:].min() < arrays.latest[arrays.depot].max()
        )
        is_symmetric = all(np.array_equal(x, x.T) for x in [*costs, *times])
        network = network_of(np.min(times, axis=0))
        network = network._replace(is_symmetric=is_symmetric and not has_windows)
        customers, makespan = len(demand) - 1, int(arrays.latest.max())
        networks = [network_of(each) for each in times]
        return cls(arrays, costs, networks, network, has_windows, customers, makespan)

    def within(self, bounds: Mapping[str, float]) -> "Formulation":
        """Restricted to the highest allowed level of some objectives."""

        def least(name: str, limit: int) -> int:
            return int(min(limit, bounds.get(name, math.inf)))

        arrays = self.arrays._replace(
            capacity=np.array([least("max_load", each) for each in self.arrays.capacity]),
            max_duration=least("longest_route", self.arrays.max_duration),
        )
        network = self.network._replace(
            capacity=max(int(arrays.capacity.max()), 1),  # the separators divide by it
            max_routes=least("vehicles", self.network.max_routes),
        )
        stops, makespan = least("max_stops", self.max_stops), least("makespan", self.makespan)
        return replace(self, arrays=arrays, network=network, max_stops=stops, makespan=makespan)

    @cached_property
    def schedules(self) -> list[Schedule]:
        arrays, schedules = self.arrays, []
        for nodes, network in zip(_nodes(arrays), self.networks, strict=True):
            travel, service = network.distance, network.service
            ready = arrays.earliest[nodes] - arrays.earliest[nodes[0]]
            due = arrays.latest[nodes] - arrays.earliest[nodes[0]] + service
            closing = self.makespan - arrays.earliest[nodes[0]]
            horizon = int(min(due[0], closing, (due + travel[:, 0])[1:].max()))
            ready = np.maximum(ready, network.outward) + service
            due = np.minimum(due, horizon - network.homeward)
            paths, longest = (network.outward, network.homeward), min(arrays.max_duration, horizon)
            schedules.append(Schedule(travel, service, ready, due, *paths, horizon, int(longest)))
        return schedules

    @cached_property
    def usable_arcs(self) -> Bools:
        """For each type, the arcs that a route within the limits can have."""
        demand, arrays = self.network.demand, self.arrays
        is_usable: Bools = np.array([each.usable_arcs() for each in self.schedules])
        is_usable &= demand[:, None] + demand <= arrays.capacity[:, None, None]
        is_usable &= (arrays.number > 0)[:, None, None] & ~np.eye(len(demand), dtype=bool)
        return is_usable

    @property
    def is_plainly_infeasible(self) -> bool:
        network = self.network
        return bool(
            network.max_routes < network.min_routes
            or network.max_routes * self.max_stops < len(network.demand) - 1
            or network.max_routes * network.capacity < network.demand.sum()
            or not self.usable_arcs.any(axis=(0, 1)).all()
        )

    @property
    def scarce_kinds(self) -> Ints:
        """The types whose number is a constraint of its own."""
        return np.flatnonzero(self.arrays.number < self.network.max_routes)

    @property
    def max_length(self) -> int:
        """No route is longer in `network`."""
        return min(max(each.longest for each in self.schedules), self.network.max_length)

    def cost_ceiling(self) -> int:
        """No plan costs more.

        Write each arc's cost as a rate times its time, plus an excess. K routes travel for at most
        K x D, and no node is left at more than its largest excess. That holds for any rate.
        """
        network, times = self.network, np.array([each.distance for each in self.networks])
        longest = max(each.longest for each in self.schedules)
        travel = network.max_routes * longest - int(network.service.sum())
        ceilings = []
        for rate in (0, self.costs[:, 1:, 1:].sum() / max(times[:, 1:, 1:].sum(), 1)):
            excess = np.where(self.usable_arcs, self.costs - rate * times, 0).max(axis=(0, 2))
            terms = rate * travel, excess[1:].sum(), network.max_routes * excess[0]
            ceilings.append(sum(terms) + 1e-12 * sum(map(abs, terms)) + 1e-3)
        return math.floor(min(ceilings))


def arrays_of(network: Network) -> RoutingArrays:
    """The plain problem, in the one scale that its stored proofs use for cost and length."""
    zeros, horizon = np.zeros_like(network.demand), network.max_length
    by_node = network.distance, network.distance, network.service, zeros, zeros + horizon
    one_type = np.array([[0], [network.max_routes], [network.capacity], [0], [1]])
    depot, number, capacity, fixed_cost, distance_cost = one_type
    by_type = depot, number, capacity, fixed_cost, distance_cost
    routes = network.min_routes, network.max_routes
    return RoutingArrays(1, *by_node, network.demand, *by_type, *routes, horizon)


def _nodes(arrays: RoutingArrays) -> list[Ints]:
    """For each type, its nodes as the problem numbers them."""
    customers = np.arange(arrays.num_depots, len(arrays.demand))
    return [np.append(depot, customers) for depot in arrays.depot]
