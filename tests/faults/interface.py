"""The public interface as data. A release stores it: `python tests/faults/interface.py`."""

import dataclasses
import enum
import inspect
import json
from types import ModuleType

import typer

import matheur
from matheur.cli.app import app
from matheur.core.kind import resolve
from matheur.registry import KINDS, methods_for


def interface():
    """Members and parameters by name. Each parameter is [name, kind, whether it is required]."""
    found = {}
    for name, item in _public(matheur):
        found[name] = _parameters(item)
        if inspect.isclass(item):
            found |= {f"{name}.{member}": each for member, each in _members(item)}
    for kind in KINDS.values():
        for name, target in methods_for(kind.name).items():
            found[f"method {name} of {kind.name}"] = _parameters(resolve(target))
        for group in ("options", "generator_options", "method_options"):
            names = [option.name for option in getattr(kind, group)]
            found[f"{group} of {kind.name}"] = [[name, "KEYWORD_ONLY", False] for name in names]
        found |= {f"suffix {suffix} of {kind.name}": [] for suffix in kind.suffixes}
    root = typer.main.get_command(app)
    for name, command in {"": root, **root.commands}.items():
        found[f"command {name}"] = [row for each in command.params for row in _flags(each)]
    return found


def _public(module, prefix=""):
    for name in module.__all__:
        yield prefix + name, (item := getattr(module, name))
        if isinstance(item, ModuleType):
            yield from _public(item, f"{name}.")


def _members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("matheur")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    for name in sorted(names):
        if not name.startswith("_"):
            member = getattr(cls, name, None)
            is_field = dataclasses.is_dataclass(cls) and name in cls.__dataclass_fields__
            yield name, _parameters(member) if inspect.isroutine(member) and not is_field else []
    # Released programs also catch an error by its base class.
    if issubclass(cls, Exception):
        bases = [x.__name__ for x in cls.__mro__ if x not in ours or x.__name__ in matheur.__all__]
        yield from ((f"is a {base}", []) for base in bases)
    if issubclass(cls, enum.Enum):
        yield from ((f"{each.name} is {each.value}", []) for each in cls)


def _parameters(item):
    is_opaque = inspect.isclass(item) and (
        issubclass(item, enum.Enum) or not inspect.isfunction(item.__init__)
    )
    if is_opaque or not callable(item) or getattr(item, "_is_protocol", False):
        return []
    return [
        [each.name, each.kind.name, each.default is each.empty and "VAR" not in each.kind.name]
        for each in inspect.signature(item).parameters.values()
        if each.name != "self" and not each.name.startswith("_")
    ]


def _flags(parameter):
    if parameter.param_type_name == "argument":
        return [["argument", "POSITIONAL_ONLY", parameter.required]]
    suffix = "" if parameter.is_flag else " VALUE"
    return [[flag + suffix, "KEYWORD_ONLY", parameter.required] for flag in parameter.opts]


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(each)}" for name, each in interface().items())
    print("{\n" + ",\n".join(lines) + "\n}")
