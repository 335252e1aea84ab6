"""Single runs from a start, each until it is proven to have settled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import BATCHES, Floats
from ...states import FREE, States
from ..arrays import empty, zeros
from ..blocks import Stop
from ..compiling import helper, inlined, kernel
from ..linking import by_reference
from ..network import Hashes, Network, hash_of, rate_at
from ..proofs.minimality import is_minimal_trap_space
from ..proofs.trap_spaces import Prover, enqueue, widen_from_queue
from ..random_numbers import GOLDEN, mixed, substream, unit_interval
from ..schemes.cell import Cell, can_flip, uniform
from ..schemes.moves import General, advance, advance_with_noise, begin

UNSETTLED, FIXED_POINT, TRAP_SPACE, CLOSED_CLASS = range(4)
_NO_CLOCK = -1.0
_EVENTS_BETWEEN_INTERRUPTS = 2**15
FIRST_EVENTS, FIRST_EVENTS_A_NODE = 32, 2
"""A run takes so many events before the first try to prove that it has settled."""


@by_reference
class RunRecords(NamedTuple):
    """By run. `values` is empty unless it is wanted. `totals` is by batch and column.

    `states` has the runs' first states, and is given their last.
    """

    kinds: NDArray[np.uint8]
    states: States
    hashes: Hashes
    values: NDArray[np.float32]
    totals: Floats
    events: NDArray[np.int64]


@inlined
def _add_state(network: Network, state: States, values: Floats) -> None:
    for row in range(len(state)):
        values[row] += state[row]
    for column in range(len(state), len(values)):
        values[column] += rate_at(network, column, state)


@inlined
def _lies_in(state: States, space: States) -> bool:
    is_outside = False
    for row in range(len(state)):
        is_outside |= (space[row] != FREE) & (space[row] != state[row])
    return not is_outside


@helper
def _into_trap_space(
    network: Network,
    general: General,
    cell: Cell,
    prover: Prover,
    done: int,
    limit: int,
    stop: Stop,
    has_minimal: bool,
) -> tuple[int, int]:
    """Run until the cell is proven to have settled. Return the kind of end, and its events by then.

    With `has_minimal`, the prover still holds the minimal trap space of an earlier run.
    """
    least = FIRST_EVENTS + FIRST_EVENTS_A_NODE * len(cell.state)
    span = least - done
    while done < limit and not stop[0]:
        taken = advance(network, general, cell, span, _NO_CLOCK)[0]
        done += taken
        if taken < span:
            return FIXED_POINT, done
        if has_minimal and _lies_in(cell.state, prover.space):
            return TRAP_SPACE, done
        has_minimal = False
        for row in range(len(cell.state)):
            prover.space[row] = cell.state[row]
            if can_flip(network, cell, row):
                enqueue(prover, row)
        if not widen_from_queue(network, prover):
            return FIXED_POINT, done
        if is_minimal_trap_space(network, prover, True):
            return TRAP_SPACE, done
        span = least if least > done // 2 else done // 2
    return UNSETTLED, done


@helper
def _into_cycle(
    network: Network, general: General, cell: Cell, limit: int, values: Floats
) -> tuple[int, np.uint64, int]:
    """Find a deterministic run's cycle by Brent's method. Return its kind, its hash and the events."""
    saved, period, power, done = hash_of(cell.state), 0, 1, 0
    while True:
        done += advance(network, general, cell, 1, _NO_CLOCK)[0]
        period, hashed = period + 1, hash_of(cell.state)
        if hashed == saved:
            break
        if done > limit:
            return UNSETTLED, hashed, done
        if period == power:
            saved, period, power = hashed, 0, 2 * power
    if period == 1:
        return FIXED_POINT, hashed, done
    total = np.uint64(0)
    # Once round to measure it, and on to a random phase.
    for step in range(period + int(uniform(cell) * period)):
        if step < period:
            _add_state(network, cell.state, values)
            total += hash_of(cell.state)
        advance(network, general, cell, 1, _NO_CLOCK)
    for column in range(len(values)):
        values[column] /= period
    return CLOSED_CLASS, total, done


@kernel
def run_until_settled(
    network: Network,
    general: General,
    cell: Cell,
    prover: Prover,
    key: np.uint64,
    runs: NDArray[np.int64],
    progress: Floats,
    limit: int,
    stop: Stop,
    values: Floats,
    out: RunRecords,
) -> None:
    """Follow each run until it has settled. `progress` has its events so far, or infinity if it has.

    A run that is unsettled or in a trap space adds nothing to the totals. `values` must be zeros.
    """
    has_minimal = False
    for place, run in enumerate(runs):
        if stop[0]:
            return
        state, kind, hashed = out.states[place], FIXED_POINT, np.uint64(0)
        if progress[place] < np.inf:
            begin(network, general, cell, state, key, run)
            if general is not None and network.is_deterministic:
                kind, hashed, events = _into_cycle(network, general, cell, limit, values)
            else:
                done = int(progress[place])
                kind, events = _into_trap_space(
                    network, general, cell, prover, done, limit, stop, has_minimal
                )
                hashed, events = hash_of(prover.space), events - done
                has_minimal = kind == TRAP_SPACE
            out.events[0] += events
            for row in range(len(state)):
                state[row] = cell.state[row]
        out.kinds[place], out.hashes[place], totals = kind, hashed, out.totals[run % BATCHES]
        if kind == FIXED_POINT and not len(out.values):
            _add_state(network, state, totals)
        elif kind != UNSETTLED and kind != TRAP_SPACE:
            if kind == FIXED_POINT:
                _add_state(network, state, values)
                out.hashes[place] = hash_of(state)
            for column in range(len(values)):
                if len(out.values):
                    out.values[place, column] = values[column]
                totals[column], values[column] = totals[column] + values[column], 0


@by_reference
class Snapshots(NamedTuple):
    """Of runs at given times. `states` has their first ones, and is given their last."""

    columns: NDArray[np.uint32]
    totals: Floats
    """By time, batch and column, how many runs are ON."""
    states: States
    shares: Floats
    """By run, the share of the whole time that it has covered."""
    events: Floats
    """Those that the runs took. One that was cut short counts those that it would have needed."""


@kernel
def run_in_time(
    network: Network,
    general: General,
    cell: Cell,
    key: np.uint64,
    runs: NDArray[np.int64],
    progress: Floats,
    times: Floats,
    limit: int,
    stop: Stop,
    out: Snapshots,
) -> None:
    """Follow each run from the time of its progress to each of the times, or for so many events."""
    for place, run in enumerate(runs):
        state, done, now = out.states[place], 0, progress[place]
        if now < times[-1]:
            begin(network, general, cell, state, key, run)
        for point, time in enumerate(times):
            while now < time and done < limit and not stop[0]:
                allowed = min(limit - done, _EVENTS_BETWEEN_INTERRUPTS)
                taken, elapsed = advance_with_noise(network, general, cell, allowed, time - now)
                done, now = done + taken, time if taken < allowed else now + elapsed
                for row in range(len(state)):
                    state[row] = cell.state[row]
            totals = out.totals[point, run % BATCHES]
            for number in range(len(totals)):
                column = out.columns[number]
                is_on = (
                    state[column] > 0
                    if column < len(state)
                    else rate_at(network, column, state) > 0
                )
                totals[number] += is_on
        share = out.shares[place] = 1.0 if now >= times[-1] else now / times[-1]
        out.events[0] += done / (share if share > 1e-290 else 1e-290)


@kernel
def can_meet(
    network: Network, first: States, second: States, key: np.uint64, steps: int
) -> NDArray[np.bool_]:
    """Tell for pairs of states whether asynchronous update was seen to take both to one state.

    A random node is offered a random value in both, and takes it wherever it may flip.
    """
    rows, met = first.shape[1], zeros(len(first), np.bool_)
    x, y = empty(rows, np.uint8), empty(rows, np.uint8)
    for pair in range(len(first)):
        word, apart = substream(key, pair), 0
        for row in range(rows):
            x[row], y[row] = first[pair, row], second[pair, row]
            apart += x[row] != y[row]
        for _ in range(steps):
            if not apart:
                break
            word += GOLDEN
            literal = int(unit_interval(mixed(word)) * 2 * rows)
            row, value = literal >> 1, literal & 1
            apart -= x[row] != y[row]
            x[row] ^= x[row] != value and rate_at(network, row, x) > 0
            y[row] ^= y[row] != value and rate_at(network, row, y) > 0
            apart += x[row] != y[row]
        met[pair] = not apart
        if apart:
            break
    return met
