"""The fates: the phenotypes' shares, and which flip tips which attractor."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from ..dynamics.fates.results import Fates
from ..report.report import Report, section_in
from ..variants.comparing.results import Comparison
from ..wording.analysis import DYNAMICS
from ..wording.fates import by_probability, group_titles, when
from ..wording.values import distinct_names, percent, some_of
from ..wording.variants import leading_or_moved
from .heat_maps import draw_cells, map_size, name_columns, write_cell
from .ranking import bar_axes, error_bars
from .style import axes, inches, legend, name_rows_apart, series, title

_MOST_MODELS, _MOST_ATTRACTORS = 7, 12


def phenotypes(
    result: Fates | Comparison | Report, ax: Axes | None = None, *, top: int = 15
) -> Axes:
    """Draw the probabilities of the `top` leading phenotypes, and for a comparison in each model.

    A comparison shows those that move most.

    Parameters
    ----------
    result : Fates, Comparison or Report
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    result = section_in(result, "fates")
    every = (
        {"": result}
        if isinstance(result, Fates)
        else {one.model.name: one.fates for one in result.reports[:_MOST_MODELS] if one.fates}
    )
    if not every:
        raise ValueError("this comparison was made without fates")
    first = next(iter(every.values()))
    wanted = by_probability(first)
    if not isinstance(result, Fates):
        wanted = list(dict.fromkeys([*wanted, *leading_or_moved(result, result.comparisons)]))
    shifts = [] if isinstance(result, Fates) else [one.fates for one in result.comparisons]
    moves = {
        name: max((abs(own.phenotypes[name].effect) for own in shifts if own), default=0)
        for name in wanted
    }
    shown = sorted(wanted, key=lambda name: -moves[name])[:top]
    names = [name for name in wanted if name in shown]
    ax = bar_axes(ax, max(len(names), 4), 0.14 + 0.14 * len(every))
    models, height = distinct_names(every, int(8 * inches(ax))), 0.76 / len(every)
    for index, (model, fates) in enumerate(every.items()):
        own = [fates.phenotypes[name] for name in names]
        rows = np.arange(len(names)) - 0.38 + height * (index + 0.5)
        values = np.array([one.value for one in own])
        ax.barh(
            rows,
            values,
            height,
            color=series(index, 1)["color"],
            label=" " + models[model] if model else None,
        )
        for row, value, end in zip(rows, values, error_bars(ax, own, rows), strict=True):
            ax.text(min(end, 1) + 0.015, row, percent(value), va="center", fontsize=8)
    name_rows_apart(ax, map(first.label, names))
    ax.set(xlabel=f"Probability {when(first)}", xlim=(0, 1.17), xticks=[0, 0.5, 1])
    how = "± 2 standard errors" if any(fates.runs for fates in every.values()) else "exact"
    part = f": {some_of(len(names), len(wanted), 'leading one')}" * (len(names) < len(wanted))
    title(ax, f"Phenotypes, {DYNAMICS[first.dynamics]} ({how}){part}")
    if len(every) > 1:
        legend(ax, below=2)
    return ax


def tips(fates: Fates | Report, ax: Axes | None = None, *, top: int = 20) -> Axes:
    """Draw the probability that each of the `top` flips tips each likely attractor, and where to.

    Attractors are numbered as in the report, with those that differ only in inputs as one.

    Parameters
    ----------
    fates : Fates or Report
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    fates = section_in(fates, "fates")
    groups = [(k, group) for k, group in enumerate(fates.groups, 1) if group.members]
    groups, titles = groups[:_MOST_ATTRACTORS], group_titles(fates)
    chances: dict[str, np.ndarray] = {}
    targets: dict[tuple[str, int], str] = {}
    for column, (_, group) in enumerate(groups):
        for tip in fates.attractors[group.members[0]].tips:
            chances.setdefault(tip.node, np.zeros(len(groups)))[column] += tip.probability.value
            targets.setdefault((tip.node, column), "…" if tip.group is None else str(tip.group + 1))
    nodes = sorted(chances, key=lambda node: -round(chances[node].sum(), 12))[:top]
    columns = [
        f"{titles[number - 1]} ({percent(group.basin_share.value)})" for number, group in groups
    ] or [""]
    ax = axes(ax, map_size(len(nodes), columns))
    if not nodes:
        ax.set_axis_off()
        title(ax, "No single flip tips a listed attractor")
        return ax
    draw_cells(
        ax, [chances[node] for node in nodes], "Oranges", 0, 1, "Probability of another fate"
    )
    for (node, column), target in targets.items():
        if node in nodes:
            write_cell(ax, nodes.index(node), column, target, chances[node][column])
    name_rows_apart(ax, map(fates.label, nodes))
    name_columns(ax, columns)
    ax.set_xlabel("Attractor (basin)")
    is_estimate = any(
        tip.probability.standard_error for one in fates.attractors for tip in one.tips
    )
    title(
        ax,
        f"{some_of(len(nodes), len(chances), 'flip').capitalize()} that tip an attractor "
        f"({'estimated' if is_estimate else 'exact'}). A cell names the likeliest new one",
    )
    return ax
