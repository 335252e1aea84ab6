"""The figures of an ensemble: its phenotypes and its rules by group, and the spread of a scan."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from ..wording import ensembles as wording
from ..wording.values import counted, some_of
from ..workflows.ensembles.results import Ensemble
from .heat_maps import ROW, draw_cells, write_cell
from .style import BLUE, GREY, VERMILION, axes, legend, name_rows, name_rows_apart, series, title

_MOST_DOTS = 400


def ensemble(
    found: Ensemble,
    shown: Literal["phenotypes", "rules", "scan"] = "phenotypes",
    ax: Axes | None = None,
    *,
    top: int = 20,
) -> Axes:
    """Draw the members' phenotypes by group, their differing rules by group, or the spread of the scan.

    Parameters
    ----------
    found : Ensemble
    shown : {"phenotypes", "rules", "scan"}
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many rows to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    figures = {"phenotypes": _phenotypes, "rules": _rules, "scan": _scan}
    if shown not in figures or not getattr(found, shown):
        raise ValueError(f"this ensemble has no {shown} to show")
    return figures[shown](found, ax, top)


def _phenotypes(found: Ensemble, ax: Axes | None, top: int) -> Axes:
    """Draw a dot for each member, in a band for its group."""
    names, count = list(found.phenotypes)[: min(top, 8)], len(found.groups)
    ax, random = axes(ax, (5.2, 1.8 + (0.3 + 0.09 * count) * len(names))), np.random.default_rng(0)
    for place, group in enumerate(found.groups):
        own = [one for one in found.members if one.group == place + 1]
        own = own[:: -(-len(own) // _MOST_DOTS)]
        values = np.array([[one.phenotypes[name].value for name in names] for one in own])
        heights = np.arange(len(names)) + 0.8 * (
            (place + 0.1 + 0.8 * random.random(values.shape)) / count - 0.5
        )
        look: dict[str, Any] = series(place, 1) | {
            "linestyle": "",
            "markersize": 3 if len(found.members) > 50 else 5,
        }
        ax.plot(
            values.ravel(),
            heights.ravel(),
            alpha=0.6,
            label=f"Group {place + 1} ({group.members:,})",
            **look,
        )
    name_rows_apart(ax, (wording.label(found, name, 60) for name in names))
    for row in range(1, len(names)):
        ax.axhline(row - 0.5, color="#c9ced6", linewidth=0.6)
    has_scores = bool(found._first and found._first.scores)
    ax.set_xlabel("Probability or score" if has_scores else "Probability")
    ax.set_xlim(*(() if has_scores else (-0.03, 1.03)))
    is_thinned = any(one.members > _MOST_DOTS for one in found.groups)
    title(
        ax,
        f"{counted(len(found.members), 'member')}, a dot each"
        + f" (up to {_MOST_DOTS} of a group)" * is_thinned,
    )
    if count > 1:
        legend(ax, below=3)
    return ax


def _rules(found: Ensemble, ax: Axes | None, top: int) -> Axes:
    """Draw by group the share of members that lack each node's commonest rule."""
    groups = np.array([one.group or 1 for one in found.members])
    numbers = np.unique(groups)
    shares = {
        node: [
            float(np.mean([one.rules[node] > 0 for one in found.members], where=groups == k))
            for k in numbers
        ]
        for node in found.rules
    }
    nodes = sorted(shares, key=lambda node: (-round(np.ptp(shares[node]), 9), -max(shares[node])))[
        :top
    ]
    ax = axes(ax, (3.6 + 0.5 * len(numbers), 1.7 + ROW * max(len(nodes), 6)))
    draw_cells(ax, [shares[node] for node in nodes], "Blues", 0, 1, None)
    for row, node in enumerate(nodes):
        for column, share in enumerate(shares[node]):
            write_cell(ax, row, column, f"{share:.0%}", share)
    name_rows_apart(ax, (wording.label(found, node, 60) for node in nodes))
    ticks = (
        [f"{k}\n({(groups == k).sum():,})" for k in numbers] if found.groups else ["All members"]
    )
    ax.set_xticks(range(len(numbers)), ticks, fontsize=9)
    ax.set_xlabel("Group (members)" * bool(found.groups))
    title(
        ax,
        "Members whose rule is not the commonest, for "
        f"{some_of(len(nodes), len(shares), 'node')} that differ",
    )
    return ax


def _scan(found: Ensemble, ax: Axes | None, top: int) -> Axes:
    """Draw each change's mean effect, and its range among the members."""
    shown = found.scan[:top]
    ax = axes(ax, (5.6, 1.8 + ROW * max(len(shown), 6)))
    own = [one.phenotypes[one.ranked_by] for one in shown]
    rows = np.arange(len(shown))
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.hlines(
        rows,
        [one.min_change for one in own],
        [one.max_change for one in own],
        color=BLUE,
        label="Range",
    )
    ax.plot(
        [one.mean_change.value for one in own],
        rows,
        "o",
        color=VERMILION,
        markersize=4,
        label="Mean",
    )
    names = [
        wording.change_name(found, one)
        + ("" if found.direction else f": {wording.label(found, one.ranked_by, 15)}")
        + f" ({one.works_in:,})"
        for one in shown
    ]
    name_rows(ax, names)
    ax.set_xlabel("Change among the members")
    subject = f" on {wording.label(found, shown[0].ranked_by)}" * bool(found.direction)
    title(
        ax,
        f"Effects{subject} of {some_of(len(shown), len(found.scan), 'change')} (members that it works in)",
    )
    legend(ax, below=2)
    return ax
