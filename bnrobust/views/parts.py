"""What a section shows, in no particular form. Text, pages and `figures` all draw on this."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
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
    folded: bool = False
    """Whether it is behind --all, and folded on a page. So may a picture be, or a whole part."""
    wraps: bool = False
    """Whether a terminal wraps its last column, which it otherwise cuts."""

    def first_rows(self) -> Sequence[Sequence[str]]:
        first = self.first
        return self.rows[:first] if isinstance(first, int) else [self.rows[k] for k in first]

    def trimmed(self) -> Listing:
        """Return the table without its last column, if that is empty."""
        if any(row[-1] for row in self.rows):
            return self
        return replace(self, headings=self.headings[:-1], rows=[row[:-1] for row in self.rows])


@dataclass(frozen=True)
class Picture:
    """A call of a function in `bnrobust.plot`. It goes by name, as text must not load matplotlib."""

    name: str
    description: str
    arguments: tuple[Any, ...]
    options: Mapping[str, Any] = field(default_factory=dict)
    function: str | None = None
    """The one that draws it, if that is not `name`."""
    wide: bool = False
    folded: bool = False
    short_name: str | None = None
    """Of a second file without the model's name, if that is not `name`."""


@dataclass(frozen=True)
class Part:
    id: str
    title: str
    question: str
    answer: str
    """One plain sentence that the numbers support."""
    notes: Sequence[str] = ()
    details: Sequence[str] = ()
    """Definitions and the like, which are folded."""
    pictures: Sequence[Picture] = ()
    listings: Sequence[Listing] = ()
    methods: str = ""
    """For the methods paragraph."""
    cards: Sequence[tuple[str, str]] = ()
    leads: bool = False
    """Whether it may open the result. The one-step parts after it are then folded."""
    folded: bool = False
    widget: tuple[str, Any] | None = None
    """On a page: the name of a macro in `parts.html`, and its argument."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "listings", [one for one in self.listings if one.rows])


@dataclass(frozen=True)
class Outline:
    """A whole result. The answer of its first part opens it."""

    title: str
    parts: Sequence[Part]
    methods: str
    warnings: Sequence[str] = ()
    closing: str = ""


def landmarks(last: int) -> list[int]:
    """All of 0..last if that is short, else the first few and some round shares of it."""
    if last <= 5:
        return list(range(last + 1))
    return sorted({0, 1, 2, last // 4, last // 2, last})
