"""Problems that are frozen dataclasses of plain data, which is also their JSON format."""

import copy
import dataclasses
import hashlib
import json
from collections.abc import Mapping
from typing import Any, ClassVar, Self, cast

from matheur.core.hooks import ProblemHooks
from matheur.core.problem import Problem
from matheur.core.result import to_data


class Part:
    """Read from a file, a part refuses unknown keys and takes a number for a name."""

    __pydantic_config__: ClassVar[Any] = {"extra": "forbid", "coerce_numbers_to_str": True}


class PlainProblem(Problem, ProblemHooks, Part):
    """The fields in `option_names` are keywords of `read`. The others are keys of the file."""

    option_names: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        # Copies, so that a caller's later changes cannot get past the checks.
        for each in dataclasses.fields(cast(Any, self)):
            object.__setattr__(self, each.name, copy.deepcopy(getattr(self, each.name)))
        self._validate()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"

    def _validate(self) -> None:
        """Raise a `PlacedError` for the first fault of the data."""

    def options(self) -> Mapping[str, Any]:
        return {name: getattr(self, name) for name in self.option_names}

    def fingerprint(self) -> str:
        data = to_data(self) | {"name": "", "objectives": to_data(self.objectives)}
        # Read back as floats, so that 1 and 1.0 give one hash.
        text = json.dumps(json.loads(json.dumps(data), parse_int=float), sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()

    def to_instance_data(self) -> Any:
        return to_data(self)

    @classmethod
    def from_instance_data(cls, record: Any) -> Self:
        from matheur.io.loading import validator_of

        return cast(Self, validator_of(cls).validate_python(record))
