"""Flags that commands share, and those that problems declare in the registry."""

import inspect
import json
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand

from matheur.core.errors import InputError
from matheur.core.kind import Option
from matheur.registry import KINDS

_Command = TypeVar("_Command", bound=Callable[..., None])


def takes(metavar: str, text: str, *names: str) -> Any:
    """A flag that takes a value. Without `names`, it is called as its parameter is."""
    return typer.Option(*names, metavar=metavar, help=text)


ProblemFlag = Annotated[str | None, takes("NAME", "The problem, if the file does not show it.")]
MethodFlag = Annotated[str, takes("NAME", "See `matheur methods`.")]
TimeLimitFlag = Annotated[float | None, takes("SECONDS", "Stop by then.")]
SeedFlag = Annotated[int, takes("N", "Seed of the random numbers.")]
WorkersFlag = Annotated[int | None, takes("N", "Processes to use.")]
QuietFlag = Annotated[bool, typer.Option("--quiet", "-q", help="No progress and no notices.")]


class Command(TyperCommand):
    """Tells of a flag that is given twice, even under --quiet, since one of its values is lost."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, order = self.make_parser(ctx).parse_args(list(args))
        for flag, count in Counter(order).items():
            if count > 1 and not flag.multiple:
                value = "" if getattr(flag, "is_flag", False) else f" {values[str(flag.name)]!r}"
                _notice(f"{flag.opts[0]} is given {count} times. The last{value} counts.")
        return super().parse_args(ctx, args)


def with_flags_of(*groups: str) -> Callable[[_Command], _Command]:
    """Give a command's `**flags` one flag for each option in these fields of `ProblemKind`."""

    def decorate(command: _Command) -> _Command:
        signature = inspect.signature(command)
        fixed = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        added = [_parameter(uses) for group in groups for uses in _declared(group).values()]
        command.__signature__ = signature.replace(parameters=fixed + added)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in fixed + added}
        return command

    return decorate


def given(flags: Mapping[str, Any], group: str) -> dict[str, Any]:
    """The flags of one group that the user has set."""
    chosen = {}
    for name, uses in _declared(group).items():
        option, value = next(iter(uses.values())), flags.get(name)
        if option.type is dict:
            value = parse_settings(value or [], _flag(option)) or None
        if value is not None:
            chosen[name] = value
    return chosen


def files_in(flags: Mapping[str, Any]) -> list[str]:
    """The files that the user has named in problems' flags."""
    uses = _declared("options") | _declared("generator_options")
    names = [name for name in uses if any(x.metavar == "FILE" for x in uses[name].values())]
    return [flags[name] for name in names if flags.get(name) is not None]


def parse_settings(settings: list[str], flag: str = "--set") -> dict[str, Any]:
    """NAME=VALUE words as keywords. A value is JSON where it can be, and text otherwise."""
    parsed = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"{flag} {setting} has no value. Write {flag} {setting}=VALUE.")
        try:
            value = json.loads(text)
        except ValueError:
            value = text
        if (name := name.strip().replace("-", "_")) in parsed:
            _notice(f"{flag} {name} is given twice. The last {text!r} counts.")
        parsed[name] = value
    return parsed


def _notice(text: str) -> None:
    typer.echo(f"matheur: {text}", err=True)


def _declared(group: str) -> dict[str, dict[str, Option]]:
    uses: dict[str, dict[str, Option]] = defaultdict(dict)
    for kind in KINDS.values():
        for option in getattr(kind, group):
            uses[option.name][kind.name] = option
    return uses


def _flag(option: Option) -> str:
    name = option.name.removesuffix("s") if option.type is dict else option.name
    return "--" + name.replace("_", "-")


def _parameter(uses: dict[str, Option]) -> inspect.Parameter:
    option = next(iter(uses.values()))
    text = " ".join(f"[{kind}] {use.help}" for kind, use in uses.items())
    flag = typer.Option(_flag(option), metavar=option.metavar, help=text)
    given = list[str] if option.type is dict else option.type
    annotation: Any = Annotated[given | None, flag]
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(option.name, kind, default=None, annotation=annotation)
