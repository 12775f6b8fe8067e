"""Exact and heuristic Pareto fronts of combinatorial problems.

The public API is listed in `__init__.pyi`, and imported on first use so that start-up stays fast.
Everything else is private, and may change.
"""

import lazy_loader

from matheur.core.version import VERSION
from matheur.runtime import sources as _sources  # noqa: F401, notes the files before any is used

__version__ = VERSION
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
