"""The removal of strings of visits, after Christiaens and Vanden Berghe (2020), across days."""

from matheur.models.periodic.walk import Instance, Walk, refresh
from matheur.runtime.jit import step
from matheur.runtime.random_numbers import below, uniform

_MAX_STRING = 10
_MAX_STRINGS = 3
_ONE_DAY_RATE = 0.5
_KEEP_SCHEDULE_RATE = 0.4


@step
def ruin(instance: Instance, walk: Walk) -> int:
    """Take visits near a random customer out of the trial plan, and count their customers."""
    schedules, plan, stream = instance.schedules, walk.trial, walk.stream
    seed = 1 + below(stream, len(plan.option) - 1)
    strings = 1 + below(stream, _MAX_STRINGS)
    keeps_schedules = uniform(stream) < _KEEP_SCHEDULE_RATE
    is_one_day = keeps_schedules or uniform(stream) < _ONE_DAY_RATE
    day = count = 0
    for node in instance.neighbours[seed]:
        schedule = schedules.of_option[plan.option[node]]
        if node == seed or not is_one_day:
            day = _random_visit(instance, walk, schedule)
        if schedules.gaps[schedule, day] == 0 or walk.missing[node] >> day & 1:
            continue
        if not walk.is_touched[plan.route_of[day, node]] or not is_one_day:
            count = _mark_string(instance, walk, node, day, keeps_schedules, count)
            strings -= 1
            if strings == 0:
                break
    for route in range(len(plan.size)):
        if walk.is_touched[route]:
            _close_up(instance, walk, route)
    return count


@step
def _random_visit(instance: Instance, walk: Walk, schedule: int) -> int:
    skipped, day = below(walk.stream, instance.schedules.visits[schedule]), -1
    while skipped >= 0:
        day += 1
        skipped -= instance.schedules.gaps[schedule, day] > 0
    return day


@step
def _mark_string(
    instance: Instance, walk: Walk, centre: int, day: int, keeps_schedules: bool, count: int
) -> int:
    """A customer who may get another schedule loses all visits, and any other only this one."""
    schedules, plan = instance.schedules, walk.trial
    route, position = plan.route_of[day, centre], 1
    while plan.stops[route, position] != centre:
        position += 1
    taken = 1 + below(walk.stream, min(plan.size[route], _MAX_STRING))
    lowest, highest = max(1, position - taken + 1), min(position, plan.size[route] - taken + 1)
    begin = lowest + below(walk.stream, highest - lowest + 1)
    for place in range(begin, begin + taken):
        node = plan.stops[route, place]
        if walk.missing[node] == 0:
            walk.removed[count] = node
            count += 1
        walk.missing[node] |= 1 << day
        if not keeps_schedules and schedules.first[node + 1] - schedules.first[node] > 1:
            walk.missing[node] = schedules.mask[schedules.of_option[plan.option[node]]]
        for other in range(len(plan.route_of)):
            if walk.missing[node] >> other & 1:
                walk.is_touched[plan.route_of[other, node]] = True
    return count


@step
def _close_up(instance: Instance, walk: Walk, route: int) -> None:
    plan, day, size = walk.trial, instance.day_of[route], 0
    for position in range(1, plan.size[route] + 1):
        node = plan.stops[route, position]
        if not walk.missing[node] >> day & 1:
            size += 1
            plan.stops[route, size] = node
    plan.size[route] = size
    refresh(instance, plan, route)
