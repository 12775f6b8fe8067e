"""Our source files as they were when this process imported matheur.

A kernel holds code and constants from many files, so only a digest of all of them can key its
cache. An upgrade may replace them under a running process, whose kernels then fit no digest.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from importlib.util import find_spec

# The four after the first lie outside its folder in a checkout.
_PACKAGES = ("", ".cuts", ".heuristics", ".instances", ".models")


class _Sources:
    def __init__(self) -> None:
        self.paths = dict(sorted(_all_modules()))
        self._stamps = {name: _stamp(path) for name, path in self.paths.items()}
        self._checked: dict[str, object] = {}

    def are_on_disk(self) -> bool:
        return all(map(self._is_unchanged, self.paths))

    def digest(self) -> str | None:
        """Of all sources. None if they are unreadable, or this process runs any other code."""
        for name, module in sys.modules.copy().items():
            if name.partition(".")[0] == "matheur" and getattr(module, "__file__", None):
                spec = module.__spec__  # reloading makes a new one
                if self._checked.get(name) is not spec and not self._is_unchanged(name):
                    return None
                self._checked[name] = spec
        return self._digest

    @cached_property
    def _digest(self) -> str | None:
        import hashlib
        from pathlib import Path

        digest = hashlib.sha256()
        try:
            for name, path in self.paths.items():
                digest.update(name.encode() + hashlib.sha256(Path(path).read_bytes()).digest())
        except OSError:
            return None
        return digest.hexdigest() if self.are_on_disk() else None

    def _is_unchanged(self, name: str) -> bool:
        return name in self.paths and _stamp(self.paths[name]) == self._stamps[name]


def _all_modules() -> Iterator[tuple[str, str]]:
    for name in (f"matheur{each}" for each in _PACKAGES):
        spec = find_spec(name)
        for folder in (spec and spec.submodule_search_locations) or ():
            yield from _modules(name, folder)


def _modules(package: str, folder: str) -> Iterator[tuple[str, str]]:
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            name = f"{package}.{entry.name}"
            if entry.name.endswith(".py") and entry.name[0] != ".":
                yield name.removesuffix(".py").removesuffix(".__init__"), entry.path
            elif entry.name != "__pycache__" and name.removeprefix("matheur") not in _PACKAGES:
                yield from _modules(name, entry.path) if entry.is_dir() else ()


def _stamp(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)  # noqa: PTH116, as pathlib would double the time of every start
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


SOURCES = _Sources()
