"""Simulated annealing on ruin and recreate.

Load and length may be exceeded at a price that adapts, since a tight fleet leaves few feasible
neighbours. Every feasible plan that is met, accepted or not, is offered to the archive.
"""

import math
from typing import NamedTuple

from matheur.models.periodic.archive import Archive, offer
from matheur.models.periodic.recreate import recreate, sort_removed
from matheur.models.periodic.ruin import ruin
from matheur.models.periodic.walk import (
    Instance,
    Plan,
    Scalarisation,
    Walk,
    copy_touched,
    refresh,
    stock_out_cost,
)
from matheur.runtime.jit import kernel, step
from matheur.runtime.random_numbers import uniform


class Stretch(NamedTuple):
    """So many steps at one temperature. `waiting` customers are inserted in the first of them."""

    steps: int
    temperature: float
    waiting: int
    now: float


class _Totals(NamedTuple):
    cost: float
    stock_out: float
    overload: float
    overrun: float


@kernel
def anneal(
    instance: Instance, walk: Walk, archive: Archive, objective: Scalarisation, stretch: Stretch
) -> tuple[int, int]:
    """Walk on, and count the steps spent within the capacity and within the length limit."""
    current, waiting = _totals(instance, walk.current), stretch.waiting
    light = short = 0
    for _ in range(stretch.steps):
        count = waiting
        if count == 0:
            count = ruin(instance, walk)
            sort_removed(instance, walk, count)
        recreate(instance, walk, objective, count)
        for route in range(len(walk.is_touched)):
            if walk.is_touched[route]:
                refresh(instance, walk.trial, route)
        trial = _totals(instance, walk.trial)
        if trial.overload == 0 and trial.overrun == 0:
            offer(archive, walk.trial, trial.cost, trial.stock_out, stretch.now)
        leeway = -stretch.temperature * math.log(1 - uniform(walk.stream))
        if waiting or _score(walk, objective, trial) <= _score(walk, objective, current) + leeway:
            current, waiting = trial, 0
            copy_touched(instance, walk.is_touched, walk.trial, walk.current)
        else:
            copy_touched(instance, walk.is_touched, walk.current, walk.trial)
        light, short = light + (current.overload == 0), short + (current.overrun == 0)
    return light, short


@step
def _totals(instance: Instance, plan: Plan) -> _Totals:
    cost = stock_out = overload = overrun = 0.0
    for route in range(len(plan.size)):
        day = instance.day_of[route]
        cost += plan.travel[route]
        overload += max(plan.load[route] - instance.roads.capacity[day], 0.0)
        overrun += max(plan.length[route] - instance.roads.length_limit[day], 0.0)
    for node in range(1, len(plan.option)):
        stock_out += instance.stock_out[plan.option[node]]
    return _Totals(cost, stock_out, overload, overrun)


@step
def _score(walk: Walk, objective: Scalarisation, totals: _Totals) -> float:
    excess = walk.weights[0] * totals.overload + walk.weights[1] * totals.overrun
    return float(totals.cost + excess + stock_out_cost(objective, totals.stock_out))
