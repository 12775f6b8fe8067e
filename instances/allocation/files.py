"""Recognising and reading allocation problems, which are JSON."""

from pathlib import Path

from matheur.instances.input.documents import has_keys, read_document
from matheur.models.allocation.problem import AllocationProblem


def is_allocation(path: Path) -> bool:
    return has_keys(path, "projects", "employees.rate", "employees.skills")


def read_allocation(path: Path, *, sum_of_times: bool = False) -> AllocationProblem:
    return read_document(AllocationProblem, path, sum_of_times=sum_of_times)
