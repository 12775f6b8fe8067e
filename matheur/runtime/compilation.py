"""The moments when our kernels are compiled, which no budget is charged for."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from matheur.core.clock import CLOCK


class _Compilation:
    """numba compiles in one thread at a time, so calls of `begin` and `end` are nested."""

    def __init__(self) -> None:
        self._depth = 0
        self._watchers: list[Callable[[], None]] = []

    @property
    def is_under_way(self) -> bool:
        return self._depth > 0

    def begin(self) -> None:
        while self._watchers:
            self._watchers.pop()()
        self._depth += 1
        CLOCK.pause()

    def end(self) -> None:
        # numba also reports the end of a compilation whose `begin` has raised.
        self._depth = max(0, self._depth - 1)
        if self._depth == 0:
            CLOCK.resume()

    @contextmanager
    def announced(self, announce: Callable[[], None]) -> Iterator[None]:
        """Call `announce` once if a kernel is compiled inside the block."""
        self._watchers.append(announce)
        try:
            yield
        finally:
            if announce in self._watchers:
                self._watchers.remove(announce)


COMPILATION = _Compilation()
