"""Where the nodes of a network figure go, how its edges bend, and where they meet the nodes."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

Point = tuple[float, float]
Points = NDArray[np.complex128]
_UNSEEN = 0.005
"""In pixels."""


def places_for(nodes: list[str], edges: list[tuple[str, str]]) -> dict[str, Point]:
    """Place the nodes on a staggered grid, so that no names overlap, and swap them to shorten the edges."""
    if len(nodes) <= 12:
        # A ring keeps every chord clear of the nodes, which matters in a small dense network.
        angles = [2 * math.pi * i / len(nodes) for i in range(len(nodes))]
        cells = np.array([(1.7 * math.sin(angle), 1.7 * math.cos(angle)) for angle in angles])
    else:
        columns = math.ceil(math.sqrt(len(nodes) * 0.9))
        cells = np.array(
            [
                (i % columns + i // columns % 2 / 2, i // columns)
                for i in range(len(nodes) + columns)
            ]
        )
    index = {node: i for i, node in enumerate(nodes)}
    starts, ends = np.array([(index[a], index[b]) for a, b in edges] or [(0, 0)]).T
    lengths = np.linalg.norm(cells[:, None] - cells, axis=2) ** 1.5
    random = np.random.default_rng(0)
    cell_of = np.arange(len(cells))
    total = lengths[starts, ends].sum()
    for heat in np.geomspace(4, 0.02, 600 * len(cells)):
        pair = random.integers(len(cells), size=2)
        cell_of[pair] = cell_of[pair[::-1]]
        swapped = lengths[cell_of[starts], cell_of[ends]].sum()
        if swapped < total + heat * random.exponential():
            total = swapped
        else:
            cell_of[pair] = cell_of[pair[::-1]]
    return {node: (cells[cell_of[i], 0], cells[cell_of[i], 1]) for node, i in index.items()}


def bend_between(start: str, end: str, places: dict[str, Point], two_way: bool) -> float:
    """Choose the gentlest curve that passes behind no other node. Two-way edges bend the same way round."""
    a, b = complex(*places[start]), complex(*places[end])
    others = np.array(
        [complex(*place) for name, place in places.items() if name not in (start, end)]
    )
    t = np.linspace(0.1, 0.9, 17)[:, None]

    def clearance(bend: float) -> float:
        curve = a + (b - a) * t * (1 - 2j * bend * (1 - t))
        return float(np.abs(curve - others).min(initial=0.3))

    return max(
        (0.13, 0.25, 0.4) if two_way else (0.13, -0.13, 0.25, -0.25, 0.4, -0.4), key=clearance
    )


def ports(size: complex, directions: Points, widths: NDArray[np.float64]) -> tuple[Points, Points]:
    """Return where edges meet a rounded box around 0, and the outward direction there.

    Each lies as near its own direction as leaves it its width, so that no two heads overlap.
    """
    turn = np.exp(1j * np.linspace(-np.pi, np.pi, 361))
    rim = turn / (np.abs(turn.real / size.real) ** 6 + np.abs(turn.imag / size.imag) ** 6) ** (
        1 / 6
    )
    along = np.concatenate([[0], np.cumsum(np.abs(np.diff(rim)))])
    length, order = along[-1], np.argsort(np.angle(directions), kind="stable")
    places = np.interp(np.angle(directions[order]), np.linspace(-np.pi, np.pi, 361), along)
    room = widths[order] * min(1, length / widths.sum())
    needed = (room + np.roll(room, -1)) / 2
    for _ in range(200):
        gaps = np.diff(places, append=places[0] + length)
        crowding = np.maximum(needed - gaps, 0) / 2
        if crowding.max() < _UNSEEN:
            break
        places += np.roll(crowding, 1) - crowding
    at = np.searchsorted(along, places % length).clip(1, 359)[np.argsort(order)]
    outward = -1j * (rim[at + 1] - rim[at - 1])
    return rim[at], outward / np.abs(outward)
