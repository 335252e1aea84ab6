"""The long run of one block of pairs, of which the second copy starts with a node flipped."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...tally import COHERENCE
from ..bits import Bits, any_set, everywhere, load, store
from ..blocks import Stop
from ..compiling import helper, kernel
from .stepping import Machine, differs, look_ahead, random_below, start_block, step, wanted
from .windows import (
    UNDECIDED,
    UNSETTLED,
    Floats,
    Watch,
    add_gaps,
    add_time_on,
    begin_half,
    finish,
    flip,
    kinds_differ,
    note_variation,
    observe,
    write_lanes,
)

_BETWEEN_CHECKS = 8


@helper
def _away(machine: Machine, watch: Watch) -> Bits:
    return differs(machine, 0, watch.start, 0) | differs(machine, 1, watch.start, 1)


@kernel
def run_into_cycles(
    machine: Machine,
    watch: Watch,
    key: np.uint64,
    block: int,
    flipped: NDArray[np.int32],
    first: int,
    lanes: int,
    steps: int,
    stop: Stop,
    windows: Floats,
    out: Floats,
    on: Floats,
) -> None:
    """Follow deterministic runs, and watch each pair for exactly one period of the two together."""
    start_block(machine, key, block)
    used = flip(machine, watch, flipped, first, lanes)
    # Brent's method: compare with a saved state, which is renewed at doubling times.
    away, time = used, 0
    while any_set(away) and time < steps and not stop[0]:
        if not time & time - 1:
            begin_half(machine, watch, 0)
        step(machine)
        away &= _away(machine, watch)
        time += 1
    half = 0
    begin_half(machine, watch, half)
    away, met, time = used, everywhere(0), 0
    while any_set(away) and not stop[0]:
        time += 1
        observe(machine, watch, half, time, time, away)
        met |= ~differs(machine, 1, watch.start, 0)
        step(machine)
        note_variation(machine, watch, half)
        back = away & ~_away(machine, watch)
        if time == steps:
            write_lanes(watch, away ^ back, 1.0, out[UNSETTLED])
            back = away
        if any_set(back):
            add_time_on(watch, half, time, time, back, on)
            write_lanes(watch, back, float(time), windows)
            away ^= back
    add_gaps(watch, half, half, time)
    write_lanes(watch, met, 1.0, out[COHERENCE])
    finish(machine, watch, ~kinds_differ(watch, half + 1), windows, out)


@helper
def _advance(machine: Machine, watch: Watch, asynchronous: bool, half: int) -> None:
    """Take one step of all nodes, or as many updates of one random node, the same in every lane.

    `damage` differs: its curve is by single updates, and it gives each lane its own order, since
    its errors come from the lanes. Here they come from batches, and one order is far faster.
    """
    nodes = len(machine.outputs)
    if not asynchronous:
        step(machine)
        note_variation(machine, watch, half)
        return
    values, varied = machine.values, watch.varied
    for _ in range(nodes):
        node = random_below(machine.random, nodes)
        x, y = wanted(machine, node)
        row = 2 * (nodes * half + node)
        store(varied, row, load(varied, row) | x ^ load(values, 2 * node + 2))
        store(varied, row + 1, load(varied, row + 1) | y ^ load(values, 2 * node + 3))
        store(values, 2 * node + 2, x)
        store(values, 2 * node + 3, y)


@helper
def _at_rest(machine: Machine, lanes: Bits) -> bool:
    look_ahead(machine)
    moving = differs(machine, 0, machine.following, 0) | differs(machine, 1, machine.following, 1)
    return not len(machine.chances) and not any_set(moving & lanes)


@kernel
def run_at_random(
    machine: Machine,
    watch: Watch,
    key: np.uint64,
    block: int,
    flipped: NDArray[np.int32],
    first: int,
    lanes: int,
    steps: int,
    stop: Stop,
    windows: Floats,
    out: Floats,
    on: Floats,
    asynchronous: bool,
) -> None:
    """Follow runs with chance in them for `steps` to settle, and then for two halves of a window as long.

    A gap between the copies' times ON counts with the sign that it has in the other half. Gaps that
    are only noise then cancel, where their absolute values would add up.
    """
    start_block(machine, key, block)
    used, length = flip(machine, watch, flipped, first, lanes), max(steps // 2, 1)
    early, late = 0, 1
    for time in range(1, steps + 1):
        _advance(machine, watch, asynchronous, early)
        if stop[0] or (time % _BETWEEN_CHECKS == 0 and _at_rest(machine, used)):
            length = 1
            break
    for row in range(len(watch.varied)):
        store(watch.varied, row, everywhere(0))
    met = everywhere(0)
    for half in range(2):
        begin_half(machine, watch, half)
        for time in range(1, length + 1):
            observe(machine, watch, half, time, half * length + time, used)
            met |= ~differs(machine, 1, machine.values, 2)
            if time % _BETWEEN_CHECKS < 2:
                met |= ~differs(machine, 1, watch.start, 0)
            if stop[0]:
                return
            _advance(machine, watch, asynchronous, half)
        add_time_on(watch, half, length, 2 * length, used, on)
    add_gaps(watch, early, late, length)
    add_gaps(watch, late, early, length)
    unsettled, rows = everywhere(0), len(machine.following)
    for row in range(rows):
        unsettled |= load(watch.varied, row) ^ load(watch.varied, rows + row)
    same_kinds = ~kinds_differ(watch, late + 1) | met & ~unsettled
    write_lanes(watch, unsettled, 1.0, out[UNSETTLED])
    write_lanes(watch, same_kinds | met, 1.0, out[COHERENCE])
    write_lanes(watch, same_kinds & ~met, 1.0, out[UNDECIDED])
    write_lanes(watch, used, 2.0 * length, windows)
    finish(machine, watch, same_kinds, windows, out)
