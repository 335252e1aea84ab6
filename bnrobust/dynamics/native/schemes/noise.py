"""Noise: when the next flip against a rule comes, and what it does."""

from __future__ import annotations

import numpy as np

from ..compiling import helper, inlined
from ..network import ABOVE, NOISY, Network
from .cell import Cell, flip, uniform
from .weights import flip_weighted


@inlined
def _trials_passed(network: Network, cell: Cell) -> float:
    """Draw how many species in turn escape a flip, each with its chance in one round."""
    return np.floor(np.log1p(-uniform(cell)) / np.log1p(-network.noise))  # type: ignore[no-any-return]


@helper
def _move_a_level(network: Network, cell: Cell, species: int) -> None:
    """Move a species to a neighbouring level, each alike."""
    row, up, down = network.order[species, NOISY], -1, -1
    while row >= 0:
        down = row if cell.state[row] else down
        up = row if up < 0 and not cell.state[row] else up
        row = network.order[row, ABOVE]
    chosen: int = np.uint32(up if down < 0 or (up >= 0 and uniform(cell) < 0.5) else down)  # type: ignore[assignment]
    if network.is_weighted:
        cell.sums[-1] = flip_weighted(network, cell, chosen, cell.sums[-1])
    else:
        flip(network, cell, chosen)


@helper
def next_flip(network: Network, cell: Cell) -> tuple[float, int]:
    """Draw the wait until noise next acts, and the species. In rounds, that is the first of them."""
    count = network.noisy_species
    if network.is_continuous:
        return -np.log1p(-uniform(cell)) / network.noise / count, int(uniform(cell) * count)
    passed = min(_trials_passed(network, cell), 1e300)
    # Beyond this a float has lost the remainder, and each species is as likely to be first.
    species = int(passed % count) if passed < 1e15 else int(uniform(cell) * count)
    return np.floor(passed / count) + 1, species


@helper
def make_flips(network: Network, cell: Cell, species: int) -> int:
    """Flip that species, and in rounds each later one with its chance. Return how many flipped."""
    flips, place = 0, 1.0 * species
    while place < network.noisy_species:
        _move_a_level(network, cell, int(place))
        flips += 1
        place += np.inf if network.is_continuous else 1 + _trials_passed(network, cell)
    return flips
