"""Take the first events of 512 runs at once, with one bit for each run.

This serves asynchronous update at one rate. In a step each run flips one node, which it draws for
itself from those that can flip, so the runs are as independent as single ones. A step looks at
every rule. So the last few runs, and all runs of a large model, are left to go on one by one.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ...compiled.kinetics import Kinetics
from ...compiled.rate_diagrams import GATE_SLOTS
from ...estimates import Floats
from ...states import States
from ..bits import (
    LANES,
    WORDS,
    Bits,
    Rows,
    any_set,
    everywhere,
    in_each_word,
    ite,
    load,
    new_rows,
    ones_by_word,
    store,
    word_total,
)
from ..blocks import Stop
from ..compiling import helper, inlined, kernel
from ..linking import by_reference
from ..network import Indices
from ..random_numbers import GOLDEN, exponential, mixed, random_bits, seed_bits, substream

_DIGITS = 8
"""Of the number of nodes that can flip, less one. A further digit is its sign."""
_TRIES = 2
"""A run that draws too high a rank so often waits for the next step, and its clock stands still."""
_COST_OF_A_GATE, _COST_OF_A_ROW, _COST_OF_A_STEP, _COST_OF_AN_EVENT = 8, 28, 900, 90
"""In processor cycles. The last is that of a run on its own."""


@by_reference
class Lanes(NamedTuple):
    """The gates that tell whether each row can flip, and one thread's memory."""

    gates: Indices
    """Three signals each."""
    first_gates: Indices
    outputs: Indices
    rows: Indices
    """The row that each output flips."""
    fewest_runs: int
    """With fewer runs still moving, a step takes longer than their events do one by one."""
    values: Rows
    """By slot: OFF, the gates of one row, and from `GATE_SLOTS` on the rows."""
    can_flip: Rows
    counts: Rows
    ranks: Rows
    """These two are by digit."""
    random: Rows
    moving: Rows
    """The runs that have not finished, and those that move in this step."""
    clocks: Floats

    @classmethod
    def of(cls, kinetics: Kinetics, free: Sequence[int] | None = None) -> Lanes | None:
        """Lay out the gates, or return None if single runs would be faster.

        In trap spaces only the `free` rows move. One further row then follows the model's, and can
        always flip. It is a clock that ticks at the rate of a node.
        """
        size = len(kinetics.diagrams)
        moved = range(size) if free is None else [*free, size]
        diagrams, rows = [kinetics.diagrams[row] for row in moved if row < size], len(moved)
        if rows > 2**_DIGITS or any(len(one.branches) >= GATE_SLOTS for one in diagrams):
            return None
        clock = [] if free is None else [(np.zeros(0, np.uint32), 1)]
        gates, outputs = zip(*(one.gates for one in diagrams), *clock, strict=True)
        firsts = np.cumsum([0, *map(len, gates)], dtype=np.uint32)
        cost = _COST_OF_A_GATE * int(firsts[-1]) // 3 + _COST_OF_A_ROW * rows + _COST_OF_A_STEP
        if (fewest := cost // _COST_OF_AN_EVENT) > LANES // 2:
            return None
        signals, flipped = np.array(outputs, np.uint32), np.array(moved, np.uint32)
        return cls(np.concatenate(gates), firsts, signals, flipped, fewest, *_memory(size + 1))

    def for_another_thread(self) -> Lanes:
        memory = _memory(len(self.can_flip))
        return Lanes(
            self.gates, self.first_gates, self.outputs, self.rows, self.fewest_runs, *memory
        )


def _memory(rows: int) -> tuple[Rows, Rows, Rows, Rows, Rows, Rows, Floats]:
    by_row = new_rows(GATE_SLOTS + rows), new_rows(rows)
    return (
        *by_row,
        new_rows(_DIGITS + 1),
        new_rows(_DIGITS),
        new_rows(4),
        new_rows(2),
        np.zeros(LANES),
    )


@inlined
def _signal(lanes: Lanes, signal: int) -> Bits:
    return load(lanes.values, signal >> 1) ^ everywhere(signal & 1)


@helper
def _evaluate(lanes: Lanes) -> None:
    gates, values = lanes.gates, lanes.values
    for row in range(len(lanes.outputs)):
        slot, gate = 1, np.uint64(lanes.first_gates[row])
        while gate < lanes.first_gates[row + 1]:
            # A gate list negates neither a condition nor `if_off`.
            condition, if_off = gates[gate] >> 1, gates[gate + np.uint64(2)] >> 1
            if_on = _signal(lanes, gates[gate + np.uint64(1)])
            store(values, slot, ite(load(values, condition), if_on, load(values, if_off)))
            slot, gate = slot + 1, gate + np.uint64(3)
        store(lanes.can_flip, row, _signal(lanes, lanes.outputs[row]))


@helper
def _count(lanes: Lanes) -> int:
    """Count in each run the rows that can flip, from -1. Return how many digits the counts need."""
    counts, rows = lanes.counts, len(lanes.outputs)
    for digit in range(3, _DIGITS + 1):
        store(counts, digit, everywhere(1))
    ones = twos = fours = everywhere(1)
    # Eight rows carry at most once out of the three lowest digits.
    for first in range(0, rows, 8):
        eights = everywhere(0)
        for row in range(first, first + 8 if first + 8 < rows else rows):
            carry = load(lanes.can_flip, row)
            ones, carry = ones ^ carry, ones & carry
            twos, carry = twos ^ carry, twos & carry
            fours, eights = fours ^ carry, eights | fours & carry
        for digit in range(3, _DIGITS + 1):
            old = load(counts, digit)
            store(counts, digit, old ^ eights)
            eights &= old
    store(counts, 0, ones)
    store(counts, 1, twos)
    store(counts, 2, fours)
    moving, digits = load(lanes.moving, 0) & ~load(counts, _DIGITS), _DIGITS
    while digits and not any_set(load(counts, digits - 1) & moving):
        digits -= 1
    return digits


@helper
def _draw_ranks(lanes: Lanes, digits: int) -> None:
    """Draw in each run a rank from 0 to its count, and mark the runs in which that succeeds."""
    able = pending = load(lanes.moving, 0) & ~load(lanes.counts, _DIGITS)
    for digit in range(digits, 3):
        store(lanes.ranks, digit, everywhere(0))
    for _ in range(_TRIES):
        is_needed, is_level, is_above = everywhere(0), pending, everywhere(0)
        for digit in range(digits - 1, -1, -1):
            count = load(lanes.counts, digit)
            is_needed |= count
            drawn = random_bits(lanes.random) & is_needed
            store(lanes.ranks, digit, ite(pending, drawn, load(lanes.ranks, digit)))
            is_above |= is_level & drawn & ~count
            is_level &= ~(drawn ^ count)
        pending = is_above
    store(lanes.moving, 1, able & ~pending)


@helper
def _run_clocks(lanes: Lanes, digits: int, horizon: float, word: np.uint64) -> np.uint64:
    """Add its wait to each run that moves. One that so passes the horizon is finished instead."""
    counts = lanes.counts
    # Row k then has a whole byte for each of the runs k, k + 8, and so on. No rule needs that room now.
    for shift in range(8):
        packed = everywhere(0)
        for digit in range(digits):
            packed |= (load(counts, digit) >> shift & in_each_word(0x0101010101010101)) << digit
        store(lanes.values, 1 + shift, packed)
    for place in range(WORDS):
        left, passed = lanes.moving[1, place], np.uint64(0)
        while left:
            bit, word = trailing_zeros(left), word + GOLDEN
            byte = lanes.values[np.uint64(1) + (bit & np.uint64(7)), place] >> (bit & np.uint64(56))
            lane, count = np.uint64(64 * place) + bit, 1 + np.int64(byte & np.uint64(255))
            clock = lanes.clocks[lane] = lanes.clocks[lane] + exponential(mixed(word)) / count
            left, passed = left & left - np.uint64(1), passed | np.uint64(clock >= horizon) << bit
        lanes.moving[0, place] ^= passed
        lanes.moving[1, place] ^= passed
    return word


@helper
def _flip(lanes: Lanes, digits: int) -> None:
    """Flip in each run that moves the row of its rank, by counting down to it."""
    ranks, rows = lanes.ranks, len(lanes.outputs)
    ones, twos, fours, eights = load(ranks, 0), load(ranks, 1), load(ranks, 2), everywhere(0)
    moving = load(lanes.moving, 1)
    for first in range(0, rows, 8):
        is_far = everywhere(0)
        for digit in range(3, digits):
            new = load(ranks, digit) ^ eights
            store(ranks, digit, new)
            eights, is_far = eights & new, is_far | new
        moving &= ~eights
        is_near, eights = moving & ~is_far, everywhere(0)
        for row in range(first, first + 8 if first + 8 < rows else rows):
            borrow = load(lanes.can_flip, row)
            ones ^= borrow
            twos ^= ones & borrow
            borrow &= ones
            fours ^= twos & borrow
            borrow &= twos & fours
            eights |= borrow
            slot = GATE_SLOTS + lanes.rows[row]
            store(lanes.values, slot, load(lanes.values, slot) ^ borrow & is_near)


@helper
def step(lanes: Lanes) -> None:
    """Let each run that has not finished try one event, and keep no time."""
    _evaluate(lanes)
    digits = _count(lanes)
    _draw_ranks(lanes, digits)
    _flip(lanes, digits)


@helper
def to_bits(lanes: Lanes, states: States, first: int, count: int) -> None:
    for place in range(WORDS):
        begin, moving = 64 * place, np.uint64(0)
        end = begin + 64 if begin + 64 < count else count
        for lane in range(begin, end):
            moving, lanes.clocks[lane] = moving + moving + np.uint64(1), 0
        lanes.moving[0, place] = moving
        for row in range(states.shape[1]):
            word = np.uint64(0)
            for lane in range(end - 1, begin - 1, -1):
                word += word + states[np.uint64(first + lane), row]
            lanes.values[GATE_SLOTS + row, place] = word


@helper
def _to_bytes(lanes: Lanes, states: States, first: int, count: int) -> None:
    for place in range(WORDS):
        for row in range(len(lanes.outputs)):
            word, begin = lanes.values[GATE_SLOTS + row, place], 64 * place
            for lane in range(begin, begin + 64 if begin + 64 < count else count):
                states[np.uint64(first + lane), row] = word & np.uint64(1)
                word >>= np.uint64(1)


@kernel
def run_together(
    lanes: Lanes,
    key: np.uint64,
    runs: NDArray[np.int64],
    horizon: float,
    most_steps: int,
    stop: Stop,
    states: States,
    progress: Floats,
) -> int:
    """Move the runs on from their states, and return their events. Times are in mean waits of a node.

    A run's progress is its time, or with a negative horizon its steps. It is infinite once the run
    is at a fixed point or has passed the horizon.
    """
    events = 0
    for first in range(0, len(runs), LANES):
        count = len(runs) - first if len(runs) - first < LANES else LANES
        word, steps = seed_bits(lanes.random, substream(~key, runs[first])), 0
        to_bits(lanes, states, first, count)
        while steps < most_steps and not stop[0]:
            _evaluate(lanes)
            digits = _count(lanes)
            store(lanes.moving, 0, load(lanes.moving, 0) & ~load(lanes.counts, _DIGITS))
            if word_total(ones_by_word(load(lanes.moving, 0))) < lanes.fewest_runs:
                break
            _draw_ranks(lanes, digits)
            if horizon >= 0:
                word = _run_clocks(lanes, digits, horizon, word)
            _flip(lanes, digits)
            steps, events = steps + 1, events + word_total(ones_by_word(load(lanes.moving, 1)))
        _to_bytes(lanes, states, first, count)
        for lane in range(count):
            is_moving = lanes.moving[0, lane >> 6] >> np.uint64(lane & 63) & np.uint64(1)
            own = lanes.clocks[lane] if horizon >= 0 else steps
            progress[first + lane] = own if is_moving else np.inf
    return events
