"""The reference fronts that come with matheur. No solver ever reads them."""

from functools import cache
from pathlib import Path

from matheur import instances
from matheur.api.references import read_manifest
from matheur.api.results import load
from matheur.core.problem import Problem
from matheur.core.result import Result

FRONTS = Path(instances.__file__).parent / "fronts"


def reference_front(problem: Problem) -> Result | None:
    """The proven front of this very problem, or None if none is shipped.

    It is found by the problem's hash, so the conventions must match too, and the name need not.
    """
    name = _files_by_hash().get(problem.fingerprint())
    return None if name is None else load(FRONTS / name)


@cache
def _files_by_hash() -> dict[str, str]:
    entries = read_manifest(FRONTS).values()
    return {each["hash"]: each["result"] for each in entries if each["status"] == "complete"}
