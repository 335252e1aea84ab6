"""What a section shows, in no particular form. Text, pages and `figures` all draw on this."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self


@dataclass
class Listing:
    """A table. A heading with `>` is over numbers, and one with `~` is left out on a phone."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    first: int | Sequence[int] = 10
    """At most how many rows a terminal shows without --all, or just which."""
    in_page: bool = True
    """False where a figure shows the same."""
    folded: bool = False
    """Whether it is behind --all, and folded on a page. So may a picture be, or a whole part."""
    wraps: bool = False
    """Whether a terminal wraps its last column, which it otherwise cuts."""
    stays: bool = False
    """Whether it is shown even on a full screen, as a part's first table is."""

    @property
    def has_subrows(self) -> bool:
        """Whether some rows belong to the one above, so that sorting would give them to another."""
        return any(not row[0][:1].strip() for row in self.rows)

    def first_rows(self) -> Sequence[Sequence[str]]:
        first = self.first
        return self.rows[:first] if isinstance(first, int) else [self.rows[k] for k in first]


class Picture(NamedTuple):
    """A call of a function in `bnrobust.plot`. It goes by name, as text must not load matplotlib."""

    name: str
    description: str
    arguments: tuple[Any, ...]
    options: Mapping[str, Any] = {}
    function: str | None = None
    """The one that draws it, if that is not `name`."""
    wide: bool = False
    folded: bool = False
    short_name: str | None = None
    """Of a second file without the model's name, if that is not `name`."""


@dataclass
class Part:
    """One question with its answer, which is one plain sentence that the numbers support."""

    id: str
    title: str
    question: str
    answer: str
    folded: bool = False
    notes: list[str] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    """Definitions and the like, which are folded."""
    methods: list[str] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    cards: Sequence[tuple[str, str]] = ()
    widget: tuple[str, Any] | None = None
    """On a page: the name of a macro in `parts.html`, and its argument."""

    def note(self, *sentences: str | None) -> Self:
        self.notes += filter(None, sentences)
        return self

    def explain(self, *sentences: str | None) -> Self:
        """Add details that belong in the methods paragraph too."""
        self.details += filter(None, sentences)
        self.methods += filter(None, sentences)
        return self

    def table(
        self,
        title: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[str]],
        first: int | Sequence[int] = 10,
        **how: bool,
    ) -> Self:
        """Add a table without its empty columns, unless it has no rows."""
        if columns := [one for one in zip(headings, *rows, strict=True) if any(one[1:])]:
            kept, *cells = zip(*columns, strict=True)
            self.listings.append(Listing(title, kept, cells, first, **how))
        return self

    def draw(self, name: str, description: str, *arguments: Any, **options: Any) -> Self:
        """Add a picture. The options that are no fields of a `Picture` go to its function."""
        fields = {key: options.pop(key) for key in Picture._fields if key in options}
        self.pictures.append(Picture(name, description, arguments, options, **fields))
        return self


def folded(parts: Sequence[Part]) -> Sequence[Part]:
    for part in parts:
        part.folded = True
    return parts


class Outline(NamedTuple):
    """A whole result. The answer of its first part opens it."""

    title: str
    parts: Sequence[Part]
    methods: str
    warnings: Sequence[str] = ()
    closing: str = ""


def methods_of(parts: Iterable[Part]) -> str:
    return " ".join(dict.fromkeys(" ".join(one.methods) for one in parts if one.methods))


def landmarks(last: int) -> list[int]:
    """Return all of 0..last if that is short, else the first few and some round shares of it."""
    return list(range(last + 1)) if last <= 5 else sorted({0, 1, 2, last // 4, last // 2, last})
