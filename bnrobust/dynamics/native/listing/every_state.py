"""The synchronous long run of small networks with one wiring, from the successor of each state.

Node k is bit k of a state's number. A block is the states that differ only in their lowest bits.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import Floats
from ...states import States
from ..arrays import empty, zeros
from ..blocks import Stop
from ..compiling import allocating, helper, kernel
from ..linking import by_reference
from ..network import Indices

_UNSEEN, _ON_THE_WAY = 0, 2**31
"""In place of a state's attractor, which count from 1."""
_KNOWN_PAIRS = 2**10


@by_reference
class Wiring(NamedTuple):
    """By node, its row in the tables is the sum of one for the block and one for the place in that."""

    by_block: Indices
    by_place: Indices
    flipped: NDArray[np.int64]
    """The nodes that count."""


@helper
def _list_successors(wiring: Wiring, tables: States, ahead: Indices) -> None:
    """Copy each block from the one before, and look up only the nodes whose rows have changed."""
    size = np.uint64(wiring.by_place.shape[1])
    for block in range(wiring.by_block.shape[1]):
        first = np.uint64(block) * size
        for place in range(size):
            ahead[first + place] = ahead[first + place - size] if block else 0
        for node in range(len(wiring.by_block)):
            row, rows, bit = wiring.by_block[node, block], wiring.by_place[node], 1 << node
            if not block or row != wiring.by_block[node, block - 1]:
                for place in range(size):
                    value = bit * tables[row + rows[place]]
                    ahead[first + place] = ahead[first + place] & ~bit | value


@helper
def _find_ends(ahead: Indices, ends: Indices, cycles: Indices) -> int:
    """Give each state its attractor, and keep a state of each cycle. Return how many there are."""
    count = 0
    for state in range(len(ends)):
        ends[state] = _UNSEEN
    for state in range(len(ends)):
        if ends[ahead[state]] == _UNSEEN:
            last = ahead[state]
            while ends[last] == _UNSEEN:
                ends[last], last = _ON_THE_WAY, ahead[last]
            end = ends[last]
            if end == _ON_THE_WAY:
                cycles[count], count = last, count + 1
                end = np.uint32(count)
            last = ahead[state]
            while ends[last] == _ON_THE_WAY:
                ends[last], last = end, ahead[last]
        ends[state] = ends[ahead[state]]
    return count


@allocating
def _mean_states(wiring: Wiring, ahead: Indices, cycles: Indices, count: int) -> Floats:
    means = zeros((count + 1, len(wiring.flipped)), np.float64)
    for cycle in range(count):
        state, length = cycles[cycle], 0
        while not length or state != cycles[cycle]:
            for place, node in enumerate(wiring.flipped):
                means[cycle + 1, place] += state >> node & 1
            state, length = ahead[state], length + 1
        for place in range(len(wiring.flipped)):
            means[cycle + 1, place] /= length
    return means


@helper
def _parted(
    wiring: Wiring, ends: Indices, means: Floats, pairs: NDArray[np.int64], gaps: Floats
) -> tuple[int, float]:
    """Return how many pairs of neighbours end apart, and the sum of their distances.

    `pairs` and `gaps` keep the distances of the attractors that were last compared.
    """
    apart, total = 0, 0.0
    for place in range(len(pairs)):
        pairs[place] = 0
    for node in wiring.flipped:
        bit = np.uint64(1 << node)
        for number in range(np.uint64(len(ends) // 2)):
            state = number + (number & -bit)
            off, on = np.int64(ends[state]), np.int64(ends[state + bit])
            if off != on:
                slot = 37 * off + on & _KNOWN_PAIRS - 1
                if pairs[slot] != off << 32 | on:
                    pairs[slot], gaps[slot] = off << 32 | on, 0
                    for place in range(means.shape[1]):
                        gaps[slot] += abs(means[off, place] - means[on, place])
                apart, total = apart + 1, total + gaps[slot]
    return apart, total


@kernel
def measure_networks(wiring: Wiring, tables: States, stop: Stop) -> Floats:
    """Return the coherence, the fragility and the number of attractors for each row of tables."""
    states, found = 1 << len(wiring.by_block), zeros((len(tables), 3), np.float64)
    ahead = empty(states, np.uint32)
    ends = empty(states, np.uint32)
    cycles = empty(states, np.uint32)
    pairs, gaps = empty(_KNOWN_PAIRS, np.int64), empty(_KNOWN_PAIRS, np.float64)
    flips = len(wiring.flipped) * states // 2
    for number in range(len(tables)):
        if stop[0]:
            break
        _list_successors(wiring, tables[number], ahead)
        count = _find_ends(ahead, ends, cycles)
        apart, total = _parted(
            wiring, ends, _mean_states(wiring, ahead, cycles, count), pairs, gaps
        )
        found[number, 0] = 1 - apart / flips
        found[number, 1] = total / flips
        found[number, 2] = count
    return found
