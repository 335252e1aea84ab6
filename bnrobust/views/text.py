"""Results as text that fits a terminal. Nothing in them is taken as markup or a control code."""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Sequence
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from bnrobust_parsers.errors import printable

from .outlines import outline_of
from .parts import Listing, Outline

# Only ASCII, which every console can show.
_RULED = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
_NARROWEST_CUT = 14


def render_text(kind: str, result: Any, show_all: bool, width: int) -> str:
    return text_of(outline_of(kind, result, show_all), show_all, width)


def text_of(outline: Outline, show_all: bool, width: int) -> str:
    """Write the parts that are not folded, and say if there is more."""
    buffer, has_more = io.StringIO(), any(part.folded for part in outline.parts)
    console = Console(
        file=buffer, width=width, color_system=None, force_jupyter=False, legacy_windows=False
    )
    for place, part in enumerate(part for part in outline.parts if show_all or not part.folded):
        heading = [f"{part.title}. {part.question}"] if place and part.title else []
        listings = [one for one in part.listings if show_all or not one.folded]
        has_more |= bool(part.details) or len(listings) < len(part.listings)
        lines = [*heading, part.answer, *part.notes, *(part.details if show_all else ())]
        for line in lines + [""] * bool(part.title or not listings):
            console.print(Text(printable(line)))
        for one in listings:
            rows = one.rows if show_all else _cut_rows(one, width)
            has_more |= list(rows) != list(one.rows)
            console.print(
                *[Text(printable(one.title))] * bool(one.title), _table(one.headings, rows), ""
            )
    if has_more and not show_all:
        console.print("--all shows the rest.")
    console.print(Text(printable(outline.closing)), soft_wrap=True)
    return "\n".join(line.rstrip() for line in buffer.getvalue().split("\n")).rstrip() + "\n"


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    table = Table(box=_RULED, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        text = Text(printable(heading.removeprefix(">").removeprefix("~")))
        is_number = heading[:1] == ">"
        table.add_column(
            text, justify="right" if is_number else "left", no_wrap=is_number, overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table


def _cut_rows(table: Listing, width: int) -> Sequence[Sequence[str]]:
    """Return the first rows. A last column of words is cut, where that keeps each row on a line."""
    rows = table.first_rows()
    columns = zip((heading.lstrip(">~") for heading in table.headings), *rows, strict=True)
    room = width - sum(max(map(cell_len, column)) + 2 for column in list(columns)[:-1]) - 1
    if table.wraps or table.headings[-1].startswith(">") or room < _NARROWEST_CUT:
        return rows

    def cut(text: str) -> str:
        if len(text) <= room or " " not in text:
            return text
        return (text[: room - 1].rpartition(" ")[0] or text.partition(" ")[0]) + " …"

    # Texts that would look alike once cut are left whole.
    alike = Counter(map(cut, {row[-1] for row in rows}))
    return [(*row[:-1], row[-1] if alike[cut(row[-1])] > 1 else cut(row[-1])) for row in rows]
