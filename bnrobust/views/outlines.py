"""The outline of each kind of result, which text, pages, notebooks and `figures` all draw on."""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module
from typing import Any

from ..support.results import Section
from .parts import Outline
from .sections import part_of

KINDS = ("report", "comparison", "scan", "rule", "batch", "check", "ensemble")


def has_outline(kind: str, result: object) -> bool:
    return kind in KINDS or isinstance(result, Section)


def outline_of(kind: str, result: Any, is_whole: bool = False) -> Outline:
    """Outline a result. Only the whole outline has the parts that take time and are always folded."""
    if isinstance(result, Section):
        part = part_of(result)
        return Outline(part.title, [part], part.methods)
    # Each is imported when it is needed, with the results that it shows.
    outline: Outline = import_module(f".{kind}", __package__).outline(result)
    if is_whole and kind == "report":
        from .context import context_parts

        return replace(outline, parts=[*outline.parts, *context_parts(result)])
    return outline
