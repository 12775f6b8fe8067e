"""Checking the segments of a result against its instance, its points and each other."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.errors import InvalidSolutionError
from matheur.core.front import Point, Segment
from matheur.core.problem import Problem
from matheur.core.result import Result
from matheur.io.loading import as_solution

# No two whole numbers have a whole mixture at this share, so it shows if integer parts differ.
_SHARE = (3 - 5**0.5) / 2
# There, a semi-continuous variable that leaves 0 is not yet in its range.
_NEAR_ENDS = 1e-4, 1 - 1e-4
# Ends are where lines cross, and are blurred by this share of the front's extent, of their
# values, and of 1.
_OF_EXTENT, _OF_VALUE, _OF_ONE = 1e-6, 2e-9, 1e-5


def segment_faults(
    problem: Problem, result: Result, point_fault: Callable[[Problem, Point], str | None]
) -> Iterator[str]:
    if not result.segments:
        return
    if len(result.objectives) != 2:
        yield "there are segments, but not two objectives"
        return
    signs = np.array([each.sign for each in result.objectives])
    ends = np.array([each.values for each in result.segments], dtype=np.float64) * signs
    points = result.values * signs
    pieces = np.concatenate([ends, np.stack([points, points], axis=1)])
    extent, size = np.ptp(pieces, axis=(0, 1)), np.abs(pieces).max(axis=(0, 1))
    room = _OF_EXTENT * extent + _OF_VALUE * size + _OF_ONE * np.minimum(extent, 1)
    for index, segment in enumerate(result.segments):
        fault = _solution_fault(problem, segment, point_fault)
        if fault := fault or _place_fault(segment, index, pieces, len(ends), room):
            yield f"segment {index + 1} {[list(each) for each in segment.values]}: {fault}"


def _solution_fault(
    problem: Problem, segment: Segment, point_fault: Callable[[Problem, Point], str | None]
) -> str | None:
    ends = map(Point, segment.values, segment.solutions)
    for name, end in zip(("first", "second"), ends, strict=True):
        if fault := point_fault(problem, end):
            return f"at its {name} end, {fault}"
    first, second = (as_solution(each, problem.solution_type) for each in segment.solutions)
    try:
        for share in (_SHARE, *(_NEAR_ENDS if getattr(problem, "logic", None) else ())):
            problem.evaluate(replace(segment, solutions=(first, second)).at(share).solution)
    except (InvalidSolutionError, TypeError) as error:
        return f"a mixture of its solutions is no solution: {error}"
    return None


def _place_fault(
    segment: Segment, index: int, pieces: Floats, count: int, room: Floats
) -> str | None:
    """`pieces` are the minimised ends of `count` segments, and then each point twice."""
    (left, right), others = pieces[index], np.delete(pieces, index, axis=0)
    if not (left[0] <= right[0] and left[1] >= right[1] and (left != right).any()):
        return "its first end must be better in the first objective, and worse in the second"
    # On a front, every other piece lies to the upper left or to the lower right.
    is_before = (others[:, 1, 0] <= left[0] + room[0]) & (others[:, 1, 1] >= left[1] - room[1])
    is_after = (others[:, 0, 0] >= right[0] - room[0]) & (others[:, 0, 1] <= right[1] + room[1])
    if not (is_before | is_after).all():
        return "it dominates, repeats or is dominated by a part of another segment or a point"
    for name, end, is_open in zip(("first", "second"), (left, right), segment.open, strict=True):
        if is_open and not ((others <= end + room).all(axis=2) & (others < end).any(axis=2)).any():
            return f"its {name} end is open, but nothing dominates it"
        if not is_open and not (np.abs(pieces[count:, 0] - end) <= room).all(axis=1).any():
            return f"its {name} end is closed, but not among the points"
    return None
