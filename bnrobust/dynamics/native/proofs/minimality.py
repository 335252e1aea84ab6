"""Prove that a trap space holds no smaller one. A run that is in it has then settled.

Each free row begins as a candidate for either value. A value is dropped once the other candidates
cannot keep it steady, which settles most rows. The rest are searched, with backtracking.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...states import FREE, States
from ..arrays import empty
from ..bits import Rows, lane_of
from ..compiling import helper, inlined, kernel, plain_integer
from ..network import Network, hash_of
from .trap_spaces import (
    EITHER,
    HELD,
    NO_ROW,
    REQUIRED,
    SEEN,
    STEPS,
    TRAIL,
    Prover,
    drop_unsteady,
    enqueue,
    set_row,
    widen_to_trap_space,
)

_STEPS_A_NODE, _SPARE_STEPS = 400, 50_000
_WEIGHT_OF_REQUIRED, _WEIGHT_OF_FIXED = 8, 2


@inlined
def _weight(network: Network, prover: Prover, row: int) -> int:
    """Weigh a row by its targets. A choice that bears on many fails soon, if it does."""
    weight = 0
    for link in range(network.first_targets[row], network.first_targets[row + 1]):
        target = network.targets[link]
        if prover.flags[target] & REQUIRED:
            weight += _WEIGHT_OF_REQUIRED
        elif not prover.flags[target] & HELD and prover.space[target] != FREE:
            weight += 1 if prover.space[target] == EITHER else _WEIGHT_OF_FIXED
    return weight


@helper
def _next_choice(network: Network, prover: Prover, depth: int) -> int:
    """Choose an undecided row on which the required ones rest. With none, they form a trap space."""
    reached, flags, count = prover.queue, prover.flags, 0
    for place in range(depth):
        row = prover.choices[place, 0]
        if flags[row] & REQUIRED:
            reached[count], flags[row] = row, flags[row] | SEEN
            count += 1
    done, best, heaviest = 0, NO_ROW, -1
    while done < count:
        row = np.int64(reached[done])
        done += 1
        if prover.space[row] == EITHER:
            weight = _weight(network, prover, row)  # type: ignore[arg-type]
            if weight > heaviest:
                best, heaviest = row, weight  # type: ignore[assignment]
            continue
        for branch in range(network.first_branches[row], network.first_branches[row + 1]):
            regulator = network.branches[branch, 0]
            if not flags[regulator] & (HELD | SEEN) and prover.space[regulator] != FREE:
                reached[count], flags[regulator] = regulator, flags[regulator] | SEEN
                count += 1
    for place in range(count):
        flags[reached[place]] ^= SEEN
    prover.counters[STEPS] += count
    return best


@inlined
def _undo(prover: Prover, length: int) -> None:
    for place in range(prover.counters[TRAIL] - 1, np.int64(length) - 1, -1):
        prover.space[prover.trail[place, 0]] = prover.trail[place, 1]
    prover.counters[TRAIL] = length


@helper
def _is_ruled_out(network: Network, prover: Prover, row: int, value: int, limit: int) -> bool:
    """Tell whether it is proven that no smaller trap space fixes the row at this value.

    A choice is first OFF or free, whichever it can be, and then required to be ON.
    """
    choices, flags, depth = prover.choices, prover.flags, 1
    choices[0, 0], choices[0, 1] = row, prover.counters[TRAIL]
    flags[row] |= REQUIRED
    if prover.space[row] != value:
        set_row(network, prover, row, value)
    while True:
        if drop_unsteady(network, prover):
            row, value = _next_choice(network, prover, depth), 0
            if row == NO_ROW or prover.counters[STEPS] > limit:
                return False
            choices[depth, 0], choices[depth, 1] = row, prover.counters[TRAIL]
            depth += 1
        else:
            while depth and flags[choices[depth - 1, 0]] & REQUIRED:
                depth -= 1
                flags[choices[depth, 0]] ^= REQUIRED
            _undo(prover, choices[max(depth - 1, 0), 1])
            if not depth:
                return True
            row, value = plain_integer(choices[depth - 1, 0]), 1
            flags[row] |= REQUIRED
        set_row(network, prover, row, value)


@helper
def _holds_no_smaller(network: Network, prover: Prover) -> bool:
    """Tell whether no smaller trap space lies within. The answer is False if the steps run out."""
    space, limit, is_minimal = prover.space, prover.counters[STEPS] + _SPARE_STEPS, True
    for row in range(len(space)):
        if space[row] == FREE:
            space[row], limit = EITHER, limit + _STEPS_A_NODE
            enqueue(prover, row)
        else:
            prover.flags[row] = HELD
    prover.counters[TRAIL] = 0
    drop_unsteady(network, prover)
    for row in prover.hubs_first:
        while is_minimal and space[row] != FREE and not prover.flags[row] & HELD:
            is_minimal = _is_ruled_out(network, prover, row, plain_integer(space[row] & 1), limit)
            if is_minimal:
                set_row(network, prover, row, plain_integer(0 if space[row] == EITHER else FREE))
                drop_unsteady(network, prover)
    for row in range(len(space)):
        space[row], prover.flags[row] = space[row] if prover.flags[row] & HELD else FREE, 0
    return is_minimal


@helper
def is_minimal_trap_space(network: Network, prover: Prover, is_trap_space: bool) -> bool:
    """Tell whether the subspace is proven to be a minimal trap space. If not, it may be left wider."""
    hashed = hash_of(prover.space) & ~np.uint64(1)
    slot = hashed >> np.uint64(8) & np.uint64(len(prover.known) - 1)
    entry = prover.known[slot]
    if entry & ~np.uint64(1) != hashed:
        is_closed = is_trap_space or not widen_to_trap_space(network, prover)
        is_minimal = is_closed and _holds_no_smaller(network, prover)
        entry = prover.known[slot] = hashed | np.uint64(is_minimal)
    return entry & np.uint64(1) > 0  # type: ignore[no-any-return]


@kernel
def unproven_lanes(
    network: Network, prover: Prover, starts: Rows, varied: Rows, lanes: int
) -> tuple[NDArray[np.int64], States]:
    """Return the runs of a block whose frozen nodes form no minimal trap space, with their states.

    `starts` and `varied` are those of a `Watch`. A state has 2 added for each row that varied.
    """
    rows, count = len(prover.space), 0
    found, states = empty(2 * lanes, np.int64), empty((2 * lanes, rows), np.uint8)
    for run in range(2 * lanes):
        lane, copy = run >> 1, run & 1
        for row in range(rows):
            own = 2 * row + copy
            varies = lane_of(varied, own, lane) | lane_of(varied, 2 * rows + own, lane)
            states[count, row] = FREE * varies + lane_of(starts, own, lane)
            prover.space[row] = min(states[count, row], FREE)
        if not is_minimal_trap_space(network, prover, False):
            found[count] = lane
            count += 1
    return found[:count], states[:count]
