"""Heat maps: attractors with their basins, and mutants against the watched nodes."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..dynamics.long_run_results import LongRun
from ..variants.scan_results import Scan
from ..wording.long_run import telling_nodes
from ..wording.values import distinct_names, large, some_of
from ..wording.variants import interventions
from .fonts import as_typed, drawable
from .style import GREY, INK, axes, inches, legend, name_rows, name_width, title

_MOST_ATTRACTORS = 10
_MOST_WATCHED = 24
_ROW = 0.2


def _cells(
    ax: Axes, values: ArrayLike, colours: str, low: float, high: float, meaning: str
) -> None:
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
    height = min(max(10 / rows, 0.3), 1)
    scale = ax.inset_axes((1.04, (1 - height) / 2, 0.035, height))
    ax.figure.colorbar(mesh, cax=scale).set_label(meaning, fontsize=9)
    scale.tick_params(labelsize=8)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)


def attractors(run: LongRun, ax: Axes | None = None, *, top: int = 20) -> Axes:
    """The listed attractors with their basins, on the `top` nodes that differ most among them."""
    shown = run.attractors[:_MOST_ATTRACTORS]
    if not shown:
        raise ValueError("this long run lists no attractors")
    means = {node: [one.mean_state[node] for one in shown] for node in shown[0].mean_state}
    telling = list(means) if len(means) <= top else telling_nodes([a.mean_state for a in shown])
    chosen = set(sorted(telling, key=lambda node: -np.var(means[node]))[:top])
    nodes = [node for node in means if node in chosen]
    ax = axes(ax, (5.2, 2.2 + _ROW * max(len(nodes), 7)))
    _cells(ax, [means[node] for node in nodes], "Blues", 0, 1, "Share of time ON")
    labels = {node.name: node.label for node in run.nodes}
    short = distinct_names((labels[node] for node in nodes), name_width(ax) * 3 // 4)
    name_rows(ax, [short[labels[node]] for node in nodes])
    columns = range(len(shown))
    ticks = [f"{place + 1}\n({one.length})" for place, one in zip(columns, shown, strict=True)]
    ax.set_xticks(columns, ticks, fontsize=8 if inches(ax) > 4 else 6)
    ax.set_xlabel("Attractor (length)")
    # The bars lie within the axes, as the layout would not keep an inset above them off the title.
    bars = 3.5 / (3.5 + max(len(nodes), 7))
    ax.set_ylim(top=len(nodes) - 0.5 - max(len(nodes), 1) / (0.98 - bars))
    basins = ax.inset_axes((0, 1 - bars, 1, bars))
    errors = None if run.method == "exact" else [2 * a.basin_share.standard_error for a in shown]
    basins.bar(columns, [one.basin_share.value for one in shown], 0.7, color=GREY, yerr=errors)
    basins.set(xlim=ax.get_xlim(), xticks=[])
    basins.set_ylabel("Basin", fontsize=9)
    basins.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
    basins.locator_params(axis="y", nbins=2)
    basins.tick_params(labelsize=8)
    basins.spines[["top", "right"]].set_visible(False)
    which = f"{len(shown)} found by sampling"
    if count := run.attractor_count:
        which = f"all {count}" if count == len(shown) else f"{len(shown)} of {large(count)}"
    part = some_of(len(nodes), len(means), "node")
    part += ", those that differ most" * (len(nodes) < len(means) and len(shown) > 1)
    title(ax, f"Attractors ({which}), on {part}")
    return ax


def mutants(scan: Scan, ax: Axes | None = None, *, top: int = 20) -> Axes:
    """How the `top` mutants change the watched nodes' long-run probabilities of being ON."""
    rows = scan.rows[:top]
    shifts = [row.long_run for row in rows if row.long_run]
    if not shifts:
        raise ValueError("this scan was made without long_run")
    sizes = {n: sum(abs(one.probability_on[n].effect) for one in shifts) for n in scan.watched}
    nodes = sorted(sizes, key=lambda node: -sizes[node])[:_MOST_WATCHED]
    label = scan.report.model.label
    columns = [drawable(name) for name in distinct_names(map(label, nodes), 26).values()]
    size = (4.4 + 0.2 * len(nodes), 1.5 + 0.07 * max(map(len, columns)) + _ROW * max(len(rows), 8))
    ax = axes(ax, size)
    cells = [[shift.probability_on[node] for node in nodes] for shift in shifts]
    effects = np.array([[one.effect for one in row] for row in cells])
    limit = float(np.abs(effects).max()) or 1
    _cells(ax, effects, "RdBu_r", -limit, limit, "Change in probability ON")
    names = interventions(scan, rows, min(name_width(ax), 30) // (1 + any(r.target for r in rows)))
    name_rows(ax, [name + " *" * (not s.exact) for name, s in zip(names, shifts, strict=True)])
    letters = min(9.0, 32 * inches(ax) / len(nodes))
    ax.set_xticks(range(len(nodes)), columns, rotation=90, fontsize=letters, **as_typed(*columns))
    marks = {
        ("x", "Fixed"): [[one.fixed for one in row] for row in cells],
        (".", "Within its error"): [
            [bool(one.change_error) and not (one.clear or one.fixed) for one in row]
            for row in cells
        ],
    }
    for (marker, meaning), marked in marks.items():
        y, x = np.array(marked).nonzero()
        if len(x):
            ax.plot(x, y, marker, color=INK if marker == "x" else GREY, markersize=4, label=meaning)
    if not all(shift.exact for shift in shifts):
        ax.plot([], [], " ", label="* Estimated")
    if ax.lines:
        legend(ax, below=3)
    shown = some_of(len(rows), len(scan.rows), "mutant")
    title(ax, f"By long-run effect: {shown}, on {some_of(len(nodes), len(sizes), 'watched node')}")
    return ax
