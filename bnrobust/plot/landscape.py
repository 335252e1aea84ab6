"""The landscape under rare flips: fates by their occupancy, and the flips that lead between them."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch

from ..dynamics.fates.results import Fates
from ..wording.fates import namer
from ..wording.rare_flips import places_of, ways_between
from ..wording.values import display_name, in_words, rough_percent, some_of
from .fonts import as_typed, drawable
from .style import GREY, INK, SKY, axes, title

_MOST_ARROWS, _BEND = 12, 0.16


def landscape(fates: Fates, ax: Axes | None = None, *, top: int = 6) -> Axes:
    """The `top` fates, with areas by their occupancy, and arrows as wide as their rates.

    Attractors are numbered as in the report, with those that differ only in inputs as one. Each
    arrow names the nodes whose flips drive it most.

    Parameters
    ----------
    fates : Fates
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    top : int
        How many to show.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, name, every = axes(ax, (6.4, 5.6), keeps_shape=True), namer(fates), places_of(fates)
    ax.set(xlim=(-1.75, 1.75), ylim=(-1.5, 1.5), aspect="equal")
    ax.set_axis_off()
    shown = sorted(every, key=lambda one: -round(one.occupancy.value, 12))[:top]
    angles = np.pi / 2 + 2 * np.pi * (np.arange(len(shown)) + 0.5) / max(len(shown), 1)
    circles = {}

    def write(point: np.ndarray, text: str, size: float, **options: object) -> None:
        options |= {"ha": "center", "va": "center", "fontsize": size, **as_typed(text)}
        ax.annotate(drawable(text), tuple(point), **options)  # type: ignore[arg-type]

    for one, angle in zip(shown, angles, strict=True):
        centre = np.array([np.cos(angle), np.sin(angle)]) * (len(shown) > 1)
        radius = max(0.34 * np.sqrt(one.occupancy.value), 0.055)
        circles[one.number] = Circle(tuple(centre), radius, facecolor=SKY, edgecolor=INK)
        ax.add_patch(circles[one.number])
        write(centre, str(one.number), 9, weight="bold")
        held = [display_name(name(own), 18) for own in one.phenotypes[:2]]
        side = np.array([0.35 * centre[0], (radius + 0.15) * (1 if centre[1] >= -0.01 else -1)])
        write(
            centre + side, "\n".join([", ".join(held), rough_percent(one.occupancy)]).strip(), 8.5
        )
    ways = [one for one in ways_between(fates) if {one.source, one.target} <= circles.keys()]
    for way in ways[:_MOST_ARROWS]:
        ends = circles[way.source], circles[way.target]
        first, last = (np.array(one.center) for one in ends)
        arrow = FancyArrowPatch(
            tuple(first), tuple(last), patchA=ends[0], patchB=ends[1], color=GREY
        )
        arrow.set(connectionstyle=f"arc3,rad={_BEND}", arrowstyle="-|>", mutation_scale=13)
        arrow.set(linewidth=0.5 + 3 * way.rate / ways[0].rate, joinstyle="miter")
        ax.add_patch(arrow)
        # A third of the way along, where the labels of crossing arrows do not meet.
        step = last - first
        point = first + 0.36 * step + 0.46 * _BEND * np.array([step[1], -step[0]])
        drivers = in_words([display_name(name(node), 14) for node in way.nodes], 16)
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.85}
        write(point, drivers.replace(" and ", "\nand "), 7, bbox=box)
    arrows = some_of(min(len(ways), _MOST_ARROWS), len(ways), "way") if ways else "no way"
    is_estimate = any(one.occupancy.standard_error for one in shown)
    title(
        ax,
        f"Under rare flips ({'estimated' if is_estimate else 'exact'}): "
        f"{some_of(len(shown), len(every), 'fate')} by occupancy, and {arrows} between them",
    )
    return ax
