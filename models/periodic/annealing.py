"""Simulated annealing on ruin and recreate.

Load and length may be exceeded at a penalty that adapts, since a tight fleet leaves few feasible
neighbours. Every feasible plan that is met, accepted or not, is offered to the archive. A solution
there is each node's option, and then the giant tour of all days.
"""

from typing import NamedTuple

from matheur.core.arrays import Array
from matheur.heuristics.annealing import tolerated_rise
from matheur.heuristics.biobjective import Archive2D, insert, thin
from matheur.models.periodic.recreate import recreate
from matheur.models.periodic.ruin import ruin
from matheur.models.periodic.state import Choices, Instance, Scalarisation, choose, stock_out_cost
from matheur.models.tours.routes import read_tour, refresh, write_tour
from matheur.models.tours.ruin_recreate import sort_removed
from matheur.models.tours.state import State, keep_or_undo
from matheur.runtime.jit import kernel, step
from matheur.runtime.random_numbers import uniform


class Stage(NamedTuple):
    """So many steps at one temperature. `waiting` customers are inserted in the first of them."""

    objective: Scalarisation
    steps: int
    temperature: float
    waiting: int


@kernel
def anneal(
    instance: Instance, state: State, choices: Choices, archive: Archive2D, stage: Stage
) -> tuple[int, int]:
    """Go on, and count the steps spent within the capacity and within the length limit."""
    objective, waiting, light, short = stage.objective, stage.waiting, 0, 0
    score, is_light, is_short = _evaluate(instance, state, choices, archive, stage)
    for _ in range(stage.steps):
        count = waiting
        if count == 0:
            count = ruin(instance, state, choices)
            sort_removed(instance.roads, state, count)
        recreate(instance, state, choices, objective, count)
        for route in range(len(state.is_touched)):
            if state.is_touched[route]:  # so that no rounding error piles up
                refresh(instance.roads, state.routes, route)
        trial = _evaluate(instance, state, choices, archive, stage)
        rise = tolerated_rise(stage.temperature, uniform(state.stream))
        is_accepted = waiting > 0 or trial[0] - score <= rise
        if is_accepted:
            (score, is_light, is_short), waiting = trial, 0
        for node in state.removed[:count]:
            if is_accepted:
                choices.saved_option[node] = choices.option[node]
            elif choices.saved_option[node] != choices.option[node]:
                choose(instance, state.routes, choices, node, choices.saved_option[node])
        keep_or_undo(instance.roads, state, is_accepted)
        light, short = light + is_light, short + is_short
    return light, short


@kernel
def restore(instance: Instance, state: State, choices: Choices, solution: Array) -> None:
    """Go to a solution of the archive."""
    for node in range(1, len(choices.option)):
        choose(instance, state.routes, choices, node, solution[node])
        choices.saved_option[node] = solution[node]
    read_tour(instance.roads, solution[len(choices.option) :], state.routes)
    state.is_touched[:] = True
    keep_or_undo(instance.roads, state, len(solution) > 0)  # a constant would be compiled apart


@step
def _evaluate(
    instance: Instance, state: State, choices: Choices, archive: Archive2D, stage: Stage
) -> tuple[float, bool, bool]:
    """The plan's penalised objective, and whether it keeps the capacity and the length limit."""
    roads, routes, nodes = instance.roads, state.routes, len(choices.option)
    cost = stock_out = overload = overrun = 0.0
    for day in range(len(roads.fleet)):
        for route in range(instance.first_route[day], instance.first_route[day + 1]):
            cost += routes.travel[route]
            overload += max(routes.load[route] - roads.capacity[day], 0.0)
            overrun += max(routes.length[route] - roads.length_limit[day], 0.0)
    for node in range(1, nodes):
        stock_out += instance.stock_out[choices.option[node]]
    is_plan = overload == 0 and overrun == 0 and choices.missing[1] == 0  # none at the very start
    slot = insert(archive, cost, stock_out) if is_plan else -1
    if slot >= 0:
        for node in range(nodes):
            archive.solutions[slot, node] = choices.option[node]
        write_tour(routes, archive.solutions[slot, nodes:])
        thin(archive)
    excess = state.weights[0] * overload + state.weights[1] * overrun
    return cost + excess + stock_out_cost(stage.objective, stock_out), overload == 0, overrun == 0
