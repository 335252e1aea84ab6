"""What a section shows, in no particular form. Text, pages and `figures` all draw on this."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Listing:
    """A table. A heading with `>` is over numbers, and one with `~` is left out on a phone."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    first: int | Sequence[int] = 10
    """How many rows a terminal shows without --all, or which."""
    in_page: bool = True
    """False where a figure shows the same."""


@dataclass(frozen=True)
class Picture:
    """A call of a function in `bnrobust.plot`. It goes by name, as text must not load matplotlib."""

    name: str
    description: str
    function: str
    arguments: tuple[Any, ...]
    options: Mapping[str, Any] = field(default_factory=dict)
    wide: bool = False


@dataclass(frozen=True)
class Part:
    id: str
    title: str
    question: str
    answer: str
    """One plain sentence that the numbers support."""
    notes: Sequence[str] = ()
    pictures: Sequence[Picture] = ()
    listings: Sequence[Listing] = ()
    methods: str = ""
    """For the methods paragraph."""
    verdict: str = ""
    """If it has one, it joins the report's verdict, and the part comes first."""
    cards: Sequence[tuple[str, str]] = ()


def landmarks(last: int) -> list[int]:
    """All of 0..last if that is short, else the first few and some round shares of it."""
    if last <= 12:
        return list(range(last + 1))
    return sorted({0, 1, 2, 3, 4, 5, *(last * tenths // 10 for tenths in (1, 2, 3, 5, 7, 10))})
