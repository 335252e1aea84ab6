"""Average 512 runs over time at once, as `averaging` does one by one.

To add up each run's waits would cost more than its events. So time is counted in the ticks of a
clock, which is one more row that can always flip. Its ticks come at random times that no state
affects, so a snapshot at a tick shows each state by its share of time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ...compiled.rate_diagrams import GATE_SLOTS
from ...estimates import Floats
from ..bits import LANES, WORDS, any_set, everywhere, load, ones_by_word, store, word_total
from ..blocks import Stop
from ..compiling import helper, inlined, kernel
from ..linking import by_reference
from ..network import Network, rate_at
from ..random_numbers import GOLDEN, mixed, seed_bits, substream, unit_interval
from .averaging import MIXING_WAITS, SNAPSHOTS, Watched, mixing_events
from .lanes import Lanes, step, to_bits


@by_reference
class Plans(NamedTuple):
    """When each run of a block is looked at, in ticks."""

    windows: Floats
    openings: Floats
    next_times: Floats
    taken: NDArray[np.int64]
    """How many snapshots it has had."""

    @classmethod
    def empty(cls) -> Plans:
        return cls(np.zeros(LANES), np.zeros(LANES), np.zeros(LANES), np.zeros(LANES, np.int64))


@inlined
def _plan_next(plans: Plans, lane: int, word: np.uint64) -> None:
    share = (plans.taken[lane] + unit_interval(mixed(word))) / SNAPSHOTS
    plans.next_times[lane] = plans.openings[lane] + plans.windows[lane] * share


@helper
def _snapshot(
    network: Network, lanes: Lanes, lane: int, place: int, half: int, out: Watched
) -> None:
    """Copy one run's state out of the lanes, and count the free rows and the conditions that are ON."""
    state, counts, bit = out.states[place], out.counts[place, half], np.uint64(lane & 63)
    for number in range(len(lanes.rows) - 1):
        row = lanes.rows[number]
        state[row] = lanes.values[GATE_SLOTS + row, lane >> 6] >> bit & np.uint64(1)
        counts[row] += state[row]
    for column in range(len(state), len(network.roots)):
        counts[column] += rate_at(network, column, state) > 0


@helper
def _step_and_watch(
    network: Network, lanes: Lanes, plans: Plans, first: int, word: np.uint64, out: Watched
) -> np.uint64:
    """Take one step, and the snapshots that are then due. A run that has had them all is finished."""
    clock = GATE_SLOTS + out.states.shape[1]
    store(lanes.values, clock, everywhere(0))
    step(lanes)
    out.events[0] += word_total(ones_by_word(load(lanes.moving, 1) & ~load(lanes.values, clock)))
    for place in range(WORDS):
        ticked = lanes.values[clock, place]
        while ticked:
            bit, ticked = trailing_zeros(ticked), ticked & ticked - np.uint64(1)
            lane = int(64 * place + np.int64(bit))
            lanes.clocks[lane] += 1
            while plans.next_times[lane] <= lanes.clocks[lane]:
                half = 2 * plans.taken[lane] // SNAPSHOTS
                _snapshot(network, lanes, lane, first + lane, half, out)
                plans.taken[lane], word = plans.taken[lane] + 1, word + GOLDEN
                _plan_next(plans, lane, word)
                if plans.taken[lane] == SNAPSHOTS:
                    lanes.moving[0, place] ^= np.uint64(1) << bit
                    out.is_done[first + lane] = True
                    break
    return word


@kernel
def watch_together(
    network: Network,
    lanes: Lanes,
    plans: Plans,
    key: np.uint64,
    runs: NDArray[np.int64],
    must_mix: NDArray[np.bool_],
    length: float,
    stop: Stop,
    out: Watched,
) -> None:
    """Do as `watch_runs`. A block mixes until its mean run has the most events that any asks for."""
    for first in range(0, len(runs), LANES):
        count, events = len(runs) - first if len(runs) - first < LANES else LANES, 0
        word = seed_bits(lanes.random, substream(~key, runs[first]))
        to_bits(lanes, out.states, first, count)
        for lane in range(count):
            events = max(events, mixing_events(must_mix[first + lane]))
            plans.next_times[lane], plans.taken[lane] = np.inf, 0
        mixed_at = out.events[0] + length * events * count
        # A run that can move does so in half of the steps or more.
        for _ in range(int(4 * length * events)):
            if out.events[0] >= mixed_at or stop[0]:
                break
            _step_and_watch(network, lanes, plans, first, word, out)
        for lane in range(count):
            window = plans.windows[lane] = max(lanes.clocks[lane], length * MIXING_WAITS)
            # Random offsets keep the snapshots out of step with any period.
            word += GOLDEN + GOLDEN
            plans.openings[lane] = window * (1 + unit_interval(mixed(word - GOLDEN)))
            _plan_next(plans, lane, word)
        while any_set(load(lanes.moving, 0)) and not stop[0]:
            word = _step_and_watch(network, lanes, plans, first, word, out)
