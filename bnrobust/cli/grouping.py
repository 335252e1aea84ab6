"""Give a command whole groups of options, and show them as groups in --help."""

from __future__ import annotations

import inspect
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, ClassVar, dataclass_transform, get_args, get_type_hints

from typer.core import TyperCommand

from .first_help import FIRST_HELP, FirstHelp

_FIRST = "Most runs need"


@dataclass_transform(frozen_default=True)
class Group:
    """Its fields are options. A command takes them all through one parameter of this type."""

    title: ClassVar[str]

    def __init_subclass__(cls) -> None:
        if cls.parameters.__func__ is Group.parameters.__func__:  # type: ignore[attr-defined]
            dataclass(frozen=True)(cls)

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        return list(inspect.signature(cls).parameters.values())


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command with each group's options as parameters of its own, which Typer can read."""
    hints = get_type_hints(command, include_extras=True)
    groups: dict[str, tuple[type[Group], list[str]]] = {}
    flat = []
    for name, parameter in inspect.signature(command).parameters.items():
        kind = hints[name]
        if not (inspect.isclass(kind) and issubclass(kind, Group)):
            flat.append(parameter.replace(annotation=kind))
            continue
        options = kind.parameters()
        for option in options:
            get_args(option.annotation)[1].rich_help_panel = kind.title
        groups[name] = kind, [option.name for option in options]
        flat += options

    @wraps(command)
    def run(**given: Any) -> None:
        built = {
            name: kind(**{option: given.pop(option) for option in options})
            for name, (kind, options) in groups.items()
        }
        command(**given, **built)

    flat = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


class GroupedCommand(TyperCommand):
    """Typer has groups only in its rich help, which would read brackets in a text as markup."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write the examples, the options that a newcomer needs, and then the others by group."""
        first = FIRST_HELP.get(self.name or "", FirstHelp("", ()))
        if first.examples:
            with formatter.section("Examples"):
                for example in first.examples:
                    formatter.write(f"  bnrobust {self.name} {example}\n")
        groups: dict[str, list[Any]] = defaultdict(list, {"Arguments": [], _FIRST: []})
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                title = getattr(parameter, "rich_help_panel", None) or "Options"
                title = title if set(parameter.opts).isdisjoint(first.flags.split()) else _FIRST
                groups["Arguments" if parameter.param_type_name == "argument" else title].append(
                    record
                )
        for title, records in groups.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)
