"""One annealing walk and its archive, driven in stretches between which the clock is read."""

from collections.abc import Callable

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.core.events import Progress
from matheur.core.method import Run
from matheur.models.periodic.annealing import Stretch, anneal
from matheur.models.periodic.archive import empty_archive, restore
from matheur.models.periodic.arrays import Arrays, routes_in
from matheur.models.periodic.data import PeriodicPlan
from matheur.models.periodic.walk import Scalarisation, empty_walk, instance_of
from matheur.runtime.random_numbers import new_stream

_STEPS_PER_STRETCH = 100
_WORK_PER_STRETCH = 10**6
_FEASIBLE_SHARE = 0.3
_WEIGHT_RANGE = 1e-2, 1e9
_REPORT_EVERY_SECONDS = 0.2


class Walker:
    """`edge` is the mean length of a leg in the first plan: the unit of temperatures."""

    def __init__(self, arrays: Arrays, capacity: int, run: Run) -> None:
        self._arrays, self._run = arrays, run
        self.instance = instance_of(arrays, arrays.stock_outs(run.budget))
        self.archive = empty_archive(self.instance, capacity)
        roads, schedules = arrays.roads, arrays.schedules
        visits = int(schedules.visits[schedules.of_option[schedules.first[1:-1]]].sum())
        # About what one insertion has to look at.
        self.work = visits + len(schedules.of_option) // arrays.customers + int(roads.fleet.sum())
        delivery = roads.demand.sum() * arrays.days / visits
        self._usual_weights = np.array([(roads.distance[0].mean() or 1) / (delivery or 1), 1.0])
        self._walk = empty_walk(self.instance, 10 * self._usual_weights, new_stream(run.rng))
        # A sweep round the depot gives a far better first plan than other orders of insertion.
        angles = np.arctan2(*(arrays.places[1:] - arrays.places[0]).T)
        self._walk.removed[:] = np.argsort(angles, kind="stable") + 1
        self._next_report = 0.0
        run.budget.check()
        self._advance(Scalarisation(0.0, 0.0, 0.0), 1, 0.0, arrays.customers)
        self.edge = float(self._walk.current.travel.sum()) / (visits + arrays.days) or 1.0

    @property
    def slots(self) -> Ints:
        """Those of the front, by ascending cost."""
        return self.archive.slots[: self.archive.size[0]]

    @property
    def values(self) -> Floats:
        return np.column_stack([self.archive.cost[self.slots], self.archive.stock_out[self.slots]])

    def plan(self, slot: int) -> PeriodicPlan:
        first, schedules = self.instance.first_route, self._arrays.schedules
        visits = schedules.visits[schedules.of_option[self.archive.options[slot, 1:]]].sum()
        routes = routes_in(self.archive.tours[slot, : visits + first[-1]])
        return self._arrays.plan(routes[first[x] : first[x + 1]] for x in range(len(first) - 1))

    def go_to(self, rank: int) -> None:
        """Stand on a point of the front, if there is one yet."""
        if len(self.slots):
            restore(self.instance, self.archive, self.slots[rank], self._walk)

    def cool(
        self,
        objective: Scalarisation,
        steps: int,
        hot: float,
        cold: float,
        may_go_on: Callable[[], bool],
    ) -> None:
        """Anneal from one temperature to another."""
        budget, done = self._run.budget, 0
        size = max(1, min(_STEPS_PER_STRETCH, _WORK_PER_STRETCH // self.work))
        while done < steps and may_go_on():
            count = int(min(size, steps - done, budget.evaluations_left))
            self._advance(objective, count, self.edge * hot * (cold / hot) ** (done / steps), 0)
            done += count

    def _advance(
        self, objective: Scalarisation, steps: int, temperature: float, waiting: int
    ) -> None:
        budget, weights = self._run.budget, self._walk.weights
        stretch = Stretch(steps, temperature, waiting, budget.elapsed)
        counts = anneal(self.instance, self._walk, self.archive, objective, stretch)
        budget.spend(steps)
        for index, (feasible, usual) in enumerate(zip(counts, self._usual_weights, strict=True)):
            weight = weights[index] * (1.15 if feasible < _FEASIBLE_SHARE * steps else 0.9)
            weights[index] = min(max(weight, usual * _WEIGHT_RANGE[0]), usual * _WEIGHT_RANGE[1])
        if stretch.now >= self._next_report:
            self._next_report = stretch.now + _REPORT_EVERY_SECONDS
            self._run.emit(Progress(len(self.slots), evaluations=budget.evaluations))
