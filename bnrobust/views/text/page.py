"""Paragraphs and tables of plain text. Nothing in them is taken as markup or a control code."""

from __future__ import annotations

import io
from collections.abc import Iterable, Sequence
from typing import TypeVar

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from bnrobust_parsers.errors import printable

from ..parts import Listing, Part

Item = TypeVar("Item")

# Only ASCII, which every console can show.
_RULED = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


class Page:
    def __init__(self, width: int, show_all: bool) -> None:
        self.width, self.show_all = width, show_all
        self.abridged = False
        self._buffer = io.StringIO()
        self._console = Console(
            file=self._buffer,
            width=width,
            color_system=None,
            force_jupyter=False,
            legacy_windows=False,
        )

    def first(self, items: Sequence[Item], count: int) -> Sequence[Item]:
        if self.show_all or len(items) <= count:
            return items
        self.abridged = True
        return items[:count]

    def paragraph(self, *lines: str) -> None:
        for line in lines:
            self._console.print(Text(printable(line)))
        self._console.print()

    def table(self, title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """A heading that begins with `>` is that of a column of numbers."""
        table = Table(box=_RULED, show_edge=False, pad_edge=False, collapse_padding=True)
        for heading in headings:
            numeric = heading.startswith(">")
            table.add_column(
                heading.lstrip(">~"),
                justify="right" if numeric else "left",
                no_wrap=numeric,
                overflow="fold",
            )
        for row in rows:
            table.add_row(*(Text(printable(str(cell))) for cell in row))
        self._console.print(*[Text(printable(title))] * bool(title), table, "")

    def listing(self, listing: Listing) -> None:
        rows, first = listing.rows, listing.first
        if not self.show_all:
            rows = rows[:first] if isinstance(first, int) else [rows[place] for place in first]
            self.abridged |= len(rows) < len(listing.rows)
        self.table(listing.title, listing.headings, rows)

    def part(self, part: Part) -> None:
        self.paragraph(f"{part.title}. {part.question}", part.answer, *part.notes)
        for listing in part.listings:
            self.listing(listing)

    def text(self) -> str:
        if self.abridged:
            self.paragraph("Some rows are left out; --all shows them.")
        return (
            "\n".join(line.rstrip() for line in self._buffer.getvalue().split("\n")).rstrip() + "\n"
        )
