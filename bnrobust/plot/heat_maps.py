"""Heat maps, and that of the synchronous attractors with their basins."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..dynamics.long_run.results import LongRun
from ..report.report import Report, section_in
from ..wording.attractors import marker_nodes, numbered
from ..wording.long_run import merged_attractors
from ..wording.values import distinct_names, large, some_of
from .fonts import as_typed, drawable
from .style import GREY, INK, axes, inches, name_rows, name_width, title

_MOST_ATTRACTORS = 10
ROW = 0.2


def name_columns(ax: Axes, names: Sequence[str]) -> None:
    shown = list(map(drawable, names))
    letters = min(9.0, 32 * inches(ax) / len(shown))
    ax.set_xticks(range(len(shown)), shown, rotation=90, fontsize=letters, **as_typed(*shown))


def map_size(rows: int, columns: Sequence[str]) -> tuple[float, float]:
    return 4.4 + ROW * len(columns), 1.5 + 0.07 * max(map(len, columns)) + ROW * max(rows, 8)


def draw_cells(
    ax: Axes, values: ArrayLike, colours: str, low: float, high: float, meaning: str | None
) -> None:
    """Draw a matrix as coloured cells, with a colour bar if it has a `meaning`."""
    rows, columns = np.shape(values)
    mesh = ax.pcolormesh(
        np.arange(columns + 1) - 0.5,
        np.arange(rows + 1) - 0.5,
        values,
        cmap=colours,
        vmin=low,
        vmax=high,
        edgecolors="#c9ced6",
        linewidth=0.4,
    )
    if meaning:
        height = min(max(10 / rows, 0.3), 1)
        scale = ax.inset_axes((1.04, (1 - height) / 2, 0.035, height))
        ax.figure.colorbar(mesh, cax=scale).set_label(meaning, fontsize=9)
        scale.tick_params(labelsize=8)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)


def write_cell(ax: Axes, row: int, column: int, text: str, shade: float) -> None:
    """Write in a cell, in white if its shade, from 0 to 1, is dark."""
    colour = "white" if shade > 0.6 else INK
    ax.text(
        column,
        row,
        drawable(text),
        ha="center",
        va="center",
        fontsize=7.5,
        color=colour,
        **as_typed(text),
    )


def attractors(run: LongRun | Report, ax: Axes | None = None, *, top: int = 20) -> Axes:
    """Draw the listed attractors with their basins, on the `top` nodes that differ most among them.

    Parameters
    ----------
    run : LongRun or Report
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    run = section_in(run, "long_run")
    shown = merged_attractors(run)[:_MOST_ATTRACTORS]
    if not shown:
        raise ValueError("this long run lists no attractors")
    means = {node: [one.mean_state[node] for one in shown] for node in shown[0].mean_state}
    markers = list(means) if len(means) <= top else marker_nodes([a.mean_state for a in shown])
    chosen = set(sorted(markers, key=lambda node: -np.var(means[node]))[:top])
    nodes = [node for node in means if node in chosen]
    ax = axes(ax, (5.2, 2.2 + ROW * max(len(nodes), 7)))
    draw_cells(ax, [means[node] for node in nodes], "Blues", 0, 1, "Share of time ON")
    labels = {node.name: node.label for node in run.nodes}
    short = distinct_names((labels[node] for node in nodes), name_width(ax) * 3 // 4)
    name_rows(ax, [short[labels[node]] for node in nodes])
    columns = range(len(shown))
    ticks = [
        f"{place + 1}\n({one.first.length})" for place, one in zip(columns, shown, strict=True)
    ]
    ax.set_xticks(columns, ticks, fontsize=8 if inches(ax) > 4 else 6)
    if any(one.name for one in shown):
        name_columns(
            ax, [f"{numbered(k, one.name)} ({one.first.length})" for k, one in enumerate(shown, 1)]
        )
    ax.set_xlabel("Attractor (length)")
    # The bars lie within the axes, as the layout would not keep an inset above them off the title.
    bars = 3.5 / (3.5 + max(len(nodes), 7))
    ax.set_ylim(top=len(nodes) - 0.5 - max(len(nodes), 1) / (0.98 - bars))
    basins = ax.inset_axes((0, 1 - bars, 1, bars))
    errors = None if run.method == "exact" else [2 * a.share.standard_error for a in shown]
    basins.bar(columns, [one.share.value for one in shown], 0.7, color=GREY, yerr=errors)
    basins.set(xlim=ax.get_xlim(), xticks=[])
    basins.set_ylabel("Basin", fontsize=9)
    basins.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
    basins.locator_params(axis="y", nbins=2)
    basins.tick_params(labelsize=8)
    basins.spines[["top", "right"]].set_visible(False)
    covered = sum(len(one.places) for one in shown)
    which = f"{covered} found by sampling"
    if count := run.attractor_count:
        which = f"all {count}" if count == covered else f"{covered} of {large(count)}"
    which += ", merged over inputs" if covered > len(shown) else ""
    part = some_of(len(nodes), len(means), "node")
    part += ", those that differ most" * (len(nodes) < len(means) and len(shown) > 1)
    title(ax, f"Attractors ({which}), on {part}")
    return ax
