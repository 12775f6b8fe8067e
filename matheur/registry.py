"""The problems and the general methods that matheur knows by name."""

from pathlib import Path
from typing import Any

from matheur import heuristics
from matheur.core.checks import check_choice, parameters_of
from matheur.core.errors import InputError
from matheur.core.kind import Lazy, ProblemKind, resolve
from matheur.instances import (
    allocation,
    crashing,
    inspection,
    mip,
    periodic,
    portfolio,
    routing,
    scheduling,
)
from matheur.instances.input import TABLE_SUFFIXES
from matheur.io.files import PathLike
from matheur.io.json_text import is_json, read_json
from matheur.io.names import key_of
from matheur.io.text import read_bytes, reading_once, suffix_of

KINDS: dict[str, ProblemKind] = {
    kind.name: kind
    for kind in [
        routing.KIND,
        mip.KIND,
        portfolio.KIND,
        crashing.KIND,
        scheduling.KIND,
        allocation.KIND,
        inspection.KIND,
        periodic.KIND,
    ]
}

METHODS: dict[str, Lazy] = {
    "epsilon-constraint": "matheur.exact.epsilon:EpsilonConstraint",
    "search-region": "matheur.exact.region_search:SearchRegion",
    "aps": "matheur.heuristics.aps:APS",
    **heuristics.METHODS,
}


def register_problem(kind: ProblemKind) -> None:
    """Make a problem of your own known to `read`, `generate` and `load`."""
    KINDS[kind.name] = kind


def register_method(method_type: type) -> None:
    """Make a method of your own known to `solve` by its `name`."""
    METHODS[method_type.name] = method_type  # type: ignore[attr-defined]


def kind_named(name: str) -> ProblemKind:
    check_choice("problem", name, KINDS)
    return KINDS[name]


def methods_for(kind: str) -> dict[str, Lazy]:
    """The methods that a name can mean for a problem. Its own replace general ones."""
    own = dict(KINDS[kind].methods) if kind in KINDS else {}
    return own | {name: method for name, method in METHODS.items() if name not in own}


def own_method(problem: object, method: Any) -> Any:
    """A general method's replacement for a problem, with the same parameters, or None."""
    for base in type(problem).__mro__:
        kind = KINDS.get(getattr(base, "kind", ""))
        if kind and method.name in kind.methods:
            own = resolve(kind.methods[method.name])
            return None if isinstance(method, own) else own(**parameters_of(method))
    return None


def kind_of_file(path: PathLike) -> ProblemKind:
    """Recognise a file by its suffix, by the "problem" key of JSON, or by its content."""
    suffix = suffix_of(path)
    candidates = [kind for kind in KINDS.values() if suffix in kind.suffixes]
    if len(candidates) == 1 and suffix != ".json":
        return candidates[0]
    with reading_once():
        read_bytes(path)  # a missing file has the best message here
        if suffix == ".json" and (named := _kind_in_json(path)) is not None:
            return named
        return candidates[0] if len(candidates) == 1 else _recognised(Path(path), candidates)


def _kind_in_json(path: PathLike) -> ProblemKind | None:
    data = read_json(path)
    members = {key_of(key): value for key, value in data.items()} if isinstance(data, dict) else {}
    if "status" in members and "points" in members:
        raise InputError.at(path, None, "is a result. Give the instance that it was made for.")
    name = members.get("problem")
    return {key_of(x): KINDS[x] for x in KINDS}.get(key_of(name)) if isinstance(name, str) else None


def _recognised(path: Path, candidates: list[ProblemKind]) -> ProblemKind:
    found, causes = [], []
    for kind in candidates or KINDS.values():
        try:
            if kind.recognise is not None and resolve(kind.recognise)(path):
                found.append(kind)
        except InputError as error:  # another kind may still be able to read it
            causes.append(error)
    if len(found) == 1:
        return found[0]
    if not found and causes:
        raise causes[0]
    names = ", ".join(kind.name for kind in found or candidates or KINDS.values())
    cause, cure = "it fits several" if found else "it fits none", "Name it with --problem"
    if suffix_of(path) in TABLE_SUFFIXES:
        cause = cause if found else "no row has the headings of one"
        cure = "Check the header, or name it with --problem"
    elif is_json(path):
        if (named := _kind_in_json(path)) is not None:
            return named
        cause, cure = 'no key "problem" names one', "Add or correct that key"
    message = f"does not show which problem it holds, as {cause}. {cure} ({names})."
    raise InputError.at(path, None, message)
