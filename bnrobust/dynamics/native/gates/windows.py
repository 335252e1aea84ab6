"""Watch 512 pairs of settled runs for a window of time, and measure how far apart they are.

Counts are kept for all lanes at once, with one row for each binary digit.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...tally import FINAL_DISTANCE, FRAGILITY, MEASURES, QUASICOHERENCE, SETTLED_DERRIDA_1
from ..bits import (
    LANES,
    Bits,
    Rows,
    any_set,
    clear,
    count_up,
    everywhere,
    ite,
    lane_of,
    load,
    new_rows,
    ones_by_word,
    store,
    toggle_lane,
    word_total,
)
from ..compiling import helper, inlined
from .stepping import Machine, one_in, save, step

UNSETTLED, UNDECIDED = len(MEASURES), len(MEASURES) + 1
OUTPUTS = len(MEASURES) + 2
"""For each lane: the measures, and two flags."""

_DIGITS = 48
_APART, _GAINED, _LOST, _AFTER_A_STEP, _SPARE = range(0, 5 * _DIGITS, _DIGITS)

Floats = NDArray[np.float64]


class Watch(NamedTuple):
    """Rows go by node and then copy. `varied` and `counts` have them for each of two halves."""

    flips: Rows
    start: Rows
    sample: Rows
    varied: Rows
    counts: Rows
    totals: Rows
    digits: int

    @classmethod
    def of(cls, nodes: int, halves: int, window: int) -> Watch:
        digits = window.bit_length()
        sizes = (nodes, 4 * nodes, nodes, 2 * halves * nodes, 2 * halves * nodes * digits)
        flips, start, sample, varied, counts = map(new_rows, sizes)
        return cls(flips, start, sample, varied, counts, new_rows(_SPARE + 1), digits)


@helper
def flip(
    machine: Machine, watch: Watch, flipped: NDArray[np.int32], first: int, lanes: int
) -> Bits:
    """Deal the flipped nodes to the first lanes in turn, with -1 for none. Returns those lanes."""
    clear(watch.flips, 0, len(watch.flips))
    clear(watch.totals, 0, len(watch.totals))
    clear(watch.varied, 0, len(watch.varied))
    for lane in range(lanes):
        toggle_lane(watch.totals, _SPARE, lane)
        node = flipped[(first + lane) % len(flipped)]
        if node >= 0:
            toggle_lane(watch.flips, node, lane)
    used = load(watch.totals, _SPARE)
    for node in range(len(watch.flips)):
        state = load(machine.values, 2 * node + 2)
        store(machine.values, 2 * node + 3, state ^ load(watch.flips, node))
    return used


@helper
def observe(machine: Machine, watch: Watch, half: int, time: int, seen: int, lanes: Bits) -> None:
    """Count the present state in these lanes. `time` is that in the half, and `seen` in all, from 1."""
    nodes, base = len(watch.flips), 2 * len(watch.flips) * half
    # Each state of the window ends up as the sample with the same chance.
    sampled = lanes & one_in(machine.random, seen)
    if not time & time - 1:
        digit = _digits_of(time) - 1
        for row in range(base, base + 2 * nodes):
            store(watch.counts, row * watch.digits + digit, everywhere(0))
    for node in range(nodes):
        x, y = load(machine.values, 2 * node + 2), load(machine.values, 2 * node + 3)
        count_up(watch.counts, (base + 2 * node) * watch.digits, x & lanes)
        count_up(watch.counts, (base + 2 * node + 1) * watch.digits, y & lanes)
        count_up(watch.totals, _APART, (x ^ y) & lanes)
        store(watch.sample, node, ite(sampled, x, load(watch.sample, node)))


@helper
def note_variation(machine: Machine, watch: Watch, half: int) -> None:
    base = len(machine.following) * half
    for row in range(len(machine.following)):
        changed = load(machine.values, row + 2) ^ load(watch.start, base + row)
        store(watch.varied, base + row, load(watch.varied, base + row) | changed)


@helper
def begin_half(machine: Machine, watch: Watch, half: int) -> None:
    save(machine, watch.start, len(machine.following) * half)


@inlined
def _digits_of(number: int) -> int:
    digits = 0
    while number >> digits:
        digits += 1
    return digits


@helper
def add_gaps(watch: Watch, signs_from: int, sizes_from: int, time: int) -> None:
    """Add up the gaps between the copies' counts in one half, each with its sign in a half."""
    nodes, counts = len(watch.flips), watch.counts
    for node in range(nodes):
        ahead = behind = everywhere(0)
        first = 2 * (nodes * signs_from + node) * watch.digits
        for row in range(first, first + _digits_of(time)):
            x, y = load(counts, row), load(counts, row + watch.digits)
            ahead, behind = ite(x ^ y, x, ahead), ite(x ^ y, y, behind)
        first = 2 * (nodes * sizes_from + node) * watch.digits
        for digit in range(_digits_of(time) if any_set(ahead | behind) else 0):
            x, y = load(counts, first + digit), load(counts, first + digit + watch.digits)
            count_up(watch.totals, _GAINED + digit, (x ^ y) & (x & ahead | y & behind))
            count_up(watch.totals, _LOST + digit, (x ^ y) & (y & ahead | x & behind))


@helper
def add_time_on(watch: Watch, half: int, time: int, window: int, lanes: Bits, on: Floats) -> None:
    """Add the first copy's share of time ON, for the lanes whose window ends now."""
    for node in range(len(watch.flips)):
        first, total = 2 * (len(watch.flips) * half + node) * watch.digits, everywhere(0)
        for digit in range(_digits_of(time)):
            total += ones_by_word(load(watch.counts, first + digit) & lanes) << digit
        on[node] += word_total(total) / window


@helper
def kinds_differ(watch: Watch, halves: int) -> Bits:
    lanes, last = everywhere(0), 2 * len(watch.flips) * (halves - 1)
    for row in range(0, 2 * len(watch.flips), 2):
        x = load(watch.varied, row) | load(watch.varied, last + row)
        y = load(watch.varied, row + 1) | load(watch.varied, last + row + 1)
        lanes |= x ^ y | ~x & (load(watch.start, row) ^ load(watch.start, row + 1))
    return lanes


@helper
def write_lanes(watch: Watch, lanes: Bits, value: float, out: Floats) -> None:
    store(watch.totals, _SPARE, lanes)
    for lane in range(LANES if any_set(lanes) else 0):
        out[lane] += value * lane_of(watch.totals, _SPARE, lane)


@helper
def _write_total(watch: Watch, total: int, sign: float, out: Floats) -> None:
    for digit in range(_DIGITS):
        write_lanes(watch, load(watch.totals, total + digit), sign * 2.0**digit, out)


@helper
def finish(machine: Machine, watch: Watch, same_kinds: Bits, windows: Floats, out: Floats) -> None:
    """Write what both kinds of dynamics measure alike. `windows` has each lane's length."""
    for node in range(len(watch.flips)):
        state = load(watch.sample, node)
        store(machine.values, 2 * node + 2, state)
        store(machine.values, 2 * node + 3, state ^ load(watch.flips, node))
    step(machine)
    for node in range(len(watch.flips)):
        apart = load(machine.values, 2 * node + 2) ^ load(machine.values, 2 * node + 3)
        count_up(watch.totals, _AFTER_A_STEP, apart)
    _write_total(watch, _AFTER_A_STEP, 1.0, out[SETTLED_DERRIDA_1])
    _write_total(watch, _APART, 1.0, out[FINAL_DISTANCE])
    _write_total(watch, _GAINED, 1.0, out[FRAGILITY])
    _write_total(watch, _LOST, -1.0, out[FRAGILITY])
    write_lanes(watch, same_kinds, 1.0, out[QUASICOHERENCE])
    for lane in range(LANES):
        out[FINAL_DISTANCE, lane] /= windows[lane]
        out[FRAGILITY, lane] /= windows[lane]
