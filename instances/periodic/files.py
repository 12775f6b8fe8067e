"""Recognising, reading and writing periodic problems: JSON and Cordeau's format."""

from pathlib import Path
from typing import Any

from matheur.core.checks import check_flag
from matheur.instances.input.documents import document_text, has_keys, problem_from, read_document
from matheur.instances.input.writing import write_by_suffix
from matheur.instances.periodic.cordeau import is_cordeau, read_cordeau
from matheur.io.json_text import is_json
from matheur.models.periodic.problem import PeriodicProblem


def is_periodic(path: Path) -> bool:
    if not is_json(path):
        return is_cordeau(path)
    return has_keys(path, "days", "depot", "customers")


def read_periodic(
    path: Path, *, initial_stock: float = 0.0, dispersion: float = 1.0, patterns: bool = False
) -> PeriodicProblem:
    check_flag("patterns", patterns)
    options: dict[str, Any] = {
        "initial_stock": initial_stock,
        "dispersion": dispersion,
        "patterns": patterns,
    }
    if is_json(path):
        return read_document(PeriodicProblem, path, **options)
    return problem_from(PeriodicProblem, path, *read_cordeau(path, patterns), **options)


def write_periodic(problem: PeriodicProblem, path: Path) -> None:
    write_by_suffix(problem, path, {".json": document_text})
