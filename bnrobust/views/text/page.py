"""Paragraphs and tables of plain text. Nothing in them is taken as markup or a control code."""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Iterable, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from bnrobust_parsers.errors import printable

from ..parts import Listing, Outline, Part

# Only ASCII, which every console can show.
_RULED = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


_NARROWEST_CUT = 14


class Page:
    def __init__(self, width: int, show_all: bool) -> None:
        self.width, self.show_all = width, show_all
        self.abridged = False
        self._closing = ""
        self._buffer = io.StringIO()
        self._console = Console(
            file=self._buffer,
            width=width,
            color_system=None,
            force_jupyter=False,
            legacy_windows=False,
        )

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
                Text(printable(heading.removeprefix(">").removeprefix("~"))),
                justify="right" if numeric else "left",
                no_wrap=numeric,
                overflow="fold",
            )
        for row in rows:
            table.add_row(*(Text(printable(str(cell))) for cell in row))
        self._console.print(*[Text(printable(title))] * bool(title), table, "")

    def listing(self, listing: Listing) -> None:
        rows = listing.rows
        if not self.show_all:
            rows = listing.first_rows()
            self.abridged |= len(rows) < len(listing.rows)
            rows = rows if listing.wraps else self._fitted(listing.headings, rows)
        self.table(listing.title, listing.headings, rows)

    def _fitted(
        self, headings: Sequence[str], rows: Sequence[Sequence[str]]
    ) -> Sequence[Sequence[str]]:
        """A last column of words is cut to the width that is left, where that keeps each row on a line."""
        columns = zip((heading.lstrip(">~") for heading in headings), *rows, strict=True)
        room = self.width - sum(max(map(cell_len, column)) + 2 for column in list(columns)[:-1]) - 1
        if headings[-1].startswith(">") or room < _NARROWEST_CUT:
            return rows

        def cut(text: str) -> str:
            if len(text) <= room or " " not in text:
                return text
            self.abridged = True
            return (text[: room - 1].rpartition(" ")[0] or text.partition(" ")[0]) + " …"

        # Texts that would look alike once cut are left whole.
        alike = Counter(map(cut, {row[-1] for row in rows}))
        return [[*row[:-1], row[-1] if alike[cut(row[-1])] > 1 else cut(row[-1])] for row in rows]

    def _part(self, part: Part, opens: bool) -> None:
        heading = [] if opens or not part.title else [f"{part.title}. {part.question}"]
        listings = [one for one in part.listings if self.show_all or not one.folded]
        self.abridged |= bool(part.details) or len(listings) < len(part.listings)
        for line in (*heading, part.answer, *part.notes, *(part.details if self.show_all else ())):
            self._console.print(Text(printable(line)))
        if part.title or not listings:
            self._console.print()
        for listing in listings:
            self.listing(listing)

    def outline(self, outline: Outline) -> None:
        for place, part in enumerate(outline.parts):
            if self.show_all or not part.folded:
                self._part(part, opens=place == 0)
            self.abridged |= part.folded
        self._closing = outline.closing

    def text(self) -> str:
        if self.abridged and not self.show_all:
            self._console.print("--all shows the rest.")
        self._console.print(Text(printable(self._closing)), soft_wrap=True)
        return (
            "\n".join(line.rstrip() for line in self._buffer.getvalue().split("\n")).rstrip() + "\n"
        )
