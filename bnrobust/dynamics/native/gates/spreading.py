"""The Hamming distance of one block of pairs, at each step after a flip."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..bits import (
    LANES,
    WORDS,
    Bits,
    Rows,
    any_set,
    clear,
    everywhere,
    ite,
    lane_of,
    load,
    ones_by_word,
    store,
    toggle_lane,
)
from ..blocks import Stop
from ..compiling import helper, inlined, kernel
from .stepping import Machine, random_below, start_block, step, wanted

RANDOM = -1
PAIRS, DISTANCE, SQUARE, MERGED = range(4)
MOMENTS = 4


class Plan(NamedTuple):
    counted: NDArray[np.int32]
    """The rows that can be flipped, or chosen for an update."""
    is_input: NDArray[np.bool_]
    flips: int
    burn_in: int
    steps: int
    asynchronous: bool
    parts: int
    """With 2, the lanes in which an input was flipped are also added up by themselves."""


@helper
def _choose_rows(machine: Machine, plan: Plan, count: int, chosen: Rows) -> None:
    """Choose a uniformly random set of rows for each lane, by Floyd's algorithm."""
    clear(chosen, 0, len(chosen))
    for lane in range(LANES):
        for last in range(len(plan.counted) - count, len(plan.counted)):
            row = plan.counted[random_below(machine.random, last + 1)]
            toggle_lane(chosen, plan.counted[last] if lane_of(chosen, row, lane) else row, lane)


@helper
def _advance(machine: Machine, plan: Plan, chosen: Rows) -> None:
    if not plan.asynchronous:
        step(machine)
        return
    # Each pair has its own order of updates, so that the pairs are independent.
    _choose_rows(machine, plan, 1, chosen)
    for row in range(len(chosen)):
        lanes = load(chosen, row)
        if any_set(lanes):
            x, y = wanted(machine, row)
            store(machine.values, 2 * row + 2, ite(lanes, x, load(machine.values, 2 * row + 2)))
            store(machine.values, 2 * row + 3, ite(lanes, y, load(machine.values, 2 * row + 3)))


@inlined
def _count_apart(machine: Machine, digits: Rows) -> None:
    """Count the nodes that differ. Seven at a time are added in registers, and then into the digits."""
    clear(digits, 0, len(digits))
    nodes, values = len(machine.outputs), machine.values
    for first in range(0, nodes, 7):
        ones = twos = fours = carry = everywhere(0)
        for node in range(first, min(first + 7, nodes)):
            apart = load(values, 2 * node + 2) ^ load(values, 2 * node + 3)
            fours |= twos & ones & apart
            twos ^= ones & apart
            ones ^= apart
        for place in range(len(digits)):
            digit = load(digits, place)
            store(digits, place, digit ^ ones ^ carry)
            carry = ite(digit ^ ones, carry, digit)
            ones, twos, fours = twos, fours, everywhere(0)


@inlined
def _add_moments(digits: Rows, lanes: Bits, out: Rows, row: int) -> None:
    total = square = apart = everywhere(0)
    for place in range(len(digits)):
        digit = load(digits, place) & lanes
        apart |= digit
        total += ones_by_word(digit) << place
        square += ones_by_word(digit) << 2 * place
        for lower in range(place):
            square += ones_by_word(digit & load(digits, lower)) << place + lower + 1
    store(out, row + PAIRS, load(out, row + PAIRS) + ones_by_word(lanes))
    store(out, row + DISTANCE, load(out, row + DISTANCE) + total)
    store(out, row + SQUARE, load(out, row + SQUARE) + square)
    store(out, row + MERGED, load(out, row + MERGED) + ones_by_word(lanes & ~apart))


@kernel
def spread(
    machine: Machine,
    plan: Plan,
    key: np.uint64,
    block: int,
    flipped: int,
    words: int,
    chosen: Rows,
    digits: Rows,
    stop: Stop,
    out: Rows,
) -> None:
    """Add to `out`, whose rows go by step, part and moment. Only the first `words` count."""
    start_block(machine, key, block)
    for _ in range(plan.burn_in):
        if stop[0]:
            return
        _advance(machine, plan, chosen)
    _choose_rows(machine, plan, plan.flips if flipped == RANDOM else 0, chosen)
    if flipped != RANDOM:
        store(chosen, flipped, everywhere(1))
    for word in range(WORDS):
        digits[0, word] = -np.int64(word < words)
    used, with_input = load(digits, 0), everywhere(0)
    for row in range(len(chosen)):
        store(machine.values, 2 * row + 3, load(machine.values, 2 * row + 2) ^ load(chosen, row))
        with_input |= load(chosen, row) & everywhere(plan.is_input[row])
    for time in range(plan.steps + 1):
        if stop[0]:
            return
        if time:
            _advance(machine, plan, chosen)
        _count_apart(machine, digits)
        for part in range(plan.parts):
            lanes = used & with_input if part else used
            _add_moments(digits, lanes, out, (time * plan.parts + part) * MOMENTS)
