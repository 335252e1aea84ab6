"""The landscape under rare flips: fates by their occupancy, and the flips that lead between them."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from itertools import permutations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch

from ..dynamics.fates.results import Fates
from ..report.report import Report, section_in
from ..wording.fates import namer
from ..wording.rare_flips import Place, Way, names_of, places_of, ways_between
from ..wording.values import display_name, in_words, rough_percent, some_of
from .fonts import as_typed, drawable
from .style import GREY, INK, SKY, axes, title

_MOST_ARROWS, _BEND = 12, 0.16
_LABEL_PLACES, _MOST_ARRANGED = (0.45, 0.35, 0.55, 0.27, 0.65), 7


def landscape(fates: Fates | Report, ax: Axes | None = None, *, top: int = 6) -> Axes:
    """Draw the `top` fates, with areas by their occupancy, and arrows as wide as their rates.

    Attractors are numbered as in the report, with those that differ only in inputs as one. Each
    arrow names the nodes whose flips drive it most.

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
    ax, name, every = axes(ax, (6.4, 5.6), keeps_shape=True), namer(fates), places_of(fates)
    ax.set(xlim=(-1.75, 1.75), ylim=(-1.5, 1.5), aspect="equal")
    ax.set_axis_off()
    shown = sorted(every, key=lambda one: -round(one.occupancy.value, 12))[:top]
    numbers = {one.number for one in shown}
    ways = [one for one in ways_between(fates) if {one.source, one.target} <= numbers]
    # Each fate's fastest way out is drawn, however slow it is beside those of the others.
    fastest = {one.source: one for one in reversed(ways)}.values()
    drawn = sorted(ways, key=lambda one: one not in fastest)[:_MOST_ARROWS]
    shown, labelled = _around(shown, drawn), [np.zeros(2) + 9]
    angles = np.pi / 2 + 2 * np.pi * (np.arange(len(shown)) + 0.5) / max(len(shown), 1)
    circles = {}

    def write(point: np.ndarray, text: str, size: float, **options: object) -> None:
        options |= {"ha": "center", "va": "center", "fontsize": size, **as_typed(text)}
        ax.annotate(drawable(text), tuple(point), **options)  # type: ignore[arg-type]

    for one, angle, held in zip(shown, angles, names_of(shown, fates, 3), strict=True):
        centre = np.array([np.cos(angle), np.sin(angle)]) * (len(shown) > 1)
        radius = max(0.34 * np.sqrt(one.occupancy.value), 0.055)
        circles[one.number] = Circle(tuple(centre), radius, facecolor=SKY, edgecolor=INK)
        ax.add_patch(circles[one.number])
        write(centre, str(one.number), 9, weight="bold")
        lines = textwrap.wrap(display_name(held, 40), 21)
        side = np.array(
            [
                0.35 * centre[0],
                (radius + 0.1 + 0.05 * len(lines)) * (1 if centre[1] >= -0.01 else -1),
            ]
        )
        write(centre + side, "\n".join([*lines, rough_percent(one.occupancy)]).strip(), 8.5)
    for way in drawn:
        ends = circles[way.source], circles[way.target]
        first, last = (np.array(one.center) for one in ends)
        arrow = FancyArrowPatch(
            tuple(first), tuple(last), patchA=ends[0], patchB=ends[1], color=GREY
        )
        arrow.set(connectionstyle=f"arc3,rad={_BEND}", arrowstyle="-|>", mutation_scale=13)
        arrow.set(linewidth=0.5 + 3 * way.rate / ways[0].rate, joinstyle="miter")
        ax.add_patch(arrow)
        # The label goes where along its arrow it is farthest from those so far.
        step = last - first
        side = _BEND * np.array([step[1], -step[0]])
        points = [first + part * step + 2 * part * (1 - part) * side for part in _LABEL_PLACES]
        gaps = [min(np.abs((one - labelled) * (1, 2.5)).max(axis=1).min(), 0.45) for one in points]
        labelled.append(point := points[int(np.argmax(gaps))])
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


def _around(places: Sequence[Place], ways: Sequence[Way]) -> list[Place]:
    """Return the order around a circle in which the arrows are shortest."""

    def length(order: Sequence[Place]) -> int:
        seat = {one.number: k for k, one in enumerate(order)}
        gaps = (abs(seat[one.source] - seat[one.target]) for one in ways)
        return sum(min(gap, len(order) - gap) ** 2 for gap in gaps)

    return list(min(permutations(places), key=length) if len(places) <= _MOST_ARRANGED else places)
