"""The edges of a network figure. They are routed when drawn, as only then boxes have a size."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

from .wiring_layout import ports

# In points: the room for an edge's tail and for its head, and the gap around a box.
_ROOM = (4.0, 11.0)
_GAP = (0.0, 2.5)
_LOOP = 17


class Arrow(NamedTuple):
    ends: tuple[str, str]
    bend: float
    look: Mapping[str, Any]


class Links(Artist):
    def __init__(self, boxes: Mapping[str, Text], arrows: Sequence[Arrow], scale: float) -> None:
        super().__init__()
        self._boxes, self._arrows, self._scale = boxes, arrows, scale
        self.set(zorder=1, in_layout=False)

    def draw(self, renderer: RendererBase) -> None:
        for arrow, path in zip(self._arrows, self.paths(renderer), strict=True):
            patch = FancyArrowPatch(path=path, transform=IdentityTransform(), **arrow.look)
            patch.draw(renderer)

    def paths(self, renderer: RendererBase) -> list[Path]:
        """Return each arrow's curve in pixels, with the ends spread around the boxes as they are drawn."""
        point = float(np.asarray(renderer.points_to_pixels(self._scale)))
        centres, sizes = {}, {}
        for node, text in self._boxes.items():
            text.update_bbox_position_size(renderer)
            extent = (text.get_bbox_patch() or text).get_window_extent(renderer)
            centres[node] = complex(extent.x0 + extent.x1, extent.y0 + extent.y1) / 2
            sizes[node] = complex(extent.width, extent.height) / 2
        middles: list[complex] = []
        wishes: dict[str, list[tuple[int, int, complex]]] = defaultdict(list)
        for number, ((start, end), bend, _) in enumerate(self._arrows):
            a, b = centres[start], centres[end]
            middles.append((a + b) / 2 - 0.5j * bend * (b - a))
            for side, node in enumerate((start, end)):
                towards = 2 * middles[-1] - (a + b) / 2 - centres[node]
                wishes[node].append((number, side, towards or self._away(node, centres, side)))
        ends: dict[tuple[int, int], tuple[complex, complex]] = {}
        for node, own in wishes.items():
            room = point * np.array([_ROOM[side] for _, side, _ in own])
            rim, outward = ports(sizes[node], np.array([wish[2] for wish in own]), room)
            for (number, side, _), at, out in zip(own, rim, outward, strict=True):
                ends[number, side] = centres[node] + at + out * point * _GAP[side], out
        return [
            _path(ends[number, 0], ends[number, 1], middle, len(set(arrow.ends)) == 1, point)
            for number, (arrow, middle) in enumerate(zip(self._arrows, middles, strict=True))
        ]

    @staticmethod
    def _away(node: str, centres: Mapping[str, complex], side: int) -> complex:
        """Return the direction of one end of a loop, which points away from the other nodes."""
        upwards = centres[node].imag >= np.mean([centre.imag for centre in centres.values()])
        return complex(0.6 * side - 0.3, 1 if upwards else -1)


def _path(
    start: tuple[complex, complex],
    end: tuple[complex, complex],
    middle: complex,
    is_loop: bool,
    point: float,
) -> Path:
    """Return a curve that leaves and meets the boxes squarely, so that each head faces its target."""
    (a, leaving), (b, arriving) = start, end
    if is_loop:
        points = [a, a + leaving * _LOOP * point * 1.4, b + arriving * _LOOP * point * 1.4, b]
    else:
        reach, ahead = min(abs(b - a) / 4, 22 * point), (b - a) / 5
        middle = (a + b) / 2 + 1j * (b - a) * ((middle - a) / (b - a)).imag
        points = [a, a + leaving * reach / 2, middle - ahead, middle]
        points += [middle + ahead, b + arriving * reach, b]
    codes = [Path.MOVETO, *[Path.CURVE4] * (len(points) - 1)]
    return Path([(one.real, one.imag) for one in points], codes)
