"""Loading and verifying results."""

from dataclasses import replace

from matheur.core.errors import InputError, InvalidSolutionError, VerificationError
from matheur.core.files import PathLike
from matheur.core.kind import resolve
from matheur.core.loading import as_solution, read_result
from matheur.core.problem import Problem
from matheur.core.result import Result
from matheur.core.verification import faults
from matheur.registry import KINDS


def load(path: PathLike) -> Result:
    """Read a result file. The solutions of an unregistered problem stay plain data."""
    result = read_result(path)
    if result.problem not in KINDS:
        return result
    return with_solutions(result, resolve(KINDS[result.problem].problem_type).solution_type, path)


def verify(problem: Problem, result: Result) -> None:
    """Re-derive feasibility and every value from the instance alone.

    Raises `VerificationError` with all faults. The proof of optimality is not repeated.
    """
    if found := list(faults(problem, result)):
        raise VerificationError(found)


def with_solutions(result: Result, solution_type: type | None, path: PathLike) -> Result:
    points = []
    for number, point in enumerate(result.points):
        try:
            points.append(replace(point, solution=as_solution(point.solution, solution_type)))
        except InvalidSolutionError as error:
            message = f"points.{number}.solution: {error}. Correct it."
            raise InputError.at(path, None, message) from error
    return replace(result, points=tuple(points))
