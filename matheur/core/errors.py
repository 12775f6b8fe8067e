"""The errors that matheur raises."""

from os import PathLike


class MatheurError(Exception):
    """Base of every error that matheur raises on purpose."""


class InputError(MatheurError, ValueError):
    """A file, array or option cannot be used. The message gives the place, cause and cure."""

    @classmethod
    def at(cls, path: str | PathLike[str], line: int | None, message: str) -> "InputError":
        """An error in a file, at a line counted from 1 if there is one."""
        return cls(f"{path}: {message}" if line is None else f"{path}, line {line}: {message}")


class UnknownOptionError(InputError, TypeError):
    """A keyword that the method, reader or generator does not take."""


class InvalidSolutionError(MatheurError, ValueError):
    """A solution breaks a constraint of its problem."""


class VerificationError(MatheurError):
    """A result does not hold for its instance. `faults` lists all that is wrong."""

    def __init__(self, faults: list[str]) -> None:
        super().__init__(faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class SolverError(MatheurError):
    """A solver failed, so the step that it was asked for proves nothing."""


class BudgetSpentError(MatheurError):
    """The run must stop. It unwinds a method to the place that holds its best result."""
