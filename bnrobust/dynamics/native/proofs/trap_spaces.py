"""Trap spaces: subspaces that no run can leave.

A row is steady at a value if nothing in the subspace can flip it from there. Freeing the rows that
are not, until all are, gives the smallest trap space around a subspace.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...states import FREE, States
from ..arrays import empty
from ..compiling import helper, inlined, light_kernel
from ..linking import by_reference
from ..network import Hashes, Indices, Network

EITHER, _OWN = 3, 4
"""Beside 0, 1 and FREE: a row that may yet be fixed at either value, and the row that is judged."""
QUEUED, HELD, REQUIRED, SEEN = 1, 2, 4, 8
"""A row's flags. One that is held is not judged again, and one that is required must stay fixed."""
TRAIL, STEPS, _HEAD, _TAIL = range(4)
"""The counters: the trail's length, the work done, and the two ends of the queue."""
NO_ROW = -1

_ZERO, _POSITIVE = 0b0011, 0b1100
"""A branch's marks: all that it leads to is zero, or is not. Each has a bit for the own row's value."""
# Tables, with one hexadecimal digit for each of 0, 1, FREE, EITHER and _OWN, from the right.
_MARKS_BY_LOW, _MARKS_BY_HIGH, _VALUES_OF = 0x5F00F, 0xAF0F0, 0x3021
_WITH_VALUES = 0x3102
"""The inverse of `_VALUES_OF`, which has a bit for each value."""
_BRANCHES_A_STEP = 8
_KNOWN_SPACES = 2**16


@by_reference
class Prover(NamedTuple):
    """One thread's memory. `known` is shared: a name, with 1 in its last bit for a minimal one."""

    space: States
    flags: States
    marks: States
    """Of each branch, and from the end of each leaf."""
    queue: Indices
    trail: Indices
    """Each row that has changed, with what it was."""
    choices: Indices
    """Each row that a search has fixed, with the trail's length before."""
    counters: NDArray[np.int64]
    hubs_first: NDArray[np.int64]
    known: Hashes

    @classmethod
    def of(cls, network: Network, known: Hashes | None = None) -> Prover:
        rows = len(network.table_starts)
        leaves = np.where(network.leaves[::-1] > 0, _POSITIVE, _ZERO).astype(np.uint8)
        return cls(
            np.zeros(rows, np.uint8),
            np.zeros(rows, np.uint8),
            np.append(np.zeros(len(network.branches), np.uint8), leaves),
            np.zeros(rows + 1, np.uint32),
            np.zeros((2 * rows, 2), np.uint32),
            np.zeros((rows, 2), np.uint32),
            np.zeros(32, np.int64)[12:16],  # Apart from the next thread's, in the cache.
            np.argsort(np.diff(network.first_targets), kind="stable")[::-1].copy(),
            np.zeros(_KNOWN_SPACES, np.uint64) if known is None else known,
        )


@inlined
def _digit(table: int, place: int) -> int:
    return table >> 4 * np.int64(place) & 15  # type: ignore[return-value]


@inlined
def _marks(network: Network, prover: Prover, diagram: int) -> int:
    """Return a diagram's marks in the subspace. A row that is EITHER takes whichever value gives one."""
    marks = prover.marks
    first = network.first_branches[diagram]
    end = network.first_branches[diagram + 1]
    for branch in range(first, end):
        value = prover.space[np.uint32(network.branches[branch, 0])]
        low, high = marks[network.branches[branch, 1]], marks[network.branches[branch, 2]]
        marks[branch] = (
            low & high | low & _digit(_MARKS_BY_LOW, value) | high & _digit(_MARKS_BY_HIGH, value)
        )
    prover.counters[STEPS] += 1 + np.int64(end - first) // _BRANCHES_A_STEP
    return np.int64(marks[network.roots[diagram]])  # type: ignore[return-value]


@inlined
def _own_marks(network: Network, prover: Prover, row: int) -> int:
    value, prover.space[row] = prover.space[row], _OWN
    marks = _marks(network, prover, row)
    prover.space[row] = value
    return marks


@inlined
def enqueue(prover: Prover, row: int) -> None:
    """Queue a row for `drop_unsteady` to judge."""
    if prover.space[row] != FREE and not prover.flags[row] & (QUEUED | HELD):
        tail = prover.counters[_TAIL]
        prover.flags[row] |= QUEUED
        prover.queue[tail] = row
        prover.counters[_TAIL] = 0 if tail == len(prover.space) else tail + 1


@helper
def set_row(network: Network, prover: Prover, row: int, value: int) -> None:
    place = prover.counters[TRAIL]
    prover.trail[place, 0], prover.trail[place, 1] = row, prover.space[row]
    prover.space[row], prover.counters[TRAIL] = value, place + 1
    for link in range(network.first_targets[row], network.first_targets[row + 1]):
        if network.targets[link] != row:
            enqueue(prover, network.targets[link])


@helper
def drop_unsteady(network: Network, prover: Prover) -> bool:
    """Take from each queued row the values at which it is not steady. False if one was required."""
    holds, counters = True, prover.counters
    while counters[_HEAD] != counters[_TAIL]:
        row = np.int64(prover.queue[counters[_HEAD]])
        counters[_HEAD] = 0 if counters[_HEAD] == len(prover.space) else counters[_HEAD] + 1
        prover.flags[row] ^= QUEUED
        if holds:
            values = _digit(_VALUES_OF, prover.space[row])
            steady = values & _own_marks(network, prover, row)  # type: ignore[arg-type]
            if steady != values:
                holds = not prover.flags[row] & REQUIRED
                set_row(network, prover, row, _digit(_WITH_VALUES, steady))  # type: ignore[arg-type]
    return holds


@helper
def widen_from_queue(network: Network, prover: Prover) -> int:
    """Do as `widen_to_trap_space`, where only the queued rows can flip."""
    prover.counters[TRAIL] = 0
    drop_unsteady(network, prover)
    return prover.counters[TRAIL]  # type: ignore[no-any-return]


@helper
def widen_to_trap_space(network: Network, prover: Prover) -> int:
    """Make the subspace the smallest trap space that holds it. Returns how many rows that frees."""
    for row in range(len(prover.space)):
        enqueue(prover, row)
    return widen_from_queue(network, prover)


@light_kernel
def trap_spaces_around(network: Network, prover: Prover, spaces: States, percolate: bool) -> States:
    """Return the smallest trap space around each subspace, followed by its observers: 0, 1 or FREE.

    With `percolate`, a row that is bound to take one value there and keep it is fixed in turn.
    """
    space, rows = prover.space, len(prover.space)
    found = empty((len(spaces), len(network.roots)), np.uint8)
    for number in range(len(spaces)):
        for row in range(rows):
            space[row] = spaces[number, row]
        widen_to_trap_space(network, prover)
        changed = percolate
        while changed:
            changed = False
            for row in range(rows):
                marks = _own_marks(network, prover, row) if space[row] == FREE else 0
                for value in range(2):
                    stays, arrives = marks >> value & 1, marks >> 3 - value & 1
                    if stays and arrives:
                        space[row], changed = value, True
        for column in range(len(network.roots)):
            if column < rows:
                found[number, column] = space[column]
            else:
                marks = _marks(network, prover, column)
                found[number, column] = 0 if marks & _ZERO else 1 if marks else FREE
    return found
