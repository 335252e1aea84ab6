"""The figures of a study of many models."""

from __future__ import annotations

from collections import Counter
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from ..wording.analysis import TREATMENTS
from ..wording.values import counted
from ..workflows.batching import Batch
from .heat_maps import draw_cells, write_cell
from .style import BLUE, GREY, axes, diagonal, legend, series, title

_WIDEST = 8
_AXES = {"size": ("nodes", "Nodes"), "in_degree": ("mean_in_degree", "Mean in-degree")}


def study(
    batch: Batch,
    shown: Literal["size", "in_degree", "null", "depth"] = "size",
    ax: Axes | None = None,
) -> Axes:
    """Draw D(1) against size, mean in-degree or the nulls; or canalizing depth by in-degree.

    Parameters
    ----------
    batch : Batch
    shown : {"size", "in_degree", "null", "depth"}
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if shown == "depth" and batch._rules:
        return _depths(batch, ax)
    column, label = _AXES.get(shown, (f"{shown}_derrida_1", "Expected D(1) of random rules"))
    if not (rows := [row for row in batch.rows if row.get(column) is not None]):
        raise ValueError(f"this batch has no {shown} to show")
    ax, observed = axes(ax), [row["derrida_1"] for row in rows]
    if shown == "null":
        for place, (family, meaning) in enumerate(
            (("both", "Bias and depth kept"), ("free", "Nothing kept"))
        ):
            look = {key: series(place, 1)[key] for key in ("color", "marker")}
            ax.scatter(
                [row[f"{column}_{family}"] for row in rows],
                observed,
                12,
                alpha=0.7,
                label=meaning,
                **look,
            )
        diagonal(ax, max(*observed, *(row[f"{column}_both"] for row in rows)))
        legend(ax, below=3)
    else:
        ax.axhspan(0.9, 1.1, color=GREY, alpha=0.15, linewidth=0, label="Near-critical")
        ax.scatter([row[column] for row in rows], observed, 12, BLUE, alpha=0.7)
        sizes = [row[column] for row in rows]
        ax.set_xscale("log" if max(sizes) > 20 * min(sizes) else "linear")
        legend(ax, below=1)
    ax.set(xlabel=label, ylabel="D(1)")
    title(ax, f"{counted(len(rows), 'model')}, with {TREATMENTS[rows[0]['inputs']]}")
    return ax


def _depths(batch: Batch, ax: Axes | None) -> Axes:
    """Draw for each in-degree the share of the rules with each depth."""
    counts = Counter(
        (one["in_degree"], one["depth"]) for one in batch._rules if one["in_degree"] <= _WIDEST
    )
    widest, ax = max((n for n, _ in counts), default=1), axes(ax, (5.2, 3.7))
    table = np.array(
        [[counts[n, depth] for depth in range(widest + 1)] for n in range(1, widest + 1)]
    )
    totals = table.sum(axis=1)
    shares = np.ma.masked_where(
        ~np.tri(widest, widest + 1, 1, bool), table / np.maximum(totals, 1)[:, None]
    )
    draw_cells(ax, shares, "Blues", 0, 1, None)
    for row, depth in zip(*np.nonzero(table), strict=True):
        share = float(shares[row, depth])
        write_cell(ax, int(row), int(depth), f"{share:.0%}" if share >= 0.005 else "<1%", share)
    ax.set_yticks(
        range(widest), [f"{n} ({total:,})" for n, total in enumerate(totals, start=1)], fontsize=9
    )
    ax.set(
        xticks=range(widest + 1),
        ylim=(widest - 0.5, -0.5),
        xlabel="Canalizing depth",
        ylabel="Regulators (rules)",
    )
    title(ax, f"Depth of the rules with up to {counted(widest, 'regulator')}")
    return ax
