"""The output file of a run."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from matheur.core.budget import UNFINISHED
from matheur.core.errors import InputError
from matheur.core.events import Notice, Observer
from matheur.core.result import Result
from matheur.io.files import PathLike, check_writable, is_stream, keep_copy
from matheur.io.results import is_table


class UnsavedResultError(InputError):
    """The run ended, but its output could not be written. `result` holds it."""

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result


class OutputFile:
    """Only a run that finishes replaces an earlier file for good. Until then, a copy is kept."""

    def __init__(
        self, path: PathLike, is_resumed: bool, emit: Observer, variables: Sequence[str] = ()
    ) -> None:
        check_writable(path)
        self._path, self._emit, self._variables = path, emit, variables
        self.takes_checkpoints = not is_table(path) and not is_stream(path)
        self._holds_other_run = not is_resumed and Path(path).is_file()
        self._copy: Path | None = None
        self._is_failing = False

    def save_checkpoint(self, result: Result) -> None:
        try:
            self._write(result)
        except InputError as error:
            if not self._is_failing:
                self._emit(Notice(f"The run goes on without a checkpoint: {error}"))
            self._is_failing = True
        else:
            self._is_failing = False

    def save_last(self, result: Result) -> None:
        try:
            self._write(result)
        except InputError as error:
            raise UnsavedResultError(str(error), result) from error
        if self._copy is not None and result.stop_reason in UNFINISHED:
            self._emit(Notice(f"The earlier {self._path} is kept as {self._copy}."))
        else:
            self._drop_copy()

    def _write(self, result: Result) -> None:
        if self._holds_other_run and result.stop_reason in UNFINISHED:
            self._copy = keep_copy(self._path)
        try:
            result.save(self._path, self._variables)
        except InputError:
            if self._holds_other_run:
                self._drop_copy()
            raise
        self._holds_other_run = False

    def _drop_copy(self) -> None:
        if self._copy is not None:
            with suppress(OSError):
                self._copy.unlink()
        self._copy = None
