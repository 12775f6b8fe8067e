"""Where periodic routing removes strings: near one customer, on one day or across days."""

from matheur.models.periodic.state import Choices, Instance
from matheur.models.tours.ruin_recreate import MAX_STRING, mark_string, remove_marked
from matheur.models.tours.state import State
from matheur.runtime.jit import as_int, inlined, step
from matheur.runtime.random_numbers import below, uniform

_MAX_STRINGS = 3
_ONE_DAY_RATE = 0.5
_KEEP_SCHEDULE_RATE = 0.4


@step
def ruin(instance: Instance, state: State, choices: Choices) -> int:
    """Take visits near a random customer out of the plan, and count their customers."""
    schedules, stream, nodes = instance.schedules, state.stream, len(choices.option)
    seed = 1 + below(stream, nodes - 1)
    strings = 1 + below(stream, _MAX_STRINGS)
    keeps_schedules = uniform(stream) < _KEEP_SCHEDULE_RATE
    is_one_day = keeps_schedules or uniform(stream) < _ONE_DAY_RATE
    day = count = as_int(0)
    for node in state.neighbours[seed]:
        schedule = schedules.of_option[choices.option[node]]
        if node == seed or not is_one_day:
            day = _random_visit(instance, state, schedule)
        if schedules.gaps[schedule, day] == 0 or choices.missing[node] >> day & 1:
            continue
        visit = day * nodes + node
        if not state.is_touched[state.routes.route_of[visit]] or not is_one_day:
            for index in range(count, mark_string(state, visit, float(MAX_STRING), count)):
                state.removed[count] = customer = state.removed[index]
                count += choices.missing[customer] == 0  # each is listed once
                choices.missing[customer] |= 1 << day
                if not keeps_schedules:
                    _drop_schedule(instance, state, choices, customer)
            strings -= 1
            if strings == 0:
                break
    for route in range(len(state.is_touched)):
        if state.is_touched[route]:
            remove_marked(instance.roads, state, route)
    return count


@inlined
def _random_visit(instance: Instance, state: State, schedule: int) -> int:
    skipped, day = below(state.stream, instance.schedules.visits[schedule]), -1
    while skipped >= 0:
        day += 1
        skipped -= instance.schedules.gaps[schedule, day] > 0
    return day


@inlined
def _drop_schedule(instance: Instance, state: State, choices: Choices, node: int) -> None:
    """Mark all visits of a customer, if it may get another schedule."""
    schedules, routes = instance.schedules, state.routes
    if schedules.first[node + 1] - schedules.first[node] > 1:
        choices.missing[node] = schedules.mask[schedules.of_option[choices.option[node]]]
        for day in range(len(choices.cost)):
            if choices.missing[node] >> day & 1:
                visit = day * len(choices.option) + node
                routes.position_of[visit], state.is_touched[routes.route_of[visit]] = 0, True
