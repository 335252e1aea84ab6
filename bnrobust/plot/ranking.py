"""Bar and interval charts: the nodes that matter, interventions, and the null model."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..dynamics.estimates import Value
from ..dynamics.long_run.results import LongRun, NodeLongRun
from ..nulls.null_model import NullModel
from ..report.report import Report, ranked, section_in
from ..robustness.nodes import NodeReport
from ..variants.scanning.results import Scan, ScanRow
from ..wording.values import distinct_names, number, some_of
from ..wording.variants import marked_interventions
from .style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    SKY,
    VERMILION,
    axes,
    legend,
    name_rows,
    name_width,
    title,
)


def bar_axes(ax: Axes | None, rows: int, row_height: float = 0.21) -> Axes:
    ax = axes(ax, (5.2, 1.5 + row_height * rows))
    ax.locator_params(axis="x", nbins=4)
    return ax


def error_bars(
    ax: Axes, values: Sequence[Value], rows: ArrayLike, label: str | None = None
) -> list[float]:
    """Draw two standard errors beyond each value's bounds, and return where each bar ends."""
    means = np.array([one.value for one in values])
    margins = np.array([2 * one.standard_error for one in values])
    reach = np.abs(np.transpose([one.bounds for one in values]) - means) + margins
    if reach.any():
        ax.errorbar(means, rows, xerr=reach, fmt="none", color=INK, linewidth=1, label=label)
    return list(means + reach[1])


def _name_nodes(ax: Axes, nodes: Sequence[NodeReport | NodeLongRun]) -> None:
    short = distinct_names((node.label for node in nodes), name_width(ax))
    name_rows(ax, [short[node.label] + (" (input)" if node.is_input else "") for node in nodes])


def sensitivities(report: Report, ax: Axes | None = None, *, top: int = 15) -> Axes:
    """Spread and exposure, for the `top` nodes by spread.

    Parameters
    ----------
    report : Report
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ranking = sorted(ranked(report, "spread"), key=lambda node: node.is_input)
    nodes = ranking[:top]
    ax = bar_axes(ax, len(nodes), 0.26)
    rows = np.arange(len(nodes))
    ax.barh(rows - 0.2, [node.spread for node in nodes], 0.4, color=BLUE, label="Spread")
    ax.barh(rows + 0.2, [node.exposure for node in nodes], 0.4, color=ORANGE, label="Exposure")
    _name_nodes(ax, nodes)
    ax.set_xlabel("Nodes, for one flip")
    title(ax, f"By spread in one step: {some_of(len(nodes), len(ranking), 'node')}")
    legend(ax, below=2)
    return ax


def fragility(run: LongRun | Report, ax: Axes | None = None, *, top: int = 15) -> Axes:
    """Draw the `top` nodes by the fragility of their flip, with any errors and no-flip control.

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
    ranking = [(node, node.fragility) for node in run.nodes if node.fragility]
    labels, values = zip(
        *sorted(ranking, key=lambda one: (one[0].is_input, -one[1].value))[:top], strict=True
    )
    ax = bar_axes(ax, len(labels))
    rows, heights = range(len(labels)), [one.value for one in values]
    ax.barh(rows, heights, 0.7, color=BLUE)
    if run.method != "exact":
        errors = [2 * one.standard_error for one in values]
        ax.errorbar(heights, rows, xerr=errors, fmt="none", color=INK, label="± 2 standard errors")
        if run.control and run.control.fragility:
            noise = run.control.fragility.value
            ax.axvline(noise, color=VERMILION, linestyle="--", label="No flip (control)")
        legend(ax, below=2)
    _name_nodes(ax, labels)
    ax.set(xlabel="Fragility, in nodes", xlim=(0, None if any(heights) else 1))
    subject = "By the lasting effect of a flip" if any(heights) else "No flip has a lasting effect"
    how = "exact" if run.method == "exact" else "estimated"
    how += ", inputs last" if any(node.is_input for node, _ in ranking) else ""
    title(ax, f"{subject} ({how}): {some_of(len(labels), len(ranking), 'node')}")
    return ax


def change_labels(scan: Scan, rows: Sequence[ScanRow], ax: Axes, widest: int = 48) -> list[str]:
    """Return the names of a scan's rows, cut to the width of the figure."""
    width = min(name_width(ax), widest) // (2 if any(row.target for row in rows) else 1)
    labels = marked_interventions(scan, rows, width)
    if not scan.structural:
        return labels
    short = distinct_names(labels, min(2 * name_width(ax) - 13, 60))
    return [short[one] for one in labels]


def scan(scan: Scan, ax: Axes | None = None, *, top: int = 20) -> Axes:
    """Draw the `top` interventions by their effect on D(1).

    Parameters
    ----------
    scan : Scan
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    possible = [row for row in scan.rows if row.delta_derrida_1 is not None]
    rows = sorted(possible, key=lambda row: -abs(row.delta_derrida_1 or 0))[:top]
    ax = bar_axes(ax, len(rows))
    for value, name, colour in (
        (0, "Knock-out", BLUE),
        (1, "Over-expression", ORANGE),
        (None, "Other change", GREY),
    ):
        own = {
            place: row.delta_derrida_1 or 0 for place, row in enumerate(rows) if row.value == value
        }
        if own:
            ax.barh(list(own), list(own.values()), 0.7, color=colour, label=name)
    ax.axvline(0, color=INK, linewidth=0.8)
    name_rows(ax, change_labels(scan, rows, ax))
    ax.set_xlabel(f"Change from {number(scan.report.derrida_1)}")
    ax.locator_params(axis="x", nbins=3)
    title(ax, f"By the change in D(1): {some_of(len(rows), len(scan.rows), 'intervention')}")
    if rows:
        legend(ax, below=2)
    return ax


def null_model(
    null: NullModel | Report, ax: Axes | None = None, *, canalizing: bool = False
) -> Axes:
    """Draw D(1), or the `canalizing` share, beside the expectation and 95% of the random networks.

    Parameters
    ----------
    null : NullModel or Report
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    canalizing : bool
        Draw the share of canalizing rules.

    Returns
    -------
    matplotlib.axes.Axes
    """
    null = section_in(null, "null_model")
    one = null.canalizing_share if canalizing else null.derrida_1
    if one is None:
        raise ValueError("this model has no rule that could be canalizing")
    ax = axes(ax, (4.6, 2.1))
    ax.hlines(1, *one.interval, color=SKY, linewidth=12, label="95% of samples")
    ax.plot(one.expected, 1, "|", color=INK, markersize=20, label="Expected")
    ax.plot(one.observed, 0, "D", color=VERMILION, clip_on=False)
    name_rows(ax, ["Model", "Random rules"])
    ax.set_xlabel("Canalizing share" if canalizing else "D(1)")
    ax.margins(x=0.1)
    ax.locator_params(axis="x", nbins=5)
    ax.grid(axis="x", color=GREY, alpha=0.2)
    title(ax, f"Beside {null.samples:,} random networks (p = {one.p_value:.2g})")
    legend(ax, below=2)
    return ax
