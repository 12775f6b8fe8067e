"""What makes an inspection problem unusable, with the place of the fault."""

from typing import TYPE_CHECKING

from matheur.io.places import MAX_AMOUNT, PlacedError, count_at, number_at, size_at, unique_at

if TYPE_CHECKING:
    from matheur.models.inspection.problem import InspectionProblem

MAX_ITEMS = 2000
MAX_PEOPLE = 200
MAX_INSPECTORS = 20

_LEAST_DIVISOR = 0.001
_ITEM_RANGES = {"size": (0.001, MAX_AMOUNT), "complexity": (0.001, 1000)}
_SKILL_RANGES = {
    "coding_speed": (_LEAST_DIVISOR, 1),
    "coding_quality": (_LEAST_DIVISOR, 1),
    "inspection_speed": (_LEAST_DIVISOR, 1),
    "inspection_quality": (0, 1),
    "test_quality": (0, 1),
}
_PROCESS_RANGES = {
    "coding_rate": (_LEAST_DIVISOR, MAX_AMOUNT),
    "inspection_rate": (_LEAST_DIVISOR, MAX_AMOUNT),
    "defect_density": (0, 1000),
    "defect_size": (0, MAX_AMOUNT),
    "inspection_effect": (0, 1),
    "test_intensity": (0, 1000),
    "find_rate": (0, 1000),
    "rework_defects": (0, 1),
    "hourly_cost": (0, MAX_AMOUNT),
    "max_test_factor": (1, 30),
}


def validate(problem: "InspectionProblem") -> None:
    for key, most, ranges in (
        ("items", MAX_ITEMS, _ITEM_RANGES),
        ("people", MAX_PEOPLE, _SKILL_RANGES),
    ):
        parts = getattr(problem, key)
        size_at((key,), parts, most)
        unique_at((key,), [each.name for each in parts])
        for index, part in enumerate(parts):
            for name, limits in ranges.items():
                number_at((key, index, name), getattr(part, name), *limits)
    if len(problem.people) < 2:
        raise PlacedError(("people",), "authors may not test their own items. Add a second person.")
    for name, limits in _PROCESS_RANGES.items():
        number_at((name,), getattr(problem, name), *limits)
    for name in ("max_inspectors", "usual_inspectors"):
        count_at((name,), getattr(problem, name), 0, MAX_INSPECTORS)
