"""What the commands share whose own folders they can run again: `--like` and `--without`."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from spelagent.base.errors import InputError, suggest
from spelagent.cli.options import option


@dataclass(frozen=True)
class Repeat:
    context: typer.Context
    like: Annotated[
        str | None,
        option("DIR", "Take all options that are not given from this earlier result."),
    ] = None
    without: Annotated[
        list[str] | None,
        option(
            "OPTION", "Put an option of the earlier result back to its default. May be repeated."
        ),
    ] = None

    def chosen(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Return the arguments that the user gave, even at their defaults, and `like`."""
        reset = [name.lstrip("-").replace("-", "_") for name in self.without or []]
        for name in reset:
            if name not in arguments:
                flags = [each.replace("_", "-") for each in arguments]
                raise InputError(
                    f"--without {name}: it is no stored option. {suggest(name, flags)}"
                )
            if self._was_typed(name):
                raise InputError(f"--without {name}: that option is also given. Keep one of them.")
        given = {n: value for n, value in arguments.items() if n in reset or self._was_typed(n)}
        return given | {"like": self.like}

    def _was_typed(self, name: str) -> bool:
        source = self.context.get_parameter_source(name)
        return source is None or source.name != "DEFAULT"


def with_repeat_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of a `Repeat`, which it gets as the keyword `repeat`."""
    declared = inspect.signature(command)
    own = [p for p in declared.parameters.values() if p.name != "repeat"]
    added = [p.replace(kind=p.KEYWORD_ONLY) for p in inspect.signature(Repeat).parameters.values()]

    @functools.wraps(command)
    def wrapped(*arguments: Any, **keywords: Any) -> None:
        repeat = Repeat(**{p.name: keywords.pop(p.name) for p in added})
        command(*arguments, **keywords, repeat=repeat)

    signature = declared.replace(parameters=sorted([*own, *added], key=lambda p: p.kind))
    wrapped.__signature__ = signature  # type: ignore[attr-defined]
    wrapped.__annotations__ = {name: p.annotation for name, p in signature.parameters.items()}
    return wrapped
