"""Collecting the faults of a file, so that its user can correct them all in one go."""

from collections.abc import Callable
from typing import Any, Self, TypeVar

from matheur.core.errors import InputError

_MAX_FAULTS = 25

_Value = TypeVar("_Value")


class _CollectedError(InputError):
    """The faults so far, one a line."""


class Faults:
    """A `with` block that ends by raising one InputError for all faults, if there are any."""

    def __init__(self) -> None:
        self._messages: dict[str, None] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if error is not None and not (self._messages and isinstance(error, InputError)):
            return
        if error is not None and not isinstance(error, _CollectedError):
            self._messages[str(error)] = None
        if self._messages:
            raise InputError("\n".join(self._messages)) from None

    def add(self, error: InputError) -> None:
        if len(self._messages) >= _MAX_FAULTS and str(error) not in self._messages:
            self._messages["There are more faults. Correct these first."] = None
            raise _CollectedError
        self._messages[str(error)] = None

    def attempt(self, read: Callable[..., _Value], *arguments: Any) -> _Value | None:
        """What a function returns, or None after keeping its fault."""
        try:
            return read(*arguments)
        except _CollectedError:
            raise
        except InputError as error:
            self.add(error)
            return None

    def stop_if_any(self) -> None:
        """End the block here, since what follows needs sound data."""
        if self._messages:
            raise _CollectedError
