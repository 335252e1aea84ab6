"""Figures as files or as SVG text, the same on every run, and without pyplot."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib import rc_context

from bnrobust_parsers.names import UniqueNames

from ..support.files import write_whole
from ..support.progress import tracked
from .style import SIZE, Sheet

_NO_METADATA: dict[str, dict[str, Any]] = {
    "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
    "pdf": {"CreationDate": None},
    "png": {},
}


class Drawing(NamedTuple):
    name: str
    draw: Callable[..., object]
    """Takes `ax=`."""
    short_name: str | None = None
    """Without the model's. Scripts written for the first release look for a file of this name."""

    def render(self, form: str, width: float | None = None) -> bytes:
        """Return the figure as the bytes of a file, which are the same each time."""
        buffer = io.BytesIO()
        # Text stays text in SVG and PDF, so that it can be searched and edited.
        letters = "none" if form == "svg" else "path"
        with (
            rc_context({"svg.fonttype": letters, "svg.hashsalt": self.name, "pdf.fonttype": 42}),
            warnings.catch_warnings(),
        ):
            if form == "svg":
                # The viewer has its own fonts.
                warnings.filterwarnings("ignore", "Glyph .* missing")
            sheet = Sheet(SIZE, layout="constrained")
            sheet.width = width
            self.draw(ax=sheet.add_subplot())
            # An inset's size follows its parent's, so the layout needs a second pass.
            if any(ax.child_axes for ax in sheet.axes):
                sheet.draw_without_rendering()
            sheet.savefig(buffer, format=form, dpi=200, metadata=_NO_METADATA[form])
        return buffer.getvalue()


def save_figures(
    drawings: Sequence[Drawing], folder: Path, form: str, width: float | None = None
) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    unique = UniqueNames()
    paths = []
    for drawing in tracked(drawings, "Drawing figures"):
        image = drawing.render(form, width)
        for name in filter(None, (drawing.name, drawing.short_name)):
            paths.append(folder / f"{unique.claim(name)}.{form}")
            write_whole(paths[-1], image)
    return paths
