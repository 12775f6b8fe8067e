"""The validation of a crashing problem, with the place of each fault."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from matheur.io.places import Place, PlacedError, amounts_at, number_at, size_at, unique_at

if TYPE_CHECKING:
    from matheur.models.crashing.problem import CrashingProblem

MAX_ACTIVITIES = 10_000
MAX_MODES = 100
MAX_COSTS = 20
_MAX_PRECEDENCES = 100_000
_MAX_COST = 10**13


def validate(problem: "CrashingProblem") -> None:
    """The names of activities and their precedences are checked when the graph is built."""
    _list(("costs",), problem.costs)
    size_at(("costs",), problem.costs, MAX_COSTS)
    unique_at(("costs",), problem.costs)
    size_at(("activities",), problem.activities, MAX_ACTIVITIES)
    for index, activity in enumerate(problem.activities):
        place = ("activities", index)
        _list((*place, "predecessors"), activity.predecessors)
        size_at((*place, "modes"), activity.modes, MAX_MODES)
        for number, mode in enumerate(activity.modes):
            number_at((*place, "modes", number, "duration"), mode.duration)
            _amounts((*place, "modes", number, "costs"), mode.costs, problem.costs)
    if (count := sum(len(each.predecessors) for each in problem.activities)) > _MAX_PRECEDENCES:
        fault = f"there are {count} precedences, over the limit of {_MAX_PRECEDENCES}."
        raise PlacedError(("activities",), f"{fault} Give fewer.")
    _amounts(("budgets",), problem.budgets, problem.costs)
    names = [each.name for each in problem.objectives]
    for index, name in enumerate(names[1:]):
        if names.count(name) > 1:
            raise PlacedError(("costs", index), f"two objectives are {name!r}. Rename the cost.")


def _list(place: Place, names: Sequence[str]) -> None:
    if isinstance(names, str):
        raise PlacedError(place, f"{names!r} is one text. Give a list of names.")


def _amounts(place: Place, amounts: Mapping[str, float], costs: Sequence[str]) -> None:
    if not isinstance(amounts, Mapping):
        raise PlacedError(place, f"this is {amounts!r:.40}. Give the amounts by the costs' names.")
    amounts_at(place, amounts, costs, -_MAX_COST, _MAX_COST)
