"""Results as GitHub's Markdown, for a pull request or a job summary. Nothing in a name becomes markup."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Sequence
from typing import Any

from bnrobust_parsers.errors import printable

from ..wording.values import counted
from .outlines import outline_of
from .parts import Listing, Part

_MOST_ROWS = 200
"""A comment on GitHub holds 65,536 characters."""
_MARKUP = re.compile(
    r"[\\`*[\]<>|~$#]|&(?=#?\w+;)|(?<![^\W_])_|_(?![^\W_])|^[-+=]|(?<=[0-9])[.)](?= |$)"
)
_LINKED = re.compile(r"[@#](?=\w)|:(?=//|[\w+-]+:)|(?<=www)\.")
"""GitHub makes mentions, links and emoji of these even when they are escaped."""


def render_markdown(kind: str, result: Any, show_all: bool) -> str:
    """Write what the text shows, with the rest of each long table folded below it."""
    outline = outline_of(kind, result, show_all)
    blocks = [f"## {_plain(outline.title)}"]
    for place, part in enumerate(outline.parts):
        if show_all or not part.folded:
            blocks += _part(part, place == 0, show_all)
    if warnings := [f"- {_plain(one)}" for one in outline.warnings[:_MOST_ROWS]]:
        blocks.append(_folded(counted(len(outline.warnings), "warning"), "\n".join(warnings)))
    return "\n\n".join(blocks) + "\n"


def _plain(text: str) -> str:
    """Escape all that Markdown or GitHub would read as more than text."""

    def escaped(found: re.Match[str]) -> str:
        is_harmless = found[0] in ".)" and not found.string[: found.start()].isdigit()
        return found[0] if is_harmless else f"\\{found[0]}"

    body = _LINKED.sub(r"\g<0><!---->", _MARKUP.sub(escaped, printable(text).lstrip()))
    return "&nbsp;" * (len(text) - len(text.lstrip(" "))) + body


def _part(part: Part, opens: bool, show_all: bool) -> Iterator[str]:
    if part.title and not opens:
        yield f"### {_plain(part.question)}"
    yield f"**{_plain(part.answer)}**" if opens else _plain(part.answer)
    if notes := [*part.notes, *(part.details if show_all else ())]:
        yield "  \n".join(map(_plain, notes))
    for listing in (one for one in part.listings if show_all or not one.folded):
        first, rows = listing.first_rows(), listing.rows
        yield from [_plain(listing.title)] * bool(listing.title)
        yield from [_table(listing, first)] * bool(first)
        if len(first) < len(rows):
            which = "All" if len(rows) <= _MOST_ROWS else f"The first {_MOST_ROWS} of"
            yield _folded(
                f"{which} {counted(len(rows), 'row')}", _table(listing, rows[:_MOST_ROWS])
            )


def _table(listing: Listing, rows: Sequence[Sequence[str]]) -> str:
    headings = [_plain(one.removeprefix(">").removeprefix("~")) for one in listing.headings]
    ruler = ["--:" if one.startswith(">") else "---" for one in listing.headings]
    lines = [headings, ruler, *([_plain(cell) for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _folded(summary: str, body: str) -> str:
    return f"<details><summary>{html.escape(summary)}</summary>\n\n{body}\n\n</details>"
