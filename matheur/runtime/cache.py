"""Compiled kernels on disk, in one folder for each version of our sources.

numba's own cache watches only the file of a kernel, and ignores a folder that it cannot write.
"""

import hashlib
import os
import pickle
import re
import shutil
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.serialize import dumps
from numba.misc.appdirs import user_cache_dir

from matheur.runtime.sources import SOURCES

_PACKAGE = Path(__file__).parents[1]
_HASH_LENGTH = 20


class KernelCache(NullCache):  # type: ignore[misc]
    """One file for each signature and processor, so that processes share no index to race for."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for path in self._paths(signature):
            # Whatever is wrong with a file, compiling again is the cure.
            with suppress(Exception):
                checksum, _, content = path.read_bytes().partition(b"\n")
                if checksum.decode() == _hash(content):
                    stored_signature, code = pickle.loads(content)
                    if stored_signature == signature:
                        return CompileResult._rebuild(context, *code)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        paths = self._paths(signature)
        if not paths or compiled.library.has_dynamic_globals:  # addresses in this process
            return
        content = dumps((signature, compiled._reduce()))
        for path in paths:
            with suppress(OSError):
                _write(path, _hash(content).encode() + b"\n" + content)
                remove_stale()
                return

    def is_stored(self) -> bool:
        """Whether the kernel is on disk for this processor, with any signature."""
        return any(any(stem.parent.glob(f"{stem.name}-*.kernel")) for stem in self._stems())

    def _paths(self, signature: Any) -> list[Path]:
        return [Path(f"{stem}-{_hash(str(signature).encode())}.kernel") for stem in self._stems()]

    def _stems(self) -> list[Path]:
        """Where the kernel may be. Nowhere, unless our sources alone define it."""
        function = self._function
        if function.__module__ not in SOURCES.paths or function.__closure__:
            return []
        identity = (function.__module__, function.__code__.co_firstlineno)
        target = (cpu_target.target_context.codegen().magic_tuple(), numba.config.BOUNDSCHECK)
        stem = f"{function.__name__}-{_hash(f'{identity} {target}'.encode())}"
        return [folder / stem for folder in folders()]


def folders() -> list[Path]:
    """Kernels are read from all of these, and written to the first that takes them."""
    if (sources := SOURCES.digest()) is None:
        return []
    key = _hash(f"{sources} {numba.__version__} {llvmlite.__version__} {np.__version__}".encode())
    return [parent / key for parent in _parents()]


def is_writable(folder: Path) -> bool:
    return os.access(next(x for x in (folder, *folder.parents) if os.path.lexists(x)), os.W_OK)


@cache
def remove_stale() -> None:
    """Remove what other versions of this installation left. A process that misses it compiles."""
    if not SOURCES.are_on_disk():  # this process is the stale one
        return
    for folder in folders():
        for other in _entries(folder.parent):
            if other != folder and re.fullmatch(f"[0-9a-f]{{{_HASH_LENGTH}}}", other.name):
                shutil.rmtree(other, ignore_errors=True)
    for folder in _numba_folders():
        for path in _entries(folder):
            if path.suffix in (".nbi", ".nbc"):
                with suppress(OSError):
                    path.unlink()


def _parents() -> list[Path]:
    """Each belongs to this installation and this Python alone."""
    python = f"{sys.implementation.cache_tag}{getattr(sys, 'abiflags', '')}"
    installation = f"{python}-{_hash(os.fsencode(_PACKAGE.resolve()))}"
    chosen, home = numba.config.CACHE_DIR, Path(user_cache_dir("matheur", appauthor=False))
    return [
        *([Path(chosen, "matheur", installation)] if chosen else []),
        _PACKAGE / "__pycache__" / f"kernels-{python}",
        *([home / installation] if home.is_absolute() else []),
    ]


def _numba_folders() -> Iterator[Path]:
    """Where numba's own cache, which the first release used, kept this installation's kernels."""
    shared = [numba.config.CACHE_DIR, user_cache_dir("numba", appauthor=False)]
    for source in {Path(path).parent for path in SOURCES.paths.values()}:
        yield source / "__pycache__"
        digest = hashlib.sha1(os.fsencode(source), usedforsecurity=False).hexdigest()
        yield from (Path(each, f"{source.name}_{digest}") for each in shared if each)


def _entries(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError:
        return []


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_suffix(f".{uuid.uuid4().hex}")
    try:
        temporary.write_bytes(content)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_HASH_LENGTH]
