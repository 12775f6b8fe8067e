"""The decorators of compiled code."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.registry import CPUDispatcher

from matheur.runtime.cache import KernelCache
from matheur.runtime.compilation import COMPILATION

_Function = TypeVar("_Function", bound=Callable[..., Any])
# In a kernel, int() keeps a narrow or constant type, for which a callee would be compiled again.
as_int: Callable[[Any], int] = cast(Any, np.int64)
_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_STEP_OPTIONS = {"_nrt": False, "no_cpython_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, and keep the machine code on disk."""
    return _compiled(Kernel, function, nogil=True)


def step(function: _Function) -> _Function:
    """Compile a part of a kernel that allocates nothing.

    It counts no references to arrays, and without a Python wrapper it compiles in half the time.
    """
    return _compiled(_Step, function, **_STEP_OPTIONS)


def inlined(function: _Function) -> _Function:
    """A `step` that is copied into each caller, at the price of a longer compilation.

    A call copies every array of a named tuple, which can cost more than a short step itself.
    """
    return _compiled(_Step, function, forceinline=True, **_STEP_OPTIONS)


def _compiled(dispatcher: Callable[..., Any], function: _Function, **options: bool) -> _Function:
    if numba.config.DISABLE_JIT:
        return function
    return cast(_Function, dispatcher(function, {}, _OPTIONS | options))


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """What `kernel` returns."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._cache = KernelCache(self.py_func)


class _Step(CPUDispatcher):  # type: ignore[misc]
    """Python cannot enter machine code that has no wrapper, so it calls a twin that has one."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._twin(*arguments, **keywords)

    @cached_property
    def _twin(self) -> Any:
        return kernel(self.py_func)


class _Listener(event.Listener):  # type: ignore[misc]
    """numba reports every compilation in the process. The user's own must not stop our clock."""

    def on_start(self, compilation: Any) -> None:
        if isinstance(compilation.data["dispatcher"], Kernel | _Step):
            COMPILATION.begin()

    def on_end(self, compilation: Any) -> None:
        if isinstance(compilation.data["dispatcher"], Kernel | _Step):
            COMPILATION.end()


event.register("numba:compile", _Listener())
