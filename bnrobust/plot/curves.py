"""Derrida plots, and damage over time."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..dynamics.damage import Damage
from ..report.report import Report, scaled_curve, section_in
from ..variants.comparing.results import Comparison
from ..wording.analysis import DYNAMICS, TREATMENTS
from ..wording.values import distinct_names
from .style import BLUE, VERMILION, axes, diagonal, inches, legend, series, title

_CLOSE_UP = 5


def derrida(report: Report, ax: Axes | None = None, *, close_up: bool = False) -> Axes:
    """Draw D(m) against y = x, with any SDDS curve and noise floor.

    `close_up` stops at m = 5 or before, and takes away the noise floor, which would dwarf the rest.

    Parameters
    ----------
    report : Report
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    close_up : bool
        Show only the first few flips.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax = axes(ax)
    nodes = len(report.derrida.values) - 1
    end = min(_CLOSE_UP, max(nodes // 3, 2), nodes) if close_up else nodes
    floor = (report.sdds or report.derrida).values[0]
    curves = {"Model, exact": report.derrida.values}
    if report.sdds is not None:
        curves["SDDS, exact"] = report.sdds.values
        if not close_up:
            curves["SDDS, ensemble average"] = report.sdds.ensemble_values
    for index, (name, values) in enumerate(curves.items()):
        faint: dict[str, Any] = (
            {"linewidth": 1, "markerfacecolor": "white", "zorder": 1.5} if index == 2 else {}
        )
        heights = np.array(values[: end + 1]) - values[0] * close_up
        ax.plot(heights, label=name, clip_on=False, **series(index, end) | faint)
    if floor and not close_up:
        colour = BLUE if report.sdds is None else VERMILION
        ax.axhline(floor, color=colour, linewidth=1, linestyle=":", label="Noise floor, D(0)")
    diagonal(ax, end)
    meaning = (
        "D(m) − D(0), above the noise floor"
        if floor and close_up
        else "D(m), nodes that differ a step later"
    )
    ax.set(xlabel="m, nodes flipped", ylabel=meaning, xlim=(0, end), ylim=(0, None))
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return _titled(ax, report, close_up)


def _titled(ax: Axes, report: Report, close_up: bool, kind: str = "Derrida plot") -> Axes:
    title(ax, "Small perturbations" if close_up else f"{kind}, {TREATMENTS[report.inputs]}")
    legend(ax)
    return ax


def comparison(
    comparison: Comparison, ax: Axes | None = None, *, close_up: bool = False, sdds: bool = False
) -> Axes:
    """Draw each model's D(m)/N against m/N, or its `sdds` curve. `close_up` stops at m/N = 0.2.

    Parameters
    ----------
    comparison : Comparison
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    close_up : bool
        Show only the first few flips.
    sdds : bool
        Draw the SDDS curves.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax = axes(ax)
    if sdds and comparison.report.sdds is None:
        raise ValueError("this comparison was made without sdds")
    end = 0.2 if close_up else 1.0
    names = distinct_names((one.model.name for one in comparison.reports), int(8 * inches(ax)))
    for index, report in enumerate(comparison.reports):
        x, y = scaled_curve(report, sdds)
        shown = int(np.searchsorted(x, end)) + 1
        # matplotlib leaves a label out of the legend if it begins with an underscore.
        ax.plot(x[:shown], y[:shown], label=" " + names[report.model.name], **series(index, shown))
    diagonal(ax, end)
    ax.set(xlabel="m/N, share of nodes flipped", ylabel="D(m)/N", xlim=(0, end), ylim=(0, None))
    ax.locator_params(nbins=5)
    return _titled(ax, comparison.report, close_up, "SDDS" if sdds else "Derrida plot")


def damage(damage: Damage | Report, ax: Axes | None = None, *, merged: bool = False) -> Axes:
    """Draw the mean distance at each step, or the `merged` share, within two standard errors.

    Beside it are the control with no flip, and the two parts that add up to the distance.

    Parameters
    ----------
    damage : Damage or Report
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    merged : bool
        Draw the share of pairs that have merged.

    Returns
    -------
    matplotlib.axes.Axes
    """
    damage = section_in(damage, "damage")
    ax = axes(ax)
    curves: dict[str, Any] = {
        name: np.array(
            (curve.merged_share, curve.merged_error)
            if merged
            else (curve.mean_distance, curve.distance_error)
        )
        for name, curve in (
            ("With the flip", damage.overall),
            ("No flip (control)", damage.control),
        )
        if curve
    }
    if not merged:
        names = ("Part from flipped inputs", "Part from other flips")
        curves.update(zip(names, damage._parts(), strict=False))
    for index, (name, (values, errors)) in enumerate(curves.items()):
        steps, look = np.arange(len(values)), series(index, len(values))
        ax.plot(steps, values, label=name, **look)
        low, high = values - 2 * errors, values + 2 * errors
        ax.fill_between(steps, low, high, color=look["color"], alpha=0.25, linewidth=0)
    ax.set(
        xlabel="t, steps after the flip",
        ylabel="Share of pairs that are equal" if merged else "Nodes that differ",
        ylim=(0, None),
    )
    subject = "Merging" if merged else "Damage"
    title(ax, f"{subject}, {DYNAMICS[damage.dynamics]} (± 2 standard errors)")
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    if len(ax.lines) > 1:
        legend(ax, below=2)
    return ax
