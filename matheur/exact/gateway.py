"""The one door through which every call to a solver passes."""

from collections.abc import Callable
from typing import TypeVar

from matheur.core.budget import Budget
from matheur.core.errors import MatheurError, SolverError

_Answer = TypeVar("_Answer")


def call(solver: str, action: Callable[[], _Answer], budget: Budget) -> _Answer:
    """Run a solver if the budget allows. Whatever it raises becomes a `SolverError`."""
    budget.check()
    try:
        return invoke(action)
    except MatheurError:
        raise
    except Exception as error:
        raise SolverError(f"{solver} failed: {error!r}") from error


def invoke(action: Callable[[], _Answer]) -> _Answer:
    """The seam at which tests count calls and make them fail."""
    return action()
