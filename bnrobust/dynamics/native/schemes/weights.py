"""Draw a node as likely as its rate, from whole-number weights that are summed in eights.

Whole numbers keep the sums exact through any number of changes. Rates may span hundreds of powers of
ten, so the scale follows the rates of the nodes that can flip.
"""

from __future__ import annotations

import numpy as np

from ..compiling import helper, inlined
from ..network import Hashes, Network
from .cell import ONE, Cell, leaf_of, pass_on, rate_of

RATE, WEIGHT = range(2)
"""The entries of `Cell.scale`."""
LIGHT = 2**24
"""A weight is rounded up. Below this that would matter, and so some of its draws are rejected."""
_USUAL_TOTAL = 2.0**38


@inlined
def exact_weight(cell: Cell, rate: float) -> float:
    return rate / cell.scale[RATE] * cell.scale[WEIGHT]  # type: ignore[no-any-return]


@inlined
def _sum_of_eight(weights: Hashes, block: int) -> np.uint64:
    total = np.uint64(0)
    for place in range(8):
        total += weights[np.uint64(8 * block + place)]
    return total


@helper
def _weigh(network: Network, cell: Cell, rate: float, weight: float) -> None:
    """Give each row its weight, on the scale where that rate has that weight."""
    if cell.scale[RATE] != rate or cell.scale[WEIGHT] != weight:
        cell.scale[RATE], cell.scale[WEIGHT] = rate, weight
        for leaf, own in enumerate(network.leaves):
            exact = exact_weight(cell, own)
            whole = int(exact) if exact < cell.heaviest else cell.heaviest
            cell.leaf_weights[leaf] = whole + (own > 0)
    for row in range(len(cell.state)):
        cell.weights[row] = cell.leaf_weights[leaf_of(network, cell, row)]
    total = np.uint64(0)
    for block in range(len(cell.eights)):
        cell.eights[block] = _sum_of_eight(cell.weights, block)
    for block in range(len(cell.sums) - 1):
        cell.sums[block] = _sum_of_eight(cell.eights, block)
        total += cell.sums[block]
    cell.sums[-1] = total


@inlined
def weigh(network: Network, cell: Cell) -> None:
    """Weigh a cell that has just been loaded. Its scale owes nothing to an earlier run."""
    _weigh(network, cell, network.fastest, cell.heaviest / (2 * len(cell.state)))


@helper
def rescale(network: Network, cell: Cell) -> None:
    """Bring the total weight to the middle of its range. Some row must be able to flip."""
    fastest = total = 0.0
    for row in range(len(cell.state)):
        rate = rate_of(network, cell, row)
        fastest = rate if rate > fastest else fastest
    for row in range(len(cell.state)):
        total += rate_of(network, cell, row) / fastest
    _weigh(network, cell, fastest, _USUAL_TOTAL / total)


@inlined
def flip_weighted(network: Network, cell: Cell, row: int, total: np.uint64) -> np.uint64:
    """Flip a row, and return the new total weight."""
    cell.state[row] ^= 1
    for link in range(network.first_targets[row], network.first_targets[np.uint32(row + ONE)]):
        target, index = pass_on(network, cell, link)
        weight = cell.leaf_weights[network.table_leaves[index]]
        change, cell.weights[target] = weight - cell.weights[target], weight
        cell.eights[target >> np.uint64(3)] += change
        cell.sums[target >> np.uint64(6)] += change
        total += change
    return total


@inlined
def _passed(weights: Hashes, first: int, count: int, point: np.uint64) -> tuple[int, np.uint64]:
    """Return how many of these weights lie wholly below the point, and what is left of it."""
    passed, left, below = 0, point, np.uint64(0)
    for place in range(count - 1):
        below += weights[np.uint64(first + place)]
        # Beyond the point the difference wraps round, and so is never the least.
        passed, left = passed + (below <= point), point - below if point - below < left else left
    return passed, left


@inlined
def row_at(cell: Cell, point: np.uint64) -> int:
    """Return the row whose weight holds this point of the total."""
    block, point = _passed(cell.sums, 0, len(cell.sums) - 1, point)
    eight, point = _passed(cell.eights, 8 * block, 8, point)
    first = 64 * block + 8 * eight
    return np.uint32(first + _passed(cell.weights, first, 8, point)[0])  # type: ignore[return-value]
