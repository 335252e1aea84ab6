"""An argument of an analysis that the command line offers too."""

from __future__ import annotations

from dataclasses import field, fields
from typing import Any, NamedTuple


class Setting(NamedTuple):
    name: str
    kind: type | tuple[str, ...]
    help: str
    metavar: str | None = None
    repeats: bool = False
    alone: str = "error"
    """Without its section it is an "error", gets a "warning", or "implies" the section."""
    flag: str | None = None
    """If it is not the name. One that begins with --no- sets the argument to False."""


def option(default: Any, *arguments: Any, **more: Any) -> Any:
    """Return a field of a dataclass, with its `Setting` but for the name."""
    return field(default=default, metadata={"setting": Setting("", *arguments, **more)})


def settings_of(options: Any) -> tuple[Setting, ...]:
    own = (one for one in fields(options) if one.metadata)
    return tuple(one.metadata["setting"]._replace(name=one.name) for one in own)
