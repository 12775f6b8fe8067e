"""The result of a run, and its JSON text.

Its shortcuts to files and notebooks are bound by name, since core imports no other layer.
"""

import dataclasses
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

from matheur.core.front import Objective
from matheur.core.hooks import hooks_of
from matheur.core.kind import resolve
from matheur.core.method import Outcome
from matheur.core.problem import Problem

if TYPE_CHECKING:
    from matheur.core.arrays import Floats

FORMAT = 1
# Every checkpoint writes the instance again, and every run of a study has its own copy.
MAX_INSTANCE_BYTES = 2**20


@dataclass(frozen=True)
class InstanceRecord:
    """Which instance a result belongs to. `data` is the instance itself, if it is kept."""

    name: str = ""
    hash: str = ""
    data: Any = field(default=None, repr=False, compare=False)

    @classmethod
    def of(cls, problem: Problem) -> "InstanceRecord":
        record = cls(problem.name, problem.fingerprint(), hooks_of(problem).to_instance_data())
        try:
            is_kept = len(record._json) <= MAX_INSTANCE_BYTES
        except ValueError:  # JSON has no infinity
            is_kept = False
        return record if is_kept else cls(record.name, record.hash)

    @cached_property
    def _json(self) -> str:
        """Made once, and not for each checkpoint."""
        members = {"name": self.name, "hash": self.hash}
        return as_json(members if self.data is None else members | {"data": self.data})


@dataclass(frozen=True)
class MethodRecord:
    """Which method made a result."""

    name: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Result(Outcome):
    """A front, what is proven about it, and how it was made. Points are best first."""

    problem: str
    objectives: tuple[Objective, ...]
    instance: InstanceRecord = InstanceRecord()
    options: Mapping[str, Any] = field(default_factory=dict)
    method: MethodRecord = MethodRecord()
    seed: int | None = None
    seconds: float = 0.0
    evaluations: int = 0
    versions: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        proven = sum(point.proven for point in self.points)
        size = f"{len(self.points)} point{'s' * (len(self.points) != 1)}, {proven} proven"
        if count := len(self.segments):
            size += f", {count} segment{'s' * (count != 1)}"
        return f"<Result {self.instance.name or self.problem}: {self.status}, {size}>"

    def _repr_html_(self) -> str:
        return str(resolve("matheur.report.notebook:result_html")(self))

    @property
    def values(self) -> "Floats":
        """The front as an array with one row a point, also when it is empty."""
        import numpy as np

        rows = [point.values for point in self.points]
        return np.array(rows, dtype=np.float64).reshape(len(rows), len(self.objectives))

    def to_json(self) -> str:
        """The content of the result file: one line a key, a segment and a point."""
        bare = dataclasses.replace(self, instance=InstanceRecord(), points=(), segments=())
        members = {"format": FORMAT, "problem": self.problem} | to_data(bare)
        del members["segments"], members["points"]
        texts = {key: as_json(value) for key, value in members.items()}
        texts["instance"] = self.instance._json
        texts["segments"] = _in_lines(self.segments) if self.segments else "[]"
        texts["points"] = _in_lines(self.points)
        lines = ",\n".join(f" {as_json(key)}: {text}" for key, text in texts.items())
        return f"{{\n{lines}\n}}\n"

    def to_csv(self, variables: bool | Sequence[str] = False) -> str:
        """The front as a table, with each solution as JSON in one cell.

        `variables` of a MIP get a column each instead: these, or all that are not always zero.
        """
        return str(resolve("matheur.io.results:result_csv")(self, variables))

    def to_frame(self, variables: bool | Sequence[str] | None = None) -> Any:
        """The table of `to_csv` as a pandas frame. A MIP has one column a variable by default."""
        return resolve("matheur.io.results:result_frame")(self, variables)

    def save(self, path: str | PathLike[str], variables: bool | Sequence[str] = False) -> None:
        """Write the result atomically: as the table of `to_csv` to a `.csv`, else as JSON."""
        resolve("matheur.io.results:save_result")(self, path, variables)


def to_data(value: Any) -> Any:
    """Dataclasses, arrays and tuples as plain JSON data. Code is recorded by its name."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple):
        return [to_data(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): to_data(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(to_data(item) for item in value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return to_data(_members(value))
    if hasattr(value, "tolist"):
        return value.tolist()
    if callable(value):
        return getattr(value, "__qualname__", type(value).__qualname__)
    raise TypeError(
        f"a {type(value).__name__} cannot be saved. Build it from dataclasses, arrays or JSON data."
    )


def as_json(value: Any, ensure_ascii: bool = True) -> str:
    """The text of `to_data(value)`, but faster: the encoder walks plain containers itself."""
    try:
        return json.dumps(value, allow_nan=False, ensure_ascii=ensure_ascii, default=_shallow_data)
    except TypeError:  # a key that is no text and no number
        return json.dumps(to_data(value), allow_nan=False, ensure_ascii=ensure_ascii)


def _in_lines(items: Iterable[Any]) -> str:
    return "[\n" + ",\n".join(f"  {as_json(item)}" for item in items) + "\n ]"


def _shallow_data(value: Any) -> Any:
    is_dataclass = dataclasses.is_dataclass(value) and not isinstance(value, type)
    return _members(value) if is_dataclass else to_data(value)


def _members(value: Any) -> dict[str, Any]:
    return {
        each.name: getattr(value, each.name)
        for each in dataclasses.fields(value)
        if not each.metadata.get("is_optional") or getattr(value, each.name) is not None
    }
