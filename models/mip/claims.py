"""Where the numbers of a model allow no proof, a result says so."""

from dataclasses import replace

import numpy as np

from matheur.core.method import Outcome, Status
from matheur.models.mip.criteria import GRAIN, Criterion
from matheur.models.mip.digits import is_large
from matheur.models.mip.problem import MipProblem

# At the tightest tolerance that solvers have, a number beyond this is blurred by a tenth.
_MAX_MAGNITUDE = 1e8
# The float of a value tells this many levels apart.
_MAX_LEVELS = 1e15


def qualified(problem: MipProblem, outcome: Outcome) -> Outcome:
    """The outcome without its claims if they cannot be trusted, or with their tolerance."""
    if outcome.status == Status.INFEASIBLE:
        return outcome
    notes = [outcome.message] if outcome.message else []
    if (doubt := _doubt(problem, outcome)) is not None:
        return replace(
            outcome,
            status=Status.APPROXIMATE if outcome.status == Status.COMPLETE else outcome.status,
            points=tuple(replace(point, proven=False) for point in outcome.points),
            message="; ".join([*notes, f"the front is not proven, since {doubt}"]),
        )
    for goal, criterion in zip(problem.objectives, problem.criteria, strict=True):
        if not criterion.is_discrete and outcome.status == Status.COMPLETE:
            step = float(abs(criterion.scale.step))
            notes.append(
                f"{goal.name} is continuous, and so exact to about {10 * step:g}, or 9 digits"
            )
    return replace(outcome, message="; ".join(notes))


def _doubt(problem: MipProblem, outcome: Outcome) -> str | None:
    for goal, criterion in zip(problem.objectives, problem.criteria, strict=True):
        if criterion.is_too_fine:
            return f"the coefficients of {goal.name} have too many digits. Round them"
    if not outcome.points:
        return None
    reach = np.zeros(len(problem.variable_names))
    for point in outcome.points:
        reach = np.maximum(reach, np.abs(problem.vector(point.solution)))
    if reach.max() > _MAX_MAGNITUDE:
        name = problem.variable_names[reach.argmax()]
        return f"{name} takes values beyond {_MAX_MAGNITUDE:g}. Rescale it"
    for index, criterion in enumerate(problem.criteria):
        largest = max(abs(point.values[index]) for point in outcome.points)
        if _is_blurred(criterion, largest, max(_levels(criterion, outcome, index)), reach.max()):
            name = problem.objectives[index].name
            return f"the values of {name} are too large for the solver's tolerances. Rescale it"
    return None


def _levels(criterion: Criterion, outcome: Outcome, index: int) -> list[float]:
    step, offset = float(criterion.scale.step), float(criterion.scale.offset)
    return [abs((point.values[index] - offset) / step) for point in outcome.points]


def _is_blurred(criterion: Criterion, value: float, level: float, reach: float) -> bool:
    scale, whole = criterion.scale, criterion.linear.whole
    has_floats = whole is None or scale.step.denominator * scale.offset.denominator > 1
    if has_floats and value > _MAX_LEVELS * abs(scale.step):
        return True
    if whole is None:
        return level * GRAIN > _MAX_MAGNITUDE
    if is_large(whole):
        return 1000 * reach > _MAX_MAGNITUDE  # the size of a row of digits
    return level > _MAX_MAGNITUDE
