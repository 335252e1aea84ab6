"""What the figures share."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from ..wording.values import distinct_names
from .fonts import as_typed, drawable

BLUE = "#0072b2"
VERMILION = "#d55e00"
GREEN = "#009e73"
ORANGE = "#e69f00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
GREY, INK = "#767676", "#1c2430"
SIZE = (4.6, 3.7)

_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK)
_DASHES = ("-", "--", "-.", (0, (1, 1)), (0, (5, 1, 1, 1, 1, 1)))
_MARKERS = "os^Dv<>P"


class Sheet(Figure):
    """A figure that takes its size from what is drawn on it, but for a `width` that is asked for."""

    width: float | None = None
    is_sized = False


def axes(ax: Axes | None, size: tuple[float, float] = SIZE, keeps_shape: bool = False) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    elif isinstance(sheet := ax.figure, Sheet) and not sheet.is_sized:
        sheet.is_sized = True
        width = sheet.width or size[0]
        sheet.set_size_inches(width, size[1] * width / size[0] if keeps_shape else size[1])
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def inches(ax: Axes) -> float:
    """Return the width that this plot has, with its labels."""
    place = ax.get_subplotspec()
    share = len(place.colspan) / place.get_gridspec().ncols if place else ax.get_position().width
    return float(ax.figure.bbox.width / ax.figure.dpi * share)


def name_width(ax: Axes) -> int:
    """Return how many characters the name of a row may have."""
    return min(max(int(inches(ax) * 5.5), 12), 48)


def title(ax: Axes, text: str) -> None:
    """Set the title. On a sheet it has the whole width, as long names of rows leave the axes little."""
    on_sheet = isinstance(ax.figure, Sheet) and bool(ax.get_yticklabels()) and ax.get_ylabel() == ""
    lines = drawable(textwrap.fill(text, int(inches(ax) * (12 if on_sheet else 10))))
    setter = ax.figure.suptitle if on_sheet else ax.set_title
    setter(lines, fontsize=10.5, **as_typed(lines))


def name_rows(ax: Axes, names: Sequence[str]) -> None:
    shown = list(map(drawable, names))
    ax.set_yticks(range(len(shown)), shown, fontsize=9, **as_typed(*shown))
    ax.set_ylim(max(len(shown), 1) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)


def name_rows_apart(ax: Axes, names: Iterable[str]) -> None:
    """Name the rows, each cut to the figure's width but never so that two look alike."""
    whole = list(names)
    name_rows(ax, list(map(distinct_names(whole, name_width(ax)).__getitem__, whole)))


def series(index: int, points: int) -> dict[str, Any]:
    """Return the look of the index-th line, with about a dozen markers."""
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 4,
        "markevery": max(points // 11, 1),
    }


def legend(ax: Axes, below: int = 0, **options: Any) -> None:
    """Add a legend. `below` is a number of columns under the plot, for a figure of its own."""
    options |= {"frameon": False, "fontsize": 9}

    def typed(box: Legend) -> Legend:
        for text in box.get_texts():
            text.set(text=drawable(text.get_text()), **as_typed(text.get_text()))
        return box

    if below and isinstance(ax.figure, Sheet):
        for columns in range(below, 0, -1):
            box = typed(ax.figure.legend(loc="outside lower center", ncols=columns, **options))
            if columns == 1 or box.get_window_extent().width <= ax.figure.bbox.width:
                break
            box.remove()
    elif not ax.axison:
        columns = min(max(below, 1), 3)
        typed(ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, **options))
    else:
        typed(ax.legend(**options))


def diagonal(ax: Axes, end: float) -> None:
    ax.plot([0, end], [0, end], color=GREY, linewidth=1, linestyle=(0, (4, 3)), label="y = x")


def label_axis(axis: Axis, text: str) -> None:
    """Label an axis with words that may hold a user's names."""
    axis.set_label_text(drawable(text), **as_typed(text))
