"""Running the Python script that a study names."""

import hashlib
import runpy
import sys
from pathlib import Path
from typing import Any

from matheur.io.text import read_text

_added_folders: set[str] = set()


def run_script(path: Path) -> tuple[dict[str, Any], str]:
    """The script's globals, and a hash of it and of the modules that it imports from beside it."""
    digest, folder = hashlib.sha256(read_text(path).encode()), path.resolve().parent
    if folder not in (Path(each).resolve() for each in sys.path):
        # It stays, for imports inside functions. Local workers inherit it.
        sys.path.append(str(folder))
        _added_folders.add(str(folder))
    before = set(sys.modules)
    sys.path.insert(0, str(folder))
    try:
        # Code that is run and not imported travels to the workers whole.
        names = runpy.run_path(str(path))
    finally:
        sys.path.remove(str(folder))
        # So does a module that is forgotten, and another study may have its own of that name.
        for name in sorted(sys.modules.keys() - before) if str(folder) in _added_folders else ():
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            parts = folder.joinpath(*name.split("."))
            if file in (parts.with_suffix(".py"), parts / "__init__.py"):
                digest.update(file.read_bytes())
                del sys.modules[name]
            elif str(parts) in getattr(sys.modules[name], "__path__", ()):
                del sys.modules[name]
    return names, digest.hexdigest()
