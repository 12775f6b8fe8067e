"""Recognising and reading inspection problems, which are JSON."""

from pathlib import Path

from matheur.instances.input.documents import has_keys, read_document
from matheur.models.inspection.problem import InspectionProblem


def is_inspection(path: Path) -> bool:
    return has_keys(path, "items", "items.size", "people")


def read_inspection(path: Path, *, free_test_times: bool = False) -> InspectionProblem:
    return read_document(InspectionProblem, path, free_test_times=free_test_times)
