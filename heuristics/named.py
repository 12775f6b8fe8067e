"""A metaheuristic as the parameter of another method."""

from matheur.core.checks import check_choice
from matheur.core.kind import resolve
from matheur.heuristics import METHODS
from matheur.heuristics.metaheuristic import Metaheuristic


def metaheuristic_named(parameter: str, choice: object) -> Metaheuristic:
    """The metaheuristic itself, or the one of that name with its defaults."""
    if isinstance(choice, Metaheuristic):
        return choice
    check_choice(parameter, choice, METHODS)
    method: Metaheuristic = resolve(METHODS[str(choice)])()
    return method
