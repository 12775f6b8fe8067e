"""The functions of the k-d tree and the local upper bounds as kernels, which others may call."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar

from matheur.exact import kdtree, local_upper_bounds
from matheur.runtime.jit import kernel, step

_Function = TypeVar("_Function", bound=Callable[..., Any])
_GLOBALS = vars(kdtree) | vars(local_upper_bounds)


def _compiled(function: _Function, compiler: Callable[[Any], Any] = kernel) -> _Function:
    """A copy of the function, which calls the compiled copies of the others."""
    copy = FunctionType(function.__code__, _GLOBALS)
    copy.__module__ = function.__module__
    compiled: _Function = compiler(copy)
    _GLOBALS[function.__name__] = compiled
    return compiled


for _part in (kdtree.refit, kdtree.split_leaf, local_upper_bounds.volume):
    _compiled(_part, step)
find, find_best = _compiled(kdtree.find), _compiled(kdtree.find_best)
insert = _compiled(kdtree.insert)
projections = _compiled(local_upper_bounds.projections)
update = _compiled(local_upper_bounds.update)
