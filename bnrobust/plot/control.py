"""Control sets against their nodes, and the path from one set to its goal."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ..variants.control.results import Control
from ..wording.control import namer, set_in_words
from ..wording.values import display_name, percent, some_of
from .fonts import as_typed, drawable
from .heat_maps import ROW, name_columns
from .style import BLUE, GREY, INK, VERMILION, axes, inches, legend, name_rows, title

_MOST_NODES, _MOST_STEPS, _WIDEST_STEP = 24, 16, 5
_OFF, _ON = "#d6eaf8", "#fbdcc4"


_CELL = 1.45 + 0.55j
"""The width and the height of the room for one value, in inches."""


_HALF_HEIGHT = 0.2
"""Of a value's frame, in rows."""
_Place = tuple[float, int]


def _route(
    start: _Place, end: _Place, places: Collection[_Place], taken: Counter[_Place]
) -> list[tuple[float, float]]:
    """Return the points of Bézier curves that pass each row in the gap between two of its values."""
    (x0, first), (x1, last) = start, end
    lean = 0.12 * float(np.clip(x1 - x0, -1, 1))
    stops = [(x0 + lean, first)]
    for row in range(first + 1, last):
        wanted, own = (stops[-1][0] + x1) / 2, [x for x, y in places if y == row]
        gaps = [x + side for x in own for side in (-0.5, 0.5)]
        gap = min(gaps, key=lambda x: abs(x - wanted))
        shared, taken[gap, row] = taken[gap, row], taken[gap, row] + 1
        stops.append((gap + 0.04 * ((shared + 1) // 2) * (-1) ** shared, row))
    stops.append((x1 - lean, last))
    points = [(stops[0][0], first + _HALF_HEIGHT)]
    for (x, row), (below, _) in pairwise(stops):
        if row > first:
            points += [(x, row), (x, row), (x, row + _HALF_HEIGHT)]
        points += [(x, row + 0.5), (below, row + 0.5), (below, row + 1 - _HALF_HEIGHT)]
    return points


def control_sets(found: Control, ax: Axes | None = None, *, top: int = 20) -> Axes:
    """Draw the `top` sets against the nodes that they fix, each with its robustness.

    Parameters
    ----------
    found : Control
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    sets = list(found.sets[:top])
    while (
        len(counts := Counter(node for one in sets for node in one.changes)) > _MOST_NODES
        and sets[1:]
    ):
        sets.pop()
    if not counts:
        raise ValueError("there is no set here that fixes a node")
    nodes, name = [node for node, _ in counts.most_common()], namer(found, 22)
    labels = list(map(name, nodes))
    ax = axes(
        ax,
        (max(2.2 + 0.25 * len(nodes), 4.2), 1.7 + 0.07 * max(map(len, labels)) + ROW * len(sets)),
    )
    points = [
        (nodes.index(n), row, level)
        for row, one in enumerate(sets)
        for n, level in one.changes.items()
    ]
    for row, one in enumerate(sets):
        ax.plot([nodes.index(node) for node in one.changes], [row] * len(one.changes), color=GREY)
    for is_on, marker, colour, meaning in (
        (False, "v", BLUE, "Fixed at 0"),
        (True, "^", VERMILION, "Fixed above 0"),
    ):
        if own := [(x, y) for x, y, level in points if bool(level) == is_on]:
            ax.plot(*zip(*own, strict=True), marker, color=colour, markersize=7, label=meaning)
    for x, y, level in points:
        if level and nodes[x] not in found.model.graph:
            ax.annotate(str(level), (x, y), (5, 1), textcoords="offset points", fontsize=7.5)
    name_rows(
        ax,
        [
            f"{number}"
            + ("" if one.upstream_robustness is None else f": {percent(one.upstream_robustness)}")
            + ", defeated" * bool(one.defeated)
            for number, one in enumerate(sets, start=1)
        ],
    )
    name_columns(ax, labels)
    ax.set_xlim(-0.6, len(nodes) - 0.4)
    ax.grid(color=GREY, alpha=0.2)
    legend(ax, below=2)
    title(ax, f"{some_of(len(sets), len(found.sets), 'set').capitalize()}, by size and robustness")
    return ax


def control_path(found: Control, ax: Axes | None = None, *, place: int = 0) -> Axes:
    """Draw how the values of one set spread to the goal, step by step from the top.

    Parameters
    ----------
    found : Control
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    place : int
        Its place among the sets, from 0.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not 0 <= place < len(found.sets) or not (chosen := found.sets[place]).path:
        raise ValueError(f"there is no set with a path at the place {place}")
    steps = defaultdict(list)
    for one in chosen.path:
        steps[one.step].append(one)
    kept = (
        list(steps) if len(steps) <= _MOST_STEPS else [*list(steps)[: _MOST_STEPS - 1], max(steps)]
    )
    widest = min(max(len(steps[step]) for step in kept), _WIDEST_STEP)
    ax = axes(ax, (max(_CELL.real * widest, 4.2), 1.0 + _CELL.imag * len(kept)))
    ax.set(xlim=(-widest / 2, widest / 2), ylim=(len(kept) - 0.5, -0.5))
    ax.set_axis_off()
    name, goal = namer(found, int(12 * inches(ax) / widest) - 2), set(found._goal_nodes)
    places = dict[str, _Place]()
    for row, step in enumerate(kept):
        own = sorted(steps[step], key=lambda one: one.node not in goal)[:widest]
        # Each stands under its causes, so that few arrows cross.
        own.sort(
            key=lambda one: float(np.mean([places[n][0] for n in one.causes if n in places] or [0]))
        )
        for column, one in enumerate(own):
            places[one.node], text = (
                (column - (len(own) - 1) / 2, row),
                f"{name(one.node)}={one.value}",
            )
            frame = {"boxstyle": "round", "facecolor": _ON if one.value else _OFF, "edgecolor": INK}
            frame |= {"linewidth": 2 if one.node in goal else 0.6}  # type: ignore[dict-item]
            ax.text(
                *places[one.node],
                drawable(text),
                ha="center",
                va="center",
                fontsize=8.5,
                bbox=frame,
                **as_typed(text),
            )
    taken = Counter[_Place]()
    for one in (one for one in chosen.path if one.node in places):
        for cause in filter(places.__contains__, one.causes):
            points = _route(places[cause], places[one.node], places.values(), taken)
            codes = [Path.MOVETO, *[Path.CURVE4] * (len(points) - 1)]
            line = PathPatch(Path(points, codes), fill=False, color=GREY, clip_on=False, zorder=1)
            ax.add_patch(line)
            ax.plot(points[-1][0], points[-1][1] - 0.04, "v", color=GREY, markersize=4)
    heading = f"Set {place + 1} ({display_name(set_in_words(chosen, namer(found)), 80)})"
    heading += (
        " spreads to the goal"
        if chosen.by_spreading
        else " spreads only so far, which alone is no proof"
    )
    title(
        ax,
        heading
        + f": {some_of(len(places), len(chosen.path), 'value')}" * (len(places) < len(chosen.path)),
    )
    return ax
