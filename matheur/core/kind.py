"""How a problem is made known to `read`, `generate` and the command line."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

# An object, or "module:name" to import it only when it is used, which keeps start-up fast.
Lazy: TypeAlias = str | Callable[..., Any]


def resolve(target: Lazy) -> Any:
    return pkgutil.resolve_name(target) if isinstance(target, str) else target


def own_method(problem: object, method: object) -> Any:
    """The method that a problem's kind registers in place of a general one, or None."""
    return resolve("matheur.registry:own_method")(problem, method)  # core imports no other layer


@dataclass(frozen=True)
class Option:
    """A keyword that is also a command-line flag. Kinds that share a name share its type.

    The flag of a `dict` has the singular name, and is repeated with NAME=VALUE.
    """

    name: str
    type: type
    help: str
    metavar: str | None = None


@dataclass(frozen=True, kw_only=True)
class ProblemKind:
    """The entry of one problem in the registry.

    `read(path, **options)` and `generate(rng, **generator_options)` give a problem, and
    `write(problem, path)` stores one. `recognise(path)` is asked when a file's suffix does not
    settle its kind. `methods` are those written for this problem, by name, and `method_options`
    are those of their parameters that deserve a flag.
    """

    name: str
    summary: str
    problem_type: Lazy
    read: Lazy
    suffixes: tuple[str, ...] = ()
    recognise: Lazy | None = None
    options: tuple[Option, ...] = ()
    generate: Lazy | None = None
    write: Lazy | None = None
    generator_options: tuple[Option, ...] = ()
    example: str | None = None
    methods: Mapping[str, Lazy] = field(default_factory=dict)
    method_options: tuple[Option, ...] = ()
