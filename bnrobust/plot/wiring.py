"""The network, and the network with a variant's changes marked."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from matplotlib.text import Text

from ..report.report import Report
from ..variants.comparing.results import Comparison
from ..variants.scanning.results import Scan
from ..wording.values import counted, display_name, distinct_names
from .fonts import as_typed, drawable
from .links import Arrow, Links
from .sketches import (
    Link,
    Sketch,
    sketch_of,
    sketch_of_changes,
    sketch_of_effectiveness,
    sketch_of_exposure,
)
from .style import BLUE, GREEN, GREY, INK, VERMILION, axes, inches, legend, title
from .wiring_layout import Point, bend_between, places_for

MAX_NODES = 24
_EDGES_A_NODE = 2.5
_SIGNS: dict[str, dict[str, Any]] = {
    "positive": {"color": BLUE, "linestyle": "-"},
    "negative": {"color": VERMILION, "linestyle": "-"},
    "dual": {"color": GREY, "linestyle": "-"},
}
_MARKS: dict[str, dict[str, Any]] = {
    "added": {"color": GREEN, "linestyle": "-"},
    "removed": {"color": INK, "linestyle": (0, (1, 1.5))},
}
_HEADS = {"positive": "-|>", "negative": "-[,widthB=0.36,lengthB=0", "dual": "->"}
_MEANINGS = {"positive": ("Activates", ">"), "negative": ("Inhibits", "|"), "dual": ("Both", "4")}


def network(report: Report, ax: Axes | None = None, *, max_nodes: int = MAX_NODES) -> Axes:
    """Draw the network, with nodes coloured by exposure, and edges by sign and as wide as their activity.

    Past `max_nodes`, it shows the nodes with the most spread, and the regulations among them.

    Parameters
    ----------
    report : Report
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    max_nodes : int
        How many nodes to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    return _draw(ax, sketch_of(report), max_nodes, "", "with the most spread")


def effective_graph(report: Report, ax: Axes | None = None, *, max_nodes: int = MAX_NODES) -> Axes:
    """Draw the effective graph of Gates et al. 2021: edges by effectiveness, and nodes by redundancy.

    Parameters
    ----------
    report : Report
        With collective canalization.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    max_nodes : int
        How many nodes to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    heading = "The wider an edge, the more often it is needed to decide its target"
    return _draw(ax, sketch_of_effectiveness(report), max_nodes, heading, "with the most spread")


def changes(
    comparison: Comparison, variant: int = 0, ax: Axes | None = None, *, max_nodes: int = MAX_NODES
) -> Axes:
    """Draw the network with the changes of one variant marked. Variants count from 0.

    Nodes are coloured by the change in their long-run probability of being ON, or else in exposure.

    Parameters
    ----------
    comparison : Comparison
    variant : int
        Which one, from 0.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    max_nodes : int
        How many nodes to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    name = display_name(comparison.comparisons[variant].report.model.name, 100)
    sketch = sketch_of_changes(comparison, variant)
    return _draw(ax, sketch, max_nodes, f"Changes in {name}", "that are edited or change most")


def structural(scan: Scan, ax: Axes | None = None, *, max_nodes: int = MAX_NODES) -> Axes:
    """Draw the network after a scan of its rules, coloured by how far the results hang on each.

    An edge is wider the more of the changes to that regulation move a result.

    Parameters
    ----------
    scan : Scan
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    max_nodes : int
        How many nodes to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    heading = "The wider an edge, the more the results hang on it"
    return _draw(ax, sketch_of_exposure(scan), max_nodes, heading, "that they hang on most")


def _draw(ax: Axes | None, sketch: Sketch, max_nodes: int, heading: str, chosen_as: str) -> Axes:
    """Draw a sketch's leading nodes and their strongest edges, and say in the title what is left out."""
    shown = sketch.ranking[:max_nodes]
    growth = max(len(shown) / MAX_NODES, 1) ** 0.5
    size = (8.0, 6.8) if len(shown) <= 12 else (10.0 * growth, 7.4 * growth)
    ax = axes(ax, size, keeps_shape=True)
    ax.set_axis_off()
    scale = min(inches(ax) / size[0], 1)
    links, among = sketch.links, set(shown)
    every = [edge for edge in links if among.issuperset(edge)]
    every.sort(key=lambda edge: (not links[edge].mark, -links[edge].activity))
    edges = every[: int(_EDGES_A_NODE * max(max_nodes, MAX_NODES))]
    places = places_for(shown, edges)
    arrows = [
        Arrow((a, b), bend_between(a, b, places, (b, a) in links), _look(links[a, b], scale))
        for a, b in reversed(edges)
    ]
    ax.add_artist(Links(_draw_nodes(ax, sketch, places, scale), arrows, scale))
    _explain(ax, [links[edge] for edge in edges], any(sketch.boxes[n].is_input for n in shown))
    parts = [heading] * bool(heading)
    if len(shown) < len(sketch.boxes) or len(edges) < len(every):
        nodes = f"The {len(shown)} of {len(sketch.boxes):,} nodes {chosen_as}"
        some = f"{len(edges)} of " * (len(edges) < len(every))
        parts.append(
            (nodes if len(shown) < len(sketch.boxes) else "All nodes")
            + f", and {some}the {counted(len(every), 'regulation')} among them"
        )
    x, y = np.array(list(places.values())).T
    ax.set(xlim=(x.min() - 0.55, x.max() + 0.55), ylim=(y.min() - 0.5, y.max() + 0.5))
    if parts:
        title(ax, ". ".join(parts))
    return ax


def _look(link: Link, scale: float) -> dict[str, Any]:
    return (_MARKS.get(link.mark) or _SIGNS[link.sign]) | {
        "linewidth": (0.7 + 1.8 * link.activity) * scale,
        "mutation_scale": 11 * scale,
        "capstyle": "butt",
        "arrowstyle": _HEADS[link.sign],
    }


def _explain(ax: Axes, links: list[Link], with_inputs: bool) -> None:
    """Add a legend for the signs, marks and shapes that the drawing has."""
    keys: list[dict[str, Any]] = [
        _SIGNS[sign] | {"label": label, "marker": marker, "markeredgewidth": 1.5, "markersize": 7}
        for sign, (label, marker) in _MEANINGS.items()
        if any(link.sign == sign for link in links)
    ]
    keys += [
        look | {"label": f"Edge {mark}"}
        for mark, look in _MARKS.items()
        if any(link.mark == mark for link in links)
    ]
    square = {"marker": "s", "linestyle": "", "color": INK, "markerfacecolor": "white"}
    keys += [square | {"label": "Input"}] * with_inputs
    for key in keys:
        ax.add_line(Line2D([], [], linewidth=1.5, **key))
    if keys:
        legend(ax, below=len(keys))


def _draw_nodes(
    ax: Axes, sketch: Sketch, places: dict[str, Point], scale: float
) -> dict[str, Text]:
    """Draw the nodes as coloured boxes, with a colour bar, and return each one's text."""
    values = [value for node in places if (value := sketch.boxes[node].value) is not None]
    limit = max(map(abs, values), default=0) or 1
    colours = ScalarMappable(Normalize(0, limit), "YlGnBu")
    if sketch.measure.startswith("Change"):
        colours = ScalarMappable(Normalize(-limit, limit), "RdBu_r")
    bar = ax.figure.colorbar(colours, ax=ax, shrink=0.5, aspect=25, pad=0.01)
    bar.set_label(sketch.measure, fontsize=10 * max(scale, 0.7))
    bar.ax.tick_params(labelsize=9 * max(scale, 0.7))
    short = distinct_names((sketch.boxes[node].label for node in places), 50)
    numbers = {node: number for number, node in enumerate(sketch.boxes)}
    texts = {}
    for node, (x, y) in places.items():
        label, is_input, value, mark = sketch.boxes[node]
        fill = np.ones(3) if value is None else colours.to_rgba(np.array([value]))[0, :3]
        name = _wrapped(drawable(short[label]))
        pad = 0.85 if len(name) <= 6 else 0.55
        texts[node] = ax.text(
            x,
            y,
            name,
            ha="center",
            va="center",
            fontsize=(10 if len(name) <= 12 else 8) * scale,
            color="white" if np.dot(fill, (0.3, 0.59, 0.11)) < 0.5 else "black",
            bbox={
                "boxstyle": f"{'square' if is_input else 'round'},pad={pad}",
                "facecolor": fill,
                "edgecolor": INK,
                "linewidth": (2.2 if mark else 0.8) * scale,
            },
            zorder=3,
            gid=f"node-{numbers[node]}",
            **as_typed(name),
        )
        if mark:
            _tag(ax, texts[node], mark, scale)
    return texts


def _tag(ax: Axes, box: Text, mark: str, scale: float) -> None:
    ax.annotate(
        mark,
        (0.5, 0),
        (0, -4 * scale),
        box,
        "offset points",
        ha="center",
        va="top",
        fontsize=6.5 * scale,
        color="white",
        bbox={"boxstyle": "round,pad=0.15", "facecolor": INK, "linewidth": 0},
        zorder=4,
    )


def _wrapped(name: str) -> str:
    """Break a long name into lines, after an underscore or a space where there is one."""
    if len(name) <= 25 and "_" not in name and " " not in name:
        return name
    return "\n".join(re.findall(r".{1,17}$|.{4,16}[_ /-]|.{17}", name))
