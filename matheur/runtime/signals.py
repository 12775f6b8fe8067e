"""Ctrl-C, and the signals with which a cluster or a closed terminal ends a job."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_STOPS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


class _Abort:
    """Raises as Ctrl-C does, and remembers it: libraries turn that exception into others."""

    received: int | None = None

    def __call__(self, number: int, _: object) -> None:
        self.received = number
        raise KeyboardInterrupt

    def install(self) -> None:
        """For a program of our own. A signal that is ignored, as under nohup, stays so."""
        for number in _STOPS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self)

    def disarm(self) -> None:
        """Once the work is over, a signal ends the process without a traceback."""
        for number in _STOPS:
            if signal.getsignal(number) is self:
                signal.signal(number, signal.SIG_DFL)


ABORT = _Abort()


@contextmanager
def calling_on_signal(stop: Callable[[], None]) -> Iterator[None]:
    """Call `stop` for a signal that would raise `KeyboardInterrupt`. A second Ctrl-C does raise.

    A second SIGTERM does not, since tools send one to the process and one to its group.
    """
    is_main = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in _STOPS if is_main}
    taken = {n: each for n, each in handlers.items() if each in (signal.default_int_handler, ABORT)}

    def handle(*_: object) -> None:
        if signal.SIGINT in taken:
            signal.signal(signal.SIGINT, taken[signal.SIGINT])
        stop()

    try:
        for number in taken:
            signal.signal(number, handle)
        yield
    finally:
        for number, handler in taken.items():
            signal.signal(number, handler)
