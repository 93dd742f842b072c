"""The flags that say how to read an instance, shared by every command that reads one."""

import inspect
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from ..errors import InputError
from ..files import naming_file
from ..instance import Instance
from ..labels import quoted

Returned = TypeVar("Returned")

_ENDS = "Ends of the walk (any of these replaces the file's ends)"


@dataclass(frozen=True)
class Reader:
    """The reading flags of one command line. Call it with a path."""

    start: Annotated[str | None, typer.Option(metavar="V", help="First vertex.", rich_help_panel=_ENDS)] = (
        None
    )
    end: Annotated[str | None, typer.Option(metavar="V", help="Last vertex.", rich_help_panel=_ENDS)] = None
    closed: Annotated[bool, typer.Option("--closed", help="End at the start.", rich_help_panel=_ENDS)] = False

    def __call__(self, path: Path) -> Instance:
        from ..formats import read

        instance = read(path)
        if self.start is None and self.end is None and not self.closed:
            return instance
        with naming_file(path):
            start, end = _vertex(instance, self.start, "--start"), _vertex(instance, self.end, "--end")
            return instance.with_ends(start=start, end=end, closed=self.closed)


def with_reader(command: Callable[..., Returned]) -> Callable[..., Returned]:
    """Show the fields of `Reader` as flags, in place of the command's `reader` parameter."""
    flags = [p.replace(kind=p.KEYWORD_ONLY) for p in inspect.signature(Reader).parameters.values()]
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "reader"]

    @wraps(command)
    def wrapped(**arguments: Any) -> Returned:
        return command(reader=Reader(**{flag.name: arguments.pop(flag.name) for flag in flags}), **arguments)

    wrapped.__signature__ = inspect.Signature(own + flags)  # type: ignore[attr-defined]
    wrapped.__annotations__ = {parameter.name: parameter.annotation for parameter in own + flags}
    return wrapped


def _vertex(instance: Instance, text: str | None, flag: str) -> Hashable | None:
    if text is None or instance.index_of(text) is not None:
        return text
    for vertex in instance.vertices:
        if str(vertex.id) == text:
            return vertex.id
    raise InputError(f"{flag}: unknown vertex {quoted(text)}")
