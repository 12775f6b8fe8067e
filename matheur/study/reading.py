"""A study from its TOML file. Paths in it start from the file's folder."""

import glob
import hashlib
import runpy
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matheur.api import problems
from matheur.assess.fronts import Front
from matheur.assess.reading import read_fronts
from matheur.core.checks import check_count, check_keywords
from matheur.core.errors import InputError
from matheur.core.files import PathLike
from matheur.core.loading import read_result
from matheur.core.problem import Problem
from matheur.core.text import read_text
from matheur.study.design import Instance, Study

_SETTINGS = ("seeds", "evaluations", "time_limit", "indicators", "margin")
_SOURCES = ("file", "example", "generate", "python")


def read_study(path: PathLike) -> Study:
    """Read a study and all its instances. A `python` entry runs the script that it names."""
    try:
        data = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError.at(path, None, f"is not valid TOML: {error}. Correct it.") from error
    try:
        return _Reader(Path(path).parent).study(data)
    except InputError as error:
        raise InputError.at(path, None, str(error)) from error


class _Reader:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._scripts: dict[Path, dict[str, Any]] = {}

    def study(self, data: dict[str, Any]) -> Study:
        check_keywords("a study", data, ("instances", "methods", *_SETTINGS))
        settings = {name: data[name] for name in _SETTINGS if name in data}
        if not isinstance(seeds := settings.get("seeds", []), list):
            check_count("seeds", seeds, 1, 1_000_000)
            settings["seeds"] = range(seeds)
        instances: dict[str, Instance] = {}
        for entry in _entries(data, "instances", "file"):
            for name, instance in self._instances(entry):
                _add(instances, name, instance, "instances")
        methods: dict[str, Any] = {}
        parameters = {}
        for entry in _entries(data, "methods", "name"):
            if ("name" in entry) == ("python" in entry):
                raise InputError(f"the method {entry} needs either name or python. Give one.")
            method = entry.pop("name") if "name" in entry else self._object(entry.pop("python"))[0]
            method = method() if isinstance(method, type) else method
            label = str(entry.pop("label", getattr(method, "name", method)))
            _add(methods, label, method, "methods")
            parameters[label] = entry
        return Study(instances, methods, parameters=parameters, **settings)

    def _instances(self, entry: dict[str, Any]) -> Iterator[tuple[str, Instance]]:
        sources = [key for key in _SOURCES if key in entry]
        if len(sources) != 1:
            raise InputError(f"the instance {entry} needs one of {', '.join(_SOURCES)}. Give one.")
        source, target = sources[0], str(entry.pop(sources[0]))
        label, front = entry.pop("label", None), entry.pop("reference", None)
        found = list(self._problems(source, target, entry))
        if len(found) > 1 and front is not None:
            raise InputError(f"{target} is several files, with one reference. List each alone.")
        reference = None if front is None else self._front(self._folder / str(front))
        for name, problem, version in found:
            if label is not None:
                name = f"{label} {name}" if len(found) > 1 else str(label)
            yield name, Instance(problem, reference, version)

    def _problems(
        self, source: str, target: str, options: dict[str, Any]
    ) -> Iterator[tuple[str, Problem, str]]:
        if source != "file" and "problem" in options:
            raise InputError(f"problem goes with file, not with {source}. Leave it out.")
        if source == "file":
            paths = [self._folder / target]
            if not paths[0].exists():
                names = glob.glob(target, root_dir=self._folder, recursive=True)  # noqa: PTH207
                paths = [self._folder / name for name in sorted(names)] or paths
            for path in paths:
                yield Path(path.name.removesuffix(".gz")).stem, problems.read(path, **options), ""
        elif source == "example":
            yield target, problems.example(target, **options), ""
        elif source == "generate":
            yield f"{target}-{options.get('seed', 0)}", problems.generate(target, **options), ""
        else:
            made, version = self._object(target)
            if not callable(made):
                check_keywords(target, options, ())
            problem = made(**options) if callable(made) else made
            yield target.rpartition(":")[2], problem, f"{version} {sorted(options.items())}"

    def _object(self, target: object) -> tuple[Any, str]:
        """What a script calls by a name, and a hash of the script."""
        file, _, name = str(target).rpartition(":")
        if not file:
            raise InputError(f"python is {target!r}. Write it as 'script.py:name'.")
        path = self._folder / file
        digest = hashlib.sha256(read_text(path).encode()).hexdigest()
        if path not in self._scripts:
            # Code that is run and not imported travels to the workers whole.
            self._scripts[path] = runpy.run_path(str(path))
        if name not in self._scripts[path]:
            raise InputError(f"{file} defines no {name!r}. Name an object at its top level.")
        return self._scripts[path][name], digest

    def _front(self, path: Path) -> Front:
        if path.suffix.lower() == ".json":
            return read_result(path)
        return [point for run in read_fronts(path).runs for point in run]


def _entries(data: dict[str, Any], key: str, short: str) -> list[dict[str, Any]]:
    """The tables under a key. A word stands for a table with that word as its `short` key."""
    entries = data.get(key, [])
    entries = entries if isinstance(entries, list) else [entries]
    return [dict(each) if isinstance(each, dict) else {short: str(each)} for each in entries]


def _add(known: dict[str, Any], label: str, value: object, kind: str) -> None:
    if label in known:
        raise InputError(f"two {kind} are called {label!r}. Give each its own label.")
    known[label] = value
