"""The annealing and its archive, run in stages between which the clock is read."""

from collections.abc import Iterator

import numpy as np

from matheur.core.method import Run
from matheur.heuristics.annealing import cooled
from matheur.heuristics.biobjective import new_archive
from matheur.models.periodic.annealing import Stage, anneal, restore
from matheur.models.periodic.arrays import Arrays
from matheur.models.periodic.data import VALUE_TOLERANCE, PeriodicPlan
from matheur.models.periodic.state import Scalarisation, instance_of, no_choices
from matheur.models.tours.routes import empty_routes, nearest_customers, routes_in
from matheur.models.tours.state import NEIGHBOURS, new_state
from matheur.runtime.random_numbers import new_stream

COLD = 0.02  # the last temperature of every run
_STEPS_PER_STAGE = 100
_WORK_PER_STAGE = 10**6
_FEASIBLE_SHARE = 0.3
_WEIGHT_RANGE = 1e-2, 1e9


class Annealer:
    """`edge` is the mean length of a leg in the first plan: the unit of temperatures."""

    def __init__(self, arrays: Arrays, capacity: int, run: Run) -> None:
        self._arrays, self._budget = arrays, run.budget
        self.instance = instance_of(arrays, arrays.stock_outs(run.budget))
        roads, schedules = arrays.roads, arrays.schedules
        width = (arrays.customers + 1) * (arrays.days + 1) + int(roads.fleet.sum())
        self.archive = new_archive(capacity + 1, width, np.int32, VALUE_TOLERANCE)
        visits = int(schedules.visits[schedules.of_option[schedules.first[1:-1]]].sum())
        # About what one insertion has to look at.
        self.work = visits + len(schedules.of_option) // arrays.customers + int(roads.fleet.sum())
        delivery = roads.demand.sum() * arrays.days / visits
        self._usual_weights = np.array([(roads.distance[0].mean() or 1) / (delivery or 1), 1.0])
        routes, inward = empty_routes(roads, *roads.fleet), np.ascontiguousarray(roads.distance.T)
        near, stream = nearest_customers(roads, NEIGHBOURS), new_stream(run.rng)
        self._state = new_state(routes, 10 * self._usual_weights, near, inward, stream)
        self._choices = no_choices(schedules)
        # A sweep round the depot gives a far better first plan than other orders of insertion.
        angles = np.arctan2(*(arrays.places[1:] - arrays.places[0]).T)
        self._state.removed[: arrays.customers] = np.argsort(angles, kind="stable") + 1
        run.budget.check()
        self._advance(Stage(Scalarisation(0.0, 0.0, 0.0), 1, 0.0, arrays.customers))
        self.edge = float(routes.travel.sum()) / (visits + arrays.days) or 1.0

    def plan(self, slot: int) -> PeriodicPlan:
        nodes = self._arrays.customers + 1
        days: list[list[list[int]]] = [[] for _ in range(self._arrays.days)]
        for visits in routes_in(self.archive.solutions[slot, nodes:]):
            days[visits[0] // nodes].append([visit % nodes for visit in visits])
        return self._arrays.plan(days)

    def cool(self, start: int, objective: Scalarisation, steps: int, hot: float) -> Iterator[None]:
        """Anneal from the front's point of a rank, if there is one yet. Yields after each stage."""
        if self.archive.size[0]:
            solution = self.archive.solutions[self.archive.slots[start]]
            restore(self.instance, self._state, self._choices, solution)
        budget, done = self._budget, 0
        size = max(1, min(_STEPS_PER_STAGE, _WORK_PER_STAGE // self.work))
        while done < steps and budget.stop_reason is None:
            count = int(min(size, steps - done, budget.evaluations_left))
            temperature = cooled(self.edge * hot, COLD / hot, done / steps)
            self._advance(Stage(objective, count, temperature, 0))
            done += count
            yield

    def _advance(self, stage: Stage) -> None:
        budget, weights, steps = self._budget, self._state.weights, stage.steps
        self.archive.clock[0] = budget.elapsed
        counts = anneal(self.instance, self._state, self._choices, self.archive, stage)
        budget.spend(steps)
        for index, (feasible, usual) in enumerate(zip(counts, self._usual_weights, strict=True)):
            weight = weights[index] * (1.15 if feasible < _FEASIBLE_SHARE * steps else 0.9)
            weights[index] = min(max(weight, usual * _WEIGHT_RANGE[0]), usual * _WEIGHT_RANGE[1])
