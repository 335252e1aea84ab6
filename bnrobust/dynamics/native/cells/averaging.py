"""Inside minimal trap spaces: average runs over time, and find the parts that are small enough to solve."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...states import FREE, States
from ..arrays import empty, zeros
from ..blocks import Stop
from ..compiling import helper, inlined, kernel
from ..linking import by_reference
from ..network import Hashes, Network, rate_at
from ..random_numbers import GOLDEN, mixed
from ..schemes.cell import Cell, uniform
from ..schemes.moves import General, advance, begin

SNAPSHOTS = 16
_MIXING_EVENTS, _MIXING_EVENTS_A_NODE = 96, 10
"""A run mixes for this long, and is then watched for as long again."""
MIXING_WAITS = 8
"""And for at least this many mean waits of its slowest node."""
_MOST_EVENTS, _MOST_OVER_MIXING = 2**17, 16
"""A run is given up if it needs more events than the first, and the second times its mixing events."""


@by_reference
class Watched(NamedTuple):
    """What each run showed. `counts` has the snapshots with each column ON, in each half of the time."""

    states: States
    counts: NDArray[np.uint8]
    is_done: NDArray[np.bool_]
    events: NDArray[np.int64]


@helper
def mixing_events(must_mix: NDArray[np.bool_]) -> int:
    events = _MIXING_EVENTS
    for row in range(len(must_mix)):
        events += _MIXING_EVENTS_A_NODE * must_mix[row]
    return events


@helper
def _watch(
    network: Network,
    general: General,
    cell: Cell,
    events: int,
    least_time: float,
    counts: NDArray[np.uint8],
) -> tuple[bool, int]:
    """Let the cell mix, and then count its snapshots. Return whether that was done, and the events."""
    limit = _MOST_EVENTS + _MOST_OVER_MIXING * events
    done, time = advance(network, general, cell, events, np.inf)
    window = max(time, least_time)
    if not 3 * events * (window / time) < limit:
        return False, done
    # Random offsets keep the snapshots out of step with any period.
    opening, rows = window * (1 + uniform(cell)), len(cell.state)
    for snapshot in range(SNAPSHOTS):
        wanted = opening + window * (snapshot + uniform(cell)) / SNAPSHOTS
        taken, elapsed = advance(network, general, cell, 2 * limit - done, max(wanted - time, 0.0))
        done, time, half = done + taken, time + elapsed, 2 * snapshot // SNAPSHOTS
        if done >= 2 * limit:
            return False, done
        for row in range(rows):
            counts[half, row] += cell.state[row]
        for column in range(rows, len(network.roots)):
            counts[half, column] += rate_at(network, column, cell.state) > 0
    return True, done


@kernel
def watch_runs(
    network: Network,
    general: General,
    cell: Cell,
    key: np.uint64,
    runs: NDArray[np.int64],
    must_mix: NDArray[np.bool_],
    length: float,
    stop: Stop,
    out: Watched,
) -> None:
    """Follow each run on from its state, for `length` times as long as the rows that must mix ask for."""
    for place in range(len(runs)):
        if stop[0]:
            return
        begin(network, general, cell, out.states[place], key, runs[place])
        slowest = np.inf
        for row in range(len(cell.state)):
            if must_mix[place, row]:
                slowest = min(slowest, network.slowest[row])
        out.is_done[place], taken = _watch(
            network,
            general,
            cell,
            int(length * mixing_events(must_mix[place])),
            length * MIXING_WAITS / slowest,
            out.counts[place],
        )
        out.events[0] += taken
        for row in range(len(cell.state)):
            out.states[place, row] = cell.state[row]


@inlined
def _hash_at(hashes: Hashes, child: int) -> np.uint64:
    return hashes[child] if child >= 0 else mixed(np.uint64(~child) + GOLDEN)


@helper
def _mark_what_is_read(
    network: Network, column: int, space: States, hashes: Hashes, is_read: NDArray[np.bool_]
) -> None:
    """Hash the column's diagram within the space, and mark the branches that still decide there."""
    first, end = network.first_branches[column], network.first_branches[column + 1]
    for branch in range(first, end):
        row, value = network.branches[branch, 0], space[network.branches[branch, 0]]
        low = _hash_at(hashes, network.branches[branch, 1])
        high = _hash_at(hashes, network.branches[branch, 2])
        is_open = value == FREE and low != high
        own = mixed(mixed(low + np.uint64(row)) + high)
        hashes[branch] = own if is_open else high if value == 1 else low
        is_read[branch] = branch == network.roots[column]
    for branch in range(np.int64(end) - 1, np.int64(first) - 1, -1):
        value = space[network.branches[branch, 0]]
        low, high = network.branches[branch, 1], network.branches[branch, 2]
        if is_read[branch]:
            if low >= 0 and value != 1:
                is_read[low] = True
            if high >= 0 and value != 0:
                is_read[high] = True
            is_read[branch] = value == FREE and _hash_at(hashes, low) != _hash_at(hashes, high)


@kernel
def small_parts(network: Network, spaces: States, most: int) -> tuple[Hashes, NDArray[np.int32]]:
    """Find for each free column of each space the free rows that act on it, if they are at most `most`.

    Returns a key, which is the same where those rows behave alike and 0 where they are too many; and
    the column followed by the rows, and then by -1.
    """
    keys = zeros(spaces.shape, np.uint64)
    members = empty((len(spaces), spaces.shape[1], most + 2), np.int32)
    hashes = zeros(len(network.branches), np.uint64)
    is_read, seen = zeros(len(hashes), np.bool_), zeros(spaces.shape[1], np.int64)
    for place in range(len(spaces)):
        space = spaces[place]
        for column in range(len(space)):
            for member in range(most + 2):
                members[place, column, member] = -1
            if space[column] == FREE:
                _mark_what_is_read(network, column, space, hashes, is_read)
        for column in range(len(space)):
            if space[column] != FREE:
                continue
            own, mark, key = members[place, column], 1 + place * len(space) + column, np.uint64(0)
            own[0], seen[column], count, at = column, mark, 1, 0
            while at < count <= most:
                reader, at = own[at], at + 1
                key += mixed(_hash_at(hashes, network.roots[reader]) + np.uint64(reader))
                first, end = network.first_branches[reader], network.first_branches[reader + 1]
                for branch in range(first, end):
                    row = network.branches[branch, 0]
                    if is_read[branch] and seen[row] != mark and count <= most:
                        own[count], seen[row], count = row, mark, count + 1
            keys[place, column] = key | np.uint64(1) if count <= most else np.uint64(0)
    return keys, members
