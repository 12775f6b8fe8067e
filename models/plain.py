"""Problems that are frozen dataclasses of plain data, which is also their JSON format.

The methods that are written for one of them share `OwnMethod`.
"""

import copy
import dataclasses
import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Generic, Self, TypeVar, cast

from matheur.core.budget import StopReason
from matheur.core.hooks import ProblemHooks
from matheur.core.method import Outcome, Run, Status
from matheur.core.problem import Problem
from matheur.core.result import to_data
from matheur.io.fields import Checked, fields_at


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
        fields_at((), type(self), self)
        self._validate()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"

    def _validate(self) -> None:
        """Raise a `PlacedError` for the first fault that the limits of single fields let pass."""

    def _infeasibility(self) -> str | None:
        """Why there is no solution, if that is plain without a search."""
        return None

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


_Problem = TypeVar("_Problem", bound=PlainProblem)


class OwnMethod(Checked, ABC, Generic[_Problem]):
    """A method that fits one type of problem alone."""

    name: ClassVar[str]
    _problem_type: ClassVar[type[PlainProblem]]

    def misfit(self, problem: Problem) -> str | None:
        if not isinstance(problem, self._problem_type):
            return f"it is written for {self._problem_type.kind}"
        return self._misfit(cast(_Problem, problem))

    def solve(self, problem: Problem, run: Run) -> Outcome:
        own = cast(_Problem, problem)
        return infeasible(reason) if (reason := own._infeasibility()) else self._solve(own, run)

    def _misfit(self, problem: _Problem) -> str | None:
        return None

    @abstractmethod
    def _solve(self, problem: _Problem, run: Run) -> Outcome: ...


def infeasible(reason: str) -> Outcome:
    return Outcome(status=Status.INFEASIBLE, stop_reason=StopReason.EXHAUSTED, message=reason)
