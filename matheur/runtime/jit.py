"""Compiled kernels, and notice of the moments when they are compiled."""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from matheur.core.compilation import COMPILATION

_BLAS = "scipy.linalg"
_Function = TypeVar("_Function", bound=Callable[..., Any])
# In a kernel, int() keeps a narrow or constant type, for which a callee would be compiled again.
as_int: Callable[[Any], int] = cast(Any, np.int64)


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, and keep the machine code on disk."""
    options = {"error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True, **options)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(_Function, numba.njit(nogil=True, **options)(function))


def step(function: _Function) -> _Function:
    """Compile a part of a kernel that allocates nothing and is never called from Python.

    It counts no references to arrays, and without a Python wrapper it compiles in half the time.
    """
    return _part(function, forceinline=False)


def inlined(function: _Function) -> _Function:
    """A `step` that is copied into each caller, at the price of a longer compilation.

    A call copies every array of a named tuple, which can cost more than a short step itself.
    """
    return _part(function, forceinline=True)


def _part(function: _Function, *, forceinline: bool) -> _Function:
    if numba.config.DISABLE_JIT:
        return function
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiler = numba.njit(error_model="numpy", forceinline=forceinline, **options)
    return cast(_Function, compiler(function))


class _Listener(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        COMPILATION.begin()

    def on_end(self, _: object) -> None:
        COMPILATION.end()


def _load_array_maths() -> None:
    """Do what numba does before its first kernel, but without importing scipy.linalg.

    That takes a sixth of a short run, only to learn whether `np.correlate` may use BLAS.
    """
    if _BLAS not in sys.modules:
        sys.modules[_BLAS] = None  # type: ignore[assignment]
        try:
            import_module("numba.np.arraymath")
        finally:
            del sys.modules[_BLAS]


_load_array_maths()
event.register("numba:compile", _Listener())
