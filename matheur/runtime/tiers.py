"""Kernels that run as plain Python until compiling pays, so that a tiny problem need not wait.

These decorators mean what those of `jit` do, but only mark a function, and import no numba. Both
tiers do the same arithmetic, so no result depends on which of them ran.
"""

import time
from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import FunctionType
from typing import Any, TypeVar

import numpy as np

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Result = TypeVar("_Result")

# About what it takes to load a kernel from the disk.
_LOADING_SECONDS = 0.1
MARKS: dict[Callable[..., Any], str] = {}


def kernel(function: _Function) -> _Function:
    MARKS[function] = "kernel"
    return function


def step(function: _Function) -> _Function:
    MARKS[function] = "step"
    return function


def inlined(function: _Function) -> _Function:
    MARKS[function] = "inlined"
    return function


@cache
def compiled(function: Callable[..., Any]) -> Any:
    """The compiled twin of a marked function, which calls the twins of the others."""
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if isinstance(names.get(name), FunctionType) and names[name] in MARKS:
            names[name] = compiled(names[name])
    decorator = getattr(import_module("matheur.runtime.jit"), MARKS[function])
    return decorator(FunctionType(function.__code__, names))


class Tier:
    """Runs some kernels. If they are not on disk, Python gets `patience` seconds first."""

    def __init__(self, patience: float) -> None:
        self.is_compiled = False
        self._patience, self._seconds, self._is_stored = patience, 0.0, True

    def call(self, function: Callable[..., _Result], *arguments: Any) -> _Result:
        if self.is_compiled:
            result: _Result = compiled(function)(*arguments)
            return result
        began = time.thread_time()
        with np.errstate(all="ignore"):
            result = function(*arguments)
        self._seconds += time.thread_time() - began
        if self._seconds > _LOADING_SECONDS and self._is_stored:
            stored = getattr(compiled(function), "_cache", None)  # none if numba is switched off
            self.is_compiled = self._is_stored = stored is None or stored.is_stored()
        self.is_compiled |= self._seconds > self._patience
        return result
