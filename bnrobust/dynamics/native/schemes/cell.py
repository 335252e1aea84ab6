"""Follow one cell from event to event, and look again only at the targets of the node that flipped.

The nodes that may flip wait in a list. One that no longer may stays there until it is drawn, which
then does nothing. That keeps the chain exact, and spares the inner loop the branches that a
processor cannot predict. Where rates differ, `weights` takes the place of the list.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import Floats
from ...states import States
from ..compiling import helper, inlined
from ..linking import by_reference
from ..network import WIDE, Hashes, Indices, Network, leaf_at
from ..random_numbers import GOLDEN, mixed, substream, unit_interval

ONE = np.uint32(1)
_CACHE_LINE = 64


@by_reference
class Cell(NamedTuple):
    """One thread's memory."""

    state: States
    indices: Indices
    """Each row's place in the tables."""
    waiting: Indices
    is_waiting: States
    length: Indices
    """Of the list."""
    random: Hashes
    due: Indices
    weights: Hashes
    eights: Hashes
    """The sums of eight weights each."""
    sums: Hashes
    """The sums of eight of those, and last the total."""
    leaf_weights: Hashes
    scale: Floats
    """A rate, and its weight."""
    heaviest: int
    """The weight at which all are cut off, so that no sum overflows."""

    @classmethod
    def of(cls, network: Network) -> Cell:
        """Allocate the memory in which one thread follows a cell of this network."""
        rows = len(network.table_starts)
        blocks = -(-rows // 64)
        return cls(
            state=_apart(rows, np.uint8),
            indices=_apart(rows, np.uint32),
            waiting=_apart(rows + 1, np.uint32),
            is_waiting=_apart(rows, np.uint8),
            length=_apart(1, np.uint32),
            random=_apart(1, np.uint64),
            due=_apart(rows, np.uint32),
            weights=_apart(64 * blocks, np.uint64),
            eights=_apart(8 * blocks, np.uint64),
            sums=_apart(blocks + 1, np.uint64),
            leaf_weights=_apart(len(network.leaves), np.uint64),
            scale=_apart(2, np.float64),
            heaviest=2**62 // rows,
        )


def _apart(length: int, dtype: type) -> NDArray[Any]:
    """Return zeros that share no cache line with those of another thread."""
    return np.zeros(length + 2 * _CACHE_LINE, dtype)[_CACHE_LINE:-_CACHE_LINE]


@inlined
def uniform(cell: Cell) -> float:
    cell.random[0] += GOLDEN
    return unit_interval(mixed(cell.random[0]))


@inlined
def can_flip(network: Network, cell: Cell, row: int) -> int:
    return network.tables[cell.indices[row]]  # type: ignore[no-any-return]


@inlined
def leaf_of(network: Network, cell: Cell, row: int) -> int:
    return network.table_leaves[cell.indices[row]]  # type: ignore[no-any-return]


@inlined
def rate_of(network: Network, cell: Cell, row: int) -> float:
    return network.leaves[leaf_of(network, cell, row)]  # type: ignore[no-any-return]


@helper
def _wide_index(network: Network, cell: Cell, row: int) -> int:
    first = len(network.tables) - len(network.leaves)
    return np.uint32(first + leaf_at(network, row, cell.state))  # type: ignore[return-value]


@inlined
def pass_on(network: Network, cell: Cell, link: int) -> tuple[int, int]:
    """Pass a flip along a link, and return the target with its new place in the tables."""
    target, bit = network.targets[link], network.target_bits[link]
    index = np.uint32(cell.indices[target] ^ bit)
    if bit == WIDE:
        index = _wide_index(network, cell, target)  # type: ignore[assignment]
    cell.indices[target] = index
    return target, index  # type: ignore[return-value]


@inlined
def flip_in_list(network: Network, cell: Cell, row: int, count: int) -> int:
    """Flip a row, and return the new length of the list, which so stays in a register."""
    cell.state[row] ^= 1
    for link in range(network.first_targets[row], network.first_targets[np.uint32(row + ONE)]):
        target, index = pass_on(network, cell, link)
        can, was = network.tables[index], cell.is_waiting[target]
        cell.waiting[count], cell.is_waiting[target] = target, can | was
        count = np.uint32(count + (can > was))  # type: ignore[assignment]
    return count


@helper
def flip(network: Network, cell: Cell, row: int) -> None:
    cell.length[0] = flip_in_list(network, cell, row, cell.length[0])


@helper
def load(network: Network, cell: Cell, state: States, key: np.uint64, run: int) -> None:
    """Put the cell in a state, with the random numbers of that run."""
    cell.random[0], count = mixed(substream(key, run)), np.uint32(0)
    for row in range(len(state)):
        cell.state[row], cell.indices[row] = state[row], network.table_starts[row]
    # One flat loop, as a loop for each row would end at a place that is hard to predict.
    for link in range(len(network.regulators)):
        bit = network.target_bits[link] * state[network.regulators[link]]
        cell.indices[network.targets[link]] ^= bit
    for row in network.wide_rows:
        cell.indices[row] = _wide_index(network, cell, row)
    if network.is_weighted:
        return
    for row in range(len(state)):
        cell.waiting[count], cell.is_waiting[row] = row, can_flip(network, cell, row)
        count = np.uint32(count + cell.is_waiting[row])
    cell.length[0] = count


@helper
def gather_movers(network: Network, cell: Cell) -> int:
    """Put the rows that can flip into `due`, and return how many they are."""
    count = 0
    for place in range(cell.length[0]):
        row = cell.due[count] = cell.waiting[count] = cell.waiting[place]
        cell.is_waiting[row] = can_flip(network, cell, row)
        count += cell.is_waiting[row]
    cell.length[0] = count
    return count


@inlined
def toggle(words: Hashes, first: int, place: int) -> None:
    """Flip one bit of a state that is packed into words, from the word `first` on."""
    words[first + (place >> 6)] ^= np.uint64(1) << np.uint64(place & 63)


class Movers(NamedTuple):
    """The nodes that can flip in a state that is being listed: their places, rates and rows."""

    places: NDArray[np.int64]
    rates: Floats
    rows: Indices
    state: States
