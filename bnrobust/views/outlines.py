"""The outline of each kind of result, which text, pages, notebooks and `figures` all draw on."""

from __future__ import annotations

from importlib import import_module
from math import ceil
from typing import Any

from ..support.results import Section
from .parts import Listing, Outline, methods_of
from .sections import part_of

_LINES, _WIDTH, _FEWEST_ROWS = 30, 100, 3
"""One screen, whatever the terminal, so that a report shows the same everywhere."""
_WHOLE = ("rule", "batch", "contents")
"""These are their tables, and keep them all."""


def outline_of(kind: str, result: Any, is_whole: bool = False) -> Outline:
    """Outline a result. Only the whole outline has the parts that take time and are always folded."""
    if isinstance(result, Section):
        part = part_of(result)
        return _fitted(Outline(part.title, [part], methods_of([part])))
    # Each is imported when it is needed, with the results that it shows.
    outline: Outline = import_module(f".{kind}", __package__).outline(result)
    if is_whole and kind == "report":
        from .context import context_parts

        outline = outline._replace(parts=[*outline.parts, *context_parts(result)])
    return outline if kind in _WHOLE else _fitted(outline)


def _fitted(outline: Outline) -> Outline:
    """Share what the sentences leave of a screen: among each part's first table, and then the others."""
    parts = [part for part in outline.parts if not part.folded]
    sentences = (one for part in parts for one in (part.answer, *part.notes))
    room = _LINES - sum(ceil(len(one) / _WIDTH) for one in sentences) - 2 * len(parts)
    tables = [
        (k, one) for part in parts for k, one in enumerate(t for t in part.listings if not t.folded)
    ]
    room = _shared([one for place, one in tables if one.stays or not place], room)
    for _, one in sorted(
        (own for own in tables if own[0] and not own[1].stays), key=lambda own: own[0]
    ):
        one.folded = _height(one, _FEWEST_ROWS) > room
        room = room if one.folded else _shared([one], room)
    return outline


def _shared(tables: list[Listing], room: int) -> int:
    """Give these tables as many rows each as fit, and return the room that is left."""
    most = max((len(one.first_rows()) for one in tables), default=0)
    while most > _FEWEST_ROWS and sum(_height(one, most) for one in tables) > room:
        most -= 1
    for one in tables:
        one.first = (
            min(one.first, max(most, _FEWEST_ROWS)) if isinstance(one.first, int) else one.first
        )
    return room - sum(_height(one, most) for one in tables)


def _height(table: Listing, most: int) -> int:
    rows = table.first_rows()[: most if isinstance(table.first, int) else None]
    return 3 + bool(table.title) + len(rows)
