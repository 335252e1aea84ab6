"""Follow one cell from event to event, and look again only at the targets of the node that flipped.

The nodes that may flip wait in a list for each group of rates. One that no longer may stays there
until it is drawn, which then does nothing. That keeps the chain exact, and spares the inner loop
the branches that a processor cannot predict.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import Floats
from ...schemes import ASYNCHRONOUS_KERNEL
from ...states import States
from ..compiling import inlined
from ..network import WIDE, Hashes, Indices, Network, leaf_at, rate_at
from ..random_numbers import GOLDEN, mixed, unit_interval

_INDEX, GROUP, LISTS = range(3)
"""For each row: its place in the tables, its present group, and a bit for each list that it is in."""
ONE = np.uint32(1)


class Cell(NamedTuple):
    state: States
    nodes: Indices
    waiting: Indices
    counts: Indices
    random: Hashes
    due: Indices
    sums: Floats
    """Room for the rates of the groups, added up."""
    flat_nodes: Indices
    general: int | None
    """None under asynchronous update with no noise. Numba then leaves out the code for all else."""

    @classmethod
    def of(cls, network: Network) -> Cell:
        rows, groups = len(network.table_starts), len(network.ceilings)
        # Threads' cells may lie side by side, and must not share a cache line.
        counts, random = np.zeros(groups + 32, np.uint32)[16:-16], np.zeros(17, np.uint64)[8:9]
        nodes, waiting = np.zeros((rows, 4), np.uint32), np.zeros((groups, rows + 1), np.uint32)
        state, due = np.zeros(rows, np.uint8), np.zeros(rows, np.uint32)
        sums = np.zeros(groups + 16)[8:-8]
        general = None if network.kernel == ASYNCHRONOUS_KERNEL and not network.noisy_species else 1
        return cls(state, nodes, waiting, counts, random, due, sums, nodes.ravel(), general)


@inlined
def uniform(cell: Cell) -> float:
    cell.random[0] += GOLDEN
    return unit_interval(mixed(cell.random[0]))


@inlined
def can_flip(cell: Cell, row: int) -> bool:
    return cell.nodes[row, GROUP] != 0  # type: ignore[no-any-return]


@inlined
def rate_of(network: Network, cell: Cell, row: int) -> float:
    """Return a row's rate in the cell, from its table if it has one."""
    if network.is_wide[row]:
        return rate_at(network, row, cell.state)
    return network.leaves[network.table_leaves[cell.nodes[row, _INDEX]]]  # type: ignore[no-any-return]


@inlined
def _join(cell: Cell, row: int, group: int) -> int:
    """Put a row in a group, and return 1 if it is new to the group's list.

    Group 0 is for a rate of 0, and no row is new to that.
    """
    lists = cell.nodes[row, LISTS]
    cell.nodes[row, GROUP], cell.nodes[row, LISTS] = group, lists | ONE << group
    return ~lists >> group & ONE  # type: ignore[no-any-return]


@inlined
def _enlist(cell: Cell, row: int, group: int) -> None:
    count = cell.counts[group]
    cell.waiting[group, count] = row
    cell.counts[group] = count + _join(cell, row, group)


@inlined
def delist(cell: Cell, group: int, place: int) -> None:
    last = np.uint32(cell.counts[group] - ONE)
    cell.nodes[cell.waiting[group, place], LISTS] ^= ONE << group
    cell.waiting[group, place], cell.counts[group] = cell.waiting[group, last], last


@inlined
def _pass_on(network: Network, cell: Cell, link: int) -> tuple[int, int]:
    """Pass a flip along a link, and return the target with its new group."""
    target, bit = network.targets[link, 0], network.targets[link, 1]
    if bit == WIDE:
        return target, network.leaf_groups[leaf_at(network, target, cell.state)]
    index = cell.nodes[target, _INDEX] = cell.nodes[target, _INDEX] ^ bit
    return target, network.tables[index]


@inlined
def flip_in_one_group(network: Network, cell: Cell, row: int, count: int) -> int:
    """Flip a row where all rates are alike, and return the new length of the only list.

    That stays in a register, which nearly halves the time.
    """
    cell.state[row] ^= 1
    for link in range(network.first_targets[row], network.first_targets[np.uint32(row + ONE)]):
        target, group = _pass_on(network, cell, link)
        cell.waiting[1, count] = target
        count = np.uint32(count + _join(cell, target, group))  # type: ignore[assignment]
    return count


@inlined
def flip(network: Network, cell: Cell, row: int) -> None:
    if len(cell.counts) == 2:
        cell.counts[1] = flip_in_one_group(network, cell, row, cell.counts[1])
        return
    cell.state[row] ^= 1
    for link in range(network.first_targets[row], network.first_targets[np.uint32(row + ONE)]):
        target, group = _pass_on(network, cell, link)
        _enlist(cell, target, group)


@inlined
def load(network: Network, cell: Cell, state: States) -> None:
    """Put the cell in a state, which may be its own."""
    for group in range(len(cell.counts)):
        cell.counts[group] = 0
    for row in range(len(state)):
        cell.state[row] = state[row]
        cell.nodes[row, _INDEX], cell.nodes[row, LISTS] = network.table_starts[row], 1
    # One flat loop, as a loop for each row would end at a place that is hard to predict.
    for link in range(np.uint32(len(network.regulators))):
        bit = np.uint32(network.targets[link, 1] * state[network.regulators[link]] & WIDE - 1)
        cell.nodes[network.targets[link, 0], _INDEX] ^= bit
    count = np.uint32(0)
    for row in range(np.uint32(len(state))):
        group = network.tables[cell.nodes[row, _INDEX]]
        if network.is_wide[row]:
            group = network.leaf_groups[leaf_at(network, row, state)]
        if len(cell.counts) == 2:
            cell.waiting[1, count] = row
            count = cell.counts[1] = np.uint32(count + _join(cell, row, group))
        else:
            _enlist(cell, row, group)


@inlined
def copy_cell(source: Cell, cell: Cell) -> None:
    for row in range(len(cell.state)):
        cell.state[row] = source.state[row]
    # As one flat run of numbers, which the compiler copies many at a time.
    for place in range(len(cell.flat_nodes)):
        cell.flat_nodes[place] = source.flat_nodes[place]
    for group in range(1, len(cell.counts)):
        cell.counts[group] = source.counts[group]
        for place in range(cell.counts[group]):
            cell.waiting[group, place] = source.waiting[group, place]


@inlined
def gather_movers(cell: Cell) -> int:
    """Put the rows that can flip into `due`, and return how many they are."""
    count = 0
    for group in range(1, len(cell.counts)):
        for place in range(np.int64(cell.counts[group]) - 1, -1, -1):
            row = cell.waiting[group, place]
            if cell.nodes[row, GROUP] == group:
                cell.due[count], count = row, count + 1
            else:
                delist(cell, group, place)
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
