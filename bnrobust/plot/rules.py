"""One rule: its decision ladder and its c-sensitivities."""

from __future__ import annotations

import textwrap

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..model.names import NodeNames
from ..report.report import Report
from ..wording.rules import ladder_steps
from ..wording.values import display_name
from .fonts import as_typed, drawable
from .style import BLUE, GREY, INK, axes, inches, title


def ladder(report: Report, node: str, ax: Axes | None = None) -> Axes:
    """Draw a node's layers as a ladder: the first test that holds gives the output.

    Parameters
    ----------
    report : Report
    node : str
        Its id or its label.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    analysis = report.nodes[NodeNames(report.model.graph).resolve(node)]
    steps = ladder_steps(analysis, report.model.label, width=130)
    ax = axes(ax, (5.6, 0.6 + 0.8 * min(len(steps), 100)))
    arrow = {"arrowstyle": "-|>", "color": GREY}
    above = None
    for row, (test, outcome) in enumerate(steps):
        text = textwrap.fill(drawable(test or outcome), int(8.3 * inches(ax)))
        box = {
            "boxstyle": "round,pad=0.5",
            "facecolor": "#eef2f6" if test else "white",
            "edgecolor": GREY,
        }
        rung = ax.text(
            0.38,
            row,
            text,
            ha="center",
            va="center",
            fontsize=9,
            color=INK,
            bbox=box,
            **as_typed(text),
        )
        if test:
            ax.annotate(
                f" {outcome}",
                (1.0, 0.5),
                (0.93, row),
                rung,
                "data",
                va="center",
                weight="bold",
                arrowprops=arrow | {"arrowstyle": "<|-", "shrinkB": 7},
            )
        if above is not None:
            ax.annotate(
                "", (0.5, 1), (0.5, 0), rung, above, arrowprops=arrow | {"shrinkA": 5, "shrinkB": 5}
            )
        above = rung
    ax.set(xlim=(0, 1), ylim=(len(steps) - 0.5, -0.5))
    ax.set_axis_off()
    title(ax, f"{display_name(analysis.label)}: right if true, else down")
    return ax


def c_sensitivities(report: Report, node: str, ax: Axes | None = None) -> Axes:
    """Draw the chance that a node changes when c of its regulators are flipped.

    Parameters
    ----------
    report : Report
    node : str
        Its id or its label.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    analysis = report.nodes[NodeNames(report.model.graph).resolve(node)]
    ax = axes(ax)
    ax.bar(range(len(analysis.c_sensitivities)), analysis.c_sensitivities, color=BLUE)
    ax.set(xlabel="c, regulators flipped", ylabel="Normalized c-sensitivity")
    title(ax, display_name(analysis.label))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax
